"""Audit an estimate against its own reads, with none of the model that made it.

- Every flow is a number, and none is below zero.
- The tables agree: paths fit into their OD pairs and links, and the total into the trips read.
- At every node, the traffic in and the trips that start equal the traffic out and those that end.
- A sensor's link carries at least the vehicles that it read, and no more than its reads allow.

Each failure is measured in vehicles, and what can be mended is mended. The plain count replaces the
estimate only if the failures are large, and the plain count fits the reads better.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...common.arrays import Floats, Mask, Ragged, ratio, sum_by
from ...common.language import tr
from ...common.progress import Progress, some
from ...study.study import Study
from ..alarms import deviations_needed
from ..counts.adjustment import Adjustment
from ..flows.estimate import OBSERVED, SPLIT, Estimate, FlowColumns, net_starts
from ..flows.prior.route_prior import RoutePrior
from ..moves.expected import ExpectedRoutes
from ..periods import Periods
from ..sensors.constants import WEAKER
from .constants import MOST_EXPANSION, MOST_LAPS, ROUNDING, SMALL_FAILURE
from .plain_count import plain_count
from .shortest_routes import shortest_routes


def _excess(part: Floats | float, whole: Floats | float) -> float:
    return float(np.maximum(part - whole, 0).sum())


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
        self._study = study
        self._route_prior = route_prior
        self._expected = expected
        self._progress = progress
        self._passes = (
            route_prior.passes
            if route_prior
            else study.paths.arcs.matrix(study.network.n_arcs, float, repeats=True)
        )

    def _vehicles_read(self, flows: Estimate) -> Floats:
        """Return each sensor's reads of the trips that the estimate claims to count."""
        reads = flows.health.reads.astype(float)
        for sites, trips in [] if self._route_prior else flows.unmatched_sequences:
            np.subtract.at(reads, self._expected.of_site[list(sites)], trips)
        return reads

    def _failures(self, flows: Estimate, tagged_share: float = 1.0) -> dict[str, float]:
        """Return each way in which the tables may disagree, with the vehicles that it concerns."""
        network = self._study.network
        od = self._study.paths.od
        columns = [column.estimate for column in (flows.paths, flows.by_pair, flows.arcs)]
        # On the listed paths only, a flow that nothing shows has no value.
        if any((np.isinf(own) | np.isnan(own) & bool(self._route_prior)).any() for own in columns):
            return {tr("some flows are no numbers"): np.inf}
        by_path, by_pair, volume = map(np.nan_to_num, columns)
        leaving, entering = (
            sum_by(nodes, volume, len(flows.starts)) for nodes in (network.tail, network.head)
        )
        most = max(MOST_LAPS, self._passes.max()) * by_pair.sum() + flows.lost_trips
        most = max(most, MOST_LAPS * flows.health.reads.max() / tagged_share)  # a bus may do laps
        found = {
            tr("some flows are below zero"): _excess(0, np.concatenate((by_path, by_pair, volume))),
            tr("the paths of an OD pair carry more than that pair"): _excess(
                sum_by(od, by_path, len(by_pair)), by_pair
            ),
            tr("the paths on a link carry more than that link"): _excess(
                self._passes.T @ by_path, volume
            ),
            tr("the traffic into a node differs from the traffic out of it"): _excess(
                leaving, entering + flows.starts
            ),
            tr("a link carries several times as many vehicles as there are trips"): _excess(
                volume, most
            ),
        }
        if self._route_prior:
            read = len(flows.trips.sites) - flows.misreads - flows.lost_trips
            unread = self._expected.unread_share(flows.health.read_chance(flows.health.uptime))
            most = MOST_EXPANSION * (read + 5) / max(1 - unread, 1e-9)
            found[tr("it has fewer trips than were read")] = _excess(read, by_pair.sum())
            found[tr("it has far more trips than the reads and the prior account for")] = _excess(
                by_pair.sum() * tagged_share, most
            )
        return found

    def failure(self, flows: Estimate, tagged_share: float = 1.0) -> str | None:
        """Return the main failures of an estimate's tables, unless all together are small."""
        return self._main_causes(self._failures(flows, tagged_share), flows, tagged_share)

    def _main_causes(
        self, failures: dict[str, float], flows: Estimate, share: float = 1
    ) -> str | None:
        small = (SMALL_FAILURE * flows.health.reads.sum() + 5) / share
        if sum(failures.values()) <= small:
            return None
        return "; ".join(cause for cause, size in failures.items() if size > small / len(failures))

    def _misfit(self, flows: Estimate) -> float:
        """Return the vehicles by which some flows miss the reads, or contradict themselves."""
        health = flows.health
        volume = self._expected.at_sensors(flows.arcs.estimate)
        predicted = volume * health.rates.used * (health.uptime if self._route_prior else 1)
        off = np.abs(predicted - self._vehicles_read(flows)).sum()
        return float(off + sum(self._failures(flows).values()))

    def _bounds(self, flows: Estimate) -> tuple[Floats, Floats, Floats]:
        """Return for each sensor's link its plain count, and the least and the most it may carry.

        The most is what a weak sensor's reads would imply, or else what the trips as read put
        there. Reads set no such limit for a sensor that was off or quiet for a time.
        """
        health = flows.health
        expected = self._expected
        least = self._vehicles_read(flows)
        rates = health.rates
        needed = deviations_needed(len(expected))
        rate = np.where(rates.doubtful, np.fmin(rates.measured, rates.used), rates.used)
        limited = (rate > 0) & (health.uptime > 1 - 1e-6)
        limited[[silence.sensor for silence in health.unexplained]] = False
        plain = ratio(health.reads, rate)

        def most() -> Floats:
            noise = needed * ratio(np.sqrt(plain * rate + needed**2), rate)
            return np.where(limited, plain / WEAKER + noise, np.inf)

        if (expected.at_sensors(flows.arcs.estimate) > most()).any() and self._route_prior:
            sequences, which = expected.numbered(flows.trips.sites).distinct()
            routes = shortest_routes(sequences, expected, self._progress)
            passes = routes.matrix(len(expected.of_arc), float, repeats=True).T @ np.bincount(which)
            plain = np.maximum(plain, expected.at_sensors(passes))
        # Misread plates, and trips that lead to no zone, are no fault of the model.
        misread = np.abs(least) * rates.misread
        return plain, least - misread - needed * np.sqrt(misread) - flows.lost_trips - 0.5, most()

    def raised_to_reads(self, flows: Estimate) -> Estimate:
        """Raise each sensor's link to its reads, by whole routes where that is possible."""
        expected = self._expected
        least = self._vehicles_read(flows)
        for _ in range(3):  # raising one link may lower another
            if (low := expected.at_sensors(flows.arcs.estimate) < least - ROUNDING).any():
                flows = self._moved(flows, low, least)
        # What is left are trips that no route explains: they count on the sensor's link alone.
        lacking = least - expected.at_sensors(flows.arcs.estimate)
        arcs = expected.sites[lacking > 0]
        lacking = lacking[lacking > 0]
        volume = flows.arcs.estimate.copy()
        volume[arcs] = (np.nan_to_num(volume[arcs]) + lacking).round(6)
        alone = net_starts(self._study.network, Ragged(np.arange(len(arcs) + 1), arcs), lacking)
        return replace(
            flows, arcs=flows.arcs._replace(estimate=volume), starts=flows.starts + alone
        )

    def _moved(self, flows: Estimate, sensors: Mask, volume: Floats) -> Estimate:
        chosen = np.flatnonzero(sensors)
        adjustment = Adjustment(self._study, self._route_prior, self._expected, flows)
        return adjustment.towards(
            self._expected.watched.take(chosen), volume[chosen], np.zeros(len(chosen))
        )

    def _with_outages_filled(self, flows: Estimate) -> Estimate:
        """Raise the link of a sensor that had an outage, if the model has added far too little.

        The trips that only this sensor reads went on during the outage, and nothing else shows
        them. With few trips, as for a rare class, the prior can outweigh those that were read.
        """
        health = flows.health
        expected = self._expected
        trips = flows.trips.sites
        lost = health.parts.outage_share
        only_here = expected.of_site[trips.values[trips.bounds[:-1][trips.lengths == 1]]]
        only_here = (
            np.bincount(only_here, minlength=len(lost)) - health.rates.misread * health.reads
        )
        unseen = np.maximum(only_here, 0) * ratio(lost, 1 - lost)
        counted = ratio(health.reads * (1 - health.rates.misread), health.rates.used)
        low = (unseen >= 1) & (expected.at_sensors(flows.arcs.estimate) < counted + unseen / 2)
        if not (low.any() and self._route_prior):
            return flows
        raised = self._moved(flows, low, counted + unseen)

        def less_certain(old: FlowColumns, new: FlowColumns) -> FlowColumns:
            is_guessed = (new.basis == OBSERVED) & (new.estimate > 1.25 * old.estimate + ROUNDING)
            return new._replace(basis=np.where(is_guessed, SPLIT, new.basis))

        return replace(
            raised,
            paths=less_certain(flows.paths, raised.paths),
            by_pair=less_certain(flows.by_pair, raised.by_pair),
            arcs=less_certain(flows.arcs, raised.arcs),
        )

    def with_paths_fitted(self, flows: Estimate) -> Estimate:
        """Scale down the listed paths that together carry more than their link or their OD pair."""
        paths = self._study.paths
        flow = np.nan_to_num(flows.paths.estimate)

        def room(whole: Floats, used: Floats) -> Floats:
            whole = np.maximum(np.nan_to_num(whole), 0)
            return np.where(used > whole + ROUNDING, ratio(whole, used), 1)

        by_pair = sum_by(paths.od, flow, len(flows.pairs))
        factor = room(flows.by_pair.estimate, by_pair)[paths.od]
        if ((on_link := room(flows.arcs.estimate, self._passes.T @ flow)) < 1).any():
            tightest = np.minimum.reduceat(on_link[paths.arcs.values], paths.arcs.bounds[:-1])
            factor = np.minimum(factor, tightest)
        if (factor == 1).all():
            return flows
        scaled = (flows.paths.estimate * factor).round(6)
        return replace(flows, paths=flows.paths._replace(estimate=scaled))

    def checked(self, flows: Estimate, periods: Periods) -> tuple[Estimate, bool]:
        """Return the mended estimate or the plain count, and whether it is the plain count."""
        failures = self._failures(flows)
        volume = self._expected.at_sensors(flows.arcs.estimate)
        counted, least, most = self._bounds(flows)
        high, low = volume > most, volume < least
        failures[tr("the volumes of the sensors' links disagree with their reads")] = float(
            (volume - counted)[high].sum() + (least - volume)[low].sum()
        )
        if cause := self._main_causes(failures, flows):
            plain = self._plain_count(flows, periods)
            if self._misfit(plain) < self._misfit(flows):
                text = tr(
                    "The estimate failed its check: {}. The plain count fits the reads better, so "
                    "it is written instead. It runs each trip from its first sensor to its last, "
                    "adds nothing for missed reads, and has no standard errors. Check the sensors' "
                    "links, directions and clocks.",
                    cause,
                )
                self._progress.fault(text)
                return plain, True
            text = tr(
                "The estimate failed its check: {}. It is mended and kept, since a plain count "
                "fits the reads no better. Check the sensors' links, directions and clocks.",
                cause,
            )
            self._progress.fault(text)
        if (wrong := np.flatnonzero(high | low)).size:
            text = tr(
                "On {:,} [link|links], the model gave fewer vehicles than the sensor read, or "
                "more than the reads allow. [It is set to its plain count|They are set to their "
                "plain counts]: {}.",
                len(wrong),
                some(map(self._study.link_id, self._expected.sites[wrong].tolist())),
            )
            self._progress.warn(text)
        for table in ("paths", "by_pair", "arcs"):
            columns = getattr(flows, table)
            flows = replace(flows, **{table: columns._replace(estimate=columns.estimate.clip(0))})
        if high.any():
            flows = self._moved(flows, high, counted)
        flows = self._with_outages_filled(flows)
        return self.with_paths_fitted(self.raised_to_reads(flows)), False

    def _plain_count(self, flows: Estimate, periods: Periods) -> Estimate:
        plain = plain_count(
            self._study, self._route_prior, self._expected, flows, periods, self._progress
        )
        if self._route_prior:
            plain.prior = self._route_prior.trips_between(plain.zones, self._study.paths.flow)
        return self.raised_to_reads(plain)
