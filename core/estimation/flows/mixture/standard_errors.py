"""Turn a fit into flows of paths, OD pairs and links, each with a standard error and a basis.

The error is that against the vehicles that really drove, so a trip that its reads resolve adds
none. `DemandModel.variance` gives the error of the other trips. An "item" here is any sum of
routes: a path, an OD pair or a link.
"""

from __future__ import annotations

from functools import partial
from typing import Any, Callable

import numpy as np
from scipy import sparse

from ....common.arrays import NOTHING, Array, membership, places_in, ratio
from ....common.cores import in_threads
from ....common.progress import Progress, Stage
from ..estimate import OBSERVED, PRIOR, SPLIT, FlowColumns
from .constants import LINK_SHAPE_IF_GENERATED, OBSERVED_SHARE, SHAPE
from .fit import MixtureFit


class _CancelOnly(Stage):
    """A stage for work in another thread, which must not move the progress bar."""

    def advance(self, fraction: float) -> None:
        pass


def _columns(
    fit: MixtureFit,
    trips: Array,
    variance: Array,
    determined: Array,
    unread_trips: Array,
    watched: Array,
) -> FlowColumns:
    """Return the flows of some items with their errors and their basis.

    The reads alone give the `determined` trips, with no help from the prior. An item is `watched`
    if any trip of it would show in the reads, so that none is an observation too.
    """
    # Unread trips are scaled by the level of the others.
    variance = variance + unread_trips**2 * fit.level_variance
    watched = watched * 1.0
    observed = determined + watched > OBSERVED_SHARE * (trips + watched) + 1e-9
    basis = np.where(observed, OBSERVED, np.where(2 * unread_trips >= trips, PRIOR, SPLIT))
    return FlowColumns(trips.round(6), np.sqrt(variance).round(6), basis)


def _whole_groups(fit: MixtureFit, items: Any) -> tuple[Any, Array]:
    """Keep an item's paths where it has all paths of their signature. Mark items that lose none.

    Only the prior divides the trips of one signature, so a part of them is never observed.
    """
    size, width = np.bincount(fit.group), items.shape[1]
    is_seen, present = fit.signatures.lengths > 0, items.sign()
    taken = membership(fit.group, len(size)).T.tocsr() @ present
    taken.data = taken.data == (size * is_seen).repeat(np.diff(taken.indptr))
    taken.eliminate_zeros()
    taken.sort_indices()
    kept = items.multiply(taken[fit.group]).tocsr()
    counts = [np.bincount(matrix.indices, minlength=width) for matrix in (items, kept)]
    return kept, (counts[0] == counts[1]) & (counts[0] > 0)


def _with_walks(fit: MixtureFit) -> Array:
    """Return for each listed path the factor that adds the walks which happen to follow it."""
    route_prior, part, boost = fit.route_prior, fit.parts[0], np.ones(len(fit.group))
    if part.likelihoods.factors:
        chance = sum(
            np.bincount(
                steps.owners, np.log(np.maximum(chances, NOTHING))[steps.values], len(boost)
            )
            for steps, chances in zip(
                route_prior.roads.steps(route_prior.listed), part.chain.chances
            )
        )
        boost += ratio(
            part.shares.walk_scale.ravel()[route_prior.pair] * np.exp(chance),
            part.shares.flows.paths,
        )
        # Sensors that read both ways make these chances inexact, so limit them to the pair's walks.
        following = fit.pairs.T @ (fit.path_trips * (boost - 1))
        walks = np.maximum(fit.by_pair[fit.listed_cells] - fit.pairs.T @ fit.path_trips, 0)
        boost = 1 + (boost - 1) * (fit.pairs @ np.minimum(ratio(walks, following), 1))
    return boost


