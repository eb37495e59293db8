"""The QGIS styles of the output tables, as QML text, so that they can be stored without QGIS.

Start with `lookup.py`. Most styles are files in `resources/styles`. Those of flows and travel times
depend on the table's classes, periods and values, so `flows.py` builds them with `qml.py`.
"""
