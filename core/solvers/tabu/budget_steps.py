"""One worker's Tabu search under a budget: each step tries to move one sensor.

The new link is drawn with a probability proportional to exp(gain / T), where the gain is what a
sensor there adds to the objective. Staying is one of the choices. The temperature T falls over a
cycle, which `budget_leader.py` sets. The sensor that has just moved is tabu for the next step.
"""

from __future__ import annotations

import math
import time

import numpy as np

from ...common.arrays import Floats, Ints, Mask
from ...common.errors import present
from ..kernels.instance import TINY, Instance
from ..kernels.objectives import objective_of
from ..kernels.partition import Partition
from .budget_flips import FlipSearch

# A sensor is picked in proportion to its estimated chance of moving plus this, so that sensors
# which seem well placed are still tried.
BASE_PICK_WEIGHT = 0.03
REACH = 12.0  # a link whose gain is this many temperatures below the best is never drawn
# With unequal costs: the chance of adding a link before there is room for it in the budget,
OVERSPEND_CHANCE = 0.3
# and then the chance of drawing that link from a random sample of one link in SAMPLE_ONE_IN.
SAMPLE_CHANCE, SAMPLE_ONE_IN = 0.3, 20
WHOLE_POLE_CHANCE = 0.5  # that a sensor is removed together with the other one on its pole
REMOVAL_DRAWS = 3  # to make room, the least useful of this many random sensors is removed


