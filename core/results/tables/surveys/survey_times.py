"""The table `survey_times`: when a survey ran, so that it can be compared fairly with another."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ....common.arrays import Floats, run_bounds
from ....estimation.counts.survey_time import BREAK
from ....estimation.days.matrices import MeanDay
from ....estimation.days.mean_day import STRAY_DAY
from ....estimation.logs.clock import Period
from ....estimation.logs.reads import Reads
from ....estimation.trips.model import Trips
from ....tables.moments import DAY, HOUR
from ...output import Output

Span = tuple[float, float, int]  # a start, an end, and the trips that began between them
QUARTER = 900  # seconds, to which a span is rounded; it must not give the time of a single read


def _spans(begins: Floats, period: Period) -> Iterator[Span]:
    """Yield the times of each day in which trips began with no long break."""
    day_start = period.start if period.daily else 0.0
    begins = np.sort(begins)
    day = (begins - day_start) // DAY
    run = day + np.append(0, np.diff(begins) > BREAK).cumsum()
    bounds = run_bounds(run).tolist()
    for first, after in zip(bounds, bounds[1:]):
        start, end = (np.round(begins[[first, after - 1]] / QUARTER) * QUARTER).tolist()
        if period.daily:  # The user's hours count if the trips fill most of them.
            length = (period.end - period.start) % DAY or DAY
            if end - start >= length - min(BREAK, length / 2):
                start = day[first] * DAY + day_start
                end = start + length
        yield start, max(end, start + QUARTER), after - first


def survey_spans(begins: Floats, period: Period) -> list[Span]:
    """Return when a survey ran, without the times that have only stray reads."""
    spans = list(_spans(begins, period)) if len(begins) else []
    day = np.array([start // DAY for start, _, _ in spans])
    of_day = [sum(own[2] for own, other in zip(spans, day) if other == at) for at in day]
    return [span for span, trips in zip(spans, of_day) if trips >= STRAY_DAY * max(of_day)]


def times_table(trips: Trips, reads: Reads, day: MeanDay | None, scale_error: float) -> Output:
    """Return a row for each span of the survey, and for each day in the mean of a named period."""
    spans: list[tuple[str | None, float, float, int]] = [
        (None, *own) for own in survey_spans(trips.begins, reads.period)
    ]
    departures = day.departures if day else np.zeros(0)
    for period in day.periods if day else ():
        of_day = period.day_of(departures[period.weights(departures) > 0])
        for at, number in zip(
            period.days.tolist(), np.bincount(of_day, minlength=len(period.days)).tolist()
        ):
            spans.append(
                (
                    period.name,
                    at * DAY + period.surveyed.start,
                    at * DAY + period.surveyed.end,
                    number,
                )
            )
    names = reads.classes.names
    kept = np.flatnonzero(reads.classes.keeps(np.arange(len(names)))).tolist() if names else []
    classes = ", ".join(sorted(names[at] for at in kept)) if len(kept) < len(names) else None
    rows = [
        (
            name,
            reads.clock.show(start),
            reads.clock.show(end),
            round((end - start) / HOUR, 2),
            number,
            classes,
            round(scale_error, 4),
        )
        for name, start, end, number in spans
    ]
    return Output.of(
        "survey_times", ("period", "start", "end", "hours", "trips", "classes", "scale_err"), rows
    )
