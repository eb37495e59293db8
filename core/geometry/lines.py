"""Join and measure lines, and find the lines that pass near a point.

A line is an array with one row of x and y for each vertex. A multipart line is a list of such
arrays. `Lines` holds many lines at once and measures in metres, through `Space.metric`.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats, Ints, offsets, spans, sum_by
from .space import Space


def chained(parts: Sequence[Floats]) -> list[Floats]:
    """Join the parts of a multipart line that meet end to end.

    Each joined line runs in the direction of its first part. Parts with only one vertex are
    dropped.
    """
    remaining = [part for part in parts if len(part) > 1]
    chains = []
    while remaining:
        chain = remaining.pop(0)
        grown = True
        while grown:
            grown = False
            for index, part in enumerate(remaining):
                after = [option for option in (part, part[::-1]) if (option[0] == chain[-1]).all()]
                before = [option for option in (part, part[::-1]) if (option[-1] == chain[0]).all()]
                if after or before:
                    pieces = (chain, after[0][1:]) if after else (before[0][:-1], chain)
                    chain = np.concatenate(pieces)
                    grown = True
                    del remaining[index]
                    break
        chains.append(chain)
    return chains


def reversed_parts(parts: Sequence[Floats]) -> list[Floats]:
    """Return a multipart line drawn in the opposite direction."""
    return [part[::-1] for part in reversed(parts)]


def middle(parts: Sequence[Floats]) -> tuple[float, float, float]:
    """Return x and y of the midpoint of the longest part, and the `heading` of the line there."""
    steps = [np.hypot(*np.diff(part, axis=0).T) for part in parts]
    longest = int(np.argmax([step.sum() for step in steps]))
    line, step = parts[longest], steps[longest]
    cumulative = step.cumsum()
    segment = int(np.searchsorted(cumulative, cumulative[-1] / 2))
    share_from_end = (
        (cumulative[segment] - cumulative[-1] / 2) / step[segment] if step[segment] else 0.0
    )
    vector = line[segment + 1] - line[segment]
    x, y = line[segment + 1] - share_from_end * vector
    return float(x), float(y), heading(vector)


def heading(along: Floats) -> float:
    """Return the direction of a vector, in degrees clockwise from grid north."""
    return math.degrees(math.atan2(along[0], along[1])) % 360


class Foot(NamedTuple):
    """The point on a line that is nearest to a given point: the foot of the perpendicular.

    It lies on the segment from `vertex` to `vertex + 1`, at the fraction `share` of its length.
    `line` and `vertex` are indices into a `Lines`, and `distance` is in metres.
    """

    distance: float
    line: int
    vertex: int
    share: float


class Lines:
    """Many lines in one array: line `i` has the vertices `bounds[i]` to `bounds[i + 1] - 1`.

    For each vertex, `owner` holds its line, `xy` its map coordinates, and `metric` its coordinates
    from `Space.metric`.
    """

    def __init__(self, lines: Sequence[Floats], space: Space) -> None:
        self.bounds = offsets(np.array([len(line) for line in lines], np.int64))
        self.owner = np.repeat(np.arange(len(lines)), np.diff(self.bounds))
        self.xy = np.concatenate(lines)
        self.metric = space.metric(self.xy)
        self._segment_starts = np.flatnonzero(self.owner[:-1] == self.owner[1:])
        self._vectors = self.metric[self._segment_starts + 1] - self.metric[self._segment_starts]
        self._segment_lengths = np.linalg.norm(self._vectors, axis=1)

    def lengths(self) -> Floats:
        """Return the length of each line, in metres."""
        return sum_by(self.owner[self._segment_starts], self._segment_lengths, len(self.bounds) - 1)

    def near(self, points: Floats, reach: float) -> list[list[Foot]]:
        """For each point, return its foot on every line within `reach` metres, nearest first.

        `points` are coordinates from `Space.metric`.
        """
        from scipy.spatial import cKDTree  # slow to import, and most runs never need it

        # A k-d tree of sample points finds the candidate segments. The samples are at most
        # `spacing` apart, so a segment within `reach` has one within `reach + spacing / 2`.
        spacing = max(float(self._segment_lengths.mean()), reach, 1e-12)
        counts = (self._segment_lengths // spacing).astype(np.int64) + 1
        segment = np.repeat(np.arange(len(counts)), counts)
        share = (np.arange(len(segment)) - offsets(counts)[segment] + 0.5) / counts[segment]
        samples = (
            self.metric[self._segment_starts[segment]] + share[:, None] * self._vectors[segment]
        )
        hits = cKDTree(samples).query_ball_point(points, reach + spacing / 2 * 1.001)
        point = np.repeat(np.arange(len(points)), [len(samples_hit) for samples_hit in hits])
        return self._feet(
            points, point, segment[np.concatenate([[], *hits]).astype(np.int64)], reach
        )

    def feet_on(self, lines: Ints, point: Floats, reach: float) -> list[Foot]:
        """Do as `near` does for one point, but look only at some lines."""
        first, last = (
            self._segment_starts.searchsorted(self.bounds[at]) for at in (lines, lines + 1)
        )
        segment = spans(first, last - first)
        return self._feet(point[None], np.zeros(len(segment), int), segment, reach)[0]

    def _feet(self, points: Floats, point: Ints, segment: Ints, reach: float) -> list[list[Foot]]:
        """Return the feet of all `points`, given pairs of a `point` and a `segment` to try."""
        start, along = self._segment_starts[segment], self._vectors[segment]
        offset = points[point] - self.metric[start]
        share = (offset * along).sum(axis=1) / np.maximum(
            self._segment_lengths[segment] ** 2, 1e-300
        )
        share = np.clip(share, 0, 1)
        distance = np.linalg.norm(offset - share[:, None] * along, axis=1)
        close = np.flatnonzero(distance <= reach)
        close = close[distance[close].argsort(kind="stable")]
        feet: list[dict[int, Foot]] = [{} for _ in points]
        columns = (point, distance, self.owner[start], start, share)
        for index, *foot in zip(*(column[close].tolist() for column in columns)):
            feet[index].setdefault(foot[1], Foot(*foot))
        return [list(foot_by_line.values()) for foot_by_line in feet]
