"""Read the banned turns of a network, each as a sequence of arcs (directions of links).

They come from the columns `ban_ab`, `ban_ba` and `ban_via` of the link table, and from the turn
table of a network file (`Table.turns`). Its columns show which form a turn table has:

- By nodes (`from_node`, `via_node`, `to_node`), it lists banned turns.
- By links (`from_link`, `to_link`, and optionally `via_node`), it lists all the allowed turns from
  each link that it names, and the other turns from that link are banned.
- As sequences (`links`), it lists one-way links that the row's `modes` may not drive in a row.
- With `from_ways`, it holds OpenStreetMap's restrictions, which `osm_turns.py` reads.

In the first two forms a column `modes`, if present, decides whether a row's turn is open to cars.
"""

from __future__ import annotations

import json
from collections.abc import Iterator

import numpy as np

from ...common.arrays import Ints, Mask, high_part, low_part, pack_keys
from ...common.language import tr
from ...common.progress import some
from ...tables.columns import Reading, first_filled
from ...tables.modes import CARS, NO_MOTOR
from ...tables.sequences import Splitter
from ...tables.table import Table
from ...tables.understood import TURNS
from ..model import Network
from ..vendors import osm
from . import osm_turns
from .access import Modes
from .import_columns import BANS, LONG_BANS, is_imported

Turns = Iterator[tuple[int, ...]]


