"""Find the columns of a path table, and collect the id, zones, flow and sequences of each path.

A table has either one row for each path, or one row for each step (link or node) of a path. Both
forms become `PathRows`, in which the sequences are still text. `arc_sequences.py` turns them into
arcs.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...common.arrays import Floats
from ...common.language import tr
from ...common.limits import require_within
from ...geometry.shape import LINE
from ...tables.columns import COLUMNS, MissingColumns, Reading, first_filled, matching
from ...tables.ids import id_texts
from ...tables.numbers import numbers
from ...tables.sequences import Splitter
from ...tables.table import Table
from ...tables.understood import FORM
from ..row_geometry import row_shapes
from ..vendors import arcgis, pgrouting
from .arc_sequences import SequenceParser

LOOKS_LIKE_SEQUENCE = re.compile(r"\d\W+\d|[,;|>]")  # several ids, and not the name of a path


@dataclass
class PathRows:
    """The cells of a path table, with one entry per path. A missing column gives empty texts."""

    table: Table
    ids: list[str]
    origins: list[str]
    dests: list[str]
    flow: Floats | None
    links: list[str]
    nodes: list[str]
    members: list[list[int]] = field(default_factory=list)  # each path's rows, if it has several
    links_or_nodes_column: str | None = None  # the link column, if its name suits nodes as well

    def take(self, paths: list[int]) -> PathRows:
        """Return only these paths."""

        def selected(values: list[Any]) -> list[Any]:
            return [values[path] for path in paths]

        lists = (self.ids, self.origins, self.dests, self.links, self.nodes)
        ids, origins, dests, links, nodes = map(selected, lists)
        flow = None if self.flow is None else self.flow[paths]
        table, members = (
            (self.table, selected(self.members)) if self.members else (self.table.take(paths), [])
        )
        return PathRows(
            table, ids, origins, dests, flow, links, nodes, members, self.links_or_nodes_column
        )

    def row(self, path: int, step: int = 0) -> int:
        """Return the index of the table row that holds a path, or this step of it."""
        return self.members[path][min(step, len(self.members[path]) - 1)] if self.members else path


def only_lines(table: Table, reading: Reading) -> bool:
    """Return whether the paths are given only as lines, with no links or nodes listed."""
    ids = reading.candidates(table, "path_id_field")
    names = [
        column
        for option in ("links_field", "nodes_field")
        for column in reading.candidates(table, option)
    ]
    listed = any(
        name not in ids or any(map(LOOKS_LIKE_SEQUENCE.search, table.texts(name))) for name in names
    )
    if (
        listed
        or "links_field" in reading.named
        or first_filled(table, "sourceoid")
        or _link_ends(table)
    ):
        return False
    return any(shape and shape.kind == LINE for shape in row_shapes(table) or [])


def read_path_rows(table: Table, parser: SequenceParser, reading: Reading) -> PathRows:
    """Find the columns of a path table, and return one entry for each path."""
    by_link, by_node = parser.by_link, parser.by_node
    table = pgrouting.without_last_steps(arcgis.with_directions(table, reading))
    id_columns = reading.candidates(table, "path_id_field")
    link_column = _link_column(table, id_columns, by_link, reading)
    node_column = reading.find(table, "nodes_field")
    if not (link_column or node_column or (id_columns and _link_ends(table))):
        raise MissingColumns(table, "links_field")
    id_columns = [name for name in id_columns if name != link_column]
    blank = [""] * len(table)
    zones = [reading.find(table, option) for option in ("origin_field", "dest_field")]
    origins, dests = (id_texts(table, name) if name else blank for name in zones)
    links, nodes = (table.texts(name) if name else blank for name in (link_column, node_column))
    flow_column = reading.find(table, "flow_field")
    if flow_column and not table.filled(flow_column):
        text = tr(
            "{}: the column {!r} is empty, so the paths have no flows.", table.source, flow_column
        )
        reading.progress.warn(text)
        flow_column = None

    cells, splitter = (links, by_link) if link_column else (nodes, by_node)
    if id_columns and all(len(splitter.split(cell)) <= 1 for cell in cells):
        ids = id_texts(table, id_columns[0], tr("path id"))
        if len(set(zip(ids, origins, dests))) < len(table) or _link_ends(table):
            reading.use(table, "path_id_field", id_columns[0])
            flow = numbers(table, flow_column, reading.decimal, np.nan) if flow_column else None
            rows = PathRows(table, ids, origins, dests, flow, links, nodes)
            return _join_steps(rows, by_link, by_node, reading)
    require_within(table.source, "paths", len(table))
    flow = numbers(table, flow_column, reading.decimal) if flow_column else None
    rows = PathRows(
        table, _path_ids(table, id_columns, reading), origins, dests, flow, links, nodes
    )
    unclear_name = matching([link_column or ""], "route path") and not node_column
    return (
        replace(rows, links_or_nodes_column=link_column)
        if unclear_name and "links_field" not in reading.named
        else rows
    )


def _link_column(
    table: Table, id_columns: list[str], splitter: Splitter, reading: Reading
) -> str | None:
    """Return the column of link sequences, if there is one.

    A column named `path` or `route` can hold either path ids or sequences, so its cells decide.
    """
    if "nodes_field" in reading.named and "links_field" not in reading.named:
        return None
    names = reading.candidates(table, "links_field")
    likely = [
        name
        for name in names
        if name not in id_columns or any(len(splitter.split(c)) > 1 for c in table.texts(name))
    ]
    if not likely and ("links_field" in reading.named or len(names) > 1):
        likely = names[:1]
    return reading.use(table, "links_field", likely[0]) if likely else None


def _path_ids(table: Table, columns: list[str], reading: Reading) -> list[str]:
    """Return the ids in the user's column or the first with distinct ids, or else 1, 2, ..."""
    for name in columns:
        texts = id_texts(table, name)
        if "path_id_field" in reading.named or ("" not in texts and len(set(texts)) == len(texts)):
            reading.use(table, "path_id_field", name)
            return texts
    report = reading.progress.warn if columns else reading.progress.info
    report(
        tr(
            "{}: no column has a distinct id for each path, so they are numbered 1, 2, ...",
            table.source,
        )
    )
    return [str(number) for number in range(1, len(table) + 1)]


