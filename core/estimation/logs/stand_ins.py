"""Tell a stand-in for unread plates by how it moves: it is everywhere at once."""

from __future__ import annotations

import numpy as np

from ...common.arrays import Array, pack_keys, quantiles

LEAST_MOVES = 6  # from one sensor to another
BUSY = 3  # times the reads of the median plate
TOO_FAST = 0.25  # of the time that others take
MANY_MOVES = 200  # of the others, so that a move which none of them makes is odd
HOARD = 0.2  # no vehicle has this share of a survey's reads, if they are many


def everywhere_at_once(vehicle: Array, site: Array, time: Array, gap: float) -> Array:
    """Return the vehicles most of whose moves no other vehicle makes, or none as fast."""
    reads = np.bincount(vehicle)
    usual = np.median(reads[reads > 0])
    busy = (reads > LEAST_MOVES) & ((reads >= BUSY * usual) | (reads > HOARD * len(vehicle)))
    if not busy.any():
        return np.flatnonzero(busy)
    order = np.lexsort((time, vehicle))
    vehicle, site, took = vehicle[order], site[order], np.diff(time[order])
    moves = np.flatnonzero((np.diff(vehicle) == 0) & (np.diff(site) != 0) & (took <= gap))
    mover, took = vehicle[moves], took[moves]
    pairs, pair = np.unique(pack_keys(site[moves], site[moves + 1]), return_inverse=True)
    others = ~busy[mover]
    normal = quantiles(pair[others], took[others], len(pairs), [0.5])[0][pair]
    odd = np.where(
        np.isnan(normal), (took < 2) | (others.sum() >= MANY_MOVES), took < TOO_FAST * normal
    )
    made, strange = np.bincount(mover, minlength=len(reads)), np.bincount(mover, odd, len(reads))
    hoards = (reads > HOARD * len(vehicle)) & (reads > 50 * usual)
    return np.flatnonzero(busy & (((made >= LEAST_MOVES) & (2 * strange > made)) | hoards))
