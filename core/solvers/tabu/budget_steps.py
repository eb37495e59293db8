"""Tabu search under a budget: move a sensor to a link drawn from the exact gains.

A link is drawn with probability exp(gain / T), and the temperature T falls over a cycle. Staying
is one of the choices. The sensor that has just moved is tabu for the next step.
"""

from __future__ import annotations

import math
import time

import numpy as np

from ...common.arrays import Array
from ..kernels.instance import TINY, Instance
from ..kernels.objectives import objective_of
from ..kernels.partition import Partition

PATIENCE = 0.03  # how often a sensor that seems settled is tried, against one sure to move
REACH = 12.0  # gains this many temperatures under the best are never drawn


class BudgetSearch:
    """`_margin[a]` is how far sensor a beat its alternatives when last tried.

    With ordered reads, `_bonus[a]` is what order and repeats added to a's gain when last seen.
    """

    def __init__(self, instance: Instance, plan: Array, rng: np.random.Generator) -> None:
        self.instance, self._rng = instance, rng
        self.partition = Partition(instance, objective_of(instance), plan)
        self.best, self.best_value = plan.copy(), self.partition.value
        self.steps = 0
        self._margin = np.zeros(instance.n_links)
        self._bonus = np.zeros(instance.n_links)
        if instance.ordered:
            visits = instance.paths.matrix(instance.n_links, repeats=True)
            repeated = np.unique(visits.indices[visits.data > 1])
            for link in repeated[~plan[repeated]].tolist():
                self._bonus[link] = self.partition.loss(link) - self.partition.gain[link]
        self._tabu = -1
        self._priced = ~instance.free & (instance.cost <= instance.budget + TINY)
        prices = instance.cost[self._priced]
        self._even = len(prices) == 0 or prices.min() == prices.max()

    def adopt(self, plan: Array) -> None:
        """Go on from another layout."""
        if (plan != self.partition.chosen).any():
            self.partition = Partition(self.instance, self.partition.objective, plan)
            self._record()

    def _record(self) -> None:
        if self.partition.value > self.best_value + TINY:
            self.best, self.best_value = self.partition.chosen.copy(), self.partition.value

    def run(
        self,
        steps: int,
        deadline: float,
        hot: float,
        cold: float,
        phase: float,
        per_step: float,
        per_second: float,
    ) -> None:
        """Take steps from a `phase` of the cycle (0 to 1), which advances at the given rates."""
        started = time.monotonic()
        for step in range(steps):
            now = time.monotonic()
            if now >= deadline:
                break
            reached = min(phase + max(step * per_step, (now - started) * per_second), 1.0)
            temperature = hot * (cold / hot) ** reached
            self.steps += 1
            self._fill(temperature)
            sensor = self._pick_sensor(temperature)
            if sensor is not None:
                (self._swap if self._even else self._exchange)(sensor, temperature)
            self._record()

    def _draw(self, weights: Array) -> int:
        running = weights.cumsum()
        return int(running[:-1].searchsorted(self._rng.random() * running[-1], "right"))

    def _draw_link(self, links: Array, gain: Array, temperature: float) -> tuple[int, float]:
        """Draw one of `links`; also return the soft maximum of their gains."""
        top = gain.max()
        near = (gain > top - REACH * temperature).nonzero()[0]
        weights = np.exp((gain[near] - top) / temperature)
        return int(links[near[self._draw(weights)]]), top + temperature * math.log(weights.sum())

    def _pick_sensor(self, temperature: float) -> int | None:
        sensors = (self.partition.chosen & self._priced).nonzero()[0]
        if not len(sensors):
            return None
        odds = np.exp(np.minimum(self._margin[sensors] / temperature, 50))
        weights = (1 / (1 + odds) + PATIENCE) * np.where(sensors == self._tabu, TINY, 1)
        return int(sensors[self._draw(weights)])

    def _swap(self, sensor: int, temperature: float) -> None:
        """With equal costs, one sensor makes room for exactly one."""
        partition = self.partition
        others = (self._priced & ~partition.chosen).nonzero()[0]
        self._tabu = sensor
        if not len(others):
            return
        effect = partition.effect(sensor)
        gain = partition.gain - effect.gain
        if self.instance.ordered:
            self._bonus[sensor] = effect.value - gain[sensor]
            gain += self._bonus
        link, rival = self._draw_link(others, gain[others], temperature)
        self._margin[sensor] = effect.value - rival
        if self._margin[sensor] / temperature < self._rng.logistic():
            partition.flip(sensor, effect)
            self._margin[link] = partition.flip(link).value - effect.value
            self._tabu = link

    def _left(self) -> float:
        return self.instance.budget - self.instance.price(self.partition.chosen) + TINY

    def _add(self, links: Array, temperature: float) -> int:
        """Add one of `links`, drawn by its gain for the price of an average sensor."""
        cost, partition = self.instance.cost, self.partition
        sensors = partition.chosen & self._priced
        usual = cost[sensors].mean() if sensors.any() else cost[links].mean()
        gain = (partition.gain + self._bonus)[links] * usual / cost[links]
        link = self._draw_link(links, gain, temperature)[0]
        partition.flip(link)
        return link

    def _fill(self, temperature: float, barred: int = -1) -> None:
        while True:
            room = self._priced & ~self.partition.chosen & (self.instance.cost <= self._left())
            links = room.nonzero()[0]
            links = links[links != barred]
            if not len(links):
                return
            self._add(links, temperature)

    def _exchange(self, sensor: int, temperature: float) -> None:
        """With unequal costs, let others give way to the new link; keep or undo the whole."""
        partition, rng = self.partition, self._rng
        before = partition.snapshot()
        partition.flip(sensor)
        links = (self._priced & ~before.chosen).nonzero()[0]
        if len(links) and rng.random() < 0.3:
            if rng.random() < 0.3:  # also links that are poor value but fit the budget well
                links = rng.choice(links, 1 + len(links) // 20)
            link = self._add(links, temperature)
            while self._left() < 0:
                sensors = (partition.chosen & self._priced).nonzero()[0]
                sensors = rng.choice(sensors[sensors != link], 3)
                losses = [partition.loss(other) / self.instance.cost[other] for other in sensors]
                partition.flip(int(sensors[np.argmin(losses)]))
        self._fill(temperature, barred=sensor)
        self._tabu, self._margin[sensor] = sensor, before.value - partition.value
        if self._margin[sensor] > temperature * rng.exponential():
            partition.restore(before)
