"""Turn a fit into route flows: the listed paths, and walks that are drawn to fit the reads.

Each sequence of reads gets walks in proportion to its unlisted trips, by systematic sampling. So do
the unread walks of each OD pair. The seed is fixed, so an estimate always gives the same routes.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from ....common.arrays import Floats, Ints, Ragged, joined, ratio
from ....common.progress import Progress, stages
from ...answers.constants import DRAWS_PER_TRIP, LEAST_DRAWS, MOST_DRAWS
from ...answers.route_flows import UNREAD, Contributions, RouteFlows, TripShares
from ..walks.drawing import draw_walks
from .fit import MixtureFit, Part


def _draws(flow: Floats, each: float, rng: np.random.Generator) -> tuple[Ints, Floats]:
    """Return the item of every draw, and the flow that it stands for, which is about `each`."""
    running = flow.cumsum()
    start = rng.random()
    draws = int(running[-1] / each + start) if len(flow) else 0
    item = np.minimum(running.searchsorted((np.arange(1, draws + 1) - start) * each), len(flow) - 1)
    _, same, count = np.unique(item, return_inverse=True, return_counts=True)
    return item, np.where(flow[item] >= each, flow[item] / count[same], each)


def _walks(
    fit: MixtureFit, part: Part, each: float, rng: np.random.Generator
) -> tuple[Ragged, Ints, Ints, Floats]:
    """Return some walks of one part, each with its cell, its sequence or UNREAD, and its flow."""
    roads = fit.route_prior.roads
    shares = part.shares
    sequence, flow = _draws(shares.walks, each, rng)
    cell, unread = _draws(shares.unread_trips().walks * fit.unread_limit, each, rng)
    origin, dest = shares.draw_zones(sequence, rng)
    cell = np.append(origin * roads.zones + dest, cell)
    reads = joined([part.sequences.stations.take(sequence), Ragged.of([()] * len(unread))])
    walks = draw_walks(part.chain, cell // roads.zones, reads, cell % roads.zones, rng)
    return (
        Ragged(walks.bounds, roads.arcs[walks.values].astype(np.int32)),
        cell,
        np.append(sequence, np.full(len(unread), UNREAD)),
        np.append(flow, unread) * (walks.lengths > 0),
    )


def _trip_shares(part: Part) -> Any:
    """Return a row for each sequence, and a column for each signature and then each sequence."""
    one_trip = sparse.diags(ratio(part.shares.weight, part.sequences.count))
    own = sparse.identity(len(part.sequences.count))
    return sparse.hstack([one_trip @ part.likelihoods.listed, own], "csr")


def off_network_trips(fit: MixtureFit) -> Floats:
    """Return the intrazonal trips that use no link, scaled from the prior as its others are."""
    route_prior = fit.route_prior
    known = fit.by_pair.sum() - (fit.by_pair[fit.empty_zones.cells].sum() if fit.empty_zones else 0)
    return route_prior.off_network.trips * ratio(known, route_prior.trips_on_roads or 0)


def route_flows_of(fit: MixtureFit, cells: Ints, od: Ints, progress: Progress) -> RouteFlows:
    """Return the routes of a fit.

    `cells` has the cell of the OD matrix for each pair of the estimate, and `od` the pair of each
    listed path.
    """
    rng = np.random.default_rng(0)
    paths = np.arange(len(fit.group))
    walks = fit.walk_trips
    candidates = fit.route_prior.candidates
    each = walks / np.clip(DRAWS_PER_TRIP * walks, LEAST_DRAWS, MOST_DRAWS)
    pair_of = np.full(len(fit.by_pair), -1, np.int32)
    pair_of[cells] = np.arange(len(cells))
    pair = np.append(od, pair_of[candidates.cell[len(od) :]])
    sequence_of = np.zeros(len(fit.part_of), np.int64)
    contributions = []
    drawn = [fit.route_prior.routes.routes.take(paths[len(od) :])]
    blocks = list[Any]()
    for at, (part, stage) in enumerate(zip(fit.parts, stages(progress, [1] * len(fit.parts)))):
        rows, groups = (sum(block.shape[axis] for block in blocks) for axis in (0, 1))
        members = fit.part_of == at
        shares = part.shares
        sequences = part.sequences.rows.searchsorted(fit.evidence.sequence_of[members])
        sequence_of[members] = rows + sequences
        blocks.append(_trip_shares(part))
        contributions += [
            Contributions.of(paths, pair, groups + fit.group, shares.observed().paths, at),
            Contributions.of(paths, pair, UNREAD, shares.unread_trips().paths, at),
        ]
        if part.likelihoods.factors and each > 0:
            part.chain.report_to(stage)
            routes, cell, sequence, flow = _walks(fit, part, each, rng)
            group = np.where(sequence == UNREAD, UNREAD, groups + len(fit.signatures) + sequence)
            route = len(od) + sum(map(len, drawn)) + np.arange(len(routes))
            contributions.append(Contributions.of(route, pair_of[cell], group, flow, at))
            drawn.append(routes)
    # The trips that use no link get one empty route.
    off_network = fit.route_prior.off_network.cells
    empty_route = len(od) + sum(map(len, drawn))
    empty = np.full(len(off_network), empty_route), pair_of[off_network]
    contributions.append(Contributions.of(*empty, UNREAD, off_network_trips(fit)))
    drawn.append(Ragged.of([()]))
    is_read_once = fit.evidence.reads.lengths == 1
    trips = TripShares(sequence_of, sparse.block_diag(blocks, "csr"), fit.part_of, is_read_once)
    return RouteFlows.gathered(
        (fit.route_prior.listed.routes, od), joined(drawn), contributions, trips
    )
