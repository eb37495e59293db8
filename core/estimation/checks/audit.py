"""Audit an estimate against its own reads, with none of the model that made it.

- Every flow is a number, and none is below zero.
- The tables agree: paths fit into their OD pairs and links, and the total into the trips read.
- At every node, the traffic in and the trips that start equal the traffic out and those that end.
- A sensor's link carries at least the vehicles that it read, and no more than the evidence allows.

A link outside its bounds is brought back to its plain count. If any other check fails, or the
links are far outside, the whole estimate is replaced by the plain count.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...common.arrays import Array, Ragged, ratio
from ...common.language import tr
from ...common.progress import Progress, some
from ...study.study import Study
from ..counts.adjustment import Adjustment
from ..flows.estimate import Estimate, net_starts
from ..flows.mixture.route_prior import RoutePrior
from ..moves.expected import ExpectedRoutes
from ..periods import Periods
from ..sensors.constants import SIGNIFICANT, WEAKER
from .constants import MOST_EXPANSION, MOST_LAPS, MOST_MENDED, MOST_UNBALANCED, ROUNDING
from .plain_count import plain_count
from .shortest_routes import shortest_routes


def _exceeds(part: Array, whole: Array) -> bool:
    return bool((part > whole * (1 + MOST_UNBALANCED) + 0.5).any())


class Audit:
    """Checks the estimates of one survey.

    With no `route_prior`, the estimate keeps to the listed paths, and leaves out other trips.
    """

    def __init__(
        self,
        study: Study,
        route_prior: RoutePrior | None,
        expected: ExpectedRoutes,
        progress: Progress,
    ) -> None:
        self._study, self._route_prior, self._expected, self._progress = (
            study,
            route_prior,
            expected,
            progress,
        )

    def _vehicles_read(self, flows: Estimate) -> Array:
        """Return each sensor's reads of the trips that the estimate claims to count."""
        reads = 1.0 * flows.detection.reads
        for sites, trips in [] if self._route_prior else flows.unmatched_sequences:
            np.subtract.at(reads, self._expected.of_site[list(sites)], trips)
        return reads

    def _unbalanced(self, flows: Estimate, volume: Array) -> bool:
        network = self._study.network
        leaving, entering = (
            np.bincount(nodes, volume, len(flows.starts)) for nodes in (network.tail, network.head)
        )
        off = np.abs(leaving - entering - flows.starts)
        return bool((off > MOST_UNBALANCED * (leaving + entering) + 1).any())

    def failure(self, flows: Estimate, tagged_share: float = 1.0) -> str | None:
        """Return what is wrong with an estimate as a whole, if anything is."""
        paths, columns = self._study.paths, (flows.paths, flows.by_pair, flows.arcs)
        if not all(
            (
                (values >= -ROUNDING) & (values < np.inf)
                | np.isnan(values) & (not self._route_prior)
            ).all()
            for values in (column.estimate for column in columns)
        ):
            return tr("some flows are below zero, or are no numbers")
        by_path, by_pair, volume = (np.nan_to_num(column.estimate) for column in columns)
        known = self._route_prior
        passes = known.passes if known else paths.arcs.matrix(len(volume), float, repeats=True)
        if _exceeds(np.bincount(paths.od, by_path, len(by_pair)), by_pair):
            return tr("the paths of an OD pair carry more than that pair")
        if _exceeds(passes.T @ by_path, volume):
            return tr("the paths on a link carry more than that link")
        if self._unbalanced(flows, volume):
            return tr("the traffic into a node differs from the traffic out of it")
        if _exceeds(volume, max(MOST_LAPS, passes.max()) * by_pair.sum() + flows.lost_trips):
            return tr("a link carries several times as many vehicles as there are trips")
        if self._route_prior:
            read = len(flows.trips.sites) - flows.misreads - flows.lost_trips
            rate = flows.detection.rate(flows.detection.uptime)
            if _exceeds(np.array(read * (1 - MOST_MENDED)), by_pair.sum()):
                return tr("it has fewer trips than were read")
            most = MOST_EXPANSION * read / max(1 - self._expected.unread_share(rate), 1e-9)
            if _exceeds(by_pair.sum() * tagged_share, np.array(most + SIGNIFICANT**2)):
                return tr("it has far more trips than the reads and the prior account for")
        return None

    def _most_vehicles(self, flows: Estimate, volume: Array) -> tuple[Array, Array]:
        """Return each sensor's plain count, and the most that its link may carry.

        That is what it would have read as a weak sensor, or else what the trips as read put there.
        """
        detection, expected = flows.detection, self._expected
        rate = np.where(
            detection.doubtful, np.fmin(detection.measured, detection.working), detection.working
        )
        reads = ratio(detection.reads, detection.uptime)
        for silence in detection.unexplained:
            reads[silence.sensor] += silence.lost
        plain = ratio(reads, rate)

        def most() -> Array:
            noise = SIGNIFICANT * ratio(np.sqrt(plain * rate + SIGNIFICANT), rate)
            return np.where(rate > 0, plain / WEAKER + noise, np.inf)

        if (volume > most()).any() and self._route_prior:
            sequences, which = expected.numbered(flows.trips.sites).distinct()
            routes = shortest_routes(sequences, expected, self._progress)
            passes = routes.matrix(len(expected.of_arc), float, repeats=True).T @ np.bincount(which)
            plain = np.maximum(plain, expected.at_sensors(passes))
        return plain, most()

    def raised_to_reads(self, flows: Estimate) -> Estimate:
        """Raise each sensor's link to its reads, by whole routes where that is possible."""
        expected, least = self._expected, self._vehicles_read(flows)
        for _ in range(3):  # raising one link may lower another
            if (low := expected.at_sensors(flows.arcs.estimate) < least - ROUNDING).any():
                flows = self._moved(flows, low, least)
        # What is left are trips that no route explains: they count on the sensor's link alone.
        lacking = least - expected.at_sensors(flows.arcs.estimate)
        arcs, lacking = expected.sites[lacking > 0], lacking[lacking > 0]
        volume = flows.arcs.estimate.copy()
        volume[arcs] = (np.nan_to_num(volume[arcs]) + lacking).round(6)
        alone = net_starts(self._study.network, Ragged(np.arange(len(arcs) + 1), arcs), lacking)
        return replace(
            flows, arcs=flows.arcs._replace(estimate=volume), starts=flows.starts + alone
        )

    def _moved(self, flows: Estimate, sensors: Array, volume: Array) -> Estimate:
        chosen = np.flatnonzero(sensors)
        adjustment = Adjustment(self._study, self._route_prior, self._expected, flows)
        return adjustment.towards(
            self._expected.watched.take(chosen), volume[chosen], np.zeros(len(chosen))
        )

    def _within_bounds(self, flows: Estimate) -> Estimate | None:
        """Bring the sensors' links within their bounds, or return None if they are too far off."""
        volume, least = self._expected.at_sensors(flows.arcs.estimate), self._vehicles_read(flows)
        plain, most = self._most_vehicles(flows, volume)
        # Misread plates, and trips that lead to no zone, are no fault of the model.
        slack = flows.detection.misread * least + SIGNIFICANT * np.sqrt(
            np.abs(least) * flows.detection.misread
        )
        slack += flows.lost_trips + 0.5
        high, low = volume > most, volume < least - slack
        if (volume - plain)[high].sum() + (least - volume)[
            low
        ].sum() > MOST_MENDED * least.sum() + SIGNIFICANT:
            return None
        if high.any():
            flows = self._moved(flows, high, plain)
            if _exceeds(self._expected.at_sensors(flows.arcs.estimate), most):
                return None
        if (wrong := np.flatnonzero(high | low)).size:
            text = tr(
                "The model gave {:,} links fewer vehicles than their sensors read, or more than "
                "the reads allow. They are set to their plain counts: {}.",
                len(wrong),
                some(map(self._study.link_id, self._expected.sites[wrong].tolist())),
            )
            self._progress.warn(text)
        return self.raised_to_reads(flows)

    def checked(self, flows: Estimate, periods: Periods) -> tuple[Estimate, bool]:
        """Return an estimate that passes, and whether that is the plain count."""
        cause = self.failure(flows)
        if not cause:
            mended = self._within_bounds(flows)
            far_off = tr("the volumes of the sensors' links disagree with their reads")
            cause = self.failure(mended) if mended else far_off
            if mended and not cause:
                return mended, False
        text = tr(
            "The estimate failed its check: {}. The results are the plain count instead. It runs "
            "each trip from its first sensor to its last, adds nothing for missed reads, and has "
            "no standard errors. Check the sensors' links, directions and clocks.",
            cause,
        )
        self._progress.warn(text)
        plain = plain_count(
            self._study, self._route_prior, self._expected, flows, periods, self._progress
        )
        if self._route_prior:
            plain.prior = self._route_prior.trips_between(*plain.zones.T)
        return self.raised_to_reads(plain), True
