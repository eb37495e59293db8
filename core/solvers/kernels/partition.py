"""A layout with its objective value and the gain of every link, updated move by move.

A layout partitions the paths into groups with the same signature. To flip a link is to add a sensor
there, or to remove the one that is there. A flip changes only the groups that the sensor divides,
so only their terms are worked out again. The greedy methods and the searches under a budget are
built on this.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints, Mask, offsets, run_bounds, take_rows
from .additive import Objective
from .first_reads import FirstReads, Move
from .instance import Instance
from .large_groups import LargeGroup, LargeGroups
from .link_volumes import LinkVolumes, VolumeMove
from .signatures import GrowingSignatures, Signatures, Split
from .stored_groups import Change, StoredGroups


class Effect(NamedTuple):
    """The value and the gains with a sensor, minus those without it."""

    value: float
    gain: Floats | float
    large_groups: dict[int, LargeGroup]  # those that the flip changes, as they are after it
    move: Move | None = None  # what the flip does to the trip ends
    change: Change | None = None  # what it does to the stored groups
    volume_move: VolumeMove | None = None  # and to the link volumes


class Snapshot(NamedTuple):
    """A copy of a `Partition`'s state, to undo moves with."""

    chosen: Mask
    value: float
    gain: Floats
    large_groups: dict[int, LargeGroup]
    first_reads: FirstReads | None
    stored_groups: StoredGroups | None
    link_volumes: LinkVolumes | None


