"""Refuse too many links or paths while counting them, before any row is kept."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import chain, islice

import numpy as np

from ..common.limits import require_within
from ..tables.columns import COLUMNS, SEQUENCES, matching
from ..tables.table import as_text
from .grid import HEAD_ROWS, NumberedRow, find_header

COUNTED = ("links", "paths")  # the inputs that have a limit of their own
CHUNK = 1_000_000


def _path_keys(role: str, names: Sequence[str]) -> list[str]:
    """Return the columns that say which path a row is of, if a path may have several rows."""
    ids = matching(names, COLUMNS["path_id_field"].usual)[:1]
    if role != "paths" or not ids or matching(names, SEQUENCES):
        return []
    return ids + [
        n for o in ("origin_field", "dest_field") for n in matching(names, COLUMNS[o].usual)[:1]
    ]


def require_count(source: str, role: str, names: Sequence[str], rows: int) -> None:
    """Check a table whose number of rows is known."""
    require_within(source, "rows", rows)
    if role in COUNTED and not _path_keys(role, names):
        require_within(source, role, rows)


def count_rows(source: str, role: str, rows: Iterable[NumberedRow], usual: str) -> None:
    filled = (cells for _, cells in rows if any(cells))
    head = list(islice(filled, HEAD_ROWS))
    place = find_header(head, usual)[0] if head else 0
    names = list(map(as_text, head[place])) if head else []
    body, keys = chain(head[place + 1 :], filled), list(map(names.index, _path_keys(role, names)))
    if not keys:
        for count, _ in enumerate(body, 1):
            require_within(source, role, count)
        return
    # Zones may stand on a path's first row only, so a row without them names no path.
    named = (tuple(cells[at] for at in keys) for cells in body if len(cells) > max(keys))
    hashes, seen = map(hash, filter(all, named)), np.zeros(0, np.int64)
    while len(chunk := np.fromiter(islice(hashes, CHUNK), np.int64)):
        seen = np.union1d(seen, chunk)
        require_within(source, role, len(seen))
