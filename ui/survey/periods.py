"""Name a survey's periods, and show one of them with QGIS's temporal controller.

A period is known by the text of its start, which has a date unless the log had none.
"""

from __future__ import annotations

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

from qgis.core import QgsDateTimeRange, QgsInterval, QgsUnitTypes
from qgis.PyQt.QtCore import QDateTime, Qt

from ...core.results.styles.flows import UNDATED_DAY

OFF, ANIMATED = 0, 1  # the controller's modes, whose names differ between versions of QGIS


def moment(start: str) -> datetime:
    """Return the time at which the temporal controller shows the start of a period."""
    if "T" in start:
        return datetime.fromisoformat(start)
    hours, minutes, seconds = map(int, start.split(":"))
    return datetime.fromisoformat(UNDATED_DAY) + timedelta(0, 3600 * hours + 60 * minutes + seconds)


def period_name(start: str, starts: Sequence[str], minutes: float) -> str:
    """Return a period as its start and its end, with its day if the survey has several."""
    begin = moment(start)
    name = f"{begin:%H:%M}-{begin + timedelta(minutes=minutes):%H:%M}"
    if moment(starts[0]).date() == moment(starts[-1]).date():
        return name
    return f"{begin:%Y-%m-%d} {name}" if "T" in start else start


class Timeline:
    """Sets the map's temporal controller."""

    def __init__(self, canvas: Any) -> None:
        self._canvas = canvas
        self._is_ours = False
        self.moving = False  # while true, the controller's signals do not come from the user

    def _set_mode(self, mode: int) -> None:
        controller = self._canvas.temporalController()
        controller.setNavigationMode(type(controller.navigationMode())(mode))
        self._is_ours = mode != OFF

    def show(self, start: str, starts: Sequence[str], minutes: float) -> None:
        """Give the controller a frame for each period, and go to the one that has this start."""
        controller = self._canvas.temporalController()
        step = timedelta(minutes=minutes)
        first = moment(starts[0])
        bounds = (
            QDateTime.fromString(f"{time.isoformat()}Z", Qt.DateFormat.ISODate)
            for time in (first, moment(starts[-1]) + step)
        )
        self.moving = True
        self._set_mode(ANIMATED)
        controller.setTemporalExtents(QgsDateTimeRange(*bounds))
        controller.setFrameDuration(QgsInterval(minutes, QgsUnitTypes.TemporalUnit.TemporalMinutes))
        controller.setCurrentFrameNumber(round((moment(start) - first) / step))
        self.moving = False

    def release(self, always: bool = False) -> None:
        """Switch the controller off, if it was switched on here or if `always`."""
        if self._is_ours or always:
            self.moving = True
            self._set_mode(OFF)
            self.moving = False

    def period_shown(self, starts: Sequence[str], minutes: float) -> str | None:
        """Return the period in which the controller's frame starts, if it is on and one does."""
        begin = self._canvas.temporalRange().begin()
        if not (self._canvas.mapSettings().isTemporal() and begin.isValid()):
            return None
        now = begin.toPyDateTime()
        step = timedelta(minutes=minutes)
        return next(
            (start for start in starts if moment(start) <= now < moment(start) + step), None
        )
