"""Load the sample town into the project, for the menu entry that tries PathSight on it.

The layers are the files in `resources/sample`, opened read-only in a group of their own.
"""

from __future__ import annotations

from typing import Any

from qgis.core import QgsFillSymbol, QgsLineSymbol, QgsMarkerSymbol, QgsProject, QgsVectorLayer

from ..core.common import sample
from ..core.common.language import later, tr

TITLES = {
    "zones": later("Zones"),
    "links": later("Road links"),
    "river": later("River"),
    "area": later("Town centre"),
    "paths": later("Paths"),
    "od": later("OD table"),
    "sensors": later("Example layout"),
    "reads": later("Simulated reads"),
}
SYMBOLS = {
    "zones": (
        QgsMarkerSymbol,
        {"color": "white", "outline_color": "#56616d", "outline_width": "0.4", "size": "3"},
    ),
    "links": (QgsLineSymbol, {"color": "#9aa5b1", "width": "0.35"}),
    "area": (QgsFillSymbol, {"color": "#f6f1e4", "outline_style": "no"}),
    "river": (
        QgsLineSymbol,
        {"color": "#d9ecec", "width": "130", "width_unit": "MapUnit", "capstyle": "round"},
    ),
}


def load_sample() -> dict[str, Any]:
    """Return the sample's layers, adding those that the project lacks."""
    project = QgsProject.instance()
    layers: dict[str, Any] = {}
    present = {layer.source(): layer for layer in project.mapLayers().values()}
    root = project.layerTreeRoot()
    name = tr("Sample town")
    if (group := root.findGroup(name)) is None:
        group = root.addGroup(name)
    for role, title in TITLES.items():
        source = str(sample.FILES[role])
        layers[role] = layer = present.get(source)
        if layer is None:
            layers[role] = layer = QgsVectorLayer(source, tr(title), "ogr")
            layer.setReadOnly(True)
            if role in SYMBOLS:
                kind, properties = SYMBOLS[role]
                layer.renderer().setSymbol(kind.createSimple(properties))
            project.addMapLayer(layer, False)
            group.addLayer(layer)
    if not present:
        project.setCrs(layers["links"].crs())
    return layers


def sample_parameters(layers: dict[str, Any]) -> dict[str, Any]:
    """Return the values with which the dialog *Plan under a budget* opens for the sample town."""
    return {
        "LINKS": layers["links"].id(),
        "PATHS": layers["paths"].id(),
        "MAX_SENSORS": sample.SENSORS,
        "TIME_LIMIT": sample.SECONDS,
    }
