"""Check the sequences of a path table against the network and the other columns.

These checks drop paths with an empty sequence, decide whether a column with an unclear name holds
links or nodes, and warn of paths that do not join their stated origin and destination.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...common.arrays import Ints
from ...common.language import amount, tr
from ...common.progress import Progress, some
from ...tables.ids import Ids
from ...tables.understood import LEFT_OUT
from ..model import Network
from .arc_sequences import SequenceError, SequenceParser
from .path_rows import PathRows

SAMPLE_PATHS = 200  # at most this many paths are tried to decide between links and nodes
# The penalties for one path in that decision. Each end that misses its zone adds 1.
UNREADABLE_PENALTY = 5  # the sequence does not fit the network
GAP_PENALTY = 2  # its links do not connect


class ZoneEnds:
    """The nodes at which a path of some zone may start or end."""

    def __init__(self, network: Network) -> None:
        self._nodes = network.nodes
        self._zones = Ids(list(network.nodes.zones))
        self._across_connector: dict[int, set[int]] = {}
        for arc in np.flatnonzero(network.connector.repeat(2)).tolist():
            self._across_connector.setdefault(int(network.tail[arc]), set()).add(
                int(network.head[arc])
            )
        self._cache: dict[str, set[int]] = {}

    def of(self, name: str) -> set[int]:
        """Return the nodes of a zone or node id, or an empty set if the network lacks that id.

        Nodes at the other end of a centroid connector are included, because paths may leave out the
        connectors.
        """
        if name not in self._cache:
            zone = self._zones.find(name)
            node = self._nodes.ids.find(name)
            nodes = set() if zone is None else set(self._nodes.zones[self._zones.texts[zone]])
            if node is not None and not (nodes and self._nodes.zone_connectors):
                nodes.add(node)
            self._cache[name] = nodes.union(
                *(self._across_connector.get(member, ()) for member in nodes)
            )
        return self._cache[name]

    def misses(self, origin: str, dest: str, start: int, stop: int) -> int:
        """Count the ends of a path (0, 1 or 2) that are not at their zone, if that is known."""
        return sum(
            bool(nodes := self.of(zone)) and end not in nodes
            for zone, end in ((origin, start), (dest, stop))
        )


def as_links_or_nodes(rows: PathRows, parser: SequenceParser, progress: Progress) -> PathRows:
    """Decide whether a column with a name such as `path` holds links or nodes.

    A sample of paths is read both ways. The reading wins that best fits the network, connects, and
    joins the stated zones. A tie goes to links.
    """
    network = parser.network
    if not rows.links_or_nodes_column or network.ends is None:
        return rows
    ends = ZoneEnds(network)
    penalties = [0, 0]
    differ = False
    for path in range(0, len(rows.ids), -(-len(rows.ids) // SAMPLE_PATHS)):
        readings: list[list[int]] = [[], []]
        with suppress(SequenceError):
            start = network.nodes.ids.find(rows.origins[path])
            readings[0] = (arcs := parser.of_links(rows.links[path])) and parser.oriented(
                arcs, start
            )
        with suppress(SequenceError):
            readings[1] = parser.of_nodes(rows.links[path])
        for kind, arcs in enumerate(readings):
            penalties[kind] += (
                UNREADABLE_PENALTY
                if not arcs
                else GAP_PENALTY * bool(parser.breaks(arcs))
                + ends.misses(
                    rows.origins[path],
                    rows.dests[path],
                    network.tail[arcs[0]],
                    network.head[arcs[-1]],
                )
            )
        differ |= all(readings) and readings[0] != readings[1]
    parser.guessed_parallel = False
    source = rows.table.source
    if penalties[1] < penalties[0]:
        progress.info(
            tr(
                "{}: the column {!r} is read as nodes, because it fits them better than links",
                source,
                rows.links_or_nodes_column,
            )
        )
        return replace(rows, links=rows.nodes, nodes=rows.links)
    if penalties[1] == penalties[0] and differ:
        text = tr(
            "{}: the column {!r} fits both as links and as nodes, and is read as links. To say "
            "which it holds, choose it in the option 'Link sequence' (--links-field) or 'Node "
            "sequence' (--nodes-field).",
            source,
            rows.links_or_nodes_column,
        )
        progress.warn(text)
    return rows


def check_ends(
    rows: PathRows, starts: Ints, stops: Ints, network: Network, progress: Progress
) -> None:
    """Warn of paths whose first or last node is not at their stated origin or destination.

    There is no warning if some zones are unknown to the network and at least half of the known ends
    miss. The zones are then taken to be numbered separately from the nodes.
    """
    if network.ends is None:
        return
    ends = ZoneEnds(network)
    columns = rows.origins, rows.dests, starts.tolist(), stops.tolist()
    missed = {key: ends.misses(*key) for key in set(zip(*columns))}
    if not any(missed.values()):
        return
    keys = list(zip(*columns))
    zones = set(rows.origins + rows.dests) - {""}
    wrong = [path for path, key in enumerate(keys) if missed[key]]
    stated = sum(bool(ends.of(o)) + bool(ends.of(d)) for o, d, _, _ in missed)
    if all(map(ends.of, zones)) or sum(missed.values()) < stated / 2:
        origin, dest, start, stop = keys[wrong[0]]
        names = network.nodes.ids.texts
        text = tr(
            "{}: {:,} [path does|paths do] not join [its|their] origin and destination: {}. The "
            "first is stated as {} to {}, but runs from node {} to node {}. You can ignore this "
            "if zones and nodes are numbered separately.",
            rows.table.source,
            len(wrong),
            some(rows.ids[path] for path in wrong),
            origin or "?",
            dest or "?",
            names[start],
            names[stop],
        )
        progress.warn(text)


def without_empty(rows: PathRows, progress: Progress) -> PathRows:
    """Drop the paths that have no sequence, with a warning.

    A map matcher leaves the sequence empty where it fails, and a transport model does so for a trip
    that uses no road.
    """
    kept = [
        index
        for index, cells in enumerate(zip(rows.links, rows.nodes))
        if "".join(cells).strip("[]() ")
    ]
    if len(kept) == len(rows.ids):
        return rows
    empty = sorted(set(range(len(rows.ids))) - set(kept))
    if not kept:
        raise rows.table.error(rows.row(0), tr("path {!r}: it has no links.", rows.ids[0]))
    text = tr(
        "{:,} [path has|paths have] no links, and [is|are] left out: [row|rows] {}.",
        len(empty),
        some((rows.table.rows[rows.row(path)] for path in empty), 20),
    )
    if rows.flow is not None:
        text += " " + tr("Their flow is {}.", amount(rows.flow[empty].sum()))
    rows.table.understood.note(LEFT_OUT, text)
    progress.warn(f"{rows.table.source}: {text}")
    return rows.take(kept)
