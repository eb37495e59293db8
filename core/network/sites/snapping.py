"""Place a point on the link direction that it watches, by its heading as well as its distance.

Each link direction within the snapping distance gets a penalty in metres, and the least wins. The
penalty is the distance, plus a term for the angle between the road and the stated heading, plus one
for a service road. A direction that runs against the heading is taken only if there is no other.
"""

from __future__ import annotations

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...common.arrays import Array, Floats, Ints, Mask, spans
from ...common.language import later
from ...geometry.lines import Foot
from ...tables.columns import Reading
from ..links.direction_codes import BOTH
from ..links.streets import street_names
from ..model import Network
from ..vendors import osm
from .facing import Facing

# These constants are assumptions about how sites are recorded. None was fitted to data.
SAME_PLACE = 0.05  # metres: distances that differ by no more than this count as equal
ON_THE_LINE = 1.0  # metres: a point this near to a link was put on it on purpose
CLOSE_CALL = 5.0  # metres: another road is a rival if its penalty is at most this much larger
MUCH_NEARER = 15.0  # metres: passing over a road that is this much nearer needs a look
FAR = 25.0  # metres: a pole or a gantry is rarely further from the centre line of its road
# A road that is 15 degrees outside the spread of the heading costs 10 m, and the cost grows with
# the square of the angle. So a road at right angles loses to any road that fits within 90 m.
METRES_PER_SQUARE_DEGREE = 10 / 15**2
ACROSS = 30.0  # degrees outside the spread, from which a road does not fit the heading
AGAINST = 100.0  # degrees, from which a road runs against the heading
PARALLEL = 30.0  # degrees, within which two links run the same way
SERVICE_ROAD = 15.0  # metres: the penalty of a driveway or a car park's aisle

ON_CENTRE_LINE = later(
    "it lies on the centre line of a two-way road and has no heading, so it counts for both "
    "directions"
)
NEAR_CENTRE_LINE = later("it has no heading, and lies too near the centre line to show a side")
RUNS_AGAINST = later("its link runs against its heading")
RUNS_ACROSS = later("its link runs across its heading")
IS_FAR = later("it is far from its link")
HAS_RIVAL = later("it lies at a junction, or another road fits almost as well")
NEARER_ROAD = later("a much nearer road runs across its heading")
TWO_CARRIAGEWAYS = later("two links with no name were taken as the carriageways of one road")


class NearbyArc(NamedTuple):
    """One direction of a link near a point."""

    arc: int
    distance: float  # in metres
    foot: Floats  # the nearest point on the link
    heading: float  # of travel at the foot, in degrees from north
    on_left: bool  # the point lies to the left of the traffic
    beside: bool  # the point lies beside the link, and not beyond one of its ends


class Snap(NamedTuple):
    """The link directions that a point watches, and the reason for doubt, if there is one."""

    chosen: list[NearbyArc]
    doubt: str = ""


def angle_between(first: float, second: float) -> float:
    """Return the angle between two headings, from 0 to 180 degrees."""
    return abs((first - second + 180) % 360 - 180)


