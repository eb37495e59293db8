"""The parts of the plugin that need the QGIS window: the menu, the results panel and the manual.

Start with `entry.py`, which QGIS loads, and then `desktop.py` and `panel.py`. The panel lists the
project's runs (`runs.py`), and has a page for a `plan` and one for a `survey`. All calculations
are done by the core.
"""
