"""The maps of reports that have no network: trips between sensors, and changes on links."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import MISSING, fields
from typing import Any

import numpy as np

from ...common.arrays import Array, Floats, Mask
from ...common.language import tr
from ...estimation.sensors.places import Places
from ...geometry.space import Space
from ...network.model import Network
from ...results.output import Output
from ..maps import BLUE, INK, VERMILION, Canvas
from ..page import paragraph

MOST_LINES = 60
BANDS = 6


def canvas_of(lines: Sequence[list[Floats]], space: Space, focus: Floats | None = None) -> Canvas:
    """Return a map on which each of some lines, given by its parts, can be drawn like a link."""
    given: dict[str, Any] = {
        "parts": list(lines),
        "open": np.ones(2 * len(lines), bool),
        "space": space,
    }
    unused: dict[str, Any] = dict.fromkeys(
        field.name for field in fields(Network) if field.default is MISSING
    )
    return Canvas(Network(**{**unused, **given}), focus)


def bands(canvas: Canvas, flow: Array, top: float, colour: str, name: str) -> None:
    """Draw the lines with a flow above 0, wider as they near `top`. `name` has a place for that."""
    band = np.ceil(flow / (top or 1) * BANDS)
    for level in np.unique(band[band > 0]).astype(int).tolist():
        named = level in (band[band > 0].min(), band.max())
        legend = name.format(top * level / BANDS) if named else ""
        canvas.links(np.flatnonzero(band == level).tolist(), colour, 1.4 * level, legend)


def trips_map(places: Places, matrix: Output, faulty: Mask) -> str:
    """Return a map of the sensors, and of the largest cells of `site_matrix` as arcs.

    Each arc bends to the right of its direction, so that trips along one road do not hide each
    other.
    """
    points = places.xy[np.isfinite(places.xy[:, 0])]
    if not len(points) or not np.ptp(points, axis=0).any():
        return ""
    number = {name: at for at, name in enumerate(places.ids)}
    start, end = (
        places.xy[np.array([number[name] for name in matrix.columns[field]], int)]
        for field in ("from_id", "to_id")
    )
    trips = np.array(matrix.columns["trips"]) * (np.abs(end - start).sum(axis=1) > 0)
    shown = np.argsort(-trips, kind="stable")[: min(MOST_LINES, np.count_nonzero(trips))]
    along = np.linspace(0, 1, 17)[:, None]
    arcs = [
        [a + along * (b - a) + 0.6 * along * (1 - along) * (b - a)[::-1] * (1, -1)]
        for a, b in zip(start[shown], end[shown])
    ]
    border = 0.04 * np.ptp(points, axis=0).max()
    frame = np.array([points.min(axis=0) - border, points.max(axis=0) + border])
    canvas = canvas_of([*arcs, [frame]], places.space)
    bands(canvas, trips[shown], trips.max(initial=0), f"{BLUE}90", tr("Up to {:,.0f} trips"))
    marks = np.column_stack((places.xy, np.nan_to_num(places.angle)))
    canvas.dots(marks[~faulty], 9, INK, tr("Sensor"))
    canvas.dots(marks[faulty], 9, VERMILION, tr("Faulty sensor"))
    canvas.labels(marks, 9, places.ids)
    note = tr(
        "The lines show the largest flows from a trip's first sensor to its last. Each bends to "
        "the right of its direction of travel."
    )
    return canvas.svg() + paragraph(note, "note") * bool(arcs)
