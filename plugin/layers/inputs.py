"""Collect the inputs and options of one run from its Processing parameters, and run the job.

`Inputs` is created on the main thread, where layers may be touched. Its method `run` reads the
tables and does the work, and may be called on any thread.
"""

from __future__ import annotations

from pathlib import Path
from typing import Any, Callable

from ...core.common.errors import InputError
from ...core.common.language import tr
from ...core.common.progress import Progress
from ...core.formats.files import LAYOUT_ROLES, combine_tables
from ...core.jobs.catalogue import JOBS
from ...core.jobs.options import SPECS, label
from ...core.results.job_result import JobResult
from ...core.study.request import Request
from ..parameters import EXPRESSIONS, is_set, option_value, parameter_name
from .crs import transformer
from .sources import Source


class Inputs:
    def __init__(self, algorithm: Any, parameters: dict[str, Any], context: Any) -> None:
        for name in map(parameter_name, (*algorithm.inputs(), *algorithm.options())):
            if isinstance(parameters.get(name), list) and len(parameters[name]) > 1:
                raise InputError(
                    tr("{} is given more than once, but it takes only one value.", name)
                )
        self._job = JOBS[algorithm.JOB]
        self._transform = transformer(context.transformContext())
        self._given = {
            o: option_value(algorithm, o, parameters, context) for o in algorithm.options()
        }
        # The options by parameter name, with choices as numbers, so that the run can be repeated.
        self._options = {
            parameter_name(option): list(kind).index(value) if isinstance(kind, dict) else value
            for option, value in self._given.items()
            for kind in [SPECS[option].kind if option in SPECS else str]
            if value is not None
        }
        expressions = {}
        for option in EXPRESSIONS:
            if self._given.get(option):  # it becomes a column of the links
                column = f"[{label(option)}]"
                expressions[column] = self._given[option]
                self._given[option] = column
        self._sources = {
            role: Source(
                algorithm,
                parameter_name(role),
                parameters,
                context,
                expressions if role == "links" else {},
            )
            for role in algorithm.inputs()
            if is_set(parameters.get(parameter_name(role)))
        }
        self._more = algorithm.more_sources(parameters, context)
        self._list_names = algorithm.list_parameters()

    @property
    def options(self) -> dict[str, Any]:
        """The options by parameter name. After `run`, they no longer depend on a selection."""
        lasting = self._sources["links"].lasting if "links" in self._sources else {}
        return {
            name: lasting.get(str(value), value) if name in EXPRESSIONS.values() else value
            for name, value in self._options.items()
        }

    @property
    def given(self) -> dict[str, Any]:
        """The options as the core takes them."""
        return self._given

    @property
    def sources(self) -> dict[str, list[Source]]:
        return {role: [own, *self._more.get(role, [])] for role, own in self._sources.items()}

    @property
    def references(self) -> dict[str, dict[str, Any]]:
        """How to find each input again, by parameter name. The project stores these."""
        references = {parameter_name(role): one.reference for role, one in self._sources.items()}
        for name, sources in zip(self._list_names, self._more.values()):
            references[name] = {"list": [source.reference for source in sources]}
        return references

    def files(self, layouts: bool = False) -> list[Path]:
        """Return the input files, which no output may replace.

        A run may replace the layout that it started from, so layouts are listed only with
        `layouts`.
        """
        return [
            source.path.resolve()
            for role, source in self._sources.items()
            if source.path and (layouts or role not in LAYOUT_ROLES)
        ]

    def run(
        self, progress: Progress, function: Callable[[Request], JobResult] | None = None
    ) -> JobResult:
        """Read the inputs and run the job, or run `function` on them instead if it is given."""
        return self._job._replace(function=function or self._job.function).run(
            {**self._given, **self._sources},
            lambda role, reading: combine_tables(
                [s.table(role, reading) for s in (self._sources[role], *self._more.get(role, []))]
            ),
            progress,
            self._transform,
            addresses=None
            if function
            else {role: [own.whole_file for own in parts] for role, parts in self.sources.items()},
        )
