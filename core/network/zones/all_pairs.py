"""Make up a demand between all pairs of zones, for a planner who has no OD table.

The trips of a pair are proportional to the product of the weights of its two zones. A weight, such
as the population, comes from the zone layer and is 1 by default. Only the proportions of this
demand have a meaning.
"""

from __future__ import annotations

import numpy as np

from ...common.language import tr
from ...common.limits import require_within
from ...tables.columns import Reading
from ...tables.ids import id_texts
from ...tables.numbers import numbers
from ...tables.table import Table
from ..model import ZoneConnectors
from .od_table import OdCells

MEAN_TRIPS_PER_PAIR = 100.0  # the demand is scaled to this mean


def _weights(zones: Table | None, reading: Reading) -> dict[str, float]:
    name = None if zones is None else reading.find(zones, "zone_weight_field")
    if zones is None or name is None:
        return {}
    ids = id_texts(zones, reading.candidates(zones, "zone_field")[0])
    return dict(zip(ids, numbers(zones, name, reading.decimal).tolist()))


def all_pairs(
    zone_connectors: dict[str, ZoneConnectors], zones: Table | None, links: Table, reading: Reading
) -> OdCells:
    """Return the demand from every zone where trips can start to every other where they can end."""
    table = links if zones is None else zones
    if zones is None and "zone_weight_field" in reading.named:
        raise table.error(
            None, tr("zone weights need a zone layer. Give one, or choose no weight column.")
        )
    require_within(table.source, "cells", len(zone_connectors) * (len(zone_connectors) - 1))
    given = _weights(zones, reading)
    names = list(zone_connectors)
    ends = zone_connectors.values()
    weight = np.array([given.get(zone, 1.0) for zone in names])
    leaving = weight * [bool(zone.starts or zone.first) for zone in ends]
    arriving = weight * [bool(zone.stops or zone.last) for zone in ends]
    matrix = np.outer(leaving, arriving)
    np.fill_diagonal(matrix, 0)
    origin, dest = np.nonzero(matrix)
    if not len(origin):
        raise table.error(
            None, tr("planning between all zones needs two or more zones with weights above 0.")
        )
    trips = matrix[origin, dest]
    text = tr(
        "The demand is made up: {:,.0f} trips on average for each of {:,} pairs of {:,} zones. "
        "Flows and forecasts therefore show only proportions, not real volumes.",
        MEAN_TRIPS_PER_PAIR,
        len(trips),
        len(zone_connectors),
    )
    reading.progress.warn(text)
    trips = trips * MEAN_TRIPS_PER_PAIR / trips.mean()
    return OdCells(
        table=table,
        zones=names,
        origin=origin,
        dest=dest,
        trips=trips,
        rows=np.zeros(len(trips), np.int32),
    )
