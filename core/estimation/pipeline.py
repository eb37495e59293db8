"""From reads to flows, step by step: trips, the estimate, the sensors' faults, tags and counts."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..common.language import tr
from ..common.progress import Progress, Stage
from ..routing.costs import routing_costs
from ..study.study import Study
from .counts import Counts, corrected, expanded, tagged_share
from .estimate import Estimate
from .listed.flows import estimate_listed
from .logs.reads import Reads
from .mixture.flows import estimate_all
from .mixture.town import Town, expected_of
from .sensors import Sensors
from .survey.expected import Expected
from .survey.health import tell_faults, tell_rate
from .survey.periods import Periods, periods_of
from .survey.stops import find_stops
from .survey.trips import cut_trips


class Survey(NamedTuple):
    flows: Estimate
    uncorrected: Estimate  # before the counts
    expected: Expected
    periods: Periods
    tagged_share: float
    double_reads: int
    stops: int
    outside_period: int


def work_out(
    study: Study, town: Town | None, sensors: Sensors, reads: Reads, counts: Counts | None
) -> Survey:
    """With no `town`, only the listed paths are counted."""
    request, network = study.request, study.network
    options, progress = request.options, Stage(request.progress, 0.23, 0.95)
    expected, stated = expected_of(study, town, sensors.sites), sensors.rate[sensors.sites]

    trips, stops = cut_trips(reads, options.trip_gap, options.merge_seconds), np.zeros(0, np.int64)
    request.progress.reach(0.21)
    doubles = len(reads.time) - len(trips.time)
    if not (options.keep_stops or options.ignore_order):
        cost = routing_costs(
            network, options.by_length, replace(request.reading, progress=Progress())
        )
        stops = find_stops(
            trips, expected, network, cost.of_arc, Stage(request.progress, 0.21, 0.23)
        )
        trips = trips.cut(stops)
    if len(stops):
        progress.info(
            tr(
                "{:,} times, a vehicle took far longer than others, so a new trip starts",
                len(stops),
            )
        )
    request.progress.reach(0.23)
    inside = reads.period.holds(trips.begins)
    trips = trips.take(np.flatnonzero(inside))
    periods = periods_of(trips.time, options.interval)

    if town and len(trips.sites):
        flows = estimate_all(study, town, expected, stated, trips, periods, progress)
        tell_rate(flows.detection, stated, progress)
    else:
        flows = estimate_listed(study, expected, stated, trips, periods, progress)
        learned = flows.detection.learned
        if not len(trips.sites):
            progress.warn(tr("No trip is left to count. Check the period and the layout."))
        elif learned and flows.detection.contradicted:
            text = tr(
                "The reads show a detection rate of {:.0%}, and the estimate takes {:.0%}. Set "
                "the option 'Detection rate' (--detection-rate).",
                learned,
                flows.detection.stated,
            )
            progress.warn(text)
    ids = study.sensor_ids.name(sensors.sites.tolist())
    names = [
        tr("{} (link {})", name, study.link_id(site))
        for name, site in zip(ids, sensors.sites.tolist())
    ]
    tell_faults(flows.detection, names, reads.clock, town is not None, progress)

    share, error = options.tagged_share or 1.0, 0.0
    if counts:
        share, error = tagged_share(flows, counts, options.tagged_share, progress)
    before = expanded(flows, share, error)
    after = corrected(study, town, before, counts, progress) if counts else before
    return Survey(
        after, before, expected, periods, share, doubles, len(stops), int((~inside).sum())
    )
