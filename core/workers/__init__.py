"""Spawned worker processes that work the same in QGIS and in a plain Python."""
