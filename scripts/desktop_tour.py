"""A new user's first minutes in the QGIS desktop, with pictures. `scripts/demo` runs this in it."""

from typing import Any

from desktop_driver import OUT, REPEATABLE, iface, install, picture, start, wait
from qgis.core import QgsProject


def plan(desktop: Any) -> None:
    desktop.sample_action.trigger()
    dialog = desktop.dialogs[-1]
    dialog.resize(900, 840)
    picture(dialog, "dialog")
    dialog.setParameters(REPEATABLE)
    dialog.runButton().click()
    wait(desktop.panel.isVisible)
    dialog.close()
    iface.messageBar().clearWidgets()
    iface.setActiveLayer(desktop.panel.session.layer("path_status"))
    iface.zoomFull()
    picture(iface.mainWindow(), "plan")
    picture(iface.mapCanvas(), "map")
    desktop.panel.export(OUT)


def inspect(panel: Any) -> None:
    paths = panel.session.layer("path_status")
    confused = [f for f in paths.getFeatures() if f["status"] == "ambiguous"]
    paths.selectByIds([max(confused, key=lambda feature: feature["n_sensors"]).id()])
    picture(iface.mainWindow(), "selection")
    paths.removeSelection()


def estimate(desktop: Any) -> None:
    project = QgsProject.instance()
    names = {
        "LINKS": "Road links",
        "PATHS": "Paths",
        "LAYOUT": "Example layout",
        "READS": "Simulated reads",
    }
    parameters = {key: project.mapLayersByName(name)[0].id() for key, name in names.items()}
    desktop.open_dialog("pathsight:estimateflows", {**parameters, "INTERVAL": 60})
    desktop.dialogs[-1].resize(900, 840)
    picture(desktop.dialogs[-1], "estimate")
    desktop.dialogs[-1].runButton().click()
    wait(lambda: project.mapLayersByName("Link volumes"))
    desktop.dialogs[-1].close()
    desktop.panel.hide()
    for node in project.layerTreeRoot().findLayers():
        node.setExpanded(node.name() in ("Sensor health", "Link volumes"))
        node.setItemVisibilityChecked(
            node.name() in ("Sensor health", "Link volumes", "Road links", "River")
        )
    iface.messageBar().clearWidgets()
    picture(iface.mainWindow(), "flows")


def tour() -> None:
    desktop = install()
    plan(desktop)
    inspect(desktop.panel)
    estimate(desktop)


start(tour)
