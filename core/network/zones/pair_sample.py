"""Draw an unbiased sample of the OD pairs of a matrix that is too large to use whole.

Keeping only the largest pairs would drop most long trips, since those are spread over many small
pairs. The pairs are instead drawn with a probability proportional to their size. A pair with at
least `t` trips is always kept. A smaller one with `d` trips is drawn `d / t` times on average, and
gets `t` trips for each draw. So the expected flow of every pair, path and link is the true one.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints


class Drawn(NamedTuple):
    """A sample: the sorted places of its pairs among all pairs, and the trips that each gets."""

    places: Ints
    trips: Floats


def threshold_for(trips: Floats, size: int) -> float:
    """Return the `t` at which a sample has `size` pairs, which must be fewer than all."""
    certain = 0
    threshold = trips.sum() / size
    # Each pair that becomes certain leaves fewer trips for each other draw, so `t` only falls.
    while certain < (count := int(np.count_nonzero(trips >= threshold))) < size:
        certain = count
        threshold = trips.sum(where=trips < threshold) / (size - certain)
    return float(threshold)


def draw_pairs(trips: Floats, threshold: float, rng: np.random.Generator) -> Drawn:
    """Draw a stratified sample.

    The running total of the small pairs' trips is divided into intervals of `threshold` trips, and
    one trip is drawn in each. In a table that is sorted by origin, each origin so keeps its total.
    """
    is_small = trips < threshold
    running = np.where(is_small, trips, 0.0)
    running.cumsum(out=running)
    strata = np.arange(np.ceil(running[-1] / threshold))
    points = (strata + rng.random(len(strata))) * threshold
    small, draws = np.unique(
        running.searchsorted(points[points < running[-1]], "right"), return_counts=True
    )
    large = np.flatnonzero(~is_small)
    places = np.append(large, small)
    order = places.argsort()
    return Drawn(places[order], np.append(trips[large], draws * threshold)[order])
