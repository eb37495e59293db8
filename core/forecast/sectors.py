"""Read the input `sectors`, which joins zones into larger groups.

With sectors, the OD matrix that a plan is made for, and whose error is forecast, is the one between
sectors. It includes the trips inside each sector. The input is a table with a zone and its sector
in each row, or a layer of polygons.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..common.arrays import Ints, joined
from ..common.language import tr
from ..common.progress import Progress, some
from ..geometry.shape import AREA, contains
from ..network.row_geometry import row_shapes, shapes_in_crs
from ..network.zones.catchments import catchments
from ..study.study import Study
from ..tables.columns import Reading, first_filled
from ..tables.ids import Ids, distinct_ids, id_texts
from ..tables.table import Table

ZONE_NAMES = "zoneid zone zoneno taz tazid"
# These name a zone too, but not in a layer of polygons, where they may name the sector.
VAGUE_ZONE_NAMES = "id no name"


class Sectors(NamedTuple):
    """The sector of each zone, as a number. All other zones form one more sector."""

    zones: Ids
    of_zone: Ints
    in_use: int  # the number of sectors in which a listed path starts or ends
    names: Sequence[str] = ()  # of the sectors, without the one of all other zones

    def ends(self, pairs: Sequence[tuple[str, str]]) -> Ints:
        """Return for each OD pair a row with the sectors of its origin and its destination."""
        sector = np.append(self.of_zone, self.of_zone.max() + 1)
        found = {zone: self.zones.find(zone) for pair in pairs for zone in pair}
        row = {zone: -1 if number is None else number for zone, number in found.items()}
        return sector[np.array([[row[zone] for zone in pair] for pair in pairs], np.int64)]

    def cells(self, pairs: Sequence[tuple[str, str]]) -> Ints:
        """Return for each OD pair its cell of the matrix between sectors, numbered from 0."""
        return np.unique(self.ends(pairs), axis=0, return_inverse=True)[1].ravel()


def _from_rows(table: Table, zone_column: str, reading: Reading) -> dict[str, str]:
    """Return the sector of each zone of a table."""
    zones = id_texts(table, zone_column, tr("zone id"))
    names = id_texts(table, reading.require(table, "sector_field"), tr("sector"))
    sector_of: dict[str, str] = {}
    for index, (zone, name) in enumerate(zip(zones, names)):
        if sector_of.setdefault(zone, name) != name:
            cause = tr("zone {!r} is in two sectors, {!r} and {!r}.", zone, sector_of[zone], name)
            raise table.error(index, cause)
    return sector_of


def _from_polygons(table: Table, study: Study, reading: Reading) -> dict[str, str]:
    """Return for each zone the sector that holds most of the nodes where its trips start or end.

    Polygons with the same value in the sector column are one sector. A zone with no node in any
    polygon is left out.
    """
    network = study.network
    if network.ends is None or not np.isfinite(network.nodes.xy).any():
        cause = tr("its polygons cannot be used, because the links have no geometry.")
        raise table.error(None, cause)
    column = reading.find(table, "sector_field")
    names = (
        id_texts(table, column, tr("sector"))
        if column
        else [str(at + 1) for at in range(len(table))]
    )
    sectors = distinct_ids(names)
    inside = np.zeros((len(sectors), len(network.nodes.xy)), bool)
    for index, shape in enumerate(shapes_in_crs(table, network.space, reading) or []):
        if shape is None or shape.kind != AREA:
            raise table.error(index, tr("the sector has no polygon."))
        inside[sectors.exact[names[index]]] |= contains(shape, network.nodes.xy)
    quietly = replace(reading, progress=Progress())
    zones = catchments(network, study.paths, study.request.tables.get("zones"), quietly)
    nodes = joined([zones.starts, zones.stops])
    votes = np.array([nodes.sums(row[nodes.values]).reshape(2, -1).sum(axis=0) for row in inside])
    return {
        zone: sectors.texts[column_votes.argmax()]
        for zone, column_votes in zip(zones.names, votes.T)
        if column_votes.any()
    }


def read_sectors(study: Study, progress: Progress) -> Sectors | None:
    """Return the sectors of a study, or None if it has none. Messages go to `progress`."""
    table = study.request.tables.get("sectors")
    if table is None:
        return None
    table.require_rows()
    reading = replace(study.request.reading, progress=progress)
    has_polygons = any(shape and shape.kind == AREA for shape in row_shapes(table) or [])
    usual = ZONE_NAMES if has_polygons else f"{ZONE_NAMES} {VAGUE_ZONE_NAMES}"
    zone_column = first_filled(table, usual)
    if has_polygons and not (zone_column and reading.candidates(table, "sector_field")):
        sector_of = _from_polygons(table, study, reading)
        zone_column = None
    elif zone_column:
        table.understood.column(zone_column, tr("Zone id"))
        sector_of = _from_rows(table, zone_column, reading)
    else:
        raise table.error(None, tr("it needs the columns zone_id and sector, or polygons."))

    zones = Ids(list(sector_of))
    names = distinct_ids(list(sector_of.values()))
    of_zone = np.array([names.exact[name] for name in sector_of.values()], np.int64)
    listed = distinct_ids([zone for pair in study.paths.pairs for zone in pair])
    rows = [zones.find(zone) for zone in listed.texts]
    outside = [zone for zone, row in zip(listed.texts, rows) if row is None]
    in_use = len({-1 if row is None else of_zone[row] for row in rows})
    if len(outside) == len(listed):
        cause = tr("none of the paths' zones is in a sector. They are: {}.", some(outside))
        raise table.error(None, cause)
    if in_use < 2:
        raise table.error(None, tr("all zones are in one sector. Give two sectors or more."))
    if outside:
        text = tr(
            "{}: these zones are in no sector, so they are taken together as one more: {}.",
            table.source,
            some(outside),
        )
        progress.warn(text)
    used = set(rows)
    if zone_column and (idle := [zone for row, zone in enumerate(zones.texts) if row not in used]):
        text = tr("{}: no path starts or ends in these zones: {}.", table.source, some(idle))
        progress.warn(text)
    progress.info(tr("The {:,} zones form {:,} sectors", len(listed), in_use))
    return Sectors(zones, of_zone, in_use, names.texts)


def between_sectors(study: Study, sectors: Sectors | None) -> Study:
    """Return the study in which only the paths of different pairs of sectors must be told apart."""
    if sectors is None:
        return study
    problem = study.problem
    cell = sectors.cells(study.paths.pairs)
    goal = replace(problem.goal, target="od")
    return replace(study, problem=replace(problem, od=cell[study.paths.od], goal=goal))
