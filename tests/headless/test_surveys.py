"""Matching logs and comparing surveys through the Python API and the command line."""

import pandas

import pathsight
from pathsight.headless.cli import main
from support import SHARED, needs_shared, read_csv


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
