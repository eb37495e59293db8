"""Match paths that are given only as lines to the links of the network.

The lines must follow the links closely, as those of a routing tool do. This is no map matcher for
GPS traces. A line *visits* each node that it passes within the tolerance. An arc (one direction of
a link) can join two visits if it lies along the line between them and has about the same length.
Dijkstra's algorithm then finds the chain of such arcs that deviates least from the line.
"""

from __future__ import annotations

import heapq
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats, offsets
from ...common.language import tr
from ...common.progress import some
from ...geometry.lines import Foot, Lines, chained
from ...tables.columns import Reading
from ...tables.sequences import Splitter
from ...tables.table import Table
from ...tables.understood import FORM, LEFT_OUT
from ..model import DIRECTIONS, Network
from ..row_geometry import shapes_in_crs

# The fractions of an arc's length at which its distance from the line is measured.
CHECK_POINTS = np.array([0.2, 0.4, 0.6, 0.8])
# The lengths of an arc and of its part of the line may differ by this fraction, plus twice the
# matching tolerance.
LENGTH_TOLERANCE = 0.1
# These stand for the two ends of the line, in place of the number of a visit.
START = -1
END = -2


class _Step(NamedTuple):
    """A possible move along one arc, from the visit `before` to the visit `after`."""

    before: int
    after: int
    arc: int
    enter: float  # the step covers the arc from `enter` to `leave`, in metres
    leave: float
    begin: float  # it covers the line from `begin` to `end`, in metres
    end: float
    off: float  # the sum of the distances between its two ends and the line


def _cumulative_length(points: Floats) -> Floats:
    return np.append(0, np.linalg.norm(np.diff(points, axis=0), axis=1).cumsum())


def _interpolate(points: Floats, along: Floats, wanted: Floats) -> Floats:
    """Return the points at the distances `wanted` along a line, whose vertices are at `along`."""
    return np.stack([np.interp(wanted, along, axis) for axis in points.T], axis=-1)


