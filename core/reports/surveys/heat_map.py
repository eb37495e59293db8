"""A matrix as a heat map in SVG, such as the trips between zones or between sensors.

Origins are rows and destinations are columns. A large matrix shows only its busiest places, and a
note says how much of the total they hold.
"""

from __future__ import annotations

from collections.abc import Sequence
from html import escape

import numpy as np

from ...common.arrays import Floats, sum_by
from ...common.language import tr
from ...tables.ids import distinct_ids
from ..maps import BLUE, GREY, INK, VERMILION
from ..page import paragraph, percent

WIDTH, LETTER = 820, 7  # pixels: the picture, and one character
MOST_PLACES, LONGEST_NAME = 40, 18
SHADES = 5  # in the legend


def _text(x: float, y: float, anchor: str, words: str, style: str = "", turn: bool = False) -> str:
    rotation = " rotate(-90)" if turn else ""
    place = f'transform="translate({x:.0f} {y:.0f}){rotation}"'
    return f'<text {place} text-anchor="{anchor}" style="{style}">{escape(words)}</text>'


def _short(name: str) -> str:
    half = LONGEST_NAME // 2
    return name if len(name) <= LONGEST_NAME else f"{name[: half - 1]}…{name[-half:]}"


def _figure(value: float, signed: bool) -> str:
    digits = 1 if abs(value) < 1 else 0
    return f"{value:{'+' * signed},.{digits}f}"


def _box(x: float, y: float, width: float, height: float, value: float, depth: float) -> str:
    return (
        f'<rect x="{x:.1f}" y="{y:.1f}" width="{width - 1:.1f}" height="{height - 1:.1f}" '
        f'fill="{BLUE if value > 0 else VERMILION}" fill-opacity="{0.06 + 0.94 * depth:.2f}"'
    )


def _svg(names: list[str], matrix: Floats, title: str) -> str:
    """The depth of colour follows the square root, so that small flows still show."""
    labels = list(map(_short, names))
    top_value = float(np.abs(matrix).max())
    margin = LETTER * max(map(len, labels)) + 10
    signed = bool(matrix.min() < 0)
    left = margin + 22
    longest = len(_figure(top_value, signed))
    width = min((WIDTH - left) / len(names), 90)
    height = min(max(width, 14), 26)
    turn = margin > width + 8
    top = 22 + (margin if turn else 18)
    small = "font-size:12px"
    right, bottom = left + width * len(names), top + height * len(names)
    parts = [
        _text((left + right) / 2, 13, "middle", tr("To"), "font-weight:600"),
        _text(13, (top + bottom) / 2, "middle", tr("From"), "font-weight:600", True),
        f'<path fill="none" stroke="{GREY}" d="M{left - 1} {top - 1}H{right:.0f}V{bottom:.0f}'
        f'H{left - 1}z"/>',
    ]
    for at, label in enumerate(labels):
        x = left + width * (at + 0.5)
        parts += [
            _text(left - 6, top + height * (at + 0.5) + 4, "end", label, small),
            _text(x + 4 * turn, top - 6, "start" if turn else "middle", label, small, turn),
        ]
    for row, column in np.argwhere(matrix).tolist():
        value = float(matrix[row, column])
        x = left + width * column
        y = top + height * row
        depth = (abs(value) / top_value) ** 0.5
        figure = _figure(value, signed)
        tip = escape(tr("{} to {}: {}", names[row], names[column], figure))
        parts.append(f"{_box(x, y, width, height, value, depth)}><title>{tip}</title></rect>")
        if (LETTER - 1) * longest + 2 <= width:
            style = f"font-size:11px;pointer-events:none;fill:{'#fff' if depth > 0.65 else INK}"
            parts.append(_text(x + width / 2, y + height / 2 + 4, "middle", figure, style))
    depths = np.array([-1, -0.5, 0.5, 1]) if signed else np.arange(1, SHADES + 1) / SHADES
    for at, depth in enumerate(depths.tolist()):
        x = left + 100 * at
        value = top_value * depth * abs(depth)
        parts += [
            _box(x, bottom + 12, 22, 15, value, abs(depth)) + "/>",
            _text(x + 26, bottom + 24, "start", _figure(float(f"{value:.2g}"), signed), small),
        ]
    frame = f'viewBox="0 0 {WIDTH} {bottom + 32:.0f}" style="max-height:none" role="img"'
    return f'<svg {frame} aria-label="{escape(title)}">{"".join(parts)}</svg>'


def heat_map(
    origins: Sequence[str], dests: Sequence[str], values: Sequence[float | None], title: str
) -> str:
    """Return the HTML for a matrix that is given as a list of cells, or empty text if all are 0.

    The values of a repeated cell are added up, and None counts as 0. Negative values are red.
    `title` is for readers who cannot see the picture.
    """
    flow = np.nan_to_num(np.array(values, float))
    if not flow.any():
        return ""
    places = distinct_ids([*origins, *dests])
    ends = np.array([[places.exact[name] for name in names] for names in (origins, dests)])
    traffic = sum_by(ends.ravel(), np.tile(np.abs(flow), 2), len(places))
    shown = np.sort(np.argsort(-traffic, kind="stable")[:MOST_PLACES])
    inside = np.isin(ends, shown).all(axis=0)
    matrix = np.zeros((len(shown), len(shown)))
    np.add.at(matrix, tuple(shown.searchsorted(ends[:, inside])), flow[inside])
    if not matrix.any():
        return ""
    picture = _svg([places.texts[at] for at in shown.tolist()], matrix, title)
    if len(shown) == len(places):
        return picture
    share = float(np.abs(flow[inside]).sum() / np.abs(flow).sum())
    note = tr(
        "The picture shows the {:,} busiest of {:,} places. The cells between them hold {} of the "
        "total.",
        len(shown),
        len(places),
        percent(share),
    )
    return picture + paragraph(note, "note")
