"""Where the sample town is. `scripts/make_sample.py` generates it."""

from __future__ import annotations

from .resources import RESOURCES

FOLDER = RESOURCES / "sample"
FILES = {
    "river": FOLDER / "river.geojson",
    "zones": FOLDER / "zones.geojson",
    "links": FOLDER / "links.geojson",
    "od": FOLDER / "od.csv",
    "paths": FOLDER / "paths.csv",
    "sensors": FOLDER / "sensors.csv",
    "reads": FOLDER / "simulated_reads.csv",
}
SENSORS = 60  # the budget of the first plan that a new user sees
SECONDS = 10
