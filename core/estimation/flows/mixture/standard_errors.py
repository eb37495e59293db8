"""Turn a fit into flows of paths, OD pairs and links, each with a standard error and a basis.

The error is that against the vehicles that really drove, so a trip that its reads resolve adds
none. `DemandModel.variance` gives the error of the other trips of a path or an OD pair, and
`answers/route_errors.py` that of a link. An "item" here is any of the three.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from ....common.arrays import (
    NOTHING,
    Floats,
    Ints,
    Mask,
    membership,
    places_in,
    ratio,
    sum_by,
)
from ...answers.route_errors import RouteErrors, Unsettled
from ...answers.route_flows import RouteFlows
from ..estimate import OBSERVED, PRIOR, SPLIT, FlowColumns
from ..walks.balance import known_by_balance
from .constants import EMPTY_PAIR_SHAPE, OBSERVED_SHARE, SHAPE
from .e_step import log_sums
from .fit import MixtureFit


def _columns(
    trips: Floats,
    variance: Floats,
    determined: Floats,
    unread_trips: Floats,
    watched: Mask,
) -> FlowColumns:
    """Return the flows of some items with their errors and their basis.

    The reads alone give the `determined` trips, with no help from the prior. An item is `watched`
    if any trip of it would show in the reads, so that none is an observation too.
    """
    observed = determined + watched > OBSERVED_SHARE * (trips + watched) + 1e-9
    basis = np.where(observed, OBSERVED, np.where(2 * unread_trips >= trips, PRIOR, SPLIT))
    return FlowColumns(trips.round(6), np.sqrt(variance).round(6), basis)


def _whole_groups(fit: MixtureFit, items: Any) -> tuple[Any, Mask]:
    """Keep an item's paths where it has all paths of their signature. Mark items that lose none.

    Only the prior divides the trips of one signature, so a part of them is never observed.
    """
    items = (sparse.diags(1.0 * fit.is_used) @ items).tocsr()
    size = sum_by(fit.group, fit.is_used)
    width = items.shape[1]
    is_seen = fit.signatures.lengths > 0
    present = items.sign()
    taken = membership(fit.group, len(size)).T.tocsr() @ present
    taken.data = taken.data == (size * is_seen).repeat(np.diff(taken.indptr))
    taken.eliminate_zeros()
    taken.sort_indices()
    kept = items.multiply(taken[fit.group]).tocsr()
    counts = [np.bincount(matrix.indices, minlength=width) for matrix in (items, kept)]
    return kept, (counts[0] == counts[1]) & (counts[0] > 0)


def _with_walks(fit: MixtureFit) -> Floats:
    """Return for each listed path the factor that adds the walks which happen to follow it."""
    route_prior = fit.route_prior
    part = fit.parts[0]
    boost = np.ones(len(fit.group))
    if part.likelihoods.factors:
        chance = sum(
            sum_by(steps.owners, np.log(np.maximum(chances, NOTHING))[steps.values], len(boost))
            for steps, chances in zip(
                route_prior.roads.steps(route_prior.routes), part.chain.chances
            )
        )
        boost += ratio(
            part.shares.walk_scale.ravel()[route_prior.candidates.cell] * np.exp(chance),
            part.shares.flows.paths,
        )
        # Sensors that read both ways make these chances inexact, so limit them to the pair's walks.
        following = fit.pairs.T @ (fit.path_trips * (boost - 1))
        walks = np.maximum(fit.by_pair[fit.route_cells] - fit.pairs.T @ fit.path_trips, 0)
        boost = 1 + (boost - 1) * (fit.pairs @ np.minimum(ratio(walks, following), 1))
    return boost


def _volumes(fit: MixtureFit) -> Floats:
    roads = fit.route_prior.roads
    volumes = fit.route_prior.candidates.passes.T @ fit.path_trips
    if fit.has_walks:
        volumes[roads.arcs] += np.maximum(roads.volumes(fit.walked), 0)
    return volumes


def flows_alone(fit: MixtureFit, cells: Ints) -> list[FlowColumns]:
    """Return the flows of paths, some cells and arcs with no standard errors, which take long."""
    return [
        FlowColumns(trips.round(6), np.full(len(trips), np.nan), np.full(len(trips), SPLIT))
        for trips in (fit.path_trips * _with_walks(fit), fit.by_pair[cells], _volumes(fit))
    ]


def path_totals(fit: MixtureFit) -> FlowColumns:
    """Return the flows of the listed paths. A walk that follows one counts for that path."""
    boost = _with_walks(fit)
    trips = fit.path_trips * boost
    items = sparse.diags(boost).tocsr()
    resolved = np.sum([part.shares.resolved(items) for part in fit.parts], axis=0)
    alone = ((sum_by(fit.group, fit.is_used) == 1) & (fit.signatures.lengths > 0))[fit.group]
    variance = fit.demand.variance(trips, resolved, 1 / (1 / SHAPE + 1 / fit.demand.pair_shape))
    unread = fit.unread_trips.paths * boost
    variance += unread**2 * fit.level.variance  # unread trips are scaled by the level of the others
    return _columns(trips, variance, resolved * alone, unread, alone)


def pair_totals(fit: MixtureFit, cells: Ints) -> FlowColumns:
    """Return the flows of some cells of the flattened OD matrix."""
    trips = fit.by_pair[cells]
    whole, watched = _whole_groups(fit, fit.pairs)
    shape = np.full(len(cells), fit.demand.pair_shape)
    if fit.empty_zones:
        shape[np.isin(cells, fit.empty_zones.cells)] = EMPTY_PAIR_SHAPE
    variance = fit.demand.variance(trips, fit.resolved_pairs[cells], shape)
    unread = fit.demand.by_pair(*fit.unread_trips)[cells]
    determined = fit.resolved_in(whole)[cells]
    watched = np.append(watched, False)[places_in(fit.route_cells, cells)]
    return _columns(trips, variance + unread**2 * fit.level.variance, determined, unread, watched)


def route_errors_of(fit: MixtureFit, routes: RouteFlows) -> RouteErrors:
    """Return what the standard errors of sums over the `routes` need."""
    roads = fit.route_prior.roads
    sensor_of = np.full(len(fit.route_prior.cost), -1, np.int32)
    sensor_of[roads.arcs] = fit.sensor
    sensors = routes.arcs.renumbered(sensor_of)
    unseen = np.zeros(len(routes.flow))
    for at, part in enumerate(fit.parts):
        # The unread trips of a route that passes sensors are mostly known from its read ones.
        unseen += (
            routes.unread @ (routes.cell_part == at) * np.exp(log_sums(sensors, 1 - part.rate))
        )
    reads = fit.health.reads
    rate = fit.health.read_chance(np.ones(len(fit.live)))
    return RouteErrors(
        unseen=ratio(unseen, routes.flow),
        group_size=fit.route_group,
        missed=float(ratio(reads @ ratio(1 - rate, rate), reads.sum())),
        pair_variance=1 / fit.demand.pair_shape,
        level_variance=fit.level.variance,
    )


def arc_totals(fit: MixtureFit, routes: RouteFlows, errors: RouteErrors) -> FlowColumns:
    """Return the volume of every arc. A path that loops counts as often as it passes."""
    roads = fit.route_prior.roads
    volume = _volumes(fit)
    has_sensor = np.zeros(len(volume), bool)
    has_sensor[roads.arcs] = (fit.sensor >= 0) & fit.live[fit.sensor]
    drawn = errors.unsettled(routes, routes.arcs, len(volume))
    # The drawn routes stand for the volume. An arc that none of them uses is not settled at all.
    in_groups = volume * np.where(drawn.trips > 0, ratio(drawn.in_groups, drawn.trips), 1)
    # A sensor counts its own link, whichever routes the vehicles take, if it reads one direction.
    alone = np.bincount(fit.sensor + 1)[fit.sensor + 1] == 1
    in_groups[roads.arcs[alone & has_sensor[roads.arcs]]] = 0
    scale = ratio(volume, drawn.trips)
    sums = Unsettled(
        trips=volume,
        in_groups=in_groups,
        unseen=scale * drawn.unseen,
        unseen_squares=scale**2 * drawn.unseen_squares,
    )
    unread = scale * routes.arcs.loads(np.asarray(routes.unread.sum(axis=1)).ravel(), len(volume))
    if fit.has_walks:  # drivers leave the listed paths, so they may take any road
        watched = np.zeros(len(volume), bool)
        watched[roads.arcs] = known_by_balance(roads, has_sensor[roads.arcs])
        determined = (volume - in_groups - unread) * watched
    else:
        whole, watched = _whole_groups(fit, fit.route_prior.candidates.passes)
        determined = whole.T @ (fit.path_trips - fit.unread_trips.paths)
        watched = watched | has_sensor
    return _columns(volume, errors.variance(sums), determined, unread, watched)
