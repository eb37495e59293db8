import sys
from pathlib import Path

import pytest

sys.path.append(str(Path(__file__).resolve().parents[1] / "scripts"))

from checkout import load_package

load_package()


@pytest.fixture
def write(tmp_path):
    """Write a file of text or bytes, and return its name."""

    def write(name, content):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return str(path)

    return write


@pytest.fixture(scope="session")
def plugin(qgis_processing, qgis_iface):
    import pathsight

    loaded = pathsight.classFactory(qgis_iface)
    loaded.initProcessing()
    yield loaded
    loaded.unload()
