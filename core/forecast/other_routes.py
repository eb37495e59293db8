"""Draw routes beyond the listed paths, for the forecast's traffic and for the objective `error`.

The estimator has its own idea of such routes, the route prior. Real drivers differ from it, so a
forecast that drew from the route prior would be too hopeful. The routes here mostly start and end
where the listed paths do. In a forecast, the drivers also misjudge the link costs more. Unless the
paths are a sample of trips, they share some habits that neither the plan nor the estimator knows.
"""

from __future__ import annotations

import numpy as np

from ..common.arrays import (
    Floats,
    Ints,
    Ragged,
    offsets,
    pack_keys,
    spans,
    sum_by,
)
from ..common.progress import Progress, stages
from ..estimation.flows.prior.route_basis import RouteBasis
from ..routing.parallel_sampling import sample_in_pieces
from ..routing.sampling import MOST_TREES, ZoneRoads, sample_routes
from ..study.study import Study
from .constants import (
    DRIVER_SIGMA,
    EVEN_NODE_WEIGHT,
    FEWEST_TREES,
    MAX_ARCS_BY_ZONES,
    MAX_PATH_LINKS,
    MOST_WEIGHT,
    NODE_REPEATS,
)

NO_HABITS = 0.0, 0.0


def is_large(study: Study, basis: RouteBasis | None) -> bool:
    """Tell whether the study is so large that its routes and its forecast are made more simply."""
    arcs_by_zones = int(study.network.open.sum()) * len(basis.zones.names) if basis else 0
    return len(study.paths.arcs.values) > MAX_PATH_LINKS or arcs_by_zones > MAX_ARCS_BY_ZONES


def _drawn_nodes(nodes: Ragged, weight: Floats) -> Ragged:
    """Return each zone's nodes, repeated in proportion to their weights within the zone."""
    share = weight / sum_by(nodes.owners, weight)[nodes.owners]
    repeats = np.ceil(share * NODE_REPEATS * nodes.lengths[nodes.owners]).astype(np.int64)
    return Ragged(offsets(nodes.sums(repeats)), nodes.values.repeat(repeats))


def _node_weights(study: Study, basis: RouteBasis) -> list[Floats]:
    """Return the weights of the nodes at which each zone's trips start, and at which they end.

    Most of a zone's weight goes to the ends of its listed paths, unless those were generated.
    """
    network = study.network
    arcs = study.paths.arcs
    zones = basis.zones
    sides = (
        (zones.starts, zones.origin, network.tail[arcs.values[arcs.bounds[:-1]]]),
        (zones.stops, zones.dest, network.head[arcs.values[arcs.bounds[1:] - 1]]),
    )
    weights = []
    for nodes, zone, node in sides:
        place = pack_keys(nodes.owners, nodes.values).searchsorted(pack_keys(zone, node))
        share = basis.prior / sum_by(zone, basis.prior)[zone]
        listed = sum_by(place, share, len(nodes.values)) * (not basis.generated)
        weights.append(listed + EVEN_NODE_WEIGHT / nodes.lengths[nodes.owners])
    return weights


class Drivers:
    """Draws routes between zones. Each driver takes the shortest one by misjudged link costs.

    All drivers also share lognormal factors on the link costs and on how much each node of a zone
    is used. `habits` has the sigmas of these two.
    """

    def __init__(
        self,
        study: Study,
        basis: RouteBasis,
        habits: tuple[float, float],
        rng: np.random.Generator,
        most_trees: int = MOST_TREES,
    ) -> None:
        self._most_trees = most_trees
        self._basis = basis
        self._rng = rng
        zones = basis.zones
        matrix = basis.graph.matrix.copy()
        cost_sigma, node_sigma = habits
        matrix.data *= rng.lognormal(0, cost_sigma, matrix.nnz)
        starts, stops = (
            _drawn_nodes(nodes, weight * rng.lognormal(0, node_sigma, len(weight)))
            for nodes, weight in zip((zones.starts, zones.stops), _node_weights(study, basis))
        )
        self._roads = ZoneRoads.of(basis.graph, starts, stops)._replace(matrix=matrix)
        self.is_large = is_large(study, basis)
        self._workers = study.request.options.workers

    def between(
        self, origin: Ints, dest: Ints, progress: Progress, sigma: float = DRIVER_SIGMA
    ) -> Ragged:
        """Return a route for each origin and destination. It is empty if there is none."""
        roads = self._roads
        rng = self._rng
        if not self.is_large:
            return sample_routes(roads, origin, dest, rng, progress, sigma, self._most_trees)
        trees = max(FEWEST_TREES - len(np.unique(origin)), 1)
        return sample_in_pieces(roads, (origin, dest), rng, sigma, trees, self._workers, progress)

    def like(self, paths: Ints, stray: float, sigma: float, progress: Progress) -> Ragged:
        """Return a route between the zones of each of some listed paths.

        `sigma` is that of each driver's factors on the costs. If too few routes are unlisted to
        carry the share `stray` of the trips, they are drawn again with a larger one.
        """
        zones = self._basis.zones
        for attempt, stage in enumerate(stages(progress, (8, 1, 1))):
            routes = self.between(zones.origin[paths], zones.dest[paths], stage, sigma * 2**attempt)
            if len(self._basis.unlisted(routes)) * MOST_WEIGHT >= stray * len(paths):
                break
        return routes


def _partners(
    arcs: Ragged, zone: Ints, share: Floats, places: Ints, rng: np.random.Generator
) -> Ints:
    """Draw for some places in `arcs.values` one with the same arc, on a path of the same zone."""
    key = pack_keys(zone[arcs.owners], arcs.values)
    order = key.argsort(kind="stable")
    running = np.append(0, share[arcs.owners[order]].cumsum())
    low, high = (key[order].searchsorted(key[places], side) for side in ("left", "right"))
    drawn = running.searchsorted(rng.uniform(running[low], running[high]), "right") - 1
    return order[np.clip(drawn, low, high - 1)]


def spliced_routes(basis: RouteBasis, like: Ints, rng: np.random.Generator) -> Ragged:
    """Return a route that is joined from pieces of listed paths, for each of the paths `like`.

    It keeps a random middle part of its path. Before that it follows a path from the same origin,
    and after that one to the same destination. So the links keep their expected volumes.
    """
    arcs, origin, dest = basis.listed
    if not len(like):
        return arcs.take(like)
    first, last = np.sort(
        arcs.bounds[like] + rng.integers(arcs.lengths[like], size=(2, len(like))), axis=0
    )
    head = _partners(arcs, origin, basis.prior, first, rng)
    tail = _partners(arcs, dest, basis.prior, last, rng)
    starts = np.column_stack((arcs.bounds[arcs.owners[head]], first, tail + 1))
    lengths = np.column_stack((head, last + 1, arcs.bounds[arcs.owners[tail] + 1])) - starts
    return Ragged(offsets(lengths.sum(axis=1)), arcs.values[spans(starts.ravel(), lengths.ravel())])
