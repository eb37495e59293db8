"""Record where each camera or count was placed, and warn of the places that are in doubt.

The records go into the table's `Understood`. The report and the output `placements` show them.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats
from ...common.language import later, tr
from ...common.progress import some
from ...geometry.lines import middle
from ...tables.columns import SENSOR_NAMES, SITE_NAMES, Reading, first_filled
from ...tables.table import Table
from ...tables.understood import PLACES, Placement
from ..model import DIRECTIONS, Network
from .snapping import NearbyArc

# The reasons for which a row is left out.
TOO_FAR = later("no link is within {:g} m")
NO_POINT = later("it has no coordinates")
NO_LINK_THAT_WAY = later("no link nearby runs in its direction")
NAME_COLUMNS = f"{SENSOR_NAMES} {SITE_NAMES} countpointid deviceid id name"


class Place(NamedTuple):
    """Where one row was placed. Rows with the same link, point and direction share a `Place`."""

    index_of_row: int  # of the first of those rows
    point: Floats  # NaN if the row has none
    heading: str  # its direction as written
    arcs: list[int]
    near: list[NearbyArc]  # those of `arcs` that are near its point
    doubt: str = ""  # not yet translated


def _distinct(places: list[Place]) -> list[Place]:
    return list({place.index_of_row: place for place in places}.values())


def record(table: Table, places: list[Place], network: Network, reach: float) -> None:
    """Record a `Placement` for each direction of each place, and for each row that has none."""
    column = first_filled(table, NAME_COLUMNS, tr("id of a sensor or counter"))
    names = table.texts(column) if column else [""] * len(table)
    records = []
    for place in _distinct(places):
        located = np.isfinite(place.point).all()
        near = {one.arc: one for one in place.near}
        row = Placement(
            row=table.rows[place.index_of_row],
            name=names[place.index_of_row],
            heading=place.heading,
            doubt=tr(place.doubt, reach) if place.doubt else "",
            line=np.array([place.point] * 2) if located else None,
        )
        records += [] if place.arcs else [row]
        for arc in place.arcs:
            on_link = row._replace(
                link_id=network.ids.texts[arc >> 1], direction=DIRECTIONS[arc & 1]
            )
            if arc in near:
                one = near[arc]
                line = np.array([place.point, one.foot])
                on_link = on_link._replace(line=line, metres=one.distance, angle=one.heading)
            elif parts := network.arc_parts(arc):
                *centre, angle = middle(parts)
                line = np.array([place.point if located else centre, centre])
                on_link = on_link._replace(line=line, angle=angle)
            records.append(on_link)
    table.understood.placements = records
    table.understood.crs = network.space.crs
    if distances := [one.distance for place in _distinct(places) for one in place.near]:
        text = tr(
            "The points lie {:.0f} m from their links in the median, and {:.0f} m at most. The "
            "output placements shows each.",
            np.median(distances),
            max(distances),
        )
        table.understood.note(PLACES, text)


def warn_of_doubts(table: Table, places: list[Place], reach: float, reading: Reading) -> None:
    """Warn once for each reason for which rows were left out or are in doubt."""
    left_out: dict[str, list[int]] = {}
    for row, place in zip(table.rows, places):
        if not place.arcs:
            left_out.setdefault(place.doubt, []).append(row)
    for reason, rows in left_out.items():
        text = tr(
            "{:,} [point|points] did not snap, since {}: [row|rows] {}.",
            len(rows),
            tr(reason, reach),
            some(rows, 50),
        )
        reading.leave_out(table, text)
    in_doubt: dict[str, list[int]] = {}
    for place in _distinct(places):
        if place.arcs and place.doubt:
            in_doubt.setdefault(place.doubt, []).append(table.rows[place.index_of_row])
    for reason, rows in in_doubt.items():
        text = tr("Each of these rows is in doubt, since {}: {}.", tr(reason), some(rows, 50))
        table.understood.note(PLACES, text)
        reading.progress.warn(f"{table.source}: {text} {tr('Check the output placements.')}")
