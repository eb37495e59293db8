"""Line charts of a curve: what more sensors identify, and the forecast error at each cost.

The charts appear in the reports and in the results panel, so they use only the SVG that Qt can
draw. A chart with fewer than two points is empty text.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from html import escape

from ..analysis.stages import Point
from ..common.language import tr
from .maps import BLUE, GREY, INK, ORANGE, VERMILION

LEFT, RIGHT, TOP, BOTTOM = 48, 24, 30, 42  # the margins, in pixels


Series = tuple[str, str, str, Sequence[float]]  # a name, a colour, SVG for the dashes, and shares


def _chart(
    name: str, x_values: Sequence[float], series: list[Series], top: float, width: int, height: int
) -> str:
    """Draw shares from 0 to `top` against `x_values`. `name` is the title of the x axis."""
    x_max = max(x_values) or 1

    def x(value: float) -> float:
        return round(LEFT + (width - LEFT - RIGHT) * value / x_max, 1)

    def y(share: float) -> float:
        return round(height - BOTTOM - (height - TOP - BOTTOM) * share / top, 1)

    def text(across: float, down: float, anchor: str, words: str) -> str:
        style = f'font-family="sans-serif" font-size="12" fill="{INK}" text-anchor="{anchor}"'
        return f'<text x="{across}" y="{down}" {style}>{escape(words)}</text>'

    parts = [text(x(x_max / 2), height - 6, "middle", name)]
    for step in range(5):
        share = top * step / 4
        value = float(f"{x_max * step / 4:.3g}" if x_max < 4 else round(x_max * step / 4))
        parts.append(f'<path stroke="{GREY}" stroke-width=".6" d="M{x(0)} {y(share)}H{x(x_max)}"/>')
        parts.append(text(LEFT - 6, y(share) + 4, "end", f"{share:.0%}"))
        parts.append(
            text(
                x(value),
                y(0) + 17,
                "end" if value > 9999 and step == 4 else "middle",
                f"{value:,.10g}",
            )
        )
    for index, (name, colour, dashes, shares) in enumerate(series):
        line = " ".join(f"{x(value)} {y(share)}" for value, share in zip(x_values, shares))
        start = LEFT + 140 * index
        style = f'fill="none" stroke="{colour}" stroke-width="2.5"{dashes}'
        parts += [f'<path {style} d="M{line}M{start} 12h20"/>', text(start + 25, 16, "start", name)]
    frame = f'viewBox="0 0 {width} {height}" role="img"'
    return f"<svg {frame}>{''.join(parts)}</svg>"


def curve_chart(points: Sequence[Point], paths: int, width: int = 820, height: int = 300) -> str:
    """Draw the identified share of the paths, and of the flow, against the number of sensors."""
    if len(points) < 2:
        return ""
    series: list[Series] = [
        (tr("Paths identified"), BLUE, "", [point.identified / paths for point in points])
    ]
    if points[-1].flow_share is not None:
        shares = [point.flow_share or 0.0 for point in points]
        series.append((tr("Flow identified"), ORANGE, ' stroke-dasharray="7 3"', shares))
    return _chart(tr("Sensors"), [point.sensors for point in points], series, 1, width, height)


def error_chart(
    points: Sequence[Point],
    errors: Mapping[int, Sequence[float | None]],
    width: int = 820,
    height: int = 300,
) -> str:
    """Draw the forecast errors against the cost, or the sensors if each new one costs 1.

    `errors` has the OD error and the link error by the index of the point. A curve that an earlier
    release stored has no link errors.
    """
    if len(errors) < 2:
        return ""
    od_errors, link_errors = ([error or 0.0 for error in kind] for kind in zip(*errors.values()))
    series: list[Series] = [(tr("OD error"), VERMILION, "", od_errors)]
    if any(link_errors):
        series.append((tr("Link error"), BLUE, ' stroke-dasharray="7 3"', link_errors))
    top = 0.2 * (max(*od_errors, *link_errors) // 0.2 + 1)
    if len({point.sensors - point.cost for point in points}) == 1:  # each new sensor costs 1
        return _chart(
            tr("Sensors"), [points[i].sensors for i in errors], series, top, width, height
        )
    return _chart(tr("Cost"), [points[index].cost for index in errors], series, top, width, height)
