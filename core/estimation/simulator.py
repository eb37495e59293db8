"""Simulate the reads that a layout would make of the path flows."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..common.arrays import Array, Ragged
from ..common.errors import InputError
from ..common.language import tr
from ..common.limits import require_within
from ..model.problem import Problem
from .reads import Reads

FIRST_SECOND = 1_767_596_400  # Monday 5 January 2026, 07:00
DEPARTURE_SECONDS, SECONDS_PER_LINK = 3600, 45
LONGEST_PAUSE = 600  # between two sensors of a path, so that the usual trip gap cuts no trip


class Simulation(NamedTuple):
    vehicles: Array  # per path: how many drove it
    reads: Reads


def simulate(problem: Problem, rate: Array, scale: float, seed: int) -> Simulation:
    """Round each flow to whole vehicles at random, without bias. Each drives its path once."""
    if problem.flow is None or not problem.has_flow:
        raise InputError(tr("A simulation needs flows, and the paths have none above 0."))
    rng, paths = np.random.default_rng(seed), problem.paths
    places = Ragged(paths.bounds, np.arange(len(paths.values))).where(rate[paths.values] > 0)
    expected = problem.flow * scale
    require_within(tr("The simulation"), "rows", expected @ np.maximum(places.lengths, 1))
    vehicles = np.floor(expected + rng.random(len(expected))).astype(np.int64)
    passes = places.take(rng.permutation(np.repeat(np.arange(len(paths)), vehicles)))
    site, vehicle = paths.values[passes.values], passes.owners
    read = rng.random(len(site)) < rate[site]
    place, site, vehicle = passes.values[read], site[read], vehicle[read]

    pause = np.clip(np.diff(place, prepend=0) * SECONDS_PER_LINK, 0, LONGEST_PAUSE)
    pause = pause.cumsum(dtype=np.int64)
    since_start = pause - pause[np.searchsorted(vehicle, vehicle)]
    time = FIRST_SECOND + rng.integers(DEPARTURE_SECONDS, size=len(passes))[vehicle] + since_start
    order = time.argsort(kind="stable")
    return Simulation(
        vehicles, Reads(vehicle[order], site[order], time[order], (-np.inf, np.inf), 0)
    )
