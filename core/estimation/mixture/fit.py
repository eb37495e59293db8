"""Fit the mixture of listed paths and walks to the trips, by EM.

Each round fits the flows in several steps, and then the Markov chain once. Both are drawn towards
their priors. The rounds end when the flows have converged. If sensors were out of order for a time,
the survey is fitted in parts that share one demand model.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from ...common.arrays import Array, membership, ratio
from ...common.language import tr
from ...common.progress import Progress, Stage, stages
from ..survey.detection import detection_of
from ..survey.expected import ExpectedRoutes
from ..survey.parts import survey_parts
from ..trips.model import Trips
from ..walks.chain import Chain, Factors, Stretches
from ..walks.roads import TransitionCounts
from ..walks.stations import Stations, draw_stations
from .constants import (
    CHAIN_PRIOR_WEIGHT,
    CONVERGED,
    FLOW_STEPS,
    LEAST_UNREAD_SCALE,
    MOST_ROUNDS,
    ROUGH_RATES,
)
from .demand_model import DemandModel, RouteValues
from .e_step import EStep, Likelihood
from .evidence import Evidence, Sequences
from .route_prior import RoutePrior


def possible(rate: Array) -> Array:
    """Keep rates off 0 and 1, so that any trip that the roads allow has some chance."""
    return np.clip(rate, 1e-12, 1 - 1e-12)


def added(tallies: Iterable[Any]) -> list[Array]:
    """Add up some tuples of arrays, place by place."""
    return [sum(column) for column in zip(*tallies)]


def _change(new: Array, old: Array) -> float:
    """Return how far some flows moved, as a share of their mean deviation by chance."""
    by_chance = np.minimum(2 * new, np.sqrt(2 / np.pi * np.abs(new)))
    return float(ratio(np.abs(new - old).sum(), by_chance.sum()))


@dataclass
class Part:
    """The trips of the times at which the same sensors worked, and their place in the fit."""

    rate: Array
    sequences: Sequences
    share: float  # of all traffic, read or not
    unread_routes: float  # the share of the expected routes' trips that would have no read
    chain: Chain = field(init=False)
    likelihoods: Likelihood = field(init=False)
    shares: EStep = field(init=False)


class MixtureFit:
    """The fitted model. `stated` holds each sensor's detection rate, or NaN to learn it.

    `observed`, `unread_trips` and their sum `trips` are per route, and `by_pair` is per cell of the
    OD matrix. With a number of `rounds`, the fit ends after at most so many, with no warning.
    """

    def __init__(
        self,
        route_prior: RoutePrior,
        expected: ExpectedRoutes,
        stated: Array,
        trips: Trips,
        ignore_order: bool,
        progress: Progress,
        rounds: int | None = None,
    ) -> None:
        self.route_prior, self._progress = route_prior, progress
        self.sensor = expected.of_arc[route_prior.roads.arcs]  # per link of the roads
        self.counts = route_prior.expected
        self.stations = Stations.of(self.sensor, len(expected))
        halves, still = np.full(len(expected), 0.5), Stage(progress, 0, 0)
        self._stretches = of_sensors = Stretches(route_prior.roads, self.stations.of_arc)
        if len(self.stations.sensor) > len(expected):
            of_sensors = Stretches(route_prior.roads, self.sensor)
        chain = Chain(of_sensors, self.counts, halves, still)
        rough = np.clip(np.nan_to_num(stated, nan=1.0), *ROUGH_RATES)
        stations_of = partial(
            draw_stations, stations=self.stations, chain_of=partial(self._chain_at, rough)
        )
        self.evidence = evidence = Evidence(trips, expected, ignore_order, chain, stations_of)
        if evidence.cuts:
            text = tr(
                "{:,} times, no road leads from one read of a vehicle to its next, so a new trip "
                "starts there. If that is often, check the links' directions, the sensors' clocks "
                "and the option 'Trip gap in seconds' (--trip-gap).",
                evidence.cuts,
            )
            progress.warn(text)
        listed = expected.routes.take(np.arange(len(route_prior.prior)))
        self.detection = detection = detection_of(
            evidence.trips, evidence.reads, expected, stated, evidence.all_among(listed)
        )
        self.live = detection.working > 0
        self.signatures, self.group = listed.where(self.live[listed.values]).distinct()
        self.part_of, uptimes = survey_parts(
            evidence.reads, evidence.trips.time, detection.outages, len(expected)
        )
        self.parts = []
        for at, uptime in enumerate(uptimes):
            members = np.flatnonzero(self.part_of == at)
            rate = possible(detection.rate(uptime))
            unread = expected.unread_share(rate)
            sequences = evidence.counted(members, detection.misread)
            self.parts.append(Part(rate, sequences, len(members) / len(self.part_of), unread))
        rates = np.array([part.rate for part in self.parts])
        self.ways = evidence.matches(self.signatures, rates, Stage(progress, 0, 0.2))
        self.unmatched = np.diff(self.ways.indptr) == 0
        self.pairs = membership(route_prior.pair, route_prior.roads.zones**2)
        self.unread_scale = 1.0
        change = self._run(rounds or MOST_ROUNDS)
        if change >= CONVERGED and not rounds:
            text = tr(
                "The estimate did not converge: after {} rounds, its flows were still changing. "
                "Flows that are not marked 'observed' may be far off.",
                MOST_ROUNDS,
            )
            progress.warn(text)
        self.lost_trips = int(sum(p.sequences.count[p.shares.each == 0].sum() for p in self.parts))
        if self.lost_trips:
            text = tr(
                "{:,} trips were read on roads that lead to no zone, and count towards no flow.",
                self.lost_trips,
            )
            progress.warn(text)

    def _chain_at(self, rate: Array) -> Chain:
        """Return the chain of the stations, at these detection rates of the sensors."""
        still = Stage(self._progress, 0, 0)
        return Chain(self._stretches, self.counts, rate[self.stations.sensor], still)

    def likelihood(self, sequences: Sequences, rate: Array, factors: Factors | None) -> Likelihood:
        return Likelihood(sequences, self.signatures, self.group, self.ways, rate, factors)

    def _weigh_routes(self, progress: Progress) -> None:
        """Work out each part's likelihoods with the present chain.

        If every trip fits a listed path, nothing suggests other routes, so there are no walks.
        """
        for part, stage in zip(self.parts, stages(progress, [1] * len(self.parts))):
            part.chain, factors = self._chain_at(part.rate), None
            part.chain.report_to(stage)
            if self.unmatched.any():
                factors = part.chain.factors(self.evidence.pairs).with_unread(self.unread_scale)
            part.likelihoods = self.likelihood(part.sequences, part.rate, factors)

    def _e_step(self) -> RouteValues:
        """Take an E step, and return the trips that were read."""
        flows = self.demand.flows()
        traffic = [
            ratio(
                part.sequences.count.sum(),
                sum(map(np.sum, map(np.multiply, flows, part.likelihoods.p_detected))),
            )
            for part in self.parts
        ]
        for part, level in zip(self.parts, traffic):
            part.share = float(ratio(level, sum(traffic))) or part.share
            part.shares = EStep(
                part.likelihoods, RouteValues(*(part.share * flow for flow in flows))
            )
        return RouteValues(*added(part.shares.observed() for part in self.parts))

    def _p_detected(self) -> RouteValues:
        """Return each route's chance of at least one read, over the whole survey."""
        return RouteValues(
            *added(
                [part.share * chance for chance in part.likelihoods.p_detected]
                for part in self.parts
            )
        )

    def _never_read(self) -> RouteValues:
        """Return the trips with no read. The reads say nothing of them, so the prior limits them.

        A Markov chain has no memory, so it has too many very short walks, which pass no sensor.
        Walks may therefore go unread at most as often as the expected routes do.
        """
        paths, walks = added(part.shares.unread_trips() for part in self.parts)
        unread = sum(part.share * part.unread_routes for part in self.parts)
        most = ratio(unread, 1 - unread) * self.observed.walks.sum()
        self.unread_limit = min(float(ratio(most, walks.sum())), 1.0)
        return RouteValues(paths, walks * self.unread_limit)

    def _round(self, first: bool, progress: Progress) -> None:
        """Fit the flows, and count the moves of the walks for the next fit of the chain."""
        if first or self.unmatched.any():
            self._weigh_routes(Stage(progress, 0, 0.3))
        factors = self.parts[0].likelihoods.factors
        if first:
            level = len(self.part_of) / max(self.route_prior.prior @ self._p_detected().paths, 1e-3)
            self.demand = DemandModel(self.route_prior, factors.whole if factors else None, level)
        for step in range(1 if first else FLOW_STEPS):
            progress.reach(0.3 + 0.2 * step / FLOW_STEPS)
            self.demand.update(self._e_step(), self._p_detected())
        self.observed = self._e_step()
        self.unread_trips = self._never_read()
        self.trips = RouteValues(*map(np.add, self.observed, self.unread_trips))
        self.by_pair = self.demand.by_pair(*self.trips)
        self.resolved_pairs = sum(part.shares.resolved_pairs(self.pairs) for part in self.parts)
        self.demand.update_weights(self.by_pair, self.resolved_pairs)
        if factors:
            walked, self.unread_passes = [], np.zeros(self.route_prior.roads.size)
            for part, stage in zip(
                self.parts, stages(Stage(progress, 0.5, 1), [1] * len(self.parts))
            ):
                part.chain.report_to(stage)
                weights = part.shares.walk_weights(self.unread_scale * self.unread_limit)
                counts, unread_passes = part.chain.expected(self.evidence.pairs, weights)
                walked.append(counts)
                self.unread_passes += unread_passes
            self.walked = TransitionCounts(*added(walked))

    def _refit_chain(self) -> None:
        """Set the chain's counts to its prior plus the moves of the last round's walks.

        If fewer walks were read once than the chain expects, it has too many short walks. Those
        with no read are shorter still, so they are scaled by the square of that ratio.
        """
        found, expected = added(part.shares.read_once() for part in self.parts)
        self.unread_scale = float(
            np.clip(((found + 1) / (expected + 1)) ** 2, LEAST_UNREAD_SCALE, 1)
        )
        weight = CHAIN_PRIOR_WEIGHT * self.by_pair.sum()
        self.counts = TransitionCounts(
            *(
                weight * prior + walked
                for prior, walked in zip(self.route_prior.expected, self.walked)
            )
        )

    def _run(self, rounds: int) -> float:
        """Run rounds until the flows converge. Return how much the last one changed them."""
        arcs, roads = self.route_prior.listed.routes, self.route_prior.roads
        items = arcs.matrix(int(roads.arcs.max()) + 1, float, repeats=True).T.tocsr()[roads.arcs]
        before: list[Array] = []
        change, has_walks = np.inf, self.unmatched.any()
        # The number of rounds is open, so each gets a fifth of what is left of the bar.
        bar = stages(Stage(self._progress, 0.2, 1), [0.8**done for done in range(rounds)])
        for done, stage in enumerate(bar):
            if done and has_walks:
                self._refit_chain()
            self._round(not done, stage)
            stage.reach(1.0)
            volumes = items @ self.trips.paths + (roads.volumes(self.walked) if has_walks else 0)
            now = [self.by_pair, volumes]
            changes = [_change(new, old) for new, old in zip(now, before)]
            before, change = now, float(max(changes, default=np.inf))
            if change < CONVERGED:
                break
        return change
