"""The problem reduced to what the solvers need.

`reduce_problem` turns a `Problem` into an `Instance`. It drops the sites that are forbidden or
carry no path and, where the goal allows, merges sites that carry the same paths. The sites that
remain are numbered from 0 and are called links in all solvers.

A set of sensors is hashed as the sum of a random 64-bit word for each of its links (as in Zobrist
hashing), so adding or removing a sensor changes a hash by one word.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Callable, NamedTuple

import numpy as np

from ...common.arrays import (
    Array,
    Floats,
    Ints,
    Mask,
    Ragged,
    Words,
    high_part,
    low_part,
    pack_keys,
    random_words,
    rows_of,
    run_bounds,
)
from ...model.problem import LinkRoutes, Problem, Sites, TripEnds

# Added to every path's flow, as a share of the mean flow, so that a spare sensor is still used to
# identify a path with no flow.
TIE_BREAK = 1e-7
TINY = 1e-8  # gains and costs that differ by less are equal
# A search uses so many trip ends for each sensor that it can place, but at least FEWEST_ENDS.
ENDS_PER_SENSOR, FEWEST_ENDS = 200, 20_000


class EndIndex(NamedTuple):
    """Look-ups for the trip ends. `first_reads.py` explains entries, tallies and cells."""

    entries: list[Ints]  # per link: the entries that name it
    ends: list[Ints]  # per link: the end of each of those entries
    tally: Ints  # per entry
    new_cell: Ints  # per tally


@dataclass(frozen=True)
class Instance:
    """The paths over the candidate links, with the costs and the goal.

    One path is empty. A path passes a sensor exactly when its signature differs from that of the
    empty path, so being seen needs no rule of its own.
    """

    paths: Ragged
    label: Ints  # per path: only paths with different labels need telling apart
    path_value: Floats  # per path: what identifying it adds to the objective
    site: Ints  # per link: the problem's site
    width: Array  # per link: how many sites with the same paths it stands for
    cost: Floats  # per link: that of a sensor with a pole of its own
    existing: Mask
    ordered: bool
    redundancy: int
    budget: float  # infinite for full observability
    objective: str
    # The trip ends of the objective `error`, sorted by zone. No link is twice in one of them.
    end_links: Ragged = field(default_factory=lambda: Ragged.of([]))
    end_zone: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    end_count: Floats = field(default_factory=lambda: np.zeros(0))  # equal ends are listed once
    end_value: float = 0.0  # of one end; 0 if there are none
    # The routes whose link volumes count for that objective. They also pass the sites that are no
    # links of this instance, which are numbered after those.
    routes: Ragged = field(default_factory=lambda: Ragged.of([]))
    route_trips: Floats = field(default_factory=lambda: np.zeros(0))
    volume_value: float = 0.0  # of one trip on one link; 0 if there are no routes
    # Empty unless sensors can share poles. Per link: the link that can share its pole, or else the
    # link itself, and what it costs less if that one has a sensor.
    opposite: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    saving: Floats = field(default_factory=lambda: np.zeros(0))

    @property
    def n_links(self) -> int:
        return len(self.site)

    @property
    def full(self) -> bool:
        """Tell whether the goal is full observability."""
        return bool(np.isinf(self.budget))

    @cached_property
    def free(self) -> Mask:
        """Mark the links that cost nothing. Solvers equip them all; pruning drops needless ones."""
        return self.cost == 0

    @cached_property
    def plain_labels(self) -> bool:
        """Tell whether every path has a different label."""
        return len(np.unique(self.label)) == len(self.label)

    @property
    def plain_cover(self) -> bool:
        """Tell whether every row needs one sensor, and all links that are not free cost alike."""
        return self.redundancy == 1 and self.equal_costs

    @property
    def equal_costs(self) -> bool:
        """Tell whether all links that are not free cost alike, in any layout."""
        return not self.shares_poles and len(np.unique(self.cost[~self.free])) == 1

    @property
    def expected_sensors(self) -> float:
        """Return about how many sensors a plan under the budget has."""
        cost = self.cost[~self.free]
        return float(self.free.sum() + (self.budget / cost.mean() if len(cost) else np.inf))

    @property
    def shares_poles(self) -> bool:
        return bool(len(self.saving))

    @cached_property
    def incidence(self) -> Any:
        """Return the sparse matrix with a row for each path and a column for each link."""
        return self.paths.matrix(self.n_links)

    @cached_property
    def paths_over(self) -> list[Ints]:
        """Return for each link the paths that pass it."""
        return [
            paths.astype(np.intp) for paths in rows_of(self.paths.transposed(self.n_links, bool))
        ]

    @cached_property
    def end_index(self) -> EndIndex:
        links = self.end_links.values
        end = self.end_links.owners.astype(np.intp)
        cuts = np.bincount(links, minlength=self.n_links).cumsum()[:-1]
        by_link = links.argsort(kind="stable")
        tallies, tally = np.unique(pack_keys(links, self.end_zone[end]), return_inverse=True)
        new_cell = (2 * high_part(tallies) + (low_part(tallies) & 1)).astype(np.intp)
        return EndIndex(
            entries=np.split(by_link, cuts),
            ends=np.split(end[by_link], cuts),
            tally=tally.astype(np.int32),
            new_cell=new_cell,
        )

    @cached_property
    def route_passes(self) -> Any:
        """Return the sparse matrix with a row for each of `routes`, and 1 where it passes."""
        return self.routes.matrix(max(int(self.routes.values.max()) + 1, self.n_links), float)

    @cached_property
    def routes_over(self) -> Ragged:
        """Return for each link the `routes` that pass it."""
        return rows_of(self.route_passes.tocsc())

    @cached_property
    def words(self) -> Words:
        """Return the random word of each link, from which hashes are added up."""
        return random_words(self.n_links, stream=1)

    @cached_property
    def _place_words(self) -> Words:
        """Return a random word for each position in a sequence of reads."""
        return random_words(int(self.paths.lengths.max()), stream=2)

    def price(self, chosen: Mask) -> float:
        """Return the total cost of the chosen links."""
        shared = self.saving[chosen & chosen[self.opposite]].sum() if self.shares_poles else 0.0
        return float(self.cost[chosen].sum() - shared / 2)

    def costs_beside(self, chosen: Mask) -> Floats:
        """Return what a sensor on each link costs, given the other sensors of a layout."""
        return self.cost - self.saving * chosen[self.opposite] if self.shares_poles else self.cost

    def gains_per_cost(self, gain: Floats, chosen: Mask, budget_left: float) -> Floats:
        """Return the gain of a further sensor on each link, divided by its cost.

        A new pole may be worth its cost only with both its sensors. The better of the two then gets
        the figure of the pair.
        """
        alone = gain / np.maximum(self.costs_beside(chosen), TINY)
        if not self.shares_poles:
            return alone
        other = self.opposite
        pair_cost = self.cost + self.cost[other] - self.saving
        leads = (self.saving > 0) & ~chosen[other] & (gain >= gain[other])
        together = (gain + gain[other]) / np.maximum(pair_cost, TINY)
        return np.where(
            leads & (pair_cost <= budget_left + TINY), np.maximum(alone, together), alone
        )

    def with_free(self, paid: Mask) -> Instance:
        """Return the instance in which some sensors and their poles are already paid for."""
        saving = self.saving * ~(paid | paid[self.opposite]) if self.shares_poles else self.saving
        return replace(self, cost=self.costs_beside(paid) * ~paid, saving=saving)

    def set_hashes(self, chosen: Mask) -> Words:
        """Hash every path's set of sensors."""
        if not chosen.any():
            return np.zeros(len(self.paths), np.uint64)
        if chosen.all():
            return self._hashes_of_all_links.copy()
        return _word_sums(rows_of(self.incidence), self.words * chosen)

    @cached_property
    def _hashes_of_all_links(self) -> Words:
        return _word_sums(rows_of(self.incidence), self.words)

    def sequence_hashes(self, chosen: Mask, paths: Ragged) -> Words:
        """Hash the sequence of reads of each of `paths`."""
        reads = paths.where(chosen[paths.values])
        place = np.arange(len(reads.values)) - np.repeat(reads.bounds[:-1], reads.lengths)
        return reads.sums(self.words[reads.values] * self._place_words[place])

    def hashes(self, chosen: Mask) -> Words:
        """Hash every path's signature."""
        return self.sequence_hashes(chosen, self.paths) if self.ordered else self.set_hashes(chosen)


