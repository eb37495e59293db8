"""Offer the inputs of the run in view to the next step, such as a simulation of a plan's reads."""

from __future__ import annotations

from typing import Any

from ...core.jobs.catalogue import STUDY
from ...plugin.parameters import parameter_name
from ..session import RunSession
from .session import PlanSession

NEXT_STEPS = ("evaluate", "pack", "simulate", "estimate")  # jobs that take a layout on a network
DEMAND = ("PATHS", "OD", "ZONES", "NODES")
# The options that say how the links and the demand are read, and what a sensor reads. Assumptions
# about the traffic, such as the detection rate of a simulation, do not hold for real reads.
OPTIONS = {*map(parameter_name, STUDY), "BOTH_DIRECTIONS", "ORDERED", "TARGET"}
OF_A_LAYOUT = {"SITE_FIELD", "POINT"}  # in a plan's run, they describe other tables than its result


def offered(session: RunSession | None, algorithm: Any) -> dict[str, Any]:
    """Return the parameters that an algorithm takes over from a run."""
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
    elif "LAYOUT" in given:
        values["LAYOUT"] = given["LAYOUT"]
    if algorithm.JOB == "estimate" and (reads := session.layer("simulated_reads")) is not None:
        values["READS"] = reads.id()
    taken = set(map(parameter_name, (*algorithm.inputs(), *algorithm.options())))
    return {name: value for name, value in values.items() if name in taken}
