"""Find the street name of each link.

The name comes from the name column of the link table. Overture and osmnx store several names in one
cell, and the main one is taken from there.
"""

from __future__ import annotations

import re

from ...common.language import tr
from ...tables.columns import Reading
from ..model import Network
from ..vendors import osm

OVERTURE_NAME = re.compile(r"""["']primary["']: *(["'])(.*?)\1""")  # the primary name in a record
OSMNX_NAME = re.compile(r"""\[(["'])(.*?)\1""")  # the first name in the list for merged ways


def street_names(network: Network, reading: Reading) -> list[str]:
    """Return each link's street name, or "". An unnamed OpenStreetMap road gets its number."""
    table = network.table
    column = next(iter(reading.candidates(table, "name_field")), None)
    if column:
        table.understood.column(column, tr("street name"))
    texts = table.texts(column) if column else [""] * len(table)
    if osm.classes(table):
        texts = [
            text or number for text, number in zip(texts, osm.tag(table, "ref", tr("road number")))
        ]
    name_in = {
        text: match[2] if (match := OVERTURE_NAME.search(text) or OSMNX_NAME.match(text)) else text
        for text in set(texts)
    }
    return [name_in[texts[row]] for row in network.row[::2].tolist()]
