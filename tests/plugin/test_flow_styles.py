"""Which features the styles of flows draw, once QGIS has loaded them from a file."""

import numpy as np
import pytest
from qgis.core import (
    QgsDateTimeRange,
    QgsExpressionContextUtils,
    QgsFeatureRequest,
    QgsMapSettings,
    QgsProject,
    QgsRenderContext,
    QgsTemporalUtils,
    QgsVectorLayerTemporalContext,
)
from qgis.PyQt.QtCore import QDateTime, Qt

from in_qgis import layer_of, legend
from pathsight.core.common.progress import Progress
from pathsight.core.geometry.wkb import coordinate_bytes, line_wkb
from pathsight.core.results.output import Output
from pathsight.core.results.styles.flows import LARGEST
from pathsight.plugin.layers.writers import write_file


@pytest.fixture(params=["gpkg", "shp"])
def saved(request, tmp_path):
    def saved(name, fields, rows):
        output, path = Output.of(name, fields, rows), tmp_path / f"{name}.{request.param}"
        lines = [line_wkb(coordinate_bytes(np.diag([0, row[0] != row[1]]))) for row in rows]
        output.kind, output.geometries = "line", lambda: lines
        write_file(output, path, name, Progress())
        layer = QgsProject.instance().addMapLayer(layer_of(str(path)))
        layer.loadDefaultStyle()  # as the desktop does; until then QGIS has reset the times
        return layer

    return saved


def drawn(layer, field, *frame):
    settings, request = QgsMapSettings(), QgsFeatureRequest()
    if frame:
        times = [QDateTime.fromString(f"{time}Z", Qt.DateFormat.ISODate) for time in frame]
        span = QgsDateTimeRange(*times, True, False)
        settings.setIsTemporal(True)
        settings.setTemporalRange(span)
        timed = layer.temporalProperties().createFilterString(QgsVectorLayerTemporalContext(), span)
        request.setFilterExpression(timed)
    context, renderer, found = QgsRenderContext(), layer.renderer().clone(), []
    context.expressionContext().appendScope(QgsExpressionContextUtils.mapSettingsScope(settings))
    renderer.startRender(context, layer.fields())
    for feature in layer.getFeatures(request):
        context.expressionContext().setFeature(feature)
        found += [feature[field]] * renderer.willRenderFeature(feature, context)
    renderer.stopRender(context)
    return found


def test_only_the_largest_flows_between_two_zones_are_drawn(saved):
    rows = [("A", str(zone), zone + 1 / 3) for zone in range(100)] + [("A", "A", 500)]
    layer = saved("od_flows", {"origin": str, "dest": str, "estimate": float}, rows)
    assert drawn(layer, "dest") == list(map(str, range(100 - LARGEST, 100)))


def test_a_tie_does_not_bring_the_tangle_back(saved):
    rows = [("A", str(sensor), 1 + (sensor < 3)) for sensor in range(100)]
    layer = saved("site_matrix", {"from_id": str, "to_id": str, "trips": int}, rows)
    assert drawn(layer, "trips") == [2, 2, 2]


def test_one_class_is_drawn_and_the_legend_has_the_others(saved):
    rows = [("bus <3.5 t's>", "A", "B", 5), ("car", "A", "B", 50)]
    rows += [("bus <3.5 t's>", "A", str(zone), 0.1) for zone in range(LARGEST)]
    fields = {"class": str, "origin": str, "dest": str, "estimate": float}
    layer = saved("od_by_class", fields, rows)
    assert drawn(layer, "estimate") == [50] and legend(layer)[:2] == ["car", "bus <3.5 t's>"]


@pytest.mark.parametrize(
    "times, day",
    [
        ([f"2026-01-05T{hour}:00:00" for hour in ("07", "08", "09", "10")], "2026-01-05"),
        (["31:00:00", "32:00:00", "33:00:00", "34:00:00"], "2000-01-02"),
    ],
)
def test_travel_times_show_one_period_at_a_time(saved, times, day):
    fields = {"start": str, "end": str, "trips": int, "median_s": float, "delay_s": float}
    rows = [(*period, trips, 60, 5) for *period, trips in zip(times, times[1:], (10, 30, 20))]
    layer = saved("travel_times", fields, rows)
    assert drawn(layer, "trips") == [30]
    assert drawn(layer, "trips", f"{day}T09:00:00", f"{day}T10:00:00") == [20]
    assert drawn(layer, "trips", f"{day}T07:15:00", f"{day}T12:00:00") == [10]
    extent = QgsTemporalUtils.calculateTemporalRangeForProject(QgsProject.instance())
    assert [t.toString("yyyy-MM-dd HH") for t in (extent.begin(), extent.end())] == [
        f"{day} 07",
        f"{day} 10",
    ]
