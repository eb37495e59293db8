"""The tables `sensor_health` and `outages`."""

from __future__ import annotations

import numpy as np

from ....common.arrays import Floats, quantiles
from ....estimation.sensors.health import STATES, SensorHealth
from ....geometry.shape import POINT
from ....geometry.wkb import point_wkb
from ...output import Output
from .trip_tables import Observed, match_rates


def health_table(observed: Observed, health: SensorHealth, offset: Floats) -> Output:
    """Return `sensor_health`, with a point for each sensor. `offset` is the error of each clock.

    The column `rate` is the share of its traffic that a sensor read in its working periods, outages
    included. Where too few passes show a sensor's own rate, the rate used for it is taken instead.
    """
    places = observed.places
    trips = observed.trips
    size = len(observed.places.ids)
    rate = np.where(np.isnan(health.rates.measured), health.rates.used, health.rates.measured)
    # The reads of a sensor that has only a few are those of single vehicles.
    is_shown = np.bincount(trips.sites.values, minlength=size) >= observed.least
    first, last = (
        [observed.clock.show(time) if shown else None for time, shown in zip(times, is_shown)]
        for times in quantiles(trips.sites.values, trips.time, size, [0, 1]).tolist()
    )
    output = (
        Output("sensor_health", wkt_in_csv=True)
        .add("sensor_id", places.ids)
        .add("link_id", places.links)
        .add("direction", places.directions)
        .add("reads", health.reads)
        .add("rate", (rate * (1 - health.parts.outage_share)).round(3))
        .add("state", (STATES[state] for state in health.state.tolist()))
        .add("angle", places.angle)
        .add("offset_s", offset)
        .add("first_read", first)
        .add("last_read", last)
        .add("match_rate", match_rates(trips, size))
    )
    if places.drawn:
        points = [point_wkb(x, y) if x == x else None for x, y in places.xy.tolist()]
        output.kind = POINT
        output.geometries = points.copy
        output.crs = places.space.crs
    return output


def outages_table(observed: Observed, health: SensorHealth) -> Output:
    """Return `outages`. Each runs from the sensor's last read before it to its first one after."""
    rows = [
        (observed.places.ids[sensor], observed.clock.show(start), observed.clock.show(end))
        for sensor, start, end, _ in sorted(health.outages)
    ]
    return Output.of("outages", ("sensor_id", "start", "end"), rows)
