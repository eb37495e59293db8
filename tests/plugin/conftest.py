import pytest
from qgis.core import QgsProject


@pytest.fixture(scope="session")
def plugin(qgis_processing, qgis_iface):
    import pathsight

    loaded = pathsight.classFactory(qgis_iface)
    loaded.initProcessing()
    yield loaded
    loaded.unload()


@pytest.fixture(autouse=True)
def project(plugin):
    yield QgsProject.instance()
    QgsProject.instance().clear()
