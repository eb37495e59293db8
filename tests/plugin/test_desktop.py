"""The real QGIS desktop, under Xvfb, with a fresh profile and the built ZIP."""

import json
import subprocess

import pytest

from in_qgis import legend, values
from support import ROOT


@pytest.fixture(scope="module")
def desktop(tmp_path_factory):
    """Run a script in the desktop, and return the folder with what it left."""

    def desktop(script):
        folder = tmp_path_factory.mktemp("desktop")
        done = subprocess.run(
            [ROOT / "scripts" / "demo", folder, script], capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return folder

    return desktop


def test_the_demo_leaves_styled_layers_and_a_picture(desktop):
    folder = desktop(ROOT / "scripts" / "desktop_tour.py")
    assert len(values(str(folder / "sensors.shp"), "rank")) == 60
    assert legend(str(folder / "path_status.shp"))[0] == "Identified"
    assert all((folder / f"sensors.{suffix}").is_file() for suffix in ("prj", "cpg", "qml"))
    assert (folder / "map.png").stat().st_size > 20_000


@pytest.fixture(scope="module")
def checks(desktop):
    folder = desktop(ROOT / "tests" / "plugin" / "in_desktop.py")
    return folder, json.loads((folder / "seen.json").read_text())


def test_fields_are_preselected(checks):
    assert checks[1]["preselected"] == ["link_id", "from_node", "links", "flow"]


def test_the_question_is_preset_sets_the_objective_and_follows_it(checks):
    assert checks[1]["question"] == [[0, 4, 1], [3, 2, 0], [4, 3, 1]]


def test_the_menu_and_the_help_buttons_open_the_manual(checks):
    pages = ["README.md", "docs/process.md", "docs/plan.md"]
    assert checks[1]["manual"] == ["Manual", True, *pages]


def test_selections_are_explained(checks):
    seen = checks[1]
    assert "Sensors that it passes" in seen["path"]
    assert "Paths that it is confused with" in seen["path"]
    assert "Paths identified only while it works" in seen["sensor"]


def test_the_map_tool_updates_statuses_and_the_layout_is_saved(checks):
    folder, seen = checks
    planned, removed, restored = seen["identified"]
    assert removed < planned == restored
    saved = f"{folder}/edited.gpkg|layername="
    assert len(values(saved + "sensors", "rank")) == 59
    assert values(saved + "path_status", "status") == seen["edited_status"]
    assert values(saved + "path_status", "group_id") == seen["edited_groups"]
    assert legend(saved + "sensors")[0] == "New sensor"


def test_an_edit_refreshes_the_panel_once(checks):
    assert checks[1]["refreshes"] == [1, 1, 1]


def test_the_batch_dialog_runs_three_budgets_with_styles(checks):
    for budget in (10, 20, 30):
        assert len(values(f"{checks[0]}/sensors{budget}.shp", "rank")) == budget
        assert legend(f"{checks[0]}/sensors{budget}.shp")[0] == "New sensor"
        assert legend(f"{checks[0]}/status{budget}.gpkg") == ["Identified", "Ambiguous", "Unseen"]


def test_a_cancelled_run_hands_its_plan_to_the_panel(checks):
    summary = checks[1]["cancelled"]  # which plan that is depends on the moment
    assert summary["cancelled"]
    assert 0 < summary["sensors"] == summary["in_panel"] <= 45


def test_an_edit_renames_no_sensor(checks):
    planned, edited, saved = checks[1]["ids"]
    assert edited == saved
    assert len(planned.items() & edited.items()) == len(edited) == 59


def test_layers_are_preselected_by_their_content(checks):
    both = {"LINKS": "Road links", "PATHS": "Paths"}
    assert checks[1]["layers"] == {
        "observeall": both,
        "generatepaths": {"LINKS": "Road links", "OD": "OD table"},
        "estimateflows": {**both, "READS": "Simulated reads"},
    }


@pytest.mark.parametrize("suffix", ["shp", "gpkg"])
def test_two_runs_onto_one_file_each_show_their_own_plan_styled(checks, suffix):
    assert checks[1][suffix] == [
        {"sensors": [budget], "legends": ["New sensor", "Identified"], "as_in_panel": True}
        for budget in (8, 25)
    ]


def test_unloading_and_reloading_leave_nothing_behind(checks):
    before, loaded, unloaded, reloaded = checks[1]["footprints"]
    assert before == unloaded != loaded == reloaded


def test_the_curve_starts_with_the_question_of_the_plan(checks):
    seen = checks[1]
    assert seen["curve_question"] == seen["question"][0]


def test_the_panel_shows_each_day_of_moved_cameras(checks):
    seen = checks[1]
    whole, second, restored, whole_again = seen["days"]
    assert whole["Sensors"] == seen["day_rows"] == whole_again["Sensors (working copy)"] == 24
    assert second == restored
    assert second["Cameras on day 2 only"] == 8 and "Sensors" not in second
    assert f"{second['Moves before day 2']} are moved" in seen["day_text"]
    assert not seen["day_editable"]
    assert not seen["loaded_twice"]
    cameras, layers = seen["curve_day"]
    assert layers["Cameras on day 3 only"] == cameras
