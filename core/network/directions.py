"""Which ways a link may be driven. Each tool has its own column for that, and its own codes."""

from __future__ import annotations

import re

import numpy as np

from ..common.arrays import Array
from ..common.language import tr
from ..tables.columns import Reading, first_filled, squash
from ..tables.ids import loose
from ..tables.table import Table

AB, BA, BOTH = (True, False), (False, True), (True, True)
Codes = dict[str, tuple[bool, bool]]


def _codes(ab: str, ba: str, both: str) -> Codes:
    return {
        word: way for way, words in ((AB, ab), (BA, ba), (BOTH, both)) for word in words.split()
    }


SIGNED = _codes(
    "1 ab ft forward yes y true oneway one-way",
    "-1 ba tf backward reverse",
    "0 2 both no n false twoway two-way reversible alternating",
)
LETTERS = _codes("f", "t", "b")  # Geofabrik's and HERE's: from, to, both
TWO_WAY = _codes("0 no n false f", "", "1 yes y true t")
GMNS_FLAG = _codes("1 -1", "", "0")  # -1 turns the geometry round, not the traffic
OSM_TAG = re.compile(r'"oneway"=>"([^"]*)"')


def read_directions(table: Table, reading: Reading) -> Array | None:
    """Return for each row whether ab and ba are open, or None if no column says so."""
    for name in reading.candidates(table, "direction_field"):
        named = "direction_field" in reading.named
        if not named and {"u", "v", "key"} <= set(table.columns):
            return None  # OSMnx has a row for each direction, and marks both as two-way
        words = [loose(text) for text in table.texts(name)]
        codes, unset = _convention(squash(name), set(words))
        unknown = next((at for at, word in enumerate(words) if word and word not in codes), None)
        if unknown is None:
            reading.use(table, "direction_field", name)
            return np.array([codes.get(word, unset) for word in words])
        cause = tr(
            "{} in the column {!r} is not a direction such as 1 or ab, -1 or ba, 0 or both.",
            table.quote(table.columns[name][unknown]),
            name,
        )
        if named or words.count(words[unknown]) < sum(word in codes for word in words) / 10:
            raise table.error(unknown, cause)
        reading.progress.warn(f"{table.error(unknown, cause)} {tr('The column is ignored.')}")
    if osm := first_filled(table, "othertags"):  # GDAL keeps OpenStreetMap's tags in one column
        return np.array([_osm_way(tags) for tags in table.texts(osm)])
    return None


def _convention(name: str, words: set[str]) -> tuple[Codes, tuple[bool, bool]]:
    """Return a column's codes, and the meaning of an empty cell."""
    if name in ("twoway", "bidirectional"):
        return TWO_WAY, AB
    if name == "dirflag":
        return GMNS_FLAG, AB
    if name == "directed":
        return {**SIGNED, "t": AB, "f": BOTH}, AB
    return (LETTERS if "b" in words or words <= {"f", ""} else SIGNED), BOTH


def _osm_way(tags: str) -> tuple[bool, bool]:
    if found := OSM_TAG.search(tags):
        return SIGNED.get(found[1], BOTH)
    return AB if '"junction"=>"roundabout"' in tags else BOTH


def read_ways(table: Table) -> list[tuple[bool, bool] | None]:
    """Read the `direction` of sensors or reads; None where a row names no single direction."""
    name = first_filled(table, "direction dir")
    if name is None:
        return [None] * len(table)
    texts = table.texts(name)
    ways = {}
    for text in dict.fromkeys(texts):
        way = SIGNED.get(loose(text)) if text else BOTH
        if way is None:
            cause = tr("{} in the column {!r} is not ab, ba or both.", table.quote(text), name)
            raise table.error(texts.index(text), cause)
        ways[text] = None if way == BOTH else way
    return [ways[text] for text in texts]
