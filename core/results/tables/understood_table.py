"""The table `understood`: which column of each input was taken for what, and why."""

from __future__ import annotations

from typing import Any

from ...common.language import tr
from ...common.progress import some
from ...common.settings import flag
from ...study.request import Request
from ...tables.understood import ColumnChoice
from ..output import Output

FIELDS = ("input", "role", "column", "reason", "doubt", "option", "file")


def understood_table(request: Request) -> Output:
    """Files that were read alike share a row. An input that could not be read has one too."""
    files: dict[tuple[Any, ...], list[str]] = {}
    for role, given in reversed(request.tables.items()):  # The log is the most in doubt.
        for table in (given, *given.more, *given.nodes):
            for name, meaning in table.understood.meanings.items():
                if name in table.understood.made:
                    continue
                own = table.understood.choices.get(
                    name, ColumnChoice("", tr("It has a usual name."))
                )
                row = (
                    role,
                    meaning,
                    name,
                    own.reason,
                    own.doubt or None,
                    flag(own.option) if own.option else None,
                )
                files.setdefault(row, []).append(table.source)
    rows = [(*row, some(sources, 3)) for row, sources in files.items() if row[2]]
    for role, message in request.errors.items():
        rows.append((role, None, None, tr("It could not be read."), message, None, None))
    return Output.of("understood", FIELDS, rows)
