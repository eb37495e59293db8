"""Where traffic drives on the left, QGIS draws each direction on the left of its road."""

import numpy as np
import pytest
from qgis.core import QgsMapRendererSequentialJob, QgsMapSettings, QgsRectangle
from qgis.PyQt.QtCore import QSize

from pathsight.plugin.layers.writers import memory_layer
from support import run

EASTWARDS = 'link_id,from_node,to_node,WKT\n1,A,B,"LINESTRING (400 500, 600 500)"\n'


def metres_north(output):
    """Draw a layer with its labels, and return how far north of the road its ink lies."""
    layer, settings = memory_layer(output, "drawn"), QgsMapSettings()
    settings.setLayers([layer])
    settings.setOutputSize(QSize(200, 200))
    settings.setExtent(QgsRectangle(400, 400, 600, 600))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    image = job.renderedImage()
    rows = [y for y in range(200) for x in range(80, 120) if image.pixel(x, y) != 0xFFFFFFFF]
    return 99.5 - np.mean(rows)


@pytest.mark.parametrize("left", [False, True])
def test_symbols_lie_on_the_side_of_their_traffic(left, write, qgis_app):
    given = {
        "links": write("l.csv", EASTWARDS),
        "paths": write("p.csv", "path_id,origin,destination,flow,links\np,A,B,100,1\n"),
        "sensors": write("s.csv", "link_id\n1\n"),
        "drive_on_left": left,
    }
    outputs = run("evaluate", **given, forecast="off").outputs + run("simulate", **given).outputs
    tables = ("sensors", "link_status", "link_flows", "sensor_health")
    north = {output.name: metres_north(output) for output in outputs if output.name in tables}
    assert all(north[name] > 1 if left else north[name] < -1 for name in tables), north
