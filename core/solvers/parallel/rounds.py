"""Run a search in short rounds on several workers, and count its steps.

In each round the leader sends all workers the same call and collects their reports, so it can pass
on their best plans and new rows in the next round. With an iteration limit a round is a number of
steps, so the result does not depend on the machine's speed. Otherwise it is a slice of time, so
that no worker waits for another.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields
from typing import Any

from ...common.arrays import Mask
from ...common.language import tr
from ...common.progress import Stage
from ...workers.crew import Crew
from ..kernels.instance import TINY, Instance
from ..method import HUNG_SECONDS, SearchRun
from .worker_calls import Report, Searcher

ROUND_SECONDS = 0.25  # the length of a round when there is no iteration limit
ROUND_GRACE = 5  # seconds after the time limit for which a worker's report is still awaited
LOG_EVERY = 1.0  # seconds between two log lines about the best plan, at least


class _ClockProgress(Stage):
    """A `Progress` that moves the run's bar by the clock whenever it is asked about a cancel."""

    def __init__(self, run: SearchRun) -> None:
        super().__init__(run.progress, 0, 0)
        self._run = run

    def cancelled(self) -> bool:
        self._run.tick()
        return super().cancelled()


@contextmanager
def start_workers(instance: Instance, run: SearchRun, spawn: bool = False) -> Iterator[Crew]:
    """Start the workers and give them the instance.

    A single worker runs in this process, unless `spawn` is set.
    """
    repeatable = bool(run.stop.iterations)
    with Crew(
        Searcher, run.workers, _ClockProgress(run), spawn or run.workers > 1, repeatable
    ) as crew:
        instance_fields = {field.name: getattr(instance, field.name) for field in fields(instance)}
        arguments = [
            {"instance": instance_fields, "seed": run.seed, "number": n} for n in range(len(crew))
        ]
        crew.prepare("load", "load", arguments, HUNG_SECONDS)
        yield crew


class Rounds:
    """Runs the rounds of one search, and counts its steps against the stop rule.

    `start` names the worker's method that sets up the search, and `arguments` go to it. `steps` is
    the most steps that any one worker has taken.
    """

    def __init__(self, crew: Crew, run: SearchRun, start: str, **arguments: Any) -> None:
        self.crew = crew
        self.run = run
        self.steps = 0
        self._last_logged = -LOG_EVERY
        self._last_text = ""
        crew.prepare("start", start, [arguments] * len(crew), HUNG_SECONDS)

    def can_continue(self) -> bool:
        """Tell whether workers are left, no limit is reached and the user has not cancelled."""
        limit = self.run.stop.iterations
        return bool(len(self.crew)) and not self.run.over() and not (limit and self.steps >= limit)

    def play(
        self, method: str, steps: int, usual_steps: int, *, whole: bool = False, **arguments: Any
    ) -> list[Report]:
        """Call `method` with `arguments` on every worker for one round, and return the reports.

        A round has `steps` steps at most, and ends after `ROUND_SECONDS`. If it is `whole`, or if
        there is an iteration limit, it ends after `usual_steps` instead, or at the time limit.
        """
        run = self.run
        limit = self.run.stop.iterations
        seconds = min(ROUND_SECONDS, run.left)
        if whole or limit:
            steps = min(steps, usual_steps, limit - self.steps if limit else usual_steps)
            seconds = run.left
        keywords = {"steps": max(steps, 1), "seconds": seconds, **arguments}
        reports = self.crew.call(
            method, [keywords] * len(self.crew), run.deadline(run.left, ROUND_GRACE)
        )
        self.steps = max([self.steps, *(report["steps"] for report in reports)])
        run.tick(self.steps)
        return reports

    def log_best(self, text: str) -> None:
        """Log the best result so far, if it has changed and the last line is not too recent."""
        elapsed = self.run.elapsed
        if text != self._last_text and elapsed >= self._last_logged + LOG_EVERY:
            self._last_logged = elapsed
            self._last_text = text
            self.run.progress.info(tr("{:.0f} s: best so far {}", elapsed, text))


class Phase:
    """Measures how far one part of a search has come, such as a cooling cycle.

    The part starts now and lasts `steps` steps. It is shortened to end within the iteration limit
    or, if there is none, within the time limit.
    """

    def __init__(self, rounds: Rounds, steps: int) -> None:
        run = rounds.run
        limit = rounds.run.stop.iterations
        self._rounds = rounds
        self._first_step = rounds.steps
        self._first_second = run.elapsed
        self.steps = max(min(steps, limit - rounds.steps), 1) if limit else steps
        self.per_second = 0.0 if limit else 1 / max(run.left, TINY)

    @property
    def steps_left(self) -> int:
        return self._first_step + self.steps - self._rounds.steps

    def fraction(self) -> float:
        """Return the share that is done, by steps or by time, whichever is greater."""
        by_time = (self._rounds.run.elapsed - self._first_second) * self.per_second
        return max((self._rounds.steps - self._first_step) / self.steps, by_time)


def describe(instance: Instance, chosen: Mask, value: float = 0.0) -> str:
    """Describe a layout for the log: its sensors, its cost and, under a budget, its `value`."""
    count = int(chosen.sum())
    price = instance.price(chosen)
    placed = int((chosen & ~instance.existing).sum())
    text = tr("{:,} [sensor|sensors]", count)
    if price != placed:
        text += tr(" ({:,} placed at a cost of {:,.10g})", placed, price)
    if instance.full:
        return text
    if instance.objective == "pairs":
        return tr("{}, {:,.0f} uncovered [pair|pairs]", text, abs(value))
    if instance.objective == "error":
        most = instance.path_value.sum() + instance.end_value * instance.end_count.sum()
        most += instance.volume_value * (instance.route_trips @ instance.routes.lengths)
        return tr("{}, {:.2%} of the flow settled", text, value / most)
    if instance.objective == "flow":
        return tr("{}, {:.2%} of the flow identified", text, value / instance.path_value.sum())
    return tr("{}, {:,.0f} [path|paths] identified", text, value)
