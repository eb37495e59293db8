"""The tables that say where sensors stand: `stretches`, `placements`, and those of a cordon."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ...common.arrays import Ints, Mask, Ragged, sum_by
from ...common.language import tr
from ...geometry.shape import LINE
from ...geometry.wkb import coordinate_bytes, line_wkb
from ...network.links.streets import street_names
from ...network.model import DIRECTIONS, Network
from ...network.sites.sections import Sections
from ...network.sites.stretches import Stretches
from ...study.cordon import Cordon
from ...study.sensor_ids import NEXT, SensorIds
from ...study.sites import OwnPoints
from ...tables.columns import Reading
from ...tables.table import Table
from ..output import Output
from .addresses import with_addresses
from .drawing import site_places, with_arcs, with_points, with_walks
from .network_tables import link_sequences


def placements_table(tables: Mapping[str, Table]) -> Output | None:
    """Return the placements of all inputs, by their roles, or None if no input recorded any."""
    placed = [
        (role, table)
        for role, given in tables.items()
        for table in (given, *given.more)
        if table.understood.placements
    ]
    if not placed:
        return None
    rows = [(role, table, one) for role, table in placed for one in table.understood.placements]
    records = [one for _, _, one in rows]
    output = (
        Output("placements")
        .add("input", (role for role, _, _ in rows))
        .add("row", (one.row for one in records))
        .add("link_id", (one.link_id for one in records))
        .add("direction", (one.direction for one in records))
        .add("metres", (round(one.metres, 1) for one in records))
        .add("doubt", (one.doubt or None for one in records))
        .add("name", (one.name or None for one in records))
        .add("heading", (one.heading or None for one in records))
        .add("angle", (round(one.angle, 1) for one in records))
        .add("file", (table.source for _, table, _ in rows))
    )
    lines = [None if one.line is None else line_wkb(coordinate_bytes(one.line)) for one in records]
    if any(lines):
        output.kind = LINE
        output.geometries = lambda: lines
        output.wkt_in_csv = True
        output.crs = placed[0][1].understood.crs
    return output


def stretches_table(
    sensors: Output,
    network: Network,
    sites: Ints,
    stretches: Stretches,
    forbidden: Mask,
    points: OwnPoints,
) -> Output:
    """Return `stretches`, with a line for each row of `sensors`, whose rows stand at `sites`.

    A stretch is drawn only as far as the next forbidden site. `clear_m` is the distance along the
    road from the sensor to the nearest junction.
    """
    sections = stretches.sections
    walks = Ragged.of([stretches.arcs(site, forbidden) for site in sites.tolist()])
    drawn = np.where(sections.arc_length[sites] > 0, 1.0, np.nan)
    shares = (sections.share_of(site, points.get(site)) for site in sites.tolist())
    clear = np.array(list(map(sections.clearance, sites.tolist(), shares)), float)
    metres = sum_by(walks.owners, sections.arc_length[walks.values], len(sites))
    output = Output("stretches")
    for name in ("sensor_id", "link_id", "direction"):
        output.add(name, sensors.columns[name])
    output.add("metres", (drawn * metres).round(1))
    output.add("room_m", (drawn * stretches.room[sites]).round(1))
    output.add("clear_m", (drawn * clear).round(1))
    output.add("links", link_sequences(network, walks))
    return with_walks(output, network, walks, np.arange(len(sites)))


def cordon_sites(cordon: Cordon, own: OwnPoints) -> tuple[Ints, OwnPoints]:
    """Return a cordon's sites, clockwise from north with the existing first, and their points."""
    sections = Sections(cordon.network)
    points = dict(own)
    for site in cordon.sensors.tolist():
        if site not in points and cordon.network.parts[site >> 1]:
            points[site] = sections.points(site, np.array([cordon.best_share(site, sections)]))[0]
    east, north = (
        site_places(cordon.network, cordon.sensors, points)[:, :2] - cordon.outline.centre
    ).T
    bearing = np.arctan2(east, north).round(6) % (2 * np.pi)
    return cordon.sensors[np.lexsort((bearing, ~cordon.sites.existing[cordon.sensors]))], points


def cordon_sensors_table(
    cordon: Cordon, sites: Ints, points: OwnPoints, ids: SensorIds, reading: Reading
) -> Output:
    """Return a cordon's `sensors`. It has no paths, so `n_paths` and `flow` are empty."""
    network = cordon.network
    listed = sites.tolist()
    both = (cordon.site_of[sites ^ 1] == sites).tolist()
    places = site_places(network, sites, points)
    output = (
        Output("sensors")
        .add("link_id", (network.ids.texts[site >> 1] for site in listed))
        .add("direction", ("both" if b else DIRECTIONS[s & 1] for s, b in zip(listed, both)))
        .add("rank", range(1, len(sites) + 1))
        .add("existing", cordon.sites.existing[sites])
        .add("cost", cordon.sites.price[sites])
        .add("n_paths", None)
        .add("flow", None)
        .add("sensor_id", ids.name(listed))
        .add("angle", places[:, 2])
        .add(NEXT, [ids.next] * len(sites))
    )
    with_addresses(with_points(output, network, places[:, :2]), network, sites, reading, points)
    crossings = ("both" if b else cordon.crossing(site) for site, b in zip(listed, both))
    drawn = np.isfinite(places[:, 0])
    metres = np.full(len(sites), np.nan)
    metres[drawn] = cordon.outline.metres_to(places[drawn, :2])
    return output.add("crossing", crossings).add("outline_m", metres.round())


def leaks_table(cordon: Cordon, twice: Ints, reading: Reading) -> Output:
    """Return `leaks`: the arcs on which a vehicle can cross the outline without being read.

    The arcs of the links in `twice`, which cross it and come back, have an empty `crossing`.
    """
    network = cordon.network
    names = street_names(cordon.network, reading)
    records = [
        (
            arc,
            cordon.crossing(arc),
            tr("connector") if network.connector[arc >> 1] else tr("forbidden"),
        )
        for arc in cordon.leaks.tolist()
    ]
    records += [
        (arc, "", tr("crosses twice")) for link in twice.tolist() for arc in network.arcs_of(link)
    ]
    rows = [
        (
            network.ids.texts[arc >> 1],
            DIRECTIONS[arc & 1],
            names[arc >> 1] or None,
            way or None,
            why,
        )
        for arc, way, why in records
    ]
    fields = ("link_id", "direction", "name", "crossing", "reason")
    arcs = np.array([arc for arc, _, _ in records], np.int64)
    return with_arcs(Output.of("leaks", fields, rows), network, arcs)
