"""From a raw road map to a contractor's pack in the real desktop, and on after a restart."""

import json
import shutil
import subprocess

import pytest

from in_qgis import values
from support import ROOT, SHARED, needs_shared

pytestmark = needs_shared


@pytest.fixture(scope="module")
def days(tmp_path_factory):
    """The project's folder is moved overnight."""
    first, second = (tmp_path_factory.mktemp("stories") / "city" for _ in "12")
    first.mkdir()
    shutil.copy(SHARED / "exports" / "osm-helsinki" / "Helsinki.osm.pbf", first / "roads.osm.pbf")
    for folder in (first, second):
        if folder == second:
            shutil.move(first, second)
        command = [ROOT / "scripts" / "demo", folder, ROOT / "tests" / "plugin" / "in_stories.py"]
        done = subprocess.run(command, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
    return second, *(
        json.loads((second / f"{day}_day.json").read_text()) for day in ("first", "next")
    )


def test_a_curve_opens_the_panel_on_one_plan_at_a_time(days):
    shown, middle, [[_, _, layers]], first = days[1]["points"]
    assert shown and 0 < first < middle
    assert [name for name in layers if "Sensors" in name or "Plans" in name] == [
        "Plan 1: Sensors (working copy)"
    ]


def test_each_run_has_a_group_and_hides_the_one_before(days):
    plan, curve = days[1]["legend"]
    assert plan[:2] == ["2. Plan under a budget (12 sensors)", True]
    assert plan[2][:3] == ["Plan 2: Sensors", "Plan 2: Zones made", "Plan 2: Link status"]
    assert curve[:2] == ["1. Budget curve", False]


def test_the_panel_shows_warnings_and_the_paths_over_a_link(days):
    # The note on the closed links came with the first run.
    assert (
        "closed to cars" not in days[1]["warnings"] and "demand is made up" in days[1]["warnings"]
    )
    assert "paths over link" in days[1]["link"]


def test_the_pack_has_the_edited_plan_in_every_form(days):
    pack, ids = days[0] / "pack", days[1]["ids"]
    assert days[1]["in_background"] and len(ids) == 11 and "S2" not in ids
    for name, field in (("sensors.shp", "sensor_id"), ("sites.kml", "Name"), ("sites.csv", "Site")):
        assert sorted(values(str(pack / name), field)) == ids
    streets = [name for name in values(str(pack / "sensors.shp"), "name") if name]
    text = subprocess.run(["pdftotext", pack / "sites.pdf", "-"], capture_output=True, text=True)
    overview, *pages, log_form = text.stdout.split("\f")[:-1]
    assert "Legend" in overview and len(streets) > 8
    assert len(pages) == len(set(values(str(pack / "sensors.shp"), "pole")))
    assert "vehicle_id,sensor_id,time" in log_form and "Speed limit: " in text.stdout
    assert all(f"SENSOR {name}\n" in text.stdout for name in ids) and streets[0] in pages[0]


def test_the_project_comes_back_with_its_results_options_and_edits(days):
    _, first, second = days
    assert len(first["asked"]) == 1 and "temporary" in first["asked"][0]
    assert second["open"] and not second["dirty"] and all(second["features"].values())
    assert (second["ids"][0], second["headline"]) == (first["ids"], first["headline"])
    assert second["ids"][1] == [name for name in first["ids"] if name != "S3"]
    assert second["again"] == [12, True, 20]
    assert second["earlier"][0] == first["points"][-1] and second["earlier"][1][0][1]


def test_removing_a_result_clears_its_highlights_and_asks_about_its_edits(days):
    seen = days[2]
    assert seen["highlights"][0] > 0 and seen["highlights"][1:] == [0, 0]
    assert seen["ids"][2:] == [seen["ids"][1], None]
    assert ["edits" in question for question in seen["asked"]] == [True, True]


def test_advanced_is_in_groups(days):
    assert {"Search", "Road links and nodes", "Text files"} <= set(days[2]["groups"])
