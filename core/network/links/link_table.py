"""Read a link table, and any node tables, as a `Network`.

`read_network` finds the geometry, end nodes, directions, access and id of each row, using the other
modules of this folder. It then sorts the links by id, and adds the zone connectors and banned
turns. A row is usually one link, but Visum has two rows for a link, and a line that is cut at its
junctions gives several links.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...common.arrays import Floats, Ints, Mask
from ...common.language import tr
from ...common.limits import require_within
from ...common.progress import some
from ...geometry.lines import chained, reversed_parts
from ...geometry.shape import LINE
from ...geometry.space import Space, Transform
from ...tables.columns import Reading, first_filled, matching, missing, normalise_name
from ...tables.ids import Ids, distinct_ids, id_texts, natural, require_distinct
from ...tables.modes import CARS, MOTOR
from ...tables.numbers import flags
from ...tables.roles import require_role
from ...tables.table import Table
from ...tables.understood import DIRECTIONS, FORM
from ..model import PIECE, Network, Nodes
from ..row_geometry import row_shapes, space_of
from ..settings import LinkSettings
from ..vendors import visum
from ..zones.zone_connectors import connectors_in_columns, is_connector_table, read_connectors
from .access import Modes, infinite_time_rows, most_open_directions, read_access, report_closed
from .barriers import close_at_barriers
from .directions import read_directions
from .link_ids import read_link_ids
from .nodes import read_nodes
from .topology import end_nodes, split_at_junctions
from .turns import read_bans


@dataclass
class _Link:
    """A link while the table is being read. `rows`, `ways` and `levels` are for ab and ba."""

    name: str
    rows: tuple[int, int]
    ways: tuple[bool, bool]
    levels: tuple[int, int]
    parts: list[Floats]
    ends: tuple[str, str] = ("", "")


def read_network(
    table: Table,
    nodes: Table | None,
    settings: LinkSettings,
    reading: Reading,
    transform: Transform | None = None,
    split: bool = False,
) -> Network:
    """Build the network of a link table and an optional node table.

    With `split`, a table that has no node columns has its lines cut at their junctions.
    """
    table.require_rows()
    if "link_id_field" not in reading.named:
        require_role(table, "links")
    require_within(table.source, "links", len(table))
    node_tables = [*filter(len, table.nodes), *([] if nodes is None else [nodes])]
    parts = _geometry(table, reading)
    space = space_of(table, parts, node_tables, settings.crs, transform, reading)
    end_columns = _end_columns(table, reading)
    ends = [_end_nodes(table, name, parts, reading) for name in end_columns]
    from_geometry = not ends and any(parts)

    directions = read_directions(table, ends, any(parts), settings.link_direction, reading)
    modes = Modes(table, settings, reading)
    levels, reasons = read_access(table, modes, settings, reading)
    infinite = infinite_time_rows(table, reading)
    levels[infinite] = np.maximum(levels[infinite], MOTOR)
    names, id_column = read_link_ids(table, reading)
    links = [
        _Link(name=name, rows=(row, row), ways=tuple(way), levels=tuple(level), parts=lines)
        for row, (name, way, level, lines) in enumerate(
            zip(names, directions.ways.tolist(), levels.tolist(), parts)
        )
    ]
    for link, a, b in zip(links, *ends) if ends else []:
        link.ends = a, b
    if matching(end_columns[:1], visum.TAILS) and len(paired := _merge_visum_rows(links)) < len(
        links
    ):
        links = paired
        how = tr("they follow Visum's rows for each direction")
        directions = directions._replace(how=how, assumed=False)
    first_rows = table.take([link.rows[0] for link in links]) if len(links) < len(table) else table
    require_distinct(first_rows, [link.name for link in links], tr("link id"))
    if from_geometry:
        links = _with_nodes_from_geometry(table, links, space, settings.tolerance, split)
        text = tr(
            "{}: there are no node fields, so its {:,} [link is|links are] joined by geometry",
            table.source,
            len(links),
        )
        reading.progress.info(text)
        text = tr("It has no node columns, so lines are joined within {:g} m.", settings.tolerance)
        table.understood.note(FORM, text)
        table.understood.options.add("tolerance")
    links.sort(key=lambda link: (natural(link.name), link.name))

    node_ids = distinct_ids([end for link in links for end in link.ends if end])
    network_nodes = read_nodes(node_ids, node_tables if ends else [], space, reading)
    end_numbers = [[node_ids.exact[end] for end in link.ends] for link in links if link.ends[0]]
    ways, access_level = most_open_directions(
        *(np.array(column) for column in zip(*((k.ways, k.levels) for k in links)))
    )
    network = Network(
        table=table,
        ids=Ids([link.name for link in links]),
        row=np.array([link.rows for link in links]).ravel(),
        ways=ways.ravel(),
        access_level=access_level,
        open=(ways & (access_level == CARS)[:, None]).ravel(),
        ends=np.array(end_numbers, np.int32) if end_numbers else None,
        nodes=network_nodes,
        parts=[link.parts for link in links],
        connector=_connector_flags(table, reading)[[link.rows[0] for link in links]],
        space=space,
        directions_assumed=directions.assumed,
        ids_from_table=bool(id_column),
        nodes_from_geometry=from_geometry,
        used_columns={id_column or "", *end_columns},
    )
    if network.ends is not None:
        _align_geometry(network.parts, network.ends, network_nodes)
        network.connector |= network_nodes.centroid[network.ends].any(axis=1)
        _connect_zones(network, modes, reading)
    network.bans, network.long_bans = read_bans(network, modes, reading)
    if not settings.all_links:
        close_at_barriers(network, reading)
    _report(network, directions.how, reading)
    report_closed(
        table, np.setdiff1d(network.row[::2][access_level > CARS], infinite), reasons, reading
    )
    return network


def _connect_zones(network: Network, modes: Modes, reading: Reading) -> None:
    """Store the zone connectors of the network's own files in `network.nodes`."""
    nodes = network.nodes
    table = network.table.connectors
    nodes.zone_connectors = connectors_in_columns(network)
    if table and is_connector_table(table):
        nodes.zone_connectors = read_connectors(table, network, modes, reading)
    elif table:
        text = tr(
            "{}: its zones have no connectors. To snap them to the nearest nodes, give this file "
            "as the zone layer too.",
            table.source,
        )
        reading.progress.warn(text)
    nodes.zones |= {
        zone: zone_nodes
        for zone, connectors in nodes.zone_connectors.items()
        if (zone_nodes := connectors.nodes(network))
    }