def _link_ends(table: Table) -> list[str]:
    """Return the columns with each row's from node and to node, which give its direction."""
    tail, head = (first_filled(table, COLUMNS[o].usual) for o in ("from_field", "to_field"))
    return [tail, head] if tail and head and re.search("node|knot", tail, re.I) else []


def _join_steps(rows: PathRows, by_link: Splitter, by_node: Splitter, reading: Reading) -> PathRows:
    """Join the rows of each path, ordered by the position column or else as in the table."""
    table = rows.table
    zones: dict[str, tuple[str, str]] = {}  # a table may give them only in a path's first row
    groups: dict[tuple[str, ...], list[int]] = {}
    for index, (name, *pair) in enumerate(zip(rows.ids, rows.origins, rows.dests)):
        if any(pair) or name not in zones:
            zones[name] = pair[0], pair[1]
        groups.setdefault((name, *zones[name]), []).append(index)
    require_within(table.source, "paths", len(groups))
    members = list(groups.values())
    table.understood.note(FORM, tr("Each row is one step of a path."))
    if order_column := reading.find(table, "order_field"):
        position = numbers(table, order_column, reading.decimal).tolist()
        for path_rows in members:
            path_rows.sort(key=position.__getitem__)
            for before, index in zip(path_rows, path_rows[1:]):
                if position[before] == position[index]:
                    raise table.error(index, tr("the path has two rows with this position."))

    def joined(cells: list[str], splitter: Splitter) -> list[str]:
        return [
            splitter.separator.join(filter(None, map(cells.__getitem__, path_rows)))
            for path_rows in members
        ]

    nodes = joined(rows.nodes, by_node)
    if ends := _link_ends(table):
        meanings = tr("from node of the step"), tr("to node of the step")
        tails, heads = map(table.texts, map(table.understood.column, ends, meanings))
        nodes = [
            by_node.separator.join(
                [tails[path_rows[0]], *(heads[row] for row in path_rows)]
            ).strip()
            for path_rows in members
        ]
    flow = None if rows.flow is None else _path_flows(table, rows.flow, members)
    ids, origins, dests = (list(column) for column in zip(*groups))
    return PathRows(table, ids, origins, dests, flow, joined(rows.links, by_link), nodes, members)


def _path_flows(table: Table, flow: Floats, members: list[list[int]]) -> Floats:
    """Return the flow of each path. All of its rows that state a flow must agree."""
    values = flow.tolist()
    flows = []
    for path_rows in members:
        given = [row for row in path_rows if values[row] == values[row]]  # not NaN
        if not given:
            raise table.error(path_rows[0], tr("the path has no flow."))
        for index in given:
            if values[index] != values[given[0]]:
                raise table.error(index, tr("the rows of one path have different flows."))
        flows.append(values[given[0]])
    return np.array(flows)
