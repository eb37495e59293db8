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

from ..common.arrays import (
    Floats,
    Ints,
    Mask,
    Ragged,
    joined,
    offsets,
    sum_by,
    take_rows,
)
from ..common.progress import Progress
from .trees import PairTrees, SearchGraph, repeats

CANDIDATES_PER_PATH = 10  # at most this many candidates are tried for each path that is wanted
CELLS_AT_ONCE = 5_000_000  # the pairs that are ranked together, times the graph's vertices
ROUNDING = 1e-12  # two sums of the same costs differ by less than this share


class _Candidates(NamedTuple):
    """For each candidate: its pair, its place in that pair's order of scores, and its edge."""

    pair: Ints
    rank: Ints
    edge: Ints

    def where(self, keep: Mask) -> _Candidates:
        return take_rows(self, keep)


def alternatives(
    graph: SearchGraph, pairs: PairTrees, count: int, overlap: float, progress: Progress
) -> tuple[Ints, Ragged]:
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
    most_loops = graph.loops(found[0])
    n_paths = np.ones(len(owner), np.int64)
    taken = found[0].matrix(len(graph.arc_cost), bool)  # a row for each entry of `owner`
    # Most pairs need only their first few candidates, so the others are ranked only on demand.
    for ranks in (range(count + 1), range(count + 1, CANDIDATES_PER_PATH * count)):
        waiting = _candidates(graph, pairs, np.flatnonzero(n_paths < count), ranks, progress)
        # In each round, every pair that still lacks paths tries its next candidate.
        while len(waiting.pair):
            progress.check()
            now = waiting.rank == waiting.rank[0]
            pair, edge = waiting.pair[now], waiting.edge[now]
            vertices = pairs.through(pair, graph.tail[edge], graph.head[edge])
            paths = graph.arcs(vertices)
            arc_sets = paths.matrix(len(graph.arc_cost), bool)
            good = (repeats(vertices, graph.size) == 0) & (graph.loops(paths) <= most_loops[pair])
            allowed = overlap * sum_by(paths.owners, graph.arc_cost.take(paths.values))

            candidate_of = np.full(len(n_paths), -1)
            candidate_of[pair[good]] = np.flatnonzero(good)
            earlier = np.flatnonzero(candidate_of[owner] >= 0)
            candidate = candidate_of[owner[earlier]]
            new = arc_sets[candidate]
            old = taken[earlier]
            shared = new.multiply(old).tocsr()
            same = 2 * np.diff(shared.indptr) == np.diff(new.indptr) + np.diff(old.indptr)
            good[candidate[same | (shared @ graph.arc_cost > allowed[candidate])]] = False

            if len(accepted := np.flatnonzero(good)):
                found.append(paths.take(accepted))
                taken = sparse.vstack((taken, arc_sets[accepted]), "csr")
                owner = np.append(owner, pair[accepted])
                n_paths[pair[accepted]] += 1
            waiting = waiting.where(~now & (n_paths[waiting.pair] < count))
    return owner, joined(found)


def _candidates(
    graph: SearchGraph, pairs: PairTrees, some: Ints, ranks: range, progress: Progress
) -> _Candidates:
    """Return the candidates with certain ranks for some pairs, sorted by pair and then by rank."""
    at_once = CELLS_AT_ONCE // graph.size + 1
    parts = [_Candidates(*np.zeros((3, 0), np.int64))]
    for start in range(0, len(some), at_once):
        progress.check()
        parts.append(_best_candidates(graph, pairs, some[start : start + at_once], ranks.stop))
    best = _Candidates(*map(np.concatenate, zip(*parts)))
    return best.where(best.rank >= ranks.start)


def _best_candidates(graph: SearchGraph, pairs: PairTrees, some: Ints, most: int) -> _Candidates:
    """Return up to `most` candidates for each of some pairs, sorted by pair and then by score."""
    pair, tail, plateau = _promising_vertices(pairs, some, most)
    edges = graph.edges_from.take(tail)
    edge = edges.values
    head = graph.head[edges.values]
    pair = pair.repeat(edges.lengths)
    tail = tail.repeat(edges.lengths)
    plateau = plateau.repeat(edges.lengths)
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
    return _Candidates(pair[order], rank, edge[order]).where(rank < most)


def _promising_vertices(pairs: PairTrees, some: Ints, most: int) -> tuple[Ints, Ints, Floats]:
    """Return the vertices at which the edges of the `most` best candidates of some pairs may start.

    For each, give its pair, the vertex, and the cost of the plateau that ends there. No edge scores
    less than the cost of the path through its tail minus that plateau, and at the end of a plateau
    one edge scores just that. So the `most` best plateaus rule out nearly all other vertices.
    """
    outward, inward = pairs.outward, pairs.inward
    ends = [_plateau_ends(pairs, pair) for pair in some.tolist()]
    n_ends = np.array([len(own) for own in ends])
    pair = some.repeat(n_ends)
    end = np.concatenate(ends)
    plateau = _plateau_costs(pairs, pair, end)
    score = outward.cost[pairs.origin[pair], end] + inward.cost[pairs.dest[pair], end] - plateau
    max_cost = pairs.max_cost[some]
    bounds = offsets(n_ends).tolist()
    worst = max_cost.copy()  # the highest score that one of the best candidates can have
    for n in np.flatnonzero(n_ends >= most).tolist():
        worst[n] = np.partition(score[bounds[n] : bounds[n + 1]], most - 1)[most - 1]
    worst += ROUNDING * max_cost
    kept = score <= worst.repeat(n_ends)
    found = [(pair[kept], end[kept], plateau[kept])]
    # Where no plateau ends, an edge scores at least the cost of the shortest path.
    shortest = outward.cost[pairs.origin[some], pairs.sink[some]]
    for n in np.flatnonzero(worst >= shortest - ROUNDING * max_cost).tolist():
        near = pairs.cost_through(some[n]) <= worst[n]
        near[ends[n]] = False
        vertex = near.nonzero()[0]
        found.append((np.full(len(vertex), some[n]), vertex, np.zeros(len(vertex))))
    pair, vertex, plateau = map(np.concatenate, zip(*found))
    return pair, vertex, plateau


def _plateau_ends(pairs: PairTrees, pair: int) -> Ints:
    """Return the vertices within a pair's `max_cost` at which a plateau ends."""
    before, after = pairs.outward.parent[pairs.origin[pair]], pairs.inward.parent[pairs.dest[pair]]
    vertex = (pairs.cost_through(pair) <= pairs.max_cost[pair]).nonzero()[0]
    vertex = vertex.compress(after.take(before.take(vertex)) == vertex)
    onward = after.take(vertex)
    return vertex.compress((before.take(onward) != vertex) & (onward >= 0))


def _plateau_costs(pairs: PairTrees, pair: Ints, end: Ints) -> Floats:
    """Return the cost of each plateau, by walking back from its end while both trees agree."""
    before, after, cost = pairs.outward.parent, pairs.inward.parent, pairs.outward.cost
    origin, dest = (tree[pair] * np.int64(cost.shape[1]) for tree in (pairs.origin, pairs.dest))
    start = end.copy()
    moving = np.arange(len(end))
    vertex = end
    while len(moving):
        earlier = before.take(origin.take(moving) + vertex)
        going = (after.take(dest.take(moving) + earlier) == vertex).nonzero()[0]
        moving, vertex = moving.take(going), earlier.take(going)
        start[moving] = vertex
    return cost.take(origin + end) - cost.take(origin + start)
