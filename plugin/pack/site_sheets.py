"""Print the PDF of a contractor's pack: an overview, the sites, the moves and the form of the log.

The maps are drawn from memory layers in a separate QGIS project, so the user's project does not
change. All of it must run on the main thread.
"""

from __future__ import annotations

import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsLineSymbol,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsPalLayerSettings,
    QgsProject,
    QgsRectangle,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QMarginsF, QPointF, QRectF, QSize
from qgis.PyQt.QtGui import QColor, QPageLayout, QPageSize, QPainter, QPdfWriter, QPen

from ...core.common.language import tr
from ...core.reports.site_texts import SitePage, SiteTexts, TextPage
from ...core.results.job_result import JobResult
from ...core.results.writing.site_lists import log_form
from ..layers.writers import memory_layer
from .print_page import COLUMN, COLUMN_WIDTH, DPI, MAP, PrintPage, set_text, text_format

SITE_METRES = 350  # the extent that a site's map shows at least
SITE_SHARE = 0.12  # the same as a share of the whole area's width, for links with no CRS
OVERVIEW_BORDER = 0.5  # the overview shows this much round the sites, as a share of their extent
INSET = QRectF(COLUMN, MAP.bottom() - 42, COLUMN_WIDTH, 42)
PIXELS = DPI / 25.4  # in a millimetre
RING = QColor(200, 30, 30)


def _roads(layer: Any, width: float, named: bool) -> Any:
    layer.renderer().setSymbol(
        QgsLineSymbol.createSimple({"color": "#b4bcc5", "width": str(width), "capstyle": "round"})
    )
    if named:
        labels = QgsPalLayerSettings()
        style = text_format(8)
        style.setColor(QColor(60, 70, 80))
        style.buffer().setEnabled(True)
        style.buffer().setSize(0.6)
        labels.setFormat(style)
        labels.fieldName = "name"
        labels.repeatDistance = 110
        labels.placement = QgsPalLayerSettings.Placement.Line
        labels.lineSettings().setMergeLines(True)
        layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
        layer.setLabelsEnabled(True)
    return layer


