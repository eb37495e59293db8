"""One worker's search for the most identified paths, where each link carries only a few paths.

Trying one link is then so cheap in plain Python that simulated annealing can try them all in each
step. A move adds a sensor, removes one, or shifts one to the next link of a path. The number of
sensors may stray from the budget: each sensor has a price, which rises while there are too many
(an augmented Lagrangian). Only layouts within the budget count as plans.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ...common.arrays import Mask
from ..kernels.instance import TINY, Instance

MOST_PATHS_PER_LINK, MOST_LINKS = 20, 1000  # beyond these, `budget_steps.py` takes the steps
SHIFT_CHANCE = 0.2  # that a sensor tries a shift, and not its removal
RETRY_CHANCE = 0.1  # that a flip is tried although it would fail by its last known gain
# As shares of the paths identified per sensor: the penalty for the square of the surplus of
# sensors, and the change of the price in a step for each sensor of the surplus.
PENALTY, PRICE_STEP = 0.01, 0.003
STRAY_SHARE = 0.1  # of the budget: a greater surplus or lack of sensors stiffens the penalty
STIFFEN, RELAX = 1.1, 0.9  # factors on the penalty after a step
MOST_SURPLUS = 3  # a greater surplus does not change the price more quickly
MOST_KNOWN = 200_000  # remembered signatures; with more, they are forgotten to save memory


def suits_flips(instance: Instance) -> bool:
    """Tell whether `FlipSearch` is the search for an instance."""
    return bool(
        instance.ordered
        and instance.objective == "paths"
        and instance.plain_labels
        and instance.equal_costs
        and instance.n_links <= MOST_LINKS
        and len(instance.paths.values) <= MOST_PATHS_PER_LINK * instance.n_links
    )


class _GroupsOfPath(dict[int, list[int]]):
    """A path's group for each set of its links with a sensor, given as bits.

    A group is a list that holds only its size. Paths with the same reads share that list.
    """

    def __init__(self, links: list[int], by_reads: dict[tuple[int, ...], list[int]]) -> None:
        self.bits = {link: 1 << place for place, link in enumerate(dict.fromkeys(links))}
        self._links = [(link, self.bits[link]) for link in links]
        self._by_reads = by_reads

    def __missing__(self, sensors: int) -> list[int]:
        reads = tuple([link for link, bit in self._links if bit & sensors])
        group = self[sensors] = self._by_reads.setdefault(reads, [0])
        return group


class FlipSearch:
    """A layout with its `value`, and the best plan so far.

    Invariant: each path has a state, which holds the bits of its sensors and its group. `value` is
    the number of groups of size 1. The unseen group is counted as two paths larger than it is.
    """

    def __init__(
        self, instance: Instance, plan: Mask, rng: np.random.Generator, known_value: float
    ) -> None:
        """`known_value` is that of a good plan, which gives the scale of the price."""
        self._instance = instance
        self._rng = rng
        self._paths = [path.tolist() for path in instance.paths]
        self._links = np.flatnonzero(~instance.free)
        self._most = int((instance.budget + TINY) / instance.cost.max())
        neighbours: list[set[int]] = [set() for _ in plan]
        for path in self._paths:
            for link, following in zip(path, path[1:]):
                neighbours[link].add(following)
                neighbours[following].add(link)
        buyable = set(self._links.tolist())
        self._neighbours = [sorted(near & buyable) for near in neighbours]
        self.adopt(plan)
        self.best = plan.copy()
        self.best_value = self.value
        self._penalty = PENALTY
        self._price = self._per_sensor = max(known_value / max(self._most, 1), 1)

    def adopt(self, plan: Mask) -> None:
        """Continue the search from another layout."""
        self._by_reads: dict[tuple[int, ...], list[int]] = {(): [2 + len(self._paths)]}
        self._over: list[list[tuple[list[Any], int, _GroupsOfPath]]] = [[] for _ in plan]
        for path in self._paths:
            groups = _GroupsOfPath(path, self._by_reads)
            state = [0, groups[0]]
            for link, bit in groups.bits.items():
                self._over[link].append((state, bit, groups))
        self.chosen: list[bool] = plan.tolist()
        self.value = sum(map(self._flip, np.flatnonzero(plan).tolist()))
        self._surplus = int(plan[self._links].sum()) - self._most
        self._last_gain = [np.inf] * len(plan)

    def _flip(self, link: int) -> int:
        """Move the paths over a link to their other groups, and return the change in value."""
        gain = 0
        for state, bit, groups in self._over[link]:
            sensors, group = state
            others = group[0] = group[0] - 1
            if others < 2:
                gain += 1 if others else -1
            state[0] = sensors = sensors ^ bit
            state[1] = group = groups[sensors]
            others = group[0]
            group[0] = others + 1
            if others < 2:
                gain += -1 if others else 1
        return gain

    def sweep(self, temperature: float, movable: Mask) -> None:
        """Try a move at every `movable` link, and keep it or undo it by the Metropolis rule."""
        if len(self._by_reads) > MOST_KNOWN:
            self.adopt(np.array(self.chosen))
        chosen = self.chosen
        flip = self._flip
        last_gain = self._last_gain
        rng = self._rng
        per_sensor = self._per_sensor
        links = rng.permutation(np.flatnonzero(movable))
        price = self._price
        penalty = self._penalty * per_sensor
        surplus = self._surplus
        allowed_losses = (temperature * rng.exponential(size=len(links))).tolist()
        draws = rng.random(len(links)).tolist()
        for link, allowed_loss, draw in zip(links.tolist(), allowed_losses, draws):
            if draw < SHIFT_CHANCE and chosen[link]:
                near = self._neighbours[link]
                if not near or chosen[(other := near[int(draw / SHIFT_CHANCE * len(near))])]:
                    continue
                gain = flip(link) + flip(other)
                if gain < -allowed_loss:
                    flip(link)
                    flip(other)
                    continue
                chosen[link] = False
                chosen[other] = True
                last_gain[link] = last_gain[other] = np.inf
            else:
                change = -1 if chosen[link] else 1
                needed = change * (price + 2 * penalty * surplus) + penalty - allowed_loss
                if last_gain[link] < needed and draw < 1 - RETRY_CHANCE:
                    continue
                gain = last_gain[link] = flip(link)
                if gain < needed:
                    flip(link)
                    continue
                chosen[link] = change > 0
                last_gain[link] = -gain
                surplus = surplus + change
            self.value += gain
            if self.value > self.best_value and surplus <= 0:
                self.best = np.array(chosen)
                self.best_value = self.value
        self._surplus = surplus
        # Where sensors gain by each other, only a stiffer penalty holds their number.
        strayed = abs(surplus) > STRAY_SHARE * self._most
        self._penalty = min(max(self._penalty * (STIFFEN if strayed else RELAX), PENALTY), 1)
        step = PRICE_STEP * per_sensor * max(min(surplus, MOST_SURPLUS), -MOST_SURPLUS)
        self._price = max(price + step, 0)
