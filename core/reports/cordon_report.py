"""The report of the job `cordon`: its size and cost, its leaks, a map and the list of sensors."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..common.arrays import Floats, Ints
from ..common.language import tr
from ..results.job_result import JobResult
from ..results.output import Output
from ..study.cordon import Cordon
from ..study.request import Request
from .frame import page
from .maps import BLUE, GREY, INK, ORANGE, PURPLE, VERMILION, Canvas
from .page import figures, listing, number, paragraph, section
from .sites_section import short_sites_line

ENCLOSED = "#7d8894"


def cordon_headline(summary: Mapping[str, Any]) -> str:
    """Return one line that gives the size of the cordon, and says whether it is closed."""
    count = summary["sensors"]
    size = tr("1 sensor") if count == 1 else tr("{:,} [sensor|sensors]", count)
    if not summary["leaks"]:
        return tr("A closed cordon of {}", size)
    leaks = tr("1 leak") if summary["leaks"] == 1 else tr("{:,} [leak|leaks]", summary["leaks"])
    return tr("A cordon of {}, with {}", size, leaks)


def _key_figures(summary: Mapping[str, Any], crossings: list[str]) -> list[tuple[str, str]]:
    items = [(summary["sensors"], tr("sensors"))]
    if summary["cost"] != summary["sensors"] - summary["existing"]:
        items.append((summary["cost"], tr("cost")))
    counts = (
        (summary["existing"], tr("existing")),
        (crossings.count("in"), tr("at entries")),
        (crossings.count("out"), tr("at exits")),
        (crossings.count("both"), tr("for both directions")),
    )
    items += [*(item for item in counts if item[0]), (summary["leaks"], tr("leaks"))]
    return [(number(value), name) for value, name in items]


def _explanation(summary: Mapping[str, Any], crossings: list[str]) -> str:
    """Return a paragraph that says what the cordon reads, and what is proven about it."""
    if summary["leaks"]:
        words = [tr("Vehicles can cross the cordon unread at its leaks, and nowhere else.")]
    else:
        words = [tr("Every vehicle that crosses the cordon passes a sensor.")]
    if summary["slack"]:
        text = tr(
            "The cordon runs up to {:g} m outside the area. A closed cordon on the outline itself "
            "would need this many sensors: {:,}. A trip that starts or ends between the outline "
            "and the cordon counts as starting or ending inside.",
            summary["slack"],
            summary["outline_sensors"],
        )
        words.append(text)
        if summary["optimal"]:
            text = tr(
                "It is a minimum cut, which proves that no cordon within the slack has fewer "
                "leaks, or as few leaks and a lower cost."
            )
            words.append(text)
    else:
        text = tr(
            "The cordon follows the outline, so it needs every one of these sensors. With the "
            "option 'Slack in metres' (--slack), it may need fewer."
        )
        words.append(text)
    if "both" in crossings:
        words.append(tr("A sensor for both directions cannot tell an entry from an exit."))
    return " ".join(filter(None, [*words, short_sites_line(summary)]))


def _map(cordon: Cordon, sensors: Output, places: Floats, twice: Ints) -> str:
    """Return the map of the area and the roads round it, with the sensors and the leaks."""
    network = cordon.network
    leaking = np.unique(cordon.leaks >> 1).tolist()
    shown = [*cordon.outline.rings, places[np.isfinite(places[:, 0]), :2]]
    shown += [part for link in leaking for part in network.parts[link]]
    canvas = Canvas(network, np.concatenate(shown))
    for polygon in cordon.outline.area.polygons:
        canvas.area(polygon.parts, BLUE)
    canvas.entry(f'<path fill="{BLUE}" fill-opacity=".15" d="M0 -7h20v14h-20z"/>', tr("Area"))
    roads = network.roads
    within = cordon.enclosed[network.tail[2 * roads]] & cordon.enclosed[network.head[2 * roads]]
    canvas.links(roads[~within], GREY, 1.5)
    canvas.links(roads[within], ENCLOSED, 2.0, tr("Inside the cordon"))
    canvas.links(twice.tolist(), ORANGE, 4.0, tr("Crosses twice"))
    canvas.links(leaking, VERMILION, 7.0, tr("Leak"))
    crossing = np.array(sensors.columns["crossing"], str)
    existing = sensors.columns["existing"]
    size = 12 if len(places) < 150 else 6
    canvas.dots(places[np.array(existing, bool)], size + 6, PURPLE, tr("Existing sensor"), size)
    kinds = (
        ("in", BLUE, tr("Entry")),
        ("out", INK, tr("Exit")),
        ("both", "#009e73", tr("Both ways")),
    )
    for kind, colour, name in kinds:
        canvas.dots(places[crossing == kind], size, colour, name)
    canvas.labels(places, size, sensors.columns["sensor_id"])
    return canvas.svg()


def cordon_report(
    request: Request, cordon: Cordon, result: JobResult, places: Floats, twice: Ints
) -> str:
    """Return the report. `places` are the sensors', and `twice` the links that cross twice."""
    summary = result.summary
    outputs = {output.name: output for output in result.outputs}
    crossings = outputs["sensors"].columns["crossing"]
    leaks = ("name", "link_id", "direction", "crossing", "reason")
    sensors = (
        "sensor_id",
        "name",
        "heading",
        "link_id",
        "direction",
        "crossing",
        "cost",
        "outline_m",
    )
    return page(
        cordon_headline(summary),
        "cordon",
        request,
        figures(_key_figures(summary, crossings)),
        paragraph(_explanation(summary, crossings)),
        section(tr("Map"), _map(cordon, outputs["sensors"], places, twice)),
        section(tr("Where vehicles cross the outline unread"), listing(outputs["leaks"], leaks)),
        section(tr("Sensors"), listing(outputs["sensors"], sensors)),
    )
