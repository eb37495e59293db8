"""The files of the sample town, and the settings of its demonstration plan.

The command `pathsight demo` and the plugin's menu both use them. `scripts/make_sample.py` generates
the files.
"""

from __future__ import annotations

from .resources import RESOURCES

FOLDER = RESOURCES / "sample"
FILES = {
    "river": FOLDER / "river.geojson",
    "zones": FOLDER / "zones.geojson",
    "area": FOLDER / "area.geojson",
    "links": FOLDER / "links.geojson",
    "od": FOLDER / "od.csv",
    "paths": FOLDER / "paths.csv",
    "sensors": FOLDER / "sensors.csv",
    "reads": FOLDER / "simulated_reads.csv",
}
# The number of sensors in the demonstration plan, and the time limit of its search.
SENSORS = 60
SECONDS = 10
