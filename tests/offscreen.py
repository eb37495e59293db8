"""Loaded with `-p`, since pytest-qgis starts Qt before any conftest."""

import os

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
