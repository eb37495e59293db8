"""The job `pack`: the files that a contractor needs to install a layout.

These are the sensors, their stretches and the roads as layers, a site list for a spreadsheet, a KML
file and the form of the log. The QGIS plugin adds a PDF. The job needs only links and a layout.
"""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from ..common.language import tr
from ..network.links.streets import street_names
from ..network.model import DIRECTIONS, Network
from ..network.sites.stretches import Stretches
from ..results.job_result import JobResult
from ..results.output import Output
from ..results.tables.addresses import with_addresses
from ..results.tables.day_tables import DayTables
from ..results.tables.drawing import site_places, with_arcs, with_points
from ..results.tables.plan_tables import with_notes, with_poles
from ..results.tables.site_tables import stretches_table
from ..results.writing.site_lists import save_kml, save_list, save_log_form, save_moves
from ..routing.road_facts import lanes, speed_limits
from ..study.given_labels import given_cameras, given_poles
from ..study.notes import given_notes
from ..study.request import Request
from ..study.sensor_ids import SensorIds
from ..study.sites import own_points, read_layouts
from ..study.study import mentions_pieces
from ..tables.columns import Reading
from ..tables.ids import id_texts
from ..tables.numbers import flags, numbers
from ..tables.table import Table
from .layout_days import days_of
from .planning import evaluate

# The tables of a layout's result that do not go into a pack.
LEFT_OUT = ("groups", "paths", "unreachable", "weak_pairs", "curve", "curve_sensors")


def pack(request: Request) -> JobResult:
    """Make the pack. With paths or demand, also evaluate the layout for its statuses and report."""
    if request.options.all_pairs or {"paths", "od"} & set(request.tables):
        result = evaluate(request)
        request.progress.check()  # a cancelled evaluation lacks the stretches
        if result.study:
            return replace(packed(result, result.study.network, request), study=None)
    if "area" in request.tables:
        text = tr("'Area' (--area) had no effect, because there are no paths or demand to cut.")
        request.progress.warn(text)
    network = _network(request)
    outputs = _as_listed(request, network)
    cameras = len(set(outputs[0].columns.get("camera", ()))) or len(outputs[0])
    return packed(JobResult(outputs, {"sensors": cameras}), network, request)


def _network(request: Request) -> Network:
    """Read the network. Plain lines are cut at junctions, unless the layout names such a line."""
    layout = request.tables["sensors"]
    layout.require_rows()
    network = request.network(split=True)
    columns = request.reading.candidates(layout, "site_field")
    ids = id_texts(layout, columns[0]) if columns and not mentions_pieces(layout, True) else []
    whole_lines = any(network.pieces_of(text.removeprefix("-")) for text in ids)
    return request.network(split=False) if whole_lines else network


def _as_listed(request: Request, network: Network) -> list[Output]:
    """Return `sensors` and `stretches` from the layout's rows alone, for a pack without paths."""
    reading = request.reading
    layouts = read_layouts(request, network)
    layout = layouts["sensors"]
    site_of = np.arange(network.n_arcs)
    points = own_points(layouts, site_of)
    # A row has a site on each of its links, which may be the two sides of a dual carriageway.
    listed = [
        (row, arc, "both" if arc ^ 1 in arcs else DIRECTIONS[arc & 1])
        for row, arcs in enumerate(layout.arcs)
        for arc in arcs
        if not (arc & 1 and arc ^ 1 in arcs)
    ]
    days = days_of(layout, site_of, reading)
    if days:  # a site has a row for each of its days, and the first stands for all
        listed = sorted({entry[1]: entry for entry in listed[::-1]}.values())
    table = layout.table
    rows, sites, directions = map(np.array, zip(*listed))
    ranks = numbers(table, "rank", empty=np.nan)[rows] if "rank" in table.columns else None
    existing = flags(table, "existing") if "existing" in table.columns else np.zeros(len(table))
    ids = SensorIds([layout], site_of, reading)
    places = site_places(network, sites, points)
    ids.report(request.progress)
    output = Output("sensors").add("link_id", (network.ids.texts[site >> 1] for site in sites))
    output.add("direction", directions).add("rank", ranks).add("existing", existing[rows])
    output.add("sensor_id", ids.name(sites.tolist())).add("angle", places[:, 2])
    with_addresses(with_points(output, network, places[:, :2]), network, sites, reading, points)
    with_notes(output, sites, given_notes(layouts, site_of))
    with_poles(output, network, sites, points, given_poles(layout, site_of))
    forbidden = np.isin(site_of, layouts["forbid"].all_arcs if "forbid" in layouts else [])
    stretches = stretches_table(
        output, network, sites, Stretches(network, site_of), forbidden, points
    )
    if not days:
        return [output, stretches]
    by_day = DayTables(output, network, sites, points, days, given_cameras(layout, site_of))
    return [by_day.sensors(), stretches, by_day.moves()]


def _with_road_facts(sensors: Output, network: Network, reading: Reading) -> None:
    """Add the lanes and the speed limit of each sensor's link, where the links give them."""
    links = zip(sensors.columns["link_id"], sensors.columns["direction"])
    arcs = np.array([2 * network.ids.exact[link] + (way == "ba") for link, way in links], np.int64)
    for name, cells in (
        ("lanes", lanes(network, arcs)),
        ("speed", speed_limits(network, arcs, reading)),
    ):
        if any(cells):
            sensors.add(name, (cell or None for cell in cells))


def _with_crossings(sensors: Output, layout: Table | None) -> None:
    """Copy the column `crossing` from a cordon's layout, so that the site list shows it."""
    if layout is not None and {"sensor_id", "crossing"} <= set(layout.columns):
        crossings = dict(zip(layout.texts("sensor_id"), layout.texts("crossing")))
        sensors.add("crossing", (crossings.get(n) or None for n in sensors.columns["sensor_id"]))


def packed(result: JobResult, network: Network, request: Request) -> JobResult:
    """Turn a layout's result into a pack: drop some tables, and add the roads and site lists."""
    sensors = result.outputs[0].take(range(len(result.outputs[0])))  # the panel keeps its own
    _with_road_facts(sensors, network, request.reading)
    names = street_names(network, request.reading)
    _with_crossings(sensors, request.tables.get("sensors"))
    links = network.roads.tolist()
    roads = Output("roads").add("link_id", (network.ids.texts[link] for link in links))
    roads.add("name", (names[link] or None for link in links))
    roads.add("connector", network.connector[links])
    files = {
        "sites.csv": partial(save_list, sensors),
        "log_form.txt": partial(save_log_form, sensors),
    }
    for moves in (output for output in result.outputs if output.name == "camera_moves"):
        files["moves.csv"] = partial(save_moves, moves)
    if any(lon is not None for lon in sensors.columns["lon"]):
        files["sites.kml"] = partial(save_kml, sensors)
    else:
        text = tr(
            "The links have no coordinate reference system (CRS) or no geometry, so the site list "
            "has no coordinates and no KML file is written."
        )
        request.progress.warn(text)
    outputs = [sensors, *(output for output in result.outputs[1:] if output.name not in LEFT_OUT)]
    outputs.append(with_arcs(roads, network, 2 * np.array(links, np.int64)))
    return replace(result, outputs=outputs, files={**files})
