"""Loaded with `-p`, since pytest-qgis starts Qt before any conftest."""

import os
import sys
import tempfile
from pathlib import Path
from types import SimpleNamespace

import pytest

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")


@pytest.hookimpl(wrapper=True)
def pytest_load_initial_conftests(early_config):
    """pytest-qgis keeps its QGIS profile in the root folder, so show it another root."""
    if plugin := sys.modules.get("pytest_qgis.plugin"):
        folder, load = tempfile.TemporaryDirectory(), plugin._load_qgis_settings
        early_config.add_cleanup(folder.cleanup)
        plugin._load_qgis_settings = lambda _: load(SimpleNamespace(rootpath=Path(folder.name)))
    return (yield)
