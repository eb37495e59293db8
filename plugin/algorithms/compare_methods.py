"""pathsight:comparemethods"""

from __future__ import annotations

from ...core.jobs.comparison import SECONDS_EACH
from ..base import JobAlgorithm
from ..parameters import REPORT, SUMMARY, Table


class CompareMethods(JobAlgorithm):
    ID, JOB = "comparemethods", "compare"
    SHOWN = ("links", "paths", "od", "time_limit")
    DEFAULTS = {"time_limit": SECONDS_EACH}
    TABLES = {"COMPARISON": Table("comparison", True)}
    FILES = (REPORT, SUMMARY)
    NUMBERS = ("paths", "rows", "reduced_rows", "sensors", "seconds")
