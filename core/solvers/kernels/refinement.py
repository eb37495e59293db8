"""Count the pairs of paths that each link would separate, for a layout that only grows.

This is the lazy greedy algorithm on a partition refinement. As sensors are added, the gain of a
link never rises. A gain that was worked out earlier is therefore an upper bound, and only the links
with the highest bounds need to be worked out again.
"""

from __future__ import annotations

import numpy as np

from ...common.arrays import Floats, Ints, Mask, Words, random_words, run_bounds, spans
from .instance import TINY, Instance

BATCH = 64  # links with the highest bounds that are sorted and looked at together


class _Groups:
    """The group number of each path, and the size of each group."""

    def __init__(self, keys: Words) -> None:
        _, self._group, sizes = np.unique(keys, return_inverse=True, return_counts=True)
        self._group = self._group.astype(np.intp)
        self._count = len(sizes)
        self._size = np.zeros(len(keys), np.int64)
        self._size[: len(sizes)] = sizes
        self._place_of_group = np.zeros(len(keys), np.intp)
        self._numbers = np.arange(len(keys), dtype=np.intp)

    def _representatives(self, paths: Ints) -> tuple[Ints, Ints]:
        """Return the paths' groups, and for each the position in `paths` of its representative."""
        group = self._group.take(paths)
        self._place_of_group[group] = self._numbers[: len(paths)]
        return group, self._place_of_group.take(group)

    def separated(self, paths: Ints) -> tuple[int, Ints]:
        """Return how many pairs within a group have exactly one path in `paths`.

        Also return, for each of `paths`, how many paths of its group are not in `paths`.
        """
        group, representative = self._representatives(paths)
        others = self._size.take(group) - np.bincount(representative).take(representative)
        return int(others.sum()), others

    def divide(self, paths: Ints) -> None:
        """Move `paths` into new groups, wherever they are only a part of their group."""
        group, representative = self._representatives(paths)
        taken = np.bincount(representative, minlength=len(paths))
        dividing = np.flatnonzero((taken > 0) & (taken < self._size[group]))
        new_groups = self._count + np.arange(len(dividing))
        self._size[group[dividing]] -= taken[dividing]
        self._size[new_groups] = taken[dividing]
        group[dividing] = new_groups
        self._group[paths] = group[representative]
        self._count = self._count + len(dividing)


class GroupRanges:
    """Groups that are only ever divided, as ranges of the list `order`.

    Invariants: the group of path p is `order[s : s + _size[s]]`, where s is `_start[p]`, and
    `order[_place[p]]` is p.
    """

    def __init__(self, members: Ints, bounds: Ints) -> None:
        self.order = members
        self._place, self._start, self._size = np.zeros((3, len(members)), np.intp)
        self._place[members] = np.arange(len(members))
        self._start[members] = bounds[:-1].repeat(np.diff(bounds))
        self._size[bounds[:-1]] = np.diff(bounds)
        self._is_mover = np.zeros(len(members), bool)  # by place; all false between calls

    def move_to_ends(self, paths: Ints) -> tuple[Ints, Ints, Ints]:
        """Put `paths` last in those groups that also have other paths.

        Return the start and the size of each such group, and how many of `paths` it has.
        """
        order = self.order
        places = self._place.take(paths)
        places.sort()
        start = self._start.take(order.take(places))
        bounds = run_bounds(start)
        start = start.take(bounds[:-1])
        count = bounds[1:] - bounds[:-1]
        size = self._size.take(start)
        divided = count < size
        places = places[divided.repeat(count)]
        start, size, count = start[divided], size[divided], count[divided]
        ends = spans(start + size - count, count)
        self._is_mover[places] = True
        blocked = ends[~self._is_mover.take(ends)]
        self._is_mover[ends] = False
        early = places[self._is_mover.take(places)]
        self._is_mover[early] = False
        # Both lists are sorted, and each group has equally many places in both.
        movers, others = order.take(early), order.take(blocked)
        order[blocked] = movers
        order[early] = others
        self._place[movers] = blocked
        self._place[others] = early
        return start, size, count

    def divide(self, start: Ints, size: Ints, count: Ints) -> None:
        """Make the last `count` paths of some groups into groups of their own."""
        new_start = start + size - count
        self._size[start] = size - count
        self._size[new_start] = count
        self._start[self.order.take(spans(new_start, count))] = new_start.repeat(count)


class Refinement:
    """A growing layout that finds the link which separates most pairs of paths.

    It uses the set of sensors that a path passes, and ignores the order of reads.
    """

    def __init__(self, instance: Instance, chosen: Mask) -> None:
        self.chosen = chosen.copy()
        hashes = instance.set_hashes(chosen)
        self._paths_over = list(instance.paths_over)
        self._groups = [_Groups(hashes)]
        if not instance.plain_labels:  # pairs within one label do not count
            self._groups.append(_Groups(hashes + random_words(len(hashes) + 1, 5)[instance.label]))
        self._bound = np.where(chosen, 0.0, np.inf)
        self._stale = ~chosen

    def gain(self, link: int) -> float:
        """Return the number of pairs that a sensor on the link would separate."""
        if self._stale[link] and self._bound[link]:
            paths = self._paths_over[link]
            pairs, others = self._groups[0].separated(paths)
            if len(self._groups) > 1:
                pairs -= self._groups[1].separated(paths)[0]
            # The link can never divide a group whose paths all pass it, so those paths are dropped
            # from its list.
            self._paths_over[link] = paths[others > 0]
            self._bound[link] = pairs
            self._stale[link] = False
        return float(self._bound[link])

    def best(self, links: Ints, cost: Floats) -> int:
        """Return the link with the most gain for its cost. A tie goes to the first in `links`."""
        ratio = self._bound[links] / cost[links]
        best_ratio = -1.0
        best = -1
        remaining = np.arange(len(links))
        while len(remaining):
            # Work out the true gain, highest bound first, of each link that could still win.
            batch = _highest(remaining, ratio[remaining])
            for place, bound in zip(batch.tolist(), ratio[batch].tolist()):
                if bound < best_ratio - TINY or (bound <= best_ratio + TINY and place > best):
                    continue
                true_ratio = self.gain(int(links[place])) / cost[links[place]]
                if true_ratio > best_ratio + TINY or (
                    true_ratio >= best_ratio - TINY and place < best
                ):
                    best_ratio = true_ratio
                    best = place
            ratio[batch] = -np.inf
            remaining = np.flatnonzero(ratio >= best_ratio - TINY)
            remaining = remaining[(remaining < best) | (ratio[remaining] > best_ratio + TINY)]
        return int(links[best])

    def add(self, link: int) -> None:
        """Add a sensor on the link."""
        for groups in self._groups:
            groups.divide(self._paths_over[link])
        self.chosen[link] = True
        self._bound[link] = 0.0
        self._stale[:] = True


def _highest(places: Ints, values: Floats) -> Ints:
    """Return some of the places with the highest values, the highest first."""
    if len(places) > BATCH:
        kept = np.flatnonzero(values >= np.partition(values, -BATCH)[-BATCH])
        places, values = places[kept], values[kept]
    return places[np.argsort(-values, kind="stable")]
