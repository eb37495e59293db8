"""Say how large the tables by interval will be, as soon as a log is read."""

from __future__ import annotations

import numpy as np

from ..common.language import tr
from ..study.request import Request
from .logs.reads import Reads
from .periods import periods_of
from .settings import SurveySettings

# Roughly, in a GeoPackage. A row of a link has geometry.
BYTES_PER_ROW, BYTES_PER_LINK_ROW = 70, 250
LARGE_BYTES = 100e6


def tell_size(request: Request, reads: Reads, pairs: int = 0, arcs: int = 0) -> None:
    """An estimate also has a row for each of its OD `pairs` and `arcs` in each interval."""
    minutes = request.settings(SurveySettings).interval
    if not minutes or not len(reads.time):
        return
    times = reads.time[reads.period.holds(reads.time)]
    intervals = len(np.unique(periods_of(times, minutes).of(times)))
    # The tables of matched trips have about this many rows for each sensor, class and interval.
    of_sensors = 4 * intervals * len(np.unique(reads.site)) * max(len(reads.classes.names), 1)
    rows = intervals * pairs + min(of_sensors, len(times))
    size = rows * BYTES_PER_ROW + intervals * arcs * BYTES_PER_LINK_ROW
    text = tr(
        "With {:,} intervals of {:g} [minute|minutes], the tables will have up to about {:,} rows, "
        "and take about {:,.0f} MB.",
        intervals,
        minutes,
        int(float(f"{rows + intervals * arcs:.2g}")),
        max(size / 1e6, 1),
    )
    if size > LARGE_BYTES:
        advice = tr(
            "For less, choose a longer interval, or the mean day of some named periods (--periods)."
        )
        request.progress.note(f"{text} {advice}")
    else:
        request.progress.info(text)
