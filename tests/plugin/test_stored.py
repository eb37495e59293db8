"""What a project stores for the panel, in version 1 of the format."""

import json
import subprocess

import pytest

from in_qgis import TOWN, load, run, values
from pathsight import InputError
from pathsight.ui import stored
from pathsight.ui.runs import Runs
from support import LINKS, PATHS

VERSION_1 = """{"version": 1, "current": "k", "runs": [{"key": "k", "title": "1. Plan",
"algorithm": "planbudget", "inputs": {"LINKS": {"file": "./l.csv"}, "PATHS": {"file": "./p.csv"}},
"options": {"MAX_SENSORS": 2.0, "TARGET": 0}, "warnings": [], "summary": {"paths": 5,
"identified": 3, "uncovered_pairs": 3, "flow_share": 0.040941658}, "next_id": 9, "edited": true,
"sensors": [["2", "ab", "S4"], ["5", "ab", "S7"]], "layers": {}, "copies": {}, "curve": [],
"errors": [], "plans": [], "point": null}]}"""


class Window:
    """The little of the main window that the plans use."""

    def __init__(self, iface, project):
        self.messageBar, self.projectRead = iface.messageBar, project.readProject


@pytest.fixture
def runs(project, qgis_iface, write, tmp_path):
    from qgis.PyQt import sip

    project.setFileName(str(tmp_path / "city.qgz"))
    write("l.csv", LINKS)
    runs = Runs(Window(qgis_iface, project))
    yield runs
    sip.delete(runs)


@pytest.mark.parametrize("more", ["", "p6,A,B,1,2 3\n"])
def test_version_1_opens_and_edits_on(more, runs, project, write):
    write("p.csv", PATHS + more)
    project.writeEntry("PathSight", "panel", VERSION_1)
    runs.restore()
    runs.tasks.wait()
    assert any("have changed" in text for text in runs.current.record.warnings) == bool(more)
    runs.current.toggle(runs.current.live.site_named("4", "ab"))
    assert values(runs.current.layer("sensors"), "sensor_id") == ["S4", "S7", "S9"]


def test_a_later_version_is_left_alone(runs, project):
    later = json.dumps({"version": stored.VERSION + 1})
    project.writeEntry("PathSight", "panel", later)
    with pytest.raises(InputError, match="later PathSight"):
        stored.load()
    runs.restore()
    runs.store()
    assert project.readEntry("PathSight", "panel")[0] == later


def test_the_pack_algorithm_needs_only_links_and_a_layout(write, tmp_path):
    layout = load(write("s.csv", "link_id,sensor_id\n1,A\n7,B\n"))
    pack = run("contractorpack", LINKS=TOWN["LINKS"], LAYOUT=layout, FOLDER=str(tmp_path / "pack"))
    assert (
        values(pack["KML"], "Name")
        == values(str(tmp_path / "pack" / "sites.csv"), "Site")
        == ["A", "B"]
    )
    assert (tmp_path / "pack" / "sites.pdf").read_bytes().count(b"/Type /Page\n") == 3
    assert (tmp_path / "pack" / "sites.xlsx").is_file() and pack["SENSOR_COUNT"] == 2


def test_a_pack_of_links_with_no_crs_is_in_map_units(write, tmp_path):
    layout = write("s.csv", "link_id\n2\n")
    pack = run("contractorpack", LINKS=write("l.csv", LINKS), LAYOUT=layout, FOLDER=str(tmp_path))
    text = subprocess.check_output(["pdftotext", pack["PDF"], "-"], text=True)
    assert "KML" not in pack and text.count("map units") >= 2 and "nan" not in text


def test_a_survey_is_stored_beside_the_plans_and_leaves_their_entry_as_it_was(
    runs, project, tmp_path
):
    project.writeEntry("PathSight", "panel", VERSION_1)
    [plan], _ = stored.load()
    logs = {"MORE_READS": {"list": [{"file": str(tmp_path / "a.csv")}]}}
    survey = stored.SurveyRecord("s", "2. Estimate", "estimateflows", logs, {}, {}, [])
    stored.store([survey, plan], "k")
    assert json.loads(project.readEntry("PathSight", "panel")[0]) == json.loads(VERSION_1)
    assert '"./a.csv"' in project.readEntry("PathSight", "surveys")[0]
    assert stored.load() == ([plan, survey], "k")
