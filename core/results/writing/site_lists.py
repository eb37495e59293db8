"""Write a layout's sites for a contractor: a CSV list for a spreadsheet, and a KML file for a map.

Both are made from the output table `sensors`, with readable titles in place of its field names.
"""

from __future__ import annotations

import codecs
from html import escape
from pathlib import Path

from ...common.language import later, tr
from ...formats.delimited import write_csv
from ...study.made_up import MADE_UP
from ..output import Output

# The columns of the site list. A crew knows three of them by other titles than their labels.
COLUMNS = (
    *("sensor_id", "name", "heading", "lat", "lon", "existing", "rank"),
    *("link_id", "direction", "flow", "crossing", "note"),
)
OWN_TITLES = {
    "sensor_id": later("Site"),
    "direction": later("Direction on the link"),
    "flow": later("Vehicles passing"),
}


def site_list(sensors: Output) -> Output:
    """Return the columns that have values, under their titles. Made-up flows are left out."""
    output = Output("sites")
    for name in COLUMNS:
        title = OWN_TITLES.get(name, sensors.spec.by_name[name].label)
        cells = sensors.columns.get(name, [])
        if name == "existing":
            output.add_undeclared(
                tr(title), str, (tr("yes") if cell else tr("no") for cell in cells)
            )
        elif name == "flow" and any(cells) and MADE_UP not in sensors.columns:
            output.add_undeclared(tr(title), int, map(round, cells))
        elif name != "flow" and (name == "sensor_id" or any(cell is not None for cell in cells)):
            output.add_undeclared(tr(title), sensors.fields[name], cells)
    return output


def save_list(sensors: Output, path: Path) -> None:
    """Write the site list as a CSV with a byte-order mark, which Excel needs to read UTF-8."""
    sites = site_list(sensors)
    write_csv(path, list(sites.fields), sites.rows())
    path.write_bytes(codecs.BOM_UTF8 + path.read_bytes())


def save_kml(sensors: Output, path: Path) -> None:
    """Write a KML file with a placemark for each sensor, described by its row of the site list."""

    def text(value: object) -> str:
        return escape("".join(mark for mark in str(value) if mark >= " "))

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
