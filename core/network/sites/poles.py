"""Find the sensors that can share a pole: those for the two directions of one road.

The two directions are one two-way link, or two one-way links between the same nodes. The two
carriageways of a divided road have their own nodes, and so their own poles.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ...common.arrays import Floats, Ints, Mask, pack_keys, places_in, run_bounds
from ..model import Network

REACH = 30.0  # metres: sensors that are further apart need a pole each. An assumption.


def _are_apart(network: Network, first: Floats, second: Floats) -> Mask:
    """Compare two lists of points. A point that is NaN is near to any other."""
    known = np.isfinite(first[:, 0] + second[:, 0])
    apart = np.zeros(len(known), bool)
    if known.any():
        one, other = np.split(network.space.metric(np.vstack((first[known], second[known]))), 2)
        apart[known] = np.linalg.norm(one - other, axis=1) > REACH
    return apart


def _centres(network: Network) -> Floats:
    """Return the centre of the rectangle round each link, or NaN if it has no geometry."""
    centres = np.full((len(network.ids), 2), np.nan)
    if network.has_geometry:
        lines, link_of_part = network.lines
        link = link_of_part[lines.owner]
        firsts = run_bounds(link)[:-1]
        low, high = (extreme.reduceat(lines.xy, firsts) for extreme in (np.minimum, np.maximum))
        centres[link[firsts]] = (low + high) / 2
    return centres


def opposite_arcs(network: Network) -> Ints:
    """Return for each arc the arc of the same road in the other direction, or else itself."""
    arcs = np.arange(network.n_arcs)
    two_way = network.open & network.open[arcs ^ 1]
    opposite = np.where(two_way, arcs ^ 1, arcs)
    if network.ends is None:
        return opposite
    one_way = np.flatnonzero(network.open & ~two_way)
    keys = pack_keys(network.tail[one_way], network.head[one_way])
    keys, first, count = np.unique(keys, return_index=True, return_counts=True)
    keys, one_way = keys[count == 1], one_way[first[count == 1]]  # parallel links are left alone
    place = places_in(keys, pack_keys(network.head[one_way], network.tail[one_way]))
    one, other = one_way[place >= 0], one_way[place[place >= 0]]
    centres = _centres(network)
    is_same_road = ~_are_apart(network, centres[one >> 1], centres[other >> 1])
    opposite[one[is_same_road]] = other[is_same_road]
    return opposite


def opposite_sites(network: Network, site_of: Ints, points: Mapping[int, Floats]) -> Ints:
    """Return for each site the other site of its pole, or else itself.

    `points` has the coordinates of the sensors whose place is already decided.
    """
    sites = np.arange(network.n_arcs)
    opposite = opposite_arcs(network)
    xy = np.full((len(sites), 2), np.nan)
    xy[list(points)] = np.reshape(list(points.values()), (-1, 2))
    reads_both = site_of == site_of[opposite]
    return np.where(reads_both | _are_apart(network, xy, xy[opposite]), sites, opposite)


def pole_numbers(network: Network, sites: Ints, xy: Floats) -> Ints:
    """Number the poles of the sensors at `sites` and `xy`, from 1 and in their order."""
    opposite = opposite_sites(network, np.arange(network.n_arcs), dict(zip(sites.tolist(), xy)))
    numbers: dict[int, int] = {}
    poles = np.minimum(sites, opposite[sites]).tolist()
    return np.array([numbers.setdefault(pole, len(numbers) + 1) for pole in poles], np.int64)
