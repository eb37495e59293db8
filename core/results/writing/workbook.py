"""Gather the tables that a client expects into one workbook, under readable headings.

The first sheet has the key figures, the list of sheets and the warnings of the run.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any

from ...common.language import later, tr
from ...formats.xlsx_writer import Percentage, Worksheet, write_workbook
from ..output import Output

WORKBOOK = "results.xlsx"
MOST_CELLS = 1_000_000  # of one sheet; a larger table is slow to write and to open

SHEETS = {
    "od_matrix": later("OD matrix"),
    "od_flows": later("OD flows"),
    "zone_totals": later("Zone totals"),
    "link_flows": later("Link volumes"),
    "turn_flows": later("Turning movements"),
    "od_by_period": later("OD flows by period"),
    "link_by_period": later("Link volumes by period"),
    "od_by_class": later("OD flows by class"),
    "link_by_class": later("Link volumes by class"),
    "select_od": later("Select link, OD flows"),
    "select_links": later("Select link, volumes"),
    "through_links": later("Through traffic, volumes"),
    "through_matrix": later("Through traffic, matrix"),
    "site_matrix": later("Site-to-site matrix"),
    "trip_chains": later("Trip chains"),
    "site_detail": later("Site-to-site matrix, detail"),
    "chain_detail": later("Trip chains, detail"),
    "travel_detail": later("Travel times by class"),
    "sensor_detail": later("Match rates, detail"),
    "travel_times": later("Travel times"),
    "count_check": later("Counts"),
    "sensor_health": later("Sensor health"),
    "outages": later("Outages"),
}
# The columns stand in this order. A field that is not listed comes last, under its own name.
HEADINGS = {
    "class": later("Vehicle class"),
    "start": later("Start"),
    "end": later("End"),
    "zone_id": later("Zone"),
    "origin": later("Origin"),
    "dest": later("Destination"),
    "sensor_id": later("Sensor"),
    "sensors": later("Sensors"),
    "from_id": later("From sensor"),
    "to_id": later("To sensor"),
    "node_id": later("Node"),
    "link_id": later("Link"),
    "direction": later("Direction"),
    "name": later("Street"),
    "from_link": later("From link"),
    "from_dir": later("From direction"),
    "from_name": later("From street"),
    "to_link": later("To link"),
    "to_dir": later("To direction"),
    "to_name": later("To street"),
    "turn": later("Turn"),
    "selected": later("Selected"),
    "inside": later("In the area"),
    "count": later("Count"),
    "trips": later("Trips read"),
    "estimate": later("Estimate"),
    "share": later("Share"),
    "std_err": later("Standard error"),
    "basis": later("Basis"),
    "prior": later("Prior"),
    "sent": later("Trips from the zone"),
    "received": later("Trips to the zone"),
    "median_s": later("Median time (s)"),
    "p85_s": later("85th percentile (s)"),
    "delay_s": later("Delay (s)"),
    "geh": later("GEH"),
    "geh_hour": later("GEH per hour"),
    "corrected": later("Corrected estimate"),
    "reads": later("Reads"),
    "rate": later("Detection rate"),
    "match_rate": later("Match rate"),
    "state": later("State"),
    "offset_s": later("Clock error (s)"),
    "first_read": later("First read"),
    "last_read": later("Last read"),
}
FOR_MAPS = ("angle",)
SHARES, MOMENTS = ("share", "rate", "match_rate"), ("start", "end", "first_read", "last_read")
FIGURES = {
    "sensors": later("Sensors"),
    "reads": later("Reads"),
    "trips": later("Trips read"),
    "total_flow": later("Trips estimated"),
    "select_trips": later("Trips on the selected links"),
    "select_std_err": later("Standard error of the trips on the selected links"),
    "through_trips": later("Trips through the area"),
    "through_std_err": later("Standard error of the trips through the area"),
    "inbound_trips": later("Trips into the area"),
    "outbound_trips": later("Trips out of the area"),
    "internal_trips": later("Trips within the area"),
}
SHARE_FIGURES = {
    "detection_rate": later("Detection rate"),
    "tagged_share": later("Share of vehicles with a tag"),
    "unlisted_share": later("Share of the trips on unlisted routes"),
    "match_rate": later("Share of the reads matched"),
    "holdout_error": later("Error in link volumes at hidden sensors"),
    "plain_holdout_error": later("The same error by the plain method"),
}


def _moment(text: str | None) -> Any:
    """Return a date and time as such. A time with no date stays text."""
    with suppress(ValueError):
        return text and datetime.fromisoformat(text)
    return text


def _cells(output: Output, name: str) -> Iterator[Any]:
    cells = output.columns[name]
    if name in SHARES:
        return (None if cell is None else Percentage(cell) for cell in cells)
    return map(_moment, cells) if name in MOMENTS else iter(cells)


def _worksheet(output: Output) -> Worksheet:
    title = tr(SHEETS[output.name])
    if output.name == "od_matrix":  # its fields are the ids of zones
        return Worksheet(title, [tr("From \\ to"), *list(output.fields)[1:]], output.rows())
    names = [
        name
        for name in {**HEADINGS, **output.fields}
        if name not in FOR_MAPS and any(cell is not None for cell in output.columns.get(name, ()))
    ]
    headings = [tr(HEADINGS[name]) if name in HEADINGS else name for name in names]
    return Worksheet(title, headings, zip(*(_cells(output, name) for name in names)))


def save_workbook(
    outputs: Sequence[Output], summary: Mapping[str, Any], notes: Sequence[str], path: Path
) -> None:
    """Write the workbook. `notes` are sentences for its first sheet, before the warnings."""
    rows: list[tuple[str, Any]] = [
        (tr(title), summary[key] if key in FIGURES else Percentage(summary[key]))
        for key, title in {**FIGURES, **SHARE_FIGURES}.items()
        if summary.get(key) is not None
    ]
    rows += [(tr("Note"), text) for text in notes]
    rows += [(tr("To check"), text) for text in summary.get("warnings", ())]
    tables, sheets = {output.name: output for output in outputs if len(output)}, []
    for output in (tables[name] for name in SHEETS if name in tables):
        if len(output) * len(output.fields) <= MOST_CELLS:
            sheets.append(_worksheet(output))
            text = tr("This sheet holds the table {}.", output.name)
        else:
            text = tr("This is too large for a sheet. Open the table {} instead.", output.name)
        rows.append((tr(SHEETS[output.name]), text))
    write_workbook(path, [Worksheet(tr("Summary"), [tr("Item"), tr("Value")], rows), *sheets])
