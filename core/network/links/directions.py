"""Find out in which directions each link of a link table may be driven.

The sources are tried in this order: the columns of a known tool (Visum, pgRouting, Overture), a
direction or one-way column, OpenStreetMap tags, and last the option `link_direction`. A column that
looks like a direction but was not used gets a warning.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...common.arrays import Mask
from ...common.language import tr
from ...common.progress import some
from ...tables.columns import COLUMNS, Reading, first_filled, matching, normalise_name
from ...tables.ids import normalise_id
from ...tables.table import Table
from ...tables.understood import DIRECTIONS
from ..vendors import osm, overture, pgrouting, road_registers, visum
from .direction_codes import AB, BOTH, SIGNED, convention
from .import_columns import is_imported

# Column names that suggest a direction, in several languages.
DIRECTION_LIKE_NAME = re.compile(
    r"direc|direz|(?<![a-z])(?<!pre_)(?<!suf_)dir(?![a-z])|(traf|trav|flow|road|link)\w{0,4}dir|"
    r"(one|two|1|2).?way|bidir|richt(u|i)ng|einbahn|(?<![a-z])senso?(?![a-z])|sentido|kierun|方向|"
    r"单行|направ",
    re.I,
)
REVERSE_LIKE_NAME = re.compile(r"^(ba|r|rev|reverse)_|_(ba|rev|reverse|back|backward)$", re.I)
# OpenStreetMap's tags for one kind of vehicle or one direction, such as `oneway:bicycle`.
OSM_SUBTAG = re.compile(
    r"oneway[:_](mot|veh|bic|bus|psv)|(motor_?vehicle|motorcar|vehicle|access|maxspeed).backward",
    re.I,
)
INSPIRE_ROADS = "formofway"  # a column of European road centrelines, such as OS Open Roads
# A table has a row for each direction if over this share of its two-way rows have an opposite row.
OPPOSITE_ROW_SHARE = 0.8


class Directions(NamedTuple):
    """The directions of all rows of a link table, and where they come from."""

    ways: Mask  # per row: whether ab and ba are open
    how: str  # a clause for the log that names the source
    columns: Sequence[str] = ()  # the columns that were considered
    assumed: bool = False  # neither the data nor an option gave the directions


def read_directions(
    table: Table, ends: Sequence[list[str]], has_geometry: bool, setting: str, reading: Reading
) -> Directions:
    """Return the directions of each row.

    `ends` holds the column of from nodes and the column of to nodes, or is empty if the table has
    neither. `setting` is the option `link_direction`.
    """
    directions = _by_vendor(table, reading) or _by_column(table, ends, reading) or _by_tags(table)
    if directions is None:
        table.understood.options.add("link_direction")
        only_lines = has_geometry and not ends
        streets = only_lines or bool(
            matching(table.columns, f"{road_registers.NWB_NODE} {INSPIRE_ROADS}")
        )
        two_way = setting == "two-way" or (setting == "auto" and streets)
        how = tr("they are assumed, because no column gives them; see --link-direction")
        how = how if setting == "auto" else tr("they are set by the option --link-direction")
        directions = Directions(
            ways=np.array([BOTH if two_way else AB] * len(table)),
            how=how,
            columns=(),
            assumed=setting == "auto",
        )
    if not is_imported(table) and not matching(table.columns, visum.SYSTEMS):
        _warn_of_unused_columns(table, directions, reading)
        if "direction_field" not in reading.named and osm.classes(table):
            directions = _with_rules_for_cars(table, directions, ends, reading)
    return directions


def _by_vendor(table: Table, reading: Reading) -> Directions | None:
    """Read the directions as Visum, pgRouting or Overture state them, if the table is theirs."""
    if "direction_field" in reading.named or is_imported(table):
        return None
    if (names := visum.system_columns(table)) or visum.has_reverse_columns(table):
        how = tr("they follow Visum's rows and columns for each direction")
        for name in names:
            table.understood.column(name, tr("allowed modes (empty closes the direction)"))
        return Directions(np.array(visum.ways(table)), how, names)
    if (costs := pgrouting.costs(table, reading.decimal)) is not None:
        names = pgrouting.cost_columns(table)
        how = tr("a negative cost in {} closes a direction", some(names))
        return Directions(~np.isnan(costs), how, [*names, *matching(table.columns, "oneway")])
    if (ways := overture.ways(table)) is not None:
        return Directions(ways, tr("they follow Overture's access restrictions"))
    return None


def _by_column(table: Table, ends: Sequence[list[str]], reading: Reading) -> Directions | None:
    """Read the directions from the first direction column whose codes are all known.

    An unknown code is an error if the user named the column, or if that code is rare in it.
    Otherwise the column is skipped with a warning.
    """
    named = "direction_field" in reading.named
    # An empty column `oneway` is used too: it says that no link is one-way.
    names = reading.candidates(table, "direction_field") or matching(table.columns, "oneway")
    for name in names:
        words = [normalise_id(text) for text in table.texts(name)]
        if normalise_name(name) == "oneway":  # osmnx lists the flags of merged ways
            words = [
                word if word[:1] != "[" else min(osm.values(word), default="") for word in words
            ]
        codes, if_empty = convention(normalise_name(name), set(words))
        unknown = next((row for row, word in enumerate(words) if word and word not in codes), None)
        if unknown is None:
            ways = np.array([codes.get(word, if_empty) for word in words])
            if normalise_name(name) == "oneway":
                ways[osm.implied_one_way(table) & (np.array(words) == "")] = AB
                if not named and _has_row_per_direction(ways, ends):
                    reading.use(table, "direction_field", name)
                    how = tr("each row is one direction, since two-way streets have two rows")
                    return Directions(np.array([AB] * len(table)), how, names)
            reading.use(table, "direction_field", name)
            return Directions(
                ways, tr("they follow the column {!r}", name), names[: names.index(name) + 1]
            )
        cause = tr(
            "{} in the column {!r} is not a direction such as 1 or ab, -1 or ba, 0 or both.",
            table.quote(table.columns[name][unknown]),
            name,
        )
        if named or words.count(words[unknown]) < sum(word in codes for word in words) / 10:
            raise table.error(unknown, cause)
        reading.progress.note(f"{table.error(unknown, cause)} {tr('The column is ignored.')}")
    return None


def _has_row_per_direction(ways: Mask, ends: Sequence[list[str]]) -> bool:
    """Return whether two-way streets have two rows, one per direction, both marked two-way."""
    pairs = {
        pair
        for pair, both in zip(zip(*ends), ways[:, 0] & ways[:, 1])
        if both and len(set(pair)) > 1
    }
    return sum(pair[::-1] in pairs for pair in pairs) > OPPOSITE_ROW_SHARE * len(pairs)


def _by_tags(table: Table) -> Directions | None:
    """Read the directions from the OpenStreetMap tags in GDAL's column `other_tags`."""
    if not first_filled(table, "othertags"):
        return None
    tags = zip(osm.tag(table, "oneway", tr("one-way rule")), osm.implied_one_way(table).tolist())
    ways = [SIGNED.get(word, BOTH) if word or not implied else AB for word, implied in tags]
    return Directions(np.array(ways), tr("they follow OpenStreetMap's tags"))


