"""Find the links that cross each screenline or cordon, and the direction in which they do.

A screenline is a name in the counts' column `screenline`, or a line or polygon of a layer.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints, adjacency, sum_by
from ...common.language import tr
from ...geometry.shape import POINT
from ...network.model import Network
from ...network.row_geometry import shapes_in_crs
from ...tables.columns import Reading, first_filled
from ...tables.table import Table
from ..counts.survey_counts import SurveyCounts
from .count_tests import CountTest

BOTH, MIXED = "both", "mixed"
PARALLEL = 0.6  # the least length of the mean of some unit vectors that point one way


class Screenline(NamedTuple):
    """`sides` has the direction of each arc across it, and `is_drawn` says that these are all."""

    name: str
    sides: dict[int, str]
    is_drawn: bool = False


class ScreenlineTest(NamedTuple):
    name: str
    period: str
    vehicle_class: str
    direction: str
    use: str
    counted: float
    estimate: float
    prior: float | None
    counts: int
    uncounted: int | None


def _ends(network: Network, arcs: Ints) -> tuple[Floats, Floats]:
    """Return the middle and the unit vector of each arc, on the map."""
    lines = (network.arc_parts(arc) for arc in arcs.tolist())
    ends = np.array([(own[0][0], own[-1][-1]) if own else np.zeros((2, 2)) for own in lines])
    along = ends[:, 1] - ends[:, 0]
    return ends.mean(axis=1), along / np.maximum(
        np.linalg.norm(along, axis=1, keepdims=True), 1e-30
    )


def _named_sides(
    network: Network, arcs: Ints, is_forward: Ints, are_inward: bool
) -> dict[int, str]:
    """Name the two directions by the compass if the arcs are parallel, and else in and out."""
    names = ("out", "in") if are_inward else ("ba", "ab")
    if network.has_geometry:
        east, north = (_ends(network, arcs)[1] * (2 * is_forward - 1)[:, None]).mean(axis=0)
        if np.hypot(east, north) > (PARALLEL if are_inward else 0):
            names = ("WB", "EB") if abs(east) > abs(north) else ("SB", "NB")
            names = names if (east if abs(east) > abs(north) else north) > 0 else names[::-1]
    return {arc: names[forward] for arc, forward in zip(arcs.tolist(), is_forward.tolist())}


def _enclosed(network: Network, arcs: Ints) -> Ints | None:
    """Return 1 for the arcs that enter the smaller side, if without them the roads fall in two."""
    from scipy.sparse.csgraph import connected_components  # slow to import

    if network.ends is None:
        return None
    road = np.sort([network.tail, network.head], axis=0).astype(np.int64).T @ [
        len(network.nodes.ids),
        1,
    ]
    others = np.flatnonzero(network.open & ~np.isin(road, road[arcs]))
    graph = adjacency(network.tail[others], network.head[others], len(network.nodes.ids))
    piece = connected_components(graph, False)[1]
    tails, heads = piece[network.tail[arcs]], piece[network.head[arcs]]
    for side in sorted({*tails.tolist(), *heads.tolist()}, key=np.bincount(piece).__getitem__):
        if ((tails == side) != (heads == side)).all():
            return 1 * (heads == side)
    return None


def _sides_of(network: Network, arcs: Ints) -> dict[int, str]:
    """Work out the directions of a screenline that is known only by its counted arcs."""
    if (inward := _enclosed(network, arcs)) is not None:
        return _named_sides(network, arcs, inward, True)
    if not network.has_geometry:
        return _named_sides(network, arcs, 1 - (arcs & 1), False)
    middle, along = _ends(network, arcs)
    axis = np.mean((along @ [1, 1j]) ** 2)  # Opposite directions have the same square.
    if abs(axis) < PARALLEL:
        is_inward = ((middle.mean(axis=0) - middle) * along).sum(axis=1) > 0
        return _named_sides(network, arcs, 1 * is_inward, True)
    return _named_sides(network, arcs, 1 * ((along @ [1, 1j] / np.sqrt(axis)).real > 0), False)


def of_counts(table: SurveyCounts, network: Network, reading: Reading) -> list[Screenline]:
    """Return the screenlines that the counts name. A cell may name several, with `;` between."""
    column = reading.find(table.table, "screenline_field")
    movements = table.rows.movements
    arcs: dict[str, set[int]] = {}
    for cell, (place, _) in set(zip(table.table.texts(column), table.counters)) if column else ():
        own = [movements[at - network.n_arcs].before for at in place] if movements else place
        for name in filter(None, re.split(r"\s*;\s*", cell)) if own else ():
            arcs.setdefault(name, set()).update(own)
    return [
        Screenline(name, _sides_of(network, np.array(sorted(arcs[name])))) for name in sorted(arcs)
    ]


def _crossings(network: Network, line: Floats) -> Floats:
    """Return for each link how often it crosses a line to the line's left, less to its right."""
    lines, link = network.lines
    first = np.flatnonzero(np.diff(lines.owner) == 0)
    tails, heads = lines.xy[first], lines.xy[first + 1]

    def is_left(start: Floats, end: Floats, point: Floats) -> Ints:
        along, to_point = end - start, point - start
        return 1 * (along[..., 0] * to_point[..., 1] > along[..., 1] * to_point[..., 0])

    low, high = line.min(axis=0), line.max(axis=0)
    near = ((np.maximum(tails, heads) >= low) & (np.minimum(tails, heads) <= high)).all(axis=1)
    first, tails, heads = first[near], tails[near], heads[near]
    net = np.zeros(len(first))
    for start, end in zip(line, line[1:]):
        is_between = is_left(tails, heads, start) != is_left(tails, heads, end)
        net += is_between * (is_left(start, end, heads) - is_left(start, end, tails))
    return sum_by(link[lines.owner[first]], net, len(network.ids))


