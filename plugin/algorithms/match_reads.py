"""`pathsight:matchreads` turns a log into trips between its sensors, with no network."""

from __future__ import annotations

from .estimate_flows import EstimateFlows
from .multi_input import MultiInputAlgorithm


class MatchReads(MultiInputAlgorithm):
    ID = "matchreads"
    JOB = "match"
    GROUP = "estimate"
    ROLE = EstimateFlows.ROLE
    MORE = EstimateFlows.MORE
    ONE_FOLDER = True
    SHOWN = (
        "reads",
        "sensors",
        "counts",
        "corridors",
        "periods",
        "interval",
        "classes",
        "start",
        "end",
    )
    after_input = EstimateFlows.after_input
