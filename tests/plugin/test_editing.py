"""Editing a plan in the real desktop on a small screen, and handing it over after a restart."""

import json
import math
import shutil
import subprocess

import pytest
from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransform, QgsProject

from in_qgis import layer_of
from support import ROOT, SHARED, needs_shared

pytestmark = needs_shared
NOTE = "Pole 17 & its cabinet"


@pytest.fixture(scope="module")
def days(tmp_path_factory):
    folder = tmp_path_factory.mktemp("editing")
    for name in ("MOMM_net.net.gz", "MTX_1001.csv"):
        shutil.copyfile(SHARED / "exports" / "visum-momm" / name, folder / name)
    for _ in range(2):
        command = [ROOT / "scripts" / "demo", folder, ROOT / "tests" / "plugin" / "in_editing.py"]
        done = subprocess.run(command, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
    return folder, *(json.loads((folder / f"{d}_day.json").read_text()) for d in ("first", "next"))


def test_all_buttons_are_on_the_screen(days):
    assert days[1]["buttons"] == [[9, [], 1366, 700]] * 2


def test_edits_with_the_tools_of_qgis_are_taken_over_or_refused_aloud(days):
    seen = days[1]
    (edited, extended), planned = seen["qgis"], seen["planned"]
    assert sorted(edited) == ["S1", "S2", "S3", "S4"] and edited["S4"][:2] == seen["links"][0]
    assert edited["S3"] == planned["S3"] and "S3 was not taken over" in seen["refused"]
    assert extended["S6"][:2] == seen["links"][1] and extended["S6"][4] == "Gantry"
    assert seen["editing"] == [False, True, True]


def test_a_click_on_the_left_picks_the_traffic_that_drives_there(days):
    assert days[1]["steps"][1]["S7"][:2] == days[1]["links"][2]


def test_a_dragged_sensor_keeps_its_id_and_on_its_stretch_its_direction(days):
    seen = days[1]
    _, added, along, elsewhere, noted = seen["steps"]
    assert along["S7"][:2] == added["S7"][:2]
    assert math.dist(along["S7"][2:4], seen["targets"][0]) < 1.5
    assert elsewhere["S1"][:2] == seen["links"][3] and sorted(elsewhere) == sorted(added)
    assert math.dist(elsewhere["S1"][2:4], seen["targets"][1]) < seen["pixel"]
    assert noted == {**elsewhere, "S1": [*elsewhere["S1"][:4], NOTE]}


def test_every_edit_is_undone_and_redone(days):
    _, seen, later = days
    states = [seen["planned"], seen["qgis"][0], *seen["steps"]]
    assert seen["undone"] == states[-2::-1] and seen["redone"] == states[1:]
    assert seen["as_planned"] == [False, seen["headline"]]
    assert later["undone"] == [True, later["reopened"]]


def test_each_step_offers_the_inputs_of_the_last(days):
    assert days[1]["offered"] == [
        [None, "od", "sensors", None, 1, True, 50],
        [None, "od", "sensors", "simulated_reads", 1, True, 60],
    ]
    assert days[1]["last_run"] == "estimateflows"


def test_after_a_restart_the_pack_has_the_moved_place_and_the_note(days):
    folder, seen, later = days
    assert later["reopened"] == seen["steps"][-1]
    assert "not saved" in later["asked"][0]
    assert later["saved"] == {name: row for name, row in later["reopened"].items() if name != "S2"}
    pack = folder / "pack"
    crs, degrees = (
        layer_of(str(pack / "sensors.shp")).crs(),
        QgsCoordinateReferenceSystem("EPSG:4326"),
    )
    place = QgsCoordinateTransform(crs, degrees, QgsProject.instance()).transform(
        *later["saved"]["S1"][2:4]
    )
    sites = {f["Site"]: f for f in layer_of(str(pack / "sites.csv")).getFeatures()}
    lon, lat = float(sites["S1"]["Longitude"]), float(sites["S1"]["Latitude"])
    assert (lon, lat) == pytest.approx((place.x(), place.y()), abs=3e-7)
    assert sorted(sites) == sorted(later["saved"]) and sites["S1"]["Note"] == NOTE
    kml = (pack / "sites.kml").read_text()
    assert f"{lon},{lat}" in kml and "Pole 17" in kml
    text = subprocess.check_output(["pdftotext", pack / "sites.pdf", "-"], text=True)
    assert f"Latitude: {lat:.6f}" in text and f"Note: {NOTE}" in text
