"""The section about the traffic that the reads show and the prior lacks."""

from __future__ import annotations

from ...common.language import tr
from ...common.progress import some
from ...estimation.checks.new_traffic import NewTraffic
from ..page import paragraph, section
from .wording import SHOWN, flow_table


def new_zones_text(found: NewTraffic) -> str:
    return tr(
        "The reads show trips in zones that have none in the prior: {}. They are estimated from "
        "the reads alone, and may be far off. Check whether the prior is out of date there.",
        some(
            tr("zone {} ({:,.0f} [trip|trips])", zone.zones[0], zone.trips) for zone in found.zones
        ),
    )


def new_traffic_section(found: NewTraffic) -> str:
    """List the zones and the OD pairs, if there are any."""
    parts = []
    if found.zones:
        text = tr("The prior has no trips from or to these zones, but the reads show some.")
        rows = ((*zone.zones, zone.trips) for zone in found.zones[:SHOWN])
        parts += [paragraph(text), flow_table([tr("Zone"), tr("Trips from and to it")], rows)]
    if found.pairs:
        text = tr(
            "The reads show {:,.0f} [trip|trips] on OD pairs that the prior lacks, although it "
            "has their zones. These are the largest. Such a flow can also come from a camera on "
            "the wrong link, or from a road that is missing in the network.",
            sum(pair.trips for pair in found.pairs),
        )
        rows = ((*pair.zones, pair.trips) for pair in found.pairs[:SHOWN])
        parts += [
            paragraph(text),
            flow_table([tr("Origin"), tr("Destination"), tr("Trips")], rows, 2),
        ]
    return section(tr("Traffic that the prior lacks"), *parts)
