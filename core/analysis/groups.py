"""The groups of paths that a layout leaves confused, and what would split each."""

from __future__ import annotations

from itertools import combinations
from typing import NamedTuple

import numpy as np

from ..common.arrays import Array, Ragged, run_bounds
from ..model.problem import Problem
from ..model.recount import IDENTIFIED, Recount
from ..solvers.kernels.read_order import differences

SPLITTABLE = "needs a sensor"
FORBIDDEN = "forbidden links"
BY_ORDER = "order of reads"
SAME = "same links"
MOST_COMPARED = 20  # distinct sequences of a group that are compared by their order


class Group(NamedTuple):
    """Group 0 holds the unseen paths. `site` is where a sensor would split the group best."""

    number: int
    paths: list[int]
    flow: float | None
    site: int | None
    reason: str


def problem_groups(problem: Problem, sensors: Array, counted: Recount) -> list[Group]:
    """Return the ambiguous groups and the unseen one, those with most flow or paths first."""
    members = np.flatnonzero(counted.status != IDENTIFIED)
    if not len(members):
        return []
    members = members[counted.group[members].argsort(kind="stable")]
    bounds = run_bounds(counted.group[members])
    numbers = counted.group[members[bounds[:-1]]]
    free = problem.sites.allowed
    free[sensors] = False

    # A site on n of a group's paths separates n * (size - n) pairs; "no reads" is in group 0.
    incidence = problem.paths.take(members).matrix(len(free))
    on = Ragged(bounds, np.arange(len(members))).matrix(len(members)) @ incidence
    on.sort_indices()
    size = (np.diff(bounds) + (numbers == 0)).repeat(np.diff(on.indptr))
    gain = on.data * (size - on.data).astype(float)
    useful = gain * free[on.indices] * (1 - 1e-9 * problem.sites.connector[on.indices])

    groups = []
    site: int | None
    for at, number in enumerate(numbers.tolist()):
        paths, cells = members[bounds[at] : bounds[at + 1]], slice(*on.indptr[at : at + 2])
        if useful[cells].any():
            site, reason = int(on.indices[cells][useful[cells].argmax()]), SPLITTABLE
        else:
            site, reason = _by_order(problem, paths, free, bool(gain[cells].any()))
        flow = None if problem.flow is None else float(problem.flow[paths].sum())
        groups.append(Group(number, paths.tolist(), flow, site, reason))
    return sorted(groups, key=lambda group: (-(group.flow or 0), -len(group.paths)))


def _by_order(
    problem: Problem, paths: Array, free: Array, sets_differ: bool
) -> tuple[int | None, str]:
    """Explain a group in which no free site lies on only some of the paths."""
    sequences = list(dict.fromkeys(problem.paths.take(paths).tuples()))[:MOST_COMPARED]
    if not problem.goal.ordered:
        return None, FORBIDDEN if sets_differ else BY_ORDER if len(sequences) > 1 else SAME
    allowed, partial = problem.sites.allowed, None
    for first, second in combinations(sequences, 2):
        unequal, swaps = differences(first, second)
        for sites in [*([site] for site in sorted(unequal)), *swaps]:
            lacking = [site for site in sites if free[site]]
            if lacking and allowed[list(sites)].all():
                if len(lacking) == 1:
                    return lacking[0], SPLITTABLE
                partial = lacking[0]  # it takes this sensor and one more
    if partial is not None:
        return partial, SPLITTABLE
    return None, FORBIDDEN if sets_differ or len(sequences) > 1 else SAME
