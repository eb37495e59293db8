"""`pathsight:simulatereads` simulates a layout's reads, and estimates the flows from them."""

from __future__ import annotations

from .base import JobAlgorithm


class SimulateReads(JobAlgorithm):
    ID = "simulatereads"
    JOB = "simulate"
    GROUP = "estimate"
    SHOWN = (
        "links",
        "paths",
        "od",
        "sensors",
        "detection_rate",
        "drift",
        "stray",
        "scale",
        "hours",
        "seed",
    )
