"""The standard error of any sum over the routes, such as a link's volume or a turn.

The reads fix the trips of each group of routes. Which route of its group a trip took is known only
from the model, and so are the trips that pass no sensor. These are the *unsettled* trips of a sum.
Their error is scaled by how far the expected routes missed the counts at the sensors.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...common.arrays import (
    VALUES_AT_ONCE,
    Floats,
    Ragged,
    ratio,
    run_bounds,
    sum_by,
)
from .constants import PART_ERROR, SHARED_ERROR
from .route_flows import RouteFlows


class Unsettled(NamedTuple):
    """For each of some sums: its trips, and two kinds of them that the reads do not settle."""

    trips: Floats
    in_groups: Floats  # the sum of n z (1 - z), where it has the share z of a group's n trips
    unseen: Floats
    unseen_squares: Floats  # the sum of the squares of the routes' unseen trips


class RouteErrors(NamedTuple):
    """What one estimate shows about the errors of its routes.

    `unseen` is for each route the share of its flow that no sensor could be expected to read.
    """

    unseen: Floats
    group_size: float  # vehicles seem to choose their routes in groups of this size
    missed: float  # the passes that a sensor misses for each one that it reads
    pair_variance: float  # relative, of the demand of one OD pair round its prior
    level_variance: float  # relative, of the total by which the unseen trips are scaled
    tagged_share: float = 1.0
    tagged_error: float = 0.0  # relative, of that share

    def unsettled(self, routes: RouteFlows, items: Ragged, size: int) -> Unsettled:
        """Add up some routes. `items` has the sums, of `size` in all, to which each belongs."""
        in_groups = np.zeros(size)
        members = routes.read.T.tocsr()
        shared = np.flatnonzero(np.diff(members.indptr) > 1)
        work = (members.sign() @ items.lengths)[shared]
        shared, work = shared[work > 0], work[work > 0]
        bounds = run_bounds(work.cumsum() // VALUES_AT_ONCE)
        for start, end in zip(bounds, bounds[1:]):
            some = members[shared[start:end]]
            passes = items.take(some.indices).matrix(size, float)
            flows = sparse.csr_matrix((some.data, np.arange(some.nnz), some.indptr)) @ passes
            whole = np.add.reduceat(some.data, some.indptr[:-1]).repeat(np.diff(flows.indptr))
            others = np.maximum(1 - ratio(flows.data, whole), 0)
            in_groups += sum_by(flows.indices, flows.data * others, size)
        unseen = routes.flow * self.unseen
        return Unsettled(
            trips=items.loads(routes.flow, size),
            in_groups=in_groups,
            unseen=items.loads(unseen, size),
            unseen_squares=items.loads(unseen**2, size),
        )

    def variance(self, sums: Unsettled) -> Floats:
        """Return the error variance of some sums, against the vehicles that really drove."""
        unsettled = sums.in_groups + sums.unseen
        tagged = self.tagged_share
        of_routes = (1 + self.group_size) * unsettled / tagged + (SHARED_ERROR * unsettled) ** 2
        of_reads = (self.missed + 1 - tagged) * sums.trips / tagged
        of_prior = self.pair_variance * sums.unseen_squares + self.level_variance * sums.unseen**2
        return of_routes + of_reads + of_prior + (self.tagged_error * sums.trips) ** 2


def error_of_part(
    part: Floats,
    whole: Floats,
    error: Floats,
    tagged_share: float,
    is_period: bool,
    hours: float = 0,
) -> Floats:
    """Return the standard error of a part of a flow: that of one period or of one class.

    The part has its share of the `error` of the `whole`. The share itself varies by chance. For a
    class, it does so only as far as the whole is uncertain. A period is dated only roughly, too,
    which matters less if it has several quarters of an hour.
    """
    share = np.minimum(ratio(part, whole), 1)
    by_chance = part / tagged_share
    if is_period:
        of_share = by_chance + (PART_ERROR * part) ** 2 / max(4 * hours, 1)
    else:
        of_share = np.minimum(by_chance, share * error**2)
    return np.sqrt((share * error) ** 2 + (1 - share) * of_share)
