"""What the matrix formats share: the choice among several, and the OD table that each becomes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from ...common.errors import InputError
from ...common.language import tr
from ...common.limits import require_within
from ...common.progress import some
from ...tables.columns import Reading
from ...tables.table import Table

OD_COLUMNS = ("origin", "destination", "demand")


def od_table(source: str, records: Sequence[Sequence[Any]], rows: Sequence[int] = ()) -> Table:
    require_within(source, "rows", len(records))
    if not records:
        raise InputError(tr("{}: no OD pair has any demand.", source))
    return Table.of(source, OD_COLUMNS, records, rows=rows)


def titles(matrices: Mapping[str, Sequence[str]]) -> str:
    return some((" ".join([key, *filter(None, names)]) for key, names in matrices.items()), 50)


def choose_matrix(source: str, matrices: Mapping[str, Sequence[str]], reading: Reading) -> str:
    """`matrices` holds the further names of each. Several are never added up or guessed at."""
    given = (reading.matrix or "").casefold()
    found = [key for key in matrices if not given or key.casefold() == given]
    found = found or [key for key, names in matrices.items() if given in map(str.casefold, names)]
    if not matrices:
        raise InputError(tr("{}: it holds no matrix of trips.", source))
    if len(found) != 1:
        text = tr(
            "{}: choose one of its matrices with the option 'Matrix' (--matrix): {}.",
            source,
            titles(matrices),
        )
        raise InputError(text)
    chosen = titles({found[0]: matrices[found[0]]})
    reading.progress.info(tr("{}: reading the matrix {}", source, chosen))
    return found[0]
