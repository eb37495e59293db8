"""Fit the mixture of listed paths and walks to the trips, by EM.

Each round fits the flows in several steps, and then the Markov chain once. Both are drawn towards
their priors. The rounds end when the flows have converged. If some sensors worked only for a time,
the survey is fitted in parts that share one demand model.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial, reduce
from typing import Any

import numpy as np

from ....common.arrays import Array, Floats, gamma_factor, membership, ratio
from ....common.language import tr
from ....common.progress import Progress, Stage, stages
from ...alarms import evidence_needed
from ...moves.expected import ExpectedRoutes
from ...sensors.health import SensorHealth
from ...trips.model import Trips
from ..prior.route_prior import RoutePrior
from ..walks.chain import Chain, UnreadMoves
from ..walks.roads import TransitionCounts
from ..walks.stations import Stations, draw_stations
from .constants import (
    CHAIN_PRIOR_WEIGHT,
    CONVERGED,
    FLOW_STEPS,
    LEAST_UNREAD_SCALE,
    MOST_ROUNDS,
    ROUGH_RATES,
    SHAPE,
    TOTAL_ERROR,
)
from .demand_model import DemandModel, PairTrips
from .e_step import EStep, Likelihood, WalkChances
from .empty_zones import EmptyZones, zones_with_traffic
from .evidence import Evidence, Sequences
from .level import first_level, route_group_size
from .pieces import total
from .route_split import RouteSplit, RouteValues


def possible(rate: Floats) -> Floats:
    """Keep rates off 0 and 1, so that any trip that the roads allow has some chance."""
    return np.clip(rate, 1e-12, 1 - 1e-12)


def added(tallies: Iterable[Any]) -> list[Floats]:
    """Add up some tuples of arrays, place by place."""
    return [reduce(np.add, column) for column in zip(*tallies)]


def _scaled(values: RouteValues, share: float) -> RouteValues:
    return values if share == 1 else RouteValues(*(share * value for value in values))


def _change(new: Floats, old: Floats) -> float:
    """Return how far some flows moved, as a share of their mean deviation by chance."""

    def sums(new: Floats, old: Floats) -> tuple[float, float]:
        by_chance = np.minimum(2 * new, np.sqrt(2 / np.pi * np.abs(new)))
        return np.abs(new - old).sum(), by_chance.sum()

    return float(ratio(*total(sums, new, old)))


@dataclass
class Part:
    """The trips of the times at which the same sensors worked, and their place in the fit."""

    rate: Floats
    sequences: Sequences
    share: float  # of all traffic, read or not
    unread_routes: float  # the share of the expected routes' trips that would have no read
    chain: Chain = field(init=False)
    likelihoods: Likelihood = field(init=False)
    shares: EStep = field(init=False)


class MixtureFit:
    """The fitted model.

    `unread_trips` is per route, and `path_trips` has all trips of each candidate. `by_pair` is
    per cell of the OD matrix, of which the `route_cells` have candidates. With a number of
    `rounds`, the fit ends after at most so many, with no warning.
    """

    def __init__(
        self,
        route_prior: RoutePrior,
        expected: ExpectedRoutes,
        health: SensorHealth,
        trips: Trips,
        ignore_order: bool,
        progress: Progress,
        rounds: int | None = None,
        workers: int = 1,
    ) -> None:
        self.route_prior = route_prior
        self._progress = progress
        self.workers = workers
        self.sensor = expected.of_arc[route_prior.roads.arcs]  # per link of the roads
        self.counts = route_prior.expected
        self.stations = Stations.of(self.sensor, len(expected))
        halves = np.full(len(expected), 0.5)
        still = Stage(progress, 0, 0)
        self._unread_moves = UnreadMoves(route_prior.roads, self.stations.of_arc)
        of_sensors = self._unread_moves
        if len(self.stations.sensor) > len(expected):
            of_sensors = UnreadMoves(route_prior.roads, self.sensor)
        chain = Chain(of_sensors, self.counts, halves, still)
        rough = np.clip(health.rates.used, *ROUGH_RATES)
        stations_of = partial(
            draw_stations, stations=self.stations, chain_of=partial(self._chain_at, rough, still)
        )
        evidence = Evidence(trips, expected, ignore_order, chain, stations_of)
        self.evidence = evidence
        candidates = route_prior.candidates
        passed = expected.routes  # the sensors on each candidate
        self.health = health
        self.live = health.rates.used > 0
        self.signatures, self.group = passed.where(self.live[passed.values]).distinct()
        self.part_of = evidence.trips.part[evidence.reads.bounds[:-1]].astype(np.int64)
        self.parts = []
        for at, (share, uptime) in enumerate(zip(health.parts.share, health.parts.uptimes)):
            rate = possible(health.read_chance(uptime))
            sequences = evidence.counted(np.flatnonzero(self.part_of == at), health.rates.misread)
            self.parts.append(Part(rate, sequences, share, expected.unread_share(rate)))
        rates = np.array([part.rate for part in self.parts])
        self.ways = evidence.matches(self.signatures, rates, Stage(progress, 0, 0.2), workers)
        is_listed = np.bincount(self.group[: len(route_prior.prior)], None, len(self.signatures))
        self.unmatched = self.ways @ is_listed == 0
        # Only a trip or an OD pair that has no listed path suggests other routes.
        self.has_walks = bool(self.unmatched.any()) or route_prior.matrix is not None
        self.route_cells, pair = np.unique(candidates.cell, return_inverse=True)
        self.pairs = membership(pair, len(self.route_cells))
        self.unread_scale = 1.0
        self._only_listed = self._keeps_to_the_list()
        self.is_used = (np.arange(len(passed)) < len(route_prior.prior)) | (not self._only_listed)
        self._fit_level(expected)
        change = self._run(rounds or MOST_ROUNDS)
        if change >= CONVERGED and not rounds:
            text = tr(
                "The estimate did not converge: after {} rounds, its flows were still changing. "
                "Flows that are not marked 'observed' may be far off.",
                MOST_ROUNDS,
            )
            progress.fault(text)
        self.lost_trips = int(
            sum(p.sequences.count[p.shares.per_trip == 0].sum() for p in self.parts)
        )
        if self.lost_trips:
            text = tr(
                "{:,} [trip was|trips were] read on roads that lead to no zone, and "
                "[counts|count] towards no flow.",
                self.lost_trips,
            )
            progress.warn(text)

    def _chain_at(self, rate: Floats, progress: Progress) -> Chain:
        """Return the chain of the stations, at these detection rates of the sensors."""
        return Chain(self._unread_moves, self.counts, rate[self.stations.sensor], progress)

    def likelihood(
        self, sequences: Sequences, rate: Floats, factors: WalkChances | None
    ) -> Likelihood:
        cells = self.route_prior.roads.zones**2
        return Likelihood(sequences, self.signatures, self.group, self.ways, rate, factors, cells)

    def _weigh_routes(self, progress: Progress) -> None:
        """Work out each part's likelihoods with the present chain."""
        for part, stage in zip(self.parts, stages(progress, [1] * len(self.parts))):
            chances = None
            if self.has_walks:
                part.chain = self._chain_at(part.rate, stage)
                chances = WalkChances.of(part.chain.factors(self.evidence.pairs), self.unread_scale)
            part.likelihoods = self.likelihood(part.sequences, part.rate, chances)

    def _fit_level(self, expected: ExpectedRoutes) -> None:
        """Set the `level` of the prior's traffic, the `route_group` and the `empty_zones`."""
        route_prior = self.route_prior
        reads = self.evidence.reads
        share = expected.share
        trips = len(reads) - sum(
            np.minimum(part.sequences.misread_plates, part.sequences.lone).sum()
            for part in self.parts
        )
        if self._only_listed and not self.has_walks:
            share = np.pad(route_prior.prior, (0, len(share) - len(route_prior.prior)))
        parts = [(part.share, part.rate) for part in self.parts]
        level_for = partial(first_level, expected, share, parts, reads)
        self.level = level_for(trips, route_prior.trips_on_roads)
        self.empty_zones: EmptyZones | None = None
        rate = possible(reduce(np.add, (own * rate for own, rate in parts)))
        total = self.level.by_reads
        at_sensors = np.bincount(reads.values, minlength=len(expected))
        self.route_group = route_group_size(expected, at_sensors, rate * self.live, total)
        if self.has_walks:
            self.empty_zones = zones_with_traffic(route_prior.margins, expected, reads, rate, total)
        if self.empty_zones:
            known = trips * (1 - self.empty_zones.read_share)
            self.level = level_for(known, route_prior.trips_on_roads)

    def _keeps_to_the_list(self) -> bool:
        """Tell whether the sampled routes are left out of the candidates.

        They are left out if every trip fits a listed path. With generated paths, that counts only
        if the sensors would have shown about five trips on the sampled routes. They are also left
        out if the user's own paths are on a network with no centroids. Such paths are mostly real
        trips, from which the walks learn more.
        """
        if not self.route_prior.generated:
            return not self.has_walks or not self.route_prior.blocked.any()
        share = self.route_prior.share
        listed = len(self.route_prior.prior)
        would_show = (self.signatures.lengths > 0) & ~np.isin(
            np.arange(len(self.signatures)), self.group[:listed]
        )
        is_seen = self.signatures.lengths[self.group] > 0
        due = len(self.part_of) * ratio(share @ would_show[self.group], share @ is_seen)
        return len(share) == listed or (not self.has_walks and bool(due > evidence_needed(1)))

    def _first_demand(self) -> DemandModel:
        chances = self.parts[0].likelihoods.factors
        zones = self.route_prior.roads.zones
        of_chain = ratio(1.0, chances.per_walk).reshape(zones, zones) if chances else None
        split = RouteSplit(self.route_prior, self.has_walks, self._only_listed)
        # If all trips keep to the listed paths and most pass a sensor, the reads give the total.
        listed = self.route_prior.prior
        watched = listed @ (self.signatures.lengths > 0)[self.group[: len(listed)]]
        is_counted = self._only_listed and not self.has_walks and watched >= 0.5
        firmness = 0.0 if is_counted else 1 / min(self.level.variance, TOTAL_ERROR**2)
        return DemandModel(
            self.route_prior,
            split,
            of_chain,
            self.empty_zones,
            self.level.trips,
            firmness,
            len(self.parts),
        )

    def _share_traffic(self, flows: RouteValues) -> None:
        """Give each part the share of the traffic that explains its trips.

        A part with few trips, as for a rare vehicle class, keeps about the share of the whole log.
        """
        of_log = self.health.parts.share
        read = np.array([part.sequences.count.sum() for part in self.parts])
        due = of_log * [sum(map(np.dot, flows, part.likelihoods.p_detected)) for part in self.parts]
        traffic = of_log * gamma_factor(SHAPE, read, due * ratio(read.sum(), due.sum()))
        for part, share in zip(self.parts, traffic / traffic.sum()):
            part.share = share

    def _e_step(self) -> list[RouteValues]:
        """Take an E step, and return for each part the trips that were read."""
        flows = self.demand.flows()
        if len(self.parts) > 1:
            self._share_traffic(flows)
        for part in self.parts:
            part.shares = EStep(part.likelihoods, _scaled(flows, part.share))
        return [part.shares.observed() for part in self.parts]

    def _p_detected(self) -> Iterator[RouteValues]:
        """Yield for each part the chance that a route's trip is made in it, and is read."""
        return (_scaled(part.likelihoods.p_detected, part.share) for part in self.parts)

    def _never_read(self, read_walks: float) -> RouteValues:
        """Return the trips with no read. The reads say nothing of them, so the prior limits them.

        A Markov chain has no memory, so it has too many very short walks, which pass no sensor.
        Walks may therefore go unread at most as often as the expected routes do.
        """
        paths, walks = added(part.shares.unread_trips() for part in self.parts)
        unread = sum(part.share * part.unread_routes for part in self.parts)
        most = ratio(unread, 1 - unread) * read_walks
        # If the prior's total was kept, there are more unread trips than the reads alone imply.
        most *= max(self.level.trips / self.level.by_reads, 1)
        self.unread_limit = min(float(ratio(most, walks.sum())), 1.0)
        walks *= self.unread_limit
        return RouteValues(paths, walks)

    def _fit_flows(self, steps: int, progress: Progress) -> None:
        """Take some E and M steps for the demand, and a last E step for the trips."""
        for _ in progress.through(range(steps), steps + 2, 1):
            observed = self._e_step()
            progress.check()
            for part in self.parts:
                del part.shares  # these matrices are large, so none is kept longer than needed
            self.demand.update(observed, self._p_detected())
            del observed
        observed = self._e_step()
        read_paths, read = added(observed)
        progress.reach((steps + 1) / (steps + 2))
        unread = self._never_read(read.sum())
        self.unread_trips = unread
        self.path_trips = read_paths + unread.paths
        self.walk_trips = read.sum() + unread.walks.sum()
        self.by_pair = self.demand.by_pair(self.path_trips, read)
        self.by_pair += unread.walks
        self.resolved_pairs: Floats = np.zeros(len(self.by_pair))
        for at, (part, own, chances) in enumerate(zip(self.parts, observed, self._p_detected())):
            resolved = part.shares.resolved_pairs(self.pairs, self.route_cells)
            own_read = self.demand.by_pair(*own)
            trips = self.by_pair
            if len(self.parts) > 1:
                paths, walks = part.shares.unread_trips()
                trips = own_read + self.demand.by_pair(paths, walks * self.unread_limit)
            self.demand.update_weights(
                at, part.share, PairTrips(trips, resolved, own_read), chances
            )
            self.resolved_pairs += resolved
        self.demand.update_shape(self.by_pair, self.resolved_pairs)

    def resolved_in(self, pairs: Any) -> Floats:
        """Return each cell's resolved trips, as walks or on the listed paths that `pairs` has."""
        each = (part.shares.resolved_pairs(pairs, self.route_cells) for part in self.parts)
        return reduce(np.add, each)

    def _count_moves(self, progress: Progress) -> None:
        """Count the moves of the walks, for the volumes and the next fit of the chain."""
        walked = []
        for part, stage in zip(self.parts, stages(progress, [1] * len(self.parts))):
            part.chain.report_to(stage)
            weights = part.shares.walk_weights(self.unread_scale * self.unread_limit)
            walked.append(part.chain.expected(self.evidence.pairs, weights))
        self.walked = TransitionCounts(*added(walked))

    def _round(self, first: bool, progress: Progress) -> None:
        """Fit the chain, unless this is the first round, and then the flows."""
        weighing, fitting, counting = stages(progress, (1, 2, 1))
        if first:
            self._weigh_routes(weighing)
            self.demand = self._first_demand()
        elif self.has_walks:
            self._refit_chain()
            del self.unread_trips, self.by_pair, self.resolved_pairs
            for part in self.parts:
                del part.shares, part.likelihoods, part.chain
            self._weigh_routes(weighing)
        self._fit_flows(1 if first else FLOW_STEPS, fitting)
        if self.has_walks:
            self._count_moves(counting)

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
        roads = self.route_prior.roads
        change = np.inf
        before: list[Array] = []
        # The number of rounds is open, so each gets a fifth of what is left of the bar.
        bar = stages(Stage(self._progress, 0.2, 1), [0.8**done for done in range(rounds)])
        for done, stage in enumerate(bar):
            self._round(not done, stage)
            stage.reach(1.0)
            volumes = (self.route_prior.candidates.passes.T @ self.path_trips)[roads.arcs]
            volumes += roads.volumes(self.walked) if self.has_walks else 0
            change = max(map(_change, (self.by_pair, volumes), before), default=np.inf)
            before = [self.by_pair.astype(np.float32), volumes]
            if change < CONVERGED:
                break
        return change
