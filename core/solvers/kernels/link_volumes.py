"""The part of the objective `error` that counts how well the reads tell the volumes of the links.

The routes with one signature form a group. If F_a of a group's F trips pass link a, the volume of
that link is in doubt by the binomial variance F_a * (1 - F_a / F). A layout is worth the variance
that its groups remove, added over all links. Sensors on the roads between the zones divide the
groups by their routes, so they gain here although they tell no more of the OD pairs.

The value is always exact. The exact gains of all links take much longer than a move does, so they
are worked out only now and then. In between, a link's gain is scaled with its own variance.
"""

from __future__ import annotations

from copy import copy
from typing import Any, NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints, Mask, Ragged, offsets, ratio, rows_of, run_bounds, sum_by
from .instance import TINY, Instance
from .tallies import group_matrix

# Work is counted in links of routes. A move also has this much fixed work.
MOVE_WORK = 50_000
# The gains are renewed when the moves have done this share of the work that this takes.
RENEWAL_SHARE = 1.0
PRODUCTS_AT_ONCE = 2_000_000  # limits the memory of a renewal


class VolumeMove(NamedTuple):
    """The state after one sensor is added or removed. `value` is the change in the value."""

    value: float
    variance: Floats
    gain: Floats
    work: int


class LinkVolumes:
    """A layout's `value` for the link volumes, and the estimated `gain` of a sensor on each link.

    Invariants: `_hashes` has the hash of each route's signature, and `_variance` each link's
    variance, added over the groups. No array is changed in place, so copies can share them.
    """

    def __init__(self, instance: Instance, chosen: Mask) -> None:
        self._instance = instance
        self._passes = instance.route_passes
        self._trips = instance.route_trips
        self._chosen = chosen.copy()
        words = np.zeros(self._passes.shape[1], np.uint64)
        words[: len(chosen)] = instance.words * chosen
        links = rows_of(self._passes)
        self._lengths = links.lengths
        self._hashes = links.sums(words[links.values])
        self._variance = self._variances(*self._groups())
        unread = self._variances(np.arange(len(links)), np.array([0, len(links)]))
        self.value = instance.volume_value * float(unread.sum() - self._variance.sum())
        self.gain = np.zeros(len(chosen))
        self._work_left = 0.0  # until the gains are renewed

    def _groups(self) -> tuple[Ints, Ints]:
        """Return the routes sorted by group, and the groups' offsets."""
        members = self._hashes.argsort(kind="stable")
        return members, run_bounds(self._hashes[members])

    def _sums(self, members: Ints, bounds: Ints, terms: Floats) -> Any:
        """Return a sparse matrix with each group's sum of `terms` on each link."""
        return group_matrix(members, bounds, terms, len(self._trips)) @ self._passes

    def _variances(self, members: Ints, bounds: Ints) -> Floats:
        trips = self._trips[members]
        passing = self._sums(members, bounds, trips)
        total = np.add.reduceat(trips, bounds[:-1]).repeat(np.diff(passing.indptr))
        terms = passing.data * (1 - passing.data / total)
        return sum_by(passing.indices, terms, passing.shape[1])

    def renew_gains(self) -> None:
        """Work out the exact gains, if the moves since the last time have done enough work.

        A cell is the routes of one group that pass one link, with n of the group's F trips. Let v
        and V be the trips of the cell and of the group on every link. A sensor on that link then
        gains |v - V * n / F| ** 2 * F / (n * (F - n)).
        """
        if self._work_left > 0:
            return
        members, bounds = self._groups()
        trips = self._trips[members]
        group = np.arange(len(bounds) - 1).repeat(np.diff(bounds))
        total = np.add.reduceat(trips, bounds[:-1])
        # The links that a whole group passes add nothing to that difference, so they are left out.
        links = rows_of(self._passes).take(members)
        keys = group[links.owners] * np.int64(self._passes.shape[1]) + links.values
        cells, cell = np.unique(keys, return_inverse=True)
        cell_group, cell_link = np.divmod(cells, self._passes.shape[1])
        passing = sum_by(cell, trips[links.owners])
        rest = total[cell_group] - passing
        in_cell = Ragged(links.bounds, cell).where(rest[cell] > TINY).matrix(len(cells), float)
        by_cell = in_cell.T.tocsr()
        by_cell.data = trips[by_cell.indices]
        open_cells = np.flatnonzero((rest > TINY) & (cell_link < len(self.gain)))
        work = (by_cell > 0) @ np.diff(in_cell.indptr)
        own_squares = np.zeros(len(cells))
        batch = offsets(work[open_cells])[:-1] // PRODUCTS_AT_ONCE
        for some in np.split(open_cells, run_bounds(batch)[1:-1]):
            products = by_cell[some] @ in_cell
            products.data **= 2
            own_squares[some] = products @ np.ones(len(cells))
        crossed = by_cell @ (in_cell @ passing)
        group_squares = sum_by(cell_group, passing**2 * (rest > TINY))[cell_group]
        share = passing / total[cell_group]
        squares = own_squares - 2 * share * crossed + share**2 * group_squares
        gains = ratio(squares, share * rest)[open_cells]
        self.gain = self._instance.volume_value * sum_by(
            cell_link[open_cells], gains, len(self.gain)
        )
        self._work_left = RENEWAL_SHARE * (work[open_cells].sum() + 10 * len(keys))

    def move(self, link: int) -> VolumeMove:
        """Work out the move that adds or removes the link's sensor, without making it.

        It divides some groups, or joins their parts again. If the parts have A and B trips, and the
        shares p and q of them pass a link, its variance changes by (p - q) ** 2 * A * B / (A + B).
        """
        removes = bool(self._chosen[link])
        over = self._instance.routes_over[link]
        undivided = self._hashes.copy()
        if removes:
            undivided[over] -= self._instance.words[link]
        hashes = np.unique(undivided[over])
        if not len(hashes):
            return VolumeMove(0.0, self._variance, self.gain, MOVE_WORK)
        group = hashes.searchsorted(undivided)
        members = np.flatnonzero(hashes.take(group, mode="clip") == undivided)
        passes_link = np.zeros(len(undivided), np.intp)
        passes_link[over] = 1
        part = 2 * group[members] + passes_link[members]
        part_trips = sum_by(part, self._trips[members], 2 * len(hashes))
        off, on = part_trips[::2], part_trips[1::2]
        root = np.sqrt(on * off / (on + off))
        factor = ratio(np.column_stack((-root, root)).ravel(), part_trips)[part]
        order = np.flatnonzero(factor)
        order = order[part[order].argsort(kind="stable")]
        members = members[order]
        gaps = self._sums(
            members, run_bounds(part[order] >> 1), factor[order] * self._trips[members]
        )
        removed = sum_by(gaps.indices, gaps.data**2, gaps.shape[1])
        value = self._instance.volume_value * float(removed.sum())
        links = len(self.gain)
        if removes:  # a link gains from the variance that it gets back as much as this link does
            variance = self._variance + removed
            gain = self.gain + removed[:links] * (value / max(removed[link], TINY))
        else:
            variance = np.maximum(self._variance - removed, 0)
            gain = self.gain * ratio(variance[:links], self._variance[:links])
        work = MOVE_WORK + int(self._lengths[members].sum())
        return VolumeMove(-value if removes else value, variance, gain, work)

    def flip(self, link: int, move: VolumeMove) -> None:
        """Make the move that was worked out for this link in the present layout."""
        word = self._instance.words[link]
        over = self._instance.routes_over[link]
        self._hashes = self._hashes.copy()
        self._hashes[over] = (
            self._hashes[over] - word if self._chosen[link] else self._hashes[over] + word
        )
        self._chosen = self._chosen.copy()
        self._chosen[link] ^= True
        self.value += move.value
        self._variance = move.variance
        self.gain = move.gain
        self._work_left -= move.work
        self.renew_gains()

    def copy(self) -> LinkVolumes:
        """Return a copy that later moves leave as it is."""
        return copy(self)
