"""MATSim networks, and the routes of each person's selected plan."""

from __future__ import annotations

import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from ...common.errors import InputError
from ...common.language import tr
from ...common.progress import Progress
from ...tables.modes import is_vehicle
from ...tables.table import Table
from ..markup import attribute, elements
from ..streams import opened
from .routes import RouteCounter

KEPT = ("modes", "length", "freespeed", "permlanes", "capacity")


def read_network(path: Path, progress: Progress) -> Table:
    links: list[list[Any]] = []
    nodes, rows, node_rows, crs = [], [], [], None
    with opened(path) as stream:
        for element in elements(stream, path.name, {"node", "link", "attribute"}, progress):
            given = element.attributes
            if element.tag == "node":
                nodes.append([attribute(element, name, path.name) for name in ("id", "x", "y")])
                node_rows.append(element.line)
            elif element.tag == "link":
                time = None
                with suppress(KeyError, ValueError, ZeroDivisionError):
                    time = float(given["length"]) / float(given["freespeed"])
                ends = [attribute(element, name, path.name) for name in ("id", "from", "to")]
                links.append([*ends, 1, time, *map(given.get, KEPT)])
                rows.append(element.line)
            elif given.get("name") == "coordinateReferenceSystem":
                code = element.text.strip().upper().replace("WGS84", "EPSG:4326")
                crs = code if re.fullmatch(r"EPSG:\d+", code) else None  # "Atlantis" is none
    places = Table.of(path.name, ("node_id", "x", "y"), nodes, rows=node_rows, crs=crs)
    names = ("link_id", "from_node", "to_node", "direction", "time", *KEPT)
    return Table.of(path.name, names, links, rows=rows, crs=crs, nodes=[places])


def read_plans(path: Path, progress: Progress) -> Table:
    counter, skipped = RouteCounter(path.name), 0
    legs: list[tuple[str, int]] = []  # no links: not a vehicle on the network
    chosen: list[tuple[str, int]] | None = None
    route = ""
    with opened(path) as stream:
        for element in elements(stream, path.name, {"route", "leg", "plan", "person"}, progress):
            given = element.attributes
            if element.tag == "route":
                if element.parents[0][0] == "plans":
                    cause = tr(
                        "{}: plans_v4 routes list nodes. Save the plans as population_v6.",
                        path.name,
                    )
                    raise InputError(cause)
                route = element.text.strip() if given.get("type", "links") == "links" else ""
            elif element.tag == "leg":
                legs.append((route if is_vehicle(given.get("mode", "")) else "", element.line))
                route = ""
            elif element.tag == "plan":
                if chosen is None or given.get("selected") == "yes":
                    chosen = legs
                legs = []
            else:
                for links, line in chosen or []:
                    if links:
                        counter.add(links, 1.0, line)
                    skipped += not links
                chosen = None
    if skipped:
        progress.warn(
            tr(
                "{}: {:,} legs are not a vehicle's route on links, and are left out.",
                path.name,
                skipped,
            )
        )
    return counter.table()
