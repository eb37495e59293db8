"""The algorithm `pathsight:comparemethods` runs every planning method on the same problem."""

from __future__ import annotations

from ...core.jobs.compare_methods import SECONDS_EACH
from .base import JobAlgorithm


class CompareMethods(JobAlgorithm):
    ID = "comparemethods"
    JOB = "compare"
    SHOWN = ("links", "paths", "od", "time_limit")
    DEFAULTS = {"time_limit": SECONDS_EACH}
