"""Settle the direction of a read that has none, at a camera whose other reads have one.

The reads with a direction show from which camera the vehicles of each direction come, and to which
they go. A read gets the direction that makes its own vehicle's neighbours likeliest (naive Bayes).
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from ...common.arrays import Floats, Ints
from .evidence import LONGEST_DRIVE

SMOOTHING = 0.1  # vehicles that are added to each count, so that no neighbour is impossible


def _neighbours(vehicle: Ints, place: Ints, time: Floats) -> tuple[Ints, Ints]:
    """Return the place before and after each read, counted from 1. It is 0 if there is none."""
    order = np.lexsort((time, vehicle))
    first, second = order[:-1], order[1:]
    goes_on = (vehicle[first] == vehicle[second]) & (time[second] - time[first] <= LONGEST_DRIVE)
    before, after = np.zeros((2, len(time)), np.int64)
    before[second[goes_on]] = place[first[goes_on]] + 1
    after[first[goes_on]] = place[second[goes_on]] + 1
    return before, after


def settled_sites(
    site: Ints,
    vehicle: Ints,
    time: Floats,
    camera: Ints,
    place_of: Ints,
    choices: Mapping[int, Sequence[int]],
) -> tuple[Ints, int]:
    """Return the site of each read, and how many reads had no other read to go by.

    `choices` gives the possible sites for each `camera` that has no direction. `place_of` has one
    number for all directions of a camera. Reads that nothing settles are shared in proportion.
    """
    site = site.copy()
    place = place_of[camera]
    before, after = _neighbours(vehicle, place, time)
    is_known = ~np.isin(camera, list(choices))
    places = int(place_of.max()) + 2
    unsettled = 0
    for own, sites in choices.items():
        reads = np.flatnonzero(camera == own)
        here = np.flatnonzero(is_known & (place == place_of[own]))
        weights = []
        for one in sites:
            known = here[site[here] == one]
            count = len(known) + SMOOTHING
            chances = (
                (np.bincount(side[known], minlength=places) + SMOOTHING)[side[reads]] / count
                for side in (before, after)
            )
            weights.append(count * np.prod(list(chances), axis=0))
        shares = np.cumsum(weights, axis=0) / np.sum(weights, axis=0)
        is_alone = (before[reads] == 0) & (after[reads] == 0)
        turn = (np.cumsum(is_alone) - 0.5) / max(is_alone.sum(), 1)
        choice = np.where(is_alone, (shares < turn).sum(axis=0), np.argmax(weights, axis=0))
        site[reads] = np.array(sites)[choice]
        unsettled += int(is_alone.sum())
    return site, unsettled
