"""One A4 page of the pack's PDF, as a QGIS print layout.

The page has a title, a footer, a map with a scale bar and a north arrow, and a column for text.
Positions are in millimetres from its top left corner.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import (
    Qgis,
    QgsLayoutExporter,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemPicture,
    QgsLayoutItemScaleBar,
    QgsLayoutMeasurement,
    QgsLayoutPoint,
    QgsLayoutSize,
    QgsPrintLayout,
    QgsRectangle,
    QgsScaleBarSettings,
    QgsTextFormat,
    QgsUnitTypes,
)
from qgis.PyQt.QtCore import QRectF, Qt
from qgis.PyQt.QtGui import QColor, QFont

from ...core.common.language import tr

DPI = 200
MAP = QRectF(10, 24, 196, 176)  # millimetres, on a page of 297 by 210
COLUMN, COLUMN_WIDTH = 211, 76
NORTH_ARROW = ":/images/north_arrows/layout_default_north_arrow.svg"


def text_format(size: float, bold: bool = False) -> Any:
    style = QgsTextFormat()
    font = QFont()
    font.setBold(bold)
    font.setPointSizeF(size)
    style.setFont(font)
    style.setSize(size)
    return style


class PrintPage:
    def __init__(self, project: Any, layers: Sequence[Any] | None) -> None:
        """With None for `layers`, the page has no map."""
        self.layout = QgsPrintLayout(project)
        self.layout.initializeDefaults()
        context = self.layout.renderContext()
        context.setDpi(DPI)
        context.setTextRenderFormat(Qgis.TextRenderFormat.AlwaysText)
        self.title = self.add_label(QRectF(10, 9, 277, 12), 17, True)
        self.footer = self.add_label(QRectF(10, 201, 277, 6), 8)
        if layers is not None:
            self.map = self._add_map(layers)
            self._add_scale_and_north(project)

    def _add_scale_and_north(self, project: Any) -> None:
        arrow = self._add_item(QgsLayoutItemPicture, QRectF(MAP.right() - 12, MAP.top() + 3, 9, 13))
        arrow.setPicturePath(NORTH_ARROW)
        arrow.setLinkedMap(self.map)
        self._bar = self._add_item(
            QgsLayoutItemScaleBar, QRectF(MAP.left() + 2, MAP.bottom() - 14, 60, 12)
        )
        self._bar.setLinkedMap(self.map)
        self._bar.setStyle("Single Box")
        self._bar.setTextFormat(text_format(8))
        self._bar.setHeight(1.5)
        self._bar.setNumberOfSegments(2)
        self._bar.setNumberOfSegmentsLeft(0)
        self._bar.setSegmentSizeMode(QgsScaleBarSettings.SegmentSizeMode.SegmentSizeFitWidth)
        self._bar.setMinimumBarWidth(25)
        self._bar.setMaximumBarWidth(60)
        self._bar.setBackgroundEnabled(True)
        self._bar.setBackgroundColor(QColor(255, 255, 255, 210))
        has_crs = project.crs().isValid()
        units = QgsUnitTypes.DistanceUnit
        self._bar.setUnits(units.DistanceMeters if has_crs else units.DistanceUnknownUnit)
        self._bar.setUnitLabel(tr("m") if has_crs else tr("map units"))

    def _add_item(self, kind: Any, box: Any) -> Any:
        item = kind(self.layout)
        self.layout.addLayoutItem(item)
        item.attemptMove(QgsLayoutPoint(box.left(), box.top()))
        item.attemptResize(QgsLayoutSize(box.width(), box.height()))
        return item

    def _add_map(self, layers: Sequence[Any]) -> Any:
        item = self._add_item(QgsLayoutItemMap, MAP)
        item.setExtent(QgsRectangle(0, 0, MAP.width(), MAP.height()))
        item.setLayers(list(layers))
        item.setKeepLayerSet(True)
        item.setFrameEnabled(True)
        item.setFrameStrokeWidth(QgsLayoutMeasurement(0.2))
        return item

    def add_label(self, box: Any, size: float, bold: bool = False) -> Any:
        item = self._add_item(QgsLayoutItemLabel, box)
        style = text_format(size, bold)
        item.setHAlign(Qt.AlignmentFlag.AlignLeft)
        if hasattr(item, "setTextFormat"):  # from QGIS 3.24
            item.setTextFormat(style)
        else:
            item.setFont(style.font())
        return item

    def add_legend(self, top: float) -> None:
        """Add a legend of the layers in the project's layer tree."""
        legend = self._add_item(QgsLayoutItemLegend, QRectF(COLUMN - 2, top, COLUMN_WIDTH, 60))
        legend.setLinkedMap(self.map)
        legend.setTitle(tr("Legend"))

    def show(self, extent: Any) -> None:
        """Show an extent, widened to the frame's proportions so that the map keeps its size."""
        centre = extent.center()
        scale = max(extent.width() / MAP.width(), extent.height() / MAP.height())
        half_width, half_height = scale * MAP.width() / 2, scale * MAP.height() / 2
        self.map.setExtent(
            QgsRectangle(
                centre.x() - half_width,
                centre.y() - half_height,
                centre.x() + half_width,
                centre.y() + half_height,
            )
        )
        self.map.attemptResize(QgsLayoutSize(MAP.width(), MAP.height()))
        self._bar.refresh()
        self._bar.attemptMove(QgsLayoutPoint(MAP.left() + 2, MAP.bottom() - 16))

    def draw(self, painter: Any) -> None:
        painter.save()
        QgsLayoutExporter(self.layout).renderPage(painter, 0)
        painter.restore()


def set_text(label: Any, text: str) -> None:
    """Set a label's text literally. QGIS would evaluate anything between [% and %]."""
    label.setText(text.replace("[%", "[ %"))
