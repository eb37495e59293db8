"""Turn the text of one link sequence or node sequence into arcs of the network.

An arc is one direction of a link. In a link sequence, `-12` or `12:ba` is link 12 from node b to
node a, and `+12` or `12:ab` is the other direction. Where no direction is given,
`SequenceParser.oriented` chooses the directions that make the path connect.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from functools import cached_property
from typing import Callable, cast

from ...common.language import tr
from ...tables.sequences import Splitter
from ..model import Network

# Penalties in the choice of directions. A gap between two links costs 1, so these only break ties.
WRONG_START_PENALTY = 1e-2  # the first arc is not open, or does not begin at the origin
REVERSAL_PENALTY = 1e-6  # an arc is the opposite of the one that was read


class SequenceError(Exception):
    """A sequence does not fit the network. `step` is the index of the element at fault."""

    def __init__(self, cause: str, step: int = 0) -> None:
        super().__init__(cause)
        self.step = step


class _TokenCache(dict[str, int]):
    """Remembers the arc or node of each id that was looked up. An unknown id raises KeyError."""

    def __init__(self, look_up: Callable[[str], int | None]) -> None:
        self._look_up = look_up

    def __missing__(self, token: str) -> int:
        number = self._look_up(token)
        if number is None:
            raise KeyError(token)
        self[token] = number
        return number


def _numbers(cell: str, splitter: Splitter, known: _TokenCache, what: str) -> list[int]:
    """Return the arcs or nodes of a cell, from the first way to split it in which all are known.

    If there is none, raise the error of the split that got furthest.
    """
    failure = None
    for tokens in splitter.readings(cell):
        try:
            return list(map(known.__getitem__, tokens))
        except KeyError as error:
            token = error.args[0]
            if failure is None or tokens.index(token) > failure.step:
                shown = token if len(token) <= 60 else token[:57] + "..."
                failure = SequenceError(tr("unknown {} {!r}", what, shown), tokens.index(token))
    raise failure or SequenceError(cell)


class SequenceParser:
    """Reads the sequences of one path table against one network."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.by_link = Splitter(network.ids.texts)
        self.by_node = Splitter(network.nodes.ids.texts)
        self.signed = False  # some sequence has stated a direction, as in -12 or 12:ba
        self.guessed_parallel = False  # some node sequence fitted several parallel links
        self._arcs = _TokenCache(self._arc)
        self._nodes = _TokenCache(network.nodes.ids.find)
        self._tail, self._head = network.tail.tolist(), network.head.tolist()
        self._open = (network.open | network.ways).tolist()

    def _arc(self, token: str) -> int | None:
        ids = self.network.ids
        if (link := ids.find(token)) is not None:
            return 2 * link + (not self._open[2 * link])
        name, _, way = token.rpartition(":")
        if way not in ("ab", "ba"):
            name = token[1:]
            way = {"-": "ba", "+": "ab"}.get(token[:1], "")
        if not way or (link := ids.find(name)) is None:
            return None
        self.signed = True
        return 2 * link + (way == "ba")

    def of_links(self, cell: str) -> list[int]:
        """Return the arcs of a link sequence.

        A link with no sign is taken from a to b, unless it is open only from b to a.
        """
        return _numbers(cell, self.by_link, self._arcs, tr("link id"))

    def of_ids(self, tokens: list[str]) -> list[int] | None:
        """Return the arc of each link id, or None if one is unknown."""
        signed = self.signed
        arcs = list(map(self._arc, tokens))
        if None in arcs:
            self.signed = signed  # the text may have been split wrongly, so it proves nothing
            return None
        return cast("list[int]", arcs)

    @cached_property
    def _between(self) -> dict[tuple[int, int], list[int]]:
        arcs: dict[tuple[int, int], list[int]] = {}
        for arc, ends in enumerate(zip(self._tail, self._head)):
            if self._open[arc]:
                arcs.setdefault(ends, []).append(arc)
        return arcs

    def _usable(self, arc: int) -> bool:
        """Return whether a path may use this arc.

        If the directions were only assumed, a link may also be used backwards, unless another link
        already runs that way between the same nodes.
        """
        opposite = (self._tail[arc], self._head[arc]) in self._between
        return bool(self._open[arc] or (self.network.directions_assumed and not opposite))

    def of_nodes(self, cell: str, link_cell: str = "") -> list[int]:
        """Return the arcs of a node sequence.

        Among parallel links, take the one that the link sequence `link_cell` names, or else the one
        with the lowest id.
        """
        nodes = _numbers(cell, self.by_node, self._nodes, tr("node id"))
        arcs = []
        if len(nodes) < 2:
            raise SequenceError(tr("a node sequence needs two nodes or more"))
        for step, (a, b) in enumerate(zip(nodes, nodes[1:]), 1):
            candidates = self._between.get((a, b))
            if not candidates:
                candidates = [
                    arc ^ 1 for arc in self._between.get((b, a), []) if self._usable(arc ^ 1)
                ]
            if not candidates:
                names = self.network.nodes.ids.texts
                raise SequenceError(
                    tr("no link leads from node {!r} to node {!r}", names[a], names[b]), step
                )
            if len(candidates) > 1 and a != b:
                named = self._named(link_cell)
                candidates = [arc for arc in candidates if arc >> 1 in named] or candidates
                self.guessed_parallel |= len(candidates) > 1
            arcs.append(candidates[0])
        return arcs

    def _named(self, cell: str) -> Collection[int]:
        return {arc >> 1 for arc in map(self._arc, self.by_link.split(cell)) if arc is not None}

    def without_repeats(self, arcs: list[int]) -> list[int]:
        """Drop each arc that repeats the arc before it.

        A repeat is kept if the link is a loop, or if it can mean the return along a two-way link in
        a table that states no directions.
        """
        return [
            arc
            for arc, before in zip(arcs, [-1, *arcs])
            if arc != before
            or self._tail[arc] == self._head[arc]
            or (self._open[arc ^ 1] and not self.signed)
        ]

    def breaks(self, arcs: Sequence[int]) -> int:
        """Count the gaps: the places where an arc does not start at the end of the one before."""
        return sum(self._head[arc] != self._tail[next_arc] for arc, next_arc in zip(arcs, arcs[1:]))

    def oriented(self, arcs: list[int], start: int | None) -> list[int]:
        """Return the same links in the directions that leave the fewest gaps.

        Among equal choices, prefer one that begins at the node `start`. The method is dynamic
        programming: `best` holds the cheapest sequence that ends in each direction of the current
        link.
        """
        best: list[tuple[float, list[int]]] = []
        for given in arcs:
            extended = []
            for arc in (given, given ^ 1):
                if arc != given and not self._usable(arc):
                    continue
                reversal = REVERSAL_PENALTY * (arc != given)
                if not best:
                    wrong_start = (
                        start is not None and self._tail[arc] != start and self._open[arc ^ 1]
                    )
                    extended.append(
                        (
                            reversal + WRONG_START_PENALTY * (wrong_start or not self._open[arc]),
                            [arc],
                        )
                    )
                    continue
                cost, walk = min(
                    (cost + (self._head[walk[-1]] != self._tail[arc]), walk) for cost, walk in best
                )
                extended.append((cost + reversal, [*walk, arc]))
            best = extended
        cost, walk = min(best)
        # A link is used against its assumed direction only if the whole path then connects.
        return walk if cost < 1 or all(self._open[arc] for arc in walk) else arcs
