"""Find the columns of a log that hold the time, the date and the plate.

Logs come in many languages, so a column is recognised by a part of its name, and else by its
content. An option overrides each guess.
"""

from __future__ import annotations

import re

from ...common.language import tr
from ...tables.columns import COLUMNS, MissingColumns, Reading, matching, normalise_name
from ...tables.moments import OtherCalendar, parse_time
from ...tables.table import Table
from ...tables.times import SERIALS, is_number
from ...tables.understood import FORM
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


def _named(table: Table, option: str, reading: Reading) -> str | None:
    return reading.candidates(table, option)[0] if option in reading.named else None


def _by_name(table: Table, option: str, part: re.Pattern[str], but: re.Pattern[str]) -> list[str]:
    alike = [
        n
        for n in table.columns
        if part.search(normalise_name(n)) and not but.search(normalise_name(n))
    ]
    return list(dict.fromkeys([*matching(table.columns, COLUMNS[option].usual), *alike]))


def use(table: Table, option: str, name: str, reading: Reading, by_name: bool = True) -> str:
    """Log which column was chosen for an option, and return its name.

    A column that was chosen by its content is given by its number, since its "name" may be a plate
    in a log with no header.
    """
    if by_name:
        return reading.use(table, option, name)
    label = tr(COLUMNS[option].label).lower()
    place = list(table.columns).index(name) + 1
    reading.progress.info(tr("{}: {} is column {}, by its content", table.source, label, place))
    table.understood.note(FORM, tr("By its content, column {} is the {}.", place, label))
    return table.understood.column(name, label)


def _kind(table: Table, name: str) -> str | None:
    """Return `date`, `time` or `number`; a date and time is a `time`."""
    texts = list(filter(None, dict.fromkeys(sample_of(table, name))))[:40]
    kinds = []
    for text in texts:
        kind = None
        if is_number(text):
            value = float(text.replace(",", "."))
            digits = len(text) == 8 and re.match(r"(19|20)\d\d[01]\d[0-3]", text)
            as_day = (
                DATE.search(normalise_name(name))
                and not TIME.search(normalise_name(name))
                and value % 1 == 0
            )
            kind = "date" if digits or (as_day and SERIALS[0] < value < 4e7) else "number"
        for day_first in (True, False) if kind is None else ():
            try:
                moment = parse_time(text, day_first)
                kind = (
                    "time"
                    if moment.timed and (moment.clock % 86400 or not moment.dated)
                    else "date"
                )
            except OtherCalendar:
                kind = "time" if ":" in text else "date"
            except ValueError:
                continue
        kinds.append(kind)
    if 2 * kinds.count(None) >= len(kinds):
        return None
    return next(kind for kind in ("time", "number", "date") if kind in kinds)


def holds_times(table: Table, name: str) -> bool:
    return _kind(table, name) in ("time", "date")


def time_columns(table: Table, reading: Reading) -> tuple[str, str | None]:
    """Return the column with the times, and one that may hold their dates."""
    timely = _by_name(table, "read_time_field", TIME, DURATION)
    daily = _by_name(table, "read_date_field", DATE, DURATION)
    known = list(dict.fromkeys([*timely, *daily]))
    kinds = {name: _kind(table, name) for name in (*known, *table.columns)}
    clocks = [
        n for n, kind in kinds.items() if kind == "time" or (kind == "number" and n in timely)
    ]
    clocks.sort(key=lambda name: name in daily and not TIME.search(normalise_name(name)))
    clocks += [name for name in known if kinds[name] == "number"]
    time = _named(table, "read_time_field", reading) or next(iter(clocks + timely), None)
    if time is None:
        raise MissingColumns(table, "read_time_field")
    dates = [name for name, kind in kinds.items() if kind == "date"]
    dates += [name for name in daily if kinds[name] == "time"]
    date = _named(table, "read_date_field", reading) or next((n for n in dates if n != time), None)
    return use(
        table, "read_time_field", time, reading, time in known or "read_time_field" in reading.named
    ), date


def plate_column(
    table: Table, camera: str | None, taken: set[str | None], reading: Reading, required: bool
) -> str | None:
    """Return the column with the vehicle ids, or None if there is none and none is `required`.

    A column such as `device_id` may name the camera, and is then no vehicle.
    """
    if named := _named(table, "vehicle_field", reading):
        return reading.use(table, "vehicle_field", named)
    cameras = sample_of(table, camera) if camera else []

    def follows_camera(name: str) -> bool:
        pairs = set(zip(cameras, sample_of(table, name)))
        return len(pairs) == len(set(cameras)) == len({cell for _, cell in pairs}) > 1

    names = [n for n in _by_name(table, "vehicle_field", PLATE, NOT_THE_PLATE) if n not in taken]
    for name in sorted(names, key=lambda name: normalise_name(name) == "deviceid"):
        if normalise_name(name) != "deviceid" or not follows_camera(name):
            return reading.use(table, "vehicle_field", name)
    if not required:
        return None
    # A vehicle is read a few times, which neither a record's id nor a lane or a class is.
    first_rows = {
        name: cells[:100_000] for name, cells in table.columns.items() if name not in taken
    }
    likely = [
        name
        for name, cells in first_rows.items()
        if len(cells) / 30 < len(set(cells)) < len(cells)
        and not (_kind(table, name) or follows_camera(name))
    ]
    if len(likely) != 1:
        raise MissingColumns(table, "vehicle_field")
    text = tr(
        "{}: no column is named like a vehicle id. Check the one that was taken, or set the "
        "option 'Vehicle id' (--vehicle-field).",
        table.source,
    )
    reading.progress.warn(text)
    return use(table, "vehicle_field", likely[0], reading, False)
