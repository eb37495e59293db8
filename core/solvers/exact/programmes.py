"""Models A and B of Yazdi and Shafahi (see docs/appendix/sources.md) as integer programmes.

Model A seeks the cheapest plan with full observability, and model B the best plan under a budget. A
`Model` holds the first four arguments of `highs.minimise`. Its first variables are the links, which
are 1 where there is a sensor.
"""

from __future__ import annotations

from collections import Counter
from typing import Any, Union

import numpy as np
from scipy import sparse

from ...common.arrays import Array, Floats, Mask, Ragged
from ..kernels.explicit_rows import all_pairs
from ..kernels.instance import Instance
from ..kernels.lazy_rows import Row, differing_links, undominated

Model = tuple[Floats, Any, Array, Union[Mask, bool]]  # cost, matrix, least, whole


def cover_model(instance: Instance, rows: list[Any], most: float) -> Model:
    """Return model A on some packed rows, limited to the plans that cost `most` or less."""
    links, demand = rows
    cost = _capped(instance, most)
    matrix = sparse.vstack([links.matrix(instance.n_links, float), _spending(cost)], "csr")
    return cost, matrix, np.append(demand, -most), True


def budget_model(instance: Instance) -> tuple[Model, float]:
    """Return model B and a constant. The objective's value is the constant minus the cost.

    After the links, there is a variable for each thing that earns a reward: a distinct row for the
    objective `pairs`, and otherwise a path. It cannot exceed the number of sensors in any row that
    it needs.
    """
    pairs = all_pairs(instance)
    rows = differing_links(instance, pairs).tuples()
    if instance.objective == "pairs":
        times = Counter(rows)
        needs = [[row] for row in times]
        reward = list(times.values())
        constant = -len(rows)
    else:
        rows_of_path: list[dict[Row, int]] = [{} for _ in instance.path_value]
        for (first, second), row in zip(pairs.tolist(), rows):
            rows_of_path[first][row] = rows_of_path[second][row] = 1
        needs = [
            [()] if () in path_rows else list(undominated(path_rows))
            for path_rows in rows_of_path[:-1]
        ]
        reward = instance.path_value[:-1].tolist()
        constant = 0
    links = Ragged.of([row for needed in needs for row in needed]).matrix(instance.n_links, float)
    owner = Ragged.of([[number] for number, needed in enumerate(needs) for _ in needed])
    spending = _spending(_capped(instance, instance.budget))
    blocks = [[links, -owner.matrix(len(needs), float)], [spending, None]]
    cost = np.append(np.zeros(instance.n_links), np.negative(reward))
    least = np.append(np.zeros(len(owner)), -instance.budget)
    whole = np.arange(len(cost)) < instance.n_links
    return (cost, sparse.bmat(blocks, "csr"), least, whole), constant


def _capped(instance: Instance, limit: float) -> Floats:
    """Return the costs, capped at a value above `limit`, because HiGHS refuses a cost of 1e15."""
    return np.minimum(instance.cost, 2 * limit + 1)


def _spending(cost: Floats) -> Any:
    """Return the matrix row of the constraint `-cost @ x >= -limit`."""
    return sparse.csr_matrix(-cost[None, :])
