"""The algorithm `pathsight:importnetwork` turns the files of a planning tool into layers."""

from __future__ import annotations

from .base import JobAlgorithm


class ImportNetwork(JobAlgorithm):
    ID = "importnetwork"
    JOB = "import"
    GROUP = "prepare"
    TAKES_FILES = True
    SHOWN = ("links", "nodes", "paths", "od", "crs")
