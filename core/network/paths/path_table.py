"""Read a path table as a `PathSet`: distinct paths over the arcs of a network.

`read_paths` finds the columns, turns each sequence into arcs (directions of links), repairs what it
can, and reports the rest. It also changes the network: every arc that a listed path uses is marked
as open.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...common.arrays import Ints, Mask, Ragged, joined
from ...common.errors import InputError
from ...common.language import later, tr
from ...common.limits import require_within
from ...common.progress import Stage, some
from ...tables.columns import MissingColumns, Reading, missing
from ...tables.modes import NO_MOTOR, vehicle_rows
from ...tables.roles import require_role
from ...tables.table import Table
from ...tables.understood import DIRECTIONS, PLACES
from ..model import Network
from ..settings import PathSettings
from .arc_sequences import SequenceError, SequenceParser
from .bulk_links import BulkLinks
from .line_paths import with_link_sequences
from .path_checks import as_links_or_nodes, check_ends, without_empty
from .path_rows import PathRows, only_lines, read_path_rows
from .path_set import PathSet, merge_rows
from .truncation import SHAPEFILE_TEXT, cut_suspects

PATHS_AT_ONCE = 2000  # the sequences of so many paths are read together


def read_paths(table: Table, network: Network, reading: Reading, settings: PathSettings) -> PathSet:
    """Return the distinct paths of a table.

    A path with no stated origin or destination takes the id of its first or last node. In a network
    without nodes, it takes the id of its first or last link.
    """
    table.require_rows()
    if "path_id_field" not in reading.named:
        require_role(table, "paths")
    parser = SequenceParser(network)
    progress = reading.progress
    table = vehicle_rows(table, progress)
    if only_lines(table, reading):
        matching = replace(reading, progress=Stage(progress, 0, 0.6))
        table = with_link_sequences(table, network, settings.match_tolerance, matching)
    rows = without_empty(read_path_rows(table, parser, reading), progress)
    progress.reach(0.2)
    rows = as_links_or_nodes(rows, parser, progress)
    if network.ends is None and not any(rows.links):
        raise MissingColumns(network.table, "from_field", "to_field")
    resolver = _Resolver(rows, parser, reading)
    arcs = resolver.repaired(resolver.parse_all())
    used = np.zeros(network.n_arcs, bool)
    used[arcs.values] = True
    resolver.report(arcs, used, settings.allow_gaps)
    network.open[used] = True
    progress.reach(0.85)

    first = arcs.values[arcs.bounds[:-1]]
    last = arcs.values[arcs.bounds[1:] - 1]
    names = network.nodes.ids.texts
    starts = network.tail[first]
    stops = network.head[last]
    check_ends(rows, starts, stops, network, progress)
    if network.ends is None:
        names = network.ids.texts
        starts = first >> 1
        stops = last >> 1
    origins = [given or names[end] for given, end in zip(rows.origins, starts.tolist())]
    dests = [given or names[end] for given, end in zip(rows.dests, stops.tolist())]
    progress.reach(0.9)
    if not all(rows.origins) or not all(rows.dests):
        text = tr(
            "A path that states no origin or destination takes its first or last node as one."
        )
        table.understood.note(PLACES, text)
    if parser.signed:
        text = tr("A link id with a minus sign or with :ba is driven from b to a.")
    else:
        text = tr("Each link is driven in the direction that connects the path.")
    table.understood.note(DIRECTIONS, text)
    return merge_rows(table.source, rows.ids, origins, dests, rows.flow, arcs)


def _paths_at(arcs: Ragged, marked: Mask) -> Ints:
    """Return the paths that hold the `marked` places of `arcs.values`."""
    return np.unique(np.searchsorted(arcs.bounds, np.flatnonzero(marked), "right") - 1)


class _Resolver:
    """Turns all sequences of a table into arcs, and notes the paths that need a warning."""

    def __init__(self, rows: PathRows, parser: SequenceParser, reading: Reading) -> None:
        self._rows = rows
        self._parser = parser
        self._progress = reading.progress
        self._network = parser.network
        self._by_nodes: list[int] = []  # paths read from their nodes, as their links did not fit
        self._repeating: list[int] = []  # paths from which a repeated link was dropped
        self._cut = {
            kind: cut_suspects(cells, rows.table.cuts_text) if not rows.members else (set(), False)
            for kind, cells in (("links", rows.links), ("nodes", rows.nodes))
        }

    def _read(self, path: int, kind: str) -> list[int]:
        """Return a path's arcs from its "links" or its "nodes". Refuse a cut-off sequence."""
        rows = self._rows
        parser = self._parser
        suspects, assumed = self._cut[kind]
        cut = SequenceError("")
        if path in suspects:
            cut = SequenceError(
                tr(
                    "its sequence is cut off at {} characters, which is the limit of a shapefile. "
                    "Export the paths again as CSV or GeoPackage",
                    SHAPEFILE_TEXT,
                )
            )
        try:
            if kind == "links":
                arcs = parser.of_links(rows.links[path])
            else:
                arcs = parser.of_nodes(rows.nodes[path], rows.links[path])
        except SequenceError:
            if path in suspects:
                raise cut from None
            raise
        if not arcs:
            raise SequenceError(tr("it has no links"))
        if path in suspects and not self._looks_whole(path, arcs, assumed):
            raise cut
        return arcs

    def _looks_whole(self, path: int, arcs: list[int], assumed_cut: bool) -> bool:
        """Return whether a sequence as long as a shapefile's limit seems to be complete."""
        network = self._network
        find = self._network.nodes.ids.find
        origin, dest = find(self._rows.origins[path]), find(self._rows.dests[path])
        arcs = self._parser.oriented(arcs, origin)
        if self._parser.breaks(arcs[-2:]):
            return False
        if dest is not None and origin == network.tail[arcs[0]]:  # the zone ids are node ids
            return bool(dest == network.head[arcs[-1]])
        return not assumed_cut

    def _resolve(self, path: int) -> list[int]:
        """Return a path's arcs from its link sequence or, if that fails, from its node sequence."""
        rows = self._rows
        try:
            arcs = self._read(path, "links" if rows.links[path] else "nodes")
        except SequenceError as failure:
            if rows.links[path] and (instead := self._instead_by_nodes(path)):
                return instead
            raise self._error(path, failure) from None
        # A link that has no id is missing from the link sequence. At either end of the path this
        # leaves no gap, so it shows only as a node sequence that is too long.
        if rows.links[path] and rows.nodes[path]:
            nodes = self._parser.by_node.split(rows.nodes[path])
            return (len(nodes) > len(arcs) + 1 and self._instead_by_nodes(path)) or arcs
        return arcs

    def _instead_by_nodes(self, path: int) -> list[int] | None:
        if self._rows.nodes[path]:
            with suppress(SequenceError):
                arcs = self._read(path, "nodes")
                self._by_nodes.append(path)
                return arcs
        return None

    def _error(self, path: int, failure: SequenceError) -> InputError:
        rows = self._rows
        links = self._network.table
        cause = tr("path {!r}: {}.", rows.ids[path], failure)
        if not self._network.ids_from_table:
            cause += f" {links.source}: {missing(links, 'link_id_field')}"
        return rows.table.error(rows.row(path, failure.step), cause)

    def parse_all(self) -> Ragged:
        """Return the arcs of every path as they are written, before any repair."""
        rows = self._rows
        bulk = BulkLinks(self._parser)
        count = len(self._rows.ids)
        parts = []
        entries = 0
        starts = range(0, count, PATHS_AT_ONCE)
        for start in Stage(self._progress, 0.2, 0.7).through(starts, len(starts), 1):
            end = min(start + PATHS_AT_ONCE, count)
            paths = range(start, end)
            plain = not any(rows.nodes[start:end]) and self._cut["links"][0].isdisjoint(paths)
            arcs = bulk.read(rows.links[start:end]) if plain else None
            parts.append(arcs or Ragged.of([self._resolve(path) for path in paths]))
            entries += len(parts[-1].values)
            require_within(rows.table.source, "entries", entries)
        return joined(parts)

    def _with_gaps(self, arcs: Ragged) -> list[int]:
        """Return the paths in which some arc does not start where the one before it ends."""
        head = self._network.head
        tail = self._network.tail
        paths = []
        for start, part in arcs.parts():
            gap = head.take(part.values[:-1]) != tail.take(part.values[1:])
            gap[part.bounds[1:-1] - 1] = False
            paths += (start + _paths_at(part, gap)).tolist()
        return paths

    def repaired(self, arcs: Ragged) -> Ragged:
        """Return the arcs after repairing the paths with gaps or an uncertain direction.

        Repeated links are dropped, and links with no sign get the directions that connect. If a gap
        remains, the node sequence is used where there is one.
        """
        rows = self._rows
        parser = self._parser
        network = self._network
        first = arcs.values[arcs.bounds[:-1]]
        undecided = np.flatnonzero((arcs.lengths <= 2) & network.open[first ^ 1]).tolist()
        changed = {}
        doubtful = sorted({*self._with_gaps(arcs), *undecided} - set(self._by_nodes))
        for path in Stage(self._progress, 0.7, 0.8).through(doubtful, len(doubtful)):
            walk = arcs[path].tolist()
            if len(once := parser.without_repeats(walk)) < len(walk) and not parser.breaks(once):
                self._repeating.append(path)
                walk = once
            if rows.links[path] and not parser.signed:
                start = [*parser.by_node.split(rows.nodes[path]), rows.origins[path]][0]
                walk = parser.oriented(walk, network.nodes.ids.find(start))
            if rows.links[path] and parser.breaks(walk):
                walk = self._instead_by_nodes(path) or walk
            changed[int(path)] = walk
        if not changed:
            return arcs
        extra = Ragged.of(list(changed.values()))
        index = np.arange(len(arcs))
        index[list(changed)] = len(arcs) + np.arange(len(extra))
        bounds = np.append(arcs.bounds, arcs.bounds[-1] + extra.bounds[1:])
        return Ragged(bounds, np.append(arcs.values, extra.values)).take(index)

    def report(self, arcs: Ragged, used: Mask, allow_gaps: bool) -> None:
        """Warn of doubtful paths. Raise an error if most have gaps and that is not allowed.

        `used` marks the arcs that some path uses.
        """
        rows = self._rows
        with_gaps = self._with_gaps(arcs)
        source = rows.table.source
        if 2 * len(with_gaps) > len(arcs) and not allow_gaps:
            cause = tr(
                "{:,} of {:,} paths, first {!r}, have links that do not connect in {}. Check that "
                "the paths belong to this network, and that the right link id column is used. If "
                "the gaps are intended, set the option 'Allow paths with gaps' (--allow-gaps).",
                len(with_gaps),
                len(arcs),
                rows.ids[with_gaps[0]],
                self._network.table.source,
            )
            raise rows.table.error(rows.row(with_gaps[0]), cause)
        against, access_level = (
            _paths_at(arcs, marked[arcs.values]).tolist() if (marked & used).any() else []
            for marked in (~self._network.ways, (self._network.access_level == NO_MOTOR).repeat(2))
        )
        for paths, template in (
            (
                sorted(self._by_nodes),
                later(
                    "{}: {:,} [path has|paths have] link ids that do not fit the network, so "
                    "the nodes are used: {}."
                ),
            ),
            (with_gaps, later("{}: {:,} [path has|paths have] links that do not connect: {}.")),
            (
                against,
                later(
                    "{}: {:,} [path runs|paths run] against a link's direction, so that link "
                    "counts as two-way: {}."
                ),
            ),
            (
                self._repeating,
                later(
                    "{}: {:,} [path lists|paths list] a link twice in a row, and it counts once: "
                    "{}."
                ),
            ),
            (
                access_level,
                later(
                    "{}: {:,} [path uses|paths use] links closed to motor vehicles, where no "
                    "sensor is placed: {}."
                ),
            ),
        ):
            if paths:
                names = some(self._rows.ids[path] for path in paths)
                self._progress.warn(tr(template, source, len(paths), names))
        if self._parser.guessed_parallel:
            self._progress.note(
                tr(
                    "{}: node sequences cannot tell parallel links apart, so the link with the "
                    "lowest id is used. Give link sequences to choose another.",
                    source,
                )
            )
