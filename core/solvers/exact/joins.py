"""Decide by enumeration whether a small set cover can be solved with a given number of sensors.

The links are split into up to three regions, and the covers of the rows inside each region are
listed. A plan joins one cover from each region, such that they also cover the rows between the
regions. A region's rank is the fewest sensors that its rows need, and the slack is the allowed
number of sensors minus the sum of the ranks. Near the optimum the slack is small, so few covers
need to be tried. Start with `cover_with`.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...common.arrays import Array, Ints, Mask, Ragged
from ..method import SearchRun
from .ranks import Covers

# Links in a region, and regions. Four regions of 18 links take far longer than three of 25.
REGION, MOST_REGIONS = 25, 3
MOST_LINKS = REGION * MOST_REGIONS
# The best of this many random splits is used. Trying them takes this share of the time at most.
SPLITS, SPLIT_SHARE = 40, 0.15
TESTS_AT_ONCE = 4000  # pairs of a cover and a row that are tested in one array operation
Levels = list[Array]  # a region's covers as bit masks, by the slack that they use


class OutOfTime(Exception):
    """The time ran out, or the user cancelled, before the enumeration had an answer."""


def open_links(rows: Ragged) -> tuple[Ints, Ints, Any]:
    """Return the forced links, the open links, and the matrix of the other rows on open links.

    A link is forced if it is the only link of a row. It is open if it is in a row that no forced
    link covers.
    """
    forced = np.unique(rows.values[rows.lengths[rows.owners] == 1])
    left = rows.matrix(int(rows.values.max(initial=0)) + 1, np.int32)
    left = left[left[:, forced].getnnz(axis=1) == 0]
    links = np.unique(left.indices)
    return forced, links, left[:, links]


def _split(matrix: Mask, rng: np.random.Generator) -> list[list[int]]:
    """Split the links at random into regions of about equal size, with many rows inside each.

    A region grows by the link that brings most rows close to lying inside it.
    """
    unassigned = np.ones(matrix.shape[1], bool)
    regions = []
    decay = rng.uniform(2, 8)
    for regions_left in range(-(-len(unassigned) // REGION), 0, -1):
        rows = matrix[~matrix[:, ~unassigned].any(axis=1)].astype(np.float32)
        missing = rows.sum(axis=1)
        preference = rng.lognormal(0, 0.6, len(unassigned))
        region: list[int] = []
        for _ in range(-(-int(unassigned.sum()) // regions_left)):
            score = decay**-missing @ rows * preference if region else preference
            region.append(int(np.where(unassigned, score, -1).argmax()))
            unassigned[region[-1]] = False
            missing -= rows[:, region[-1]]
        regions.append(region)
    return regions


def _masks(matrix: Mask, region: list[int]) -> Ints:
    """Return each row's links in the region as a bit mask."""
    return (matrix[:, region] @ (1 << np.arange(len(region), dtype=np.int64))).astype(np.int32)


def _covers(matrix: Mask, region: list[int]) -> Covers:
    """Return the covers of the rows that lie inside the region."""
    inside = matrix[:, region].sum(axis=1) == matrix.sum(axis=1)
    return Covers(_masks(matrix[inside], region), len(region))


def _best_split(matrix: Mask, run: SearchRun) -> list[list[int]]:
    """Return the best of several splits: one with high ranks and few covers to try.

    The region with the fewest covers comes first.
    """
    rng = np.random.default_rng(0)
    tried = []
    for _ in range(SPLITS if matrix.shape[1] > REGION else 1):
        regions = _split(matrix, rng)
        covers = [_covers(matrix, region) for region in regions]
        counts = [
            len(listing.of_size(listing.rank)) + len(listing.of_size(listing.rank + 1)) / 20
            for listing in covers
        ]
        effort = np.log(counts).sum() - 2 * sum(listing.rank for listing in covers)
        tried.append((effort, [regions[place] for place in np.argsort(counts)]))
        if run.over():
            break
    return min(tried)[1]


def _covering(covers: Ints, rows: Ints) -> Ints:
    """Return those of `covers` that have a link in each of `rows`. Both are bit masks."""
    start = 0
    while len(covers) and start < len(rows):
        batch = rows[start : start + max(TESTS_AT_ONCE // len(covers), 1)]
        covers = covers[(batch[:, None] & covers).all(axis=0)]
        start = start + len(batch)
    return covers


def _least(levels: Levels) -> int:
    """Return the least slack that any of a region's covers uses; `len(levels)` if it has none."""
    return next((used for used, covers in enumerate(levels) if len(covers)), len(levels))


class _Join:
    """A depth-first search that chooses one cover from each region."""

    def __init__(self, matrix: Mask, regions: list[list[int]], run: SearchRun) -> None:
        self._run = run
        self._between = {}
        masks = np.array([_masks(matrix, region) for region in regions])
        earlier = sum(
            region_masks.astype(np.int64) << REGION * place
            for place, region_masks in enumerate(masks[:-1])
        )
        # A row across regions restricts its last region as soon as its other regions have their
        # covers. So it is listed under its last two regions.
        for before, last in itertools.combinations(range(len(regions)), 2):
            others = masks[before + 1 : last].any(axis=0) | masks[last + 1 :].any(axis=0)
            rows = np.flatnonzero((masks[before] != 0) & (masks[last] != 0) & ~others)
            rows = rows[matrix[rows][:, regions[last]].sum(axis=1).argsort(kind="stable")]
            self._between[before, last] = np.asarray(earlier)[rows], masks[last][rows]

    def plans(self, region: int, chosen: int, slack: int, levels: list[Levels]) -> Iterator[int]:
        """Yield the complete plans, as bit masks, that extend `chosen` and use `slack` at most.

        `levels` holds the covers that are still possible for each region from number `region` on.
        """
        if not levels:
            yield chosen
            return
        least = [_least(region_levels) for region_levels in levels[1:]]
        for used, covers in enumerate(levels[0][: max(slack - sum(least) + 1, 0)]):
            for cover in covers.tolist():
                if self._run.over():
                    raise OutOfTime
                extended = chosen | cover << REGION * region
                room = slack - used - sum(least)
                later = []
                for last, (region_levels, least_used) in enumerate(
                    zip(levels[1:], least), region + 1
                ):
                    earlier, rows = self._between[region, last]
                    rows = rows[earlier & extended == 0]
                    later.append(
                        [_covering(level, rows) for level in region_levels[: least_used + room + 1]]
                    )
                    if _least(later[-1]) == len(later[-1]):
                        break
                    room -= _least(later[-1]) - least_used
                else:
                    yield from self.plans(region + 1, extended, slack - used, later)


def cover_with(rows: Ragged, most: int, run: SearchRun) -> Ints | None:
    """Return at most `most` links that cover the rows, or None if there are no such links.

    No more than `MOST_LINKS` links may be open. Raises `OutOfTime`.
    """
    forced, links, open_rows = open_links(rows)
    if not len(links) or len(forced) > most:
        return forced if len(forced) <= most else None
    matrix = open_rows.toarray() != 0
    regions = _best_split(matrix, run.part(SPLIT_SHARE))
    covers = [_covers(matrix, region) for region in regions]
    slack = most - len(forced) - sum(listing.rank for listing in covers)
    levels = [
        [listing.of_size(listing.rank + used) for used in range(slack + 1)] for listing in covers
    ]
    for plan in _Join(matrix, regions, run).plans(0, 0, slack, levels):
        taken = [
            link
            for place, region in enumerate(regions)
            for bit, link in enumerate(region, REGION * place)
            if plan >> bit & 1
        ]
        return np.append(forced, links[taken])
    return None
