"""Fit the mixture by EM: the flows and the chain in turn, each drawn towards its prior."""

from __future__ import annotations

import numpy as np

from ...common.arrays import Array, membership
from ...common.language import tr
from ...common.progress import Progress, Stage, stages
from ..survey.detection import detection_of
from ..survey.expected import Expected
from ..survey.trips import Trips
from ..walks.chain import Chain, Factors
from ..walks.roads import Counts
from .demand import Demand, Tally
from .evidence import Evidence, Sequences
from .shares import Likelihood, Shares
from .town import Town

ROUNDS, STEPS = 8, 8  # fits of the chain, and of the flows for each
PRIOR_WEIGHT = 0.5  # the chain's prior counts for this share of the trips
# A chain has no memory, so it has too many very short walks. Its unread ones are scaled by how
# many of the walks that it expects to be read once were so, squared and within these bounds.
UNREAD = 0.05, 1.0


def possible(rate: Array) -> Array:
    """Keep rates off 0 and 1, so that any trip that the roads allow has some chance."""
    return np.clip(rate, 1e-12, 1 - 1e-12)


class Fit:
    """`stated` holds each sensor's detection rate, or NaN where none is given."""

    def __init__(
        self,
        town: Town,
        expected: Expected,
        stated: Array,
        trips: Trips,
        ignore_order: bool,
        progress: Progress,
        rounds: int = ROUNDS,
    ) -> None:
        self.town, self._progress = town, progress
        self.sensor = expected.of_arc[town.roads.arcs]  # per link of the roads
        self.counts = town.expected
        self.chain = self.chain_at(np.full(len(expected), 0.5))
        self.evidence = evidence = Evidence(trips, expected, ignore_order, self.chain)
        if evidence.cuts:
            text = tr(
                "{:,} times, no road leads from one read of a vehicle to its next, so a new trip "
                "starts there. If that is often, check the links' directions, the sensors' clocks "
                "and the option 'Trip gap in seconds' (--trip-gap).",
                evidence.cuts,
            )
            progress.warn(text)
        listed = expected.routes.take(np.arange(len(town.prior)))
        self.detection = detection_of(
            evidence.trips, evidence.reads, expected, stated, evidence.all_among(listed)
        )
        self.live = self.detection.working > 0
        self.signatures, self.group = listed.where(self.live[listed.values]).distinct()
        self.rate = possible(self.detection.rate())
        self.ways = evidence.matches(self.signatures, self.rate, Stage(progress, 0, 0.2))
        self.unmatched = np.diff(self.ways.indptr) == 0
        self.sequences = evidence.counted(np.arange(len(evidence.reads)), self.detection.misread)
        self.pairs = membership(town.pair, town.roads.zones**2)
        self.unread = 1.0
        self._run(rounds)
        if lost := int(self.sequences.count[self.shares.each == 0].sum()):
            text = tr(
                "{:,} trips were read on roads that lead to no zone, and count towards no flow.",
                lost,
            )
            progress.warn(text)

    def chain_at(self, rate: Array) -> Chain:
        return Chain(self.town.roads, self.counts, self.sensor, rate, Stage(self._progress, 0, 0))

    def factors_of(self, chain: Chain) -> Factors | None:
        """If every trip fits a listed path, nothing suggests that there are other routes."""
        if not self.unmatched.any():
            return None
        return chain.factors(self.evidence.pairs).with_unread(self.unread)

    def likelihood(self, sequences: Sequences, rate: Array, factors: Factors | None) -> Likelihood:
        return Likelihood(sequences, self.signatures, self.group, self.ways, rate, factors)

    def _run(self, rounds: int) -> None:
        town = self.town
        for done, stage in enumerate(stages(Stage(self._progress, 0.2, 1), [1] * rounds)):
            if not done or self.unmatched.any():
                self.chain = self.chain_at(self.rate)
                self.chain.report_to(Stage(stage, 0, 0.3))
                factors = self.factors_of(self.chain)
                like = self.likelihood(self.sequences, self.rate, factors)
            if not done:
                level = self.sequences.count.sum() / max(town.prior @ like.seen.paths, 1e-3)
                self.demand = Demand(town, factors.whole if factors else None, level)
            for step in range(STEPS if done else 1):
                stage.reach(0.3 + 0.2 * step / STEPS)
                self.demand.update(Shares(like, self.demand.flows()).got(), like.seen)
            self.shares = shares = Shares(like, self.demand.flows())
            self.trips = Tally(*map(np.add, shares.got(), shares.hidden()))
            self.by_pair = self.demand.by_pair(self.trips.paths) + self.trips.walks
            self.sure_pairs = shares.sure_pairs(self.pairs)
            self.demand.weigh(self.by_pair, self.sure_pairs)
            self.chain.report_to(Stage(stage, 0.5, 1))
            stage.reach(0.5)
            if factors:
                weights = shares.walk_weights(factors, self.unread)
                self.walked, self.doubt = self.chain.expected(self.evidence.pairs, weights)
            if factors and done < rounds - 1:
                self.unread = float(np.clip(shares.once_read(factors) ** 2, *UNREAD))
                weight = PRIOR_WEIGHT * self.by_pair.sum()
                self.counts = Counts(
                    *(weight * own + more for own, more in zip(town.expected, self.walked))
                )
            stage.reach(1.0)
