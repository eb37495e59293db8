"""The cost of driving each arc."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..common.arrays import Array
from ..common.language import tr
from ..network.attributes import arc_numbers
from ..network.model import Network
from ..tables.columns import Reading, first_filled


def routing_costs(network: Network, by_length: bool, reading: Reading) -> Array:
    """Take a time column, or else the true length, or else a length column, or else 1 a link."""
    table, tell = network.table, reading.progress
    if not by_length and (found := arc_numbers(network, "time_field", reading)):
        name, cost = found
        gaps = np.flatnonzero(np.isnan(cost) & network.open)
        if not len(gaps) and cost[network.open].any():
            return cost
        index = int(network.row[gaps[0]]) if len(gaps) else None
        problem = table.error(index, tr("the column {!r} has no cost.", name))
        if "time_field" in reading.named:
            raise problem
        tell.warn(f"{problem} {tr('Paths follow the length instead.')}")
    drawn = all(network.parts)
    length = first_filled(table, "length distance lengthm len dist")
    if length and not (drawn and (network.space.crs or by_length)):
        found = arc_numbers(network, "time_field", replace(reading, named={"time_field": length}))
        if found and not np.isnan(found[1][network.open]).any():
            return found[1]
    if drawn:
        unit = (
            tr("on the ground") if network.space.crs else tr("in map units, since there is no CRS")
        )
        tell.info(tr("{}: paths follow the length {}", table.source, unit))
        return network.lengths().repeat(2)
    tell.warn(
        tr("{}: with no time, length or geometry for every link, each counts 1.", table.source)
    )
    return np.ones(network.n_arcs)
