"""Slow, obvious twins of the solvers, and small random problems to compare them on."""

from itertools import combinations

import numpy as np

from pathsight.core.common.arrays import Ragged
from pathsight.core.model.problem import Goal, Problem, Sites


def random_problem(seed, links=7, paths=9, rich=False, **goal):
    """`rich` adds costs, existing sensors and forbidden links. Paths may loop and coincide."""
    rng = np.random.default_rng(seed)
    walks = [rng.integers(links, size=rng.integers(1, 5)).tolist() for _ in range(paths - 1)]
    walks.append(walks[0][::-1])
    sites = Sites.plain(links)
    if rich:
        cost = rng.choice([0, 1, 2, 2.5, 4], links, p=[0.05, 0.35, 0.2, 0.2, 0.2])
        sites = Sites(cost, rng.random(links) < 0.15, rng.random(links) < 0.2, sites.connector)
    flow = rng.integers(0, 20, paths) + 0.0
    flow[0] += 1
    return Problem(Ragged.of(walks), sites, rng.integers(4, size=paths), flow, Goal(**goal))


def signatures(problem, sensors):
    sensors = set(map(int, sensors))
    reads = [[link for link in path if link in sensors] for path in problem.paths.tuples()]
    return [tuple(read if problem.goal.ordered else sorted(set(read))) for read in reads]


def confused(problem, sensors):
    """Return the pairs that the sensors leave confused; the last path is the empty one."""
    seen, labels = [*signatures(problem, sensors), ()], [*problem.labels.tolist(), -1]
    pairs = combinations(range(len(seen)), 2)
    return {(a, b) for a, b in pairs if seen[a] == seen[b] and labels[a] != labels[b]}


def identified(problem, sensors):
    lost = {path for pair in confused(problem, sensors) for path in pair}
    return [path for path in range(len(problem.paths)) if path not in lost]


def score(problem, sensors, objective=None):
    objective = objective or problem.objective
    if objective == "pairs":
        return -len(confused(problem, sensors))
    good = identified(problem, sensors)
    return len(good) if objective == "paths" else float(problem.flow[good].sum())


def strengths(problem, sensors):
    """Map each pair that fewer failures than the redundancy confuse to that number."""
    found = {}
    for failures in range(problem.goal.redundancy):
        for failed in combinations(sensors, failures):
            for pair in confused(problem, set(sensors) - set(failed)):
                found.setdefault(pair, failures)
    return found


def is_full(problem, sensors):
    return strengths(problem, sensors) == strengths(problem, np.flatnonzero(problem.sites.allowed))


def layouts(problem):
    sites = problem.sites
    free = np.flatnonzero(sites.allowed & ~sites.existing).tolist()
    for size in range(len(free) + 1):
        for new in combinations(free, size):
            yield [*np.flatnonzero(sites.existing).tolist(), *new]


def spent(problem, sensors):
    sites = problem.sites
    new = [site for site in sensors if not sites.existing[site]]
    if problem.goal.max_sensors is not None:
        return float(len(new))
    cost = sites.cost[new].sum()
    if sites.poles:
        pole = [min(site, other) for site, other in enumerate(sites.poles.opposite)]
        standing = {pole[site] for site in np.flatnonzero(sites.existing)}
        cost += sum(sites.poles.cost[own] for own in {pole[site] for site in new} - standing)
    return float(cost)


def best(problem):
    """Return the least cost of full observability or, under a budget, the best score."""
    if problem.goal.full:
        ordered = sorted(layouts(problem), key=lambda layout: spent(problem, layout))
        return spent(problem, next(layout for layout in ordered if is_full(problem, layout)))
    limit = problem.goal.max_sensors or problem.goal.budget
    return max(score(problem, each) for each in layouts(problem) if spent(problem, each) <= limit)
