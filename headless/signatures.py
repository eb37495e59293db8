"""Give the functions of the Python API their signatures and docstrings, from the declarations.

So `help()` and a notebook's completion list every input and option of a job, with its default.
"""

from __future__ import annotations

import inspect
import textwrap
from typing import Any, Callable, TypeVar

from ..core.jobs.catalogue import JOBS
from ..core.jobs.options import SPECS, help_text, label
from ..core.jobs.sections import by_section
from ..core.outputs.registry import tables_of
from ..core.study.input_labels import INPUTS

Function = TypeVar("Function", bound=Callable[..., Any])
PROGRESS_HELP = "It receives the messages, and can cancel the run. By default they are logged."


def _type_text(name: str) -> str:
    """Describe the values that an input or an option takes."""
    if name in INPUTS:
        return "data frame or file name"
    if name not in SPECS:
        return "column name"
    spec = SPECS[name]
    if isinstance(spec.kind, dict):
        return " | ".join(map(repr, spec.kind))
    return "list or str" if spec.takes_list else spec.kind.__name__


def _entry(heading: str, text: str) -> str:
    return heading + "\n" + textwrap.indent(textwrap.fill(text, 84), "    ")


def _docstring(summary: str, job: str, names: list[str]) -> str:
    """Return a docstring in the style of numpy."""
    parameters = [_entry(f"{n} : {_type_text(n)}", f"{label(n)}. {help_text(n)}") for n in names]
    tables = ", ".join(table.name for table, _ in tables_of(job).values())
    return "\n".join(
        [
            summary,
            "\nParameters\n----------",
            *parameters,
            _entry("progress : pathsight.Progress", PROGRESS_HELP),
            "\nReturns\n-------",
            _entry("Result", f"Depending on the inputs, it has these tables: {tables}."),
        ]
    )


def runs_job(job: str) -> Callable[[Function], Function]:
    """Return a decorator that puts a job's inputs and options in place of `**options`."""

    def declare(function: Function) -> Function:
        own = inspect.signature(function).parameters.values()
        positional = [p.replace(annotation=p.empty) for p in own if p.kind != p.VAR_KEYWORD]
        first = [parameter.name for parameter in positional]
        entry = JOBS[job]
        sections = by_section({*entry.required, *entry.optional, *entry.options} - set(first))
        others = [name for names in sections.values() for name in names]
        keywords = [
            inspect.Parameter(
                name,
                inspect.Parameter.KEYWORD_ONLY,
                default=SPECS[name].default if name in SPECS else None,
            )
            for name in (*others, "progress")
        ]
        vars(function)["__signature__"] = inspect.Signature([*positional, *keywords])
        function.__doc__ = _docstring(inspect.getdoc(function) or "", job, first + others)
        return function

    return declare
