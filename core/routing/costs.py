"""Find the routing cost of each arc (one direction of a link).

The cost is the travel time if the link table gives one or it can be computed from speeds. Otherwise
it is the length, and without lengths every link costs 1. The log says which was used.
"""

from __future__ import annotations

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats, Ints
from ..common.language import tr
from ..common.progress import Progress, some
from ..network.links.attributes import arc_numbers
from ..network.model import Network
from ..network.vendors import pgrouting
from ..tables.columns import Reading
from ..tables.times import is_number
from ..tables.understood import UNITS, Understood
from ..tables.units import UNITS as UNIT_SIZES
from ..tables.units import unit_named, with_unit
from .speeds import times_from_speeds

# The names of columns that hold a time, such as Visum's TCUR_PRTSYS(C) or Emme's timau.
TIME_LIKE_NAME = re.compile(r"tim[ea]|zeit|tijd|temps|tiempo|durat|fftt|^(t0|tcur|takt|tt)", re.I)
SPEED_LIKE_NAME = re.compile(
    r"minut|(^|_)(min|sec)s?$|spe+d|spd|kph|kmh|mph|veloc|vitess|geschw|snelh|tempo", re.I
)


class Costs(NamedTuple):
    """The routing cost of each arc."""

    of_arc: Floats
    # The cost of one unit of a zone connector's time. It is 0 if the costs are not times.
    per_connector_time: float


def _stated_times(network: Network, reading: Reading) -> tuple[str, Floats] | None:
    """Return the name and the values of a column of times or costs, or None without one."""
    table = network.table
    if time_column := arc_numbers(network, "time_field", reading):
        return time_column
    if (costs := pgrouting.costs(table, reading.decimal)) is None:
        return None
    name = pgrouting.cost_columns(table)[0]
    text = tr("{}: the routing cost is the column {!r} and its reverse", table.source, name)
    reading.progress.info(text)
    return name, costs[network.row, np.arange(network.n_arcs) % 2]


def _gaps(network: Network, cost: Floats) -> Ints:
    """Return the arcs that cars may use and that have no cost."""
    return np.flatnonzero(np.isnan(cost) & network.open & (network.access_level == 0).repeat(2))


def _is_complete(network: Network, cost: Floats) -> bool:
    return not len(_gaps(network, cost)) and bool(np.nan_to_num(cost[network.open]).any())


def link_times(network: Network, reading: Reading) -> tuple[str, Floats] | None:
    """Return the name of the source column and each arc's travel time, or None without one.

    A time column is used in its own unit. If there is none, or it has gaps and the user did not
    name it, the times are computed from speeds, in seconds.
    """
    table = network.table
    stated = _stated_times(network, reading)
    if stated and ("time_field" in reading.named or _is_complete(network, stated[1])):
        text = tr("Times or costs are those of the column {!r}, in its own unit.", stated[0])
        table.understood.note(UNITS, text)
        return stated
    computed = times_from_speeds(network, reading)
    if stated and computed:
        text = tr("The column {!r} lacks times, so all times are computed from speeds.", stated[0])
        table.understood.note(UNITS, text)
        reading.progress.note(f"{table.source}: {text}")
    return computed or stated


def _per_connector_time(network: Network, name: str, cost: Floats, reading: Reading) -> float:
    """Return how many units of the cost column `name` make one unit of a connector's time.

    Connector times are in the unit of the network's own times. A column that the user names may
    hold times in another unit, or a cost that is no time at all.
    """
    if "time_field" not in reading.named:
        return 1.0
    table = network.table
    cells = table.texts(name)[:100] if name in table.columns else []
    if any(re.search(r"\d ?(s|min|h)$", cell) and with_unit(cell) is not None for cell in cells):
        return 1.0
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))
    if unit := next(filter(None, (unit_named(word, "time") for word in words[::-1])), None):
        return 1 / UNIT_SIZES[unit]
    if not TIME_LIKE_NAME.search(name):
        return 0.0
    # The unit is the one that brings the column closest to the network's own times. A copy of the
    # table keeps this comparison out of the report.
    unrecorded = replace(network, table=replace(table, understood=Understood()))
    own = link_times(unrecorded, replace(reading, named={}, progress=Progress()))
    both = np.nan_to_num(cost * own[1]) > 0 if own else np.zeros(1, bool)
    if not own or not both.any():
        return 1.0
    ratio = np.median(cost[both] / own[1][both])
    return min((60.0, 1.0, 1 / 60, 1 / 3600), key=lambda factor: abs(np.log(ratio / factor)))


