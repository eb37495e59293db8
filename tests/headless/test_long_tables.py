"""Long tables are written in parts, so the progress bar moves and the user can cancel."""

import sqlite3
from contextlib import closing

import pytest

import pathsight
from pathsight.core.results import job_result
from pathsight.core.results.tables import drawing
from pathsight.core.results.writing import geopackage, plain_files
from support import Log

geopandas = pytest.importorskip("geopandas")
COUNT = 23


@pytest.fixture
def planned(write, monkeypatch):
    """Return a plan and its log, for a network in which path i uses the links i and i + 1."""
    for module, name in (
        (plain_files, "ROWS_AT_ONCE"),
        (geopackage, "FEW_ROWS"),
        (drawing, "WALKS_AT_ONCE"),
    ):
        monkeypatch.setattr(module, name, 5)
    lines = [f'"LINESTRING ({i} {i % 3}, {i + 1} {(i + 1) % 3})"' for i in range(COUNT + 1)]
    links = [f"{i},n{i},n{i + 1},{line}" for i, line in enumerate(lines)]
    paths = [f"{'ä' * i}p{i},{i} {i + 1},{i}.5" for i in range(COUNT)]
    files = (
        write("links.csv", "\n".join(["link_id,from_node,to_node,WKT", *links])),
        write("paths.csv", "\n".join(["path_id,links,flow", *paths])),
    )
    log = Log()
    return pathsight.plan(
        *files, method="johnson", forecast="off", crs="EPSG:25833", progress=log
    ), log


@pytest.mark.parametrize("form, direct", [("gpkg", True), ("gpkg", False), ("shp", False)])
def test_parts_add_up_to_the_table(planned, form, direct, tmp_path, monkeypatch):
    if not direct:
        monkeypatch.setattr(geopackage, "FEW_ROWS", 1000)
    result, log = planned
    log.fractions.clear()
    result.write(tmp_path / "out", form)
    assert log.fractions == sorted(log.fractions)
    assert (len(set(log.fractions)) > 8, log.fractions[-1]) == (True, 1)

    file = tmp_path / "out" / ("pathsight.gpkg" if form == "gpkg" else "path_status.shp")
    # QGIS, if it has run in this process, has told GDAL to ignore a shapefile's encoding.
    stated = {"encoding": "utf-8"} if form == "shp" else {}
    written = geopandas.read_file(file, layer="path_status", **stated)
    assert written.crs.to_epsg() == 25833
    assert written.drop(columns="geometry").equals(result.path_status.drop(columns="geometry"))
    lines = [[(x, x % 3) for x in range(i, i + 3)] for i in range(COUNT)]
    assert [list(line.coords) for line in written.geometry] == lines
    near = geopandas.read_file(file, layer="path_status", bbox=(20.4, -1, 20.6, 3))
    assert sorted(near["flow"]) == [19.5, 20.5]


def test_a_layer_that_was_added_to_keeps_its_index_and_counts(planned, tmp_path):
    status = next(table for table in planned[0]._result.outputs if table.name == "path_status")
    shapes = [
        None if 10 <= index < 16 else shape for index, shape in enumerate(status.geometries())
    ]
    status.geometries = shapes.copy
    planned[0].write(tmp_path)
    with closing(sqlite3.connect(tmp_path / "pathsight.gpkg")) as database:

        def ask(query):
            return database.execute(query).fetchall()

        this_layer = "WHERE table_name = 'path_status'"
        assert ask(f"SELECT feature_count FROM gpkg_ogr_contents {this_layer}") == [(COUNT,)]
        assert ask(f"SELECT min_x, max_x FROM gpkg_contents {this_layer}") == [(0, COUNT + 1)]
        assert ask("SELECT 1 FROM sqlite_master WHERE name = 'rtree_path_status_geom_insert'")
        if geopackage.worth_filling(status, tmp_path / "pathsight.gpkg"):
            indexed = ask("SELECT id, minx FROM rtree_path_status_geom ORDER BY id")
            assert indexed == [(index + 1, index) for index, shape in enumerate(shapes) if shape]


def test_a_cancel_while_writing_keeps_the_sensors_and_names_the_rest(
    planned, tmp_path, monkeypatch
):
    monkeypatch.setattr(job_result, "ROWS_AFTER_CANCEL", 20)
    result, log = planned
    log.fractions.clear()
    log.cancelled = lambda: len(log.fractions) > 1
    files = result.write(tmp_path / "out", "csv")
    assert {"sensors.csv", "summary.json"} <= {file.name for file in files}
    assert not (tmp_path / "out" / "path_status.csv").exists()
    assert "Cancelled before writing link_status, path_status." in log.warnings[-1]
    assert (tmp_path / "out" / "path_status.csv") in result.write(tmp_path / "out", "csv")
