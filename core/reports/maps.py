"""The SVG maps of the reports: a layout with its identified flow, and estimated link volumes.

`Canvas` scales the network to the page and draws links, sensors, labels, a legend and a scale bar.
To keep the page small, coordinates are whole pixels, and equal lines of one style are drawn once.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from html import escape
from itertools import islice

import numpy as np

from ..common.arrays import Floats, Ints, ratio, sum_by
from ..common.language import tr
from ..network.model import Network
from ..results.output import Output
from ..results.tables.drawing import site_places
from ..study.mounting import points_of
from ..study.study import Study

SIZE, MARGIN, LEGEND = 900, 12, 34  # pixels: the map's longer side, its margin, a legend row
BLUE, ORANGE, PURPLE = "#0072b2", "#e69f00", "#aa2896"
VERMILION = "#b3261e"
GREY = "#c3cad1"
INK = "#1c2530"
BANDS, WIDTHS = 8, 4  # the number of line widths on the map of volumes, and on that of a layout
MOST_LABELS = 150
SURROUNDINGS = 0.15  # the border round the focus of a map, as a share of its longer side
# The colour of a link from each identified percentage upwards, as in the style of `link_status`.
SHARES = ((0, "#c4421a"), (25, "#f0a840"), (50, "#8cc5e3"), (75, "#1f6fb0"))


class Canvas:
    """A map of one network. Draw on it from the bottom layer upwards, and then call `svg`.

    It shows all roads, or else the points in `focus` and their surroundings.
    """

    def __init__(self, network: Network, focus: Floats | None = None) -> None:
        self._network = network
        self._shapes = list[str]()
        self._legend = list[str]()
        lines, link = network.lines
        xy = lines.xy[np.isin(link[lines.owner], network.roads)]
        xy = xy if len(xy) else lines.xy
        self._low, high = xy.min(axis=0), xy.max(axis=0)
        self._clipped = focus is not None
        if focus is not None:
            border = SURROUNDINGS * np.ptp(focus, axis=0).max()
            self._low, high = focus.min(axis=0) - border, focus.max(axis=0) + border
        centre = (self._low + high) / 2
        step = (high - self._low).max() * 1e-3 or 1e-6
        here, *beside = network.space.metric(centre + step * np.array([[0, 0], [1, 0], [0, 1]]))
        metres = (
            np.linalg.norm(np.array(beside) - here, axis=1) / step
        )  # per map unit, along x and y
        self._per_metre = (SIZE - 2 * MARGIN) / max(((high - self._low) * metres).max(), 1e-9)
        self._scale = metres * self._per_metre
        self._size = (high - self._low) * self._scale + 2 * MARGIN

    def _pixels(self, xy: Floats) -> Ints:
        x, y = ((xy - self._low) * self._scale + MARGIN).T
        return (
            np.column_stack((x + (SIZE - self._size[0]) / 2, self._size[1] - y)).round().astype(int)
        )

    def entry(self, sample: str, name: str) -> None:
        """Add an entry to the legend: a symbol in SVG, and its name."""
        row, column = divmod(len(self._legend), 4)
        x = 215 * column + MARGIN
        y = self._size[1] + LEGEND * (row + 1.5)
        text = f'<text x="28" y="5" style="font-size:17px">{escape(name)}</text>'
        self._legend.append(f'<g transform="translate({x} {y:.0f})">{sample}{text}</g>')

    def links(self, links: Iterable[int], colour: str, width: float, name: str = "") -> None:
        """Draw some links in one style. With a `name`, they also get an entry in the legend."""
        drawn: dict[tuple[tuple[int, ...], ...], None] = {}
        parts = [part for link in links for part in self._network.parts[link]]
        pixels = zip(*self._pixels(np.concatenate([np.zeros((0, 2)), *parts])).T.tolist())
        for part in parts:
            points = list(dict.fromkeys(islice(pixels, len(part))))
            if not self._clipped or self._in_view(points):
                drawn[min(tuple(points), tuple(points[::-1]))] = None
        data = "".join(
            "M" + " ".join(f"{x} {y}" for x, y in line) for line in drawn if len(line) > 1
        )
        style = f'fill="none" stroke="{colour}" stroke-width="{width:.1f}" stroke-linecap="round"'
        if data:
            self._shapes.append(f'<path {style} stroke-linejoin="round" d="{data}"/>')
            if name:
                self.entry(f'<path {style} d="M0 0h20"/>', name)

    def _in_view(self, pixels: Sequence[tuple[int, ...]]) -> bool:
        """Tell whether the bounding box of a line overlaps the map."""
        x, y = zip(*pixels)
        return max(x) >= 0 and min(x) <= SIZE and max(y) >= 0 and min(y) <= self._size[1]

    def area(self, rings: Sequence[Floats], colour: str) -> None:
        """Draw a polygon, which may have holes, with a light fill and a dashed outline."""
        corners = (dict.fromkeys(map(tuple, self._pixels(ring).tolist())) for ring in rings)
        data = "".join("M" + " ".join(f"{x} {y}" for x, y in ring) + "z" for ring in corners)
        self._shapes.append(
            f'<path fill="{colour}" fill-opacity=".1" fill-rule="evenodd" stroke="{colour}" '
            f'stroke-dasharray="6 4" d="{data}"/>'
        )

    def _beside(self, places: Floats, distance: float) -> Ints:
        """Return the pixel `distance` beside each place, on the side of its traffic."""
        angle = np.radians(places[:, 2] + 180 * self._network.drive_on_left)
        aside = distance * np.column_stack((np.cos(angle), np.sin(angle)))
        return self._pixels(places[:, :2]) + aside.round().astype(int)

    def dots(self, places: Floats, size: int, colour: str, name: str, under: int = 0) -> None:
        """Draw a dot beside each place (x, y, heading), so that both directions show.

        With `under`, it is centred where a dot of that size will be drawn on top of it.
        """
        places = places[np.isfinite(places[:, 0])]
        points = dict.fromkeys(map(tuple, self._beside(places, 0.6 * (under or size)).tolist()))
        style = f'stroke="{colour}" stroke-width="{size}" stroke-linecap="round"'
        if points:
            self._shapes.append(f'<path {style} d="{"".join(f"M{x} {y}h.1" for x, y in points)}"/>')
            self.entry(f'<path {style} d="M10 0h.1"/>', name)

    def labels(self, places: Floats, size: int, texts: Sequence[str]) -> None:
        """Label the places in their order, skipping those whose label would overlap something."""
        drawn = np.flatnonzero(np.isfinite(places[:, 0]))
        points = self._beside(places[drawn], 0.6 * size).tolist()
        boxes = np.array([(x - 2, y - 2, x + 2, y + 2) for x, y in points], float).reshape(-1, 4)
        boxes = boxes.T.copy()  # a row for each side: left, top, right and bottom
        shapes: list[str] = []
        for index, (x, y) in zip(drawn[: 3 * MOST_LABELS].tolist(), points):
            width = 8 * len(texts[index]) + 2
            gap = size / 2 + 2
            for left, top in (
                (gap, -7),
                (-gap - width, -7),
                (-width / 2, -gap - 14),
                (-width / 2, gap),
            ):
                box = np.array([x + left, y + top, x + left + width, y + top + 14])
                free = not ((boxes[:2] < box[2:, None]) & (boxes[2:] > box[:2, None])).all(0).any()
                if free and box.min() >= 0 and box[2] <= SIZE and len(shapes) < MOST_LABELS:
                    boxes = np.column_stack((boxes, box))
                    shapes.append(
                        f'<text x="{box[0]:.0f}" y="{box[3] - 2:.0f}">{escape(texts[index])}</text>'
                    )
                    break
        halo = 'stroke="#fff" stroke-width="3" paint-order="stroke" stroke-linejoin="round"'
        self._shapes.append(f"<g {halo}>{''.join(shapes)}</g>")
        if len(shapes) < len(drawn):
            self.entry("", tr("{:,} of {:,} labelled, by rank", len(shapes), len(drawn)))

    def _scale_bar(self) -> str:
        longest = SIZE / 4 / self._per_metre
        power = 10 ** math.floor(math.log10(longest))
        length = max(step * power for step in (1, 2, 5) if step * power <= longest * (1 + 1e-9))
        name = tr("{:,.10g} km", length / 1000) if length >= 1000 else tr("{:g} m", length)
        name = name if self._network.space.crs else tr("{:,.10g} map units", length)
        width = length * self._per_metre
        return (
            f'<g transform="translate({MARGIN} {self._size[1] + LEGEND / 2:.0f})">'
            f'<path fill="none" stroke="{INK}" stroke-width="2" d="M0 -5v7h{width:.0f}v-7"/>'
            f'<text x="{width + 8:.0f}" y="5" style="font-size:17px">{escape(name)}</text></g>'
        )

    def svg(self) -> str:
        box = f"0 0 {SIZE} {self._size[1] + LEGEND * (2 + (len(self._legend) - 1) // 4):.0f}"
        shapes = "".join(self._shapes)
        if self._clipped:  # an inner svg element hides what lies beyond it
            shapes = f'<svg width="{SIZE}" height="{self._size[1]:.0f}">{shapes}</svg>'
        body = "".join([shapes, self._scale_bar(), *self._legend])
        return f'<svg viewBox="{box}" role="img" aria-label="{escape(tr("Map"))}">{body}</svg>'


def plan_map(study: Study, sensors: Ints, status: Output) -> str:
    """Return the map of a layout, or empty text if the links have no geometry.

    A link's width shows its flow, and its colour the identified share. `status` is the output
    `link_status`.
    """
    network = study.network
    if not network.has_geometry:
        return ""
    canvas = Canvas(network)
    canvas.links(network.roads, GREY, 1.0)
    link = np.array([network.ids.exact[name] for name in status.columns["link_id"]])
    load = np.array(status.columns["flow" if study.problem.has_flow else "n_paths"]) + 1e-9
    total, identified = (
        sum_by(link, load * part) for part in (1, np.array(status.columns["ident_pct"]))
    )
    level = np.searchsorted([low for low, _ in SHARES[1:]], ratio(identified, total) + 1e-6)
    band = np.ceil(np.sqrt(total / total.max()) * WIDTHS)
    for width in range(1, WIDTHS + 1):
        for index, (_, colour) in enumerate(SHARES):
            canvas.links(
                np.flatnonzero((level == index) & (band == width)).tolist(), colour, 1.3 * width
            )
    names = tr("Under 25% identified"), tr("25 to 50%"), tr("50 to 75%"), tr("75% and over")
    for (_, colour), name in zip(SHARES, names):
        canvas.entry(f'<path stroke="{colour}" stroke-width="5" d="M0 0h20"/>', name)
    for width in (1, WIDTHS):
        words = tr("Flow up to {:,.0f}") if study.problem.has_flow else tr("Up to {:,.0f} paths")
        sample = f'<path stroke="{INK}" stroke-width="{1.3 * width:.1f}" d="M0 0h20"/>'
        canvas.entry(sample, words.format(total.max() * (width / WIDTHS) ** 2))
    places = site_places(network, sensors, points_of(study))
    existing = study.problem.sites.existing[sensors]
    size = 10 if len(sensors) < 300 else 6 if len(sensors) < 2000 else 3
    canvas.dots(places[existing], size, PURPLE, tr("Existing sensor"))
    canvas.dots(places[~existing], size, INK, tr("Sensor"))
    canvas.labels(places, size, study.sensor_ids.name(sensors.tolist()))
    return canvas.svg()


def flow_map(network: Network, arc_flows: Floats) -> str:
    """Return a map in which a link's width shows its volume, summed over both directions."""
    if not network.has_geometry:
        return ""
    canvas = Canvas(network)
    volume = np.nan_to_num(arc_flows).reshape(-1, 2).sum(axis=1)
    canvas.links(network.roads, GREY, 1.0)
    top = volume.max() or 1.0
    band = np.ceil(volume / top * BANDS)
    for level in range(1, BANDS + 1):
        name = (
            tr("Volume up to {:,.0f}", top * level / BANDS)
            if level in (1, BANDS // 2, BANDS)
            else ""
        )
        canvas.links(np.flatnonzero(band == level).tolist(), BLUE, 1.2 * level, name)
    return canvas.svg()