def _word_sums(sequences: Ragged, words: Words) -> Words:
    """Add up the words of the values of each sequence."""
    return np.concatenate([part.sums(words.take(part.values)) for _, part in sequences.parts()])


def reduce_problem(problem: Problem, tick: Callable[[], None] = lambda: None) -> Instance:
    """Drop useless sites, and merge what no plan can tell apart. `tick` is called between steps."""
    problem = problem if problem.goal.full else problem.scored
    goal, sites = problem.goal, problem.sites
    cost = sites.price if goal.max_sensors is None else (~sites.existing).astype(float)
    site, width = _candidates(problem)
    tick()
    limit = goal.budget if goal.max_sensors is None else goal.max_sensors
    instance = restrict(problem, site, cost[site], np.inf if limit is None else limit, width)
    if goal.max_sensors is None:
        instance = with_shared_poles(instance, sites)
    tick()
    return without_twins(instance)[0] if goal.full else instance


def restrict(
    problem: Problem, site: Ints, cost: Floats, budget: float, width: Ints | None = None
) -> Instance:
    """Return the instance that has every path, and the sites `site` as its links.

    The empty path is added as the last path. Where there are trip ends, paths with no flow are left
    out.
    """
    if problem.trip_ends and problem.flow is not None:
        kept = np.flatnonzero(problem.flow)
        paths = problem.paths.take(kept)
        flow = problem.flow[kept]
        problem = replace(problem, paths=paths, od=problem.od[kept], flow=flow)
    link_of = np.full(len(problem.sites), -1, np.int32)
    link_of[site] = np.arange(len(site))
    paths = problem.paths.renumbered(link_of)
    path_value = np.ones(len(paths))
    if problem.objective == "flow" and problem.flow is not None:
        path_value = problem.flow / problem.flow.mean() + TIE_BREAK
    elif problem.objective == "error" and problem.flow is not None:
        path_value = problem.flow + TINY
    instance = Instance(
        paths=Ragged(np.append(paths.bounds, paths.bounds[-1]), paths.values),
        label=np.append(problem.labels, problem.labels.max() + 1),
        path_value=np.append(path_value, 0.0),
        site=site,
        width=np.ones(len(site), np.int64) if width is None else width,
        cost=cost,
        existing=problem.sites.existing[site],
        ordered=problem.goal.ordered,
        redundancy=problem.goal.redundancy,
        budget=float(budget),
        objective=problem.objective,
    )
    if problem.link_routes and problem.link_routes.value:
        instance = _with_link_routes(instance, problem.link_routes, link_of)
    ends = problem.trip_ends
    return instance if not (ends and ends.value) else _with_trip_ends(instance, ends, link_of)


