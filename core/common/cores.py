"""The option `workers`, and the use of several cores by threads.

Threads suit work that numpy and scipy do on large arrays, because those libraries let other
threads run meanwhile. Work in plain Python needs the processes of `core/workers`.
"""

from __future__ import annotations

import os
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Callable, TypeVar

from .language import later
from .settings import option

Item = TypeVar("Item")
Result = TypeVar("Result")
MAX_WORKERS = 256


@dataclass(frozen=True)
class WorkerSettings:
    workers: int = option(
        later("Worker processes"),
        later("PathSight works on this many cores at the same time. With 0, it uses every core."),
        int,
        0,
        most=MAX_WORKERS,
    )


def core_count(workers: int | None) -> int:
    """Return the number of cores to use. None or 0 means every available core."""
    if workers:
        return workers
    affinity = getattr(os, "sched_getaffinity", None)
    return min(len(affinity(0)) if affinity else os.cpu_count() or 1, MAX_WORKERS)


def in_threads(
    function: Callable[[Item], Result], items: Iterable[Item], workers: int | None
) -> list[Result]:
    """Return `function(item)` for each item, in order, working on several items at once.

    If a call raises an exception, the calls that have not started are dropped, and it is raised
    here. `function` may check for a cancel, but must not log or move the progress bar.
    """
    listed = list(items)
    threads = min(core_count(workers), len(listed))
    if threads < 2:
        return [function(item) for item in listed]
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(function, listed))
