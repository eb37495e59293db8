"""A report goes to a client as it is."""

import re

import mornings
import pytest

import motorway
from pathsight.core.reports.frame import for_client
from support import run


@pytest.mark.parametrize("job", ["estimate", "match"])
def test_faults_come_first_and_options_last(write, job):
    def is_dead(read):
        return read[1] == 3 and 8 * 3600 < read[2] < 9 * 3600

    trips = [[read for read in reads if not is_dead(read)] for reads in mornings.drive()]
    files = motorway.files(write) if job == "estimate" else {}
    reads = write("reads.csv", mornings.log(trips).replace("plate,", "plaque_é,").encode("cp1252"))
    result = run(job, **files, reads=reads, title="Ring road <2026>", periods=mornings.PERIODS)
    assert (
        "read nothing" in result.summary["warnings"][0]
        and "UTF-8" in result.summary["warnings"][-1]
    )
    front, appendix = result.report.partition("<h1>")[2].split("Appendix for the analyst")
    assert front.startswith("Ring road &lt;2026&gt;</h1>") and "Mon 2 March 2026" in front[:150]
    assert front.index("read nothing") < front.index("<h2>") and "UTF-8" in appendix
    words = re.sub("<[^>]*>", " ", front)
    assert not re.findall(r"--[a-z]|[a-z]_[a-z]|UTF", words)
    assert front.count("Save as a picture") == front.count('role="img"') > 2


def test_a_client_gets_a_warning_without_its_advice_on_options():
    warning = "The rate (--detection-rate) is low. So are the flows. Set 'Gap' (--trip-gap)."
    assert for_client(warning) == "The rate is low. So are the flows."
