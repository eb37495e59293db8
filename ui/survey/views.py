"""The views of a survey: the layers that belong together, and a few lines that sum them up.

A view is described from its first layer, so it needs no estimate in memory.
"""

from __future__ import annotations

from collections.abc import Collection
from typing import Any, Callable, NamedTuple

from ...core.common.language import later, tr
from ...core.results.styles.flows import LARGEST
from ...core.results.styles.qml import quoted_text
from ..text import MOST_ROWS, Row, listing, rows_of, sentence, street

LINKS_SEARCHED = 1000  # the busiest streets are looked for among so many of the busiest links


class View(NamedTuple):
    title: str
    tables: tuple[str, ...]
    describe: Callable[[Any, str | None], str]  # takes the first table's layer, and the period
    by_period: bool = False
    by_class: bool = False
    figures: tuple[tuple[str, str], ...] = ()  # keys of the run's summary, with their names


def _busiest_of_each_street(layer: Any, where: str = "TRUE") -> list[Row]:
    streets: dict[Any, Row] = {}
    for row in rows_of(layer, "estimate", f'"estimate" >= 0.5 AND {where}', LINKS_SEARCHED):
        streets.setdefault(row.get("name") or (row["link_id"], row["direction"]), row)
    return list(streets.values())[:MOST_ROWS]


def busiest_links(layer: Any, period: str | None = None) -> str:
    rows = [(street(row), row["estimate"]) for row in _busiest_of_each_street(layer)]
    return listing((tr("Busiest links"), tr("Vehicles")), rows)


def largest_pairs(layer: Any, period: str | None = None) -> str:
    rows = [(row["origin"], row["dest"], row["estimate"]) for row in rows_of(layer, "estimate")]
    return _only_largest(layer) + listing((tr("From zone"), tr("To zone"), tr("Trips")), rows)


def _only_largest(layer: Any) -> str:
    text = tr("The map has only the largest flows. The legend can show the others.")
    return sentence(text) if layer.isSpatial() and layer.featureCount() > LARGEST else ""


def _site_pairs(layer: Any, period: str | None) -> str:
    rows = [(row["from_id"], row["to_id"], row["trips"]) for row in rows_of(layer, "trips")]
    return _only_largest(layer) + listing((tr("First read"), tr("Last read"), tr("Trips")), rows)


def _delays(layer: Any, period: str | None) -> str:
    where = f'"start" = {quoted_text(period)}' if period else ""
    cells = [
        (row["from_id"], row["to_id"], row["trips"], row["median_s"], row["delay_s"])
        for row in rows_of(layer, '"delay_s" * "trips"', where)
    ]
    if not cells:
        return sentence(tr("Too few vehicles were matched to give a travel time."))
    titles = (tr("From"), tr("To"), tr("Trips"), tr("Time (s)"), tr("Delay (s)"))
    text = (
        tr("Most time is lost between these sensors.") if cells[0][-1] else tr("There is no delay.")
    )
    return sentence(text) + listing(titles, cells, 3)


def _faults(layer: Any, period: str | None) -> str:
    rows = rows_of(layer, '-"reads"', "\"state\" <> 'ok'", -1)
    cells = [(row["sensor_id"], row["state"], row["reads"]) for row in rows]
    text = tr("Sensors with a fault: {:,} of {:,}.", len(rows), layer.featureCount())
    return sentence(text) + listing((tr("Sensor"), tr("State"), tr("Reads")), cells)


def through_streets(layer: Any, period: str | None = None) -> str:
    cells = [
        (street(row), row["estimate"], f"{row['share'] or 0:.0%}")
        for row in _busiest_of_each_street(layer, '"inside" = 1')
    ]
    return listing((tr("Through traffic on"), tr("Trips"), tr("Of volume")), cells, 2)


AREA_TRIPS = (
    ("through_trips", later("Through the area")),
    ("inbound_trips", later("Into the area")),
    ("outbound_trips", later("Out of the area")),
    ("internal_trips", later("Within the area")),
)
# A run opens on the first view for which it has a layer.
VIEWS = {
    "selected": View(
        later("Selected link"),
        ("select_links", "zone_totals"),
        busiest_links,
        figures=(("select_trips", later("On the selected links")),),
    ),
    "through": View(
        later("Through traffic"), ("through_links",), through_streets, figures=AREA_TRIPS
    ),
    "volumes": View(
        title=later("Link volumes"),
        tables=("link_flows",),
        describe=busiest_links,
        by_period=True,
        by_class=True,
    ),
    "od": View(
        title=later("Largest OD flows"),
        tables=("od_flows", "zone_totals"),
        describe=largest_pairs,
        by_period=True,
        by_class=True,
    ),
    "sites": View(
        title=later("Matched trips"),
        tables=("site_matrix", "sensor_health"),
        describe=_site_pairs,
        by_period=True,
        by_class=True,
    ),
    "times": View(
        title=later("Travel times"), tables=("travel_times",), describe=_delays, by_period=True
    ),
    "health": View(later("Sensor health"), ("sensor_health",), _faults),
}


def views_of(tables: Collection[str]) -> list[str]:
    """Return the keys of the views that these tables can show."""
    return [key for key, view in VIEWS.items() if view.tables[0] in tables]


def first_view(tables: Collection[str]) -> str:
    return next(iter(views_of(tables)), "volumes")
