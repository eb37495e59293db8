"""The base class of the objectives under a budget, which are sums of one term for each group.

A group is the paths that share a signature. Groups are passed as one array of paths, `members`, and
the offsets `bounds` at which the groups start and end. A group's term follows from a few sums over
its paths. These sums are additive, so a large group can be updated from the few paths that leave it
(see `large_groups.py`).
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import NamedTuple

from ...common.arrays import Array, Floats, Ints, Mask, sum_by
from .first_reads import FirstReads
from .instance import Instance


class Sums(NamedTuple):
    """An objective's sums for some groups.

    A cell is a group and a link that some of its paths pass. Cells are listed group by group.
    """

    on_link: list[Array]  # for each quantity and cell: the sum over the paths that pass the link
    links: Ints  # per cell: its link
    cells: Ints  # per group: its number of cells
    totals: list[Array]  # for each quantity and group: the sum over all its paths


class Objective(ABC):
    """A value of a layout, of which more is better, and the gain from a sensor on each link."""

    additive = True  # if not, the sums of large groups are worked out again at every move
    # If set, sums are additive only over parts that share no label, and `stored_groups.py` is used.
    whole_labels = False

    def __init__(self, instance: Instance) -> None:
        self._instance = instance

    @abstractmethod
    def totals(self, members: Ints, bounds: Ints) -> list[Array]:
        """Return the sums over all paths of each group, as one array for each quantity."""

    @abstractmethod
    def sums(self, members: Ints, bounds: Ints) -> Sums:
        """Return the sums for each cell and for each whole group."""

    @abstractmethod
    def value_of_totals(self, totals: list[Array]) -> float:
        """Return the total value of the groups that have these sums."""

    @abstractmethod
    def added(self, on_link: list[Array], totals: list[Array]) -> Array:
        """Return the gain from a sensor in each cell, given the sums of the cell and its group.

        Every group must have at least two paths.
        """

    def loose_sums(self, members: Ints, bounds: Ints) -> Sums:
        """Do as `sums` does, but a cell may be listed in several parts, if that is quicker."""
        return self.sums(members, bounds)

    def first_reads(self, chosen: Mask) -> FirstReads | None:
        """Return a layout's terms for the trip ends, if the objective has any."""
        return None

    def value(self, members: Ints, bounds: Ints) -> float:
        """Return the total value of these groups."""
        return self.value_of_totals(self.totals(members, bounds))

    def gains(self, members: Ints, bounds: Ints, sign: Floats) -> Floats:
        """Return each link's gain from a sensor, added over the groups with a `sign` for each."""
        on_link, links, cells, totals = self.sums(members, bounds)
        terms = self.added(on_link, [total.repeat(cells) for total in totals]) * sign.repeat(cells)
        return sum_by(links, terms, self._instance.n_links).astype(float, copy=False)
