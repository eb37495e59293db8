"""Write a contractor's lists: the sites as CSV and KML, the moves, and the form of the log.

They are made from the output tables, with readable titles in place of the field names.
"""

from __future__ import annotations

import codecs
from html import escape
from pathlib import Path

from ...common.language import later, tr
from ...formats.delimited import write_csv
from ...outputs.registry import TABLES
from ...study.made_up import MADE_UP
from ..output import Output

# The columns of the site list. A crew knows some of them by other titles than their labels.
COLUMNS = (
    *("sensor_id", "name", "heading", "lat", "lon", "existing", "rank"),
    *("link_id", "direction", "flow", "crossing", "note", "pole", "lanes", "speed", "day"),
)
OWN_TITLES = {
    "sensor_id": later("Site"),
    "day": later("Days (camera)"),
    "direction": later("Direction on the link"),
    "flow": later("Vehicles passing"),
}


def column_title(name: str) -> str:
    """Return the title in the site list of a field of `sensors`."""
    return tr(OWN_TITLES.get(name, TABLES["sensors"].by_name[name].label))


def one_row_each(sensors: Output) -> Output:
    """Return a table with one row for each sensor. Its `day` lists the days of a moved camera."""
    if sensors.fields.get("day") is not int:
        return sensors
    rows_of: dict[tuple[str, str], list[int]] = {}
    for row, place in enumerate(zip(sensors.columns["link_id"], sensors.columns["direction"])):
        rows_of.setdefault(place, []).append(row)
    days, cameras = sensors.columns["day"], sensors.columns["camera"]
    texts = (
        ", ".join(f"{days[row]} ({cameras[row]})" for row in rows) for rows in rows_of.values()
    )
    return sensors.take([rows[0] for rows in rows_of.values()]).add_undeclared("day", str, texts)


def site_list(sensors: Output) -> Output:
    """Return the columns that have values, under their titles. Made-up flows are left out."""
    sensors = one_row_each(sensors)
    output = Output("sites")
    for name in COLUMNS:
        title = column_title(name)
        cells = sensors.columns.get(name, [])
        if name == "existing":
            output.add_undeclared(title, str, (tr("yes") if cell else tr("no") for cell in cells))
        elif name == "flow" and any(cells) and MADE_UP not in sensors.columns:
            output.add_undeclared(title, int, map(round, cells))
        elif name != "flow" and (name == "sensor_id" or any(cell is not None for cell in cells)):
            output.add_undeclared(title, sensors.fields[name], cells)
    return output


def _save_for_excel(path: Path, titles: list[str], table: Output) -> None:
    """Write a CSV with a byte-order mark, which Excel needs to read UTF-8."""
    write_csv(path, titles, table.rows())
    path.write_bytes(codecs.BOM_UTF8 + path.read_bytes())


def save_list(sensors: Output, path: Path) -> None:
    sites = site_list(sensors)
    _save_for_excel(path, list(sites.fields), sites)


def save_moves(moves: Output, path: Path) -> None:
    _save_for_excel(path, [tr(moves.spec.by_name[name].label) for name in moves.fields], moves)


def log_form(sensors: Output) -> list[str]:
    """Return the paragraphs that tell a contractor what log to deliver."""
    name = next(iter(sensors.columns["sensor_id"]), "S1")
    return [
        tr(
            "Deliver a CSV file in UTF-8, with a heading row and one row for each read. One file "
            "for each sensor or day will also do."
        ),
        f"vehicle_id,sensor_id,time,class\n7f3a9c51e2b84d06,{name},2026-03-02 07:15:42,car",
        tr(
            "vehicle_id is the whole plate, or a hash of it. Use the same hash and key at all "
            "sensors. Keep a read whose plate is unreadable, and leave this cell empty."
        ),
        tr(
            "sensor_id is the id in this pack, such as {}. It belongs to the place and the "
            "direction, so a camera that is moved takes the id of its new place.",
            name,
        ),
        tr(
            "time is the local date and time, to the second. Set all clocks from one source. The "
            "column class is optional."
        ),
        tr(
            "Also deliver a table of the times when each sensor worked, with the columns "
            "sensor_id, link_id, direction, start and end. The site list gives the link and the "
            "direction on it. Report any sensor that stands elsewhere than planned."
        ),
    ]


def save_log_form(sensors: Output, path: Path) -> None:
    paragraphs = tr("The log that we need"), *log_form(sensors)
    path.write_text("\n\n".join(paragraphs) + "\n", encoding="utf-8")


def save_kml(sensors: Output, path: Path) -> None:
    """Write a KML file with a placemark for each sensor, described by its row of the site list."""

    def text(value: object) -> str:
        return escape("".join(mark for mark in str(value) if mark >= " "))

    sensors = one_row_each(sensors)
    sites = site_list(sensors)
    marks = []
    for row, lon, lat in zip(sites.rows(), sensors.columns["lon"], sensors.columns["lat"]):
        facts = [(title, value) for title, value in zip(sites.fields, row) if value is not None]
        # A description is HTML, so it is escaped twice.
        about = "<br>".join(f"{text(title)}: {text(value)}" for title, value in facts[1:])
        point = "" if lon is None else f"<Point><coordinates>{lon},{lat}</coordinates></Point>"
        marks.append(
            f"<Placemark><name>{text(row[0])}</name><description>{escape(about)}</description>"
            f"{point}</Placemark>\n"
        )
    path.write_text(
        '<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2">'
        f"<Document><name>{text(tr('Sensor sites'))}</name>\n{''.join(marks)}</Document></kml>\n",
        encoding="utf-8",
    )
