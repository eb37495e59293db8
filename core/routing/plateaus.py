"""Find distinct, plausible paths for OD pairs by the plateau method (the path method "fast").

It uses the shortest-path tree from the origin and the one to the destination. Each candidate is the
shortest path through one edge. A plateau is a stretch of road that is in both trees. A candidate
with a long plateau is a real alternative and not a small detour, so the candidates are tried in the
order of their score: their cost minus the plateau that ends at their edge.

Many pairs are handled at once, but the paths of a pair do not depend on the other pairs.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..common.arrays import Array, Ragged, joined, offsets
from ..common.progress import Progress
from .trees import Pairs, SearchGraph, repeats

CANDIDATES_PER_PATH = 10  # at most this many candidates are tried for each path that is wanted
CELLS_AT_ONCE = 3_000_000  # the pairs that are ranked together, times the graph's vertices
ROUNDING = 1e-12  # two sums of the same costs differ by less than this share


class _Candidates(NamedTuple):
    """For each candidate: its pair, its place in that pair's order of scores, and its edge."""

    pair: Array
    rank: Array
    edge: Array


def alternatives(
    graph: SearchGraph, pairs: Pairs, count: int, overlap: float, progress: Progress
) -> tuple[Array, Ragged]:
    """Return the pair and the arcs of up to `count` paths for each pair, in the order of finding.

    No path costs more than its pair's `max_cost`, or shares more than the fraction `overlap` of its
    cost with an earlier one. No path has more loops than the shortest, which has some only to avoid
    a banned turn.
    """
    owner = np.arange(len(pairs.sink))
    last = pairs.outward.parent[pairs.origin, pairs.sink]
    found = [graph.arcs(pairs.through(owner, last, pairs.sink))]
    if count == 1:
        return owner, found[0]
    most_loops, n_paths = graph.loops(found[0]), np.ones(len(owner), np.int64)
    ranked = []
    for some in np.array_split(
        owner, min(len(owner) * graph.size // CELLS_AT_ONCE + 1, len(owner))
    ):
        progress.check()
        ranked.append(_best_candidates(graph, pairs, some, CANDIDATES_PER_PATH * count))
    waiting = _Candidates(*map(np.concatenate, zip(*ranked)))
    taken = found[0].matrix(len(graph.arc_cost), bool)  # a row for each entry of `owner`

    # In each round, every pair that still lacks paths tries its next candidate.
    while len(waiting.pair):
        progress.check()
        now = waiting.rank == waiting.rank[0]
        pair, edge = waiting.pair[now], waiting.edge[now]
        vertices = pairs.through(pair, graph.tail[edge], graph.head[edge])
        paths = graph.arcs(vertices)
        arc_sets = paths.matrix(len(graph.arc_cost), bool)
        good = (repeats(vertices, graph.size) == 0) & (graph.loops(paths) <= most_loops[pair])
        allowed = overlap * np.bincount(paths.owners, graph.arc_cost.take(paths.values))

        candidate_of = np.full(len(n_paths), -1)
        candidate_of[pair[good]] = np.flatnonzero(good)
        earlier = np.flatnonzero(candidate_of[owner] >= 0)
        candidate = candidate_of[owner[earlier]]
        new, old = arc_sets[candidate], taken[earlier]
        shared = new.multiply(old).tocsr()
        same = 2 * np.diff(shared.indptr) == np.diff(new.indptr) + np.diff(old.indptr)
        good[candidate[same | (shared @ graph.arc_cost > allowed[candidate])]] = False

        if len(accepted := np.flatnonzero(good)):
            found.append(paths.take(accepted))
            taken = sparse.vstack((taken, arc_sets[accepted]), "csr")
            owner = np.append(owner, pair[accepted])
            n_paths[pair[accepted]] += 1
        left = ~now & (n_paths[waiting.pair] < count)
        waiting = _Candidates(*(column[left] for column in waiting))
    return owner, joined(found)


def _best_candidates(graph: SearchGraph, pairs: Pairs, some: Array, most: int) -> _Candidates:
    """Return up to `most` candidates for each of some pairs, sorted by pair and then by score."""
    pair, tail, plateau = _promising_vertices(pairs, some, most)
    edges = graph.edges_from.take(tail)
    edge, head = edges.values, graph.head[edges.values]
    pair, tail, plateau = (column.repeat(edges.lengths) for column in (pair, tail, plateau))
    origin, dest = (tree[pair] * np.int64(graph.size) for tree in (pairs.origin, pairs.dest))
    before, after = pairs.outward.parent, pairs.inward.parent
    total = pairs.outward.cost.take(origin + tail) + graph.cost[edge]
    total += pairs.inward.cost.take(dest + head)
    score = total - plateau * (after.take(dest + tail) == head)
    usable = np.flatnonzero(
        (total <= pairs.max_cost[pair])
        & (before.take(origin + head) != tail)  # an edge of the origin's tree gives no new path
        & (before.take(origin + tail) != head)  # nor does a U-turn, before the edge or after it
        & (after.take(dest + head) != tail)
    )
    order = usable[np.lexsort((edge[usable], score[usable], pair[usable]))]
    sizes = np.bincount(pair[order])
    rank = np.arange(len(order)) - offsets(sizes)[:-1].repeat(sizes)
    best = order[rank < most]
    return _Candidates(pair[best], rank[rank < most], edge[best])


def _promising_vertices(pairs: Pairs, some: Array, most: int) -> tuple[Array, Array, Array]:
    """Return the vertices at which the edges of the `most` best candidates of some pairs may start.

    For each, give its pair, the vertex, and the cost of the plateau that ends there. No edge scores
    less than the cost of the path through its tail minus that plateau, and at the end of a plateau
    one edge scores just that. So the `most` best plateaus rule out nearly all other vertices.
    """
    outward, inward = pairs.outward, pairs.inward
    near, totals, ends, end_places = [], [], [], []
    for origin, dest, max_cost in zip(
        pairs.origin[some].tolist(), pairs.dest[some].tolist(), pairs.max_cost[some].tolist()
    ):
        before, after = outward.parent[origin], inward.parent[dest]
        total = outward.cost[origin] + inward.cost[dest]
        vertex = (total <= max_cost).nonzero()[0]
        place = (after.take(before.take(vertex)) == vertex).nonzero()[0]
        on_plateau = vertex.take(place)
        onward = after.take(on_plateau)
        is_end = ((before.take(onward) != on_plateau) & (onward >= 0)).nonzero()[0]
        near.append(vertex)
        totals.append(total.take(vertex))
        ends.append(on_plateau.take(is_end))
        end_places.append(place.take(is_end))
    n_ends = np.array([len(own) for own in ends])
    plateaus = _plateau_costs(pairs, some.repeat(n_ends), np.concatenate(ends))
    bounds, vertices, lengths = offsets(n_ends).tolist(), [], []
    for vertex, total, place, start, stop in zip(near, totals, end_places, bounds, bounds[1:]):
        plateau = np.zeros(len(vertex))
        plateau[place] = plateaus[start:stop]
        if len(place) >= most:
            least_score = total - plateau
            scores = least_score.take(place)
            scores.partition(most - 1)
            kept = (least_score <= scores[most - 1] + ROUNDING * total[0]).nonzero()[0]
            vertex, plateau = vertex.take(kept), plateau.take(kept)
        vertices.append(vertex)
        lengths.append(plateau)
    pair = some.repeat([len(own) for own in vertices])
    return pair, np.concatenate(vertices), np.concatenate(lengths)


def _plateau_costs(pairs: Pairs, pair: Array, end: Array) -> Array:
    """Return the cost of each plateau, by walking back from its end while both trees agree."""
    before, after, cost = pairs.outward.parent, pairs.inward.parent, pairs.outward.cost
    origin, dest = (tree[pair] * np.int64(cost.shape[1]) for tree in (pairs.origin, pairs.dest))
    start, moving, vertex = end.copy(), np.arange(len(end)), end
    while len(moving):
        earlier = before.take(origin.take(moving) + vertex)
        going = (after.take(dest.take(moving) + earlier) == vertex).nonzero()[0]
        moving, vertex = moving.take(going), earlier.take(going)
        start[moving] = vertex
    return cost.take(origin + end) - cost.take(origin + start)
