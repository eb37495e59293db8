"""Find the stretch of a site: the consecutive links on which a sensor reads the same traffic.

A stretch runs on through a junction if no path turns off or joins there. Where nothing is known of
the traffic, it ends at the next junction or zone. Sites are numbered like arcs.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property, partial

import numpy as np

from ...common.arrays import (
    Floats,
    Ints,
    Mask,
    Ragged,
    offsets,
    pack_keys,
    random_words,
    sum_by,
)
from ..model import Network
from .sections import CLEARANCE, Sections

HASH_BITS = 30  # sums of millions of such numbers are still exact as floats


def _traffic_hash(paths: Ragged, n_sites: int) -> Floats:
    """Return numbers that are equal for sites with the same paths, and 0 for those with none."""
    words = (random_words(len(paths), stream=4) >> np.uint64(64 - HASH_BITS)).astype(float) + 1
    return paths.loads(words, n_sites)


class Stretches:
    """The stretches of a network.

    `site_of` gives each arc's site. `routes` holds sets of routes, as sequences of sites: first the
    listed paths, and then any simulated routes, which count only at junctions.
    """

    def __init__(self, network: Network, site_of: Ints, routes: Sequence[Ragged] = ()) -> None:
        self._network = network
        self._site_of = site_of
        self.sections = Sections(network)
        hashes = [_traffic_hash(paths, network.n_arcs) for paths in routes]
        self._traffic = np.column_stack(hashes or [np.zeros(network.n_arcs)])[site_of]
        self._shared = (site_of[::2] == site_of[1::2]).repeat(2)

    @cached_property
    def _leaving(self) -> Ragged:
        """The arcs that leave each node, open or not."""
        tail = self._network.tail
        return Ragged(offsets(np.bincount(tail)), tail.argsort(kind="stable"))

    @cached_property
    def _continues(self) -> Mask:
        """For each arc, whether its section goes on with the same traffic."""
        network = self._network
        onward = self.sections.onward
        paths_hash = self._traffic[:, 0]
        zone_nodes = [node for members in network.nodes.zones.values() for node in members]
        zone_nodes += network.tail[network.connector.repeat(2)].tolist()
        no_trip_ends = (paths_hash > 0) | ~np.isin(network.head, zone_nodes)
        return (onward >= 0) & (paths_hash[onward] == paths_hash) & no_trip_ends

    @cached_property
    def _part(self) -> Ints:
        """For each arc, the number of its part: the piece of its stretch between two junctions."""
        return self.sections.runs(self._continues)

    @cached_property
    def room(self) -> Floats:
        """For each arc, the length of its part of the stretch, in metres."""
        return sum_by(self._part, self.sections.arc_length)[self._part]

    @cached_property
    def _end_keys(self) -> tuple[Ints, Ints]:
        """For each arc, a key of its paths and its first node, and one with its last node."""
        traffic_number = np.unique(self._traffic[:, 0], return_inverse=True)[1]
        starts = pack_keys(traffic_number, self._network.tail)
        ends = pack_keys(traffic_number, self._network.head)
        return starts, ends

    @cached_property
    def _has_equal_before(self) -> Mask:
        """For each arc, whether an arc with the same paths lies just before it."""
        starts, ends = self._end_keys
        return np.isin(starts, ends)

    @cached_property
    def _has_equal_after(self) -> Mask:
        starts, ends = self._end_keys
        return np.isin(ends, starts)

    def _with_same_traffic(self, arc: int, others: Ints) -> list[int]:
        is_same = (self._traffic[others] == self._traffic[arc]).all(axis=1)
        return others[is_same & self._network.open[others]].tolist()

    def _may_pass_junction(self, arc: int) -> bool:
        return bool(self._traffic[arc, 0]) and self._network.ends is not None

    def _after(self, arc: int) -> list[int]:
        """Return the arcs just after an arc that carry the same traffic."""
        network = self._network
        if self._continues[arc]:
            return [int(self.sections.onward[arc])]
        if not (self._may_pass_junction(arc) and self._has_equal_after[arc]):
            return []
        leaving = self._leaving[network.head[arc]]
        is_u_turn = network.head[leaving] == network.tail[arc]
        return self._with_same_traffic(arc, leaving[~is_u_turn])

    def _before(self, arc: int) -> list[int]:
        """Return the arcs just before an arc that carry the same traffic."""
        network = self._network
        previous = int(self.sections.backward[arc])
        if previous >= 0 and self._continues[previous]:
            return [previous]
        if not (self._may_pass_junction(arc) and self._has_equal_before[arc]):
            return []
        entering = self._leaving[network.tail[arc]] ^ 1  # the opposite directions of those arcs
        is_u_turn = network.tail[entering] == network.head[arc]
        return self._with_same_traffic(arc, entering[~is_u_turn])

    def arcs(self, site: int, barred: Mask | None = None) -> list[int]:
        """Return the arcs of a site's stretch, in the order of travel.

        The stretch ends before a site that `barred` marks.
        """
        arcs = [site]
        links = {site >> 1}
        for neighbours in (self._before, self._after):
            arcs.reverse()  # so that the end which grows is the last
            while following := [
                arc
                for arc in neighbours(arcs[-1])
                if arc >> 1 not in links
                and self._shared[arc] == self._shared[site]
                and (barred is None or not barred[self._site_of[arc]])
            ]:
                arcs.append(following[0])
                links.add(following[0] >> 1)
        return arcs

    def _merit(self, start: int, wanted_room: float, site: int) -> tuple[float, ...]:
        """Rank a site for the sensor that now stands at `start`.

        Routes that nobody listed may turn at a junction, so a sensor moves past one only to gain
        clearance or room that it lacks.
        """
        sections = self.sections
        room = round(self.room[site], 1)
        clearance = round(float(sections.clearance(site, sections.best_share(site))), 1)
        return (
            not self._network.connector[site >> 1],
            room >= wanted_room,
            min(clearance, CLEARANCE),
            self._part[site] == self._part[start],
            room,
            round(sections.arc_length[site], 1),
        )

    def best_sites(
        self, sensors: Ints, cost: Floats, fixed: Mask, forbidden: Mask, wanted_room: float = 0.0
    ) -> Ints:
        """Return the best site on each sensor's stretch that is allowed, free and of the same cost.

        Sensors on `fixed` sites stay where they are, and so does a sensor with no better site.
        """
        best = sensors.copy()
        taken = set(sensors.tolist())
        for index in np.flatnonzero(~fixed[sensors]).tolist():
            site = int(sensors[index])
            stretch = self._site_of[self.arcs(site)]
            allowed = stretch[~forbidden[stretch] & (cost[stretch] == cost[site])].tolist()
            if free := [other for other in allowed if other not in taken]:
                best[index] = max([site, *free], key=partial(self._merit, site, wanted_room))
                taken.remove(site)
                taken.add(int(best[index]))
        return best
