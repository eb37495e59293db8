"""Charts over the time of a survey, in SVG: the reads of each sensor, and series of flows."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.language import tr
from ...estimation.logs.clock import Clock
from ...estimation.periods import Periods
from ...tables.moments import HOUR
from ..maps import BLUE, GREY, INK, VERMILION
from ..page import number

WIDTH, LEFT, ROW = 820, 150, 15  # pixels: a chart's width, the sensors' labels, a sensor's row
MOST_COLUMNS, SHADES = 340, 6  # of the picture of the reads


def label(x: float, y: float, anchor: str, words: str, colour: str = INK) -> str:
    style = f'style="font-size:12px;fill:{colour}" text-anchor="{anchor}"'
    return f'<text x="{x:.0f}" y="{y:.0f}" {style}>{escape(words)}</text>'


def time_axis(periods: Periods, columns: int, left: float, y: float, clock: Clock) -> str:
    """Return a time axis with up to six labels, at steps of whole days if the span is long."""
    per_day = 24 * HOUR / (periods.length or HOUR)
    step = -(-columns // 6)
    step = int(-(-step // per_day) * per_day) if step > per_day / 2 >= 0.5 else step
    parts = []
    for column in range(0, columns, step):
        x = left + (WIDTH - left) * column / columns
        words = clock.show(periods.start(column))[:-3]
        parts.append(f'<path stroke="{INK}" d="M{x:.1f} {y}v5"/>')
        if x < WIDTH - 80:
            parts.append(
                label(x, y + 18, "start", words[5:].replace("T", " ") if clock.dated else words)
            )
    return "".join(parts)


def svg(height: float, title: str, body: str) -> str:
    frame = f'viewBox="0 0 {WIDTH} {height}" style="max-height:none" role="img"'
    return f'<svg {frame} aria-label="{escape(title)}">{body}</svg>'


def reads_picture(
    rows: Sequence[tuple[int, str, bool]], sensor: Ints, time: Floats, clock: Clock, title: str
) -> tuple[str, str]:
    """Draw the reads of some sensors over time, each shaded relative to its own peak.

    Each of the `rows` is a sensor, its label, and whether it is faulty. `sensor` and `time` have a
    value for each read. Also return the words for the length of a column.
    """
    hours = int(np.ptp(time) // HOUR // MOST_COLUMNS + 1)
    periods = Periods(float(time.min() // HOUR * HOUR), hours * HOUR)
    column = periods.of(time)
    columns = int(column.max()) + 1
    row_of = np.full(max(int(sensor.max()), *(row[0] for row in rows)) + 1, len(rows))
    row_of[[row[0] for row in rows]] = np.arange(len(rows))
    cell = row_of[sensor] * columns + column
    reads = np.bincount(cell, minlength=(len(rows) + 1) * columns).reshape(-1, columns)
    width = (WIDTH - LEFT) / columns
    parts = []
    cells: list[list[str]] = [[] for _ in range(SHADES + 1)]
    for row, (_, name, is_faulty) in enumerate(rows):
        parts.append(label(LEFT - 6, ROW * row + 11, "end", name, VERMILION if is_faulty else INK))
        shades = np.ceil(SHADES * reads[row] / max(reads[row].max(), 1)).astype(int)
        for place, shade in enumerate(shades):
            cells[shade].append(f"M{LEFT + place * width:.1f} {ROW * row + 7}h{width:.1f}")
    for shade, segments in enumerate(cells):
        colour, opacity = (BLUE, 0.15 + 0.85 * shade / SHADES) if shade else (GREY, 0.25)
        style = f'stroke="{colour}" opacity="{opacity:.2f}" stroke-width="{ROW - 2}"'
        if segments:
            parts.append(f'<path {style} shape-rendering="crispEdges" d="{"".join(segments)}"/>')
    parts.append(time_axis(periods, columns, LEFT, ROW * len(rows), clock))
    step = tr("hour") if hours == 1 else tr("{} hours", hours)
    return svg(ROW * len(rows) + 24, title, "".join(parts)), step


def steps_chart(
    times: Floats, series: Sequence[tuple[str, str, Floats]], clock: Clock, title: str
) -> str:
    """Draw series that each have a name, a colour, and a value from each time to the next."""
    left, top, height = 60, 30, 190
    most = max(float(np.nan_to_num(values).max()) for _, _, values in series) or 1.0
    width = (WIDTH - left) / (len(times) - 1)
    parts = []
    for share in (0, 0.5, 1):
        y = top + height * (1 - share)
        parts.append(f'<path stroke="{GREY}" d="M{left} {y}H{WIDTH}"/>')
        parts.append(label(left - 6, y + 4, "end", number(round(most * share))))
    for place, (name, colour, values) in enumerate(series):
        steps = []
        for at in np.flatnonzero(~np.isnan(values)).tolist():
            move = "L" if at and not np.isnan(values[at - 1]) else "M"
            y = top + height * (1 - values[at] / most)
            steps.append(f"{move}{left + at * width:.1f} {y:.1f}h{width:.1f}")
        x = left + 260 * place
        style = f'fill="none" stroke="{colour}" stroke-width="{2 if place else 4}"'
        parts += [
            f'<path {style} d="{"".join(steps)}M{x} 10h20"/>',
            label(x + 26, 14, "start", name),
        ]
    periods = Periods(float(times[0]), float(times[1] - times[0]))
    parts.append(time_axis(periods, len(times) - 1, left, top + height, clock))
    return svg(top + height + 24, title, "".join(parts))
