"""The tables that an estimate gives besides its total flows.

They are the sensors' health and outages, the travel times between sensors, the OD flows by period,
and the comparison with counts. Times come in as seconds, and the log's `Clock` formats them.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...common.arrays import Array, quantiles, ratio
from ...estimation.counters.count_table import TrafficCounts
from ...estimation.counts import geh
from ...estimation.estimate import Estimate
from ...estimation.logs.clock import Clock
from ...estimation.survey.detection import STATES, Detection
from ...estimation.survey.periods import Periods
from ...estimation.survey.travel import Travel
from ...network.model import DIRECTIONS
from ...study.study import Study
from ..output import Output
from .drawing import site_places, with_arcs, with_lines, with_points

LEAST_FLOW = 5e-4  # a smaller flow gets no row in `od_by_period`


def _time_texts(times: Array, clock: Clock) -> list[str]:
    texts = {time: clock.show(time) for time in np.unique(times).tolist()}
    return [texts[time] for time in times.tolist()]


def health_table(
    study: Study,
    sites: Array,
    detection: Detection,
    offset: Array,
    reads: tuple[Array, Array],
    clock: Clock,
) -> Output:
    """Return `sensor_health`, with a point for each sensor.

    `reads` holds the sensor and the time of each read, and `offset` the error of each clock. The
    column `rate` is the share of its traffic that a sensor read over the whole survey, outages
    included. Where too few passes show a sensor's own rate, the rate used for it is taken instead.
    """
    rate = (
        np.where(np.isnan(detection.measured), detection.working, detection.measured)
        * detection.uptime
    )
    first, last = (
        [None if np.isnan(time) else clock.show(time) for time in times]
        for times in quantiles(*reads, len(sites), [0, 1]).tolist()
    )
    places, site_list = site_places(study.network, sites), sites.tolist()
    output = (
        Output("sensor_health")
        .add("sensor_id", str, study.sensor_ids.name(site_list))
        .add("link_id", str, map(study.link_id, site_list))
        .add("direction", str, map(study.direction, site_list))
        .add("reads", int, detection.reads)
        .add("rate", float, rate.round(3))
        .add("state", str, (STATES[state] for state in detection.state.tolist()))
        .add("angle", float, places[:, 2])
        .add("offset_s", float, offset)
        .add("first_read", str, first)
        .add("last_read", str, last)
    )
    return with_points(output, study.network, places[:, :2])


def outages_table(study: Study, sites: Array, detection: Detection, clock: Clock) -> Output:
    """Return `outages`. Each runs from the sensor's last read before it to its first one after."""
    outages = sorted(detection.outages)
    names = study.sensor_ids.name(int(sites[outage.sensor]) for outage in outages)
    rows = [
        (name, clock.show(outage.start), clock.show(outage.end))
        for name, outage in zip(names, outages)
    ]
    return Output.of("outages", {"sensor_id": str, "start": str, "end": str}, rows)


def travel_table(study: Study, travel: Travel, clock: Clock) -> Output:
    """Return `travel_times`, with a straight line for each pair of sensors and period."""
    name = study.sensor_ids.name
    output = (
        Output("travel_times")
        .add("from_id", str, name(travel.first.tolist()))
        .add("to_id", str, name(travel.second.tolist()))
        .add("start", str, _time_texts(travel.start, clock))
        .add("trips", int, travel.trips)
        .add("median_s", float, travel.median.round(1))
        .add("p85_s", float, travel.slow.round(1))
        .add("delay_s", float, travel.delay.round(1))
    )

    def lines() -> Iterator[Array | None]:
        sites, ends = np.unique([travel.first, travel.second], return_inverse=True)
        for line in site_places(study.network, sites)[ends.reshape(2, -1).T, :2]:
            yield line if np.isfinite(line).all() else None

    return with_lines(output, study.network, lines)


def scaled_periods(flows: Estimate) -> dict[int, Array]:
    """Return the OD flows of each period, scaled so that each pair's add up to its estimate."""
    scale = ratio(np.nan_to_num(flows.by_pair.estimate), sum(flows.by_period.values(), np.zeros(1)))
    return {period: pair_flows * scale for period, pair_flows in sorted(flows.by_period.items())}


def periods_table(
    pairs: list[tuple[str, str]], flows: dict[int, Array], periods: Periods, clock: Clock
) -> Output:
    """Return `od_by_period`, with a row for each period and OD pair that has some flow."""
    columns: dict[str, list[object]] = {"start": [], "origin": [], "dest": [], "estimate": []}
    for period, pair_flows in flows.items():
        kept = np.flatnonzero(pair_flows >= LEAST_FLOW)
        columns["start"] += [clock.show(periods.start(period))] * len(kept)
        for name, end in (("origin", 0), ("dest", 1)):
            columns[name] += [pairs[pair][end] for pair in kept.tolist()]
        columns["estimate"] += pair_flows[kept].round(6).tolist()
    return Output(
        "od_by_period", {"start": str, "origin": str, "dest": str, "estimate": float}, columns
    )


def counts_table(
    study: Study, counts: TrafficCounts, before: Estimate, after: Estimate, hours: float
) -> Output:
    """Return `count_check`: each count, beside the estimate before and after the correction.

    The GEH statistic is meant for hourly flows, so `geh_hour` is computed for the mean hour of a
    survey that lasted `hours`.
    """
    first, estimate = counts.arcs.values[counts.arcs.bounds[:-1]], counts.of(before.arcs.estimate)
    ways = zip(first.tolist(), counts.arcs.lengths.tolist())
    output = (
        Output("count_check")
        .add("link_id", str, map(study.link_id, first.tolist()))
        .add("direction", str, ("both" if n > 1 else DIRECTIONS[arc & 1] for arc, n in ways))
        .add("count", float, counts.count)
        .add("estimate", float, estimate.round(1))
        .add("geh", float, geh(estimate, counts.count).round(2))
        .add("geh_hour", float, geh(estimate / hours, counts.count / hours).round(2))
        .add("corrected", float, counts.of(after.arcs.estimate).round(1))
    )
    return with_arcs(output, study.network, first)
