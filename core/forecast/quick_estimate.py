"""A simpler form of the estimator, with which a large study gets its forecast in seconds.

As in `estimation/mixture`, a trip is on a listed path or is a walk, and EM fits Poisson-gamma
factors for the OD pairs and their routes. But the walks have no Markov chain on the links:

- Their first and last reads tell their zones (`quick_walks.py`).
- Between two sensors, walks use the links as the listed paths between those sensors do.

It takes a few things from the simulated traffic that the estimator has to infer: which unlisted OD
pairs have trips, how often walks repeat each other or pass no sensor, and the sensors that missed a
walk. So it cannot be used on real reads.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..common.arrays import (
    NOTHING,
    Floats,
    Ints,
    Ragged,
    cell_matrix,
    gamma_factor,
    pack_keys,
    ratio,
    sum_by,
)
from ..common.errors import present
from ..common.progress import Progress, stages
from ..estimation.flows.mixture.constants import FIRST_MATRIX_WEIGHTS, FIRST_UNLISTED_SHARE, SHAPE
from ..estimation.flows.mixture.demand_model import model_variance
from ..estimation.flows.mixture.e_step import log_sums
from ..estimation.flows.prior.route_basis import RouteBasis
from ..estimation.simulator import Traffic
from ..study.study import Study
from .constants import MOST_RATE, QUICK_ROUNDS, QUICK_STEPS
from .quick_reads import drawn_reads, fitting_signatures
from .quick_walks import Plausible, ReadTrips, WalkEnds
from .traffic import EstimatedFlows


class OdPairs(NamedTuple):
    """The listed OD pairs and then any others, each with its two zones and its prior trips."""

    zones: Ints
    prior: Floats


class QuickFit:
    """The flows that fit some sequences of reads, each made by `count` trips.

    `passes` has the sensors on each listed path, and `walk_detected` each OD pair's chance that a
    walk is read. The results are the trips on the listed `paths`,
    each OD pair's `read_walks` and `unread_walks`, and the share of each sequence's trips that are
    walks, `walk_share`. `split` is each path's share of its OD pair in the prior.
    """

    def __init__(
        self,
        study: Study,
        passes: Ragged,
        pairs: OdPairs,
        reads: ReadTrips,
        plausible: Plausible,
        walk_detected: Floats,
        rate: Floats,
        progress: Progress,
    ) -> None:
        matching_stage, fitting_stage = stages(progress, (1, 1))
        sequences, self._count, _ = reads
        prior = present(study.problem.flow)
        self._od = study.paths.od
        signatures, self._group = passes.distinct()
        zones, self._prior = pairs
        self._is_listed = self._by_pair(prior) > 0
        self.split = prior / self._prior[self._od]
        missed = log_sums(signatures, 1 - rate)
        self._detected = -np.expm1(missed)[self._group]
        self._walk_detected = walk_detected
        self._listed = listed = fitting_signatures(sequences, signatures, rate, matching_stage)
        odds = log_sums(sequences, rate / (1 - rate)).repeat(np.diff(listed.indptr))
        listed.data = np.exp(np.minimum(missed[listed.indices] + odds, 0))
        matching_stage.reach(1.0)
        self._walks = WalkEnds(reads, plausible, zones, rate)
        self._unlisted = FIRST_UNLISTED_SHARE
        self._total = self._prior
        self._weight = np.ones(len(zones))
        # The factors of the paths, and those of each OD pair's walks.
        self._factors = np.ones(len(self._od)), np.ones(len(zones))
        for step in range(QUICK_ROUNDS * QUICK_STEPS + 1):
            fitting_stage.reach(step / (QUICK_ROUNDS * QUICK_STEPS))
            if step:
                self._m_step()
            self._e_step(step % QUICK_STEPS == 0 and step < QUICK_ROUNDS * QUICK_STEPS)
        paths, walks = self._flows()
        self.paths = self._read_paths + paths * (1 - self._detected)
        self.unread_walks = walks * (1 - self._walk_detected)

    def od_flows(self) -> Floats:
        """Return each OD pair's trips: as counted where they are resolved, and else as fitted.

        In a large study, all simulated drivers from one zone misjudge the roads alike. Their reads
        thus vary far more than real ones, and that must not pass for an error of the layout.
        """
        counted = self._by_pair(self.paths) + self.read_walks + self.unread_walks
        return self._resolved_share * counted + (1 - self._resolved_share) * self._total

    def _by_pair(self, values: Floats) -> Floats:
        return sum_by(self._od, values, len(self._prior))

    def _shares(self) -> tuple[Floats, Floats]:
        """Return the share of its OD pair that each path has, and that the walks have."""
        path_factor, walk_factor = self._factors
        walks = np.where(self._is_listed, self._unlisted * walk_factor, 1)
        return (1 - self._unlisted) * self.split * path_factor, walks

    def _flows(self) -> tuple[Floats, Floats]:
        paths, walks = self._shares()
        return self._total[self._od] * paths, self._total * walks

    def _e_step(self, with_weights: bool) -> None:
        """Share the trips among the routes and, if asked, set what each pair's trips count for."""
        paths, walks = self._flows()
        listed = self._listed
        count = self._count
        walks = walks * self._walk_detected
        as_walks = self._walks.expected(walks)
        each = ratio(1.0, listed @ sum_by(self._group, paths) + as_walks)
        self._read_paths = paths * (listed.T @ (count * each))[self._group]
        self.read_walks = self._walks.observed(walks, count, each)
        self.walk_share = as_walks * each
        if not with_weights:
            return
        flows = cell_matrix(paths, (self._group, self._od), (listed.shape[1], len(walks)))
        each = np.minimum(each, 1e50)
        on_paths = (sparse.diags(each) @ listed @ flows).power(2).T @ count
        # A trip's chance is the sum of two parts, which are taken to be in proportion.
        resolved = (np.sqrt(on_paths) + np.sqrt(self._walks.observed(walks, count, each, 2))) ** 2
        trips = self._by_pair(self._read_paths) + self.read_walks
        resolved = np.minimum(resolved, trips)
        # From here on as in `DemandModel.update_weights`.
        absent = np.clip(self._prior * self._walk_detected - trips, 0, 1) * self._walk_detected
        unread = self._by_pair(paths * (1 - self._detected))
        unread += self._flows()[1] * (1 - self._walk_detected)
        error = model_variance(self._unlisted, trips + unread - resolved)
        self._resolved_share = ratio(resolved, trips + unread)
        self._weight = 1 - ratio(error, resolved + absent + error)

    def _m_step(self) -> None:
        """Fit the OD pairs' totals, the share of the walks, and the factors of the routes."""
        path_share, walk_share = self._shares()
        weight = self._weight
        on_paths = self._read_paths
        as_walks = self.read_walks
        trips = self._by_pair(on_paths) + as_walks
        detected = self._by_pair(path_share * self._detected), walk_share * self._walk_detected
        due = self._prior * sum(detected)
        level = float(ratio(self._count.sum(), due.sum()))
        self._total = (
            level * self._prior * gamma_factor(SHAPE, weight * trips, weight * level * due)
        )
        walking = self._unlisted * ratio(
            as_walks @ self._is_listed, (self._total * detected[1]) @ self._is_listed
        )
        listed = (1 - self._unlisted) * ratio(on_paths.sum(), self._total @ detected[0])
        self._unlisted = unlisted = float(np.clip(ratio(walking, walking + listed), 1e-9, 1 - 1e-9))
        path_share = (1 - unlisted) * self.split
        paths = gamma_factor(SHAPE, on_paths, self._total[self._od] * path_share * self._detected)
        walks = gamma_factor(SHAPE, as_walks, self._total * unlisted * self._walk_detected)
        scale = 1 / (self._by_pair(path_share * paths) + unlisted * walks)
        self._factors = paths * scale[self._od], walks * scale