class BudgetSearch:
    """A layout within the budget that changes step by step, and the best plan so far.

    `_margin[a]` is how much better sensor a was than its alternatives when it was last tried. With
    ordered reads, `_bonus[a]` is what the order and repeats of reads added to link a's gain when
    that was last worked out.
    """

    def __init__(self, instance: Instance, plan: Mask, rng: np.random.Generator) -> None:
        self.instance = instance
        self._rng = rng
        self.partition = Partition(instance, objective_of(instance), plan)
        self.best = plan.copy()
        self.best_value = self.partition.value
        self.steps = 0
        self._margin = np.zeros(instance.n_links)
        self._bonus = np.zeros(instance.n_links)
        if instance.ordered:
            visits = instance.paths.matrix(instance.n_links, repeats=True)
            repeated = np.unique(visits.indices[visits.data > 1])
            for link in repeated[~plan[repeated]].tolist():
                self._bonus[link] = self.partition.loss(link) - self.partition.gain[link]
        self._tabu = -1
        self._flips: FlipSearch | None = None
        self._buyable = ~instance.free & (instance.cost <= instance.budget + TINY)
        prices = instance.cost[self._buyable]
        self._equal_costs = len(np.unique(prices)) <= 1 and not instance.shares_poles

    def adopt(self, plan: Mask) -> None:
        """Continue the search from another layout."""
        self._flips = None
        self._move_to(plan)

    def _move_to(self, plan: Mask) -> None:
        if (plan != self.partition.chosen).any():
            self.partition = Partition(self.instance, self.partition.objective, plan)
            self._record()

    def _record(self) -> None:
        if self.partition.value > self.best_value + TINY:
            self.best = self.partition.chosen.copy()
            self.best_value = self.partition.value

    def run(
        self,
        steps: int,
        deadline: float,
        hot: float,
        cold: float,
        phase: float,
        per_step: float,
        per_second: float,
        movable: Mask | None = None,
    ) -> None:
        """Take steps while the temperature falls from `hot` at phase 0 to `cold` at phase 1.

        The phase starts at `phase`, and advances by `per_step` or `per_second`, whichever is
        quicker. With a mask of `movable` links, a step is a sweep of `budget_flips.py`, and the
        layout becomes the best one since the last call of `adopt`.
        """
        if movable is None:
            self._flips = None
        elif self._flips is None:
            self._flips = FlipSearch(
                self.instance, self.partition.chosen, self._rng, self.best_value
            )
        started = time.monotonic()
        for step in range(steps):
            now = time.monotonic()
            if now >= deadline:
                break
            phase_now = min(phase + max(step * per_step, (now - started) * per_second), 1.0)
            temperature = hot * (cold / hot) ** phase_now
            self.steps += 1
            if self._flips:
                self._flips.sweep(temperature, present(movable))
                continue
            self._fill(temperature)
            sensor = self._pick_sensor(temperature)
            if sensor is not None:
                (self._swap if self._equal_costs else self._exchange)(sensor, temperature)
            self._record()
        if self._flips:
            self._move_to(self._flips.best)

    def _draw(self, weights: Floats) -> int:
        """Draw a position with a probability proportional to its weight."""
        running = weights.cumsum()
        return int(running[:-1].searchsorted(self._rng.random() * running[-1], "right"))

    def _draw_link(self, links: Ints, gain: Floats, temperature: float) -> tuple[int, float]:
        """Draw one of `links`. Also return the soft maximum (log-sum-exp) of their gains."""
        top = gain.max()
        near = (gain > top - REACH * temperature).nonzero()[0]
        weights = np.exp((gain[near] - top) / temperature)
        return int(links[near[self._draw(weights)]]), top + temperature * math.log(weights.sum())

    def _pick_sensor(self, temperature: float) -> int | None:
        """Draw the sensor to try next, preferring those that are likely to move."""
        sensors = (self.partition.chosen & self._buyable).nonzero()[0]
        if not len(sensors):
            return None
        odds = np.exp(np.minimum(self._margin[sensors] / temperature, 50))
        weights = (1 / (1 + odds) + BASE_PICK_WEIGHT) * np.where(sensors == self._tabu, TINY, 1)
        return int(sensors[self._draw(weights)])

    def _swap(self, sensor: int, temperature: float) -> None:
        """Move the sensor to another link, or leave it. This is the step for equal costs."""
        partition = self.partition
        others = (self._buyable & ~partition.chosen).nonzero()[0]
        self._tabu = sensor
        if not len(others):
            return
        effect = partition.effect(sensor)
        gain = partition.gain - effect.gain
        if self.instance.ordered:
            self._bonus[sensor] = effect.value - gain[sensor]
            gain += self._bonus
        link, rival_gain = self._draw_link(others, gain[others], temperature)
        self._margin[sensor] = effect.value - rival_gain
        if self._margin[sensor] / temperature < self._rng.logistic():
            partition.flip(sensor, effect)
            self._margin[link] = partition.flip(link).value - effect.value
            self._tabu = link

    def _budget_left(self) -> float:
        return self.instance.budget - self.instance.price(self.partition.chosen) + TINY

    def _add(self, links: Ints, temperature: float, budget_left: float = np.inf) -> int:
        """Add one of `links`, drawn by its gain scaled to the cost of an average sensor."""
        instance = self.instance
        partition = self.partition
        sensors = partition.chosen & self._buyable
        mean_cost = instance.cost[sensors if sensors.any() else links].mean()
        gain = partition.gain + self._bonus
        worth = instance.gains_per_cost(gain, partition.chosen, budget_left)
        link = self._draw_link(links, worth[links] * mean_cost, temperature)[0]
        partition.flip(link)
        return link

    def _fill(self, temperature: float, barred: int = -1) -> None:
        """Add sensors, except on the link `barred`, until the budget allows no more."""
        while True:
            chosen = self.partition.chosen
            budget_left = self._budget_left()
            affordable = self.instance.costs_beside(chosen) <= budget_left
            links = (self._buyable & ~chosen & affordable).nonzero()[0]
            links = links[links != barred]
            if not len(links):
                return
            self._add(links, temperature, budget_left)

    def _exchange(self, sensor: int, temperature: float) -> None:
        """Remove the sensor and spend the budget again. This is the step for unequal costs.

        Sometimes more sensors are removed to make room for an expensive link. The whole change is
        then kept or undone by the Metropolis rule.
        """
        partition = self.partition
        rng = self._rng
        before = partition.snapshot()
        partition.flip(sensor)
        opposite = int(self.instance.opposite[sensor]) if self.instance.shares_poles else sensor
        if partition.chosen[opposite] and rng.random() < WHOLE_POLE_CHANCE:
            partition.flip(opposite)
        links = (self._buyable & ~before.chosen).nonzero()[0]
        if len(links) and rng.random() < OVERSPEND_CHANCE:
            if rng.random() < SAMPLE_CHANCE:  # lets in poorer links that fit the budget well
                links = rng.choice(links, 1 + len(links) // SAMPLE_ONE_IN)
            link = self._add(links, temperature)
            while self._budget_left() < 0:
                sensors = (partition.chosen & self._buyable).nonzero()[0]
                sensors = rng.choice(sensors[sensors != link], REMOVAL_DRAWS)
                losses = [
                    partition.loss(other) / self.instance.cost[other] for other in sensors.tolist()
                ]
                partition.flip(int(sensors[np.argmin(losses)]))
        self._fill(temperature, barred=sensor)
        self._tabu = sensor
        self._margin[sensor] = before.value - partition.value
        if self._margin[sensor] > temperature * rng.exponential():
            partition.restore(before)
