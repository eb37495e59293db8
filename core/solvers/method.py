"""What every method is given besides the instance, and what it returns.

A `SearchRun` carries the stop rule, the clock, the seed, the number of workers and the progress
bar. A `SearchResult` is the method's answer, which `solve.py` then prunes and checks.
"""

from __future__ import annotations

import math
import time
from dataclasses import dataclass, field, replace

from ..common.arrays import Mask
from ..common.cores import MAX_WORKERS, core_count
from ..common.errors import InputError
from ..common.language import tr
from ..common.progress import Progress
from ..model.problem import require_number
from .kernels.lazy_rows import Rows

SEARCH_SHARE = 0.98  # of the progress bar; pruning and the recount take the rest
HUNG_SECONDS = 120.0  # a worker whose answer is this late is taken to hang


@dataclass(frozen=True)
class StopRule:
    """Stop at the time limit, at the iteration limit, or when the plan stops improving.

    An iteration is one sensor move of one worker; for Meta-RaPS it is one rebuilt plan.
    """

    time_limit: float = 60.0
    iterations: int | None = None

    def __post_init__(self) -> None:
        if not (self.time_limit > 0 and math.isfinite(self.time_limit)):
            raise InputError(
                tr("The time limit must be above 0 seconds, but it is {:g}.", self.time_limit)
            )
        if self.iterations is not None:
            require_number("iteration limit", self.iterations, 1, whole=True)


def worker_count(workers: int | None) -> int:
    """Return the number of workers. None or 0 means one for each available core."""
    if not workers:
        return core_count(workers)
    require_number("number of workers", workers, 1, whole=True)
    if workers > MAX_WORKERS:
        raise InputError(
            tr("The number of workers must be {} at most, but it is {}.", MAX_WORKERS, workers)
        )
    return workers


@dataclass(frozen=True)
class SearchRun:
    """One run of a method. Its clock starts when it is created."""

    stop: StopRule
    seed: int = 0
    workers: int = 1
    progress: Progress = field(default_factory=Progress)
    started: float = field(default_factory=time.monotonic)
    total_limit: float = 0.0  # for a part of a run, the time limit of the whole run

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.started

    @property
    def left(self) -> float:
        """Return the seconds until the time limit, which are negative after it."""
        return self.stop.time_limit - self.elapsed

    def deadline(self, seconds: float, grace: float) -> float:
        """Return how many seconds to wait for a worker that was given `seconds` to work.

        It may be `grace` seconds late. A run with an iteration limit waits much longer, because its
        result must not depend on the machine's speed.
        """
        return seconds + (HUNG_SECONDS if self.stop.iterations else grace)

    def over(self) -> bool:
        """Tell whether the time is up or the user has cancelled. Also move the progress bar."""
        self.tick()
        return self.left <= 0 or self.progress.cancelled()

    def tick(self, iterations: int = 0) -> None:
        """Move the progress bar by the time or by the iterations, whichever is further on."""
        by_count = iterations / self.stop.iterations if self.stop.iterations else 0.0
        by_time = self.elapsed / (self.total_limit or self.stop.time_limit)
        self.progress.advance(SEARCH_SHARE * min(max(by_time, by_count), 1))

    def part(self, share: float) -> SearchRun:
        """Return a run on the same clock that ends after a share of the time that is left."""
        limit = self.elapsed + share * max(self.left, 0.0)
        stop = replace(self.stop, time_limit=max(limit, 1e-9))
        return replace(self, stop=stop, total_limit=self.total_limit or self.stop.time_limit)


@dataclass
class SearchResult:
    """A method's answer. `chosen` marks the links that get a sensor.

    For full observability, no valid plan costs less than `bound`. Under a budget, no plan has a
    higher value of the objective. `rows` are the rows of the set cover that the method found;
    pruning and the lower bound use them again.
    """

    chosen: Mask
    bound: float | None = None
    rows: Rows = field(default_factory=dict)
