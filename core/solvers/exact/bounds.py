"""Lower bounds on the cost of full observability.

A valid plan must cover every row of the set cover, so the least cost of covering any subset of the
rows is a lower bound. Two methods are used: a linear programme with cutting planes (`cuts.py`), and
a sum over separate regions of links that HiGHS solves one by one.
"""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import replace

import numpy as np

from ...common.arrays import Ragged
from ..kernels.instance import Instance
from ..kernels.lazy_rows import Row, Rows
from ..method import SearchRun
from . import highs
from .cuts import CutGenerator

MOST_ROWS = 200_000  # rows that a bound uses
# The most links in a region in the first pass, and the factor on that for each later pass.
FIRST_REGION, GROWTH = 40, 1.5
SECONDS_PER_REGION = 0.7  # HiGHS's time limit for one region
SMALL_NETWORK = 200  # with at most this many links, HiGHS may solve all as one region
CUTS_BEFORE_REGIONS = 0.2  # the cuts' share of the time, when regions follow them


def rounded_up(instance: Instance, bound: float) -> float:
    """Lower a bound by the solvers' tolerance, then round it up if all costs are integers."""
    bound = max(bound - 1e-6 * max(bound, 1) ** 0.5, 0.0)
    return float(math.ceil(bound)) if (instance.cost % 1 == 0).all() else bound


def reaches(bound: float, cost: float) -> bool:
    """Tell whether a bound is at least `cost`, within the solvers' tolerance."""
    return bound >= cost - 3e-6 * max(cost, 1) ** 0.5


def lower_bound(
    instance: Instance, rows: list[Row], demand: Rows, best: float, run: SearchRun, turn: int = 0
) -> float:
    """Return a lower bound on the cost of a valid plan.

    `rows` come in order of importance, `demand` has the sensors that each needs, and `best` is a
    valid plan's cost. `turn` is the worker's number. An even one relies on cuts where they suit the
    problem, and an odd one mostly on separate regions.
    """
    pool = {row: demand[row] for row in rows[:MOST_ROWS]}
    if not pool:
        return 0.0
    if instance.shares_poles:  # no sensor pays less than half of its pole
        instance = replace(instance, cost=instance.cost - instance.saving / 2, saving=np.zeros(0))
    # No optimal plan has a link that costs more than `best`. Costs are capped there, because very
    # large ones make the sums inexact.
    instance = replace(instance, cost=np.minimum(instance.cost, best))
    share = 1.0
    bound = 0.0
    # Cuts count sensors, so they are weak for unequal costs and for rows that need several sensors.
    if highs.available() and (
        turn % 2 or not instance.plain_cover or instance.n_links <= SMALL_NETWORK
    ):
        share = CUTS_BEFORE_REGIONS
    for value in CutGenerator(instance.cost, pool, np.random.default_rng(turn)).bounds(
        run.part(share)
    ):
        if reaches(bound := rounded_up(instance, value), best):
            return best
    if not run.over() and highs.available():
        bound = max(bound, _by_regions(instance, pool, best, run))
    return min(bound, best)


def _by_regions(instance: Instance, pool: Rows, best: float, run: SearchRun) -> float:
    """Split the links into regions, solve each on the rows inside it, and add up the optima.

    Regions share no link, so the sum is a lower bound. Each pass merges regions into larger ones,
    whose bound is at least the sum of their parts' bounds.
    """
    region = list(range(instance.n_links))
    members = {link: [link] for link in region}
    region_bound = dict.fromkeys(region, 0.0)
    solved: dict[int, int] = {}  # a region's number of rows when it was solved
    size = float(FIRST_REGION)
    while not run.over() and not reaches(sum(region_bound.values()), best):
        inside: dict[int, list[Row]] = defaultdict(list)
        for row in pool:
            first, *others = {region[link] for link in row}
            if others and sum(len(members[part]) for part in (first, *others)) > size:
                continue
            for other in others:
                for link in members[other]:
                    region[link] = first
                members[first] += members.pop(other)
                region_bound[first] += region_bound.pop(other)
                inside[first] += inside.pop(other, [])
            inside[first].append(row)
        all_rows_inside = sum(map(len, inside.values())) == len(pool)
        for part, rows in sorted(inside.items(), key=lambda item: len(item[1])):
            if solved.get(part) != len(rows) and not run.over():
                seconds = min(run.left, SECONDS_PER_REGION)
                optimum = _optimum(instance, Ragged.of(rows), [pool[row] for row in rows], seconds)
                region_bound[part] = max(region_bound[part], optimum)
                solved[part] = len(rows)
        if all_rows_inside:
            break
        size *= GROWTH
    return sum(region_bound.values())


def _optimum(instance: Instance, rows: Ragged, demand: list[int], seconds: float) -> float:
    """Return the least cost of covering these rows, or a lower bound on it if time runs out."""
    used, columns = np.unique(rows.values, return_inverse=True)
    if len(rows) == 1:
        return float(np.sort(instance.cost[used])[: demand[0]].sum())
    matrix = Ragged(rows.bounds, columns).matrix(len(used), float)
    answer = highs.minimise(instance.cost[used], matrix, np.array(demand), True, seconds)
    return rounded_up(instance, max(answer.bound, 0.0))
