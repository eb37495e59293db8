"""The words on the pages of a contractor's pack. The plugin prints them beside its maps."""

from __future__ import annotations

from typing import Any, NamedTuple

from ..common.language import tr
from ..results.job_result import JobResult
from ..results.output import Output
from ..results.writing.site_lists import column_title, one_row_each, site_list
from .page import number
from .plan_report import headline

# The facts that are printed once for a site. The others are printed for each of its sensors.
OF_THE_SITE = ("name", "lat", "lon")
NOT_PRINTED = ("sensor_id", "pole")  # they are in the headings
MOVES_ON_A_PAGE = 32


class SitePage(NamedTuple):
    """One site. `rows` are those of its sensors in `SiteTexts.sensors` and in `stretches`."""

    title: str
    text: str
    rows: list[int]


class TextPage(NamedTuple):
    title: str
    text: str


def _shown(value: Any) -> str:
    return f"{value:.6f}" if isinstance(value, float) else number(value)


class SiteTexts:
    """The texts of a pack. `sensors` has one row for each sensor."""

    def __init__(self, result: JobResult) -> None:
        self._summary = result.summary
        self._outputs = {output.name: output for output in result.outputs}
        self.sensors = one_row_each(result.outputs[0])
        self._facts = site_list(self.sensors).columns
        rows_of: dict[int, list[int]] = {}
        for row, pole in enumerate(self.sensors.columns["pole"]):
            rows_of.setdefault(pole, []).append(row)
        self.sites = [self._site(pole, rows) for pole, rows in rows_of.items()]

    def overview(self) -> str:
        existing = sum(self.sensors.columns["existing"])
        cameras = self._summary["sensors"]
        lines = [
            tr(
                "{:,} [site|sites] for {:,} [camera|cameras], of which {:,} [is|are] new.",
                len(self.sites),
                cameras,
                cameras - existing,
            ),
            *([headline(self._summary) + "."] if "identified" in self._summary else []),
            tr(
                "Each arrow points in the direction of the traffic to be read, and is drawn on "
                "that traffic's side of the road. Each site has a page, in the order of "
                "installation. The last page says what log to deliver."
            ),
        ]
        return "\n\n".join(lines)

    def _advice(self, rows: list[int]) -> str:
        """Return the sentences that say where the sensors of a site may stand."""
        stretches = self._outputs["stretches"]
        existing = [self.sensors.columns["existing"][row] for row in rows]
        metres, clear = (
            min(stretches.columns[name][row] or 0 for row in rows) for name in ("metres", "clear_m")
        )
        unit = tr("m") if stretches.crs else tr("map units")
        if not metres:
            return tr("This link has no geometry, so the map cannot show the site.")
        if all(existing):
            return tr("This site exists already. The green line shows the road that it reads.")
        if any(existing):
            return tr("Put the new sensor on the pole of the existing one.")
        place = tr(
            "The circle marks the proposed place, {} {} from the nearest junction.",
            number(round(clear)),
            unit,
        )
        if len(rows) > 1:
            return f"{place} " + tr(
                "Both sensors share one pole there. Keep it clear of junctions."
            )
        return f"{place} " + tr(
            "The sensor reads the same traffic anywhere on the green line, which is {} {} long. "
            "Keep it clear of junctions.",
            number(round(metres)),
            unit,
        )

    def _site(self, pole: int, rows: list[int]) -> SitePage:
        def lines(titles: list[str], row: int) -> list[str]:
            cells = ((title, self._facts[title][row]) for title in titles)
            return [f"{title}: {_shown(cell)}" for title, cell in cells if cell is not None]

        shared = [title for title in map(column_title, OF_THE_SITE) if title in self._facts]
        others = [
            title
            for title in self._facts
            if title not in (*shared, *map(column_title, NOT_PRINTED))
        ]
        names = [self.sensors.columns["sensor_id"][row] for row in rows]
        blocks = [
            lines(shared, rows[0]),
            *([tr("SENSOR {}", name), *lines(others, row)] for name, row in zip(names, rows)),
            [self._advice(rows)],
        ]
        heading = tr("Site {}", pole), ", ".join(names), self.sensors.columns["name"][rows[0]]
        return SitePage(
            " · ".join(filter(None, heading)),
            "\n\n".join("\n".join(block) for block in blocks if block),
            rows,
        )

    def nights(self) -> list[TextPage]:
        """Return the pages that list each night's moves."""
        moves = self._outputs.get("camera_moves")
        return [] if moves is None else self._nights(moves)

    def _nights(self, moves: Output) -> list[TextPage]:
        poles = dict(zip(self.sensors.columns["sensor_id"], self.sensors.columns["pole"]))

        def place(move: dict[str, Any], end: str) -> str:
            name, street = move[f"{end}_id"], move[f"{end}_name"]
            if name is None:
                return tr("the store")
            return tr("{} at site {}", name, poles[name]) + (f" ({street})" if street else "")

        lines_of: dict[int, list[str]] = {}
        for move in moves.records():
            line = tr(
                "Camera {}: from {} to {}", move["camera"], place(move, "from"), place(move, "to")
            )
            if move["metres"] == 0:
                line += " " + tr("(only turn it on its pole)")
            lines_of.setdefault(move["day"], []).append(line)
        return [
            TextPage(
                tr("Moves in the night before day {}", day),
                "\n".join(lines[first : first + MOVES_ON_A_PAGE]),
            )
            for day, lines in lines_of.items()
            for first in range(0, len(lines), MOVES_ON_A_PAGE)
        ]
