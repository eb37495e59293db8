"""`pathsight:checkinputs` shows how any of the inputs are understood."""

from __future__ import annotations

from .estimate_flows import EstimateFlows
from .multi_input import MultiInputAlgorithm


class CheckInputs(MultiInputAlgorithm):
    ID = "checkinputs"
    JOB = "check"
    GROUP = "prepare"
    ROLE = EstimateFlows.ROLE
    MORE = EstimateFlows.MORE
    SHOWN = ("links", "paths", "od", "zones", "sensors", "reads", "counts")
    after_input = EstimateFlows.after_input
