"""What both methods give: the flows of paths, OD pairs and links."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..common.arrays import Array
from .survey.detection import Detection
from .survey.trips import Trips

BASES = ("observed", "split", "prior")
OBSERVED, SPLIT, PRIOR = range(3)


class Totals(NamedTuple):
    """NaN stands for no value: under listed paths only, a prior has no standard error."""

    estimate: Array
    error: Array
    basis: Array


class Misfit(NamedTuple):
    sites: tuple[int, ...]
    trips: int


def prior_shares(prior: Array, group: Array) -> Array:
    """Split each group by the prior, or evenly where that is zero throughout."""
    total = np.bincount(group, prior)[group]
    return np.where(total > 0, prior / np.maximum(total, 1e-300), 1 / np.bincount(group)[group])


class Found(NamedTuple):
    """An unlisted route."""

    origin: str
    dest: str
    flow: float
    arcs: tuple[int, ...]


@dataclass
class Estimate:
    """`pairs` starts with the listed OD pairs. `places` holds the middle of each zone's nodes."""

    paths: Totals
    pairs: list[tuple[str, str]]
    by_pair: Totals
    arcs: Totals
    misfits: list[Misfit]  # the sequences that fit no listed path, commonest first
    trips: Trips
    detection: Detection
    by_period: dict[int, Array]  # each pair's flow, up to a factor of its own
    places: dict[str, Array] = field(default_factory=dict)
    found: list[Found] = field(default_factory=list)
    unlisted_share: float | None = None
    misreads: float = 0.0
