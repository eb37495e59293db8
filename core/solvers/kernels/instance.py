"""A problem reduced to what the solvers need. Their "links" are its candidate sites."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Callable

import numpy as np

from ...common.arrays import Array, Ragged, random_words, rows_of, run_bounds
from ...model.problem import Problem

TIE_BREAK = 1e-7  # of the mean flow: a path with no flow is still worth a spare sensor
TINY = 1e-8  # gains and costs that differ by less are equal


@dataclass(frozen=True)
class Instance:
    """Paths over the allowed links. One path is empty: to be seen is to differ from it."""

    paths: Ragged
    label: Array  # per path: only paths with different labels need telling apart
    worth: Array  # per path: what identifying it adds to the objective
    site: Array  # per link: the problem's site
    width: Array  # per link: how many sites with the same paths it stands for
    cost: Array
    existing: Array
    ordered: bool
    redundancy: int
    budget: float  # infinite for full observability
    objective: str

    @property
    def n_links(self) -> int:
        return len(self.site)

    @property
    def full(self) -> bool:
        return bool(np.isinf(self.budget))

    @cached_property
    def free(self) -> Array:
        """Links that cost nothing. Solvers equip them all; pruning drops the needless ones."""
        return self.cost == 0

    @cached_property
    def plain_labels(self) -> bool:
        return len(np.unique(self.label)) == len(self.label)

    @property
    def plain_cover(self) -> bool:
        """Every row needs one sensor, and all links that cost something cost the same."""
        return self.redundancy == 1 and len(np.unique(self.cost[~self.free])) == 1

    @cached_property
    def incidence(self) -> Any:
        return self.paths.matrix(self.n_links)

    @cached_property
    def paths_over(self) -> list[Array]:
        return [paths.astype(np.intp) for paths in rows_of(self.incidence.tocsc())]

    @cached_property
    def words(self) -> Array:
        return random_words(self.n_links, stream=1)

    @cached_property
    def _place_words(self) -> Array:
        return random_words(int(self.paths.lengths.max()), stream=2)

    def price(self, chosen: Array) -> float:
        return float(self.cost[chosen].sum())

    def set_hashes(self, chosen: Array) -> Array:
        """Hash every path's set of sensors."""
        if not chosen.any():
            return np.zeros(len(self.paths), np.uint64)
        if chosen.all():
            return self._whole_hashes.copy()
        return self._word_sums(self.words * chosen)

    @cached_property
    def _whole_hashes(self) -> Array:
        return self._word_sums(self.words)

    def _word_sums(self, words: Array) -> Array:
        links = rows_of(self.incidence)
        return links.sums(words.take(links.values))

    def sequence_hashes(self, chosen: Array, paths: Ragged) -> Array:
        """Hash the sequence of reads of each of `paths`."""
        reads = paths.where(chosen[paths.values])
        place = np.arange(len(reads.values)) - np.repeat(reads.bounds[:-1], reads.lengths)
        return reads.sums(self.words[reads.values] * self._place_words[place])

    def hashes(self, chosen: Array) -> Array:
        """Hash every path's signature."""
        return self.sequence_hashes(chosen, self.paths) if self.ordered else self.set_hashes(chosen)


def reduce_problem(problem: Problem, tick: Callable[[], None] = lambda: None) -> Instance:
    """Drop useless sites, and merge what no plan can tell apart. `tick` is called between steps."""
    problem = problem if problem.goal.full else problem.scored
    goal, sites = problem.goal, problem.sites
    cost = sites.price if goal.max_sensors is None else 1.0 * ~sites.existing
    site, width = _candidates(problem)
    tick()
    limit = goal.budget if goal.max_sensors is None else goal.max_sensors
    instance = restrict(problem, site, cost[site], np.inf if limit is None else limit, width)
    tick()
    return without_twins(instance)[0] if goal.full else instance


def restrict(
    problem: Problem, site: Array, cost: Array, budget: float, width: Array | None = None
) -> Instance:
    """Return the instance that has every path, and the sites `site` as its links."""
    link_of = np.full(len(problem.sites), -1, np.int32)
    link_of[site] = np.arange(len(site))
    links = link_of[problem.paths.values]
    kept = Ragged(problem.paths.bounds, links).where(links >= 0)
    worth = np.ones(len(kept))
    if problem.objective == "flow" and problem.flow is not None:
        worth = problem.flow / problem.flow.mean() + TIE_BREAK
    elif problem.objective == "error" and problem.flow is not None:
        worth = problem.flow + TINY
    return Instance(
        paths=Ragged(np.append(kept.bounds, kept.bounds[-1]), kept.values),
        label=np.append(problem.labels, problem.labels.max() + 1),
        worth=np.append(worth, 0.0),
        site=site,
        width=np.ones(len(site), np.int64) if width is None else width,
        cost=cost,
        existing=problem.sites.existing[site],
        ordered=problem.goal.ordered,
        redundancy=problem.goal.redundancy,
        budget=float(budget),
        objective=problem.objective,
    )


def _candidates(problem: Problem) -> tuple[Array, Array]:
    """Return the sites worth a look, and how many interchangeable sites each stands for."""
    sites = problem.sites
    over = rows_of(problem.paths.matrix(len(sites), np.int8).tocsc())
    useful = np.flatnonzero(sites.allowed & (over.lengths > 0))
    if problem.goal.ordered or problem.goal.redundancy > 1 or not len(useful):
        return useful, np.ones(len(useful), np.int64)
    traffic = over.sums(random_words(len(problem.paths), stream=3)[over.values])[useful]
    preference = (sites.connector[useful], sites.price[useful], ~sites.existing[useful])
    order = np.lexsort((*preference, traffic))
    bounds = run_bounds(traffic[order])
    by_first_site = np.argsort(np.minimum.reduceat(order, bounds[:-1]))
    return useful[order[bounds[:-1]]][by_first_site], np.diff(bounds)[by_first_site]


def without_twins(instance: Instance) -> tuple[Instance, Array]:
    """Keep the first of the paths that look the same with every link equipped; say which are kept.

    If their labels differ, the one kept must be told from every other path: it gets a new label.
    """
    hashes = instance.hashes(np.ones(instance.n_links, bool))
    _, first, twin = np.unique(hashes, return_index=True, return_inverse=True)
    if len(first) == len(hashes):
        return instance, np.arange(len(hashes))
    label = instance.label.copy()
    mixed = first[np.unique(twin[label != label[first][twin]])]
    label[mixed] = label.max() + 1 + np.arange(len(mixed))
    keep = np.sort(first)
    changed = {
        "paths": instance.paths.take(keep),
        "label": label[keep],
        "worth": instance.worth[keep],
    }
    return replace(instance, **changed), keep