def _lengths(network: Network, by_length: bool, reading: Reading) -> tuple[str, Floats] | None:
    """Return words for the log that name the source, and each arc's length; or None.

    The geometry is measured if the CRS is known, if `by_length` is set, or if lines were cut into
    pieces. Otherwise a complete length column is preferred to the geometry in map units.
    """
    all_drawn = all(network.parts)
    name = next(iter(reading.candidates(network.table, "length_field")), None)
    lines_were_cut = len(network.ids) > len(network.table)  # a length column is for whole lines
    if name and not (all_drawn and (network.space.crs or by_length or lines_were_cut)):
        quietly = replace(reading, named={"time_field": name}, progress=Progress())
        network.table.understood.column(name, tr("length"))
        column = arc_numbers(network, "time_field", quietly)
        if column and not np.isnan(column[1][network.open]).any():
            return tr("in the column {!r}", name), column[1]
    if not all_drawn:
        return None
    unit = tr("on the ground") if network.space.crs else tr("in map units, since there is no CRS")
    return unit, network.lengths().repeat(2)


def _warn_of_unused_times(network: Network, reading: Reading) -> None:
    """Name the columns of numbers that look like times or speeds, and that were not taken."""
    table = network.table
    unused = [
        name
        for name in table.columns
        if name not in table.understood.meanings
        and (TIME_LIKE_NAME.search(name) or SPEED_LIKE_NAME.search(name))
        and not re.search("stamp|date|updat|creat", name, re.I)
        and (cells := list(filter(None, table.texts(name))))
        and 2 * sum(is_number(cell) and bool(cell.strip("0.,")) for cell in cells) > len(table)
    ]
    if unused:
        text = tr(
            "{}: these columns look like times or speeds, but are not used: {}. To route by one, "
            "name it with --time-field or --speed-field.",
            table.source,
            some(unused),
        )
        reading.progress.note(text)


def routing_costs(network: Network, by_length: bool, reading: Reading) -> Costs:
    """Return the travel times, or else the lengths, or else 1 for each link.

    `by_length` skips the times. Missing times are an error if the user named the time column.
    """
    table = network.table
    progress = reading.progress
    if not by_length and (times := link_times(network, reading)):
        name, cost = times
        if _is_complete(network, cost):
            # A closed link that a listed path uses may have no time. It gets the largest one.
            filled = np.nan_to_num(cost, nan=np.nanmax(cost))
            return Costs(filled, _per_connector_time(network, name, cost, reading))
        gaps = _gaps(network, cost)
        index = int(network.row[gaps[0]]) if len(gaps) else None
        problem = table.error(index, tr("the column {!r} has no cost.", name))
        if "time_field" in reading.named:
            raise problem
        progress.note(f"{problem} {tr('Paths follow the length instead.')}")
    if not by_length:
        _warn_of_unused_times(network, reading)
    if lengths := _lengths(network, by_length, reading):
        progress.info(tr("{}: paths follow the length {}", table.source, lengths[0]))
        table.understood.note(UNITS, tr("Paths follow the length {}.", lengths[0]))
        return Costs(lengths[1], 0.0)
    progress.warn(
        tr(
            "{}: not every link has a time, a length or a geometry, so each link gets the cost 1. "
            "The shortest path is then the one with the fewest links.",
            table.source,
        )
    )
    table.understood.note(UNITS, tr("It has no times or lengths, so each link costs 1."))
    return Costs(np.ones(network.n_arcs), 0.0)