class _Matcher:
    """Holds a spatial index of one network, and matches one line at a time to it."""

    def __init__(self, network: Network, tolerance: float) -> None:
        from scipy.spatial import cKDTree  # slow to import

        drawn = [link for link, parts in enumerate(network.parts) if parts]
        self._link = np.array(drawn)
        self._network = network
        self.lines = Lines([np.concatenate(network.parts[link]) for link in drawn], network.space)
        self._distance_at_vertex = _cumulative_length(self.lines.metric)
        bounds = self.lines.bounds
        self._distance_at_link = np.zeros(len(network.ids))
        self._length = np.zeros(len(network.ids))
        self._distance_at_link[drawn] = self._distance_at_vertex[bounds[:-1]]
        self._length[drawn] = (
            self._distance_at_vertex[bounds[1:] - 1] - self._distance_at_link[drawn]
        )
        median_length = float(np.median(self._length[drawn]))
        # With no CRS the units may be degrees, and the tolerance could span the whole network.
        self.tolerance = tolerance if network.space.crs else min(tolerance, median_length / 4)
        self._spacing = max(median_length, self.tolerance)
        arcs = (2 * self._link[:, None] + np.arange(2)).ravel()
        self._nodes, first = np.unique(network.tail[arcs], return_index=True)
        end_vertices = np.column_stack((bounds[:-1], bounds[1:] - 1)).ravel()
        self._tree = cKDTree(self.lines.metric[end_vertices[first]])
        self._leaving: dict[int, list[int]] = {}
        for arc, node in zip(arcs.tolist(), network.tail[arcs].tolist()):
            self._leaving.setdefault(node, []).append(arc)
        self._head, self._tail = network.head.tolist(), network.tail.tolist()

    def _visits(self, points: Floats, along: Floats) -> list[tuple[int, float, float]]:
        """Return each visit as its node, its distance along the line, and its distance from it."""
        lengths = np.diff(along)
        counts = (lengths // self._spacing).astype(np.int64) + 1
        segment = np.arange(len(counts)).repeat(counts)
        share = (np.arange(len(segment)) - offsets(counts)[segment] + 0.5) / counts[segment]
        samples = _interpolate(points, along, along[segment] + share * lengths[segment])
        hits = self._tree.query_ball_point(
            samples, self.tolerance + (lengths / counts)[segment] / 2
        )
        segment = segment.repeat([len(nodes) for nodes in hits])
        node = np.concatenate([[], *hits]).astype(np.int64)
        step = np.diff(points, axis=0)[segment]
        away = self._tree.data[node] - points[segment]
        share = np.clip((away * step).sum(axis=1) / np.maximum(lengths[segment] ** 2, 1e-300), 0, 1)
        distance = np.linalg.norm(away - share[:, None] * step, axis=1)
        place = along[segment] + share * lengths[segment]
        close = distance <= self.tolerance
        visits: dict[int, list[tuple[int, float, float]]] = {}
        for offset, visited, position in sorted(
            zip(*(column[close].tolist() for column in (distance, self._nodes[node], place)))
        ):
            node_visits = visits.setdefault(visited, [])
            # Neighbouring segments can each give a point near the same node. Such points lie about
            # as far from each other as from the node, and only the nearest counts as a visit.
            if all(
                abs(position - other_position)
                > 1.5 * (offset + other_offset) + self.tolerance / 100
                for _, other_position, other_offset in node_visits
            ):
                node_visits.append((visited, position, offset))
        return [visit for node_visits in visits.values() for visit in node_visits]

    def _on_links(self, feet: list[Foot]) -> dict[int, tuple[float, float]]:
        """Map each arc near one end of the line to that end's distances along it and from it."""
        by_arc = {}
        for foot in feet:
            link = int(self._link[foot.line])
            span = self._distance_at_vertex[foot.vertex : foot.vertex + 2]
            along_link = float(
                span[0] + foot.share * (span[1] - span[0]) - self._distance_at_link[link]
            )
            by_arc[2 * link] = along_link, foot.distance
            by_arc[2 * link + 1] = self._length[link] - along_link, foot.distance
        return by_arc

    def _steps(self, points: Floats, along: Floats, end_feet: list[list[Foot]]) -> list[_Step]:
        """Return the steps whose length along the arc agrees with their length along the line."""
        visits = self._visits(points, along)
        total = float(along[-1])
        at_node: dict[int, list[int]] = {}
        for number, (node, _, _) in enumerate(visits):
            at_node.setdefault(node, []).append(number)
        first, last = map(self._on_links, end_feet)
        entries = [(START, arc, enter, 0.0, off) for arc, (enter, off) in first.items()]
        entries += [
            (number, arc, 0.0, place, off)
            for number, (node, place, off) in enumerate(visits)
            for arc in self._leaving[node]
        ]
        steps = []
        for before, arc, enter, begin, off in entries:
            arc_length = self._length[arc >> 1]
            exits = [(n, arc_length, *visits[n][1:]) for n in at_node.get(self._head[arc], ())]
            exits += [(END, last[arc][0], total, last[arc][1])] if arc in last else []
            for after, leave, end, exit_off in exits:
                slack = 2 * self.tolerance + LENGTH_TOLERANCE * (leave - enter)
                forward = end >= begin and leave >= enter and after != before
                if forward and abs(end - begin - leave + enter) <= slack:
                    steps.append(
                        _Step(before, after, arc, enter, leave, begin, end, off + exit_off)
                    )
        return steps

    def _costs(self, steps: list[_Step], points: Floats, along: Floats) -> list[float]:
        """Return how far each step deviates from the line, or infinity if it leaves the line.

        A step along an arc that is not open costs twice the tolerance more.
        """
        arc, enter, leave, begin, end, off = np.array(steps, float).reshape(-1, 8).T[2:]
        arc = arc.astype(np.int64)
        metres = enter[:, None] + (leave - enter)[:, None] * CHECK_POINTS
        metres = np.where(arc[:, None] & 1, self._length[arc >> 1, None] - metres, metres)
        on_link = _interpolate(
            self.lines.metric,
            self._distance_at_vertex,
            self._distance_at_link[arc >> 1, None] + metres,
        )
        on_line = _interpolate(
            points, along, begin[:, None] + (end - begin)[:, None] * CHECK_POINTS
        )
        apart = np.linalg.norm(on_link - on_line, axis=2)
        stretch = np.abs(end - begin - leave + enter)
        cost = apart.mean(axis=1) + stretch + off + 1e-6 * self.tolerance
        cost += (
            np.where(leave - enter > 1e-6 * self.tolerance, ~self._network.open[arc], 0)
            * 2
            * self.tolerance
        )
        return list(np.where(apart.max(axis=1) <= self.tolerance + stretch, cost, np.inf))

    def match(self, points: Floats, end_feet: list[list[Foot]]) -> list[int]:
        """Return the arcs that a line follows, or an empty list if it does not match.

        `end_feet` holds the nearest points on the links for the line's start and for its end. A
        link at either end counts only if the line passes its middle. If no link is left by that
        rule, the longest step gives the path.
        """
        along = _cumulative_length(points)
        steps = self._steps(points, along, end_feet) if all(end_feet) and along[-1] else []
        onward: dict[int, list[tuple[float, int]]] = {}
        for number, cost in enumerate(self._costs(steps, points, along)):
            if cost < np.inf:
                onward.setdefault(steps[number].before, []).append((cost, number))
        queue = sorted(onward.get(START, []))
        reached_by = dict[int, _Step]()
        while queue and END not in reached_by:
            cost, number = heapq.heappop(queue)
            if reached_by.setdefault(steps[number].after, steps[number]) is steps[number]:
                for step_cost, following in onward.get(steps[number].after, []):
                    heapq.heappush(queue, (cost + step_cost, following))
        chain = []
        visit = END
        while visit in reached_by:
            chain.append(reached_by[visit])
            visit = chain[-1].before
        passed = [s for s in chain if s.enter <= self._length[s.arc >> 1] / 2 <= s.leave]
        longest = sorted(chain, key=lambda step: step.enter - step.leave)[:1]
        return [step.arc for step in reversed(passed or longest)]


def with_link_sequences(
    table: Table, network: Network, tolerance: float, reading: Reading
) -> Table:
    """Return the rows whose lines match the network, with their link sequences in `links`."""
    if network.ends is None or not network.has_geometry:
        raise table.error(
            None,
            tr(
                "its paths are only lines, and cannot be matched because the links have no "
                "geometry. Give links with geometry, or paths with a link sequence."
            ),
        )
    matcher = _Matcher(network, tolerance)
    progress = reading.progress
    chains = [
        chained(shape.parts) if shape else []
        for shape in shapes_in_crs(table, network.space, reading) or []
    ]
    rows = [row for row, parts in enumerate(chains) if parts]
    drawn = Lines(
        [np.concatenate(chains[row]) for row in rows] or [np.zeros((0, 2))], network.space
    )
    matched: dict[int, list[int]] = {}
    # Some tools add a straight leg between the road and the origin or destination. So a line that
    # does not match is tried again without its first and last vertex.
    for dropped in (0, 1):
        spans = [
            (row, a + dropped, b - dropped)
            for row, a, b in zip(rows, drawn.bounds, drawn.bounds[1:])
        ]
        spans = [(row, a, b) for row, a, b in spans if row not in matched and b - a > 1]
        end_points = drawn.metric[[vertex for _, a, b in spans for vertex in (a, b - 1)]]
        feet = matcher.lines.near(end_points, matcher.tolerance) if spans else []
        for number, (row, a, b) in enumerate(spans):
            progress.reach((len(matched) + 1) / len(table))
            if arcs := matcher.match(drawn.metric[a:b], feet[2 * number : 2 * number + 2]):
                matched[row] = arcs
    unmatched = [table.rows[row] for row in range(len(table)) if row not in matched]
    advice = tr(
        "Check the CRS and the option 'Matching tolerance in metres' (--match-tolerance). GPS "
        "traces must first be matched to the roads with a map-matching tool."
    )
    if not matched:
        cause = tr("none of its lines runs along the links, within {:g} m.", matcher.tolerance)
        raise table.error(None, f"{cause} {advice}")
    progress.info(
        tr("{}: {:,} [line is|lines are] matched to the links", table.source, len(matched))
    )
    text = tr("Its lines are matched to the links within {:g} m.", matcher.tolerance)
    table.understood.note(FORM, text)
    table.understood.options.add("match_tolerance")
    if unmatched:
        text = tr("These rows do not run along the links: {}.", some(unmatched))
        table.understood.note(LEFT_OUT, text)
        text = tr(
            "{}: {:,} [line does|lines do] not run along the links within {:g} m, and [is|are] "
            "left out: [row|rows] {}.",
            table.source,
            len(unmatched),
            matcher.tolerance,
            some(unmatched, 50),
        )
        progress.warn(f"{text} {advice}")
        if len(unmatched) > 50:
            progress.info(
                tr("The other rows that are left out are {}", some(unmatched[50:], len(unmatched)))
            )
    names = network.ids.texts
    separator = Splitter(network.ids.texts).separator
    kept = table.take(sorted(matched))
    cells = [
        separator.join(f"{names[arc >> 1]}:{DIRECTIONS[arc & 1]}" for arc in matched[row])
        for row in sorted(matched)
    ]
    return replace(kept, columns={**kept.columns, "links": cells}, cuts_text=False)
