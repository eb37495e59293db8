"""Carry a link table's other columns over into the output `links`.

PathSight does not use columns such as a capacity or a number of lanes, but the user may need them
after an import. Their types are inferred from their text.
"""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from ...common.arrays import Ints
from ...network.links.import_columns import BANS, ZONES
from ...network.model import Network
from ...network.vendors import osm
from ...tables.columns import COLUMNS, matching
from ..output import Output

WHOLE = re.compile(r"0|-?[1-9]\d{0,17}")
REAL = re.compile(r"-?(0|[1-9]\d{0,14})(\.\d+)?([eE][+-]?\d\d?)?")
TAGS = ("maxspeed", "lanes", "ref")  # the OSM tags in GDAL's `other_tags` that become columns
# Columns that are dropped: when the output is read back, they would conflict with the new ones.
REPLACED = " ".join(COLUMNS[name].usual for name in ("direction_field", "geometry_field"))
REPLACED += " fid ogcfid time timeab timeba abtime batime"


def _typed(texts: list[str]) -> tuple[type, list[Any]]:
    """Return a column's type and cells. Text becomes a number only without loss: 007 stays."""
    values = set(texts) - {""}
    kind = next(
        (k for k, form in ((int, WHOLE), (float, REAL)) if all(map(form.fullmatch, values))), str
    )
    return kind if values else str, [text or None for text in texts]


def with_other_columns(output: Output, network: Network, links: Ints) -> Output:
    """Add the unused columns of the link table to `output`, whose rows are `links`.

    Where the input has a row for each direction and their values differ, a column becomes two:
    `NAME_ab` and `NAME_ba`.
    """
    table = network.table
    dropped = {*network.used_columns, *BANS, *ZONES, *matching(table.columns, REPLACED)}
    columns = {name: table.texts(name) for name in table.columns if name and name not in dropped}
    if matching(table.columns, "othertags"):
        columns |= {key: osm.tag(table, key) for key in TAGS if key not in columns}
    taken = {name.casefold() for name in output.fields}
    # A closed direction takes its values from the row of the opposite direction.
    rows = network.row.reshape(-1, 2)[links]
    ways = network.ways.reshape(-1, 2)[links]
    rows[:, 0], rows[:, 1] = np.where(ways[:, 0], *rows.T), np.where(ways[:, 1], *rows.T[::-1])
    for name, texts in columns.items():
        ab, ba = ([texts[row] for row in side] for side in rows.T.tolist())
        for title, cells in [(name, ab)] if ab == ba else [(f"{name}_ab", ab), (f"{name}_ba", ba)]:
            if title.casefold() not in taken:
                taken.add(title.casefold())
                output.add_undeclared(title, *_typed(cells))
    return output
