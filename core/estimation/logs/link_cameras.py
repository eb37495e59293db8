"""Place the reads of a log on the links of a network.

A read's direction is used where a link has a sensor each way.
"""

from __future__ import annotations

from collections import Counter

from ...common.arrays import Ints, Mask
from ...common.errors import InputError
from ...common.language import later, tr
from ...common.progress import some
from ...network.links.direction_codes import BA, BOTH, SIGNED
from ...network.sites.compass import arcs_facing, compass_vector
from ...study.study import Study
from ...tables.ids import normalise_id
from ...tables.table import Table
from ..sensors.layout import Sensors
from .cameras import UNKNOWN, Cameras, Naming, Posts, naming_by


class LinkCameras(Cameras):
    """The sensors of a layout on a network. A log may name them by their links too."""

    def __init__(self, study: Study, sensors: Sensors) -> None:
        self._arcs = arcs = study.layouts["sensors"].arcs
        self._rows = {column: naming_by(column, rows) for column, rows in sensors.named.items()}
        by_layout = (
            naming_by(
                column, {text: [a for at in rows for a in arcs[at]] for text, rows in ids.items()}
            )
            for column, ids in sensors.named.items()
        )
        super().__init__(study.request.reading, [Naming(None, self._of_link), *by_layout])
        self.timetable = sensors.timetable
        self._rows_at = sensors.rows_at
        self._study = study
        self._equipped = sensors.rate != 0
        self._shared: dict[tuple[int, ...], InputError] = {}  # sites that some read may be of
        self._told_apart: set[int] = set()

    def _of_link(self, text: str) -> list[int]:
        network = self._study.network
        link = network.ids.find(text)
        if link is None and text[:1] == "-" and (back := network.ids.find(text[1:])) is not None:
            return [2 * back + 1]
        return [] if link is None else network.arcs_of(link)

    def _sites(self, arcs: list[int]) -> list[int]:
        return sorted({site for site in self._study.site_of[arcs].tolist() if self._equipped[site]})

    def _site(self, arcs: list[int], direction: str) -> list[int]:
        """Return the sensors that a read may be of, or else a site that has none."""
        way = SIGNED.get(normalise_id(direction), BOTH)
        if len(arcs) > 1 and way != BOTH:
            arcs = [arc for arc in arcs if arc & 1 == (way == BA)]
        elif len(arcs) > 1 and (step := compass_vector(direction)):
            arcs = arcs_facing(self._study.network, arcs, step)
        return self._sites(arcs) or arcs[:1] or [UNKNOWN]

    def _place(self, camera: str, direction: str, naming: Naming, table: Table, row: int) -> int:
        return self._one_site(self._site(naming.arcs(camera), direction), table, row)

    def _posts(self, camera: str, direction: str, naming: Naming, table: Table, row: int) -> Posts:
        of_link = [] if naming.column else self._site(naming.arcs(camera), direction)
        rows = [at for site in of_link for at in self._rows_at.get(site, [])]
        posts = []
        for group in self._by_period(
            self._rows[naming.column].arcs(camera) if naming.column else rows
        ):
            found = self._site([arc for at in group for arc in self._arcs[at]], direction)
            found = [at for at in found if at != UNKNOWN and self._equipped[at]]
            if found := [at for at in found if naming.column or at in of_link]:
                posts.append((group[0], self._one_site(found, table, row)))
        return posts

    def _one_site(self, found: list[int], table: Table, row: int) -> int:
        if len(found) > 1:
            cause = tr(
                "the read could be of several sensors, which other reads tell apart. It needs "
                "a direction: ab, ba, or a compass point that the link runs along. To ignore "
                "all directions, remove their column or use --both-directions."
            )
            self._shared.setdefault(tuple(found), table.error(row, cause))
        else:
            self._told_apart.add(found[0])
        return found[0]

    def _unknown_template(self) -> str:
        return later(
            "{:,} [read names|reads name] neither a link nor a sensor of the layout, and [is|are] "
            "left out; the first is in row {}."
        )

    def at_sensors(self, table: Table, site: Ints) -> Mask:
        study = self._study
        known = super().at_sensors(table, site)
        bare = known & ~self._equipped[site]
        if bare.any():
            places = Counter(site[bare].tolist()).most_common()
            text = tr(
                "{:,} [read is|reads are] on links with no sensor in the layout, and [is|are] "
                "left out: {}.",
                int(bare.sum()),
                some(f"{study.link_id(at)} {study.direction(at)}" for at, _ in places),
            )
            self.reading.leave_out(table, text)
        return known & ~bare

    def groups(self) -> list[list[int]]:
        """Return the sites that one camera watches together, once all logs are read."""
        taken = set(self._told_apart)
        for sites, error in self._shared.items():
            if taken & set(sites):
                raise error
            taken |= set(sites)
        return list(map(list, self._shared))
