"""The algorithm `pathsight:generatepaths` finds paths and their flows for an OD table."""

from __future__ import annotations

from .base import JobAlgorithm


class GeneratePaths(JobAlgorithm):
    ID = "generatepaths"
    JOB = "paths"
    GROUP = "prepare"
    SHOWN = (
        "links",
        "od",
        "zones",
        "all_pairs",
        "per_od",
        "detour",
        "time_field",
        "direction_field",
    )
