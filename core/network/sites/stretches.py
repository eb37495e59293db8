"""Find the stretch of a site: the consecutive links on which a sensor reads the same traffic.

A stretch runs on through a junction if no path turns off or joins there. Where nothing is known of
the traffic, it ends at the next junction or zone. Sites are numbered like arcs.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property, partial

import numpy as np

from ...common.arrays import Array, Ragged, offsets, pack_keys, random_words
from ..model import Network
from .sections import CLEARANCE, Sections

HASH_BITS = 30  # sums of millions of such numbers are still exact as floats


def _traffic_hash(paths: Ragged, n_sites: int) -> Array:
    """Return numbers that are equal for sites with the same paths, and 0 for those with none."""
    words = (random_words(len(paths), stream=4) >> np.uint64(64 - HASH_BITS)).astype(float) + 1
    return paths.loads(words, n_sites)


class Stretches:
    """The stretches of a network.

    `site_of` gives each arc's site. `routes` holds sets of routes, as sequences of sites: first the
    listed paths, and then any simulated routes, which count only at junctions.
    """

    def __init__(self, network: Network, site_of: Array, routes: Sequence[Ragged] = ()) -> None:
        self._network, self._site_of, self.sections = network, site_of, Sections(network)
        hashes = [_traffic_hash(paths, network.n_arcs) for paths in routes]
        self._traffic = np.column_stack(hashes or [np.zeros(network.n_arcs)])[site_of]
        self._shared = (site_of[::2] == site_of[1::2]).repeat(2)

    @cached_property
    def _leaving(self) -> Ragged:
        """The arcs that leave each node, open or not."""
        tail = self._network.tail
        return Ragged(offsets(np.bincount(tail)), tail.argsort(kind="stable"))

    @cached_property
    def _continues(self) -> Array:
        """For each arc, whether its section goes on with the same traffic."""
        network, onward, paths = self._network, self.sections.onward, self._traffic[:, 0]
        zones = [node for members in network.nodes.zones.values() for node in members]
        zones += network.tail[network.connector.repeat(2)].tolist()
        no_trip_ends = (paths > 0) | ~np.isin(network.head, zones)
        return (onward >= 0) & (paths[onward] == paths) & no_trip_ends

    @cached_property
    def _part(self) -> Array:
        """For each arc, the number of its part: the piece of its stretch between two junctions."""
        return self.sections.runs(self._continues)

    @cached_property
    def room(self) -> Array:
        """For each arc, the length of its part of the stretch, in metres."""
        return np.bincount(self._part, self.sections.arc_length)[self._part]

    @cached_property
    def _has_equal(self) -> list[Array]:
        """For each arc, whether one with the same paths lies just before it, and just after it."""
        network, paths = self._network, np.unique(self._traffic[:, 0], return_inverse=True)[1]
        starts, ends = (pack_keys(paths, node) for node in (network.tail, network.head))
        return [np.isin(starts, ends), np.isin(ends, starts)]

    def _neighbours(self, arc: int, forwards: bool) -> Iterator[int]:
        """Yield the arcs just after or just before an arc that carry the same traffic."""
        network, traffic = self._network, self._traffic
        node, far = (network.head, network.tail) if forwards else (network.tail, network.head)
        in_section = int((self.sections.onward if forwards else self.sections.backward)[arc])
        if in_section >= 0 and self._continues[arc if forwards else in_section]:
            yield in_section
        elif traffic[arc, 0] and network.ends is not None and self._has_equal[forwards][arc]:
            others = self._leaving[node[arc]] ^ (not forwards)
            others = others[network.open[others] & (node[others] != far[arc])]
            yield from others[(traffic[others] == traffic[arc]).all(axis=1)].tolist()

    def arcs(self, site: int, barred: Array | None = None) -> list[int]:
        """Return the arcs of a site's stretch, in the order of travel.

        The stretch ends before a site that `barred` marks.
        """
        arcs, links = [site], {site >> 1}
        for forwards in (False, True):
            arcs.reverse()
            while following := [
                arc
                for arc in self._neighbours(arcs[-1], forwards)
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
        sections, room = self.sections, round(self.room[site], 1)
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
        self, sensors: Array, cost: Array, fixed: Array, forbidden: Array, wanted_room: float = 0.0
    ) -> Array:
        """Return the best site on each sensor's stretch that is allowed, free and of the same cost.

        Sensors on `fixed` sites stay where they are, and so does a sensor with no better site.
        """
        best, taken = sensors.copy(), set(sensors.tolist())
        for index in np.flatnonzero(~fixed[sensors]).tolist():
            site = int(sensors[index])
            others = self._site_of[self.arcs(site)]
            others = others[~forbidden[others] & (cost[others] == cost[site])].tolist()
            if free := [other for other in others if other not in taken]:
                best[index] = max([site, *free], key=partial(self._merit, site, wanted_room))
                taken.remove(site)
                taken.add(int(best[index]))
        return best
