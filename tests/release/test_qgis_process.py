import json
import subprocess

import pytest
from qgis_process import QgisProcess

from in_qgis import TOWN, legend, values
from pathsight.core.common import sample


@pytest.fixture(scope="module")
def qgis_process(plugin_zip, tmp_path_factory):
    return QgisProcess(plugin_zip, tmp_path_factory.mktemp("profile"))


def test_a_plan_with_two_workers_goes_to_styled_shapefiles(qgis_process, tmp_path):
    files = {
        "SENSORS": tmp_path / "s.shp",
        "PATH_STATUS": tmp_path / "p.shp",
        "SUMMARY": tmp_path / "s.json",
    }
    qgis_process.run("observeall", **TOWN, ITERATIONS=500, TIME_LIMIT=600, WORKERS=2, **files)
    assert json.loads(files["SUMMARY"].read_text())["warnings"] == []
    assert set(values(str(files["PATH_STATUS"]), "status")) == {"identified"}
    assert legend(str(files["SENSORS"]))[0] == "New sensor"


def test_links_and_paths_alone_are_enough_and_errors_are_plain(qgis_process, write):
    links = write("l.csv", "link_id\na\nb\n")
    assert "SENSOR_COUNT:\t2" in qgis_process.run(
        "observeall", LINKS=links, PATHS=write("p.csv", "links\na\na b\n")
    )
    with pytest.raises(subprocess.CalledProcessError) as failure:
        qgis_process.run("observeall", LINKS=links, PATHS=write("p.csv", "links\na c\n"))
    assert "p.csv, row 2: path '1': unknown link id 'c'" in failure.value.output
    assert "pathsight/plugin" not in failure.value.output


def test_the_model_from_an_od_table_to_shapefiles(qgis_process, tmp_path):
    given = {"LINKS": TOWN["LINKS"], "OD": sample.FILES["od"], "MAX_SENSORS": 4, "TIME_LIMIT": 600}
    qgis_process.run(
        "OD table to shapefiles",
        **given,
        **qgis_process.model_outputs("OD table to shapefiles", Shapefiles=tmp_path),
    )
    assert 0 < len(values(str(tmp_path / "sensors.shp"), "rank")) <= 4
    assert legend(str(tmp_path / "path_status.shp"))[0] == "Identified"


def test_the_model_that_extends_a_layout(qgis_process, tmp_path):
    files = {name: tmp_path / f"{name}.gpkg" for name in ("Before", "After", "Sensors")}
    given = {**TOWN, "LAYOUT": sample.FILES["sensors"], "MAX_SENSORS": 2, "TIME_LIMIT": 600}
    qgis_process.run(
        "Extend a layout", **given, **qgis_process.model_outputs("Extend a layout", **files)
    )
    before, after = (
        values(str(files[name]), "status").count("identified") for name in ("Before", "After")
    )
    assert before < after
    assert sum(values(str(files["Sensors"]), "existing")) == sample.SENSORS
