"""The pairs that each link would separate, for a layout that only grows.

Those gains never rise. So a gain that was worked out earlier is a bound, and only the links whose
bounds lead need another look.
"""

from __future__ import annotations

import numpy as np

from ...common.arrays import Array, random_words
from .instance import TINY, Instance

BATCH = 64


class _Groups:
    """Paths by group number, and the size of each group."""

    def __init__(self, keys: Array) -> None:
        _, self._group, sizes = np.unique(keys, return_inverse=True, return_counts=True)
        self._group, self._count = self._group.astype(np.intp), len(sizes)
        self._size = np.zeros(len(keys), np.int64)
        self._size[: len(sizes)] = sizes
        self._seat, self._numbers = (
            np.zeros(len(keys), np.intp),
            np.arange(len(keys), dtype=np.intp),
        )

    def _met(self, paths: Array) -> tuple[Array, Array]:
        """Return the paths' groups, and for each the place of a path that stands for its group."""
        group = self._group.take(paths)
        self._seat[group] = self._numbers[: len(paths)]
        return group, self._seat.take(group)

    def separated(self, paths: Array) -> tuple[int, Array]:
        """Return the pairs with one path among these, and each one's group mates that are not."""
        group, leader = self._met(paths)
        others = self._size.take(group) - np.bincount(leader).take(leader)
        return int(others.sum()), others

    def divide(self, paths: Array) -> None:
        group, leader = self._met(paths)
        taken = np.bincount(leader, minlength=len(paths))
        leaders = np.flatnonzero((taken > 0) & (taken < self._size[group]))
        fresh = self._count + np.arange(len(leaders))
        self._size[group[leaders]] -= taken[leaders]
        self._size[fresh], group[leaders] = taken[leaders], fresh
        self._group[paths], self._count = group[leader], self._count + len(leaders)


class Refinement:
    """It goes by the sets of sensors, and not by the order of reads."""

    def __init__(self, instance: Instance, chosen: Array) -> None:
        self.chosen, hashes = chosen.copy(), instance.set_hashes(chosen)
        self._over = list(instance.paths_over)
        self._groups = [_Groups(hashes)]
        if not instance.plain_labels:  # pairs within one label do not count
            self._groups.append(_Groups(hashes + random_words(len(hashes) + 1, 5)[instance.label]))
        self._bound = np.where(chosen, 0.0, np.inf)
        self._stale = ~chosen

    def gain(self, link: int) -> float:
        if self._stale[link] and self._bound[link]:
            paths = self._over[link]
            pairs, others = self._groups[0].separated(paths)
            if len(self._groups) > 1:
                pairs -= self._groups[1].separated(paths)[0]
            # A group that lies wholly on the link stays so, however it is divided.
            self._over[link] = paths[others > 0]
            self._bound[link], self._stale[link] = pairs, False
        return float(self._bound[link])

    def best(self, links: Array, cost: Array) -> int:
        """Return the one of `links` that gains most for its cost; of equals, the first."""
        ratio, top, best = self._bound[links] / cost[links], -1.0, -1
        left = np.arange(len(links))
        while len(left):
            # Those that lead are looked at in their order, until a bound falls short.
            few = _leading(left, ratio[left])
            for at, bound in zip(few.tolist(), ratio[few].tolist()):
                if bound < top - TINY or (bound <= top + TINY and at > best):
                    continue
                own = self.gain(int(links[at])) / cost[links[at]]
                if own > top + TINY or (own >= top - TINY and at < best):
                    top, best = own, at
            ratio[few] = -np.inf
            left = np.flatnonzero(ratio >= top - TINY)
            left = left[(left < best) | (ratio[left] > top + TINY)]
        return int(links[best])

    def add(self, link: int) -> None:
        for groups in self._groups:
            groups.divide(self._over[link])
        self.chosen[link], self._bound[link] = True, 0.0
        self._stale[:] = True


def _leading(places: Array, values: Array) -> Array:
    """Return some of the places with the highest values, the highest first."""
    if len(places) > BATCH:
        kept = np.flatnonzero(values >= np.partition(values, -BATCH)[-BATCH])
        places, values = places[kept], values[kept]
    return places[np.argsort(-values, kind="stable")]
