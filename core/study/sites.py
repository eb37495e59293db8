"""Work out the sites: where sensors can stand, which exist or are forbidden, and what each costs.

They come from the link table's columns and from the inputs `sensors`, `existing` and `forbid`.
Sites are numbered like arcs: 2 * link for the direction ab, and 2 * link + 1 for ba.
"""

from __future__ import annotations

import numpy as np

from ..common.arrays import Ints, Ragged
from ..common.language import tr
from ..common.progress import some
from ..model.problem import Sites
from ..network.links.attributes import arc_flags, arc_numbers
from ..network.model import Network
from ..network.sites.named_links import WHICH_PIECE
from ..network.sites.sensor_tables import Layout, read_layout
from ..tables.modes import NO_MOTOR
from ..tables.numbers import flags
from ..tables.roles import role_of
from .request import Request

LEAST_COST = 1e-6  # the solvers treat smaller differences in cost as rounding errors
Layouts = dict[str, Layout]  # by the name of the input


def read_layouts(request: Request, network: Network) -> Layouts:
    """Read those of the inputs `sensors`, `existing` and `forbid` that were given."""
    tables = request.tables
    if "sensors" in tables:
        tables["sensors"].require_rows()
    return {
        role: read_layout(tables[role], network, request.options, request.reading, role == "forbid")
        for role in ("sensors", "existing", "forbid")
        if role in tables
    }


def sites_of_arcs(request: Request, network: Network, layouts: Layouts) -> Ints:
    """Return each arc's site. One sensor for both directions stands at its link's ab site.

    An existing sensor keeps the directions that it has, whatever the option `both_directions` says
    for new ones.
    """
    two_way = network.open[::2] & network.open[1::2]
    shared = two_way & request.options.both_directions
    separate = np.zeros(len(two_way), bool)
    facing: dict[int, set[int]] = {}  # per link: the arcs of its one-direction sensors
    for role in sorted(set(layouts) - {"forbid"}):
        table, rows = layouts[role].table, layouts[role].arcs
        from_pathsight = role_of(table) == "sensors" and "direction" in table.columns
        existing = np.full(len(table), role == "existing")
        if from_pathsight and "existing" in table.columns:
            existing |= flags(table, "existing")
        for arcs, exists in zip(rows, existing.tolist()):
            if from_pathsight and len(arcs) == 2 and arcs[0] ^ 1 == arcs[1]:
                shared[arcs[0] >> 1] = True
            elif len(arcs) == 1:
                facing.setdefault(arcs[0] >> 1, set()).add(arcs[0])
                separate[arcs[0] >> 1] |= exists or len(facing[arcs[0] >> 1]) == 2
    shared &= ~separate
    if widened := [network.ids.texts[link] for link in facing if shared[link]]:
        text = tr(
            "The layout's sensors on these links face one way, and are counted for both "
            "directions: {}.",
            some(widened),
        )
        request.progress.warn(text)
    site_of = np.arange(network.n_arcs, dtype=np.int32)
    site_of[1::2] -= shared
    return site_of


def _require_one_piece(network: Network, arcs: list[int]) -> None:
    """Refuse an existing sensor that is flagged on a line which was cut into several links.

    The flag does not say which of those links has the sensor.
    """
    link_of_row: dict[int, int] = {}
    for arc in arcs:
        if link_of_row.setdefault(network.row[arc], arc >> 1) != arc >> 1:
            raise network.table.error(int(network.row[arc]), tr(WHICH_PIECE))


def read_sites(
    request: Request, network: Network, layouts: Layouts, site_of: Ints, paths: Ragged
) -> Sites:
    """Return each site's cost and flags. `paths` holds the paths as sequences of sites."""
    options, reading = request.options, request.reading
    connector = network.connector.repeat(2)
    marks = {}
    for role in ("existing", "forbid"):
        arcs = np.flatnonzero(arc_flags(network, f"{role}_field", reading) & network.open).tolist()
        if role == "existing":
            _require_one_piece(network, arcs)
        if role in layouts:
            arcs += layouts[role].all_arcs
        marks[role] = np.zeros(network.n_arcs, bool)
        marks[role][site_of[arcs]] = True
    existing = marks["existing"]
    forbidden = (
        marks["forbid"]
        | (connector & options.forbid_connectors)
        | (network.access_level == NO_MOTOR).repeat(2)
    )

    cost = np.ones(network.n_arcs)
    if cost_column := arc_numbers(network, "cost_field", reading):
        name, cost = cost_column
        used = np.bincount(paths.values, minlength=network.n_arcs) > 0
        without_cost = np.flatnonzero(np.isnan(cost) & used & ~existing & ~forbidden)
        if len(without_cost):
            cause = tr("the column {!r} is empty. Give a cost, or forbid the link.", name)
            raise network.table.error(int(network.row[without_cost[0]]), cause)
        for arc in np.flatnonzero((cost > 0) & (cost < LEAST_COST) & used)[:1].tolist():
            cause = tr(
                "the cost in {!r} is under {:g}, but is not 0. Give the costs in a smaller unit.",
                name,
                LEAST_COST,
            )
            raise network.table.error(int(network.row[arc]), cause)
    elif options.budget is not None:
        request.progress.warn(tr("There is a budget but no cost field, so each sensor costs 1."))
    return Sites(np.nan_to_num(cost), existing, forbidden, connector)
