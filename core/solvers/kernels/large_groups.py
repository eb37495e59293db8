"""Keep the sums of large groups between moves, to make a move quick.

A group is the paths that share a signature. With few sensors some groups are very large, and adding
up an objective's sums over them at every move would be slow. Their sums are therefore stored, and
updated from only the paths that pass the link of the move. `partition.py` uses this; the values and
gains are the same with it as without it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common.arrays import Array, Floats, Ints, Mask
from .additive import Objective
from .signatures import Sides, Signatures, Split

# A group is large if its paths pass about this many links in all, and this many for each link of
# the instance. The sums of a smaller group are quicker to work out again.
FEWEST_ENTRIES, ENTRIES_PER_LINK = 20_000, 4
# Limits the memory: the number of stored groups times the number of links.
MOST_CELLS = 4_000_000


class LargeGroup(NamedTuple):
    """A large group: its size, its sums on each link and in total, and each link's gain."""

    size: int
    on_link: list[Array]
    totals: list[Array]
    gain: Floats


class LargeGroups:
    """The stored large groups of one layout.

    Invariant: `stored[h]` describes the paths whose signature has the hash `h` now.
    """

    def __init__(self, signatures: Signatures, objective: Objective) -> None:
        self._signatures = signatures
        self._objective = objective
        instance = signatures.instance
        entries = max(FEWEST_ENTRIES, ENTRIES_PER_LINK * instance.n_links)
        self._fewest_paths = max(
            entries * len(instance.paths) // max(len(instance.paths.values), 1), 4
        )
        self.enabled = objective.additive and self._fewest_paths < len(instance.paths)
        self.stored: dict[int, LargeGroup] = {}

    def _changed(
        self, large_group: LargeGroup | None, size: int, *parts: tuple[Ints, int]
    ) -> LargeGroup:
        """Return a group with the sums of some paths added or subtracted. None is an empty group.

        Each of `parts` is an array of paths and a sign. `size` is the new number of paths.
        """
        on_link = large_group and [sums.copy() for sums in large_group.on_link]
        totals = large_group and large_group.totals
        for members, sign in (part for part in parts if len(part[0])):
            sums = self._objective.sums(members, np.array([0, len(members)]))
            if on_link is None or totals is None:
                width = self._signatures.instance.n_links
                on_link = [
                    np.zeros(width, np.int64 if a.dtype.kind == "i" else a.dtype)
                    for a in sums.on_link
                ]
                totals = [np.zeros_like(part_sums) for part_sums in sums.totals]
            operation = np.add if sign > 0 else np.subtract
            for stored_sums, part_sums in zip(on_link, sums.on_link):
                stored_sums[sums.links] = operation(stored_sums[sums.links], part_sums)
            totals = list(map(operation, totals, sums.totals))
        return LargeGroup(
            size=size,
            on_link=on_link or [],
            totals=totals or [],
            gain=self._objective.added(on_link or [], totals or []),
        )

    def store_new(self, link: int, split: Split) -> bool:
        """Start to store the large groups that a split has found, and tell whether there are any.

        A group is stored if many of its paths do not pass the link, because listing those is the
        work that storing saves.
        """
        members, bounds_without, bounds_with = split
        signatures = self._signatures
        count_before = len(self.stored)
        if len(members) < self._fewest_paths:
            return False
        passes_link = np.zeros(len(signatures.hashes), bool)
        passes_link[signatures.instance.paths_over[link]] = True
        sizes = bounds_with[1:] - bounds_with[:-1]
        for part in np.flatnonzero(sizes >= self._fewest_paths).tolist():
            group = members[bounds_with[part] : bounds_with[part + 1]]
            if (
                not passes_link[group[0]]
                and len(self.stored) * signatures.instance.n_links < MOST_CELLS
            ):
                if not signatures.chosen[link]:  # the paths on the link are still in it
                    group_end = bounds_without.searchsorted(bounds_with[part], "right")
                    group = members[bounds_without[group_end - 1] : bounds_without[group_end]]
                self.stored[int(signatures.hashes[group[0]])] = self._changed(
                    None, len(group), (group, 1)
                )
        return len(self.stored) > count_before

    def affected_by(self, link: int, sides: Sides) -> tuple[list[tuple[int, Ints]], Mask]:
        """Return the stored groups that the link's paths leave or join when its sensor is flipped.

        Each comes as its hash and the positions of those paths in `sides`. The second result marks
        the other positions. A group that would become small is no longer stored.
        """
        affected = []
        others = np.ones(len(sides.paths), bool)
        keys = np.sort(np.fromiter(self.stored, np.uint64, len(self.stored)))
        nearest = keys.searchsorted(sides.hash_without)
        hits = np.flatnonzero(keys.take(nearest, mode="clip") == sides.hash_without)
        hits = hits[nearest[hits].argsort(kind="stable")]
        for places in (
            np.split(hits, np.flatnonzero(np.diff(nearest[hits])) + 1) if len(hits) else ()
        ):
            key = int(sides.hash_without[places[0]])
            if (
                not self._signatures.chosen[link]
                and 2 * (self.stored[key].size - len(places)) < self._fewest_paths
            ):
                del self.stored[key]
            else:
                affected.append((key, places))
                others[places] = False
        return affected, others

    def after_flip(self, link: int, key: int, movers: Ints) -> LargeGroup:
        """Return the stored group `key` as it is after the paths `movers` leave or join it."""
        large_group = self.stored[key]
        sign = 1 if self._signatures.chosen[link] else -1
        return self._changed(large_group, large_group.size + sign * len(movers), (movers, sign))

    def apply_flip(self, link: int, changed: dict[int, LargeGroup]) -> None:
        """Store the changed groups, just before the link's sensor is added or removed.

        Groups that lose the sensor get another hash, so they are no longer stored.
        """
        signatures = self._signatures
        if self.stored and signatures.chosen[link]:
            keys = np.fromiter(self.stored, np.uint64, len(self.stored))
            for key in keys[
                np.isin(keys, signatures.hashes[signatures.instance.paths_over[link]])
            ].tolist():
                del self.stored[key]
        self.stored.update(changed)
