"""Propose the columns of a log that could hold its times, dates and vehicle ids.

Logs come in many languages, so a part of a name proposes a column, and so does the form of its
cells. Each function returns the likeliest first. `columns.py` decides among them by evidence.
"""

from __future__ import annotations

import re

from ...tables.columns import COLUMNS, matching, normalise_name
from ...tables.moments import DAY, OtherCalendar, parse_time
from ...tables.table import Table
from ...tables.times import MIN_EPOCH_SECONDS, SERIALS, is_number
from .cells import sample_of

# Parts of names, in the languages that logs come in.
DATE = re.compile("date|day|datum|fecha|data|jour|dato|tarih|дата|日期|日付|날짜")
TIME = re.compile(
    "time|stamp|epoch|zeit|uhr|heure|hora|^ora|tijd|czas|saat|время|时间|時間|時刻|日時|시간|일시"
)
DURATION = re.compile("travel|duration|elapsed|zone|type")
PLATE = re.compile(
    "plate|licen[cs]e|vrm|vrn|^reg|^mac|^tag|^epc|^vehi?|kennzeichen|kenteken|plaque|immatric|mat"
    "r[ií]c|placa|targa|plaka|номер|车牌|车辆|車輛|車牌|号牌|ナンバー|車両番号|차량번호"
)
NOT_THE_PLATE = re.compile(
    "conf|score|type|class|colou?r|country|state|region|image|make|speed|length|count|颜色|种类|类型"
)
DIRECTION = re.compile("direc|^dir|dir$|heading|bound$|richt|sentido|kierunek|方向")
SURELY_PLATES = "plate plateid platenumber plateno licenseplate licenceplate numberplate vrm"
SURELY_PLATES += " vehicleid macaddress deviceaddress kennzeichen kenteken"
READS_PER_ID = 30  # in a sample of a log, a vehicle has fewer reads, and a class or a camera more
MEASURED = re.compile(r"-?\d+[.,]\d*[1-9]\d*")  # such as a speed or a coordinate


def _by_name(table: Table, option: str, part: re.Pattern[str], but: re.Pattern[str]) -> list[str]:
    keys = {name: normalise_name(name) for name in table.columns}
    alike = [name for name, key in keys.items() if part.search(key) and not but.search(key)]
    return list(dict.fromkeys([*matching(table.columns, COLUMNS[option].usual), *alike]))


def plate_names(table: Table) -> list[str]:
    """Return the columns whose names leave no doubt that they hold the ids of vehicles."""
    return matching(table.columns, SURELY_PLATES)


def _kind_of_cell(text: str, is_named_as_date: bool) -> str | None:
    if is_number(text):
        value = float(text.replace(",", "."))
        digits = len(text) == 8 and re.match(r"(19|20)\d\d[01]\d[0-3]", text)
        is_day = is_named_as_date and value % 1 == 0 and SERIALS[0] < value < 4e7
        return "date" if digits or is_day else "number"
    for day_first in (True, False):
        try:
            moment = parse_time(text, day_first)
        except OtherCalendar:
            return "time" if ":" in text else "date"
        except ValueError:
            continue
        return "time" if moment.timed and (moment.clock % DAY or not moment.dated) else "date"
    return None


def kind_of(table: Table, name: str) -> str | None:
    """Return `date`, `time` or `number` by a column's cells. A date and time is a `time`."""
    key = normalise_name(name)
    is_named_as_date = bool(DATE.search(key) and not TIME.search(key))
    texts = list(filter(None, dict.fromkeys(sample_of(table, name))))[:40]
    kinds = [_kind_of_cell(text, is_named_as_date) for text in texts]
    if 2 * kinds.count(None) >= len(kinds):
        return None
    return next(kind for kind in ("time", "number", "date") if kind in kinds)


def holds_times(table: Table, name: str) -> bool:
    return kind_of(table, name) in ("time", "date")


def _counts_from_1970(table: Table, name: str) -> bool:
    """Tell whether a column's numbers could be seconds, or finer units, in one year since 1970."""
    values = sorted(float(t.replace(",", ".")) for t in sample_of(table, name) if is_number(t))
    low, high = values[len(values) // 10], values[-len(values) // 10]
    scaled = (low / 1000**power for power in range(4))
    return any(MIN_EPOCH_SECONDS < value < 4e9 for value in scaled) and high < 1.02 * low


def named_times(table: Table) -> list[str]:
    timely = _by_name(table, "read_time_field", TIME, DURATION)
    return list(dict.fromkeys([*timely, *_by_name(table, "read_date_field", DATE, DURATION)]))


def time_candidates(table: Table) -> list[str]:
    """Return the columns that could hold the times. Moments come before other numbers."""
    timely = _by_name(table, "read_time_field", TIME, DURATION)
    daily = _by_name(table, "read_date_field", DATE, DURATION)
    named = named_times(table)
    kinds = {name: kind_of(table, name) for name in (*named, *table.columns)}
    numbers = [name for name, kind in kinds.items() if kind == "number"]
    epochs = [name for name in numbers if _counts_from_1970(table, name)]
    moments = [n for n, kind in kinds.items() if kind == "time" or (n in epochs and n in named)]
    moments.sort(key=lambda name: name in daily and not TIME.search(normalise_name(name)))
    varied = [name for name in moments if len(set(sample_of(table, name))) > 1]
    # The time at which a batch of reads was stored has far fewer values than the reads' own.
    finest = max((distinct_share(table, name) for name in varied), default=0)
    varied.sort(key=lambda name: distinct_share(table, name) < finest / 3)
    found = [*varied, *(n for n in timely if n in numbers), *moments]
    found += [*(name for name in named if name in numbers), *epochs]
    return list(dict.fromkeys(found or timely))


def date_candidates(table: Table) -> list[str]:
    """Return the columns that could hold the dates of times that have none."""
    daily = _by_name(table, "read_date_field", DATE, DURATION)
    kinds = {name: kind_of(table, name) for name in (*named_times(table), *table.columns)}
    dates = [name for name, kind in kinds.items() if kind == "date"]
    return dates + [name for name in daily if kinds[name] == "time"]


def distinct_share(table: Table, name: str) -> float:
    cells = list(filter(None, sample_of(table, name)))
    return len(set(cells)) / max(len(cells), 1)


def holds_words(table: Table, name: str) -> bool:
    """Tell whether a column has only a few words with no digit, such as the types of vehicles."""
    texts = set(sample_of(table, name)) - {""}
    return len(texts) <= READS_PER_ID and not re.search(r"\d", "".join(texts))


def named_ids(table: Table) -> list[str]:
    """Return the columns that are named like vehicle ids. A `device_id` may also be a camera."""
    names = _by_name(table, "vehicle_field", PLATE, NOT_THE_PLATE)
    return sorted(names, key=lambda n: (holds_words(table, n), normalise_name(n) == "deviceid"))


def id_like_columns(table: Table) -> list[str]:
    """Return the columns that have many different values, which are no times and no measures."""
    return [
        name
        for name in table.columns
        if distinct_share(table, name) > 1 / READS_PER_ID
        and not holds_times(table, name)
        and not all(map(MEASURED.fullmatch, list(filter(None, sample_of(table, name)))[:5]))
    ]


def direction_like_columns(table: Table) -> list[str]:
    """Return the columns that are named like a direction of travel, and have several values."""
    names = (name for name in table.columns if DIRECTION.search(normalise_name(name)))
    return [name for name in names if len(set(sample_of(table, name)) - {""}) > 1]
