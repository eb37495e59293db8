"""Every option of every job, once. The command line and the QGIS dialogs are built from these."""

from __future__ import annotations

import codecs
import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from numbers import Real
from typing import Any, NamedTuple

from ..common.errors import InputError
from ..common.language import tr
from ..common.progress import Progress
from ..model.problem import MAX_REDUNDANCY, OBJECTIVES, TARGETS, Goal
from ..solvers.method import MAX_WORKERS, StopRule
from ..solvers.solve import METHODS, Search
from ..tables.columns import COLUMNS, Reading, flag
from ..tables.numbers import DECIMALS
from ..tables.times import TIME_FORMATS

POSITIVE = 1e-9  # as `least`: above zero


class Spec(NamedTuple):
    """`kind` is int, float, bool, str or a tuple of choices. Models store a choice's position."""

    default: Any
    kind: Any
    least: float = 0
    most: float = math.inf


def option(default: Any, kind: Any, least: float = 0, most: float = math.inf) -> Any:
    return field(default=default, metadata={"spec": Spec(default, kind, least, most)})


@dataclass(frozen=True)
class Options:
    """`core.wording` has each option's label and help. `columns` holds the `*_field` options."""

    max_sensors: int | None = option(None, int, 1)
    budget: float | None = option(None, float, POSITIVE)
    objective: str = option("auto", ("auto", *OBJECTIVES))
    target: str = option("paths", TARGETS)
    ordered: bool = option(False, bool)
    redundancy: int = option(1, int, 1, MAX_REDUNDANCY)
    both_directions: bool = option(False, bool)
    forbid_connectors: bool = option(False, bool)
    points: int = option(10, int, 1, 100)
    point: int | None = option(None, int)

    method: str = option("tabu", tuple(METHODS))
    time_limit: float | None = option(None, float, POSITIVE)
    iterations: int | None = option(None, int, 1)
    seed: int = option(0, int)
    workers: int = option(0, int, 0, MAX_WORKERS)

    per_od: int = option(3, int, 1, 1000)
    path_method: str = option("fast", ("fast", "exact"))
    detour: float = option(1.5, float, 1)
    max_overlap: float = option(0.9, float, 0, 1)
    logit_scale: float = option(5.0, float)
    by_length: bool = option(False, bool)
    through_zones: str = option("auto", ("auto", "block", "allow"))

    link_direction: str = option("auto", ("auto", "one-way", "two-way"))
    tolerance: float = option(0.5, float)
    snap_distance: float = option(50.0, float, POSITIVE)
    drive_on_left: bool = option(False, bool)
    crs: str | None = option(None, str)
    encoding: str | None = option(None, str)
    decimal: str = option("auto", DECIMALS)

    detection_rate: float = option(1.0, float, POSITIVE, 1)
    trip_gap: float = option(1800.0, float, POSITIVE)
    merge_seconds: float = option(60.0, float)
    start: str | None = option(None, str)
    end: str | None = option(None, str)
    time_format: str = option("auto", TIME_FORMATS)
    ignore_order: bool = option(False, bool)
    scale: float = option(1.0, float, POSITIVE)

    columns: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> Options:
        """Build options from a front end's values, in which None or empty text means unset."""
        unknown = sorted(set(given) - set(SPECS) - set(COLUMNS))
        if unknown:
            raise InputError(tr("There is no option {!r}.", unknown[0]))
        values = {name: value for name, value in given.items() if value not in (None, "")}
        if isinstance(values.get("detection_rate"), str):  # a column, not a rate
            values["detection_field"] = values.pop("detection_rate")
        columns = {name: str(values.pop(name)) for name in COLUMNS if name in values}
        return cls(columns=columns, **values)

    def __post_init__(self) -> None:
        for name, spec in SPECS.items():
            if getattr(self, name) is not None:
                object.__setattr__(self, name, _checked(name, getattr(self, name), spec))
        try:
            "".encode(codecs.lookup(self.encoding or "utf-8").name)
        except LookupError:
            raise InputError(tr("The encoding {!r} is unknown.", self.encoding)) from None
        self.goal()

    def goal(self) -> Goal:
        objective = None if self.objective == "auto" else self.objective
        limits = self.max_sensors, self.budget
        return Goal(*limits, objective, self.target, self.ordered, self.redundancy)

    def search(self, usual_seconds: float) -> Search:
        stop = StopRule(self.time_limit or usual_seconds, self.iterations)
        return Search(self.method, stop, self.seed, self.workers)

    def reading(self, progress: Progress) -> Reading:
        return Reading(self.columns, self.decimal, self.encoding, progress)


SPECS: dict[str, Spec] = {
    entry.name: entry.metadata["spec"] for entry in fields(Options) if entry.metadata
}


def _checked(name: str, value: Any, spec: Spec) -> Any:
    if spec.kind in (bool, str):
        return spec.kind(value)
    if isinstance(spec.kind, tuple):
        if value in spec.kind:
            return value
        wanted = tr("one of {}", ", ".join(spec.kind))
    else:
        number = float(value) if isinstance(value, Real) else math.nan
        if (
            math.isfinite(number)
            and spec.least <= number <= spec.most
            and spec.kind(value) == value
        ):
            return spec.kind(value)
        wanted = tr("a whole number") if spec.kind is int else tr("a number")
        wanted += tr(" above 0") if spec.least == POSITIVE else tr(" of at least {:g}", spec.least)
        wanted += tr(" and at most {:g}", spec.most) if math.isfinite(spec.most) else ""
    raise InputError(tr("The option {} must be {}; got {!r}.", flag(name), wanted, value))
