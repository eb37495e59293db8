"""pathsight:estimateflows"""

from __future__ import annotations

from ..base import FLOW_TABLES, JobAlgorithm


class EstimateFlows(JobAlgorithm):
    ID, JOB, GROUP = "estimateflows", "estimate", "estimate"
    SHOWN = ("links", "paths", "sensors", "reads", "detection_rate", "trip_gap", "start", "end")
    TABLES = FLOW_TABLES
    NUMBERS = (
        "paths",
        "trips",
        "unmatched_trips",
        "total_flow",
        "detection_rate",
        "unlisted_share",
    )
