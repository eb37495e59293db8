"""Estimate the flows of the listed paths alone, and from them those of OD pairs and links.

This method serves where the user asks for it, and where no other routes can be worked out. Trips
that fit no listed path are counted and left out. A path that passes no sensor keeps its prior flow.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from ....common.arrays import (
    Array,
    Floats,
    Ints,
    Ragged,
    membership,
    sum_by,
)
from ....common.language import tr
from ....common.progress import Progress, Stage
from ....model.problem import Problem
from ....study.study import Study
from ...answers.route_flows import UNREAD, Contributions, RouteFlows, TripShares
from ...moves.expected import ExpectedRoutes
from ...periods import Periods
from ...sensors.health import SensorHealth
from ...settings import SurveySettings
from ...trips.model import Trips
from ..embeddings import embeddings
from ..estimate import (
    OBSERVED,
    PRIOR,
    SPLIT,
    Estimate,
    FlowColumns,
    UnmatchedSequence,
    net_starts,
    prior_shares,
)
from .likelihood import SignatureFit, relative_likelihood


class FlowEstimate:
    """The fitted flows of the listed paths.

    Paths with one sequence of sensors are one unknown, whose total is split by the prior.
    """

    def __init__(
        self, problem: Problem, rate: Floats, trips: Trips, ignore_order: bool, progress: Progress
    ) -> None:
        reads = problem.paths.where(rate[problem.paths.values] > 0)
        signatures, self._group = (reads.sorted_within() if ignore_order else reads).distinct()
        unordered = signatures.sorted_within()
        self._seen = reads.lengths > 0
        self._prior = problem.flow if problem.flow is not None else np.zeros(len(reads))
        self._has_prior = problem.flow is not None

        certain = rate == 1
        tied = (trips.sites.sums(trips.tied) > 0) | ignore_order
        blocks = []
        counts = list[Array]()
        self._sequence_of = np.full(len(tied), -1, np.int64)  # per trip; -1 if it fits no path
        self._is_read_once = trips.sites.lengths == 1
        self.unmatched_sequences: list[UnmatchedSequence] = []
        for half, (chosen, targets) in enumerate(((~tied, signatures), (tied, unordered))):
            sequences = trips.sites.take(np.flatnonzero(chosen))
            observed, which = (sequences.sorted_within() if half else sequences).distinct()
            ways = embeddings(
                observed, targets, certain, 0, Stage(progress, half / 4, (half + 1) / 4)
            )
            count = np.bincount(which, minlength=len(observed))
            fits = np.diff(ways.indptr) > 0
            examples = sequences.take(np.unique(which, return_index=True)[1][~fits]).tuples()
            self.unmatched_sequences += map(UnmatchedSequence, examples, count[~fits].tolist())
            row = sum(map(len, counts)) + fits.cumsum(dtype=np.int64) - 1
            self._sequence_of[chosen] = np.where(fits, row, -1)[which]
            blocks.append(ways[np.flatnonzero(fits)])
            counts.append(count[fits])
        self.unmatched_sequences.sort(key=lambda sequence: -sequence.trips)

        # Where tied times hide the order, signatures with the same reads are split by the prior.
        kind = unordered.distinct()[1]
        blurred = np.isin(kind, kind[blocks[1].indices])
        self._told_apart = np.where(blurred, len(kind) + kind, np.arange(len(kind)))[self._group]
        start = prior_shares(sum_by(self._group, self._prior), kind) + 1e-9

        log_miss = np.log(np.where(certain, 1.0, 1 - rate))[signatures.values]
        log_missed = sum_by(signatures.owners, log_miss, len(signatures))
        sure = (signatures.sums(certain[signatures.values]) > 0) | (signatures.lengths == 0)
        seen = np.where(sure, 1.0, -np.expm1(log_missed))
        likelihood = relative_likelihood(sparse.vstack(blocks, "csr"), log_missed)
        self._p_detected = seen[self._group] * self._seen
        self._fit = SignatureFit(
            likelihood, np.concatenate(counts), seen, start, Stage(progress, 0.5, 1)
        )

    def route_flows(self, paths: Ragged, od: Ints, flow: Floats) -> RouteFlows:
        """Return the listed paths as routes, given their OD pairs and their estimated flows."""
        each = np.arange(len(od))
        flow = np.nan_to_num(flow)
        shares = self._fit.trip_shares
        contributions = [
            Contributions.of(each, od, self._group, flow * self._p_detected),
            Contributions.of(each, od, UNREAD, flow * (1 - self._p_detected)),
        ]
        shares = sparse.vstack([sparse.csr_matrix((1, shares.shape[1])), shares], "csr")
        trips = TripShares(self._sequence_of + 1, shares, 0 * self._sequence_of, self._is_read_once)
        return RouteFlows.gathered((paths, od), Ragged.of([]), contributions, trips)

    def totals(self, items: Any) -> FlowColumns:
        """Add up the paths in each row of a sparse matrix, such as an OD pair's or a link's."""
        group = self._group
        seen = self._seen
        weights = items @ membership(
            group, len(self._fit.flow), prior_shares(self._prior, group) * seen
        )
        estimate = weights @ self._fit.flow + items @ (self._prior * ~seen)
        error = np.sqrt(self._fit.variances(weights))

        # An item is observed when it takes every group that it touches whole.
        size = np.bincount(self._told_apart)
        taken = items.sign() @ membership(self._told_apart, len(size))
        taken.data = (taken.data != size[taken.indices]) * 1.0
        guessed = items @ (1.0 * ~seen) > 0
        measured = items @ (1.0 * seen) > 0
        basis = np.where(guessed, PRIOR, np.where(taken @ np.ones(len(size)) > 0, SPLIT, OBSERVED))
        estimate[~measured & (not self._has_prior)] = np.nan
        error[~measured] = np.nan
        return FlowColumns(estimate.round(6), error.round(6), basis)


def _by_period(
    study: Study, rate: Floats, trips: Trips, periods: Periods, progress: Progress
) -> dict[int, Floats]:
    """Estimate each period on its own. Unseen paths get its share of their prior."""
    problem = study.problem
    period = periods.of(periods.departures(trips))
    found = {}
    pairs = membership(problem.od, len(study.paths.pairs)).T.tocsr()
    for at in np.unique(period).tolist():
        in_period = np.flatnonzero(period == at)
        part = replace(
            problem,
            flow=None if problem.flow is None else problem.flow * len(in_period) / len(period),
        )
        flows = FlowEstimate(
            part,
            rate,
            trips.take(in_period),
            study.request.settings(SurveySettings).ignore_order,
            Stage(progress, 1, 1),
        )
        found[at] = np.nan_to_num(flows.totals(pairs).estimate)
    return found


def estimate_listed(
    study: Study,
    expected: ExpectedRoutes,
    health: SensorHealth,
    trips: Trips,
    periods: Periods,
    progress: Progress,
) -> Estimate:
    """Estimate the flows from some trips, on the listed paths only."""
    paths = study.paths
    rate = np.zeros(len(study.site_of))
    rate[expected.sites] = health.rates.used
    problem = study.problem
    if problem.flow is not None:  # the prior of unseen paths is scaled up with the rest later
        problem = replace(
            problem, flow=problem.flow * (study.request.settings(SurveySettings).tagged_share or 1)
        )
    flows = FlowEstimate(
        problem, rate, trips, study.request.settings(SurveySettings).ignore_order, progress
    )
    if unmatched := sum(sequence.trips for sequence in flows.unmatched_sequences):
        text = tr(
            "{:,} of {:,} trips fit no path and count towards no flow; the table unmatched lists "
            "the commonest. The path set may lack their routes, the detection rate may be "
            "lower than given, or one trip may be two, which a shorter 'Trip gap' (--trip-gap) "
            "would part.",
            unmatched,
            len(trips.sites),
        )
        progress.warn(text)
    # A path that loops counts on a link as often as it passes.
    arcs = paths.arcs.matrix(study.network.n_arcs, float, repeats=True)
    by_path, by_pair, by_arc = (
        flows.totals(items.T.tocsr())
        for items in (sparse.identity(len(paths)), membership(paths.od, len(paths.pairs)), arcs)
    )
    by_period = _by_period(study, rate, trips, periods, progress) if periods.length else {}
    one_path = np.unique(paths.od, return_index=True)[1]
    zones = np.column_stack((expected.origin[one_path], expected.dest[one_path]))
    starts = net_starts(study.network, paths.arcs, by_path.estimate)
    totals = by_path, paths.pairs, by_pair, by_arc
    routes = flows.route_flows(paths.arcs, paths.od, by_path.estimate)
    return Estimate(
        *totals,
        flows.unmatched_sequences,
        trips,
        health,
        by_period,
        zones,
        starts,
        routes=routes,
    )
