"""The `Result` that each function of the Python API returns."""

from __future__ import annotations

import os
from contextlib import suppress
from functools import partial
from html import escape
from pathlib import Path
from typing import Any, Callable

from ..core.common.errors import InputError
from ..core.common.language import tr
from ..core.common.progress import Progress
from ..core.common.settings import listed_text
from ..core.jobs.surveys.answering import area_result, select_link_result
from ..core.network.zones.area import read_area
from ..core.outputs.declaration import SHARE
from ..core.outputs.registry import FIGURES
from ..core.reports.page import number, percent, table
from ..core.results.answers import Answers
from ..core.results.job_result import JobResult
from ..core.tables.columns import Reading
from ..core.tables.moments import DAY, parse_time
from .frames import output_frame, shape_frame
from .reading import load
from .writing import write_result


class Result:
    """The outputs of a job: its `summary`, its `report` and its tables.

    `tables` lists the names of the tables. Each is an attribute, such as `result.sensors`, and is a
    GeoDataFrame if it has geometry and a DataFrame otherwise.
    """

    def __init__(self, result: JobResult, progress: Progress, inputs: list[Path]) -> None:
        self._result = result
        self._progress = progress
        self._inputs = inputs
        self.summary = result.summary
        self.report = result.report
        self.tables = tuple(output.name for output in result.outputs)

    def __getattr__(self, name: str) -> Any:
        tables = self.__dict__.get("tables", ())
        if name not in tables:
            text = tr("This result has no table {!r}. Its tables are: {}.", name, ", ".join(tables))
            raise AttributeError(text)
        setattr(self, name, output_frame(self._result.outputs[tables.index(name)]))
        return getattr(self, name)

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *self.tables})

    def __repr__(self) -> str:
        return f"<pathsight.Result with {', '.join(self.tables)}>"

    def _repr_html_(self) -> str:
        """Return what a notebook shows: the warnings, the figures, the tables and the report."""
        notes = [*self.summary.get("warnings", ()), *filter(None, [self.summary.get("answer")])]
        figures = [
            (tr(figure.label), _shown(self.summary[key], figure.unit), key)
            for key, figure in FIGURES.items()
            if self.summary.get(key) is not None
        ]
        tables = [(o.name, len(o), tr(o.spec.meaning)) for o in self._result.outputs]
        parts = [f"<p><b>{escape(note)}</b></p>" for note in dict.fromkeys(notes)]
        parts.append(table([tr("Figure"), tr("Value"), tr("Key in the summary")], figures))
        parts.append(table([tr("Table"), tr("Rows"), tr("Contents")], tables))
        if self.report:
            # The frame keeps the report's styles apart from the notebook's.
            frame = f'<iframe srcdoc="{escape(self.report)}" width="100%" height="600"></iframe>'
            parts.append(f"<details><summary>{escape(tr('Report'))}</summary>{frame}</details>")
        return "".join(parts)

    def write(self, folder: str | os.PathLike[str], format: str | None = None) -> list[Path]:
        """Write everything as the command line does, and return the files."""
        return write_result(self._result, Path(folder), format, self._progress, self._inputs)

    def _answers(self) -> Answers:
        if self._result.answers is None:
            raise InputError(
                tr("Only the result of an estimate or a simulation has routes to ask about.")
            )
        return self._result.answers

    def _answer(self, ask: Callable[..., JobResult], period: Any, vehicle_class: Any) -> Result:
        """Ask a question for a period and a class, as a user may spell them."""
        answers = self._answers()
        start = None if period is None else _period_start(period, answers.periods)
        names = {name.casefold(): name for name in answers.classes}
        name = None if vehicle_class is None else str(vehicle_class)
        name = name and names.get(name.casefold(), name)
        result = ask(answers, period=start, vehicle_class=name)
        result.summary.update(period=start, vehicle_class=name)
        for warning in result.summary["warnings"]:
            self._progress.warn(warning)
        return Result(result, self._progress, self._inputs)

    def select_link(self, links: Any, period: Any = None, vehicle_class: Any = None) -> Result:
        """Return `select_od` and `select_links` for the trips on some links, with no new fit.

        `links` is a link id or a street name, or a list of them; `12:ab` is one direction. `period`
        is the start of one period of the run's interval, and `vehicle_class` one class.
        """
        ask = partial(select_link_result, links=listed_text("select_link", links))
        return self._answer(ask, period, vehicle_class)

    def area(self, polygon: Any, period: Any = None, vehicle_class: Any = None) -> Result:
        """Return `through_links` and `through_matrix` for an area, with no new fit.

        `polygon` is a GeoDataFrame, a file name, or a shapely polygon in the CRS of the links. The
        other arguments are those of `select_link`.
        """
        network = self._answers().network
        reading = Reading(progress=self._progress)
        table = load(shape_frame(polygon, network.space.crs), "area", reading)
        ask = partial(area_result, area=read_area(table, network, reading))
        return self._answer(ask, period, vehicle_class)


def _period_start(given: Any, starts: list[str]) -> str:
    """Return the only start that is this moment or this time of day, or else the text as given."""
    with suppress(ValueError):
        wanted = parse_time(str(given), True)
        moments = {start: parse_time(start, True).clock for start in starts}
        found = [
            s for s, at in moments.items() if wanted.clock == (at if wanted.dated else at % DAY)
        ]
        if len(found) == 1:
            return found[0]
    return str(given)


def _shown(value: Any, unit: str) -> str:
    if isinstance(value, bool):
        return tr("yes") if value else tr("no")
    return percent(value) if unit == SHARE else number(value)
