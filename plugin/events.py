"""The signal by which an algorithm tells the results panel that a run has finished.

Algorithms run on a background thread, and Qt delivers the signal on the main thread. The signal
also lets the algorithms work where there is no panel, as in `qgis_process`.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..core.results.job_result import JobResult


class FinishedRun(NamedTuple):
    """The result of one run, with what is needed to find its layers and to repeat it."""

    algorithm: str  # its id within the provider
    title: str
    result: JobResult
    addresses: dict[str, str]  # the file or layer id of each output, by table name
    inputs: dict[str, dict[str, Any]]  # a reference to each input, by parameter name
    options: dict[str, Any]  # by parameter name
    cancelled: bool = False  # if so, Processing loads none of its layers
    outputs: Mapping[str, str] = {}  # the files that the user chose, by parameter name
    stored: Mapping[str, str] = {}  # the tables in its results folder, and its `report`


class Events(QObject):
    finished = pyqtSignal(object)
    studied = pyqtSignal(object, object)  # a study's file, and the outcome of each step


EVENTS = Events()