class _BanReader:
    """Yields banned turns from each kind of source, and collects the `unknown` link ids."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.unknown = dict[str, None]()
        self._tail, self._head = network.tail.tolist(), network.head.tolist()
        self._leaving: dict[int | None, list[int]] = {}
        for arc in np.flatnonzero(network.ways).tolist():
            self._leaving.setdefault(self._tail[arc], []).append(arc)

    def _link(self, name: str) -> int | None:
        link = self.network.ids.find(name)
        if name and link is None:
            self.unknown[name] = None
        return link

    def _between(self, tail: int | None, head: int | None) -> list[int]:
        return [arc for arc in self._leaving.get(tail, []) if self._head[arc] == head]

    def _onward(self, arc: int) -> list[int]:
        return self._leaving.get(self._head[arc], [])

    def by_nodes(self, table: Table, passable: Mask) -> Turns:
        """Yield the turns of the rows that are not `passable` for cars."""
        banned = table.take(np.flatnonzero(~passable).tolist())
        names = map(banned.texts, ("from_node", "via_node", "to_node"))
        for a, via, b in zip(*(map(self.network.nodes.ids.find, column) for column in names)):
            yield from (
                (arc_in, arc_out)
                for arc_in in self._between(a, via)
                for arc_out in self._between(via, b)
            )

    def by_links(self, table: Table, passable: Mask) -> Turns:
        """Yield the turns that the table does not allow, from each link that it names.

        Turns onto centroid connectors stay open, because turn tables seldom list them.
        """
        network = self.network
        allowed = dict[int, set[int]]()
        vias = table.texts("via_node") if "via_node" in table.columns else [""] * len(table)
        rows = zip(table.texts("from_link"), table.texts("to_link"), vias, passable.tolist())
        for from_id, to_id, via, is_open in rows:
            from_link = self._link(from_id)
            to_link = self._link(to_id)
            node = network.nodes.ids.find(via)
            for arc in [] if from_link is None else (2 * from_link, 2 * from_link + 1):
                onward = [other for other in self._onward(arc) if other >> 1 == to_link]
                row_applies = self._head[arc] == node if via else onward or not to_id
                if row_applies and network.ways[arc]:
                    allowed.setdefault(arc, set()).update(onward if is_open else [])
        for arc, allowed_arcs in allowed.items():
            others = (other for other in self._onward(arc) if other not in allowed_arcs)
            yield from ((arc, other) for other in others if not network.connector[other >> 1])

    def by_sequences(self, table: Table, modes: Modes) -> Turns:
        """Yield the sequences of one-way links that are banned for cars."""
        for names, level in zip(
            table.columns["links"], modes.levels(table.texts("modes"), NO_MOTOR)
        ):
            links = [link for link in map(self._link, names) if link is not None]
            if level == CARS and len(links) == len(names):
                yield tuple(2 * link for link in links)

    def by_long_column(self, table: Table) -> Turns:
        """Yield the sequences that the link column `ban_via` lists."""
        if not (name := first_filled(table, "banvia", tr("banned sequences of links"))):
            return
        arcs = {self.network.token(arc): arc for arc in range(self.network.n_arcs)}
        for row, cell in enumerate(table.texts(name)):
            try:
                sequences = [
                    [str(token) for token in tokens] for tokens in json.loads(cell or "[]")
                ]
            except (ValueError, TypeError, RecursionError):
                cause = tr('the column {!r} needs JSON such as [["1", "-2", "3"]].', LONG_BANS)
                raise table.error(row, cause) from None
            for tokens in sequences:
                self.unknown.update(dict.fromkeys(token for token in tokens if token not in arcs))
                if len(tokens) > 1 and all(token in arcs for token in tokens):
                    yield tuple(arcs[token] for token in tokens)

    def by_table(self, table: Table, modes: Modes) -> Turns:
        """Yield the turns that a turn table of any form bans."""
        if "from_ways" in table.columns:
            return osm_turns.banned_sequences(self.network, table)
        if "links" in table.columns:
            return self.by_sequences(table, modes)
        by_links = "from_link" in table.columns
        passable = (
            modes.passable(table) if "modes" in table.columns else np.full(len(table), by_links)
        )
        return (self.by_links if by_links else self.by_nodes)(table, passable)

    def by_columns(self, table: Table) -> Turns:
        """Yield the turns that the link columns `ban_ab` and `ban_ba` list."""
        splitter = Splitter(self.network.ids.texts)
        for side, name in enumerate(BANS):
            if name not in table.columns:
                continue
            cells = table.texts(table.understood.column(name, tr("banned turns")))
            for arc in range(side, self.network.n_arcs, 2):
                if cell := cells[self.network.row[arc]]:
                    links = set(map(self._link, splitter.split(cell)))
                    yield from ((arc, other) for other in self._onward(arc) if other >> 1 in links)


def _note_missing_bans(links: Table, reading: Reading) -> None:
    """Say that a network has no bans, and why if its source may have had some."""
    text = tr("It states no banned turns.")
    if name := first_filled(links, "prohibitedtransitions"):
        text = tr(
            "The turn bans in the column {!r} are not read, so generated paths may make these "
            "turns.",
            name,
        )
        reading.progress.note(f"{links.source}: {text}")
    elif links.turns is None and not is_imported(links) and osm.classes(links):
        text = tr(
            "This table does not hold OpenStreetMap's turn restrictions. To apply them, save the "
            "extract in the same folder and under the same name, ending in .osm or .osm.pbf."
        )
    links.understood.note(TURNS, text)


def read_bans(
    network: Network, modes: Modes, reading: Reading
) -> tuple[Ints, list[tuple[int, ...]]]:
    """Return the bans on open arcs, as the fields `bans` and `long_bans` of `Network` hold them."""
    links = network.table
    table = network.table.turns
    if network.ends is None or not (table or {*BANS, LONG_BANS} & set(links.columns)):
        _note_missing_bans(links, reading)
        return np.zeros(0, np.int64), []
    reader = _BanReader(network)
    turns = [*reader.by_columns(links), *reader.by_long_column(links)]
    turns += reader.by_table(table, modes) if table else []
    source = (table or links).source
    if reader.unknown:
        text = tr(
            "{}: its turns name links that are not in the network, and these links are ignored: "
            "{}.",
            source,
            some(reader.unknown),
        )
        reading.progress.note(text)
    pairs = [arcs for arcs in turns if len(arcs) == 2]
    keys = np.unique(pack_keys(*np.array(pairs, np.int64).reshape(-1, 2).T))
    keys = keys[network.open[high_part(keys)] & network.open[low_part(keys)]]
    long_bans = sorted({arcs for arcs in turns if len(arcs) > 2 and network.open[list(arcs)].all()})
    count = len(keys) + len(long_bans)
    if count:
        reading.progress.info(tr("{}: {:,} [turn is|turns are] banned", source, count))
    links.understood.note(TURNS, tr("Turns that {} bans for cars: {:,}.", source, count))
    return keys, long_bans
