"""The objective `error`: the traffic whose flows the groups' totals settle."""

from __future__ import annotations

import numpy as np

from ...common.arrays import Array, pack_keys, run_bounds
from .instance import Instance
from .tallies import picker, tally

UNSEEN = 1e15  # the empty path's flow, so that its group settles nothing


def by_label(label: Array, members: Array, bounds: Array) -> tuple[Array, Array, Array]:
    """Divide each group by label; also return the group that each part came from."""
    group = np.repeat(np.arange(len(bounds) - 1), np.diff(bounds))
    key = pack_keys(group, label[members])
    order = key.argsort()
    parts = run_bounds(key[order])
    return members[order], parts, group[parts[:-1]]


def _cubed(values: Array) -> Array:
    return values * values * values


class Explained:
    """Each label's flow F in a group counts F * s * s, where s = F / (the group's flow + 1).

    The group's total removes the share s of that flow's variance, and so about s * s of its
    absolute error. The 1 keeps tiny groups from looking certain, so a sensor can lower the value.
    """

    def __init__(self, instance: Instance) -> None:
        self._instance, self._incidence = instance, instance.incidence.astype(float)
        self._weight = np.where(instance.worth > 0, instance.worth, UNSEEN)

    def _parts(self, members: Array, bounds: Array) -> tuple[Array, Array, Array, Array, Array]:
        total = np.add.reduceat(self._weight[members], bounds[:-1]) + 1
        members, parts, group = by_label(self._instance.label, members, bounds)
        return (
            members,
            parts,
            group,
            np.add.reduceat(self._instance.worth[members], parts[:-1]),
            total,
        )

    def value(self, members: Array, bounds: Array) -> float:
        _, _, group, flow, total = self._parts(members, bounds)
        return float((np.bincount(group, _cubed(flow)) / total**2).sum())

    def gains(self, members: Array, bounds: Array, sign: Array) -> Array:
        members, parts, group, flow, total = self._parts(members, bounds)
        worth, each = self._instance.worth, (np.arange(len(flow)), run_bounds(group))
        on = picker(members, parts, worth[members], len(worth)) @ self._incidence
        passing, links, cells = tally(on, *each, np.ones(len(flow)))
        # One product adds up two things: the cube on the link, and what the rest's cube loses.
        whole = flow.repeat(np.diff(on.indptr))
        on.data = _cubed(on.data) + 1j * (_cubed(whole) - _cubed(whole - on.data))
        cubes, before = (
            tally(on, *each, np.ones(len(flow), complex)).sums,
            np.bincount(group, _cubed(flow)),
        )
        added = cubes.real / (passing + 1) ** 2 - (before / total**2).repeat(cells)
        added += (before.repeat(cells) - cubes.imag) / (total.repeat(cells) - passing) ** 2
        gains = np.bincount(links, added * sign.repeat(cells), self._instance.n_links)
        return gains.astype(float, copy=False)
