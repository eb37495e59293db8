"""Offer the inputs of the run in view to the next step, such as a simulation of a plan's reads."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import QObject

from ...core.jobs.catalogue import SENSOR_FIELDS, STUDY
from ...plugin.events import EVENTS, FinishedRun
from ...plugin.parameters import parameter_name
from ..overview.sessions import CheckSession
from ..runs import Runs
from ..session import RunSession
from ..stored import RunRecord
from .session import PlanSession

NEXT_STEPS = ("evaluate", "pack", "simulate", "estimate")  # jobs that take a layout on a network
DEMAND = ("PATHS", "OD", "ZONES", "NODES")
# The options that say how the links and the demand are read, and what a sensor reads. Assumptions
# about the traffic, such as the detection rate of a simulation, do not hold for real reads.
OPTIONS = {
    *map(parameter_name, STUDY),
    "BOTH_DIRECTIONS",
    "ORDERED",
    "TARGET",
    "UNIT_COST",
    "SITE_COST",
}
OF_A_LAYOUT = {
    *map(parameter_name, SENSOR_FIELDS),
    "POINT",
}  # in a plan's run, they describe other tables than its result


def offered(session: RunSession | None, algorithm: Any) -> dict[str, Any]:
    """Return the parameters that an algorithm takes over from a run."""
    if isinstance(session, CheckSession) and not algorithm.TAKES_FILES:
        return session.parameters_for(algorithm)
    if session is None or algorithm.JOB not in NEXT_STEPS:
        return {}
    given = session.dialog_parameters()
    if "LINKS" not in given or not (given.get("ALL_PAIRS") or {"PATHS", "OD"} & set(given)):
        return {}
    values = {name: given.get(name) for name in ("LINKS", *DEMAND)}
    values |= {name: value for name, value in given.items() if name in OPTIONS}
    if isinstance(session, PlanSession):
        values = {name: value for name, value in values.items() if name not in OF_A_LAYOUT}
        if (sensors := session.layer("sensors")) is not None:
            values["LAYOUT"] = sensors.id()
        values["AREA"] = given.get("AREA")
        values["CORRIDORS"] = given.get("CORRIDORS")
    elif "LAYOUT" in given:
        values["LAYOUT"] = given["LAYOUT"]
    taken = set(map(parameter_name, (*algorithm.inputs(), *algorithm.options())))
    return {name: value for name, value in values.items() if name in taken}


class NextSteps(QObject):
    """Knows the last step. A simulation does not appear in the panel, so it is remembered here."""

    def __init__(self, runs: Runs) -> None:
        super().__init__(runs)
        self._runs = runs
        self._simulation: RunSession | None = None
        self._in_view: RunSession | None = None  # when that simulation ended
        EVENTS.finished.connect(self._finished)

    def _finished(self, run: FinishedRun) -> None:
        if run.algorithm == "simulatereads":
            self._simulation = RunSession()
            self._in_view = self._runs.current
            self._simulation.record = RunRecord.of(run, "", run.title)

    def offer(self, algorithm: Any) -> dict[str, Any]:
        current = self._runs.current
        follows_simulation = algorithm.JOB == "estimate" and current is self._in_view
        return offered((follows_simulation and self._simulation) or current, algorithm)
