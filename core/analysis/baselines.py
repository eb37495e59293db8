"""Two rules of thumb for placing sensors, as baselines to compare a plan with.

Both take a problem and a number of new sensors, and return the chosen sites together with the
existing ones. They keep off forbidden sites and ignore costs. Where the paths have no flows, each
path counts as one trip.
"""

from __future__ import annotations

import numpy as np

from ..common.arrays import Ints
from ..model.problem import Problem


def _by_rule(problem: Problem, count: int, intercept: bool) -> Ints:
    """Add one site at a time: by its volume or, with `intercept`, by the unseen flow over it."""
    sites = problem.sites
    paths_of_site = problem.paths.matrix(len(problem.sites), float).T.tocsr()
    unseen_flow = (
        problem.flow.copy()
        if problem.flow is not None and problem.has_flow
        else np.ones(paths_of_site.shape[1])
    )
    chosen = sites.existing.copy()
    volume = paths_of_site @ unseen_flow
    unseen_flow[paths_of_site[chosen].indices] = 0
    for _ in range(count):
        candidates = np.flatnonzero(sites.allowed & ~chosen & (volume > 0))
        if not len(candidates):
            break
        site = candidates[
            np.lexsort(
                (
                    -volume[candidates],
                    -(paths_of_site @ unseen_flow)[candidates] if intercept else 0 * candidates,
                )
            )[0]
        ]
        chosen[site] = True
        unseen_flow[paths_of_site[site].indices] = 0
    return np.flatnonzero(chosen)


def busiest(problem: Problem, count: int) -> Ints:
    """Return the existing sensors, and up to `count` new ones on the sites with most traffic."""
    return _by_rule(problem, count, False)


def most_intercepted(problem: Problem, count: int) -> Ints:
    """Return the existing sensors, and up to `count` new ones chosen by greedy flow capture.

    Each new sensor goes to the site with the most trips that pass no sensor yet.
    """
    return _by_rule(problem, count, True)
