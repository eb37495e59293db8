"""Describe a road for the contractor who puts a camera on it: its lanes and its speed limit.

Both are text, since data often says more than a number, or leaves a unit unstated.
"""

from __future__ import annotations

import re

from ..common.arrays import Ints
from ..common.language import tr
from ..network.links.attributes import column_pairs
from ..network.model import DIRECTIONS, Network
from ..network.sites.poles import opposite_arcs
from ..network.vendors import osm, overture, visum
from ..tables.columns import Reading, matching
from ..tables.ids import id_texts
from ..tables.times import is_number
from .speeds import speed_columns

LANES = "lanes numlanes nlanes numberoflanes lanecount permlanes anzfahrstreifen fahrstreifen"
LIMITS = "limit maxspeed posted postspeed speedlim vmax"  # parts of the name of a speed limit


def _cells(network: Network, columns: list[str], arcs: Ints) -> list[str]:
    """Return each arc's cell of one column, or of a column for each direction. 0 is left out."""
    table = network.table
    if len(columns) == 1:
        columns = [columns[0], visum.reverse_of(table, columns[0]) or columns[0]]
    texts = [id_texts(table, name) for name in columns]
    cells = (texts[arc & 1][network.row[arc]] for arc in arcs.tolist())
    return ["" if cell == "0" else cell for cell in cells]


def _values(cell: str) -> list[str]:
    """Split a tag into its values. It has several where ways were merged into one link."""
    return [part.strip() for part in re.findall(r"[^,;'\"\[\]]+", cell) if part.strip()]


def _directed_tag(network: Network, key: str, arcs: Ints) -> list[str]:
    """Return the value that OpenStreetMap gives for each arc's own direction, if any."""
    table = network.table
    sides = [osm.tag(table, f"{key}:{side}") for side in osm.SIDES]
    against = osm.against_way(table)
    rows = network.row[arcs].tolist()
    return [
        "" if against[row] is None else sides[(arc & 1) ^ bool(against[row])][row]
        for arc, row in zip(arcs.tolist(), rows)
    ]


def lanes(network: Network, arcs: Ints) -> list[str]:
    """Return the lanes of some arcs, or empty text where the links do not give them."""
    table = network.table
    if osm.classes(table) and any(totals := osm.tag(table, "lanes")):
        is_two_way = (opposite_arcs(network)[arcs] != arcs).tolist()
        whole = (" / ".join(_values(totals[row])) for row in network.row[arcs].tolist())
        return [
            directed
            or (tr("{} in both directions together", total) if total and two_way else total)
            for directed, total, two_way in zip(
                _directed_tag(network, "lanes", arcs), whole, is_two_way
            )
        ]
    columns = {name: [name] for name in table.columns if table.filled(name)}
    columns |= {
        stem: [pair[way] for way in DIRECTIONS] for stem, pair in column_pairs(network).items()
    }
    found = matching(columns, LANES)
    return _cells(network, columns[found[0]], arcs) if found else [""] * len(arcs)


def _with_unit(cell: str, unit: str | None) -> str:
    return f"{float(cell.replace(',', '.')):.4g} {unit}" if unit and is_number(cell) else cell


def speed_limits(network: Network, arcs: Ints, reading: Reading) -> list[str]:
    """Return the speed limits of some arcs. Without any, another speed is given and called so."""
    table = network.table
    both = (
        [a or b for a, b in zip(osm.tag(table, "maxspeed"), overture.limits(table))]
        if osm.classes(table)
        else []
    )
    if any(both):
        cells = (
            directed or both[row]
            for directed, row in zip(
                _directed_tag(network, "maxspeed", arcs), network.row[arcs].tolist()
            )
        )
        return [" / ".join(_with_unit(part, "km/h") for part in _values(cell)) for cell in cells]
    found = speed_columns(network, reading)
    limits = [
        speed for speed in found if any(part in speed.name.casefold() for part in LIMITS.split())
    ]
    if not found:
        return [""] * len(arcs)
    name, columns, unit = (limits or found)[0]
    texts = [_with_unit(cell, unit) for cell in _cells(network, columns, arcs)]
    return (
        texts
        if limits
        else [text and tr("not given, but {!r} is {}", name, text) for text in texts]
    )
