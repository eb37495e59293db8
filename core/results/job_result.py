"""What a job returns: its tables, summary, report and files."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Callable

from ..analysis.stages import Point
from ..common.arrays import Ints
from ..estimation.journeys.survey_journeys import SurveyJourneys
from ..model.plan import Plan
from ..runs.origin import Origin
from ..study.study import Study
from .answers import Answers
from .output import Output

ROWS_AFTER_CANCEL = 5000  # after a cancel, longer tables are not written, so that it ends quickly


@dataclass
class JobResult:
    """A job's tables, its summary, its HTML report and any further files.

    `study`, `ranked` (the sensors in their order of installation), `layout` and `curve` let the
    results panel show and edit a layout.
    """

    outputs: list[Output]
    summary: dict[str, Any]
    report: str | None = None
    study: Study | None = None
    ranked: Ints | None = None
    layout: Plan | None = None
    curve: list[Point] = field(default_factory=list)
    # Of a budget curve: the forecast OD and link errors by point, and each point's ranked plan.
    errors: dict[int, tuple[float, float]] = field(default_factory=dict)
    plans: list[tuple[Plan, Ints]] = field(default_factory=list)
    files: dict[str, Callable[[Path], None]] = field(default_factory=dict)  # writers, by file name
    summary_file: str = "summary.json"
    answers: Answers | None = None  # of an estimate: it answers further questions with no new fit
    journeys: SurveyJourneys | None = None  # of a survey: it times further corridors
    origin: Origin | None = None  # what the run was given, for its record
    notes: list[str] = field(default_factory=list)  # the warnings that are only for the analyst

    def brief(self) -> JobResult:
        """Return the result without the tables that take long to write."""
        quick = [o for o in self.outputs if len(o) <= ROWS_AFTER_CANCEL or o.name == "sensors"]
        return replace(self, outputs=quick)
