"""All options of a run in one checked object. Each is declared in its part's `settings.py`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ..analysis.settings import CurveSettings, ThumbSettings
from ..common.errors import InputError
from ..common.language import tr
from ..common.progress import Progress
from ..common.settings import specs_of
from ..estimation.settings import EstimateSettings, LogSettings, SimulationSettings
from ..forecast.settings import ForecastSettings, TownSettings
from ..model.problem import Goal
from ..model.settings import BudgetSettings, GoalSettings, RedundancySettings
from ..network.settings import LayoutSettings, LinkSettings, PathSettings
from ..routing.settings import PairSettings, RoutingSettings
from ..solvers.method import StopRule
from ..solvers.settings import MethodSettings, SearchSettings
from ..solvers.solve import Search
from ..tables.columns import COLUMNS, Reading
from ..tables.encodings import codec_of
from ..tables.settings import MatrixSettings, TextSettings


@dataclass(frozen=True)
class Options(
    ForecastSettings,
    TownSettings,
    ThumbSettings,
    SimulationSettings,
    LogSettings,
    EstimateSettings,
    TextSettings,
    MatrixSettings,
    LayoutSettings,
    PathSettings,
    LinkSettings,
    RoutingSettings,
    PairSettings,
    SearchSettings,
    MethodSettings,
    CurveSettings,
    RedundancySettings,
    GoalSettings,
    BudgetSettings,
):
    """`columns` holds the `*_field` options, which `tables/columns.py` declares."""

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
                object.__setattr__(self, name, spec.checked(name, getattr(self, name)))
        if self.encoding and not codec_of(self.encoding):
            raise InputError(tr("The encoding {!r} is unknown.", self.encoding))
        self.goal()

    def goal(self) -> Goal:
        objective = None if self.objective == "auto" else self.objective
        limits = self.max_sensors, self.budget
        return Goal(*limits, objective, self.target, self.ordered, self.redundancy)

    def search(self, usual_seconds: float) -> Search:
        stop = StopRule(self.time_limit or usual_seconds, self.iterations)
        return Search(self.method, stop, self.seed, self.workers)

    def reading(self, progress: Progress) -> Reading:
        codec = self.encoding and codec_of(self.encoding)
        return Reading(self.columns, self.decimal, codec, progress, self.matrix, self.zone_lookup)


SPECS = specs_of(Options)
