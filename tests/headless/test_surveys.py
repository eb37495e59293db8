"""Matching logs and comparing surveys through the Python API and the command line."""

import pandas
import pytest

import pathsight
from pathsight.headless.cli import main
from support import ROOT, SHARED, needs_shared, read_csv, warned


def log(vehicles):
    rows = [(f"v{n:06}", site, n + t) for n in range(vehicles) for site, t in (("A", 0), ("B", 99))]
    frame = pandas.DataFrame(rows, columns=["plate", "site", "time"])
    return frame.assign(lon=8.4, lat=frame["site"].map({"A": 49.0, "B": 49.01}))


def test_results_are_compared_as_objects_and_as_geopackages(tmp_path):
    before, after = pathsight.match(log(40)), pathsight.match(log(90))
    change = pathsight.change(before, after).od_change
    assert (list(change["change"]), change.crs.to_epsg()) == ([50], 4326)
    before.write(tmp_path / "a"), after.write(tmp_path / "b")
    given = ["--before", tmp_path / "a", "--after", tmp_path / "b" / "pathsight.gpkg"]
    assert main(["change", *map(str, given), "--out", str(tmp_path), "--format", "csv"]) == 0
    assert read_csv(tmp_path / "od_change.csv")[0]["beyond_err"] == "1"


def test_the_command_estimate_with_only_a_log_points_to_match(tmp_path, capsys):
    assert main(["estimate", "--reads", "log.csv", "--out", str(tmp_path)]) == 2
    assert "pathsight match" in capsys.readouterr().err


@needs_shared
def test_two_cities_logs_need_no_option():
    austin = pathsight.match(SHARED / "exports" / "austin-bluetooth" / "iaf.csv")
    assert "congress_slaughter" in set(austin.sensor_health["sensor_id"])
    kortrijk = pathsight.match(SHARED / "exports" / "kortrijk-anpr" / "example.csv").sensor_health
    assert kortrijk.set_index("sensor_id").geometry["131"].coords[0] == (3.251711, 50.81323)


@needs_shared
def test_the_cordon_round_the_centre_of_shanghai():
    folder = SHARED / "trials" / "shanghai"
    for slack, sensors in ((0, 27), (300, 22)):
        result = pathsight.cordon(folder / "links.csv", folder / "area.geojson", slack=slack)
        assert (result.summary["sensors"], result.summary["leaks"]) == (sensors, 0)


@pytest.mark.parametrize("fault", ["twin", "alone", "lanes"])
def test_a_camera_that_faces_the_wrong_way_is_named_and_two_lanes_are_not(fault):
    """The links 173 and 174 of the sample town are the two directions of one road."""
    sample = ROOT / "resources" / "sample"
    reads = pandas.read_csv(sample / "simulated_reads.csv", dtype=str)
    reads["camera_id"] = "C" + reads.pop("link_id")
    cameras = {f"C{row['link_id']}": row["link_id"] for row in read_csv(sample / "sensors.csv")}
    if fault == "lanes":
        second_lane = (reads["camera_id"] == "C174") & (reads["vehicle_id"].str[-1] < "5")
        reads.loc[second_lane, "camera_id"], cameras["C174b"] = "C174b", "174"
    else:
        cameras["C173"] = "174"
    if fault == "alone":
        del cameras["C174"]
    result = pathsight.estimate(
        links=sample / "links.geojson",
        paths=sample / "paths.csv",
        sensors=pandas.DataFrame(cameras.items(), columns=["camera_id", "link_id"]),
        reads=reads,
        validate="off",
    )
    assert warned(result, "faces the other way: C173 and C174 on") == (fault == "twin")
    assert warned(result, "or stand on another link: C173") == (fault == "alone")
    assert result.link_flows["estimate"].max() < 2000
