"""The objectives `pairs`, `paths` and `flow`, for planning under a budget.

A layout divides the paths into groups with the same signature. An objective gives the value of
those groups, and the gain from a sensor on each link. Both are sums over the groups, so a move
needs only the terms of the groups that it changes. `objective_of` picks the class for an instance,
and `additive.py` describes the methods that the classes share.
"""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np

from ...common.arrays import Array, Floats, Ints, Words, random_words
from .additive import Objective, Sums
from .error_objective import ErrorObjective, by_label
from .instance import Instance
from .tallies import quick_tally, tally


class Pairs(Objective):
    """Minus the number of pairs of paths that share a group and have different labels.

    These pairs are the uncovered rows of Yazdi and Shafahi (see docs/appendix/sources.md).
    """

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        self.additive = instance.plain_labels

    def totals(self, members: Ints, bounds: Ints) -> list[Ints]:
        return [bounds[1:] - bounds[:-1]]

    def sums(self, members: Ints, bounds: Ints) -> Sums:
        ones = np.ones(len(members), np.int32)
        on_link, links, cells = quick_tally(self._instance.incidence, members, bounds, ones)
        return Sums(
            on_link=[on_link], links=links, cells=cells, totals=self.totals(members, bounds)
        )

    def value_of_totals(self, totals: list[Ints]) -> float:
        size = totals[0].astype(np.int64, copy=False)
        return float(size.sum() - size @ size) / 2

    def added(self, on_link: list[Ints], totals: list[Ints]) -> Floats:
        """Return the pairs separated: n * (size - n), if n of a group's paths pass the link."""
        return on_link[0] * (totals[0].astype(float) - on_link[0])

    def value(self, members: Ints, bounds: Ints) -> float:
        value = super().value(members, bounds)
        if not self._instance.plain_labels:
            value -= super().value(*by_label(self._instance.label, members, bounds)[:2])
        return value

    def gains(self, members: Ints, bounds: Ints, sign: Floats) -> Floats:
        gains = super().gains(members, bounds, sign)
        if not self._instance.plain_labels:
            members, parts, group = by_label(self._instance.label, members, bounds)
            gains -= super().gains(members, parts, sign[group])
        return gains


class Identified(Objective):
    """The total value of the paths that are alone in their group. The empty path has no value.

    This serves the objectives `paths` and `flow` when every path has a different label.
    """

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        # Among n paths, path p has the code n + p. So a sum from n to 2n - 1 is one path's code.
        count = len(instance.path_value)
        self._code = count + np.arange(count, dtype=np.int64)
        self._value_of_sum = np.concatenate((np.zeros(count), instance.path_value, [0.0]))

    @cached_property
    def _incidence(self) -> Any:
        return self._instance.incidence.astype(np.int64)

    def totals(self, members: Ints, bounds: Ints) -> list[Ints]:
        return [np.add.reduceat(self._code[members], bounds[:-1])]

    def sums(self, members: Ints, bounds: Ints) -> Sums:
        code = self._code[members]
        on_link, links, cells = quick_tally(self._incidence, members, bounds, code)
        return Sums(
            on_link=[on_link], links=links, cells=cells, totals=[np.add.reduceat(code, bounds[:-1])]
        )

    def value_of_totals(self, totals: list[Ints]) -> float:
        return float(self.value_if_alone(totals[0]).sum())

    def value_if_alone(self, sums: Ints) -> Floats:
        """Return the value of the path where a sum is the code of one path, and 0 elsewhere."""
        return self._value_of_sum.take(sums, mode="clip")

    def added(self, on_link: list[Ints], totals: list[Ints]) -> Floats:
        return self.value_if_alone(on_link[0]) + self.value_if_alone(totals[0] - on_link[0])


class IdentifiedLabels(Objective):
    """The total value of the paths in groups that have only one label, such as one OD pair.

    Each label gets a random word h. A group of n paths has one label when n * sum(h * h) == sum(h)
    ** 2, so the test needs only sums.
    """

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        self._word = random_words(int(instance.label.max()) + 1, stream=4)[instance.label]
        self._integer_incidence = instance.incidence.astype(np.uint64)
        self._float_incidence = instance.incidence.astype(float)

    def _moments(self, members: Ints) -> list[Array]:
        """Return the four terms of each path: 1, h, h * h and its value."""
        word = self._word[members]
        return [
            np.ones(len(members), np.uint64),
            word,
            word * word,
            self._instance.path_value[members],
        ]

    @staticmethod
    def _value_if_one_label(count: Words, total: Words, squares: Words, value: Floats) -> Floats:
        """Return the value of each group that has one label, and 0 for the others."""
        return value * (count * squares == total * total)

    def totals(self, members: Ints, bounds: Ints) -> list[Array]:
        return [np.add.reduceat(terms, bounds[:-1]) for terms in self._moments(members)]

    def sums(self, members: Ints, bounds: Ints) -> Sums:
        moments = self._moments(members)
        tallies = [
            tally(
                self._float_incidence if terms.dtype == float else self._integer_incidence,
                members,
                bounds,
                terms,
            )
            for terms in moments
        ]
        totals = [np.add.reduceat(terms, bounds[:-1]) for terms in moments]
        return Sums(
            [tallied.sums for tallied in tallies], tallies[0].links, tallies[0].cells, totals
        )

    def value_of_totals(self, totals: list[Array]) -> float:
        return float(self._value_if_one_label(*totals).sum())

    def added(self, on_link: list[Array], totals: list[Array]) -> Floats:
        off_link = [total - part for total, part in zip(totals, on_link)]
        return (
            self._value_if_one_label(*on_link)
            + self._value_if_one_label(*off_link)
            - self._value_if_one_label(*totals)
        )


def objective_of(instance: Instance) -> Objective:
    """Return the objective that the instance asks for."""
    if instance.objective == "pairs":
        return Pairs(instance)
    if instance.objective == "error":
        return ErrorObjective(instance)
    return Identified(instance) if instance.plain_labels else IdentifiedLabels(instance)
