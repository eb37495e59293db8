"""A job can be cancelled at any moment, and its progress bar only moves forward."""

from contextlib import suppress

import numpy as np
import pytest

import traffic
from pathsight.core.common.errors import Cancelled
from pathsight.core.common.progress import Progress
from pathsight.core.formats.files import read_file
from pathsight.core.jobs.catalogue import JOBS
from support import LINKS, PATHS, Log, children, rows, run


class Countdown(Progress):
    """Answers `left` times that the run is not cancelled, and from then on that it is."""

    def __init__(self, left):
        self.left = left

    def cancelled(self):
        self.left -= 1
        return self.left < 0


@pytest.mark.parametrize(
    "job, options",
    [
        ("plan", {"workers": 2}),
        ("plan", {"workers": 2, "max_sensors": 2}),
        ("plan", {"redundancy": 2}),
        ("plan", {"method": "meta-raps", "workers": 2}),
        ("plan", {"method": "vasko1", "max_sensors": 2}),
        ("curve", {}),
        ("compare", {}),
    ],
)
def test_a_cancel_at_any_moment_gives_a_sound_result_or_none(write, job, options):
    files = {"links": write("l.csv", LINKS), "paths": write("p.csv", PATHS)}
    before, results = children(), []
    for moment in [*range(24), 40, 10**9]:
        with suppress(Cancelled):
            results.append(run(job, Countdown(moment), **files, **{"iterations": 10, **options}))
    assert 0 < len(results) < 26
    assert children() == before
    for result in results if job == "plan" else []:
        assert len(rows(result, "sensors")) == result.summary["sensors"]
        assert "max_sensors" in options or result.summary["identified"] == 5


@pytest.mark.parametrize(
    "job, options",
    [
        ("plan", {"max_sensors": 5, "objective": "error", "forecast": "on"}),
        ("curve", {"points": 3}),
        ("evaluate", {}),
        ("simulate", {}),
    ],
)
def test_the_bar_moves_forward_through_all_parts_of_a_job(write, job, options):
    files, log = traffic.town(write, 300), Log()
    if job in ("plan", "curve"):
        del files["sensors"]
    run(job, log, **files, **options)
    steps = np.diff([0, *log.fractions, 1])
    assert steps.min() >= 0
    assert (steps > 0).sum() > 20


def test_a_log_has_a_quarter_of_the_bar_and_its_warnings_are_reported(write):
    given = {
        "links": write("l.csv", LINKS),
        "paths": write("p.csv", PATHS),
        "sensors": write("s.csv", "link_id\n09\n4\n"),
        "reads": write("r.csv", "vehicle_id,link_id,time\na,09,100\na,4,160\n"),
    }

    def load(role, reading):
        table = read_file(str(given[role]), role, reading, None)
        reading.progress.reach(1)
        reading.progress.warn(f"A doubt about {role}.")
        loaded[role] = log.fractions[-1]
        return table

    log, loaded = Log(), {}
    result = JOBS["estimate"].run(given, load, log, None)
    ends = [0, *loaded.values()]
    assert np.diff(ends)[list(loaded).index("reads")] == pytest.approx(0.25)
    assert ends[-1] < 0.28 and (np.diff(log.fractions) > -1e-9).all()
    assert log.warnings.count("A doubt about reads.") == 1
    assert "A doubt about reads." in result.report
