"""Choose what is compared of two surveys, and compare it.

Two estimates are compared by OD pair and by link. If either survey was only matched, the two are
compared by their site-to-site matrices and by the reads of each sensor. If both have the mean day
of the same named periods, those are compared in place of the sums over the surveys.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...common.arrays import Floats, ratio
from ...common.errors import InputError
from ...common.language import tr
from ...common.progress import Progress, some
from ...tables.moments import DAY
from ..days.named_periods import ALL
from .comparable import (
    tell_classes,
    tell_days,
    tell_moved,
    tell_new_links,
    tell_times,
    tell_unshared,
)
from .differences import Differences, differences
from .errors import (
    Variation,
    daily_trips,
    level_variances,
    of_journey_times,
    share_their_errors,
)
from .results import Flows, Results


class SurveyComparison:
    """The differences between two surveys.

    Its lists have an entry for each period, or one in all.
    """

    def __init__(self, before: Results, after: Results, progress: Progress) -> None:
        self._both = before, after
        self._progress = progress
        self._shared = before.tables.keys() & after.tables.keys()
        self.are_estimates = bool(self._shared & {"od_flows", "link_flows"})
        if not self.are_estimates and "site_matrix" not in self._shared:
            text = tr(
                "The two surveys have no table of flows in common. Give od_flows, link_flows or "
                "site_matrix of both."
            )
            raise InputError(text)
        self.share_errors = self.are_estimates and share_their_errors(before, after)
        self.pairs: list[Differences] = []
        self.links: list[Differences] = []
        self.sectors: list[Differences] = []
        self.totals: list[Differences] = []
        self.has_day_spread = False
        self.periods = self._shared_periods()
        self.hours = tell_times(before, after, Progress() if self.periods else progress)
        tell_classes(before, after, progress)
        if self.are_estimates:
            self._compare_estimates()
        else:
            self._compare_matches()
        self.times = self._journey_times() if "corridor_times" in self._shared else None

    def _shared_periods(self) -> list[str]:
        """Return the named periods of both surveys, if their matrices are of the same kind."""
        before, after = (own.names("matrices", "period") for own in self._both)
        if len({"od_flows" in own.tables for own in self._both}) > 1:
            return []
        if before or after:
            text = tr("These periods are in only one survey, so they are not compared: {}.")
            tell_unshared(text, ({*before} - {ALL}, {*after} - {ALL}), self._progress)
        periods = [name for name in before if name in after]
        for name in periods:
            spans = [span for own in self._both if (span := own.spans(name))]
            if len({(own.start[0] % DAY, own.end[0] % DAY) for own in spans}) > 1:
                text = tr(
                    "The period {} has other times in each survey, and that alone changes its "
                    "flows.",
                    name,
                )
                self._progress.fault(text)
            if len(spans) == 2:
                tell_days(spans, self._progress)
        return periods

    def _variations(self, flows: Sequence[Flows], period: str = "") -> list[Variation]:
        """`flows` are the whole matrices of the surveys, or of one named period."""
        spans = [own.spans(period) for own in self._both]
        levels = level_variances((daily_trips(spans[0]), daily_trips(spans[1])))
        self.has_day_spread |= any(len(daily_trips(own)) > 1 for own in spans)
        found = []
        for results, own, span, level in zip(self._both, flows, spans, levels):
            days = len(span.trips) if span and period else 1
            trips = span.trips.sum() if span else np.nan
            if np.isnan(trips) and "site_matrix" in results.tables:
                trips = results.matched(False).flow.sum()
            share = float(np.nan_to_num(trips / days / (np.nansum(own.flow) or 1), nan=1.0))
            has_own_errors = self.are_estimates and not self.share_errors
            found.append(
                Variation(
                    min(share, 1) or 1,
                    days,
                    level + results.scale_error**2,
                    has_own_errors,
                    not self.are_estimates,
                )
            )
        return found

    def _add_total(
        self, flows: Sequence[Flows], variations: Sequence[Variation], period: str | None, name: str
    ) -> None:
        before, after = (np.array([np.nansum(own.flow)]) for own in flows)
        error = np.sqrt([sum(how.of_total(own) for how, own in zip(variations, flows))])
        self.totals.append(Differences([(period or ALL, name)], before, after, error, [[]], period))

    def _compare_matrices(self, whole: Sequence[Flows], known: Sequence[set[str]]) -> None:
        """Compare the matrices of the surveys, which are `whole`, or those of each period."""
        if not known[0] & known[1]:
            text = tr(
                "The matrices of the two surveys have no zone or sensor in common, so they cannot "
                "be compared. Both runs need the same ids."
            )
            if not (self.are_estimates and "link_flows" in self._shared):
                raise InputError(text)
            self._progress.warn(text)
            return
        tell_moved(whole[0], whole[1], False, self._progress)
        if not self.periods:
            variations = self._variations(whole)
            self.pairs.append(_compared(whole, variations, known))
            self._add_total(whole, variations, None, ALL)
        before, after = (own.names("matrices", "class") for own in self._both)
        if self.periods:
            text = tr("These classes are in only one survey, so they count only in the totals: {}.")
            tell_unshared(text, (before, after), self._progress)
        for period in self.periods:
            flows = [own.of_period("matrices", period) for own in self._both]
            variations = self._variations(flows, period)
            self.pairs.append(_compared(_drawn_as(flows, whole), variations, known, period))
            for name in (name for name in before if name in after):
                self._add_total(
                    [own.of_period("matrices", period, name) for own in self._both],
                    variations,
                    period,
                    name,
                )
            if "sector_matrices" in self._shared:
                flows = [own.of_period("sector_matrices", period) for own in self._both]
                self.sectors.append(
                    _compared(flows, variations, [own.places() for own in flows], period)
                )

    def _compare_estimates(self) -> None:
        progress = self._progress
        matrices = []
        if "od_flows" in self._shared:
            matrices = [own.estimated("od_flows") for own in self._both]
            known = [own.places() for own in matrices]
            self._compare_matrices(matrices, known)
            text = tr(
                "These zones are in only one survey, so their flows are not compared: {}. If the "
                "zones were divided differently, the flows of their neighbours differ too."
            )
            if self.pairs:
                tell_unshared(text, known, progress)
        if "link_flows" in self._shared:
            whole = [own.estimated("link_flows") for own in self._both]
            tell_new_links(whole[0], whole[1], progress)
            tell_moved(whole[0], whole[1], True, progress)
            if not self.periods:
                self.links.append(
                    _compared(whole, self._variations(matrices or whole), (None, None))
                )
            for period in self.periods if "period_links" in self._shared else ():
                flows = [own.of_period("period_links", period) for own in self._both]
                variations = self._variations(
                    [own.of_period("matrices", period) for own in self._both], period
                )
                self.links.append(
                    _compared(_drawn_as(flows, whole), variations, (None, None), period)
                )
        if "sensor_health" in self._shared:
            text = tr(
                "These sensors are in only one survey: {}. Where a flow is observed in one survey "
                "and modelled in the other, its difference may come from the model."
            )
            tell_unshared(text, [own.sensors() for own in self._both], progress)

    def _compare_matches(self) -> None:
        progress = self._progress
        expanded = [own.is_expanded for own in self._both]
        if self.periods and expanded[0] != expanded[1]:
            text = tr(
                "Only one survey allows for missed reads, so its flows are higher. Match both "
                "logs in the same way."
            )
            progress.warn(text)
        whole = [own.matched(all(expanded)) for own in self._both]
        known = [flows.places() | set(own.sensors()) for flows, own in zip(whole, self._both)]
        self._compare_matrices(whole, known)
        text = tr(
            "These sensors are in only one survey, so their flows are not compared: {}. Trips past "
            "them start or end at other sensors in the other survey, so those flows differ too."
        )
        tell_unshared(text, known, progress)
        has_rates = (
            "sensor_health" not in self._shared or self.periods or self._compare_reads(whole, known)
        )
        if not (all(expanded) and has_rates):
            text = tr(
                "The trips are compared as they were matched. A sensor that read a different "
                "share of its traffic looks like a change. To allow for that, match both logs "
                "with counts."
            )
            progress.warn(text)
        text = tr(
            "These sensors had a fault in one or both surveys, which changes their trips: {}."
        )
        tell_unshared(text, ([name for own in self._both for name in own.faulty()], ()), progress)

    def _compare_reads(self, whole: Sequence[Flows], known: Sequence[set[str]]) -> bool:
        """Compare the vehicles at each sensor. Tell whether that allows for the detection rates."""
        reads, rates = zip(*(own.read() for own in self._both))
        has_rates = all((rate[own.flow > 0] > 0).all() for own, rate in zip(reads, rates))
        shares = [np.nan_to_num(rate) if has_rates else np.ones(len(rate)) for rate in rates]
        flows = [own._replace(flow=ratio(own.flow, share)) for own, share in zip(reads, shares)]
        variations = [
            how._replace(read_share=share) for how, share in zip(self._variations(whole), shares)
        ]
        self.links.append(_compared(flows, variations, known))
        return has_rates

    def _journey_times(self) -> Differences | None:
        """Compare the corridors and periods of both surveys.

        With several days, their spread counts.
        """
        times, days, sensors = zip(*(own.journey_times() for own in self._both))
        variances = list(map(of_journey_times, times, days))
        found = differences(times, variances, ((), ()))
        rows = np.flatnonzero(np.isfinite(found.change))
        keys = [found.keys[at] for at in rows]
        text = tr(
            "These corridors have no time in one of the surveys: {}. Give both runs the same "
            "corridors and periods (--corridors)."
        )
        if lacking := sorted({name for name, _ in found.keys} - {name for name, _ in keys}):
            self._progress.warn(text.format(some(lacking)))
        if moved := {key[0] for key in keys if sensors[0][key] != sensors[1][key]}:
            text = tr(
                "These corridors pass other sensors in each survey, so their routes may differ: "
                "{}. Name the sensors between in the column via.",
                some(sorted(moved)),
            )
            self._progress.warn(text)
        return (
            Differences(
                keys, found.before[rows], found.after[rows], found.error[rows], [[] for _ in rows]
            )
            if keys
            else None
        )


def _compared(
    flows: Sequence[Flows],
    variations: Sequence[Variation],
    known: Sequence[set[str] | None],
    period: str | None = None,
) -> Differences:
    variances: list[Floats] = [how.of_cells(own) for how, own in zip(variations, flows)]
    return differences(flows, variances, known)._replace(period=period)


def _drawn_as(flows: Sequence[Flows], whole: Sequence[Flows]) -> list[Flows]:
    """Give the rows of a period the lines that they have in the tables of the whole surveys."""
    drawn = {key: line for own in whole for key, line in zip(own.keys, own.lines) if line}
    return [own._replace(lines=[drawn.get(key, []) for key in own.keys]) for own in flows]