def arc_flows(
    routes: Ragged, sensor: Ints, fixed: Floats, guide: Floats, walks: Floats, n_arcs: int
) -> Floats:
    """Return the flow on each arc: the `fixed` flow of each route, and that of the walks.

    `sensor` is each arc's, or -1. Sensors cut the routes into legs. The `walks` of each route show
    only how many trips pass from one sensor to the next. These trips are spread over all such legs
    by the `guide` flows, or stay where they are if no such leg has any.
    """
    is_bound = np.append(False, (sensor >= 0)[routes.values])  # a leg ends with a read
    is_bound[routes.bounds] = True
    bounds = np.flatnonzero(is_bound)
    route = routes.bounds.searchsorted(bounds[:-1], "right") - 1
    after = np.where(bounds[:-1] > routes.bounds[route], sensor[routes.values[bounds[:-1] - 1]], -1)
    until = sensor[routes.values[bounds[1:] - 1]]
    kind = np.unique(pack_keys(after + 1, until + 1), return_inverse=True)[1]
    expected, found = (sum_by(kind, flow[route])[kind] for flow in (guide, walks))
    flow = fixed[route] + np.where(
        expected > 0, ratio(guide[route], expected) * found, walks[route]
    )
    return Ragged(bounds, routes.values).loads(flow, n_arcs)


