"""The section of a survey's report with the totals of the mean day."""

from __future__ import annotations

from collections.abc import Sequence

from ...common.language import tr
from ...common.progress import some
from ...estimation.days.matrices import MeanFlows
from ...estimation.days.mean_day import MeanPeriod
from ...estimation.days.named_periods import ALL
from ...results.output import Output
from ...tables.moments import DAY, iso
from ..page import paragraph, section, subheading, table
from .heat_map import heat_map

MOST_PICTURES = 6


def _days_text(period: MeanPeriod, is_dated: bool) -> str:
    dates = [iso(day * DAY)[:10] for day in period.days.tolist()] if is_dated else []
    listed = some(dates) if len(dates) < 3 else tr("{} to {}", dates[0], dates[-1])
    return f"{len(period.days)} ({listed})" if dates else str(len(period.days))


def _sector_pictures(sectors: Output, periods: Sequence[MeanPeriod]) -> list[str]:
    parts = []
    for period in periods[:MOST_PICTURES]:
        rows = (row for row in sectors.rows() if row[:2] == (period.name, ALL))
        origins, dests, flows = zip(*(row[2:5] for row in rows))
        title = tr("{}: all vehicles between the sectors", period.name)
        parts += [subheading(title), heat_map(origins, dests, flows, title)]
    return parts


def mean_day_section(matrices: Sequence[MeanFlows], sectors: Output | None, is_dated: bool) -> str:
    periods = list(dict.fromkeys(own.period for own in matrices))
    classes = list(dict.fromkeys(own.vehicle_class for own in matrices))
    rows = []
    for period in periods:
        own = [one for one in matrices if one.period is period]
        spread = None if own[0].total_sd is None else round(own[0].total_sd)
        totals = (round(float(one.flow.sum())) for one in own)
        rows.append(
            (period.name, period.period.clock_text, _days_text(period, is_dated), *totals, spread)
        )
    titles = [
        tr("Period"),
        tr("Time"),
        tr("Days"),
        tr("All vehicles"),
        *classes[1:],
        tr("Spread between days"),
    ]
    note = tr(
        "These are the trips that depart in the whole period, on the mean of the days that are "
        "listed. The spread is the standard deviation of all vehicles between those days."
    )
    return section(
        tr("The mean day"),
        paragraph(note, "note"),
        table(titles, rows, [at > 2 for at in range(len(titles))]),
        *(_sector_pictures(sectors, periods) if sectors else ()),
    )