class SiteSheets:
    """Prints one PDF.

    Call `open`, then `print_page` for each of its `pages`, and always `close`.
    """

    def __init__(self, result: JobResult, title: str, background: Sequence[Any]) -> None:
        self._result = result
        self._title = title
        self._background = list(background)
        self._texts = SiteTexts(result)
        log = TextPage(tr("The log that we need"), "\n\n".join(log_form(self._texts.sensors)))
        self._pages: list[SitePage | TextPage] = [*self._texts.sites, *self._texts.nights(), log]
        self.pages = len(self._pages)  # after the overview
        self._owned: list[Any] = []

    def _keep(self, qt_object: Any) -> Any:
        """Keep a Qt object for `close` to delete, so that no other thread deletes it."""
        self._owned.append(qt_object)
        return qt_object

    def _crs(self, links_crs: Any) -> Any:
        """Return the sites' UTM zone, in which maps are not distorted, or else the links' CRS."""
        columns = self._result.outputs[0].columns
        lon, lat = next(
            (p for p in zip(columns["lon"], columns["lat"]) if None not in p), (None, 0)
        )
        if lon is None:
            return links_crs
        zone = (32600 if lat >= 0 else 32700) + int((lon + 180) // 6) % 60 + 1
        return QgsCoordinateReferenceSystem(f"EPSG:{zone}")

    def open(self, path: Path) -> None:
        """Start the file with the overview."""
        outputs = {o.name: o for o in self._result.outputs}
        project = self._keep(QgsProject())
        roads = _roads(memory_layer(outputs["roads"], tr("Roads")), 0.3, False)
        streets = _roads(memory_layer(outputs["roads"], tr("Roads")), 2.2, True)
        streets.dataProvider().createSpatialIndex()
        sensors = memory_layer(self._texts.sensors, tr("Sensors"))
        self._stretches = memory_layer(outputs["stretches"], tr("Stretch"))
        project.setCrs(self._crs(roads.crs()))
        project.setEllipsoid("WGS84" if project.crs().isValid() else "NONE")
        project.addMapLayers([streets, self._stretches], False)
        for layer in (roads, sensors):
            project.addMapLayer(layer)
        to_map = QgsCoordinateTransform(roads.crs(), project.crs(), project)
        self._places = [
            to_map.transform(feature.geometry().asPoint()) if feature.hasGeometry() else None
            for feature in sensors.getFeatures()
        ]
        self._stretch_ids = sorted(self._stretches.allFeatureIds())
        extent = to_map.transformBoundingBox(roads.extent())
        self._extent = extent = extent.buffered(max(extent.width(), extent.height()) / 25)
        has_crs = project.crs().isValid()
        self._half_width = (SITE_METRES if has_crs else SITE_SHARE * extent.width()) / 2
        if any(self._places):  # the sites of a cordon may cover only a small part of the network
            sites = to_map.transformBoundingBox(sensors.extent())
            border = max(OVERVIEW_BORDER * max(sites.width(), sites.height()), 2 * self._half_width)
            self._extent = sites.buffered(border).intersect(extent.buffered(self._half_width / 4))

        overview = PrintPage(project, [sensors, roads, *self._background])
        self._site = PrintPage(project, [sensors, self._stretches, streets, *self._background])
        self._plain = PrintPage(project, None)
        self._body = self._plain.add_label(QRectF(MAP.left(), MAP.top(), 277, MAP.height()), 11)
        self._owned += [overview.layout, self._site.layout, self._plain.layout]
        self._about = self._site.add_label(
            QRectF(COLUMN, MAP.top(), COLUMN_WIDTH, INSET.top() - MAP.top() - 1), 9
        )
        self._inset = self._small_map(project.crs(), [roads])

        writer = self._writer = self._keep(QPdfWriter(str(path)))
        writer.setResolution(DPI)
        writer.setTitle(self._title)
        a4 = QPageSize(QPageSize.PageSizeId.A4)
        landscape = QPageLayout.Orientation.Landscape
        writer.setPageLayout(QPageLayout(a4, landscape, QMarginsF()))
        self._painter = self._keep(QPainter())
        if not self._painter.begin(writer):
            raise OSError(tr("{}: the PDF cannot be created.", path.name))
        self._print_overview(overview)

    def _small_map(self, crs: Any, layers: list[Any]) -> tuple[Any, Any]:
        """Return a picture of the whole area, and its transform from map coordinates to pixels.

        Every site's page shows this same picture, so the PDF stores it only once.
        """
        settings = QgsMapSettings()
        settings.setLayers(layers)
        settings.setDestinationCrs(crs)
        settings.setOutputSize(QSize(round(INSET.width() * PIXELS), round(INSET.height() * PIXELS)))
        settings.setOutputDpi(DPI * 0.7)
        settings.setExtent(self._extent)
        job = QgsMapRendererSequentialJob(settings)
        job.start()
        job.waitForFinished()
        return job.renderedImage(), settings.mapToPixel()

    def _print_overview(self, sheet: PrintPage) -> None:
        set_text(sheet.title, self._title)
        set_text(
            sheet.add_label(QRectF(COLUMN, MAP.top(), COLUMN_WIDTH, 70), 10), self._texts.overview()
        )
        sheet.show(self._extent)
        sheet.add_legend(MAP.top() + 74)
        self._draw(sheet, 1)

    def _draw(self, sheet: PrintPage, page: int) -> None:
        text = tr(
            "{} · {} · page {} of {}", self._title, time.strftime("%Y-%m-%d"), page, self.pages + 1
        )
        set_text(sheet.footer, text)
        sheet.draw(self._painter)

    def print_page(self, index: int) -> None:
        page = self._pages[index]
        self._writer.newPage()
        if isinstance(page, SitePage):
            self._print_site(page, index + 2)
            return
        set_text(self._plain.title, page.title)
        set_text(self._body, page.text)
        self._draw(self._plain, index + 2)

    def _print_site(self, page: SitePage, number: int) -> None:
        sheet = self._site
        place = self._places[page.rows[0]]
        ids = ", ".join(str(self._stretch_ids[row]) for row in page.rows)
        self._stretches.setSubsetString(f"$id IN ({ids})")
        set_text(sheet.title, page.title)
        set_text(self._about, page.text)
        sheet.show(QgsRectangle(place, place).buffered(self._half_width) if place else self._extent)
        self._draw(sheet, number)
        picture, to_pixels = self._inset
        box = QRectF(INSET.topLeft() * PIXELS, INSET.size() * PIXELS)
        self._painter.drawImage(box, picture)
        self._painter.setPen(QPen(QColor(0, 0, 0), 0.2 * PIXELS))
        self._painter.drawRect(box)
        if place:
            self._painter.setPen(QPen(RING, 0.6 * PIXELS))
            inset_point = to_pixels.transform(place)
            for centre, radius in (
                (box.topLeft() + QPointF(inset_point.x(), inset_point.y()), 2),
                (MAP.center() * PIXELS, 11),
            ):
                self._painter.drawEllipse(centre, radius * PIXELS, radius * PIXELS)

    def close(self) -> None:
        while self._owned:  # last first: the painter ends the file, and the project goes last
            sip.delete(self._owned.pop())
