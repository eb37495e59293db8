"""Plan a cordon: the sensors that every vehicle passes as it enters or leaves an area.

A cordon is a closed line round the area, which may run up to the slack further out. Each arc that
crosses it gets a sensor. An arc that may not have one is a leak. `plan_cordon` is the entry point.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..analysis.minimum_cut import enclosed_nodes
from ..analysis.short_sites import TOLERATED_LOSS
from ..common.arrays import Floats, Ints, Mask, Ragged, sum_by
from ..common.language import tr
from ..common.progress import some
from ..model.problem import Sites
from ..network.model import Network
from ..network.sites.outline import Outline
from ..network.sites.sections import CLEARANCE, END_SHARE, Sections
from ..network.sites.stretches import Stretches
from ..network.zones.area import read_area
from .request import Request
from .sites import LEAST_COST, Layouts, read_layouts, read_sites, sites_of_arcs

PLACES_TRIED = 401  # evenly spaced along a link, in the search for a sensor's place


@dataclass(frozen=True)
class Cordon:
    """A cordon and its inputs. `inside` and `enclosed` mark the nodes in the area and the cordon.

    `sensors` are sites, and `leaks` are arcs. No cordon with as few leaks costs less than
    `least_cost`. `outline_sensors` is the number of sensors that the outline itself would need,
    and `short_before` the number that the cheapest cordon has on short sections.
    """

    network: Network
    outline: Outline
    layouts: Layouts
    site_of: Ints
    sites: Sites
    room: Floats  # per site: the metres of road on which a sensor can stand
    inside: Mask
    enclosed: Mask
    sensors: Ints
    leaks: Ints
    least_cost: float
    outline_sensors: int
    short_before: int

    def crossing(self, arc: int) -> str:
        """Return `in` or `out` for an arc that crosses the cordon."""
        return "in" if self.enclosed[self.network.head[arc]] else "out"

    def best_share(self, arc: int, sections: Sections) -> float:
        """Return the share of an arc that is nearest to the outline while clear of junctions."""
        margin = min(END_SHARE, 1 / max(sections.arc_length[arc], 1))  # a metre, on a long link
        shares = np.linspace(margin, 1 - margin, PLACES_TRIED)
        clearance = np.minimum(sections.clearance(arc, shares), CLEARANCE)
        shares = shares[clearance == clearance.max()]
        return float(shares[self.outline.metres_to(sections.points(arc, shares)).argmin()])


def crossing_arcs(network: Network, enclosed: Mask, usable: Mask) -> Ints:
    """Return the `usable` arcs that have exactly one of their nodes enclosed."""
    return np.flatnonzero(usable & (enclosed[network.tail] != enclosed[network.head]))


def _sides(request: Request, network: Network, outline: Outline, slack: float) -> tuple[Mask, Mask]:
    """Mark the nodes that the cordon must enclose, and those that it must leave outside."""
    area = request.tables["area"]
    on_road = network.on_road
    inside, outside = outline.sides(slack)
    if not (inside & on_road).any():
        cause = tr("no junction or end of a road lies in this area. Draw a larger area.")
        raise area.error(None, cause)
    if unknown := np.flatnonzero(on_road & np.isnan(network.nodes.xy[:, 0])).tolist():
        text = tr(
            "These nodes have no coordinates, so each is put on the side of the cordon that needs "
            "fewer sensors: {}.",
            some(network.nodes.ids.texts[node] for node in unknown),
        )
        request.progress.warn(text)
    if not (outside & on_road).any():
        cause = tr(
            "the area and its slack cover all the roads, so no traffic can enter. Draw a smaller "
            "area, reduce the slack, or add the roads round the area."
        )
        raise area.error(None, cause)
    if slack and (ends := outline.open_ends(slack) & ~inside & ~outside).any():
        text = tr(
            "Roads that end at the edge of the network are taken to lead on, so the cordon leaves "
            "out their last nodes: {}",
            some(network.nodes.ids.texts[node] for node in np.flatnonzero(ends).tolist()),
        )
        request.progress.info(text)
        outside |= ends
    return inside, outside


def _room(stretches: Stretches, candidates: Ints) -> Floats:
    """Return the metres of road on which a sensor at each site can stand.

    A cordon's sensor stays on its link. So if the whole link is near a junction, the room is that
    of a section on which a sensor would be just as near.
    """
    room = stretches.room.copy()
    shares = np.linspace(0, 1, PLACES_TRIED)
    for site in candidates[stretches.sections.arc_length[candidates] < 2 * CLEARANCE].tolist():
        if (clearance := stretches.sections.clearance(site, shares).max()) < CLEARANCE:
            room[site] = min(room[site], 2 * clearance)
    return room


def plan_cordon(request: Request, network: Network, slack: float, min_length: float) -> Cordon:
    """Return the cordon with the fewest leaks, and of those the cheapest.

    Of equally cheap cordons, it has the fewest new sensors, the fewest on connectors, the fewest
    near junctions, and then the fewest nodes. Sections under `min_length` metres are avoided as far
    as `TOLERATED_LOSS` allows.
    """
    outline = Outline(read_area(request.tables["area"], network, request.reading), network)
    inside, outside = _sides(request, network, outline, slack)
    layouts = read_layouts(request, network)
    site_of = sites_of_arcs(request, network, layouts)
    tail, head = network.tail, network.head
    usable = network.open & ~(inside[tail] & inside[head]) & ~(outside[tail] & outside[head])
    candidates = np.unique(site_of[usable])
    sites = read_sites(request, network, layouts, site_of, Ragged.of([candidates.tolist()]))
    request.progress.reach(0.4)

    new = sites.allowed & ~sites.existing
    room = _room(Stretches(network, site_of), candidates)
    price = np.where(new, sites.cost, 0.0)
    short = new & (room < min_length)
    ends = np.column_stack((tail, head))[candidates]

    def cut(surcharge: float) -> tuple[Mask, Ints]:
        """Return the enclosed nodes and the sensors, if a short site costs this much more."""
        aims = (
            sum_by(site_of, usable & ~sites.allowed[site_of], network.n_arcs),
            ((price + surcharge * short) / LEAST_COST).round(),
            short,
            new,
            new & sites.connector,
            new & (room < 2 * CLEARANCE),
        )
        enclosed = enclosed_nodes(ends, [aim[candidates] for aim in aims], inside, outside)
        request.progress.check()
        crossed = np.unique(site_of[crossing_arcs(network, enclosed, usable)])
        return enclosed, crossed[sites.allowed[crossed]]

    enclosed, sensors = cut(0.0)
    least_cost, short_before = float(price[sensors].sum()), int(short[sensors].sum())
    # The first surcharge avoids more short sites, but may cost too much. The second never does.
    tolerance = TOLERATED_LOSS * least_cost
    for surcharge in (tolerance + LEAST_COST, tolerance / max(short_before, 1)):
        if short[sensors].any():
            other_enclosed, other = cut(surcharge)
            if price[other].sum() <= least_cost + tolerance + LEAST_COST:
                enclosed = other_enclosed
                sensors = other
                break
    crossing = crossing_arcs(network, enclosed, usable)
    on_outline = np.unique(site_of[crossing_arcs(network, inside, usable)])
    return Cordon(
        network=network,
        outline=outline,
        layouts=layouts,
        site_of=site_of,
        sites=sites,
        room=room,
        inside=inside,
        enclosed=enclosed,
        sensors=sensors,
        leaks=crossing[~sites.allowed[site_of[crossing]]],
        least_cost=least_cost,
        outline_sensors=len(on_outline),
        short_before=short_before,
    )
