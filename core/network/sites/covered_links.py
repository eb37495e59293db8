"""Find the links that a polygon or a line covers, so that either can mark forbidden links.

A polygon covers every link that enters it. A line covers the links that lie along it, so that roads
selected from any layer serve, whatever their ids.
"""

from __future__ import annotations

import numpy as np

from ...common.arrays import Floats, Ints, offsets, sum_by
from ...geometry.lines import Lines
from ...geometry.shape import AREA, Shape, contains
from ..model import Network

STEP = 5.0  # metres between the points at which a link is tested
ALONG = 5.0  # metres: a link lies along a line if most of it is this near
MOST_OF_IT = 0.8


def _samples(lines: Lines, low: Floats, high: Floats) -> tuple[Floats, Ints]:
    """Return points along the segments that reach into a box, and the line of each point."""
    start = np.flatnonzero(lines.owner[:-1] == lines.owner[1:])
    first = lines.xy[start]
    last = lines.xy[start + 1]
    in_box = ((np.maximum(first, last) >= low) & (np.minimum(first, last) <= high)).all(axis=1)
    start = start[np.isin(lines.owner[start], lines.owner[start[in_box]])]
    metres = np.linalg.norm(lines.metric[start + 1] - lines.metric[start], axis=1)
    counts = np.clip(metres // STEP, 3, 1000).astype(np.int64)
    segment = np.repeat(np.arange(len(start)), counts)
    share = (np.arange(len(segment)) - offsets(counts)[segment] + 0.5) / counts[segment]
    vertex = start[segment]
    points = lines.xy[vertex] + share[:, None] * (lines.xy[vertex + 1] - lines.xy[vertex])
    return points, lines.owner[vertex]


def covered_links(shapes: list[Shape], network: Network) -> list[list[int]]:
    """Return the links that each polygon or line covers."""
    lines, link_of = network.lines
    corners = np.concatenate([part for shape in shapes for part in shape.parts])
    margin = 0.01 * np.ptp(lines.xy, axis=0).max()
    points, line = _samples(lines, corners.min(axis=0) - margin, corners.max(axis=0) + margin)
    link = link_of[line]
    covered: list[list[int]] = [[] for _ in shapes]
    for index, shape in enumerate(shapes):
        if shape.kind == AREA and len(points):
            covered[index] = np.unique(link[contains(shape, points)]).tolist()
    drawn = [
        (index, part)
        for index, shape in enumerate(shapes)
        for part in shape.parts
        if shape.kind != AREA and len(part) > 1
    ]
    if drawn and len(points):
        near = Lines([part for _, part in drawn], network.space).near(
            network.space.metric(points), ALONG
        )
        is_near = np.array([bool(feet) for feet in near])
        along = sum_by(link, is_near) >= MOST_OF_IT * np.bincount(link)
        pairs = {
            (drawn[foot.line][0], its_link)
            for its_link, feet in zip(link.tolist(), near)
            if along[its_link]
            for foot in feet
        }
        for index, its_link in sorted(pairs):
            covered[index].append(its_link)
    return covered