def _plausible(study: Study, traffic: Traffic, passes: Ragged) -> Plausible:
    """Return the listed paths, and the drawn routes that no simulated vehicle took.

    The latter stand for the estimator's own sample of routes. They do not tell the OD flows.
    """
    listed = len(study.paths)
    stray = traffic.share_beyond(len(study.paths))
    unused = listed + np.flatnonzero(traffic.vehicles[listed:] == 0)
    each = min(stray * traffic.vehicles.sum() / max(len(unused), 1), 1)
    routes = np.append(np.arange(listed), unused)
    prior: Floats = present(study.problem.flow)
    flow = np.append((1 - stray) * prior, np.full(len(unused), each))
    return Plausible(passes.take(routes), traffic.pair[routes], flow + NOTHING)


def _walk_detected(
    plausible: Plausible, drawn: Ragged, drawn_pair: Ints, pairs: int, rate: Floats
) -> Floats:
    """Return for each OD pair the chance that a walk has a read.

    The plausible routes are mostly the listed paths, for which the layout was planned. So the
    chances are lowered together, until they fit the sensors on all `drawn` routes.
    """
    read = plausible.flow * -np.expm1(log_sums(plausible.passes, 1 - rate))
    seen, driven = (sum_by(plausible.pair, flow, pairs) for flow in (read, plausible.flow))
    chance = np.where(driven > 0, ratio(seen, driven), seen.sum() / driven.sum())
    if not (expected := chance[drawn_pair].sum()):
        return chance
    return chance * min(-np.expm1(log_sums(drawn, 1 - rate)).sum() / expected, 1)


def _od_pairs(study: Study, basis: RouteBasis | None, traffic: Traffic) -> OdPairs:
    """Return the OD pairs of the traffic. With no `basis`, all are taken to be in one zone."""
    prior = sum_by(study.paths.od, study.problem.flow)
    zones = np.zeros((len(prior), 2), np.int64)
    if not basis:
        return OdPairs(zones, prior)
    zones[study.paths.od] = np.column_stack((basis.zones.origin, basis.zones.dest))
    number = {name: zone for zone, name in enumerate(basis.zones.names)}
    new = np.array([[number[zone] for zone in pair] for pair in traffic.new_pairs], np.int64)
    new = new.reshape(-1, 2)
    # A pair with no listed path has the estimator's share of the product of its zones' totals.
    starts, stops = (sum_by(side, prior, len(number)) for side in zones.T)
    others = FIRST_MATRIX_WEIGHTS[1] * starts[new[:, 0]] * stops[new[:, 1]] / prior.sum()
    return OdPairs(np.vstack((zones, new)), np.append(prior, others))


def quick_estimate(
    study: Study,
    basis: RouteBasis | None,
    traffic: Traffic,
    rate: Floats,
    rng: np.random.Generator,
    progress: Progress,
) -> EstimatedFlows | None:
    """Simulate the reads of the traffic, and estimate its flows. Return None if there is no read.

    `rate` is the detection rate of each site, or 0 if it has no sensor.
    """
    listed = len(study.paths)
    od = study.paths.od
    routes = traffic.routes
    sensor = np.where(rate > 0, (rate > 0).cumsum() - 1, -1).astype(np.int32)[study.site_of]
    rate = np.minimum(rate[rate > 0], MOST_RATE)
    passes = routes.renumbered(sensor)
    reads, route = drawn_reads(passes, traffic.vehicles, rate, rng)
    if not len(reads):
        return None
    sequences, which = reads.distinct()
    fit_stage, arc_stage = stages(progress, (4, 1))
    counted = ReadTrips(sequences, np.bincount(which).astype(float), sum_by(which, route >= listed))
    plausible = _plausible(study, traffic, passes)
    pairs = _od_pairs(study, basis, traffic)
    drawn = np.arange(listed, len(routes))
    fit = QuickFit(
        study,
        passes.take(np.arange(listed)),
        pairs,
        counted,
        plausible,
        _walk_detected(plausible, passes.take(drawn), traffic.pair[drawn], len(pairs.prior), rate),
        rate,
        fit_stage,
    )
    fixed, guide = np.zeros((2, len(routes)))
    fixed[:listed] = fit.paths + fit.unread_walks[od] * fit.split
    guide[:listed] = fit.read_walks[od] * fit.split
    walks = sum_by(route, fit.walk_share[which], len(routes))
    arcs = arc_flows(routes, sensor, fixed, guide, walks, study.network.n_arcs)
    arc_stage.reach(1.0)
    return EstimatedFlows(
        pairs=[*study.paths.pairs, *traffic.new_pairs],
        by_pair=fit.od_flows(),
        arcs=arcs,
        paths=fit.paths,
    )