def _report(network: Network, how: str, reading: Reading) -> None:
    source = network.table.source
    ways = network.open.reshape(-1, 2).sum(axis=1)
    counts = (ways == 1).sum(), (ways == 2).sum()
    reading.progress.info(
        tr(
            "{}: {:,} one-way and {:,} two-way links. How the directions were decided: {}",
            source,
            *counts,
            how,
        )
    )
    text = tr("One-way links for cars: {:,}. Two-way links: {:,}.", *counts)
    network.table.understood.note(DIRECTIONS, f"{how[0].upper()}{how[1:]}. {text}")
    without_geometry = [name for name, lines in zip(network.ids.texts, network.parts) if not lines]
    if 0 < len(without_geometry) < len(network.ids):
        reading.progress.note(
            tr("{}: these links have no geometry: {}.", source, some(without_geometry))
        )


def _end_columns(table: Table, reading: Reading) -> list[str]:
    """Return the names of the from-node and to-node columns, or an empty list without both."""
    options = ("from_field", "to_field")
    present = [bool(reading.candidates(table, option)) for option in options]
    if all(present) or any(option in reading.named for option in options):
        return reading.require_all(table, *options)
    if any(present):
        reading.progress.note(f"{table.source}: {missing(table, options[present.index(False)])}")
    return []


def _end_nodes(table: Table, name: str, parts: list[list[Floats]], reading: Reading) -> list[str]:
    """Return a column of nodes. A drawn link that ends at the model's edge may have none there."""
    ids = id_texts(table, name)
    open_ends = [row for row, text in enumerate(ids) if not text]
    for row in open_ends:
        if not parts[row]:
            raise table.error(
                row, tr("the node id is empty, in the column {!r}. Fill it in.", name)
            )
        ids[row] = f"{normalise_name(name)}-{table.rows[row]}"
    if open_ends:
        text = tr(
            "The column {!r} is empty in these rows, so each of those ends gets a node of its own, "
            "which joins no other link: {}.",
            name,
            some(table.rows[row] for row in open_ends),
        )
        table.understood.note(FORM, text)
        reading.progress.note(f"{table.source}: {text}")
    return ids


