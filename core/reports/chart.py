"""The curve of identified paths and flow against sensors, as SVG that Qt can draw too."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape

from ..analysis.stages import Point
from ..common.language import tr
from .maps import BLUE, GREY, INK, ORANGE

LEFT, RIGHT, TOP, BOTTOM = 48, 24, 30, 42


def curve_chart(points: Sequence[Point], paths: int, width: int = 820, height: int = 300) -> str:
    if len(points) < 2:
        return ""
    most = max(points[-1].sensors, 1)

    def x(sensors: float) -> float:
        return round(LEFT + (width - LEFT - RIGHT) * sensors / most, 1)

    def y(share: float) -> float:
        return round(height - BOTTOM - (height - TOP - BOTTOM) * share, 1)

    def text(across: float, down: float, anchor: str, words: str) -> str:
        style = f'font-family="sans-serif" font-size="12" fill="{INK}" text-anchor="{anchor}"'
        return f'<text x="{across}" y="{down}" {style}>{escape(words)}</text>'

    parts = [text(x(most / 2), height - 6, "middle", tr("Sensors"))]
    for step in range(5):
        share, sensors = step / 4, round(most * step / 4)
        parts.append(f'<path stroke="{GREY}" stroke-width=".6" d="M{x(0)} {y(share)}H{x(most)}"/>')
        parts.append(text(LEFT - 6, y(share) + 4, "end", f"{share:.0%}"))
        parts.append(text(x(sensors), y(0) + 17, "middle", f"{sensors:,}"))
    series = [(tr("Paths identified"), BLUE, "", [point.identified / paths for point in points])]
    if points[-1].flow_share is not None:
        shares = [point.flow_share or 0.0 for point in points]
        series.append((tr("Flow identified"), ORANGE, ' stroke-dasharray="7 3"', shares))
    for at, (name, colour, dashes, shares) in enumerate(series):
        line = " ".join(f"{x(point.sensors)} {y(share)}" for point, share in zip(points, shares))
        start = LEFT + 140 * at
        style = f'fill="none" stroke="{colour}" stroke-width="2.5"{dashes}'
        parts += [f'<path {style} d="M{line}M{start} 12h20"/>', text(start + 25, 16, "start", name)]
    frame = f'viewBox="0 0 {width} {height}" role="img"'
    return f"<svg {frame}>{''.join(parts)}</svg>"
