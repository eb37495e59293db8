"""Measure lines, and find the ones that pass near a point."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..common.arrays import Array, offsets
from .space import Space


def chained(parts: Sequence[Array]) -> list[Array]:
    """Join the parts of a multipart line that meet end to end; the first gives the direction."""
    rest, chains = [part for part in parts if len(part) > 1], []
    while rest:
        chain, grown = rest.pop(0), True
        while grown:
            grown = False
            for index, part in enumerate(rest):
                after = [way for way in (part, part[::-1]) if (way[0] == chain[-1]).all()]
                before = [way for way in (part, part[::-1]) if (way[-1] == chain[0]).all()]
                if after or before:
                    pieces = (chain, after[0][1:]) if after else (before[0][:-1], chain)
                    chain, grown = np.concatenate(pieces), True
                    del rest[index]
                    break
        chains.append(chain)
    return chains


def turned_round(parts: Sequence[Array]) -> list[Array]:
    return [part[::-1] for part in reversed(parts)]


def middle(parts: Sequence[Array]) -> tuple[float, float, float]:
    """Return the middle of the longest part, and its heading there: degrees from grid north."""
    steps = [np.hypot(*np.diff(part, axis=0).T) for part in parts]
    longest = int(np.argmax([step.sum() for step in steps]))
    line, step = parts[longest], steps[longest]
    reached = step.cumsum()
    at = int(np.searchsorted(reached, reached[-1] / 2))
    back = (reached[at] - reached[-1] / 2) / step[at] if step[at] else 0.0
    along = line[at + 1] - line[at]
    x, y = line[at + 1] - back * along
    return float(x), float(y), heading(along)


def heading(along: Array) -> float:
    return math.degrees(math.atan2(along[0], along[1])) % 360


class Foot(NamedTuple):
    """The nearest place on a line: a `share` of the way from one vertex to the next."""

    distance: float
    line: int
    vertex: int
    share: float


class Lines:
    """Lines in one array: line `i` has the vertices `bounds[i]` to `bounds[i + 1] - 1`."""

    def __init__(self, lines: Sequence[Array], space: Space) -> None:
        self.bounds = offsets(np.array([len(line) for line in lines], np.int64))
        self.owner = np.repeat(np.arange(len(lines)), np.diff(self.bounds))
        self.xy = np.concatenate(lines)
        self.metric = space.metric(self.xy)
        self._starts = np.flatnonzero(self.owner[:-1] == self.owner[1:])
        self._along = self.metric[self._starts + 1] - self.metric[self._starts]
        self._steps = np.linalg.norm(self._along, axis=1)

    def lengths(self) -> Array:
        return np.bincount(self.owner[self._starts], self._steps, len(self.bounds) - 1)

    def near(self, points: Array, reach: float) -> list[list[Foot]]:
        """For each metric point, list the lines within `reach`, nearest first."""
        from scipy.spatial import cKDTree  # slow to import, and most runs never need it

        # Samples lie `spacing` apart at most, so a segment in reach has one in reach + spacing.
        spacing = max(float(self._steps.mean()), reach, 1e-12)
        counts = (self._steps // spacing).astype(np.int64) + 1
        segment = np.repeat(np.arange(len(counts)), counts)
        share = (np.arange(len(segment)) - offsets(counts)[segment] + 0.5) / counts[segment]
        samples = self.metric[self._starts[segment]] + share[:, None] * self._along[segment]
        hits = cKDTree(samples).query_ball_point(points, reach + spacing / 2 * 1.001)
        point = np.repeat(np.arange(len(points)), [len(found) for found in hits])
        segment = segment[np.concatenate([[], *hits]).astype(np.int64)]

        start, along = self._starts[segment], self._along[segment]
        offset = points[point] - self.metric[start]
        share = (offset * along).sum(axis=1) / np.maximum(self._steps[segment] ** 2, 1e-300)
        share = np.clip(share, 0, 1)
        distance = np.linalg.norm(offset - share[:, None] * along, axis=1)
        close = np.flatnonzero(distance <= reach)
        close = close[distance[close].argsort(kind="stable")]
        feet: list[dict[int, Foot]] = [{} for _ in points]
        columns = (point, distance, self.owner[start], start, share)
        for index, *foot in zip(*(column[close].tolist() for column in columns)):
            feet[index].setdefault(foot[1], Foot(*foot))
        return [list(found.values()) for found in feet]