def _geometry(table: Table, reading: Reading) -> list[list[Floats]]:
    """Return the lines of each row. They are reversed where GMNS's `dir_flag` is -1."""
    named = reading.find(table, "geometry_field") if "geometry_field" in reading.named else None
    shapes = row_shapes(table, named) or [None] * len(table)
    flag_column = first_filled(table, "dirflag")
    dir_flags = table.texts(flag_column) if flag_column else [""] * len(table)
    if flag_column and first_filled(table, "directed"):
        table.understood.column(flag_column, tr("direction in which the line is drawn"))
    parts = []
    for index, shape in enumerate(shapes):
        if shape and shape.kind != LINE:
            raise table.error(index, tr("the geometry is not a line."))
        lines = chained(shape.parts) if shape else []
        parts.append(reversed_parts(lines) if dir_flags[index] == "-1" else lines)
    return parts


def _merge_visum_rows(links: list[_Link]) -> list[_Link]:
    """Merge two rows with the same id and opposite nodes, as Visum writes them, into one link."""
    kept = []
    waiting: dict[tuple[str, tuple[str, ...]], _Link] = {}
    for link in links:
        first = waiting.pop((link.name, link.ends[::-1]), None)
        if first:
            first.rows, first.ways = (first.rows[0], link.rows[0]), (first.ways[0], link.ways[0])
            first.levels = first.levels[0], link.levels[0]
        else:
            waiting[link.name, link.ends] = link
            kept.append(link)
    return kept


def _with_nodes_from_geometry(
    table: Table, links: list[_Link], space: Space, tolerance: float, split: bool
) -> list[_Link]:
    """Return the links with nodes N1, N2, ... where their ends meet. `split` cuts them first."""
    for link in links:
        if not link.parts:
            raise table.error(link.rows[0], tr("the link has neither nodes nor a geometry."))
    if split:
        cut = iter(split_at_junctions([p for link in links for p in link.parts], space, tolerance))
        uncut = links
        links = []
        for link in uncut:
            pieces = [piece for _ in link.parts for piece in next(cut)]
            for number, piece in enumerate(pieces, 1):
                name = f"{link.name}{PIECE}{number}" if len(pieces) > 1 else link.name
                links.append(replace(link, name=name, parts=[piece]))
    end_points = np.array([[link.parts[0][0], link.parts[-1][-1]] for link in links])
    for link, (a, b) in zip(links, end_nodes(end_points, space, tolerance).tolist()):
        link.ends = f"N{a + 1}", f"N{b + 1}"
    return links


def _connector_flags(table: Table, reading: Reading) -> Mask:
    """Mark the rows that are centroid connectors, by a flag column or by their link type."""
    name = reading.find(table, "connector_field")
    marked = flags(table, name) if name else np.zeros(len(table), bool)
    for name in matching(table.columns, "linktype linktypename facilitytype type highway"):
        by_type = np.array(["connector" in text.casefold() for text in table.texts(name)])
        if by_type.any():
            table.understood.column(name, tr("link type"))
        marked |= by_type
    return marked


def _align_geometry(parts: list[list[Floats]], ends: Ints, nodes: Nodes) -> None:
    """Make the geometry of the links and the nodes agree, changing both in place.

    A line that is drawn from b to a is reversed. A node without coordinates takes those of the end
    of a line. A link without geometry becomes a straight line between its nodes.
    """
    drawn = [link for link, own in enumerate(parts) if own]
    end_points = np.array([(parts[link][0][0], parts[link][-1][-1]) for link in drawn], float)
    end_points = end_points.reshape(-1, 2, 2)
    their_nodes = ends[drawn]
    given = nodes.xy[their_nodes]
    forwards, backwards = (np.abs(end_points[:, ::way] - given).sum((1, 2)) for way in (1, -1))
    for place in np.flatnonzero(backwards < forwards / 2).tolist():
        parts[drawn[place]] = reversed_parts(parts[drawn[place]])
        end_points[place] = end_points[place, ::-1].copy()
    # Where several lines end at a node, the last one gives its coordinates.
    node, last = np.unique(their_nodes.ravel()[::-1], return_index=True)
    nodes.xy[node] = np.where(np.isnan(given), end_points, given).reshape(-1, 2)[::-1][last]
    for link in np.flatnonzero(np.isfinite(nodes.xy[ends]).all(axis=(1, 2))).tolist():
        parts[link] = parts[link] or [nodes.xy[ends[link]]]