def with_shared_poles(instance: Instance, sites: Sites) -> Instance:
    """Return the instance with the poles that two of its links can share."""
    if not sites.poles:
        return instance
    links = np.arange(instance.n_links)
    link_of = np.full(len(sites), -1)
    link_of[instance.site] = links
    opposite = link_of[sites.poles.opposite[instance.site]]
    saving = sites.saving[instance.site] * (opposite >= 0)
    if not saving.any():
        return instance
    return replace(instance, opposite=np.where(saving > 0, opposite, links), saving=saving)


def _with_link_routes(instance: Instance, routes: LinkRoutes, link_of: Ints) -> Instance:
    passed = np.unique(routes.sites.values)
    others = passed[link_of[passed] < 0]
    number = link_of.copy()
    number[others] = instance.n_links + np.arange(len(others))
    return replace(
        instance,
        routes=routes.sites.renumbered(number),
        route_trips=routes.trips,
        volume_value=routes.value / float(routes.trips @ routes.sites.lengths),
    )


def _with_trip_ends(instance: Instance, ends: TripEnds, link_of: Ints) -> Instance:
    """Add the trip ends to an instance. A small budget gets fewer, which makes its search quick."""
    count = int(min(max(ENDS_PER_SENSOR * instance.expected_sensors, FEWEST_ENDS), len(ends.zone)))
    sites = ends.sites.take(np.arange(count))
    zone = ends.zone[:count]
    links = sites.renumbered(link_of)
    _, first, copies = np.unique(pack_keys(zone, links.distinct()[1]), True, return_counts=True)
    return replace(
        instance,
        end_links=links.take(first),
        end_zone=zone[first],
        end_count=copies.astype(float),
        end_value=ends.value / count,
    )


def _candidates(problem: Problem) -> tuple[Ints, Ints]:
    """Return the candidate sites, and how many interchangeable sites each stands for.

    Of sites that carry the same paths, one is kept: an existing sensor, else the cheapest, else a
    real road. Where poles are shared, the opposite sites must carry the same paths too, and both
    directions keep the same pole. With ordered reads or redundancy such sites are not
    interchangeable, so all stay.
    """
    sites = problem.sites
    paths_over = rows_of(problem.paths.transposed(len(sites), np.int8))
    useful = np.flatnonzero(sites.allowed & (paths_over.lengths > 0))
    if problem.goal.ordered or problem.goal.redundancy > 1 or not len(useful):
        return useful, np.ones(len(useful), np.int64)
    paths_hash = _word_sums(paths_over, random_words(len(problem.paths), stream=3))
    preference = [sites.connector[useful], sites.price[useful], ~sites.existing[useful]]
    if sites.poles:
        opposite = sites.poles.opposite
        is_shared = (sites.saving > 0) & sites.allowed[opposite]
        paths_hash = paths_hash + np.uint64(3) * paths_hash[opposite] * is_shared
        preference.insert(0, sites.poles.preference[useful])
    paths_hash = paths_hash[useful]
    order = np.lexsort((*preference, paths_hash))
    bounds = run_bounds(paths_hash[order])
    by_first_site = np.argsort(np.minimum.reduceat(order, bounds[:-1]))
    return useful[order[bounds[:-1]]][by_first_site], np.diff(bounds)[by_first_site]


def without_twins(instance: Instance) -> tuple[Instance, Ints]:
    """Return the instance with one path of each set of twins, and the numbers of the paths kept.

    Twins have the same signature even when every link has a sensor; the first is kept. If their
    labels differ, it must be told from every other path, so it gets a new label.
    """
    hashes = instance.hashes(np.ones(instance.n_links, bool))
    _, first, twin = np.unique(hashes, return_index=True, return_inverse=True)
    if len(first) == len(hashes):
        return instance, np.arange(len(hashes))
    label = instance.label.copy()
    mixed = first[np.unique(twin[label != label[first][twin]])]
    label[mixed] = label.max() + 1 + np.arange(len(mixed))
    keep = np.sort(first)
    paths = instance.paths.take(keep)
    return replace(
        instance, paths=paths, label=label[keep], path_value=instance.path_value[keep]
    ), keep
