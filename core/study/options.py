"""The options for reading and solving, in one checked object.

Each option is declared in the `settings.py` of the part that uses it. `jobs/options.py` adds those
of the parts that build on a study, such as estimation.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from ..analysis.settings import CurveSettings
from ..common.cores import WorkerSettings
from ..common.errors import InputError
from ..common.language import tr
from ..common.progress import Progress
from ..common.settings import specs_of
from ..model.problem import Goal
from ..model.settings import (
    BudgetSettings,
    DaySettings,
    GoalSettings,
    PriceSettings,
    RedundancySettings,
)
from ..network.settings import LayoutSettings, LinkSettings, PathSettings
from ..routing.settings import PairSettings, RoutingSettings
from ..solvers.method import StopRule
from ..solvers.settings import MethodSettings, SearchSettings
from ..solvers.solve import Search
from ..tables.columns import Reading
from ..tables.encodings import codec_of
from ..tables.settings import MatrixSettings, TextSettings


@dataclass(frozen=True)
class StudyOptions(
    TextSettings,
    MatrixSettings,
    LayoutSettings,
    PathSettings,
    LinkSettings,
    RoutingSettings,
    PairSettings,
    WorkerSettings,
    SearchSettings,
    MethodSettings,
    CurveSettings,
    RedundancySettings,
    GoalSettings,
    DaySettings,
    PriceSettings,
    BudgetSettings,
):
    """The options that a study needs. They are checked when the object is made.

    `columns` holds the `*_field` options, which `tables/columns.py` declares.
    """

    columns: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name, spec in specs_of(self).items():
            if getattr(self, name) is not None:
                object.__setattr__(self, name, spec.checked(name, getattr(self, name)))
        if self.encoding and not codec_of(self.encoding):
            raise InputError(
                tr(
                    "The encoding {!r} is unknown. Use a name such as utf-8 or cp1252.",
                    self.encoding,
                )
            )
        self.goal()

    def goal(self) -> Goal:
        """Return what a plan must achieve."""
        objective = None if self.objective == "auto" else self.objective
        target = self.target
        if self.survey_days and objective is None:
            objective, target = "error", "od"
        return Goal(
            max_sensors=self.max_sensors,
            budget=self.budget,
            objective=objective,
            target=target,
            ordered=self.ordered,
            redundancy=self.redundancy,
        )

    def search(self, usual_seconds: float) -> Search:
        """Return the settings of the search. `usual_seconds` applies if no time limit is set."""
        stop = StopRule(self.time_limit or usual_seconds, self.iterations)
        return Search(self.method, stop, self.seed, self.workers)

    def reading(self, progress: Progress) -> Reading:
        """Return the settings for reading tables, with the listener that gets their messages."""
        codec = self.encoding and codec_of(self.encoding)
        return Reading(
            named=self.columns,
            decimal=self.decimal,
            encoding=codec,
            progress=progress,
            matrix=self.matrix,
            zone_lookup=self.zone_lookup,
        )
