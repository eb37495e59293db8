"""Simulate the reads that a layout would make of some traffic.

Each trip gets a start time and a plate, and is read at each sensor with that sensor's detection
rate. The options add the faults of a real survey: second trips, misread and unread plates, vehicles
with no tag, and sensors that fail.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats, Ints, Ragged, sum_by
from ..common.language import tr
from ..common.limits import require_within
from ..study.study import Study
from .logs.plates import NO_PLATE
from .logs.reads import Reads
from .settings import SurveySettings

# These set the times of its reads, and no flow depends on them.
FIRST_SECOND = 1_767_596_400  # Monday 5 January 2026, 07:00
SECONDS_PER_LINK = 45
LONGEST_MOVE = 600  # seconds between two sensors of a path, however many links lie between
STOP_SECONDS = 600, 1200  # the shortest and the longest stop before a vehicle's second trip


class Traffic(NamedTuple):
    """Whole vehicles on some routes. The listed paths come first among the routes."""

    routes: Ragged
    pair: Ints  # per route: its OD pair
    vehicles: Ints
    # The OD pairs that no listed path has. `pair` numbers them after the listed pairs.
    new_pairs: tuple[tuple[str, str], ...] = ()

    def by_pair(self, study: Study, pairs: Sequence[tuple[str, str]]) -> Floats:
        """Return the vehicles of each of some OD pairs."""
        names = [*study.paths.pairs, *self.new_pairs]
        vehicles = dict(zip(names, sum_by(self.pair, self.vehicles, len(names)).tolist()))
        return np.array([vehicles.get(pair, 0.0) for pair in pairs])

    def share_beyond(self, listed: int) -> float:
        """Return the share of the vehicles that take none of the first `listed` routes."""
        return float(self.vehicles[listed:].sum() / max(self.vehicles.sum(), 1))


def _returns(
    pairs: Sequence[tuple[str, str]], pair: Ints, share: float, rng: np.random.Generator
) -> tuple[Ints, Ints]:
    """Pair some trips with one that starts where they end: the way back, if any is left."""
    if not share:
        return pair[:0], pair[:0]
    od = pair.tolist()
    order = rng.permutation(len(pair))
    firsts, others = np.split(order, [round(len(pair) * share / (1 + share))])
    waiting: dict[str, dict[str, list[int]]] = {}
    for trip in others.tolist():
        origin, dest = pairs[od[trip]]
        waiting.setdefault(origin, {}).setdefault(dest, []).append(trip)
    found = []
    for trip in firsts.tolist():
        origin, dest = pairs[od[trip]]
        if onward := waiting.get(dest):
            goal = origin if origin in onward else next(iter(onward))
            found.append((trip, onward[goal].pop()))
            if not onward[goal]:
                del onward[goal]
    first, second = np.array(found, np.int64).reshape(-1, 2).T
    return first, second


def simulate(study: Study, traffic: Traffic, rate: Floats, rng: np.random.Generator) -> Reads:
    """Return the reads of some traffic, including those that have no plate.

    `rate` is the detection rate of each site, and 0 where there is no sensor.
    """
    options = study.request.settings(SurveySettings)
    paths = Ragged(traffic.routes.bounds, study.site_of[traffic.routes.values])
    places = Ragged(paths.bounds, np.arange(len(paths.values))).where(rate[paths.values] > 0)
    require_within(
        tr("The simulation"), "rows", float(traffic.vehicles @ np.maximum(places.lengths, 1.0))
    )
    path = rng.permutation(np.repeat(np.arange(len(paths)), traffic.vehicles))
    passes = places.take(path)
    site = paths.values[passes.values]
    trip = passes.owners
    read = rng.random(len(site)) < rate[site]

    since = np.diff(passes.values, prepend=0)
    since[passes.bounds[:-1][passes.lengths > 0]] = 0
    moves = np.minimum(since * SECONDS_PER_LINK, LONGEST_MOVE)
    elapsed = moves.cumsum(dtype=np.int64)
    elapsed -= elapsed[passes.bounds[trip]]
    seconds = max(round(3600 * options.hours), 1)
    start = FIRST_SECOND + rng.integers(seconds, size=len(path))
    plate = np.arange(len(path))
    pairs = [*study.paths.pairs, *traffic.new_pairs]
    first, second = _returns(pairs, traffic.pair[path], options.return_share, rng)
    start[second] = (
        start[first] + passes.sums(moves)[first] + rng.integers(*STOP_SECONDS, len(first))
    )
    plate[second] = first
    time = start[trip] + elapsed
    vehicle = plate[trip]

    read &= (rng.random(len(path)) < (options.tagged_share or 1))[vehicle]
    busiest = np.argsort(-np.bincount(site), kind="stable")[: options.failing_sensors]
    read &= ~np.isin(site, busiest) | (time < FIRST_SECOND + seconds / 2)
    luck = rng.random(len(site))
    vehicle = np.where(luck < options.misread_share, len(path) + np.arange(len(site)), vehicle)
    vehicle[luck > 1 - options.no_plate_share] = NO_PLATE
    order = np.flatnonzero(read)[time[read].argsort(kind="stable")]
    return Reads(vehicle[order], site[order], 1.0 * time[order])
