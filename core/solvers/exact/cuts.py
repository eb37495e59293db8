"""A lower bound on the cost of a set cover, from a linear programme with cutting planes.

A region is a small set of links. The rows that lie inside it need some number of sensors, the
region's rank, which is often far more than the linear programme gives them. The demand that a
region has at least its rank of sensors (a rank inequality) is added to the programme as a cut.
Regions may overlap. New ones are grown where the programme's solution has few sensors for many
rows. Start with `CutGenerator`.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import cycle
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...common.arrays import Floats, Ints, Ragged, rows_of, sum_by
from ..kernels.lazy_rows import Row, Rows, pack
from ..method import SearchRun
from .ranks import Covers

REGION = 18  # links in a region; each further link doubles the work of finding its rank
LONGEST = 10  # links in a row that regions use; a longer row seldom lies inside one
NOISE = 0.3  # sigma of the lognormal factor that varies which links a region prefers
FIRST_ROWS = 20_000  # the programme starts with this many of the shortest rows
LP_STEPS, FEWEST_LP_STEPS = 150, 60  # steps in one solve: as a rule, and even when time is up
PRIMAL_PACE = 4.0  # multiplies the step size of the values, and divides that of the prices
LOOSE_ROW = 1.1  # a row with this multiple of its demand and no price is dropped
LEAST_VIOLATION = 0.01  # sensors by which the solution must miss a cut for it to be added
LAST_SOLVE = 0.12  # the share of the time that is kept for the last, longer solve
IDLE_PASSES = 8  # the search for cuts ends after this many passes in a row without one


class Growth(NamedTuple):
    """How a region chooses its next link."""

    decay: float  # a row's score is divided by this for each link that the region lacks
    near: int  # a row with more links than this outside the region has no score
    avoidance: float  # how strongly to avoid the links where the solution has sensors


# Passes alternate between these two. The first suits dense rows, and the second sparse ones.
GROWTHS = Growth(10.0, 4, 2.5), Growth(3.0, 6, 2.0)


class CoverRelaxation:
    """The linear relaxation of the set cover, solved by primal-dual hybrid gradient steps.

    `values` has a fraction of a sensor for each link. Each row has a price (its dual variable). Any
    prices give a valid Lagrangian `bound`, so the steps need not converge.
    """

    def __init__(self, cost: Floats) -> None:
        self._cost = cost
        self._matrix = sparse.csr_matrix((0, len(cost)))
        self._demand = np.zeros(0)
        self.values = np.zeros(len(cost))
        self._prices = np.zeros(0)
        self.bound = 0.0

    def extend(self, rows: Rows) -> None:
        """Add rows, and drop those that are more than covered and have no price."""
        kept = (self._prices > 0) | (self._matrix @ self.values < LOOSE_ROW * self._demand)
        links, demand = pack(rows)
        self._matrix = sparse.vstack(
            [self._matrix[kept], links.matrix(len(self._cost), float)], "csr"
        )
        self._demand = np.append(self._demand[kept], demand)
        self._prices = np.append(self._prices[kept], np.zeros(len(rows)))

    def solve(self, steps: int, run: SearchRun) -> None:
        """Take up to `steps` steps from the last solution, and keep the best bound."""
        matrix = self._matrix
        transposed = self._matrix.T.tocsr()
        unit = float(np.median(self._cost[matrix.indices])) or 1.0
        link_step = PRIMAL_PACE / unit / np.maximum(np.diff(transposed.indptr), 1)
        row_step = unit / PRIMAL_PACE / np.diff(matrix.indptr)
        values = self.values
        prices = self._prices
        for step in range(steps):
            if step >= FEWEST_LP_STEPS and run.over():
                break
            reduced_cost = self._cost - transposed @ prices
            self.bound = max(
                self.bound, float(prices @ self._demand + np.minimum(reduced_cost, 0).sum())
            )
            moved = np.clip(values - link_step * reduced_cost, 0, 1)
            prices = np.maximum(
                prices + row_step * (self._demand - matrix @ (2 * moved - values)), 0
            )
            values = moved
        self.values = values
        self._prices = prices


class Regions:
    """Grows regions of links around a first link, and turns each into a cut."""

    def __init__(self, rows: Ragged, width: int) -> None:
        self._width = width
        self._lengths = rows.lengths
        self._rows_over = rows_of(rows.matrix(width, np.int8).tocsc())
        self._missing = rows.lengths
        # Rows padded to one length with a link that does not exist.
        self._padded_rows = np.full((len(rows), LONGEST), width, np.intp)
        self._padded_rows[rows.owners, np.arange(len(rows.values)) - rows.bounds[rows.owners]] = (
            rows.values
        )

    def _grown(self, seed: int, preference: Floats, growth: Growth) -> tuple[list[int], Ints]:
        """Grow a region from the link `seed`. Return its links and the rows inside it.

        The next link is always the one that brings most rows close to lying inside, weighted by its
        `preference`.
        """
        missing = self._missing
        score = np.zeros(self._width + 1)
        row_score = np.append(0, growth.decay ** -np.arange(LONGEST, dtype=float))
        links = [seed]
        inside = []
        preference = preference.copy()
        while True:
            preference[links[-1]] = 0
            rows = self._rows_over[links[-1]]
            before = missing[rows]
            missing[rows] = before - 1
            inside.append(rows[before == 1])
            if len(links) == REGION:
                break
            near = (before <= growth.near).nonzero()[0]
            rows, before = rows[near], before[near]
            terms = row_score[before - 1] - row_score[before] * (
                before < np.minimum(self._lengths[rows], growth.near)
            )
            score += sum_by(self._padded_rows[rows].ravel(), terms.repeat(LONGEST), len(score))
            link = int((score[:-1] * preference).argmax())
            if score[link] * preference[link] <= 1e-9:
                break
            links.append(link)
        for link in links:
            missing[self._rows_over[link]] += 1
        return links, np.concatenate(inside)

    def cut(self, seed: int, values: Floats, preference: Floats, growth: Growth) -> tuple[Row, int]:
        """Grow a region from the link `seed`, and return its links and its rank.

        Links that the rank does not depend on are left out, which makes the cut stronger.
        """
        links, inside = self._grown(seed, preference, growth)
        bit = np.zeros(self._width + 1, np.int64)
        bit[links] = np.int64(1) << np.arange(len(links))
        by_value = np.argsort(-values[links], kind="stable").tolist()
        covers = Covers(bit[self._padded_rows[inside]].sum(axis=1), len(links))
        dropped = covers.needless(by_value)
        return tuple(
            sorted(link for place, link in enumerate(links) if place not in dropped)
        ), covers.rank


class CutGenerator:
    """Solves the linear programme and adds the cuts that its solution violates, in turn."""

    def __init__(self, cost: Floats, pool: Rows, rng: np.random.Generator) -> None:
        self.programme = CoverRelaxation(cost)
        self._rng = rng
        self._noise = rng.lognormal(0, NOISE, len(cost))
        short = Ragged.of([row for row in pool if len(row) <= LONGEST])
        self._regions = Regions(short, len(cost))
        self._seeds = np.unique(short.values)
        self.programme.extend({row: pool[row] for row in sorted(pool, key=len)[:FIRST_ROWS]})

    def bounds(self, run: SearchRun) -> Iterator[float]:
        """Yield a bound after each pass over the links."""
        cutting = run.part(1 - LAST_SOLVE)
        idle = 0
        growths = cycle(GROWTHS)
        while idle < IDLE_PASSES and not cutting.over():
            self.programme.solve(LP_STEPS, cutting)
            yield self.programme.bound
            cuts = self._violated_cuts(next(growths), cutting)
            idle = 0 if cuts else idle + 1
            self.programme.extend(cuts)
        self.programme.solve(20 * LP_STEPS, run)
        yield self.programme.bound

    def _violated_cuts(self, growth: Growth, run: SearchRun) -> Rows:
        """Return cuts that the current solution violates, from regions all over the network."""
        values = self.programme.values
        cuts = {}
        reached = np.zeros(len(values), bool)
        preference = np.exp(-growth.avoidance * values)
        for seed in self._rng.permutation(self._seeds).tolist():
            if run.over():
                break
            if not reached[seed]:
                noise = np.roll(self._noise, self._rng.integers(len(values)))
                links, rank = self._regions.cut(seed, values, preference * noise, growth)
                reached[[seed, *links]] = True
                if rank > values[list(links)].sum() + LEAST_VIOLATION:
                    cuts[links] = rank
        return cuts
