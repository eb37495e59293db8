"""A long GeoPackage layer is filled with SQLite, and QGIS reads and edits it as its own."""

from qgis.core import QgsFeatureRequest, QgsRectangle, QgsVectorLayer

from pathsight.core.common.progress import Progress
from pathsight.core.geometry.wkb import point_wkb
from pathsight.core.results.output import Output
from pathsight.plugin.layers.writers import write_file


def test_qgis_finds_and_edits_the_rows(qgis_app, tmp_path):
    path, points = tmp_path / "out.gpkg", [None, *(point_wkb(n, -n) for n in range(1, 300))]
    output = Output("sites", kind="point", geometries=points.copy, crs="EPSG:25833")
    output.add_undeclared("number", int, range(300)).add_undeclared(
        "name", str, [None, *["ä"] * 299]
    )
    for _ in range(2):  # the second run replaces the layer
        write_file(output, path, "Straße's sites", Progress())
    layer = QgsVectorLayer(str(path), "sites")
    assert (layer.featureCount(), layer.extent()) == (300, QgsRectangle(1, -299, 299, -1))
    near = QgsFeatureRequest(QgsRectangle(6.5, -300, 8.5, 0))
    found = list(layer.getFeatures(near))
    assert sorted((row["number"], row["name"]) for row in found) == [(7, "ä"), (8, "ä")]
    found[0]["fid"] = None
    assert layer.dataProvider().addFeatures(found[:1])[0]
    assert len(list(layer.getFeatures(near))) == 3
