"""Follow the tutorial in the QGIS desktop, and take the pictures for the manual.

`scripts/demo` runs this script inside QGIS.
"""

from typing import Any

from desktop_driver import (
    OUT,
    REPEATABLE,
    beside,
    choose,
    click,
    draw,
    iface,
    install,
    picture,
    run,
    start,
    wait,
)
from qgis.core import QgsProject

FEW_ITERATIONS = {"ITERATIONS": 300}  # those of the preset objective are slow


def layer_id(name: str) -> str:
    return str(QgsProject.instance().mapLayersByName(name)[0].id())


def plan(desktop: Any) -> None:
    desktop.sample_action.trigger()
    dialog = desktop.dialogs[-1]
    panel = desktop.panel
    dialog.resize(900, 860)
    picture(dialog, "dialog")
    dialog.setParameters({**REPEATABLE, **FEW_ITERATIONS})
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
    run(desktop, "planbudget", {**given, **FEW_ITERATIONS, "FORECAST": 2})
    zones = QgsProject.instance().layerTreeRoot().findLayer(layer_id("Zones"))
    zones.setItemVisibilityChecked(False)
    picture(iface.mainWindow(), "roads")


def estimate(desktop: Any) -> None:
    names = {"LINKS": "Road links", "PATHS": "Paths", "LAYOUT": "Example layout"}
    given = {key: layer_id(name) for key, name in {**names, "READS": "Simulated reads"}.items()}
    iface.mainWindow().resize(1366, 700)
    run(desktop, "estimateflows", {**given, "INTERVAL": 60})
    iface.zoomFull()
    picture(iface.mainWindow(), "flows")


def ask(page: Any) -> None:
    links, area = (
        QgsProject.instance().mapLayersByName(n)[0] for n in ("Road links", "Town centre")
    )
    bridge, arm = (next(links.getFeatures(f"link_id = '{n}'")).geometry() for n in (131, 139))
    page.tools.buttons["link"].click()
    click(beside(bridge))
    picture(iface.mainWindow(), "select_link")
    page.tools.buttons["area"].click()
    draw(next(area.getFeatures()).geometry().asPolygon()[0][:-1])
    picture(iface.mainWindow(), "through")
    page.tools.buttons["junction"].click()
    click(arm.asPolyline()[0])
    choose(page.period, "08:00")
    picture(iface.mainWindow(), "turns")


def tour() -> None:
    desktop = install()
    plan(desktop)
    inspect(desktop.panel)
    roads_only(desktop)
    estimate(desktop)
    ask(desktop.panel.survey_page)


start(tour)
