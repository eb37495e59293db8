"""What a project stores for the panel, and how earlier versions of the format are read."""

import json
import shutil
import subprocess

import numpy as np
import pytest
from qgis.core import QgsApplication
from qgis.PyQt.QtTest import QTest

from in_qgis import QUICK, TOWN, load, run, values
from pathsight import InputError
from pathsight.core.common import sample
from pathsight.core.study.sensor_edits import Edits
from pathsight.ui import stored
from pathsight.ui.plan.layer_edits import LayerEdits
from pathsight.ui.plan.next_steps import offered
from pathsight.ui.runs import Runs
from support import LINKS, PATHS, ROOT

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


def test_a_project_with_an_edited_plan_of_version_1_opens_whole_and_takes_a_move(
    runs, project, tmp_path
):
    """Commit 59fcf0d saved it, after S2 was removed from a plan and S7 was added."""
    for file in (sample.FILES["links"], *sample.FILES["paths"].parent.glob("paths.csv*")):
        shutil.copy(file, tmp_path)
    assert project.read(shutil.copy(ROOT / "tests" / "plugin" / "edited_plan.qgz", tmp_path))
    runs.tasks.wait()
    plan, ids = runs.current, ["S1", "S3", "S4", "S5", "S6", "S7"]
    assert plan.edited and plan.record.warnings == [] and plan.summary["identified"] == 7
    assert values(plan.layer("sensors"), "sensor_id") == ids
    assert values(plan.layer("sensors"), "link_id") == ["138", "174", "238", "190", "47", "41"]
    assert values(plan.layer("path_status"), "status").count("identified") == 7
    assert not plan.layer("sensors").readOnly() and len(project.mapLayers()) == 8

    def first_point():
        return list(next(runs.current.layer("sensors").getFeatures()).geometry().asPoint())

    edits, pole = Edits(plan.live), np.add(first_point(), 3)
    edits.move(edits.sensors[0], pole)
    edits.set_note(edits.sensors[0], "Pole 17")
    plan.edit(edits.sensors, "")
    runs.store()
    assert json.loads(project.readEntry("PathSight", "panel")[0])["version"] == 3
    runs.restore()
    runs.tasks.wait()
    assert first_point() == pole.tolist()
    assert values(runs.current.layer("sensors"), "note")[0] == "Pole 17"


def test_a_place_that_is_no_longer_near_its_link_is_given_up_with_a_warning(runs, project, write):
    write("p.csv", PATHS)
    project.writeEntry("PathSight", "panel", VERSION_1.replace('"S4"', '"S4", [900, 900], "Pole"'))
    runs.restore()
    runs.tasks.wait()
    assert "put back on the links: S4" in runs.current.record.warnings[0]
    assert runs.current.record.sensors[0] == ["2", "ab", "S4", None, "Pole"]


def test_edits_in_the_filtered_layer_of_a_plan_out_of_view_are_stored(
    runs, project, write, qgis_iface
):
    write("p.csv", PATHS)
    project.writeEntry("PathSight", "panel", VERSION_1)
    runs.restore()
    runs.tasks.wait()
    plan, said = runs.current, []
    plan.show_copies()
    watcher = LayerEdits(qgis_iface, runs, said.append)
    watcher.setParent(runs)
    runs.current = plan.draft = None
    runs.changed.emit()
    layer = plan.layer("sensors")
    layer.setSubsetString("sensor_id = 'S7'")
    layer.startEditing()
    feature = next(layer.getFeatures())
    feature["link_id"], feature["sensor_id"], feature["note"] = "6", "S20", "Bridge"
    layer.updateFeature(feature)
    layer.commitChanges()
    for _ in range(2):  # the plan's inputs are read first
        QTest.qWait(20)
        runs.tasks.wait()
    assert runs.current is plan and "S7 is now called S20" in said[0]
    assert plan.record.sensors[0] == ["2", "ab", "S4"] and plan.record.next_id == 21
    assert (
        plan.record.sensors[1][:3] == ["6", "ab", "S20"] and plan.record.sensors[1][4] == "Bridge"
    )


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
    assert (tmp_path / "pack" / "sites.pdf").read_bytes().count(b"/Type /Page\n") == 4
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
    earlier = json.loads(VERSION_1)
    earlier["runs"][0] |= {"outputs": {}, "files": {}, "step": "", "notes": []}
    earlier["runs"][0] |= {"link_errors": [], "days": [], "day": 0}
    assert json.loads(project.readEntry("PathSight", "panel")[0]) == {**earlier, "version": 3}
    assert '"./a.csv"' in project.readEntry("PathSight", "surveys")[0]
    assert stored.load() == ([plan, survey], "k")


def test_a_plan_for_an_area_of_a_sampled_model_opens_with_the_same_figures(runs):
    given = {role.upper(): str(sample.FILES[role]) for role in ("links", "od", "zones", "area")}
    options = {"MAX_SENSORS": 8, "MAX_PAIRS": 50, **QUICK}
    outputs = dict.fromkeys(("SENSORS", "PATH_STATUS", "OUTPUT_ZONES"), "TEMPORARY_OUTPUT")
    result = run("planbudget", **given, **options, **outputs)
    assert set(values(result["OUTPUT_ZONES"], "kind")) == {"gateway"}
    sensors = zip(
        *(values(result["SENSORS"], name) for name in ("link_id", "direction", "sensor_id"))
    )
    summary = {key: result[key.upper()] for key in ("identified", "uncovered_pairs", "flow_share")}
    inputs = {name: {"file": file} for name, file in given.items()}
    summary["paths"] = result["PATH_COUNT"]
    record = stored.PlanRecord("k", "1. Plan", "planbudget", inputs, options, summary, [])
    record.sensors = list(map(list, sensors))
    stored.store([record], "k")
    runs.restore()
    runs.tasks.wait()
    assert runs.current.live.study.is_cut and runs.current.record.warnings == []
    evaluate = QgsApplication.processingRegistry().algorithmById("pathsight:evaluate")
    offer = offered(runs.current, evaluate)
    assert (offer["AREA"], offer["MAX_PAIRS"]) == (given["AREA"], 50)
