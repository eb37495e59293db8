"""A cordon in QGIS, from selected features to the contractor's pack."""

from qgis.core import QgsProcessingFeatureSourceDefinition

from in_qgis import layer_of, legend, load, run, values
from support import read_csv

ROADS = """id,street,WKT
1,High Street,"LINESTRING (-500 0, 0 0, 500 0)"
2,Mill Lane,"LINESTRING (0 0, 0 500)"
"""
AREAS = """name,WKT
centre,"POLYGON ((-50 -50, 50 -50, 50 50, -50 50, -50 -50))"
other,"POLYGON ((450 -50, 550 -50, 550 50, 450 50, 450 -50))"
"""


def selected(layer, expression):
    layer.selectByExpression(expression)
    return QgsProcessingFeatureSourceDefinition(layer.id(), True)


def test_selected_roads_leak_and_the_layout_makes_a_pack(write, tmp_path):
    roads, areas = load(write("roads.csv", ROADS)), load(write("areas.csv", AREAS))
    result = run(
        "plancordon",
        LINKS=roads,
        AREA=selected(areas, "name = 'centre'"),
        FORBID=selected(roads, "street = 'Mill Lane'"),
    )
    assert (result["SENSOR_COUNT"], result["LEAKS"], result["OPTIMAL"]) == (4, 2, True)
    assert sorted(values(result["SENSORS"], "crossing")) == ["in", "in", "out", "out"]
    assert values(result["LEAKING_LINKS"], "link_id") == ["2", "2"]
    assert legend(result["LEAKING_LINKS"])[0] == "Leak"

    pack = run("contractorpack", LINKS=roads, LAYOUT=result["SENSORS"], FOLDER=str(tmp_path / "p"))
    assert "Crossing the cordon" in read_csv(tmp_path / "p" / "sites.csv")[0]
    assert values(str(tmp_path / "p" / "stretches.shp"), "metres") == [500] * 4
    sensors = layer_of(str(tmp_path / "p" / "sensors.shp"))
    assert all(49 < abs(site.geometry().asPoint().x()) < 51 for site in sensors.getFeatures())
    assert pack["PDF"]
