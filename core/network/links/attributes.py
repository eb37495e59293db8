"""Read a column of the link table, such as a time or a cost, as one value for each arc.

An arc is one direction of a link. A single column gives both directions the same value. A pair of
columns such as `time_ab` and `time_ba` counts as one column, `time`, with a value for each
direction. So does a pair such as Visum's `TIME` and `R_TIME`.
"""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from ...common.arrays import Floats, Mask
from ...common.language import tr
from ...tables.columns import Reading
from ...tables.numbers import flags
from ...tables.units import measures
from ..model import Network
from ..vendors import visum

# The marks of the two directions. FT is from-to, as in ArcGIS.
MARKS = {
    "ab": "ab",
    "ba": "ba",
    "ft": "ab",
    "tf": "ba",
    "fwd": "ab",
    "bwd": "ba",
    "hin": "ab",
    "rueck": "ba",
}
DIRECTED_NAME = re.compile(r"({0})[_ ](.+)|(.+)[_ ]({0})".format("|".join(MARKS)), re.I)


def column_pairs(network: Network) -> dict[str, dict[str, str]]:
    """Map each stem, such as `time`, to its columns for `ab` and `ba`."""
    pairs: dict[str, dict[str, str]] = {}
    for name in network.table.columns:
        if match := DIRECTED_NAME.fullmatch(name):
            pairs.setdefault(match[2] or match[3], {})[MARKS[(match[1] or match[4]).lower()]] = name
    return {stem: pair for stem, pair in pairs.items() if len(pair) == 2}


def arc_numbers(network: Network, option: str, reading: Reading) -> tuple[str, Floats] | None:
    """Return the name of the option's column and its value for each arc, or None without one.

    An empty cell gives NaN.
    """
    table = network.table
    pairs = column_pairs(network)
    stems = {stem: table.columns[pair["ab"]] for stem, pair in pairs.items()}
    name = reading.find(replace(table, columns={**stems, **table.columns}), option)
    if name is None:
        return None
    pair = next((pair for pair in pairs.values() if name in pair.values()), None)
    if name not in table.columns:
        pair = pairs[name]
    for column in pair.values() if pair else []:
        table.understood.column(column, table.understood.meanings[name])
    if name not in table.columns:
        del table.understood.meanings[name]
        choice = table.understood.choices.pop(name)
        table.understood.choices |= dict.fromkeys(pairs[name].values(), choice)
    return name, arc_measures(network, [pair["ab"], pair["ba"]] if pair else [name], reading)


def arc_measures(
    network: Network, names: list[str], reading: Reading, unit: float = 1.0, signed: bool = False
) -> Floats:
    """Return a value for each arc, from one column or from a column for each direction.

    A number that is written without a unit is multiplied by `unit`. With `signed`, a negative
    number is no error.
    """
    table = network.table
    if len(names) == 1 and (reverse := visum.reverse_of(table, names[0])):
        table.understood.column(reverse, tr("{} for the opposite direction", names[0]))
        names = [*names, reverse]
    values = np.array([measures(table, name, reading.decimal, unit, signed) for name in names])
    return values[np.arange(network.n_arcs) % len(names), network.row]


def arc_flags(network: Network, option: str, reading: Reading) -> Mask:
    """Return the option's yes-or-no column for each arc. Without a column, all are false."""
    name = reading.find(network.table, option)
    return flags(network.table, name)[network.row] if name else np.zeros(network.n_arcs, bool)
