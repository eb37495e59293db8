"""Read a link table as a network."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..common.arrays import Array
from ..common.language import tr
from ..common.limits import require_within
from ..common.progress import some
from ..geometry.lines import chained, turned_round
from ..geometry.shape import LINE
from ..geometry.space import Space, Transform
from ..tables.columns import Reading, first_filled, matching, missing, squash
from ..tables.ids import Ids, distinct_ids, id_texts, natural, require_distinct
from ..tables.numbers import flags
from ..tables.roles import require_role
from ..tables.table import Table
from .directions import AB, BOTH, read_directions
from .model import PIECE, Network, Nodes
from .nodes import read_nodes
from .settings import LinkSettings
from .shapes import own_shapes
from .topology import end_nodes, split_at_junctions


@dataclass
class _Link:
    name: str
    rows: tuple[int, int]  # for ab and for ba
    ways: tuple[bool, bool]
    parts: list[Array]
    ends: tuple[str, str] = ("", "")


def read_network(
    table: Table,
    nodes: Table | None,
    settings: LinkSettings,
    reading: Reading,
    transform: Transform | None = None,
    split: bool = False,
) -> Network:
    """With `split`, lines that have no node fields are cut at their junctions."""
    table.require_rows()
    if "link_id_field" not in reading.named:
        require_role(table, "links")
    require_within(table.source, "links", len(table))
    node_tables = [*table.nodes, *([] if nodes is None else [nodes])]
    parts = _geometry(table, reading)
    inherited = None if any(parts) else next((t.crs for t in node_tables if t.crs), None)
    space = Space(table.crs or settings.crs or inherited, transform)
    end_columns = _end_columns(table, reading)
    from_geometry = not end_columns and any(parts)

    ways = read_directions(table, reading)
    assumed = ways is None and settings.link_direction == "auto"
    if ways is None:
        two_way = settings.link_direction == "two-way" or (assumed and from_geometry)
        ways = np.array([BOTH if two_way else AB] * len(table))
    names, own_ids = _link_ids(table, reading)
    links = [
        _Link(name, (row, row), tuple(way), lines)
        for row, (name, way, lines) in enumerate(zip(names, ways.tolist(), parts))
    ]
    if end_columns:
        for link, *ends in zip(links, *(id_texts(table, c, tr("node id")) for c in end_columns)):
            link.ends = ends[0], ends[1]
        if squash(end_columns[0]) in ("fromnodeno", "vonknotnr"):
            links = _paired(links)
    firsts = table.take([link.rows[0] for link in links]) if len(links) < len(table) else table
    require_distinct(firsts, [link.name for link in links], tr("link id"))
    if from_geometry:
        links = _noded(table, links, space, settings.tolerance, split)
        reading.progress.info(
            tr(
                "{}: no node fields, so its {:,} links join by their geometry",
                table.source,
                len(links),
            )
        )
    links.sort(key=lambda link: (natural(link.name), link.name))

    node_ids = distinct_ids([end for link in links for end in link.ends if end])
    known = read_nodes(node_ids, node_tables if end_columns else [], space, reading)
    numbers = [[node_ids.exact[end] for end in link.ends] for link in links if link.ends[0]]
    network = Network(
        table=table,
        ids=Ids([link.name for link in links]),
        row=np.array([link.rows for link in links]).ravel(),
        open=np.array([link.ways for link in links]).ravel(),
        ends=np.array(numbers, np.int32) if numbers else None,
        nodes=known,
        parts=[link.parts for link in links],
        connector=_connectors(table, reading)[[link.rows[0] for link in links]],
        space=space,
        directions_assumed=assumed,
        own_ids=own_ids,
        derived=from_geometry,
    )
    if network.ends is not None:
        _align(network.parts, network.ends, known)
        network.connector |= known.centroid[network.ends].any(axis=1)
    bare = [name for name, lines in zip(network.ids.texts, network.parts) if not lines]
    if 0 < len(bare) < len(links):
        reading.progress.warn(tr("{}: these links have no geometry: {}.", table.source, some(bare)))
    return network


def _link_ids(table: Table, reading: Reading) -> tuple[list[str], bool]:
    for name in reading.candidates(table, "link_id_field"):
        if squash(name) == "osmid" and "link_id_field" not in reading.named:
            texts = table.texts(name)
            if "" in texts or len(set(texts)) < len(texts):  # pieces of one way share its id
                continue
        return id_texts(table, reading.use(table, "link_id_field", name), tr("link id")), True
    reading.progress.info(tr("{}: no link id column, so the links are L1, L2, ...", table.source))
    return [f"L{number}" for number in range(1, len(table) + 1)], False


def _end_columns(table: Table, reading: Reading) -> list[str]:
    options = ("from_field", "to_field")
    found = [bool(reading.candidates(table, option)) for option in options]
    if all(found) or any(option in reading.named for option in options):
        return [reading.require(table, option) for option in options]
    if any(found):
        reading.progress.warn(f"{table.source}: {missing(table, options[found.index(False)])}")
    return []


def _geometry(table: Table, reading: Reading) -> list[list[Array]]:
    named = reading.find(table, "geometry_field") if "geometry_field" in reading.named else None
    shapes = own_shapes(table, named) or [None] * len(table)
    backwards = first_filled(table, "dirflag")
    turned = table.texts(backwards) if backwards else [""] * len(table)
    parts = []
    for index, shape in enumerate(shapes):
        if shape and shape.kind != LINE:
            raise table.error(index, tr("the geometry is not a line."))
        lines = chained(shape.parts) if shape else []
        parts.append(turned_round(lines) if turned[index] == "-1" else lines)
    return parts


def _paired(links: list[_Link]) -> list[_Link]:
    """Visum lists the two directions of a link as two rows with one number."""
    kept = []
    waiting: dict[tuple[str, tuple[str, ...]], _Link] = {}
    for link in links:
        first = waiting.pop((link.name, link.ends[::-1]), None)
        if first:
            first.rows, first.ways = (first.rows[0], link.rows[0]), BOTH
        else:
            waiting[link.name, link.ends] = link
            kept.append(link)
    return kept


def _noded(
    table: Table, links: list[_Link], space: Space, tolerance: float, split: bool
) -> list[_Link]:
    for link in links:
        if not link.parts:
            raise table.error(link.rows[0], tr("the link has neither nodes nor a geometry."))
    if split:
        cut = iter(split_at_junctions([p for link in links for p in link.parts], space, tolerance))
        whole, links = links, []
        for link in whole:
            pieces = [piece for _ in link.parts for piece in next(cut)]
            for number, piece in enumerate(pieces, 1):
                name = f"{link.name}{PIECE}{number}" if len(pieces) > 1 else link.name
                links.append(replace(link, name=name, parts=[piece]))
    tips = np.array([[link.parts[0][0], link.parts[-1][-1]] for link in links])
    for link, (a, b) in zip(links, end_nodes(tips, space, tolerance).tolist()):
        link.ends = f"N{a + 1}", f"N{b + 1}"
    return links


def _connectors(table: Table, reading: Reading) -> Array:
    name = reading.find(table, "connector_field")
    marked = flags(table, name) if name else np.zeros(len(table), bool)
    for name in matching(table.columns, "linktype linktypename facilitytype type highway"):
        marked |= np.array(["connector" in text.casefold() for text in table.texts(name)])
    return marked


def _align(parts: list[list[Array]], ends: Array, nodes: Nodes) -> None:
    """Make each line run from a to b, draw the missing ones, and place the nodes on the lines."""
    given = nodes.xy.copy()
    for link, (a, b) in enumerate(ends.tolist()):
        if not parts[link]:
            continue
        tips = np.array([parts[link][0][0], parts[link][-1][-1]])
        if np.abs(tips[::-1] - given[[a, b]]).sum() < np.abs(tips - given[[a, b]]).sum() / 2:
            parts[link], tips = turned_round(parts[link]), tips[::-1]
        nodes.xy[[a, b]] = np.where(np.isnan(given[[a, b]]), tips, given[[a, b]])
    for link in np.flatnonzero(np.isfinite(nodes.xy[ends]).all(axis=(1, 2))).tolist():
        parts[link] = parts[link] or [nodes.xy[ends[link]]]
