"""Read links from a MATSim network file, paths from a plans file, and counts from a counts file.

Only the selected plan of each person is used, or the first plan if none is selected. Each leg that
a motor vehicle drives on links adds one trip to the flow of its path.
"""

from __future__ import annotations

import json
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from ...common.errors import InputError
from ...common.language import tr
from ...tables.columns import Reading
from ...tables.modes import is_vehicle
from ...tables.table import Table
from ...tables.understood import FORM, UNITS
from ..markup import Element, attribute, elements, file_elements
from ..streams import opened
from .routes import RouteCounter

# The attributes of a link that are copied to columns of the same name.
COPIED_ATTRIBUTES = ("modes", "length", "freespeed", "permlanes", "capacity")


def _bans(element: Element, source: str) -> list[tuple[tuple[str, ...], str]]:
    """Return each sequence of links that a link's `disallowedNextLinks` bans, with the mode.

    The attribute is JSON such as {"car": [["b"], ["c", "d"]]}. After this link, a car may then not
    take b, and may not take c and then d.
    """
    link = (element.within("link") or {}).get("id", "")
    try:
        by_mode = json.loads(element.text.strip() or "{}")
        if all(isinstance(ids, list) for sequences in by_mode.values() for ids in sequences):
            return [
                ((link, *map(str, ids)), mode)
                for mode, sequences in by_mode.items()
                for ids in filter(None, sequences)
            ]
    except (ValueError, TypeError, AttributeError, RecursionError):
        by_mode = None
    cause = tr("disallowedNextLinks is not JSON with a list of link sequences for each mode.")
    raise InputError(tr("{}, row {}: {}", source, element.line, cause))


def read_network(path: Path, reading: Reading) -> Table:
    """Return the one-way links with their free-flow times, the nodes and the banned turns."""
    links: list[list[Any]] = []
    nodes = []
    rows = []
    node_rows = []
    crs = None
    bans: list[tuple[tuple[str, ...], str]] = []
    with opened(path) as stream:
        for element in elements(stream, path.name, {"node", "link", "attribute"}, reading.progress):
            attributes = element.attributes
            if element.tag == "node":
                nodes.append([attribute(element, name, path.name) for name in ("id", "x", "y")])
                node_rows.append(element.line)
            elif element.tag == "link":
                time = None
                with suppress(KeyError, ValueError, ZeroDivisionError):
                    time = float(attributes["length"]) / float(attributes["freespeed"])
                ends = [attribute(element, name, path.name) for name in ("id", "from", "to")]
                links.append([*ends, 1, time, *map(attributes.get, COPIED_ATTRIBUTES)])
                rows.append(element.line)
            elif attributes.get("name") == "disallowedNextLinks":
                bans += _bans(element, path.name)
            elif attributes.get("name") == "coordinateReferenceSystem":
                code = element.text.strip().upper().replace("WGS84", "EPSG:4326")
                # Other names, such as MATSim's placeholder "Atlantis", give no CRS.
                crs = code if re.fullmatch(r"EPSG:\d+", code) else None
    node_table = Table.of(path.name, ("node_id", "x", "y"), nodes, rows=node_rows, crs=crs)
    names = ("link_id", "from_node", "to_node", "direction", "time", *COPIED_ATTRIBUTES)
    table = Table.of(path.name, names, links, rows=rows, crs=crs, nodes=[node_table])
    table.turns = Table.of(path.name, ("links", "modes"), bans) if bans else None
    table.understood.note(FORM, tr("It is a MATSim network, in which every link is one-way."))
    table.understood.note(UNITS, tr("The time is in seconds: the length over the freespeed."))
    table.understood.column("length", tr("length in metres"))
    table.understood.column("freespeed", tr("speed in m/s"))
    table.units = {"length": "m", "speed": "m/s"}
    return table


def read_plans(path: Path, reading: Reading) -> Table:
    """Return one path for each distinct route, with the number of legs on it as its flow."""
    counter = RouteCounter(path.name)
    skipped = 0
    # Each leg's links and line number. The links are empty unless a motor vehicle drives them.
    legs: list[tuple[str, int]] = []
    chosen: list[tuple[str, int]] | None = None
    route = ""
    with opened(path) as stream:
        for element in elements(
            stream, path.name, {"route", "leg", "plan", "person"}, reading.progress
        ):
            attributes = element.attributes
            if element.tag == "route":
                if element.parents[0][0] == "plans":
                    cause = tr(
                        "{}: the routes of the format plans_v4 list nodes, and are not read. Save "
                        "the plans as population_v6.",
                        path.name,
                    )
                    raise InputError(cause)
                route = element.text.strip() if attributes.get("type", "links") == "links" else ""
            elif element.tag == "leg":
                legs.append((route if is_vehicle(attributes.get("mode", "")) else "", element.line))
                route = ""
            elif element.tag == "plan":
                if chosen is None or attributes.get("selected") == "yes":
                    chosen = legs
                legs = []
            else:
                for links, line in chosen or []:
                    if links:
                        counter.add(links, 1.0, line)
                    skipped += not links
                chosen = None
    table = counter.table()
    table.understood.note(FORM, tr("The legs of the selected MATSim plans are counted by route."))
    if skipped:
        text = tr(
            "{:,} [leg is|legs are] not a vehicle's route on links, and [is|are] left out.", skipped
        )
        reading.leave_out(table, text)
    return table


def _clock(seconds: float) -> str:
    return "{:02}:{:02}".format(*divmod(round(seconds / 60), 60))


def _count_of(element: Element, source: str) -> tuple[str, float, float, str] | None:
    """Return the link, the start, the length in seconds and the mode of one volume."""
    if element.tag == "volume":  # In version 1, the hour 1 is from 00:00 to 01:00.
        link = (element.within("count") or {}).get("loc_id", "")
        return link, 3600 * (float(attribute(element, "h", source)) - 1), 3600, "car"
    series = element.within("measurements") or {}
    if series.get("type") != "volumes":
        return None
    link = (element.within("location") or {}).get("refId", "")
    start = float(attribute(element, "t", source))
    return link, start, float(series.get("interval", 3600)), series.get("networkMode", "car")


def read_counts(path: Path, reading: Reading) -> Table:
    """Read the volumes of a file `counts.xml`, in version 1 or 2 of its format."""
    records = []
    lines = []
    for element in file_elements(path, {"volume", "value"}, reading.progress):
        try:
            count = _count_of(element, path.name)
        except InputError:
            raise
        except ValueError:
            raise InputError(
                tr("{}, row {}: {}", path.name, element.line, tr("its time is no number."))
            ) from None
        if count:
            link, start, length, mode = count
            vehicles = attribute(element, "val", path.name)
            records.append((link, _clock(start), _clock(start + length), mode, vehicles))
            lines.append(element.line)
    table = Table.of(path.name, ("link_id", "start", "end", "mode", "count"), records, rows=lines)
    table.understood.note(FORM, tr("MATSim's counts have times of day, and no dates."))
    return table
