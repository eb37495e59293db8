"""Find the cheapest closed line between two sets of nodes, as a minimum cut.

By the max-flow min-cut theorem, no other line is cheaper. Several aims in order of priority become
one weight for each edge. The weights are Python's unlimited integers, so the cut is exact.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..common.arrays import Array, Ints, Mask
from ..common.errors import InputError
from ..common.language import tr

INSIDE, OUTSIDE = -1, -2  # the nodes that stand for all fixed nodes of each side


def _combined(aims: Sequence[Array], unit: int) -> list[int]:
    """Return one weight for each edge, in which 1 of an aim outweighs the sum of all later aims.

    The last aim counts in multiples of `unit`.
    """
    weights = [0] * len(aims[0])
    for aim in reversed(aims):
        values = list(map(int, aim.tolist()))
        weights = [weight + unit * value for weight, value in zip(weights, values)]
        unit *= sum(values) + 1
    return weights


def enclosed_nodes(ends: Ints, aims: Sequence[Array], inside: Mask, outside: Mask) -> Mask:
    """Mark the nodes on the inner side of the minimum cut between `inside` and `outside`.

    `ends` has the two nodes of each edge, and an edge is cut whichever way it runs. Each aim has a
    whole number of at least 0 for each edge. The cut has the least sum of the first aim, then of
    the second, and so on. Of equal cuts, the one that encloses the fewest nodes is taken.
    """
    merged = np.where(inside, INSIDE, np.where(outside, OUTSIDE, np.arange(len(inside))))[ends]
    in_doubt = (merged >= 0).any(axis=1) & (merged[:, 0] != merged[:, 1])
    if not in_doubt.any():
        return inside.copy()
    try:
        import networkx
    except ImportError:
        cause = tr(
            "A cordon with slack needs the Python package networkx. Install it, or set the option "
            "'Slack in metres' (--slack) to 0."
        )
        raise InputError(cause) from None
    free = np.unique(merged[in_doubt][merged[in_doubt] >= 0]).tolist()
    graph = networkx.Graph()
    graph.add_node(INSIDE)
    graph.add_edges_from(((node, OUTSIDE) for node in free), capacity=1)  # the price of enclosing
    weights = _combined([aim[in_doubt] for aim in aims], len(free) + 1)
    for (a, b), weight in zip(merged[in_doubt].tolist(), weights):
        graph.add_edge(a, b, capacity=weight + graph.get_edge_data(a, b, {}).get("capacity", 0))
    inner_side = networkx.minimum_cut(graph, INSIDE, OUTSIDE)[1][0]
    enclosed = inside.copy()
    enclosed[[node for node in inner_side if node >= 0]] = True
    return enclosed
