"""The order in which to install a layout's sensors, which becomes the field `rank`.

The order is greedy. The work is done on a solver `Instance` that is restricted to the layout: its
link number i is the layout's sensor number i.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import fields
from typing import Any

import numpy as np

from ..common.arrays import Ints
from ..common.errors import Cancelled
from ..common.progress import Progress
from ..model.problem import Problem
from ..solvers.kernels.instance import TINY, Instance
from ..solvers.kernels.objectives import Pairs, objective_of
from ..solvers.kernels.partition import Partition
from ..solvers.kernels.refinement import Refinement
from ..workers.pool import in_processes
from .identified_gains import IdentifiedGains
from .stages import layout_instance

SHORTLIST = 30  # with ordered reads gains are estimates; the best so many are then computed exactly
CALLS = 100  # the ranking is made in at most this many parts, and the bar moves after each


def _gain_keepers(instance: Instance) -> Sequence[Partition | IdentifiedGains]:
    """Return an empty layout with its gains for each objective of the ranking, the main one first.

    Without ordered reads, the pairs are left to a `Refinement`.
    """
    if instance.objective in ("paths", "flow") and instance.plain_labels and not instance.ordered:
        return [IdentifiedGains(instance)]
    objectives = [] if instance.objective == "pairs" else [objective_of(instance)]
    if instance.ordered:
        objectives.append(Pairs(instance))
    empty = np.zeros(instance.n_links, bool)
    return [Partition(instance, objective, empty, growing=True) for objective in objectives]


class Ranker:
    """Chooses one sensor after another. It is a handler for `in_processes`."""

    progress = Progress()

    def prepare(self, instance: dict[str, Any]) -> None:
        self._instance = layout = Instance(**instance)
        self._partitions = _gain_keepers(layout)
        self._order = list[int]()
        self._pairs = Refinement(layout, np.zeros(layout.n_links, bool))

    def _best(self) -> int:
        instance = self._instance
        cost = np.where(
            instance.existing, 1.0, np.maximum(instance.costs_beside(self._pairs.chosen), TINY)
        )
        waiting = ~self._pairs.chosen
        existing = waiting & instance.existing
        links = np.flatnonzero(existing if existing.any() else waiting)
        for partition in self._partitions:
            gain = partition.gain[links]
            if instance.ordered and isinstance(partition, Partition):
                links = links[np.argsort(-gain / cost[links], kind="stable")[:SHORTLIST]]
                gain = np.array([partition.loss(link) for link in links.tolist()])
            ratio = gain / cost[links]
            links = links[ratio >= ratio.max() - TINY * max(abs(ratio.max()), 1)]
        return int(
            links[0] if instance.ordered or len(links) == 1 else self._pairs.best(links, cost)
        )

    def run(self, count: int) -> list[int]:
        """Return the first `count` links of the order, or fewer after a cancel."""
        while len(self._order) < count and not self.progress.cancelled():
            self._order.append(self._best())
            self._pairs.add(self._order[-1])
            for partition in self._partitions:
                partition.flip(self._order[-1])
        return self._order


def installation_order(
    problem: Problem, sensors: Ints, progress: Progress, in_worker: bool = False
) -> Ints:
    """Return the sensors in the order in which to install them.

    Existing sensors come first. Each next one is the one that adds most to the objective for its
    cost, and ties go to the one that separates most pairs of paths. After a cancel, the remaining
    sensors keep their given order. With `in_worker`, a worker process does the work, which leaves
    this process free for another step.
    """
    order: list[int] = []
    if len(sensors) and not progress.cancelled():
        instance = layout_instance(problem.scored, sensors)
        shared = {
            "instance": {field.name: getattr(instance, field.name) for field in fields(instance)}
        }
        counts = np.unique(np.linspace(0, len(sensors), CALLS + 1).round().astype(int))[1:]
        calls = [{"count": count} for count in counts.tolist()]
        parts = in_processes(Ranker, shared, calls, 1, progress, [0] * len(calls), in_worker)
        with suppress(Cancelled), closing(parts):
            for ranked in parts:
                order = ranked
    rest = np.setdiff1d(np.arange(len(sensors)), order)
    rest = rest[np.argsort(~problem.sites.existing[sensors[rest]], kind="stable")]
    return sensors[np.append(order, rest).astype(int)]
