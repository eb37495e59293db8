"""Fit the mixture by EM: the flows and the chain in turn, each drawn towards its prior."""

from __future__ import annotations

import numpy as np

from ...common.arrays import Array, Ragged, membership
from ...common.language import tr
from ...common.progress import Progress, Stage
from ..trips import Trips
from ..walks.chain import Chain
from ..walks.roads import Counts
from .demand import Demand, Tally
from .detection import detection_of
from .evidence import Evidence
from .shares import Likelihood, Shares
from .town import Town

ROUNDS, STEPS = 8, 8  # fits of the chain, and of the flows for each
PRIOR_WEIGHT = 0.5  # the chain's prior counts for this share of the trips
# A chain has no memory, so it has too many very short walks. Its unread ones are scaled by how
# many of the walks that it expects to be read once were so, squared and within these bounds.
UNREAD = 0.05, 1.0
SURE = 1 - 1e-12  # the highest rate, so that any trip that the roads allow has some chance


class Fit:
    """Sensors are numbered by their place in `sites`. `stated` is NaN where a rate is not given."""

    def __init__(
        self,
        town: Town,
        site_of: Array,
        sites: Array,
        stated: Array,
        trips: Trips,
        ignore_order: bool,
        progress: Progress,
    ) -> None:
        self.town, self.sites, self._progress = town, sites, progress
        sensor_of = np.full(len(site_of), -1, np.int32)
        sensor_of[sites] = np.arange(len(sites))
        self.sensor = sensor_of[site_of][town.roads.arcs]  # per link of the roads
        passed = sensor_of[site_of][town.routes.routes.values]
        routes = Ragged(town.routes.routes.bounds, passed).where(passed >= 0)
        self.signatures, self.group = routes.take(np.arange(len(town.prior))).distinct()

        self.chain = self._chain(town.expected, np.full(len(sites), 0.5))
        self.evidence = evidence = Evidence(trips, sensor_of, ignore_order, self.chain)
        if evidence.cuts:
            text = tr(
                "{:,} times, no road leads from one read of a vehicle to its next, so a new trip "
                "starts there. Check the links' directions and the sensors' clocks.",
                evidence.cuts,
            )
            progress.warn(text)
        flawless = evidence.all_among(self.signatures)
        self.detection = detection_of(evidence, routes, town.share, stated, flawless, progress)
        self.rate = np.minimum(self.detection.effective, SURE)
        self.ways = evidence.matches(self.signatures, self.rate, Stage(progress, 0, 0.2))
        self.unmatched = np.diff(self.ways.indptr) == 0
        self.pairs = membership(town.pair, town.roads.zones**2)
        self.unread = 1.0
        self._run()

    def _chain(self, counts: Counts, rate: Array) -> Chain:
        return Chain(self.town.roads, counts, self.sensor, rate, self._progress)

    def _run(self) -> None:
        town, evidence, counts, false = (
            self.town,
            self.evidence,
            self.town.expected,
            self.detection.false,
        )
        factors = None  # if every trip fits a listed path, nothing suggests that there are others
        for done in range(ROUNDS):
            self._progress.advance(0.2 + 0.8 * done / ROUNDS)
            if self.unmatched.any():
                self.chain = self._chain(counts, self.rate)
                factors = self.chain.factors(evidence.pairs).with_unread(self.unread)
            if not done or factors:
                like = Likelihood(
                    evidence, self.signatures, self.group, self.ways, self.rate, factors
                )
            if not done:
                level = evidence.count.sum() / max(town.prior @ like.seen.paths, 1e-3)
                self.demand = Demand(town, factors.whole if factors else None, level)
            for _ in range(STEPS if done else 1):
                self._progress.check()
                self.demand.update(Shares(like, self.demand.flows(), false).got(), like.seen)
            self.shares = shares = Shares(like, self.demand.flows(), false)
            self.trips = Tally(*map(np.add, shares.got(), shares.hidden()))
            self.by_pair = self.demand.by_pair(self.trips.paths) + self.trips.walks
            self.sure_pairs = shares.sure_pairs(self.pairs)
            self.demand.weigh(self.by_pair, self.sure_pairs)
            if factors:
                self.walked, self.doubt = self.chain.expected(
                    evidence.pairs, shares.walk_weights(factors, self.unread)
                )
                if done < ROUNDS - 1:
                    self.unread = float(np.clip(shares.once_read(factors) ** 2, *UNREAD))
                weight = PRIOR_WEIGHT * self.by_pair.sum()
                counts = Counts(
                    *(weight * own + more for own, more in zip(town.expected, self.walked))
                )
