"""Keep the numbers of the sites and the names of the cameras that a given layout already has.

A plan's report and its contractor's pack then agree, although they come from different runs.
"""

from __future__ import annotations

from collections.abc import Iterator

from ..common.arrays import Ints
from ..network.sites.sensor_tables import Layout
from ..tables.ids import id_texts


def _rows(layout: Layout | None, site_of: Ints, *names: str) -> Iterator[tuple[int, list[str]]]:
    """Yield each site of the layout with its cells in some columns, if the layout has them all."""
    if layout and set(names) <= set(layout.table.columns):
        for arcs, *cells in zip(layout.arcs, *(id_texts(layout.table, name) for name in names)):
            yield from ((site, cells) for site in site_of[arcs].tolist())


def given_poles(layout: Layout | None, site_of: Ints) -> dict[int, int]:
    """Return the number of the pole of each site."""
    return {site: int(pole) for site, (pole,) in _rows(layout, site_of, "pole") if pole.isdecimal()}


def given_cameras(layout: Layout | None, site_of: Ints) -> dict[tuple[int, int], str]:
    """Return the camera of each day, counted from 1, and site."""
    rows = _rows(layout, site_of, "day", "camera")
    return {(int(day), site): camera for site, (day, camera) in rows if day.isdecimal() and camera}
