"""The panel's chart of a plan's curve.

The core draws it as SVG, with the same code as for the report, at the size of the widget.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from qgis.PyQt.QtCore import QByteArray, Qt
from qgis.PyQt.QtGui import QPainter
from qgis.PyQt.QtSvg import QSvgRenderer
from qgis.PyQt.QtWidgets import QWidget

from ...core.analysis.stages import Point
from ...core.reports.chart import curve_chart, error_chart


class CurveView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.points: Sequence[Point] = []
        self._paths = 1
        self._errors: Mapping[int, Sequence[float | None]] = {}
        self.setMinimumSize(300, 120)

    def show_curve(
        self, points: Sequence[Point], paths: int, errors: Mapping[int, Sequence[float | None]]
    ) -> None:
        """Show the forecast errors against cost if there are any, or else the identified shares."""
        self.points = points
        self._paths = paths
        self._errors = errors
        self.setVisible(len(points) > 1)
        self.update()

    def paintEvent(self, event: Any) -> None:
        painter = QPainter(self)
        painter.fillRect(self.rect(), Qt.GlobalColor.white)
        size = self.width(), self.height()
        chart = error_chart(self.points, self._errors, *size)
        if chart := chart or curve_chart(self.points, self._paths, *size):
            QSvgRenderer(QByteArray(chart.encode())).render(painter)
        painter.end()
