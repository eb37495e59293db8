"""Give each sensor an id, and keep the ids that the user's layouts already have.

New ids are S1, S2 and so on. Once given, an id stays with its site and never goes to another, even
after that sensor is removed.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from copy import copy

from ..common.arrays import Ints
from ..common.language import tr
from ..common.progress import Progress, some
from ..network.sites.sensor_tables import Layout
from ..tables.columns import SENSOR_NAMES, SITE_NAMES, Reading, first_filled, matching
from ..tables.ids import id_texts
from ..tables.table import Table

GENERATED_ID = re.compile(r"S0*(\d{1,9})", re.I)
NEXT = "next_id"  # the column with the next new id's number, so that removed ids are not reused


def given_ids(table: Table, reading: Reading) -> list[str]:
    """Return the sensor id in each row of a layout, or empty text where a row has none.

    A column with a general name, such as `id` or `name`, is used only if its values are distinct.
    """
    named = reading.named_in(table, "sensor_id_field")
    if name := named or first_filled(table, SENSOR_NAMES, tr("sensor id")):
        return id_texts(table, name)
    for name in matching(table.columns, f"{SITE_NAMES} deviceid id name"):
        texts = id_texts(table, name)
        given = list(filter(None, texts))
        if given and len(set(given)) == len(given) and name != reading.named.get("site_field"):
            table.understood.column(name, tr("sensor id"))
            return texts
    return [""] * len(table)


class SensorIds:
    """The id of each site that has one. `next` is the number of the next new id."""

    def __init__(self, layouts: Iterable[Layout], site_of: Ints, reading: Reading) -> None:
        self._id_of_site: dict[int, str] = {}
        self.next = 1
        self._merged: list[str] = []
        links: dict[str, set[int]] = {}
        for table, rows, _ in layouts:
            texts = given_ids(table, reading)
            for text, arcs in zip(texts, rows):
                if number := GENERATED_ID.fullmatch(text):
                    self.next = max(self.next, int(number[1]) + 1)
                for site in site_of[arcs].tolist() if text else []:
                    links.setdefault(text, set()).add(site >> 1)
                    if self._id_of_site.setdefault(site, text) != text:
                        self._merged.append(f"{text} = {self._id_of_site[site]}")
            if NEXT in table.columns:
                self.next = max(
                    [self.next, *map(int, filter(str.isdecimal, id_texts(table, NEXT)))]
                )
        self._repeated = [text for text, its_links in links.items() if len(its_links) > 1]

    def copy(self) -> SensorIds:
        other = copy(self)
        other._id_of_site = dict(self._id_of_site)
        return other

    def adopt(self, ids: dict[int, str], following: int) -> None:
        """Take over the ids of a stored plan, by site, and the number of its next new id."""
        self._id_of_site = {**self._id_of_site, **ids}
        self.next = max(self.next, following)

    def name(self, sites: Iterable[int]) -> list[str]:
        """Return the ids of some sites. Those that have none get new ones, in this order."""
        sites = list(sites)
        for site in sites:
            if site not in self._id_of_site:
                self._id_of_site[site] = f"S{self.next}"
                self.next = self.next + 1
        return [self._id_of_site[site] for site in sites]

    def report(self, progress: Progress) -> None:
        """Warn of sites that were given several ids, and of ids that are used on several links."""
        if self._merged:
            text = tr(
                "Several sensors stand on the same link and direction. They count as one sensor, "
                "with the first id: {}.",
                some(self._merged),
            )
            progress.note(text)
        if self._repeated:
            progress.warn(
                tr(
                    "Each of these sensor ids is used on more than one link: {}.",
                    some(self._repeated),
                )
            )