def of_layer(table: Table, network: Network, reading: Reading) -> list[Screenline]:
    """Return the screenlines of a layer of lines or polygons."""
    table.require_rows()
    shapes = shapes_in_crs(table, network.space, reading)
    if not shapes or not network.has_geometry:
        raise table.error(
            None, tr("screenlines can be used only if they and the links have geometry.")
        )
    column = first_filled(table, "screenline cordon name id", tr("name of the screenline"))
    names = table.texts(column) if column else [""] * len(table)
    found = []
    for row, (name, shape) in enumerate(zip(names, shapes)):
        if shape is None or shape.kind == POINT:
            raise table.error(row, tr("a screenline must be a line or a polygon."))
        ring = shape.parts[0]
        is_closed = bool((ring[0] == ring[-1]).all())
        x, y = (ring - ring[0]).T
        # A clockwise ring is turned round, so that its inside is on the left.
        turn = -1 if is_closed and x[:-1] @ y[1:] < x[1:] @ y[:-1] else 1
        net = turn * np.sum([_crossings(network, part) for part in shape.parts], axis=0)
        arcs = np.flatnonzero((net != 0).repeat(2) & network.open & ~network.connector.repeat(2))
        if not len(arcs):
            reading.leave_out(
                table, tr("Row {} crosses no road, and is left out.", table.rows[row])
            )
            continue
        is_forward = 1 * ((net[arcs >> 1] > 0) != (arcs & 1))
        sides = (
            {arc: ("out", "in")[own] for arc, own in zip(arcs.tolist(), is_forward.tolist())}
            if is_closed
            else _named_sides(network, arcs, is_forward, False)
        )
        found.append(Screenline(name or str(table.rows[row]), sides, True))
    return found


def screenline_tests(
    lines: Sequence[Screenline], tests: Sequence[CountTest]
) -> Iterator[ScreenlineTest]:
    """Yield the sums of each screenline, period, class and direction.

    Counts of both directions of a road cannot be divided. If a screenline has any, it gets one sum.
    """
    groups: dict[tuple[str, str], dict[tuple[int, ...], tuple[CountTest, int]]] = {}
    for test in tests:  # A place that has both uses counts with its check, which comes later.
        places = groups.setdefault((test.period, test.vehicle_class), {})
        places |= {place: (test, at) for at, place in enumerate(test.arcs.tuples())}
    for line in lines:
        for (period, vehicle_class), places in groups.items():
            crossing = {
                place: {line.sides[arc] for arc in place}
                for place in places
                if line.sides.keys() >= set(place)
            }
            is_two_way = any(len(sides) > 1 for sides in crossing.values())
            for direction in sorted({BOTH} if is_two_way else set().union(*crossing.values())):
                chosen = [
                    place for place, sides in crossing.items() if is_two_way or direction in sides
                ]
                own = [places[place] for place in chosen]
                uses = {test.use for test, _ in own}
                arcs = {arc for arc, side in line.sides.items() if direction in (side, BOTH)}
                priors = [test.prior[at] for test, at in own if test.prior is not None]
                yield ScreenlineTest(
                    name=line.name,
                    period=period,
                    vehicle_class=vehicle_class,
                    direction=direction,
                    use=uses.pop() if len(uses) == 1 else MIXED,
                    counted=float(sum(test.counted[at] for test, at in own)),
                    estimate=float(sum(test.final[at] for test, at in own)),
                    prior=float(sum(priors)) if priors else None,
                    counts=len(own),
                    uncounted=len(arcs.difference(*chosen)) if line.is_drawn else None,
                )
