import pytest
from qgis.core import QgsProject
from qgis.PyQt.QtCore import QThreadPool


@pytest.fixture(autouse=True)
def project(plugin, qgis_canvas):
    yield QgsProject.instance()
    # No thread of QGIS may still be drawing or reading the layers when they are deleted.
    qgis_canvas.stopRendering()
    QThreadPool.globalInstance().waitForDone(10_000)
    QgsProject.instance().clear()