class Partition:
    """A layout, its `value` by an objective, and the `gain` of each link.

    Invariant: `gain[a]` is what a sensor on link `a` would add to `value`. With ordered reads,
    `value` is exact, but `gain` counts only whether a path passes the link, not when or how often.
    Under the objective `error`, both include the terms of the trip ends (`first_reads.py`) and of
    the link volumes (`link_volumes.py`). The gains of the latter are estimates.
    """

    def __init__(
        self, instance: Instance, objective: Objective, chosen: Mask, growing: bool = False
    ) -> None:
        """Set `growing` if sensors will only be added, which makes a move quicker."""
        self.instance = instance
        self.objective = objective
        growing = growing and not instance.ordered and not objective.whole_labels
        self.signatures = (GrowingSignatures if growing else Signatures)(instance, chosen)
        self._large_groups = LargeGroups(self.signatures, objective)
        self._stored = StoredGroups(self.signatures, objective) if objective.whole_labels else None
        if self._stored:
            self.value = self._stored.first_value
            self.gain = self._stored.first_gain.copy()
        else:
            members, bounds = self.signatures.groups()
            self.value = objective.value(members, bounds)
            self.gain = self._gains(members, np.diff(bounds), np.ones(len(bounds) - 1))
        self._first_reads = objective.first_reads(chosen)
        if self._first_reads:
            self.value += self._first_reads.value
            self.gain = self.gain + self._first_reads.gain
        self._volumes = LinkVolumes(instance, chosen) if instance.volume_value else None
        if self._volumes:
            self._volumes.renew_gains()
            self.value += self._volumes.value
            self.gain = self.gain + self._volumes.gain

    @property
    def chosen(self) -> Mask:
        return self.signatures.chosen

    def _gains(self, members: Ints, sizes: Ints, sign: Floats) -> Floats:
        """Return each link's gain, added over groups of these sizes with a `sign` for each."""
        divisible = sizes > 1  # no sensor divides a group of one
        if not divisible.any():
            return np.zeros(self.instance.n_links)
        members = members[divisible.repeat(sizes)]
        return self.objective.gains(members, offsets(sizes[divisible]), sign[divisible])

    def effect(self, link: int) -> Effect:
        """Return the effect of a sensor on the link, whether it is there now or not."""
        return self._effect(link, True)

    def _effect(self, link: int, with_gain: bool) -> Effect:
        effect = self._effect_on_groups(link, with_gain)
        sign = -1 if self.chosen[link] else 1
        if self._first_reads:
            move = self._first_reads.move(link, with_gain)
            gain = effect.gain + sign * move.gain if with_gain else effect.gain
            effect = effect._replace(value=effect.value + sign * move.value, gain=gain, move=move)
        if self._volumes:
            volume_move = self._volumes.move(link)
            effect = effect._replace(
                value=effect.value + sign * volume_move.value,
                gain=effect.gain + sign * (volume_move.gain - self._volumes.gain),
                volume_move=volume_move,
            )
        return effect

    def _effect_on_groups(self, link: int, with_gain: bool) -> Effect:
        large_groups = self._large_groups
        objective = self.objective
        chosen = bool(self.chosen[link])
        if self._stored:
            change = self._stored.change(link, with_gain)
            direction = -1 if chosen else 1
            return Effect(direction * change.value, direction * change.gain, {}, change=change)
        sides = self.signatures.sides(link)
        others = sides  # the paths over the link that are in no stored large group
        affected: list[tuple[int, Ints]] = []
        if large_groups.stored:
            affected, rest = large_groups.affected_by(link, sides)
            others = take_rows(sides, rest)
        split = self.signatures.split(link, others)
        members, bounds_without, bounds_with = split
        if large_groups.enabled and large_groups.store_new(link, split):
            return self._effect_on_groups(link, with_gain)
        value = split_value(objective, split)
        gain: Floats | float = 0.0
        changed = {}
        groups = [members, members]
        sizes = [bounds_without[1:] - bounds_without[:-1], bounds_with[1:] - bounds_with[:-1]]
        # Stored large groups were left out of the split. Their terms come from their sums.
        for key, places in affected:
            places = places[sides.hash_with[places].argsort(kind="stable")]
            movers = sides.paths[places]
            bounds = run_bounds(sides.hash_with[places])
            changed[key] = large_groups.after_flip(link, key, movers)
            remainder = large_groups.stored[key] if chosen else changed[key]
            undivided = changed[key] if chosen else large_groups.stored[key]
            value += objective.value(movers, bounds)
            remainder_value = objective.value_of_totals(remainder.totals)
            value += remainder_value - objective.value_of_totals(undivided.totals)
            gain = gain + (remainder.gain - undivided.gain)
            groups.append(movers)
            sizes.append(bounds[1:] - bounds[:-1])
        if with_gain:
            sign = np.ones(sum(map(len, sizes)))
            sign[: len(bounds_without) - 1] = -1
            gain = gain + self._gains(np.concatenate(groups), np.concatenate(sizes), sign)
        return Effect(value, gain, changed)

    def flip(self, link: int, effect: Effect | None = None) -> Effect:
        """Add or remove a sensor. Pass its effect if that is known for the present layout."""
        effect = effect or self.effect(link)
        if self.chosen[link]:
            self.value -= effect.value
            self.gain -= effect.gain
        else:
            self.value += effect.value
            self.gain += effect.gain
        self._large_groups.apply_flip(link, effect.large_groups)
        if self._stored and effect.change:
            self._stored.apply(effect.change)
        self.signatures.flip(link)
        if self._first_reads and effect.move:
            self._first_reads.flip(link, effect.move)
        if self._volumes and effect.volume_move:
            self._volumes.flip(link, effect.volume_move)
            self.gain += self._volumes.gain - effect.volume_move.gain  # if they were renewed
        return effect

    def loss(self, link: int) -> float:
        """Return only the value of a sensor's effect, which is much quicker than `effect`.

        That is the loss from removing the link's sensor or, if it has none, the gain from adding
        one.
        """
        return self._effect(link, False).value

    def snapshot(self) -> Snapshot:
        return Snapshot(
            chosen=self.chosen.copy(),
            value=self.value,
            gain=self.gain.copy(),
            large_groups=dict(self._large_groups.stored),
            first_reads=self._first_reads and self._first_reads.copy(),
            stored_groups=self._stored and self._stored.copy(),
            link_volumes=self._volumes and self._volumes.copy(),
        )

    def restore(self, snapshot: Snapshot) -> None:
        """Go back to the state of a snapshot."""
        self.signatures.move_to(snapshot.chosen)
        self.value = snapshot.value
        self.gain = snapshot.gain
        self._large_groups.stored = dict(snapshot.large_groups)
        self._first_reads = snapshot.first_reads and snapshot.first_reads.copy()
        self._stored = snapshot.stored_groups and snapshot.stored_groups.copy()
        self._volumes = snapshot.link_volumes and snapshot.link_volumes.copy()


def split_value(objective: Objective, split: Split) -> float:
    """Return what a sensor adds to the objective by the groups that it divides."""
    if not len(split.members):
        return 0.0
    members, bounds_without, bounds_with = split
    return objective.value(members, bounds_with) - objective.value(members, bounds_without)
