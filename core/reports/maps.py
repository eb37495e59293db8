"""Small SVG maps. Coordinates are whole pixels, and a stretch of road is drawn once."""

from __future__ import annotations

from collections.abc import Iterable
from html import escape

import numpy as np

from ..common.arrays import Array
from ..common.language import tr
from ..model.recount import AMBIGUOUS, UNSEEN, Recount
from ..network.model import Network
from ..results.drawing import site_places
from ..study.study import Study

SIZE, MARGIN, LEGEND = 900, 12, 34
BLUE, ORANGE, VERMILION, GREY, INK = "#0072b2", "#e69f00", "#b3261e", "#c3cad1", "#1c2530"
BANDS = 8


class Canvas:
    def __init__(self, network: Network) -> None:
        self._network, self._shapes, self._key = network, [""], [""]
        xy = network.lines[0].xy
        self._low, high = xy.min(axis=0), xy.max(axis=0)
        centre = (self._low + high) / 2
        steps = (high - self._low).max() * 1e-3 * np.array([[0, 0], [1, 0], [0, 1]])
        here, *beside = network.space.metric(centre + steps)
        metres = np.linalg.norm(np.array(beside) - here, axis=1) + 1e-300  # a degree is not square
        self._scale = (
            metres * (SIZE - 2 * MARGIN) / max(((high - self._low) * metres).max(), 1e-300)
        )
        self._size = (high - self._low) * self._scale + 2 * MARGIN

    def _pixels(self, xy: Array) -> Array:
        x, y = ((xy - self._low) * self._scale + MARGIN).T
        return (
            np.column_stack((x + (SIZE - self._size[0]) / 2, self._size[1] - y)).round().astype(int)
        )

    def _entry(self, sample: str, name: str) -> None:
        x, y = 215 * (len(self._key) - 1) + MARGIN, self._size[1] + 18
        text = f'<text x="28" y="5" style="font-size:17px">{escape(name)}</text>'
        self._key.append(f'<g transform="translate({x} {y:.0f})">{sample}{text}</g>')

    def links(self, links: Iterable[int], colour: str, width: float, name: str = "") -> None:
        drawn: dict[tuple[tuple[int, ...], ...], None] = {}
        for part in (part for link in links for part in self._network.parts[link]):
            points = list(dict.fromkeys(map(tuple, self._pixels(part).tolist())))
            drawn[min(tuple(points), tuple(points[::-1]))] = None
        data = "".join(
            "M" + " ".join(f"{x} {y}" for x, y in line) for line in drawn if len(line) > 1
        )
        style = f'fill="none" stroke="{colour}" stroke-width="{width:.1f}" stroke-linecap="round"'
        if data:
            self._shapes.append(f'<path {style} stroke-linejoin="round" d="{data}"/>')
            if name:
                self._entry(f'<path {style} d="M0 0h20"/>', name)

    def dots(self, places: Array, size: int, colour: str, name: str) -> None:
        """Draw each place (x, y, heading) on the right of its traffic, so that both ways show."""
        places = places[np.isfinite(places[:, 0])]
        angle = np.radians(places[:, 2])
        aside = (0.6 * size * np.column_stack((np.cos(angle), np.sin(angle)))).round().astype(int)
        points = dict.fromkeys(map(tuple, (self._pixels(places[:, :2]) + aside).tolist()))
        style = f'stroke="{colour}" stroke-width="{size}" stroke-linecap="round"'
        if points:
            self._shapes.append(f'<path {style} d="{"".join(f"M{x} {y}h.1" for x, y in points)}"/>')
            self._entry(f'<path {style} d="M10 0h.1"/>', name)

    def svg(self) -> str:
        box = f"0 0 {SIZE} {self._size[1] + LEGEND:.0f}"
        body = "".join(self._shapes + self._key)
        return f'<svg viewBox="{box}" role="img" aria-label="{escape(tr("Map"))}">{body}</svg>'


def plan_map(study: Study, sensors: Array, counted: Recount) -> str:
    network, arcs = study.network, study.paths.arcs
    if not network.has_geometry:
        return ""
    canvas = Canvas(network)
    canvas.links(range(len(network.ids)), GREY, 1.2)
    for status, colour, name in (
        (AMBIGUOUS, ORANGE, tr("Ambiguous paths")),
        (UNSEEN, VERMILION, tr("Unseen paths")),
    ):
        links = np.unique(arcs.take(np.flatnonzero(counted.status == status)).values >> 1)
        canvas.links(links.tolist(), colour, 2.4 if status == AMBIGUOUS else 1.2, name)
    places, existing = site_places(network, sensors), study.problem.sites.existing[sensors]
    size = 10 if len(sensors) < 300 else 6 if len(sensors) < 2000 else 3
    canvas.dots(places[existing], size, INK, tr("Existing sensor"))
    canvas.dots(places[~existing], size, BLUE, tr("Sensor"))
    return canvas.svg()


def flow_map(network: Network, arc_flows: Array) -> str:
    if not network.has_geometry:
        return ""
    canvas, volume = Canvas(network), np.nan_to_num(arc_flows).reshape(-1, 2).sum(axis=1)
    canvas.links(range(len(network.ids)), GREY, 1.0)
    top = volume.max() or 1.0
    band = np.ceil(volume / top * BANDS)
    for level in range(1, BANDS + 1):
        name = (
            tr("up to {:,.0f} a link", top * level / BANDS)
            if level in (1, BANDS // 2, BANDS)
            else ""
        )
        canvas.links(np.flatnonzero(band == level).tolist(), BLUE, 1.2 * level, name)
    return canvas.svg()
