"""PathSight without QGIS: the Python API and the command line."""
