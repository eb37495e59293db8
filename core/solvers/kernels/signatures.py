"""Hashed signatures that follow sensor moves, and the groups that a move splits or merges."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common.arrays import Array, offsets, run_bounds
from .instance import Instance

ONE = np.uint64(1)
NOT_TRIED: tuple[int, Array] = (-1, None)


class Split(NamedTuple):
    """The groups that one sensor divides. Both partitions are offsets into `members`."""

    members: Array
    without: Array
    within: Array


class Signatures:
    """Invariant: `hashes` equals `instance.hashes(chosen)`, and `_slot` holds its top bits."""

    def __init__(self, instance: Instance, chosen: Array) -> None:
        self.instance = instance
        self.chosen = chosen.copy()
        self.hashes = instance.hashes(chosen)
        bits = len(self.hashes).bit_length() + 3
        self._shift = np.uint64(64 - bits)
        self._slot, self._tried = self._slots(self.hashes), NOT_TRIED
        self._marked = np.zeros(2**bits + 1, bool)  # all false between calls; the last one always

    def _slots(self, hashes: Array) -> Array:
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
        self._slot[touched] = self._slots(hashes)
        self.chosen[link] ^= True
        self._tried = NOT_TRIED

    def move_to(self, chosen: Array) -> None:
        for link in np.flatnonzero(chosen != self.chosen):
            self.flip(link)

    def _among(self, slots: Array, wanted: Array) -> Array:
        """Return the positions in `slots` of the values that are in `wanted`."""
        self._marked[wanted] = True
        found = self._marked.take(slots).nonzero()[0]
        self._marked[wanted] = False
        return found

    def split(self, link: int) -> Split:
        """Find the groups that a sensor on `link` divides, whether it stands there now or not."""
        touched, flipped = self._flipped(link)
        coarse, fine = self.hashes[touched], flipped
        if self.chosen[link]:
            coarse, fine = fine, coarse
        wanted, own = self._slots(coarse), self._slot[touched]
        self._slot[touched] = len(self._marked) - 1
        mates = self._among(self._slot, wanted)
        self._slot[touched] = own

        if self.instance.ordered:
            coarse = np.concatenate((coarse, self.hashes[mates]))
            fine = np.concatenate((fine, self.hashes[mates]))
            order = np.lexsort((fine, coarse))
            coarse, fine = coarse[order], fine[order]
        else:  # the lowest bit says on which side of the split a path falls
            mated = self._among(wanted, self._slot[mates])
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
        """Return the paths that share their signature, and a few that do not."""
        seat = np.empty(len(self._marked), np.int32)
        everyone = np.arange(len(self._slot), dtype=np.int32)
        seat[self._slot] = everyone
        return self._among(self._slot, self._slot[seat.take(self._slot) != everyone])
