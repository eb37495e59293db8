"""The report of the job `match`: the matrix, chains, travel times and match rates of a log."""

from __future__ import annotations

import numpy as np

from ...common.language import later, tr
from ...estimation.match_pipeline import LogSurvey
from ...estimation.sensors.health import OK
from ...results.job_result import JobResult
from ...results.output import Output
from ...results.tables.surveys.trip_tables import Observed
from ...study.request import Request
from ..page import count_figure, figures, listing, page, paragraph, percent, section
from .line_maps import trips_map
from .matched_sections import LARGEST, chains_section, classes_section, matrix_section, ranked
from .survey_sections import health_section, profile_section, reads_section

MOST_SENSORS = 60


def _travel_section(travel: Output, by_period: bool) -> str:
    fields = (
        "from_id",
        "to_id",
        *(["start"] if by_period else []),
        "trips",
        "median_s",
        "p85_s",
        "delay_s",
    )
    note = tr("These are the times between successive reads, for the busiest pairs of sensors.")
    shown = listing(ranked(travel, "trips"), fields, LARGEST)
    return section(tr("Travel times"), shown and paragraph(note, "note"), shown)


def _rates_section(health: Output) -> str:
    rows = ranked(health, "match_rate", 1)
    for field in ("match_rate", "rate"):
        shares = rows.columns[field]
        rows.columns[field] = [None if share is None else percent(share) for share in shares]
    fields = ("sensor_id", "reads", "match_rate", "rate")
    note = tr(
        "A sensor's match rate is the share of its reads whose trip has another read. It is low "
        "where plates are misread, but also where much traffic passes no other sensor. The lowest "
        "rates come first."
    )
    return section(tr("Match rates"), paragraph(note, "note"), listing(rows, fields, MOST_SENSORS))


def match_report(
    request: Request, survey: LogSurvey, observed: Observed, result: JobResult, first: list[str]
) -> str:
    """Return the page. The HTML in `first` stands below the key figures."""
    summary = result.summary
    outputs = {output.name: output for output in result.outputs}
    trips = survey.trips
    periods = observed.periods
    health = outputs["sensor_health"]
    items = [
        count_figure(later("{:,.0f} [sensor|sensors]"), summary["sensors"]),
        count_figure(later("{:,.0f} [read|reads] kept"), summary["kept_reads"]),
        count_figure(later("{:,.0f} [trip|trips]"), summary["trips"]),
        (percent(summary["match_rate"]), tr("of the reads matched")),
    ]
    about_estimate = tr(
        "Reads that a sensor missed are not made up for. To allow for them, give counts or a "
        "detection rate."
    )
    if survey.estimate:
        items.append(
            count_figure(
                later("{:,.0f} [vehicle|vehicles] estimated"), round(summary["total_flow"])
            )
        )
        about_estimate = tr("The estimate allows for the traffic that the sensors did not read.")
    words = tr(
        "These are the trips that the sensors read, with no model of the roads. The driving "
        "times between them come from the log itself. So a clock is corrected only if it is wrong "
        "by whole hours. For flows between zones and on all links, run an estimate."
    )
    starts, count = np.unique(periods.of(trips.begins), return_counts=True)
    by_period = dict(zip(starts.tolist(), count.tolist())) if periods.length else {}
    faulty = survey.health.state != OK
    return page(
        tr(
            "{:,} [trip|trips], of which {:,} [has|have] several reads",
            summary["trips"],
            summary["matched_trips"],
        ),
        "match",
        request,
        paragraph(words, "lead"),
        figures(items),
        *first,
        section(
            tr("Trips between the sensors"),
            trips_map(survey.places, outputs["site_matrix"], faulty),
        ),
        matrix_section(outputs["site_matrix"], about_estimate),
        chains_section(outputs["trip_chains"], observed.least),
        _travel_section(outputs["travel_times"], bool(periods.length)),
        profile_section(by_period, periods, observed.clock),
        classes_section(outputs),
        _rates_section(health),
        health_section(health, survey.health, trips.sites.values, trips.time, observed.clock),
        reads_section(survey.reads.left_out, survey.changes, len(trips.sites)),
        by_chance=survey.changes.chance.warning,
    )
