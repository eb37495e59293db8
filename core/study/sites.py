"""Work out the sites: where sensors can stand, which exist or are forbidden, and what each costs.

They come from the link table's columns and from the inputs `sensors`, `existing` and `forbid`.
Sites are numbered like arcs: 2 * link for the direction ab, and 2 * link + 1 for ba.
"""

from __future__ import annotations

import numpy as np

from ..common.arrays import Array, Floats, Ints, Mask, Ragged
from ..common.errors import InputError
from ..common.language import tr
from ..common.progress import some
from ..common.settings import flag
from ..model.problem import Poles, Sites
from ..network.links.attributes import arc_flags, arc_numbers
from ..network.model import Network
from ..network.sites.named_links import WHICH_PIECE
from ..network.sites.poles import opposite_sites
from ..network.sites.sensor_tables import Layout, read_layout
from ..tables.modes import NO_MOTOR
from ..tables.numbers import flags
from ..tables.roles import role_of
from .request import Request

LEAST_COST = 1e-6  # the solvers treat smaller differences in cost as rounding errors
Layouts = dict[str, Layout]  # by the name of the input
OwnPoints = dict[int, Array]  # x and y, by site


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


def own_points(layouts: Layouts, site_of: Ints) -> OwnPoints:
    """Return the coordinates that the inputs `existing` and `sensors` give for their sites."""
    points: OwnPoints = {}
    for layout in (layouts[role] for role in ("existing", "sensors") if role in layouts):
        for row in np.flatnonzero(np.isfinite(layout.points[:, 0])).tolist():
            for site in site_of[layout.arcs[row]].tolist():
                points.setdefault(site, layout.points[row])
    return points


def _existing_in_layout(layout: Layout | None) -> list[int]:
    """Return the arcs that an earlier run's output marks as having an existing sensor."""
    if not (layout and role_of(layout.table) == "sensors" and "existing" in layout.table.columns):
        return []
    rows = np.flatnonzero(flags(layout.table, "existing")).tolist()
    return [arc for row in rows for arc in layout.arcs[row]]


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
            arcs += _existing_in_layout(layouts.get("sensors"))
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

    used = np.bincount(paths.values, minlength=network.n_arcs) > 0
    cost = _sensor_costs(request, network, used, ~existing & ~forbidden)
    poles = None
    if options.site_cost:
        opposite = opposite_sites(network, site_of, own_points(layouts, site_of))
        # Of poles that see the same traffic, the one on the longest link has most room.
        metres = (
            np.nan_to_num(network.lengths()) if network.has_geometry else np.zeros(len(network.ids))
        )
        place = np.argsort(-metres.repeat(2), kind="stable").argsort()
        poles = Poles(
            np.full(len(cost), options.site_cost), opposite, np.minimum(place, place[opposite])
        )
    return Sites(cost, existing, forbidden, connector, poles)


def _sensor_costs(request: Request, network: Network, used: Mask, buyable: Mask) -> Floats:
    """Return the price of a sensor on each arc, without its pole. Paths pass the `used` arcs."""
    options = request.options
    for name in ("unit_cost", "site_cost"):
        if 0 < (getattr(options, name) or 0) < LEAST_COST:
            text = tr(
                "The option {} is under {:g}, but is not 0. Give the prices in a smaller unit.",
                flag(name),
                LEAST_COST,
            )
            raise InputError(text)
    cost_column = arc_numbers(network, "cost_field", request.reading)
    if cost_column is None:
        if options.unit_cost is None and options.site_cost:
            text = tr(
                "There is a price for a site but none for a camera, so cameras are taken to cost "
                "nothing. Set the option 'Price of a camera' (--unit-cost)."
            )
            request.progress.warn(text)
            return np.zeros(network.n_arcs)
        if options.unit_cost is None and options.budget is not None:
            text = tr(
                "There is a budget of {:,.10g} but there are no prices, so each sensor is taken to "
                "cost 1. Set the options 'Price of a camera' (--unit-cost) and 'Price of a site' "
                "(--site-cost), name the links' column 'Cost of a sensor' (--cost-field), or give "
                "a number of sensors.",
                options.budget,
            )
            request.progress.fault(text)
        return np.full(network.n_arcs, 1.0 if options.unit_cost is None else options.unit_cost)
    name, cost = cost_column
    if options.unit_cost is not None:
        if not np.isnan(cost[used]).any():
            text = tr(
                "'Price of a camera' (--unit-cost) had no effect, because the column {!r} gives "
                "every link a price.",
                name,
            )
            request.progress.warn(text)
        cost = np.nan_to_num(cost, nan=options.unit_cost)
    for arc in np.flatnonzero(np.isnan(cost) & used & buyable)[:1].tolist():
        cause = tr(
            "the column {!r} is empty. Give a cost, set the option 'Price of a camera' "
            "(--unit-cost), or forbid the link.",
            name,
        )
        raise network.table.error(int(network.row[arc]), cause)
    for arc in np.flatnonzero((cost > 0) & (cost < LEAST_COST) & used)[:1].tolist():
        cause = tr(
            "the cost in {!r} is under {:g}, but is not 0. Give the costs in a smaller unit.",
            name,
            LEAST_COST,
        )
        raise network.table.error(int(network.row[arc]), cause)
    return np.nan_to_num(cost)
