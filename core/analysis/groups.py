"""The groups of paths that a layout does not identify, and where a sensor would split each.

A group is the set of paths with one signature. For each ambiguous group, and for the unseen paths,
`problem_groups` gives the best site for one more sensor, or the reason why there is none.
"""

from __future__ import annotations

from itertools import combinations
from typing import NamedTuple

import numpy as np

from ..common.arrays import Ints, Mask, Ragged, run_bounds
from ..model.problem import Problem
from ..model.recount import IDENTIFIED, Recount
from ..solvers.kernels.read_order import differences

# The reasons why a group is not identified, as the table `groups` shows them.
SPLITTABLE = "needs a sensor"
FORBIDDEN = "forbidden links"
BY_ORDER = "order of reads"
SAME = "same links"
MOST_COMPARED = 20  # the most distinct site sequences of a group whose order is compared


class Group(NamedTuple):
    """Paths with one signature. Group 0 holds the unseen paths.

    `site` is where one more sensor would separate most pairs of them, or None if no allowed site
    separates any.
    """

    number: int
    paths: list[int]
    flow: float | None
    site: int | None
    reason: str


def problem_groups(problem: Problem, sensors: Ints, counted: Recount) -> list[Group]:
    """Return the ambiguous groups and the unseen one, those with most flow or paths first."""
    members = np.flatnonzero(counted.status != IDENTIFIED)
    if not len(members):
        return []
    members = members[counted.group[members].argsort(kind="stable")]
    bounds = run_bounds(counted.group[members])
    numbers = counted.group[members[bounds[:-1]]]
    free = problem.sites.allowed
    free[sensors] = False

    # A site on n of a group's paths separates n * (size - n) pairs. Group 0 counts one more member,
    # the empty signature, so that seeing a path is a gain too. Ties go against connectors.
    incidence = problem.paths.take(members).matrix(len(free))
    paths_on_site = Ragged(bounds, np.arange(len(members))).matrix(len(members)) @ incidence
    paths_on_site.sort_indices()
    size = (np.diff(bounds) + (numbers == 0)).repeat(np.diff(paths_on_site.indptr))
    gain = paths_on_site.data * (size - paths_on_site.data).astype(float)
    allowed_gain = (
        gain
        * free[paths_on_site.indices]
        * (1 - 1e-9 * problem.sites.connector[paths_on_site.indices])
    )

    groups = []
    labels = problem.labels
    site: int | None
    for index, number in enumerate(numbers.tolist()):
        paths = members[bounds[index] : bounds[index + 1]]
        cells = slice(*paths_on_site.indptr[index : index + 2])
        if number and len(set(labels[paths].tolist())) == 1:
            continue  # moved cameras tell these paths from each other path on some day
        if allowed_gain[cells].any():
            site = int(paths_on_site.indices[cells][allowed_gain[cells].argmax()])
            reason = SPLITTABLE
        else:
            site, reason = _by_order(problem, paths, free, bool(gain[cells].any()))
        flow = None if problem.flow is None else float(problem.flow[paths].sum())
        groups.append(Group(number, paths.tolist(), flow, site, reason))
    return sorted(groups, key=lambda group: (-(group.flow or 0), -len(group.paths)))


def _by_order(
    problem: Problem, paths: Ints, free: Mask, sets_differ: bool
) -> tuple[int | None, str]:
    """Return a site and a reason for a group in which no free site lies on only some paths.

    Where the order of reads is used, sensors on sites that two paths pass in a different order can
    still separate them. `sets_differ` says that some site, though not a free one, lies on only some
    of the paths.
    """
    sequences = list(dict.fromkeys(problem.paths.take(paths).tuples()))[:MOST_COMPARED]
    if not problem.goal.ordered:
        return None, FORBIDDEN if sets_differ else BY_ORDER if len(sequences) > 1 else SAME
    allowed = problem.sites.allowed
    partial = None
    for first, second in combinations(sequences, 2):
        unequal, swaps = differences(first, second)
        for sites in [*([site] for site in sorted(unequal)), *swaps]:
            lacking = [site for site in sites if free[site]]
            if lacking and allowed[list(sites)].all():
                if len(lacking) == 1:
                    return lacking[0], SPLITTABLE
                partial = lacking[0]  # separating the two paths takes this sensor and one more
    if partial is not None:
        return partial, SPLITTABLE
    return None, FORBIDDEN if sets_differ or len(sequences) > 1 else SAME
