"""Remove the sensors that a plan does not need."""

from __future__ import annotations

import time

import numpy as np

from ...common.arrays import Array
from ...common.progress import Progress
from ..kernels.instance import TINY, Instance
from ..kernels.lazy_rows import RowFinder, Rows, pack
from ..kernels.objectives import Pairs, objective_of
from ..kernels.partition import Partition, split_value
from ..kernels.signatures import Signatures
from .construction import ROWS_AT_ONCE

GRACE_SECONDS = 0.3  # how long pruning goes on after a cancel


class _FullLayout:
    """What pruning needs of a `Partition`, without its gains: a full plan's groups are small."""

    def __init__(self, signatures: Signatures) -> None:
        self.signatures, self.flip = signatures, signatures.flip
        self._pairs = Pairs(signatures.instance)

    def loss(self, link: int) -> float:
        return split_value(self._pairs, self.signatures.split(link))


def prune(instance: Instance, chosen: Array, rows: Rows, progress: Progress) -> Array:
    """Drop needless sensors, the dearest first. `rows` are known rows that spare some checks."""
    finder = RowFinder(instance)
    doubtful = chosen & ~instance.existing & ~_held(rows, chosen)
    if instance.redundancy > 1 and not progress.cancelled():
        doubtful &= ~_held(finder.around(chosen, np.flatnonzero(doubtful), ROWS_AT_ONCE), chosen)
    chosen, last_wanted = chosen.copy(), time.monotonic()
    layout: _FullLayout | Partition = (
        _FullLayout(Signatures(instance, chosen))
        if instance.full
        else Partition(instance, objective_of(instance), chosen)
    )
    if instance.redundancy == 1:  # a sensor that is needed now stays so while others go
        layout.signatures.index()
        for link in np.flatnonzero(doubtful).tolist():
            progress.advance(link / len(chosen))
            if progress.cancelled():
                break
            doubtful[link] = layout.loss(link) <= TINY
    for link in sorted(np.flatnonzero(doubtful).tolist(), key=lambda link: -instance.cost[link]):
        if not progress.cancelled():
            last_wanted = time.monotonic()
        elif time.monotonic() - last_wanted > GRACE_SECONDS:
            break
        chosen[link] = False
        if instance.redundancy > 1:
            chosen[link] = bool(finder.violated(chosen, ROWS_AT_ONCE))
        elif layout.loss(link) > TINY:
            chosen[link] = True
        else:
            layout.flip(link)
    return chosen


def _held(rows: Rows, chosen: Array) -> Array:
    """Mark the links of the rows that have no sensor to spare."""
    links, demand = pack(rows)
    tight = links.sums(chosen[links.values]) <= demand
    held = np.zeros(len(chosen), bool)
    held[links.values[tight.repeat(links.lengths)]] = True
    return held
