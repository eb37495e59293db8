"""Hashed signatures that follow sensor moves, and the groups that a move splits or merges."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common.arrays import Array, offsets, run_bounds, spans
from .instance import Instance

ONE = np.uint64(1)
CACHED_BITS = 19  # a table of so many flags stays in the processor's cache
MANY_MOVES = 30
NOT_TRIED: tuple[int, Array] = (-1, None)


class Sides(NamedTuple):
    """The paths over a link, and their hashes without and with a sensor there."""

    paths: Array
    coarse: Array
    fine: Array


class Split(NamedTuple):
    """The groups that one sensor divides. Both partitions are offsets into `members`."""

    members: Array
    without: Array
    within: Array


class Signatures:
    """Invariant: `hashes` equals `instance.hashes(chosen)`. Any `_slots` are their top bits."""

    def __init__(self, instance: Instance, chosen: Array) -> None:
        self.instance = instance
        self.chosen = chosen.copy()
        self.hashes = instance.hashes(chosen)
        bits = min(len(self.hashes).bit_length() + 3, CACHED_BITS)
        self._shift, self._tried = np.uint64(64 - bits), NOT_TRIED
        self._marked = np.zeros(2**bits + 1, bool)  # all false between calls; the last one always
        self._slots: Array = None
        self._index: tuple[Array, Array] | None = None

    def _top(self, hashes: Array) -> Array:
        return (hashes >> self._shift).view(np.int64)

    def _flipped(self, link: int) -> tuple[Array, Array]:
        """Return the paths over a link, and their hashes once its sensor is added or removed."""
        instance = self.instance
        touched = instance.paths_over[link]
        if instance.ordered:
            if self._tried[0] != link:  # a move is usually tried just before it is made
                chosen = self.chosen.copy()
                chosen[link] ^= True
                self._tried = link, instance.sequence_hashes(chosen, instance.paths.take(touched))
            return touched, self._tried[1]
        hashes, word = self.hashes[touched], instance.words[link]
        return touched, hashes - word if self.chosen[link] else hashes + word

    def flip(self, link: int) -> None:
        touched, hashes = self._flipped(link)
        self.hashes[touched] = hashes
        if self._slots is not None:
            self._slots[touched] = self._top(hashes)
        self.chosen[link] ^= True
        self._tried, self._index = NOT_TRIED, None

    def move_to(self, chosen: Array) -> None:
        links = np.flatnonzero(chosen != self.chosen).tolist()
        if len(links) > MANY_MOVES:
            self._slots = None
        for link in links:
            self.flip(link)

    def index(self) -> None:
        """Sort the paths, which makes every `split` until the next move much quicker."""
        order = self.hashes.argsort()
        self._index = order, self.hashes[order]

    def sides(self, link: int) -> Sides:
        touched, flipped = self._flipped(link)
        own = self.hashes[touched]
        return Sides(touched, flipped, own) if self.chosen[link] else Sides(touched, own, flipped)

    def _among(self, slots: Array, wanted: Array) -> Array:
        """Return the positions in `slots` of the values that are in `wanted`."""
        self._marked[wanted] = True
        found = self._marked.take(slots).nonzero()[0]
        self._marked[wanted] = False
        return found

    def _mates(self, link: int, coarse: Array) -> Array:
        """Return the paths off a link that have one of these hashes, and a few that do not."""
        if self._index is not None and self.chosen[link]:  # then no path on it has such a hash
            order, ordered = self._index
            wanted = np.unique(coarse)
            first = ordered.searchsorted(wanted)
            found = ordered.take(first, mode="clip") == wanted
            first = first[found]
            return order[spans(first, ordered.searchsorted(wanted[found], "right") - first)]
        if self._slots is None:
            self._slots = self._top(self.hashes)
        touched = self.instance.paths_over[link]
        own, self._slots[touched] = self._slots[touched], len(self._marked) - 1
        mates = self._among(self._slots, self._top(coarse))
        self._slots[touched] = own
        return mates

    def split(self, link: int, sides: Sides | None = None) -> Split:
        """Find the groups that a sensor on `link` divides, whether it stands there now or not.

        With `sides`, only those that hold these paths.
        """
        touched, coarse, fine = sides or self.sides(link)
        mates = self._mates(link, coarse)
        if self.instance.ordered:
            coarse = np.concatenate((coarse, self.hashes[mates]))
            fine = np.concatenate((fine, self.hashes[mates]))
            order = np.lexsort((fine, coarse))
            coarse, fine = coarse[order], fine[order]
        else:  # the lowest bit says on which side of the split a path falls
            mated = self._among(self._top(coarse), self._top(self.hashes[mates]))
            touched = touched[mated]
            fine = np.concatenate((coarse[mated] << ONE, self.hashes[mates] << ONE | ONE))
            order = fine.argsort()
            fine = fine[order]
            coarse = fine >> ONE
        bounds = run_bounds(coarse)
        sizes = bounds[1:] - bounds[:-1]
        divided = fine[bounds[:-1]] != fine[bounds[1:] - 1]
        keep = divided.repeat(sizes)
        members = np.concatenate((touched, mates))[order[keep]]
        return Split(members, offsets(sizes[divided]), run_bounds(fine[keep]))

    def groups(self) -> tuple[Array, Array]:
        """Return all paths sorted by group, and the groups' offsets."""
        members = self.hashes.argsort(kind="stable")
        return members, run_bounds(self.hashes[members])

    def crowded(self) -> Array:
        """Return the paths that share their signature, and a few that do not.

        Paths take seats by some bits of their hashes. Those that meet there try again by others.
        """
        paths, hashes = np.arange(len(self.hashes)), self.hashes
        for _ in range(3 if len(paths) > 10_000 else 1):
            bits = len(paths).bit_length() + 2
            slots = (hashes >> np.uint64(64 - bits)).view(np.int64)
            seat, everyone = np.empty(2**bits, np.int32), np.arange(len(paths), dtype=np.int32)
            seat[slots] = everyone
            winner = seat.take(slots)
            met = winner != everyone
            met[winner[met]] = True
            met = met.nonzero()[0]
            paths, hashes = paths[met], hashes[met] << np.uint64(min(bits, 20))
        return paths
