"""Small plots in SVG: a scatter plot, lines, and pairs of bars."""

from __future__ import annotations

import math
from collections.abc import Sequence
from html import escape

import numpy as np

from ..common.arrays import Floats
from .maps import GREY, INK
from .page import number

SIDE, LEFT, TOP, BOTTOM = 190, 62, 44, 40  # pixels: a scatter plot's square, and its margins
Points = tuple[str, str, Floats, Floats]  # a name, a colour, and the values across and up


def round_top(value: float) -> float:
    """Return a round number at or above a value, whose half is round too."""
    power = 10.0 ** math.floor(math.log10(value or 1))
    return next(own * power for own in (1, 2, 3, 4, 6, 8, 10) if own * power >= value)


def text(x: float, y: float, anchor: str, words: str, style: str = "", turned: bool = False) -> str:
    place = f'transform="translate({x:.0f} {y:.0f}){" rotate(-90)" if turned else ""}"'
    looks = f'text-anchor="{anchor}" style="font-size:12px;{style}"'
    return f"<text {place} {looks}>{escape(words)}</text>"


def picture(width: float, height: float, title: str, parts: Sequence[str]) -> str:
    frame = f'viewBox="0 0 {width:.0f} {height:.0f}" role="img" aria-label="{escape(title)}"'
    return f"<svg {frame}>{''.join(parts)}</svg>"


def grid(left: float, top: float, width: float, height: float, most: float) -> list[str]:
    """Return the lines and the numbers of an axis that rises from 0 to `most`."""
    parts = []
    for share in (0, 0.5, 1):
        y = top + height * (1 - share)
        parts.append(f'<path stroke="{GREY}" d="M{left} {y}h{width}"/>')
        parts.append(text(left - 5, y + 4, "end", number(most * share)))
    return parts


def scatter_plot(title: str, across: str, up: str, series: Sequence[Points]) -> str:
    """Draw some points against the line of equality. Later series are drawn on top."""
    most = round_top(max(float(np.max([x, y], initial=0)) for _, _, x, y in series))
    bottom = TOP + SIDE
    parts = [text(0, 13, "start", title, "font-weight:600"), *grid(LEFT, TOP, SIDE, SIDE, most)]
    parts += [
        text(LEFT + SIDE * own, bottom + 15, "middle", number(most * own)) for own in (0, 0.5, 1)
    ]
    parts += [
        f'<path stroke="{INK}" stroke-dasharray="4 3" d="M{LEFT} {bottom}l{SIDE} {-SIDE}"/>',
        text(LEFT + SIDE / 2, bottom + 33, "middle", across),
        text(11, TOP + SIDE / 2, "middle", up, turned=True),
    ]
    legend = 6
    for name, colour, x, y in series:
        pixels = np.unique(
            np.column_stack((LEFT + SIDE * x / most, bottom - SIDE * y / most)).round(), axis=0
        )
        dots = "".join(f"M{a:.0f} {b:.0f}h.1" for a, b in pixels.tolist())
        style = (
            f'stroke="{colour}" stroke-width="{6 if len(x) < 200 else 3}" stroke-linecap="round"'
        )
        if name and len(x):
            dots += f"M{legend} 27h.1"
            parts.append(text(legend + 7, 31, "start", name))
            legend += 20 + 7 * len(name)
        parts.append(f'<path {style} opacity=".8" d="{dots}"/>' if len(x) else "")
    return picture(LEFT + SIDE + 26, bottom + BOTTOM, title, parts)


def line_plot(
    title: str, across: str, up: str, series: Sequence[Points], ends: tuple[float, float]
) -> str:
    """Draw some lines with a dot at each point. `ends` are the first and the last value across."""
    width, height = 290, 140
    most = round_top(max(float(np.nan_to_num(y).max()) for *_, y in series))
    bottom = TOP + height
    parts = [text(0, 13, "start", title, "font-weight:600"), *grid(LEFT, TOP, width, height, most)]
    parts += [
        text(
            LEFT + width * own,
            bottom + 15,
            "middle",
            number(round(ends[0] + (ends[1] - ends[0]) * own, 1)),
        )
        for own in (0, 0.5, 1)
    ]
    parts += [
        text(LEFT + width / 2, bottom + 33, "middle", across),
        text(11, TOP + height / 2, "middle", up, turned=True),
    ]
    legend = 6
    for name, colour, x, y in series:
        left = LEFT + width * (x - ends[0]) / (ends[1] - ends[0] or 1)
        places = {
            at: f"{left[at]:.1f} {bottom - height * y[at] / most:.1f}"
            for at in np.flatnonzero(np.isfinite(x + y)).tolist()
        }
        line = "".join(("L" if at - 1 in places else "M") + own for at, own in places.items())
        dots = "".join(f"M{own}h.1" for own in places.values())
        style = f'fill="none" stroke="{colour}" stroke-linecap="round"'
        parts += [
            f'<path {style} stroke-width="2" d="{line}M{legend} 27h12"/>',
            f'<path {style} stroke-width="6" d="{dots}"/>',
            text(legend + 17, 31, "start", name),
        ]
        legend += 30 + 7 * len(name)
    return picture(LEFT + width + 26, bottom + BOTTOM, title, parts)


def paired_bars(
    title: str, across: str, bounds: Floats, series: Sequence[tuple[str, str, Floats]]
) -> str:
    """Draw the bars of several series side by side, in each band between two `bounds`."""
    width, height = 740, 150
    most = round_top(max(float(values.max()) for _, _, values in series))
    band = width / (len(bounds) - 1)
    bar = 0.8 * band / len(series)
    parts = [text(0, 13, "start", title, "font-weight:600"), *grid(LEFT, TOP, width, height, most)]
    for place, (name, colour, values) in enumerate(series):
        lefts = LEFT + band * (np.arange(len(values)) + 0.1) + bar * (place + 0.5)
        bars = "".join(
            f"M{x:.1f} {TOP + height}v{-height * own / most:.1f}" for x, own in zip(lefts, values)
        )
        x = LEFT + 120 * place
        parts.append(f'<path stroke="{colour}" stroke-width="{bar:.1f}" d="{bars}"/>')
        parts += [
            f'<path stroke="{colour}" stroke-width="10" d="M{x} 27h16"/>',
            text(x + 21, 31, "start", name),
        ]
    parts += [
        text(LEFT + band * at, TOP + height + 15, "middle", f"{own:g}")
        for at, own in enumerate(bounds)
    ]
    parts.append(text(LEFT + width / 2, TOP + height + 33, "middle", across))
    return picture(LEFT + width + 18, TOP + height + BOTTOM, title, parts)
