"""Work out exactly which paths a layout identifies.

A path's signature is the set of sensors that it passes or, with ordered reads, their sequence.
Paths with the same signature form a group. The solvers compare hashes of signatures for speed; this
module compares the signatures themselves, so the figures written for a layout come from here.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..common.arrays import Ints, Ragged, high_part, pack_keys, rows_of
from .problem import Problem

STATUSES = ("identified", "ambiguous", "unseen")
IDENTIFIED, AMBIGUOUS, UNSEEN = range(3)


@dataclass(frozen=True)
class Recount:
    """What a layout observes: a signature, a group and a status for each path.

    Group 0 holds the unseen paths. Any other group has the number of its first path, counted from
    1, so it keeps that number when a sensor is added or removed elsewhere.

    `uncovered_pairs` counts the unseen paths, plus the pairs of paths that share a group and should
    be told apart. `flow_share` is the identified share of the flow, if there are flows.
    """

    signatures: Ragged
    group: Ints
    status: Ints
    uncovered_pairs: int
    flow_share: float | None

    def count(self, status: int) -> int:
        """Return the number of paths that have this status."""
        return int((self.status == status).sum())

    @property
    def identified(self) -> int:
        return self.count(IDENTIFIED)

    def score(self, objective: str) -> float:
        """Return the objective's value, signed so that more is better."""
        if objective == "pairs":
            return -self.uncovered_pairs
        return (self.flow_share or 0.0) if objective == "flow" else self.identified


def recount(problem: Problem, sensors: Ints, days: Sequence[Ints] = ()) -> Recount:
    """Group the paths by their signatures when the sites `sensors` are equipped.

    If only some of them are equipped on each of several `days`, a path is identified if it is so on
    one day. Its group holds the paths from which no day tells it apart.
    """
    equipped = np.full(len(problem.sites), -1, np.int32)
    equipped[sensors] = sensors
    reads = problem.paths.renumbered(equipped)
    if not problem.goal.ordered:
        reads = rows_of(reads.matrix(len(equipped)))
    group_of_key = {b"": 0}
    keys = reads.fingerprints()
    group = np.array(
        [group_of_key.setdefault(key, path) for path, key in enumerate(keys, 1)], np.int64
    )

    size = np.bincount(group, minlength=1)
    group_labels, label_size = np.unique(pack_keys(group, problem.labels), return_counts=True)
    mixed = np.bincount(high_part(group_labels))[group] > 1
    status = np.where(group == 0, UNSEEN, np.where(mixed, AMBIGUOUS, IDENTIFIED))
    if days:  # the statuses are numbered from the best to the worst
        status = np.min([recount(problem, day).status for day in days], axis=0)
    uncovered = (
        size[0] + (size * (size - 1) // 2).sum() - (label_size * (label_size - 1) // 2).sum()
    )

    share = None
    if problem.flow is not None and problem.has_flow:
        share = float(problem.flow[status == IDENTIFIED].sum() / problem.flow.sum())
    return Recount(
        signatures=reads,
        group=group,
        status=status,
        uncovered_pairs=int(uncovered),
        flow_share=share,
    )
