"""Objectives whose terms for a group follow from sums over its paths.

Groups come as `members` with offsets `bounds`, and count with a `sign` each. The sums of parts
add up to those of the whole, which lets a large group be updated from the few paths that leave it.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from ...common.arrays import Array
from .instance import Instance


class Sums(NamedTuple):
    """Some quantities for each cell, which is a group and a link, and for each whole group."""

    on: list[Array]
    links: Array
    cells: Array  # per group: how many it has
    totals: list[Array]


class Objective(ABC):
    additive = True  # if not, large groups are tallied afresh at every move
    whole_labels = False  # the sums add up only over parts that share no label

    def __init__(self, instance: Instance) -> None:
        self._instance = instance

    @abstractmethod
    def totals(self, members: Array, bounds: Array) -> list[Array]:
        """Return the quantities of whole groups."""

    @abstractmethod
    def sums(self, members: Array, bounds: Array) -> Sums: ...

    @abstractmethod
    def worth(self, totals: list[Array]) -> float:
        """Return the worth of some groups; more is better."""

    @abstractmethod
    def added(self, on: list[Array], totals: list[Array]) -> Array:
        """Return what a sensor adds in each cell. No group has a single path."""

    def value(self, members: Array, bounds: Array) -> float:
        return self.worth(self.totals(members, bounds))

    def gains(self, members: Array, bounds: Array, sign: Array) -> Array:
        """Return per link the signed sum of what a sensor there would add in each group."""
        on, links, cells, totals = self.sums(members, bounds)
        terms = self.added(on, [own.repeat(cells) for own in totals]) * sign.repeat(cells)
        return np.bincount(links, terms, self._instance.n_links).astype(float, copy=False)
