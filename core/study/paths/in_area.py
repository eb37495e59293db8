"""Narrow a study to the input `area`, and tell the user what that leaves out.

`network/zones/sub_area.py` does the cutting. The output `paths` then gets the column `area_cut`,
so that a later run, such as the estimate, also ends each trip at the outline.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...common.language import tr
from ...common.progress import some
from ...network.links.streets import street_names
from ...network.model import Network
from ...network.paths.path_set import PathSet
from ...network.zones.area import read_area
from ...network.zones.area_arcs import AreaArcs, area_arcs
from ...network.zones.sub_area import Visits, crossing_zones, cut_paths, visits_of
from ...tables.numbers import flags
from ...tables.table import Table
from ...tables.understood import FORM
from ..request import Request
from ..sites import Layouts
from .sampled import StudyPaths

AREA_CUT = "area_cut"


def were_cut(table: Table | None) -> bool:
    """Tell whether a path table is the output of a run with an area, and note it if so."""
    if table is None or AREA_CUT not in table.columns or not flags(table, AREA_CUT).any():
        return False
    table.understood.column(AREA_CUT, tr("cut at an area"))
    text = tr(
        "The paths were cut at the outline of an area. A vehicle that leaves the area and comes "
        "back makes two trips."
    )
    table.understood.note(FORM, text)
    return True


def _visits(table: Table, paths: PathSet, area: AreaArcs) -> Visits:
    visits = visits_of(paths.arcs, area)
    if not len(visits.arcs):
        raise table.error(None, tr("no path enters this area. Check its position and its CRS."))
    return visits


def paths_in_area(
    request: Request, network: Network, whole: StudyPaths
) -> tuple[StudyPaths, AreaArcs]:
    """Return the parts of the paths that lie in the area, and the zones at its outline."""
    table = request.tables["area"]
    are_given = whole.unrouted is None
    area = area_arcs(network, read_area(table, network, request.reading))
    visits = _visits(table, whole.paths, area)
    paths = cut_paths(network, whole.paths, visits, are_given)
    fitted = whole.fitted and cut_paths(
        network, whole.fitted, _visits(table, whole.fitted, area), False
    )
    zones = crossing_zones(network, visits, street_names(network, request.reading))
    entering = len(np.unique(visits.path))
    text = tr(
        "Of {:,} paths, {:,} enter the area, and the others are left out. They are cut at its "
        "outline into {:,} distinct paths. The {:,} places where they cross it are zones, which "
        "are in the output 'zones'.",
        len(whole.paths),
        entering,
        len(paths),
        len(zones),
    )
    table.understood.note(FORM, text)
    request.progress.info(f"{table.source}: {text}")
    if made := whole.made_zones:
        inner = {zone for pair in paths.pairs for zone in pair}
        made = made.take([row for row, zone in enumerate(made.texts("zone_id")) if zone in inner])
        columns = {name: made.columns[name] + cells for name, cells in zones.columns.items()}
        zones = replace(
            zones, columns=columns, rows=(), shapes=[*(made.shapes or []), *(zones.shapes or [])]
        )
    return whole._replace(paths=paths, fitted=fitted, made_zones=zones), area


def warn_of_sensors_outside(
    request: Request, network: Network, layouts: Layouts, area: AreaArcs
) -> None:
    for role in (role for role in ("sensors", "existing") if role in layouts):
        outside = [arc >> 1 for arc in layouts[role].all_arcs if not area.meets[arc]]
        if outside:
            text = tr(
                "{}: the sensors on these links lie outside the area, so their reads are not "
                "counted: {}.",
                layouts[role].table.source,
                some(network.ids.texts[link] for link in dict.fromkeys(outside)),
            )
            request.progress.warn(text)
