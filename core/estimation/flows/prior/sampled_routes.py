"""Draw plausible routes for the OD pairs of the prior, and join them with the listed paths.

A generated path joins the nearest nodes of two zones, so it is shorter than the trips that it
stands for. A sampled route runs between random nodes of the zones, at randomly misjudged costs.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....common.arrays import (
    Floats,
    Ints,
    Ragged,
    high_part,
    joined,
    low_part,
    pack_keys,
    ratio,
    sum_by,
)
from ....common.progress import Progress
from ....routing.parallel_sampling import is_worth_processes, sample_in_pieces
from ....routing.sampling import PERCEPTION_SIGMA, Sample, ZoneRoads, sample_routes
from .constants import GENERATED_AS_SAMPLED, SAMPLED_SHARE
from .demand import CellTrips


class ExpectedSample(NamedTuple):
    """The listed paths and then the other sampled routes, each once, with its share of the trips.

    `unlisted` is the share of the sampled trips that took no listed path.
    """

    routes: Sample
    share: Floats
    unlisted: float


def draw_routes(
    roads: ZoneRoads,
    cells: Ints,
    weight: Floats,
    count: int,
    most_trees: int,
    rng: np.random.Generator,
    workers: int,
    progress: Progress,
) -> Sample:
    """Draw `count` routes for some cells, by their `weight`. Those with no link are left out."""
    running = weight.cumsum()
    drawn = rng.permutation(running.searchsorted((np.arange(count) + 0.5) * running[-1] / count))
    origin, dest = np.divmod(cells[drawn], len(roads.starts))
    if is_worth_processes(roads, most_trees):
        routes = sample_in_pieces(
            roads, (origin, dest), rng, PERCEPTION_SIGMA, most_trees, workers, progress
        )
    else:
        routes = sample_routes(roads, origin, dest, rng, progress, most_trees=most_trees)
    kept = np.flatnonzero(routes.lengths)
    return Sample(routes.take(kept), origin[kept], dest[kept])


def with_listed_paths(
    listed: Sample, prior: Floats, drawn: Sample, demand: CellTrips, zones: int, generated: bool
) -> ExpectedSample:
    """Divide the `demand` of each cell between its listed paths and its drawn routes.

    `prior` has the listed paths' trips. The cells of the demand must be sorted.
    """
    arcs = Ragged(drawn.routes.bounds, drawn.routes.values.astype(listed.routes.values.dtype))
    cell_of_listed, cell_of_drawn = (
        demand.cells.searchsorted(own.origin * np.int64(zones) + own.dest)
        for own in (listed, drawn)
    )
    draws = np.bincount(cell_of_drawn, minlength=len(demand.cells))
    sampled = SAMPLED_SHARE * (draws > 0)
    if generated:
        sampled = np.minimum(draws / (draws + GENERATED_AS_SAMPLED), 1 - SAMPLED_SHARE)
    sampled[np.bincount(cell_of_listed, minlength=len(draws)) == 0] = 1
    each_draw = ratio(demand.trips, draws)[cell_of_drawn]
    trips = np.append(prior * (1 - sampled[cell_of_listed]), each_draw * sampled[cell_of_drawn])

    distinct, same = joined([listed.routes, arcs]).distinct()
    keys = pack_keys(same, np.append(cell_of_listed, cell_of_drawn))
    _, first, route = np.unique(keys, return_index=True, return_inverse=True)
    # Each listed path keeps its place, even if it differs from another only by its zones' spelling.
    is_listed = first[route] < len(prior)
    new = np.sort(first[first >= len(prior)])
    place = np.where(is_listed, first[route], len(prior) + new.searchsorted(first[route]))
    place[: len(prior)] = np.arange(len(prior))
    origin, dest = np.divmod(demand.cells[low_part(keys[new])], zones)
    routes = Sample(
        joined([listed.routes, distinct.take(high_part(keys[new]))]),
        np.append(listed.origin, origin),
        np.append(listed.dest, dest),
    )
    unlisted = ratio(each_draw @ ~is_listed[len(prior) :], each_draw.sum())
    return ExpectedSample(routes, sum_by(place, trips) / trips.sum(), float(unlisted))