class Snapper:
    """Places points on one network. `left` says that traffic drives on the left."""

    def __init__(self, network: Network, left: bool = False) -> None:
        self._network = network
        self._left = left
        self._lines, self._link_of = network.lines

    @cached_property
    def _ground(self) -> Floats:
        """The vertices of the links, in coordinates whose axes point east and north to scale."""
        degrees = self._network.space.lon_lat(self._lines.xy)
        if degrees is None:
            return self._lines.xy
        return degrees * [math.cos(math.radians(degrees[:, 1].mean())), 1]

    @cached_property
    def _is_service_road(self) -> Mask:
        """Mark the links that OpenStreetMap classes as driveways and the like."""
        classes = osm.classes(self._network.table) or [""] * len(self._network.table)
        return np.isin(classes, ("service", "track"))[self._network.row[::2]]

    @cached_property
    def _names(self) -> list[str]:
        return street_names(self._network, Reading())

    def near(self, points: Array, reach: float) -> list[list[Foot]]:
        """Return each point's feet on the links within `reach` metres, nearest first."""
        return self._lines.near(self._network.space.metric(points), reach)

    def on_arcs(self, point: Floats, arcs: list[int], reach: float) -> list[NearbyArc]:
        """Return those of some arcs that lie within `reach` metres of a point, nearest first."""
        links = np.unique(np.array(arcs, np.int64) >> 1)
        first, last = (self._link_of.searchsorted(links, side) for side in ("left", "right"))
        metric = self._network.space.metric(point[None])[0]
        feet = self._lines.feet_on(spans(first, last - first), metric, reach)
        return [one for one in self.candidates(point, feet) if one.arc in arcs]

    def candidates(self, point: Floats, feet: list[Foot]) -> list[NearbyArc]:
        """Return each direction of the links at `feet`, nearest first."""
        lines = self._lines
        found: dict[int, NearbyArc] = {}
        for foot in feet:
            start, end = lines.xy[foot.vertex : foot.vertex + 2]
            east, north = self._ground[foot.vertex + 1] - self._ground[foot.vertex]
            along, away = end - start, point - start
            on_left = along[0] * away[1] - along[1] * away[0] > 0
            first = lines.bounds[foot.line]
            last = lines.bounds[foot.line + 1] - 1
            beside = first < foot.vertex + foot.share < last
            for arc in self._network.arcs_of(int(self._link_of[foot.line])):
                heading = (math.degrees(math.atan2(east, north)) + 180 * (arc & 1)) % 360
                place = start + foot.share * along
                side = bool(on_left) != bool(arc & 1)
                found.setdefault(
                    arc,
                    NearbyArc(
                        arc=arc,
                        distance=foot.distance,
                        foot=place,
                        heading=heading,
                        on_left=side,
                        beside=beside,
                    ),
                )
        return list(found.values())

    def snap(
        self, point: Array, feet: list[Foot], facing: Facing, connectors: bool = False
    ) -> Snap:
        """Return what a sensor at `point` watches. `feet` come from `near`.

        A closed link is taken only if no open link is near. A centroid connector is taken only if
        no road is near, unless `connectors` is set.
        """
        network = self._network
        near = self.candidates(point, feet)
        near = [one for one in near if network.open[one.arc]] or near
        near = [one for one in near if connectors or not network.connector[one.arc >> 1]] or near
        if not near:
            return Snap([])
        has_heading = math.isfinite(facing.angle)
        if has_heading:
            fitting = [one for one in near if angle_between(one.heading, facing.angle) < AGAINST]
            if not fitting:
                return Snap(near[:1], RUNS_AGAINST)
            near = fitting
        near.sort(key=lambda one: self._penalty(one, facing))
        best = near[0]
        if not has_heading:
            snap = self._without_heading(best, near, facing)
        elif angle_between(best.heading, facing.angle) > facing.spread + ACROSS:
            snap = Snap([best], RUNS_ACROSS)
        elif best.distance > min(one.distance for one in near) + MUCH_NEARER:
            snap = Snap([best], NEARER_ROAD)
        else:
            snap = Snap([best])
        if not snap.doubt and self._has_rival(snap.chosen, near, facing):
            return snap._replace(doubt=HAS_RIVAL)
        return snap._replace(doubt=snap.doubt or IS_FAR * (best.distance > FAR))

    def _penalty(self, one: NearbyArc, facing: Facing) -> float:
        outside = 0.0
        if math.isfinite(facing.angle):
            outside = max(angle_between(one.heading, facing.angle) - facing.spread, 0)
        minor = self._is_service_road[one.arc >> 1] and one.distance > SAME_PLACE
        return one.distance + METRES_PER_SQUARE_DEGREE * outside**2 + SERVICE_ROAD * bool(minor)

    def _without_heading(self, best: NearbyArc, near: list[NearbyArc], facing: Facing) -> Snap:
        """Choose among the directions of the nearest road: as stated, or by the point's side."""
        tail, head = self._network.tail, self._network.head
        opposite = [
            one
            for one in near
            if one.arc != best.arc
            and (tail[one.arc], head[one.arc]) == (head[best.arc], tail[best.arc])
            and abs(one.distance - best.distance) <= SAME_PLACE
        ]
        road = [best, *opposite[:1]]
        if facing.way == BOTH:
            return Snap(road) if opposite else self._with_other_carriageway(best, near)
        if facing.way:
            own = [one for one in road if one.arc >> 1 == best.arc >> 1]
            stated = [one for one in own if facing.way[one.arc & 1]]
            return Snap(stated) if stated else Snap([best], RUNS_AGAINST)
        if not opposite:
            return Snap(road)
        if best.distance <= SAME_PLACE:
            return Snap(road, ON_CENTRE_LINE)
        on_its_side = [one for one in road if one.on_left == self._left] or road
        return Snap(on_its_side, NEAR_CENTRE_LINE * (best.distance < ON_THE_LINE))

    def _with_other_carriageway(self, best: NearbyArc, near: list[NearbyArc]) -> Snap:
        """Add the one-way link that runs the other way beside `best`, unless its name differs."""
        name = self._names[best.arc >> 1]
        for one in near:
            its_name = self._names[one.arc >> 1]
            if (
                angle_between(one.heading, best.heading) > 180 - PARALLEL
                and one.beside
                and self._is_service_road[one.arc >> 1] == self._is_service_road[best.arc >> 1]
                and not self._network.open[one.arc ^ 1]
                and (its_name == name or not (name and its_name))
            ):
                confirmed = bool(name and its_name) or one.distance <= FAR
                return Snap([best, one], "" if confirmed else TWO_CARRIAGEWAYS)
        return Snap([best])

    def _has_rival(self, chosen: list[NearbyArc], near: list[NearbyArc], facing: Facing) -> bool:
        """Tell whether a link with other traffic has almost as small a penalty as that chosen."""
        best = chosen[0]
        margin = CLOSE_CALL if best.distance > SAME_PLACE else SAME_PLACE
        limit = self._penalty(best, facing) + margin
        tail = self._network.tail
        head = self._network.head
        roads = [{tail[one.arc], head[one.arc]} for one in chosen]
        for one in near:
            ends = {tail[one.arc], head[one.arc]}
            if self._penalty(one, facing) > limit or one.arc in [its.arc for its in chosen]:
                continue
            same_road = ends in roads and abs(one.distance - best.distance) <= SAME_PLACE
            continues = any(self._neighbours[node] == 2 for road in roads for node in road & ends)
            if not (same_road or (continues and ends not in roads)):
                return True
        return False

    @cached_property
    def _neighbours(self) -> Ints:
        """The number of nodes that roads join each node to. A junction has more than two."""
        network = self._network
        ends = np.sort(network.tail.reshape(-1, 2)[network.roads], axis=1)
        return np.bincount(np.unique(ends, axis=0).ravel(), minlength=len(network.nodes.ids) + 1)
