"""The algorithm `pathsight:evaluate` finds which paths a given layout identifies."""

from __future__ import annotations

from .base import JobAlgorithm


class Evaluate(JobAlgorithm):
    ID = "evaluate"
    JOB = "evaluate"
    SHOWN = ("links", "paths", "od", "zones", "all_pairs", "sensors", "target", "ordered")
