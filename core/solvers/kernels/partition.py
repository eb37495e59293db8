"""A layout with its objective value and the gain of every link, kept current move by move."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common.arrays import Array, offsets
from .instance import Instance
from .objectives import Objective
from .signatures import Signatures, Split


class Effect(NamedTuple):
    """The state with a sensor minus the state without it."""

    value: float
    gain: Array


class Snapshot(NamedTuple):
    chosen: Array
    value: float
    gain: Array


class Partition:
    """Invariant: `gain[a]` is what a sensor on link `a` would add to `value`.

    With ordered reads, `value` is exact and `gain` counts only what passing a link tells.
    """

    def __init__(self, instance: Instance, objective: Objective, chosen: Array) -> None:
        self.instance = instance
        self.objective = objective
        self.signatures = Signatures(instance, chosen)
        members, bounds = self.signatures.groups()
        self.value = objective.value(members, bounds)
        self.gain = self._gains(members, np.diff(bounds), np.ones(len(bounds) - 1))

    @property
    def chosen(self) -> Array:
        return self.signatures.chosen

    def _gains(self, members: Array, sizes: Array, sign: Array) -> Array:
        crowd = sizes > 1  # no sensor divides a group of one
        if not crowd.any():
            return np.zeros(self.instance.n_links)
        members = members[crowd.repeat(sizes)]
        return self.objective.gains(members, offsets(sizes[crowd]), sign[crowd])

    def effect(self, link: int) -> Effect:
        split = members, without, within = self.signatures.split(link)
        sizes = np.concatenate((within[1:] - within[:-1], without[1:] - without[:-1]))
        sign = np.ones(len(sizes))
        sign[len(within) - 1 :] = -1
        gain = self._gains(np.concatenate((members, members)), sizes, sign)
        return Effect(split_value(self.objective, split), gain)

    def flip(self, link: int, effect: Effect | None = None) -> Effect:
        """Add or remove a sensor. Pass its effect if that is known for the present layout."""
        effect = effect or self.effect(link)
        if self.chosen[link]:
            self.value -= effect.value
            self.gain -= effect.gain
        else:
            self.value += effect.value
            self.gain += effect.gain
        self.signatures.flip(link)
        return effect

    def loss(self, link: int) -> float:
        """Return the value part of a sensor's effect, which is much quicker than the whole."""
        return split_value(self.objective, self.signatures.split(link))

    def snapshot(self) -> Snapshot:
        return Snapshot(self.chosen.copy(), self.value, self.gain.copy())

    def restore(self, snapshot: Snapshot) -> None:
        self.signatures.move_to(snapshot.chosen)
        self.value, self.gain = snapshot.value, snapshot.gain


def split_value(objective: Objective, split: Split) -> float:
    """Return what a sensor adds to the objective by the groups that it divides."""
    if not len(split.members):
        return 0.0
    members, without, within = split
    return objective.value(members, within) - objective.value(members, without)
