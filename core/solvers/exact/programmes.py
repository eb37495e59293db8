"""The paper's models A and B as integer programmes. The links are the first variables."""

from __future__ import annotations

from collections import Counter
from typing import Any

import numpy as np
from scipy import sparse

from ...common.arrays import Array, Ragged
from ..kernels.explicit_rows import all_pairs
from ..kernels.instance import Instance
from ..kernels.lazy_rows import Row, differing_links, undominated

Model = tuple[Array, Any, Array, Array]  # cost, matrix, least, whole


def cover_model(instance: Instance, rows: list[Any], most: float) -> Model:
    """Model A on some rows, among the plans that cost `most` or less."""
    links, demand = rows
    cost = _capped(instance, most)
    matrix = sparse.vstack([links.matrix(instance.n_links, float), _spending(cost)], "csr")
    return cost, matrix, np.append(demand, -most), True


def budget_model(instance: Instance) -> tuple[Model, float]:
    """Model B. The objective's value is the returned constant minus the model's cost.

    Each further variable is a reward (a distinct row, or a path), held under the number of
    sensors in each row that it needs.
    """
    pairs = all_pairs(instance)
    rows = differing_links(instance, pairs).tuples()
    if instance.objective == "pairs":
        times = Counter(rows)
        needs, reward, constant = [[row] for row in times], list(times.values()), -len(rows)
    else:
        own: list[dict[Row, int]] = [{} for _ in instance.worth]
        for (first, second), row in zip(pairs.tolist(), rows):
            own[first][row] = own[second][row] = 1
        needs = [[()] if () in found else list(undominated(found)) for found in own[:-1]]
        reward, constant = instance.worth[:-1].tolist(), 0
    links = Ragged.of([row for needed in needs for row in needed]).matrix(instance.n_links, float)
    owner = Ragged.of([[number] for number, needed in enumerate(needs) for _ in needed])
    spending = _spending(_capped(instance, instance.budget))
    blocks = [[links, -owner.matrix(len(needs), float)], [spending, None]]
    cost = np.append(np.zeros(instance.n_links), np.negative(reward))
    least = np.append(np.zeros(len(owner)), -instance.budget)
    whole = np.arange(len(cost)) < instance.n_links
    return (cost, sparse.bmat(blocks, "csr"), least, whole), constant


def _capped(instance: Instance, limit: float) -> Array:
    """Keep the links over a limit over it, at a cost that HiGHS accepts: it refuses 1e15."""
    return np.minimum(instance.cost, 2 * limit + 1)


def _spending(cost: Array) -> Any:
    """The row for `-cost >= -limit`."""
    return sparse.csr_matrix(-cost[None, :])
