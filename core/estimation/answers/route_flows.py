"""Routes with flows, and the share of each flow that any set of the read trips stands for.

The routes are the listed paths and, for the unlisted trips, routes that were drawn to fit their
reads. They hold no plate and no time. Only the SUMO route files list them.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ...common.arrays import (
    Array,
    Floats,
    Ints,
    Mask,
    Ragged,
    cell_matrix,
    high_part,
    joined,
    low_part,
    pack_keys,
    ratio,
    sum_by,
)
from .constants import PATTERN_TRIPS

UNREAD = -1  # the group of the trips that no sensor read
TRACE = 1e-9  # the unread flow of every listed path, so that counts can raise a flow of zero


class Contributions(NamedTuple):
    """Flows that some groups of trips put on some routes. `pair` is -1 for a pair with no row.

    A group is a set of routes that the reads cannot tell apart. Each belongs to one `part` of the
    survey, in which the same sensors worked.
    """

    route: Ints
    pair: Ints
    group: Ints
    flow: Array
    part: Ints

    @classmethod
    def of(
        cls, route: Ints, pair: Ints, group: Ints | int, flow: Array, part: int = 0
    ) -> Contributions:
        """Return the contributions that have some flow. `group` may be one number for all."""
        kept = np.flatnonzero(flow > 0)
        group = np.broadcast_to(group, len(flow))
        return cls(
            route=route[kept],
            pair=pair[kept],
            group=group[kept],
            flow=flow[kept],
            part=np.full(len(kept), part),
        )


class TripShares(NamedTuple):
    """How the trips that were read are shared among the groups."""

    sequence_of: Ints  # per trip: its row of `shares`
    shares: Any  # sequence x group: in proportion, within each column, to one trip's share
    part_of: Ints  # per trip
    is_read_once: Mask  # per trip


@dataclass(frozen=True)
class RouteFlows:
    """Distinct routes, of which the first are the listed paths in their order.

    A route's flow is the sum of its rows in `read` and `unread`. A cell is an OD pair in one part
    of the survey.
    """

    arcs: Ragged
    pair: Ints  # per route: its place in `Estimate.pairs`, or -1
    read: Any  # route x group
    unread: Any  # route x cell
    cell_reads: Any  # cell x group: the trips that were read
    cell_part: Ints
    trips: TripShares

    @classmethod
    def gathered(
        cls,
        listed: tuple[Ragged, Ints],
        others: Ragged,
        contributions: list[Contributions],
        trips: TripShares,
    ) -> RouteFlows:
        """Add up the contributions to equal routes.

        `listed` holds the paths and their OD pairs. A contribution's `route` counts through the
        listed paths, and then on through the `others`.
        """
        paths, od = listed
        traces = Contributions.of(np.arange(len(od)), od, UNREAD, np.full(len(od), TRACE))
        route, pair, group, flow, part = map(np.concatenate, zip(traces, *contributions))
        arcs, same = joined([paths, others]).distinct()
        keys, first, row = np.unique(pack_keys(same[route], pair + 1), True, True)
        order = first.argsort()
        keys = keys[order]
        row = order.argsort()[row]
        cells, cell = np.unique(pack_keys(part, pair + 1), return_inverse=True)
        seen = group != UNREAD
        groups = trips.shares.shape[1]
        return cls(
            arcs=arcs.take(high_part(keys)),
            pair=low_part(keys) - 1,
            read=cell_matrix(flow[seen], (row[seen], group[seen]), (len(keys), groups)),
            unread=cell_matrix(flow[~seen], (row[~seen], cell[~seen]), (len(keys), len(cells))),
            cell_reads=cell_matrix(flow[seen], (cell[seen], group[seen]), (len(cells), groups)),
            cell_part=high_part(cells),
            trips=trips,
        )

    @cached_property
    def flow(self) -> Floats:
        return np.asarray(self.read.sum(axis=1) + self.unread.sum(axis=1)).ravel()

    def scaled(self, factor: Floats) -> RouteFlows:
        """Multiply each route's flow by its factor."""
        factors = sparse.diags(factor)
        return replace(self, read=factors @ self.read, unread=factors @ self.unread)

    def _in_groups(self, trips: Ints, values: Floats | None = None) -> Floats:
        """Share some trips, or a value of each, among the groups."""
        shares = self.trips.shares
        total = sum_by(self.trips.sequence_of[trips], values, shares.shape[0])
        rows = np.flatnonzero(total)
        return shares[rows].T @ total[rows]

    @cached_property
    def _group_totals(self) -> Floats:
        return self._in_groups(np.arange(len(self.trips.part_of)))

    @cached_property
    def _likeness(self) -> Floats:
        """Each trip's weight as an example of the unread trips.

        Those are short or on small roads, and so are the trips that were read only once.
        """
        is_read_once = self.trips.is_read_once
        return is_read_once.astype(float) + PATTERN_TRIPS / max(len(is_read_once), 1)

    @cached_property
    def _part_sizes(self) -> Floats:
        return sum_by(self.trips.part_of, self._likeness, int(self.cell_part.max()) + 1)

    def flow_of(self, trips: Ints, weights: Floats | None = None) -> Floats:
        """Return each route's flow that some of the trips stand for, such as those of one class.

        Invariant: over any division of all trips into sets, the results add up to `flow`. A trip
        may count with one of the `weights`.
        """
        part_of = self.trips.part_of
        parts = len(self._part_sizes)
        of_group = ratio(self._in_groups(trips, weights), self._group_totals)
        sizes = self._part_sizes
        examples = self._likeness[trips] * (1.0 if weights is None else weights)
        counted = sum_by(part_of[trips], examples, parts)
        of_part = np.where(sizes > 0, ratio(counted, sizes), ratio(counted.sum(), sizes.sum()))
        of_cell = (self.cell_reads @ of_group + PATTERN_TRIPS * of_part[self.cell_part]) / (
            self.cell_reads @ np.ones(len(of_group)) + PATTERN_TRIPS
        )
        return self.read @ of_group + self.unread @ of_cell

    def mean_of(self, values: Floats) -> Floats:
        """Return for each route the mean of a value of its read trips, or 0 if it has none."""
        of_group = ratio(self._in_groups(np.arange(len(values)), values), self._group_totals)
        return ratio(self.read @ of_group, self.read @ np.ones(len(of_group)))
