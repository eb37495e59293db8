"""Keep a hash of each path's signature as sensors move, and find the groups that a move changes.

A path's signature is the set of sensors that it passes or, with ordered reads, their sequence.
Paths with the same hash form a group. To flip a link is to add a sensor there, or to remove the one
that is there; it changes only the hashes of the paths over that link.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common.arrays import Ints, Mask, Words, offsets, rows_of, run_bounds, spans
from .instance import Instance
from .refinement import GroupRanges

ONE = np.uint64(1)
CACHED_BITS = 19  # a table of 2 ** this many flags stays in the processor's cache
MANY_MOVES = 30  # with more flips at once, `_slots` is dropped and built again when needed
GROUPS_AT_ONCE = 10_000  # `joins` works in batches, which stay in the cache
NOT_TRIED = (-1, np.zeros(0, np.uint64))  # no link's flipped hashes are cached


class Sides(NamedTuple):
    """The paths over a link, and their hashes without and with a sensor there."""

    paths: Ints
    hash_without: Words
    hash_with: Words


class Split(NamedTuple):
    """The groups that one sensor divides.

    `members` lists their paths. The other two are the offsets of the groups in that list, without
    the sensor and with it.
    """

    members: Ints
    bounds_without: Ints
    bounds_with: Ints


def repeated(hashes: Words) -> Ints:
    """Return the places of the hashes that occur more than once, and of a few others.

    They go into a table by some of their bits, and those that are alone in their slot are dropped.
    With many hashes, this is done again on the rest with other bits.
    """
    places = np.arange(len(hashes))
    for _ in range(3 if len(places) > 10_000 else 1):
        bits = len(places).bit_length() + 2
        slots = (hashes >> np.uint64(64 - bits)).view(np.int64)
        table = np.empty(2**bits, np.int32)
        positions = np.arange(len(places), dtype=np.int32)
        table[slots] = positions
        occupant = table.take(slots)
        has_collided = occupant != positions
        has_collided[occupant[has_collided]] = True
        collided = has_collided.nonzero()[0]
        places = places[collided]
        hashes = hashes[collided] << np.uint64(min(bits, 20))
    return places


class Signatures:
    """A layout, and the hash of each path's signature.

    Invariants: `hashes` equals `instance.hashes(chosen)`. `_slots` is None or holds the top bits of
    `hashes`, which serve as positions in the lookup table `_marked`.
    """

    def __init__(self, instance: Instance, chosen: Mask) -> None:
        self.instance = instance
        self.chosen = chosen.copy()
        self.hashes = instance.hashes(chosen)
        bits = min(len(self.hashes).bit_length() + 3, CACHED_BITS)
        self._shift = np.uint64(64 - bits)
        self._tried: tuple[int, Words] = NOT_TRIED
        self._marked = np.zeros(2**bits + 1, bool)  # all false between calls; the last one always
        self._slots: Ints | None = None
        self._index: tuple[Ints, Words] | None = None

    def _top_bits(self, hashes: Words) -> Ints:
        return (hashes >> self._shift).view(np.int64)

    def _flipped(self, link: int) -> tuple[Ints, Words]:
        """Return the paths over a link, and their hashes once its sensor is added or removed."""
        instance = self.instance
        touched = instance.paths_over[link]
        if instance.ordered:
            if self._tried[0] != link:  # a move is usually tried just before it is made
                chosen = self.chosen.copy()
                chosen[link] ^= True
                self._tried = link, instance.sequence_hashes(chosen, instance.paths.take(touched))
            return touched, self._tried[1]
        hashes = self.hashes[touched]
        word = instance.words[link]
        return touched, hashes - word if self.chosen[link] else hashes + word

    def flip(self, link: int) -> None:
        """Add a sensor on the link, or remove the one that is there."""
        touched, hashes = self._flipped(link)
        self.hashes[touched] = hashes
        if self._slots is not None:
            self._slots[touched] = self._top_bits(hashes)
        self.chosen[link] ^= True
        self._tried = NOT_TRIED
        self._index = None

    def move_to(self, chosen: Mask) -> None:
        """Change to the layout `chosen`."""
        links = np.flatnonzero(chosen != self.chosen).tolist()
        if len(links) > MANY_MOVES:
            self._slots = None
        for link in links:
            self.flip(link)

    def index(self) -> None:
        """Sort the paths by hash. Until the next move, `split` is then much quicker on sensors."""
        order = self.hashes.argsort()
        self._index = order, self.hashes[order]

    def sides(self, link: int) -> Sides:
        """Return the paths over the link, with their hashes without and with a sensor there."""
        touched, flipped = self._flipped(link)
        current = self.hashes[touched]
        return (
            Sides(touched, flipped, current)
            if self.chosen[link]
            else Sides(touched, current, flipped)
        )

    def _among(self, slots: Ints, wanted: Ints) -> Ints:
        """Return the positions in `slots` of the values that are in `wanted`."""
        self._marked[wanted] = True
        positions = self._marked.take(slots).nonzero()[0]
        self._marked[wanted] = False
        return positions

    def _same_hash_off_link(self, link: int, hashes: Words) -> Ints:
        """Return the paths that have one of these hashes and do not pass the link.

        A few paths with other hashes may be among them.
        """
        if self._index is not None and self.chosen[link]:  # paths over it have other hashes
            order, sorted_hashes = self._index
            wanted = np.unique(hashes)
            first = sorted_hashes.searchsorted(wanted)
            present = sorted_hashes.take(first, mode="clip") == wanted
            first = first[present]
            return order[spans(first, sorted_hashes.searchsorted(wanted[present], "right") - first)]
        if self._slots is None:
            self._slots = self._top_bits(self.hashes)
        touched = self.instance.paths_over[link]
        saved_slots = self._slots[touched]
        self._slots[touched] = len(self._marked) - 1
        off_link = self._among(self._slots, self._top_bits(hashes))
        self._slots[touched] = saved_slots
        return off_link

    def split(self, link: int, sides: Sides | None = None) -> Split:
        """Find the groups that a sensor on `link` divides, whether it stands there now or not.

        If `sides` is given, only the groups of its paths are looked at.
        """
        # `coarse` names each path's group without the sensor, and `fine` its group with it.
        touched, coarse, fine = sides or self.sides(link)
        off_link = self._same_hash_off_link(link, coarse)
        if self.instance.ordered:
            coarse = np.concatenate((coarse, self.hashes[off_link]))
            fine = np.concatenate((fine, self.hashes[off_link]))
            order = np.lexsort((fine, coarse))
            coarse, fine = coarse[order], fine[order]
        else:  # the lowest bit says on which side of the split a path falls
            shares_group = self._among(
                self._top_bits(coarse), self._top_bits(self.hashes[off_link])
            )
            touched = touched[shares_group]
            fine = np.concatenate((coarse[shares_group] << ONE, self.hashes[off_link] << ONE | ONE))
            order = fine.argsort()
            fine = fine[order]
            coarse = fine >> ONE
        bounds = run_bounds(coarse)
        sizes = bounds[1:] - bounds[:-1]
        divided = fine[bounds[:-1]] != fine[bounds[1:] - 1]
        keep = divided.repeat(sizes)
        members = np.concatenate((touched, off_link))[order[keep]]
        return Split(members, offsets(sizes[divided]), run_bounds(fine[keep]))

    def groups(self) -> tuple[Ints, Ints]:
        """Return all paths sorted by group, and the groups' offsets."""
        members = self.hashes.argsort(kind="stable")
        return members, run_bounds(self.hashes[members])

    def joins(self, firsts: Ints) -> tuple[Ints, Ints, Ints]:
        """Return the pairs of groups that only one sensor tells apart. Reads must not be ordered.

        `firsts` has one path of each group, sorted by hash. The results are the sensor's link, the
        group that passes it and the group that does not, both as positions in `firsts`.
        """
        hashes = self.hashes[firsts]
        links_of = rows_of(self.instance.incidence)
        bits = len(hashes).bit_length() + 4
        shift = np.uint64(64 - bits)
        occupied = np.zeros(2**bits, bool)
        occupied[(hashes >> shift).view(np.int64)] = True
        found = []
        for start in range(0, len(firsts), GROUPS_AT_ONCE):
            links = links_of.take(firsts[start : start + GROUPS_AT_ONCE])
            sensors = links.where(self.chosen.take(links.values))
            link = sensors.values
            group = start + sensors.owners
            wanted = hashes.take(group) - self.instance.words.take(link)
            likely = occupied.take((wanted >> shift).view(np.int64)).nonzero()[0]
            other = hashes.searchsorted(wanted[likely])
            exists = hashes.take(other, mode="clip") == wanted[likely]
            found.append((link[likely[exists]], group[likely[exists]], other[exists]))
        link, passing, other = map(np.concatenate, zip(*found))
        return link, passing, other

    def colliding_paths(self) -> Ints:
        """Return the paths that share their signature with another, and a few that do not."""
        return repeated(self.hashes)


class GrowingSignatures(Signatures):
    """Signatures for a layout that only gains sensors, where the order of reads is not used.

    Groups are then only ever divided. So they are kept as ranges, and a split need not search all
    paths for the members of its groups.
    """

    def __init__(self, instance: Instance, chosen: Mask) -> None:
        super().__init__(instance, chosen)
        self._ranges = GroupRanges(*self.groups())

    def split(self, link: int, sides: Sides | None = None) -> Split:
        paths = sides.paths if sides else self.instance.paths_over[link]
        start, size, count = self._ranges.move_to_ends(paths)
        halves = np.column_stack((size - count, count)).ravel()
        return Split(self._ranges.order.take(spans(start, size)), offsets(size), offsets(halves))

    def flip(self, link: int) -> None:
        self._ranges.divide(*self._ranges.move_to_ends(self.instance.paths_over[link]))
        super().flip(link)
