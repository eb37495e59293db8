"""Name the likely cause if the counts and the reads disagree.

Each usual misreading of a table of counts is tried in turn. One is likely if the counts, read that
way, agree with the reads.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...common.arrays import Floats
from ...common.language import tr
from ...tables.moments import HOUR
from .count_table import TrafficCounts
from .survey_counts import SurveyCounts

AGREEING = 0.85, 1.15  # the flows over the counts
ZONE_HOURS = sorted(range(-12, 13), key=abs)[1:]  # the nearest zones are tried first
MOST_ROWS = 200_000  # to try the zones, since each takes as long as reading the table


def _agree(counts: TrafficCounts | None, flow: Floats) -> bool:
    if not counts:
        return False
    found = counts.of(flow)
    counted = counts.count[found > 0].sum()  # A place with no flow has no sensor to compare with.
    return bool(counted and AGREEING[0] <= found.sum() / counted <= AGREEING[1])


def _fitting_causes(table: SurveyCounts, flow: Floats, both_ways: Floats | None) -> Iterator[str]:
    hours = table.hours
    if hours is not None and not table.are_rates and _agree(table.misread(as_rates=True), flow):
        yield tr("The counts seem to be hourly rates. If so, set --count-unit per-hour.")
    counts = table.misread()
    if (
        both_ways is not None
        and counts
        and (counts.arcs.lengths == 1).all()
        and _agree(counts, both_ways)
    ):
        yield tr("The counts seem to be two-way totals. If so, give them the direction 'both'.")
    if hours is None:
        return
    if _agree(table.misread(-float(np.median(hours)) * HOUR), flow):
        yield tr(
            "The counts' times seem to label the end of each interval. If so, name their column "
            "with --count-end-field."
        )
    zones = ZONE_HOURS if len(hours) <= MOST_ROWS else ZONE_HOURS[:4]
    if shift := next((own for own in zones if _agree(table.misread(own * HOUR), flow)), 0):
        yield tr(
            "The counts may be in another time zone: they fit if their times are moved by {:+} "
            "[hour|hours].",
            shift,
        )


def likely_cause(table: SurveyCounts, flow: Floats, both_ways: Floats | None = None) -> str:
    """Return some sentences on why the counts differ from the `flow` on each arc or at each sensor.

    `both_ways` is the flow together with that of the opposite direction, if that is known.
    """
    causes = " ".join(list(_fitting_causes(table, flow, both_ways))[:2])
    if causes:
        return causes
    if table.hours is None:
        return tr(
            "The table does not say when the counts were made, so they may be of another period, "
            "or two-way totals. Add their times, or name them with --count-start-field."
        )
    return tr(
        "Check whether the counts are hourly rates, in another time zone, two-way totals, or have "
        "times that label the end of each interval."
    )
