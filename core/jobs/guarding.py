"""Apply the `PlateGuard` to a job's inputs, its errors and its result."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import islice
from typing import Any

from ..common.errors import InputError, InternalError
from ..common.plate_guard import WORD, PlateGuard, could_be_id, shape_of
from ..estimation.logs.candidates import plate_names
from ..results.job_result import JobResult
from ..tables.table import Table, as_text
from ..tables.times import is_time

ROWS_SEEN = 200  # of each table, to learn the forms of its words


def guard_for(given: Mapping[str, Any]) -> PlateGuard:
    """Return a guard that lets the user's own file names and options pass."""
    guard = PlateGuard()
    values = (one for v in given.values() for one in (v if isinstance(v, (list, tuple)) else [v]))
    guard.allow(str(value) for value in values if isinstance(value, (str, os.PathLike)))
    return guard


def _plates_in_header(table: Table) -> list[str]:
    """Return the words of the column names that have the form of ids in the rows below them.

    A read stands in the header if the log has none, or if it was read in the wrong format.
    """
    cells = (as_text(cell) for own in table.columns.values() for cell in islice(own, ROWS_SEEN))
    ids = {
        word
        for cell in cells
        for word in (cell, *WORD.findall(cell))
        if could_be_id(word) and not is_time(word)
    }
    shapes = set(map(shape_of, ids))
    words = (word for name in table.columns for word in (name, *WORD.findall(name)))
    return [w for w in words if could_be_id(w) and any(shape in shape_of(w) for shape in shapes)]


def watch(guard: PlateGuard, role: str, given: Table) -> None:
    """Tell the guard of an input as soon as it is loaded. Any input may be a log by mistake."""
    for table in (given, *given.more):
        guard.allow([table.source])
        if role == "reads":
            guard.hide(_plates_in_header(table))
        else:
            for name in plate_names(table):
                guard.add_plates(table.texts(name))


@contextmanager
def guarded_errors(guard: PlateGuard, is_loading_log: bool = False) -> Iterator[None]:
    """Take the plates out of any error, also of one that shows a fault of the program."""
    try:
        yield
    except Exception as error:
        if is_loading_log:
            guard.hide_unknown_words(str(error))
        if (text := guard.message(str(error))) == str(error):
            raise
        raise (InputError if isinstance(error, InputError) else InternalError)(text) from None


def cleaned(guard: PlateGuard, value: Any) -> Any:
    if isinstance(value, dict):
        return {key: cleaned(guard, own) for key, own in value.items()}
    if isinstance(value, list):
        return [cleaned(guard, own) for own in value]
    return guard.without_hidden(value) if isinstance(value, str) else value


def clean_result(guard: PlateGuard, result: JobResult) -> None:
    """Replace the hidden texts in a result's tables, summary and report."""
    if not guard.hides_anything:
        return
    result.summary = cleaned(guard, result.summary)
    result.report = result.report and guard.without_hidden(result.report)
    for output in result.outputs:
        for name in (name for name, kind in output.fields.items() if kind is str):
            cells = output.columns[name]
            shown = {text: guard.without_hidden(text) for text in set(cells) if text}
            output.columns[name] = list(map(shown.get, cells))
