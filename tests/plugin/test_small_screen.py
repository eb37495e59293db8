"""On a small screen, the real desktop keeps the planner's work: see `in_small_screen.py`."""

import json
import shutil
import subprocess

import pytest

from support import ROOT, SHARED, needs_shared

pytestmark = needs_shared


@pytest.fixture(scope="module")
def seen(tmp_path_factory):
    folder = tmp_path_factory.mktemp("small_screen")
    shutil.copy(SHARED / "exports" / "visum-momm" / "MOMM_net.net.gz", folder / "net.net.gz")
    command = [ROOT / "scripts" / "demo", folder, ROOT / "tests" / "plugin" / "in_small_screen.py"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads((folder / "seen.json").read_text())


def test_a_crs_outlives_the_thread_of_its_run(seen):
    assert "Sphere_Mercator" in seen["crs"]


def test_the_buttons_and_the_given_inputs_are_in_view(seen):
    assert seen["hidden"] == [] and all(seen["dialogs"].values())
    assert "Other inputs" in seen["groups"] and "Main inputs" not in seen["groups"]


def test_run_again_keeps_the_links_that_were_selected(seen):
    assert [len(links) for links in seen["again"]] == [4, 4]
    assert not {link for links in seen["again"] for link in links} & set(seen["forbidden"])


def test_plans_have_names_also_when_temporary_layers_are_compared(seen):
    assert seen["names"] == ["Plan 1: Sensors", "North: Sensors", "5. North (4 sensors)"]
    assert seen["compared"] == ["Plan 1", "North"]


def test_after_a_cancel_the_map_shows_only_the_new_plan(seen):
    assert seen["cancelled"] == [9]


def test_an_update_ends_the_runs_and_keeps_their_best_plans(seen):
    assert seen["kept"].count(9) == 2 and seen["batch_updated"] and not seen["asked"]


def test_without_scipy_the_plugin_loads_and_gives_advice(seen):
    loaded, message, unloaded = seen["without_scipy"]
    assert loaded and unloaded and "scipy" in message
