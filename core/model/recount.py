"""The exact recount: real signatures, no hashes. Every written figure comes from here."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..common.arrays import Array, Ragged, high_part, pack_keys, rows_of
from .problem import Problem

STATUSES = ("identified", "ambiguous", "unseen")
IDENTIFIED, AMBIGUOUS, UNSEEN = range(3)


@dataclass(frozen=True)
class Recount:
    """What a layout observes. Group 0 holds the unseen paths.

    Any other group has the number of its first path, counted from 1, so it keeps that number
    when a sensor elsewhere comes or goes.
    """

    signatures: Ragged
    group: Array
    status: Array
    uncovered_pairs: int
    flow_share: float | None

    def count(self, status: int) -> int:
        return int((self.status == status).sum())

    @property
    def identified(self) -> int:
        return self.count(IDENTIFIED)

    def score(self, objective: str) -> float:
        """Return the objective's value, signed so that more is better."""
        if objective == "pairs":
            return -self.uncovered_pairs
        return (self.flow_share or 0.0) if objective == "flow" else self.identified


def recount(problem: Problem, sensors: Array) -> Recount:
    """Group the paths by what the sensors at the sites `sensors` read of them."""
    equipped = np.zeros(len(problem.sites), bool)
    equipped[sensors] = True
    reads = problem.paths.where(equipped[problem.paths.values])
    if not problem.goal.ordered:
        reads = rows_of(reads.matrix(len(equipped)))
    numbers, keys = {b"": 0}, reads.fingerprints()
    group = np.array([numbers.setdefault(key, path) for path, key in enumerate(keys, 1)], np.int64)

    size = np.bincount(group, minlength=1)
    kinds, kind_size = np.unique(pack_keys(group, problem.labels), return_counts=True)
    mixed = np.bincount(high_part(kinds))[group] > 1
    status = np.where(group == 0, UNSEEN, np.where(mixed, AMBIGUOUS, IDENTIFIED))
    uncovered = size[0] + (size * (size - 1) // 2).sum() - (kind_size * (kind_size - 1) // 2).sum()

    share = None
    if problem.flow is not None and problem.has_flow:
        share = float(problem.flow[status == IDENTIFIED].sum() / problem.flow.sum())
    return Recount(reads, group, status, int(uncovered), share)
