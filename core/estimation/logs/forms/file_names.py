"""Take the camera or the date of a log from the name of its file, folder or sheet.

Many systems write a file for each camera or each day, and then leave that out of its rows.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import takewhile

import numpy as np

from ....common.language import tr
from ....tables.coded import CodedColumn
from ....tables.table import Table
from ....tables.understood import FORM
from ..cameras import CAMERA_COLUMN

DATE_COLUMN = "(date in the name of the file)"
DATE = re.compile(
    r"(?<!\d)(20\d\d[-_.]?[01]\d[-_.]?[0-3]\d|[0-3]?\d[-_.][0-3]?\d[-_.]20\d\d|"
    r"[0-3]?\d[-_ ](?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[-_ ]20\d\d)"
    r"(?:[T_ -]?[012]\d[-_.]?[0-5]\d(?:[-_.]?[0-5]\d)?)?(?!\d)",
    re.I,
)
DAY_NUMBER = re.compile(r"(?<![a-z])(?:day|tag|jour|d[ií]a|dag)[ _-]?(\d\d?)(?!\d)", re.I)
SUFFIXES = re.compile(r"\.(csv|tsv|txt|psv|dat|log|xlsx|jsonl?|ndjson|parquet|gz|zst)\b", re.I)
SEPARATORS = re.compile(r"([\W_]+)")


def _with_column(table: Table, name: str, text: str) -> None:
    table.columns[name] = CodedColumn([text], np.zeros(len(table), np.int32))


def _differing_parts(texts: Sequence[str]) -> list[str]:
    """Return each text without the words with which all of them start and end."""
    words = [SEPARATORS.split(text) for text in texts]
    start = len(list(takewhile(lambda same: len(set(same)) == 1, zip(*words))))
    rests = [own[start:] for own in words]
    end = len(list(takewhile(lambda same: len(set(same)) == 1, zip(*map(reversed, rests)))))
    return ["".join(rest[: len(rest) - end]).strip(" _-./()") for rest in rests]


def camera_names(tables: Sequence[Table]) -> list[list[str]]:
    """Return the ways to read the tables' names as cameras: shortened, and whole."""
    whole = [SUFFIXES.sub("", DAY_NUMBER.sub("", DATE.sub("", t.source))) for t in tables]
    if len(set(whole)) < 2:
        return []
    parts = [re.split(r"/| \(", name.rstrip(")")) for name in whole]
    ways = [_differing_parts(whole), *([own[at] for own in parts] for at in (-1, 0))]
    stripped = [[name.strip(" _-.") for name in names] for names in ways]
    return [names for names in stripped if all(names) and len(set(names)) > 1]


def add_cameras(tables: Sequence[Table], names: Sequence[str]) -> None:
    for table, name in zip(tables, names):
        _with_column(table, CAMERA_COLUMN, name)


def add_dates(tables: Sequence[Table]) -> bool:
    """Give each table the date in its name as a column, if all have one and they differ."""
    found = [{date[1] for date in DATE.finditer(table.source)} for table in tables]
    if any(len(own) != 1 for own in found) or len(set().union(*found)) < 2:
        return False
    for table, own in zip(tables, found):
        _with_column(table, DATE_COLUMN, own.pop().replace("_", "-"))
    return True


def days_in_names(tables: Sequence[Table]) -> list[int] | None:
    """Return each table's days after the first, if they have names such as `Day 1` and `Day 2`."""
    found = [DAY_NUMBER.search(table.source) for table in tables]
    days = [int(own[1]) for own in found if own]
    if len(days) < len(tables) or len(set(days)) < 2:
        return None
    for table, day in zip(tables, days):
        table.understood.note(FORM, tr("By its name, it is of day {}.", day))
    return [day - min(days) for day in days]