def flows_alone(fit: MixtureFit, cells: Array) -> list[FlowColumns]:
    """Return the flows of paths, some cells and arcs with no standard errors, which take long."""
    roads, volumes = fit.route_prior.roads, fit.route_prior.passes.T @ fit.path_trips
    if fit.has_walks:
        volumes[roads.arcs] += np.maximum(roads.volumes(fit.walked), 0)
    return [
        FlowColumns(trips.round(6), np.full(len(trips), np.nan), np.full(len(trips), SPLIT))
        for trips in (fit.path_trips * _with_walks(fit), fit.by_pair[cells], volumes)
    ]


def path_totals(fit: MixtureFit) -> FlowColumns:
    """Return the flows of the listed paths. A walk that follows one counts for that path."""
    boost = _with_walks(fit)
    trips, items = fit.path_trips * boost, sparse.diags(boost).tocsr()
    resolved = sum(part.shares.resolved(items) for part in fit.parts)
    alone = ((np.bincount(fit.group) == 1) & (fit.signatures.lengths > 0))[fit.group]
    variance = fit.demand.variance(trips, resolved, 1 / (1 / SHAPE + 1 / fit.demand.pair_shape))
    return _columns(fit, trips, variance, resolved * alone, fit.unread_trips.paths * boost, alone)


def pair_totals(fit: MixtureFit, cells: Array) -> FlowColumns:
    """Return the flows of some cells of the flattened OD matrix."""
    trips, (whole, watched) = fit.by_pair[cells], _whole_groups(fit, fit.pairs)
    variance = fit.demand.variance(trips, fit.resolved_pairs[cells], fit.demand.pair_shape)
    unread = fit.demand.by_pair(*fit.unread_trips)[cells]
    determined = fit.resolved_in(whole)[cells]
    watched = np.append(watched, False)[places_in(fit.listed_cells, cells)]
    return _columns(fit, trips, variance, determined, unread, watched)


def _walks_on_arcs(fit: MixtureFit, progress: Progress) -> Array:
    """Return for each arc the passes of all walks, the resolved ones, and those with no read."""
    roads, found = fit.route_prior.roads, np.zeros((3, len(fit.route_prior.cost)))
    if fit.has_walks:
        walks = roads.volumes(fit.walked)
        resolved, unread = walks - fit.unread_passes, np.zeros(roads.size)
        for part in fit.parts:
            part.chain.report_to(progress)
            between_reads = part.sequences.steps.T @ part.shares.walks
            resolved += part.chain.certain_passes(fit.evidence.pairs, between_reads)
            unread += fit.unread_limit * part.chain.unread_volumes(part.shares.walk_scale)
        found[:, roads.arcs] = np.maximum((walks, resolved, unread), 0)
    return found


def arc_totals(fit: MixtureFit, progress: Progress) -> FlowColumns:
    """Return the volume of every arc. A path that loops counts as often as it passes."""
    roads, items = fit.route_prior.roads, fit.route_prior.passes
    trips, unread_trips = items.T @ fit.path_trips, items.T @ fit.unread_trips.paths

    def resolved_on(matrix: Any) -> Array:
        progress.check()
        resolved = sum(part.shares.resolved(matrix, if_listed=True) for part in fit.parts)
        return np.minimum(resolved, trips - unread_trips)

    def of_whole_groups() -> tuple[Array, Array]:
        whole, watched = _whole_groups(fit, items)
        return resolved_on(whole), watched

    tasks: list[Callable[[], Any]] = [
        of_whole_groups,
        partial(_walks_on_arcs, fit, _CancelOnly(progress)),
        partial(resolved_on, items),
    ]
    (determined, watched), (walks, resolved_walks, unread_walks), resolved = in_threads(
        lambda task: task(), tasks, fit.workers
    )
    watched[roads.arcs[(fit.sensor >= 0) & fit.live[fit.sensor]]] = True
    shape = LINK_SHAPE_IF_GENERATED if fit.route_prior.generated else SHAPE
    variance = fit.demand.variance(trips + walks, resolved + resolved_walks, shape)
    determined += resolved_walks
    return _columns(fit, trips + walks, variance, determined, unread_trips + unread_walks, watched)
