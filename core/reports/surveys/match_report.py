"""The report of the job `match`: the matrix, chains, travel times and match rates of a log."""

from __future__ import annotations

import numpy as np

from ...common.language import later, tr
from ...estimation.match_pipeline import LogSurvey
from ...estimation.sensors.health import OK
from ...results.job_result import JobResult
from ...results.output import Output
from ...results.tables.surveys.survey_times import survey_spans
from ...results.tables.surveys.trip_tables import Observed
from ...study.request import Request
from ..frame import page
from ..page import count_figure, figures, listing, paragraph, percent, section
from .dates import dates_text
from .line_maps import trips_map
from .matched_sections import chains_section, classes_section, matrix_section, ranked
from .survey_sections import health_section, profile_section, reads_section

MOST_SENSORS = 60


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
    request: Request,
    survey: LogSurvey,
    observed: Observed,
    result: JobResult,
    first: list[str],
    journeys: str,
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
    about_estimate = tr("Reads that a sensor missed are not made up for.")
    if survey.estimate:
        items.append(
            count_figure(
                later("{:,.0f} [vehicle|vehicles] estimated"), round(summary["total_flow"])
            )
        )
        about_estimate = tr("The estimate allows for the traffic that the sensors did not read.")
    method = tr(
        "These are the trips that the sensors read, with no model of the roads. The driving "
        "times between them come from the log itself. So a clock is corrected only if it is wrong "
        "by whole hours. For flows between zones and on all links, run an estimate."
    )
    words = tr("{:,} of them passed several sites.", summary["matched_trips"])
    cells = zip(*(outputs["site_matrix"].columns[name] for name in ("trips", "from_id", "to_id")))
    if largest := max((own for own in cells if own[1] != own[2] and own[2]), default=None):
        words += " " + tr("The largest flow is of {:,} [trip|trips], from {} to {}.", *largest)
    starts, count = np.unique(periods.of(trips.begins), return_counts=True)
    by_period = dict(zip(starts.tolist(), count.tolist())) if periods.length else {}
    faulty = survey.health.state != OK
    return page(
        tr("The sensors read {:,} [trip|trips]", summary["trips"]),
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
        journeys,
        profile_section(by_period, periods, observed.clock),
        classes_section(outputs),
        health_section(health, survey.health, trips.sites.values, trips.time, observed.clock),
        dates=dates_text(survey_spans(trips.begins, survey.reads.period)),
        appendix=[
            section(tr("How the trips were matched"), paragraph(method)),
            _rates_section(health),
            reads_section(survey.reads.left_out, survey.changes, len(trips.sites)),
        ],
        by_chance=survey.changes.chance.warning,
    )
