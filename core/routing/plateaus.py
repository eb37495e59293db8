"""Distinct, plausible alternatives from two shortest-path trees: the plateau method.

Each candidate is the shortest way over one edge. A plateau is a stretch that both trees share:
the longer the one that ends at the edge, the more the candidate is a route in its own right.
"""

from __future__ import annotations

import numpy as np

from .graph import Graph
from .trees import Trees, within

TRIES = 10  # candidates looked at for each path wanted


def alternatives(
    graph: Graph, trees: Trees, most: float, count: int, overlap: float
) -> list[list[int]]:
    """Return up to `count` loop-free paths as arcs, the shortest first."""
    paths = [graph.arcs(trees.through(int(trees.before[trees.sink]), trees.sink))]
    if count == 1:
        return paths
    edges, total = within(graph, trees, most)
    tail, head = graph.tail[edges], graph.head[edges]
    leaves_tree = (
        (trees.before[head] != tail) & (trees.after[head] != tail) & (trees.before[tail] != head)
    )
    tail, head, total = tail[leaves_tree], head[leaves_tree], total[leaves_tree]

    # Walk back from each edge for as long as the tree to the sink agrees.
    start, moving = tail.copy(), np.arange(len(tail))
    while len(moving):
        earlier = trees.before[start[moving]]
        on_plateau = (earlier >= 0) & (trees.after[earlier * (earlier >= 0)] == start[moving])
        moving = moving[on_plateau]
        start[moving] = earlier[on_plateau]
    plateau = (trees.behind[tail] - trees.behind[start]) * (trees.after[tail] == head)

    taken, cost = [set(paths[0])], graph.arc_cost
    for at in np.argsort(total - plateau, kind="stable")[: TRIES * count].tolist():
        vertices = trees.through(int(tail[at]), int(head[at]))
        if len(set(vertices)) < len(vertices):
            continue
        arcs = graph.arcs(vertices)
        if graph.loops(arcs) > graph.loops(paths[0]):
            continue
        own, length = set(arcs), sum(map(cost.__getitem__, arcs))
        if all(
            own != other and sum(map(cost.__getitem__, own & other)) <= overlap * length
            for other in taken
        ):
            paths.append(arcs)
            taken.append(own)
            if len(paths) == count:
                break
    return paths
