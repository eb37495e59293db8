"""What a partition of the paths is worth, and what a sensor on each link would add.

Both are sums over groups, so a move only needs the terms of the groups that it changes.
Groups come as `members` with offsets `bounds`, and count with a `sign` each.
"""

from __future__ import annotations

from typing import Protocol

import numpy as np

from ...common.arrays import Array, high_part, low_part, pack_keys, random_words
from .explained import Explained, by_label
from .instance import Instance
from .tallies import quick_tally, tally


class Objective(Protocol):
    def value(self, members: Array, bounds: Array) -> float:
        """Return the worth of these groups; more is better."""

    def gains(self, members: Array, bounds: Array, sign: Array) -> Array:
        """Return per link the signed sum of what a sensor there would add in each group."""


class Pairs:
    """Minus the pairs with different labels that share a group: the paper's uncovered rows."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance

    def value(self, members: Array, bounds: Array) -> float:
        size = bounds[1:] - bounds[:-1]
        alike = len(members)
        if not self._instance.plain_labels:
            alike = (np.diff(by_label(self._instance.label, members, bounds)[1]) ** 2).sum()
        return float(alike - size @ size) / 2

    def gains(self, members: Array, bounds: Array, sign: Array) -> Array:
        gains = self._separated(members, bounds, sign)
        if not self._instance.plain_labels:
            members, parts, group = by_label(self._instance.label, members, bounds)
            gains -= self._separated(members, parts, sign[group])
        return gains

    def _separated(self, members: Array, bounds: Array, sign: Array) -> Array:
        """A link that carries n of a group's paths separates n * (size - n) pairs."""
        ones = np.ones(len(members), np.int32)
        on, links, cells = quick_tally(self._instance.incidence, members, bounds, ones)
        off = (bounds[1:] - bounds[:-1]).repeat(cells) - on
        terms = sign.repeat(cells) * on * off
        return np.bincount(links, terms, self._instance.n_links).astype(float, copy=False)


class Identified:
    """The worth of the paths that are alone in their group. The empty path is worth nothing."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        # A count in the high bits and a path number in the low ones. Where a tally counts one
        # path, or all of a group but one, the low bits say which path that is.
        self._code = pack_keys(1, np.arange(len(instance.worth)))
        self._incidence = instance.incidence.astype(np.int64)

    def value(self, members: Array, bounds: Array) -> float:
        alone = bounds[:-1][bounds[1:] - bounds[:-1] == 1]
        return float(self._instance.worth[members[alone]].sum())

    def gains(self, members: Array, bounds: Array, sign: Array) -> Array:
        code, worth = self._code[members], self._instance.worth
        on, links, cells = quick_tally(self._incidence, members, bounds, code)
        off = np.add.reduceat(code, bounds[:-1]).repeat(cells) - on
        signs = (sign * (bounds[1:] - bounds[:-1] > 1)).repeat(cells)
        gains = np.zeros(self._instance.n_links)
        for side in (on, off):
            alone = (high_part(side) == 1).nonzero()[0]
            terms = worth[low_part(side[alone])] * signs[alone]
            gains += np.bincount(links[alone], terms, len(gains))
        return gains


class IdentifiedLabels:
    """The worth of the groups whose paths all have one label, such as one OD pair.

    With a random word h per label, n paths have one label when n * sum(h * h) == sum(h) ** 2.
    """

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._word = random_words(int(instance.label.max()) + 1, stream=4)[instance.label]
        self._whole = instance.incidence.astype(np.uint64)
        self._real = instance.incidence.astype(float)

    def _moments(self, members: Array) -> list[Array]:
        word = self._word[members]
        return [np.ones(len(members), np.uint64), word, word * word, self._instance.worth[members]]

    @staticmethod
    def _pure_worth(count: Array, total: Array, squares: Array, worth: Array) -> Array:
        return worth * (count * squares == total * total)

    def value(self, members: Array, bounds: Array) -> float:
        sums = [np.add.reduceat(terms, bounds[:-1]) for terms in self._moments(members)]
        return float(self._pure_worth(*sums).sum())

    def gains(self, members: Array, bounds: Array, sign: Array) -> Array:
        moments = self._moments(members)
        tallies = [
            tally(self._real if terms.dtype == float else self._whole, members, bounds, terms)
            for terms in moments
        ]
        cells = tallies[0].cells
        on = [own.sums for own in tallies]
        both = [np.add.reduceat(terms, bounds[:-1]).repeat(cells) for terms in moments]
        off = [whole - part for whole, part in zip(both, on)]
        added = self._pure_worth(*on) + self._pure_worth(*off) - self._pure_worth(*both)
        gains = np.bincount(tallies[0].links, added * sign.repeat(cells), self._instance.n_links)
        return gains.astype(float, copy=False)


def objective_of(instance: Instance) -> Objective:
    if instance.objective == "pairs":
        return Pairs(instance)
    if instance.objective == "error":
        return Explained(instance)
    return Identified(instance) if instance.plain_labels else IdentifiedLabels(instance)
