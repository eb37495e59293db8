"""Follow the tutorial in the QGIS desktop, and take the pictures for the manual.

`scripts/demo` runs this script inside QGIS.
"""

from typing import Any

from desktop_driver import OUT, REPEATABLE, click, iface, install, picture, run, start, wait
from qgis.core import QgsProject


def layer_id(name: str) -> str:
    return str(QgsProject.instance().mapLayersByName(name)[0].id())


def plan(desktop: Any) -> None:
    desktop.sample_action.trigger()
    dialog, panel = desktop.dialogs[-1], desktop.panel
    dialog.resize(900, 860)
    picture(dialog, "dialog")
    dialog.setParameters(REPEATABLE)
    dialog.runButton().click()
    wait(lambda: panel.isVisible() and panel.session.layer("link_status"))
    dialog.close()
    iface.messageBar().clearWidgets()
    iface.zoomFull()
    picture(iface.mainWindow(), "plan")
    picture(iface.mapCanvas(), "map")
    panel.plan_page.handover.pack(OUT)
    panel.runs.tasks.wait()


def inspect(panel: Any) -> None:
    sensors = panel.session.layer("sensors").getFeatures()
    sensor = sorted(sensors, key=lambda feature: feature["n_paths"])[30]
    panel.plan_page.inspect_button.click()
    click(sensor.geometry().asPoint().project(8, sensor["angle"] + 90))
    picture(iface.mainWindow(), "selection")
    panel.plan_page.inspect_button.click()


def roads_only(desktop: Any) -> None:
    given = {"LINKS": layer_id("Road links"), "PATHS": None, "ALL_PAIRS": True, "MAX_SENSORS": 30}
    run(desktop, "planbudget", {**given, "FORECAST": 2})
    zones = QgsProject.instance().layerTreeRoot().findLayer(layer_id("Zones"))
    zones.setItemVisibilityChecked(False)
    picture(iface.mainWindow(), "roads")


def estimate(desktop: Any) -> None:
    names = {"LINKS": "Road links", "PATHS": "Paths", "LAYOUT": "Example layout"}
    given = {key: layer_id(name) for key, name in {**names, "READS": "Simulated reads"}.items()}
    run(desktop, "estimateflows", {**given, "INTERVAL": 60})
    desktop.panel.hide()
    picture(iface.mainWindow(), "flows")


def tour() -> None:
    desktop = install()
    plan(desktop)
    inspect(desktop.panel)
    roads_only(desktop)
    estimate(desktop)


start(tour)