def _with_rules_for_cars(
    table: Table, directions: Directions, ends: Sequence[list[str]], reading: Reading
) -> Directions:
    """Apply OpenStreetMap's tags such as `oneway:motor_vehicle`, which override `oneway`.

    If a street has a row for each direction, a rule can only close one of these rows. That needs
    osmnx's column `reversed`, which says which row is which.
    """
    ways = directions.ways.copy()
    if directions.assumed and not ends:  # QuickOSM has no column `oneway` if no way has that tag.
        ways[osm.implied_one_way(table)] = AB
    rules, against = osm.car_one_way(table), osm.against_way(table)
    pairs = list(zip(*ends)) if ends and not ways.all(axis=1).any() else []
    drawn = set(pairs)
    is_oriented = bool(first_filled(table, "reversed"))
    one_sided = [
        any(tags)
        for tags in zip(*(osm.tag(table, f"{k}:{side}") for k in osm.ACCESS for side in osm.SIDES))
    ]
    unclear = []
    for row in (row for row, rule in enumerate(rules) if rule or one_sided[row]):
        rule = {SIGNED.get(word) for word in osm.values(rules[row])}
        has_opposite_row = bool(pairs) and pairs[row][::-1] in drawn
        if rule == {BOTH} and not one_sided[row]:
            ways[row] = ways[row] if has_opposite_row else BOTH
        elif against[row] is None or len(rule) > 1 or (has_opposite_row and not is_oriented):
            unclear.append(table.rows[row])
        elif way := next(iter(rule), None):
            forward, backward = way[::-1] if against[row] else way
            ways[row] = forward, backward and not has_opposite_row
    if unclear:
        text = tr(
            "{}: these rows have a rule for cars in one direction, but do not show which direction "
            "that is, so check them: rows {}.",
            table.source,
            some(unclear),
        )
        reading.progress.warn(text)
    if any(rules):
        text = tr("Tags such as oneway:motor_vehicle override the tag oneway.")
        table.understood.note(DIRECTIONS, text)
    return directions._replace(ways=ways)


def _warn_of_unused_columns(table: Table, directions: Directions, reading: Reading) -> None:
    """Warn of the columns that look like directions, unless they agree with those taken."""
    usual = matching(table.columns, COLUMNS["direction_field"].usual)

    def differs(name: str) -> bool:
        words = [normalise_id(text) for text in table.texts(name)]
        codes, if_empty = convention(normalise_name(name), set(words))
        stated = [codes.get(word) if word else if_empty for word in words]
        return stated != list(map(tuple, directions.ways.tolist()))

    unused = [
        name
        for name in table.columns
        if name not in directions.columns
        and not (directions.columns and matching([name], "dirflag"))  # It orients the geometry.
        and not OSM_SUBTAG.match(name)
        and not (directions.assumed and name in usual)  # `_by_column` has warned of it
        and (
            name in usual
            or DIRECTION_LIKE_NAME.search(name)
            or (directions.assumed and REVERSE_LIKE_NAME.search(name))
        )
        and table.filled(name)
        and differs(name)
    ]
    if unused:
        text = tr(
            "{}: these columns look like directions, but are not used: {}. If one has codes such "
            "as 1, -1 and 0, you can choose it with the option 'Direction or one-way flag' "
            "(--direction-field).",
            table.source,
            some(unused),
        )
        reading.progress.note(text)
