"""The job `cordon`: the cheapest sensors that read every vehicle entering or leaving an area.

It needs the road links and the area, and no demand. `study/cordon.py` finds the cordon, and this
module turns it into the tables, the warnings, the summary and the report.
"""

from __future__ import annotations

import time
from typing import Any

import numpy as np

from ..analysis.settings import CordonSettings
from ..common.arrays import Ints
from ..common.language import tr
from ..common.progress import some
from ..forecast.accuracy import NO_FORECAST
from ..model.recount import STATUSES
from ..network.links.connectivity import warn_if_disconnected
from ..network.sites.stretches import Stretches
from ..reports.cordon_report import cordon_headline, cordon_report
from ..reports.sites_section import short_sites_line
from ..results.job_result import JobResult
from ..results.tables import site_tables as tables
from ..results.tables.drawing import site_places
from ..study.cordon import Cordon, crossing_arcs, plan_cordon
from ..study.mounting import min_length, short_site_figures, short_site_warnings
from ..study.request import Request
from ..study.sensor_ids import SensorIds
from ..study.sites import LEAST_COST, own_points
from ..tables.modes import MOTOR
from .describing import connector_warning

# The keys of a plan's summary that need paths or a search. They are None for a cordon.
NOT_APPLICABLE = (
    *("paths", *STATUSES, "uncovered_pairs", "flow_share"),
    *("objective", "objective_bound", "target", "seed"),
)


def cordon(request: Request) -> JobResult:
    """Plan a cordon round the input `area`."""
    network = request.network(split=True)
    progress = request.progress
    if network.directions_assumed:
        warn_if_disconnected(network, progress)
    reading = request.reading
    slack = request.settings(CordonSettings).slack
    started = time.monotonic()
    shortest = min_length(request, network, made_up=False)
    found = plan_cordon(request, network, slack, shortest)
    summary = _summary(found, slack, shortest, time.monotonic() - started)
    progress.reach(0.7)
    for line in filter(None, (cordon_headline(summary), short_sites_line(summary))):
        progress.info(line)

    own = own_points(found.layouts, found.site_of)
    sites, points = tables.cordon_sites(found, own)
    existing = [found.layouts["existing"]] if "existing" in found.layouts else []
    ids = SensorIds(existing, found.site_of, reading)
    sensors = tables.cordon_sensors_table(found, sites, points, ids, reading)
    twice = found.outline.crossed_twice(found.inside, found.enclosed)
    stretches = Stretches(network, found.site_of)
    outputs = [
        sensors,
        tables.stretches_table(sensors, network, sites, stretches, found.sites.forbidden, points),
        tables.leaks_table(found, twice, reading),
    ]
    ids.report(progress)
    for text in _warnings(found, twice, shortest):
        progress.warn(text)
    progress.reach(0.9)
    result = JobResult(outputs, {**summary, "crossed_twice": len(twice)})
    result.report = cordon_report(
        request, found, result, site_places(network, sites, points), twice
    )
    progress.advance(1.0)
    return result


def _summary(found: Cordon, slack: float, shortest: float, seconds: float) -> dict[str, Any]:
    """Return the keys of a plan's summary, and those of a cordon."""
    existing = found.sites.existing[found.sensors]
    cost = float(found.sites.price[found.sensors].sum())
    least = found.least_cost
    summary = {
        "sensors": len(found.sensors),
        "existing": int(existing.sum()),
        "cost": round(cost, 9),
        **dict.fromkeys(NOT_APPLICABLE),
        "lower_bound": round(least, 9),
        "optimal": cost < least + LEAST_COST / 2,
        "method": "minimum cut",
        "seconds": round(seconds, 3),
        **NO_FORECAST,
        "slack": slack,
        "leaks": len(found.leaks),
        "outline_sensors": found.outline_sensors,
    }
    if shortest:
        short = int((found.room[found.sensors[~existing]] < shortest).sum())
        loss = (cost - least) / max(least, LEAST_COST)
        summary |= short_site_figures(shortest, found.short_before, short, loss)
    return summary


def _warnings(found: Cordon, twice: Ints, shortest: float) -> list[str]:
    """Return the warnings on the ways past the sensors, and on sites that may not suit."""
    network, sites = found.network, found.sites
    closed = network.ways & ~network.open & (network.access_level == MOTOR).repeat(2)
    links_by_text = {
        tr(
            "The cordon leaks: vehicles can cross it unread on these links, which may not take a "
            "sensor: {}. Allow them, or raise the option 'Slack in metres' (--slack)."
        ): found.leaks >> 1,
        tr(
            "These links cross the outline and come back, with no junction in between: {}. The "
            "cordon goes round them, so they have no sensor. To read their traffic, split them "
            "between the crossings."
        ): twice,
        tr(
            "These links cross the cordon and have no sensor, because they are closed to cars: {}. "
            "Other motor vehicles, such as buses, may use them."
        ): crossing_arcs(network, found.enclosed, closed) >> 1,
        tr(
            "The existing sensors on these links are not on the cordon, so they are not in its "
            "layout: {}."
        ): np.setdiff1d(np.flatnonzero(sites.existing), found.sensors) >> 1,
    }
    texts = [
        text.format(some(network.ids.texts[link] for link in np.unique(links).tolist()))
        for text, links in links_by_text.items()
        if len(links)
    ]
    new = found.sensors[~sites.existing[found.sensors]]
    texts += connector_warning(network, new)
    return texts + short_site_warnings(network, new, found.room, shortest)
