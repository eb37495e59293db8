"""Runs inside the QGIS desktop, on a small screen: an analyst questions the sample's survey."""

import json
import re
from pathlib import Path

from desktop_driver import (
    OUT,
    Answers,
    beside,
    choose,
    click,
    draw,
    iface,
    install,
    run,
    start,
    zoom_to,
)
from qgis.core import QgsPointXY, QgsProject
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QComboBox

project, seen = QgsProject.instance(), {}
BRIDGE, JUNCTION, ZONE = "131", "46", "48"


def rows(layer):
    return [
        {name: feature[name] or None for name in layer.fields().names()}
        for feature in layer.getFeatures()
    ]


def shape(layer, where):
    return next(layer.getFeatures(where)).geometry()


def note(panel, name, table=None):
    """Record the panel's text, the layers that are on, and the rows of one of them."""
    group = project.layerTreeRoot().findGroup(panel.session.record.title)
    seen[name] = {
        "text": panel.survey_page.text.toPlainText(),
        "on": [node.name() for node in group.findLayers() if node.isVisible()],
        "rows": table and rows(panel.session.layer(table)),
    }


def follow(page, label):
    link = re.search(rf'href="(#\d+)"[^>]*>(<[^>]*>)?{label}<', page.text.toHtml())
    page.text.anchorClicked.emit(QUrl(link[1]))


def press(page, kind):
    if not page.tools.buttons[kind].isChecked():
        page.tools.buttons[kind].click()


def ask_about_link(panel):
    links = project.mapLayersByName("Road links")[0]
    zoom_to(links)
    press(panel.survey_page, "link")
    click(beside(shape(links, f"link_id = '{BRIDGE}'")))


def questions(panel, town):
    page, session = panel.survey_page, panel.session
    seen["own"] = {
        table: rows(session.own(table))
        for table in ("link_flows", "od_flows", "link_by_period", "link_by_class", "turn_flows")
    }
    seen["summary"], seen["opened"] = session.summary, panel.isVisible()
    seen["lists"] = [
        [box.itemText(row) for row in range(box.count())]
        for box in (page.period, page.vehicle_class)
    ]
    note(panel, "first")
    choose(page.view, "Link volumes")
    choose(page.period, "08:00")
    note(panel, "period", "link_flows")
    choose(page.period, "Whole")
    choose(page.vehicle_class, "heavy")
    note(panel, "class", "link_flows")
    choose(page.vehicle_class, "All")

    ask_about_link(panel)
    note(panel, "link", "select_links")
    follow(page, "between zones")
    follow(page, "both directions")
    note(panel, "both directions", "select_od")
    click(QgsPointXY(town["links"].extent().xMinimum(), town["links"].extent().yMaximum()))
    note(panel, "miss")
    press(page, "zone")
    click(shape(town["zones"], f"zone_id = '{ZONE}'").asPoint())
    follow(page, "from the zone")
    note(panel, "zone", "select_od")
    press(page, "area")
    draw(shape(town["area"], "TRUE").asPolygon()[0][:-1])
    note(panel, "drawn", "through_links")
    page.tools.buttons["area"].click()
    town["area"].selectAll()
    iface.setActiveLayer(town["area"])
    press(page, "area")
    note(panel, "selected", "through_links")
    town["area"].removeSelection()
    page.keep_button.click()
    press(page, "junction")
    click(shape(town["links"], f"from_node = '{JUNCTION}'").asPolyline()[0])
    note(panel, "junction", "turn_flows")
    seen["groups"] = [group.name() for group in project.layerTreeRoot().findGroups()]


def time_a_corridor(panel, name):
    """Click the ends of the busiest corridor."""
    session = panel.session
    busiest = rows(session.own("corridor_times"))[0]
    zoom_to(session.own("sensor_health"))
    press(panel.survey_page, "corridor")
    for end in ("from_id", "to_id"):
        click(shape(session.own("sensor_health"), f"sensor_id = '{busiest[end]}'").asPoint())
    note(panel, name, "corridor_times")
    seen[name]["busiest"] = busiest
    QTest.qWait(300)
    iface.mainWindow().grab().save(str(OUT / f"{name}.png"))


def travel_times(panel):
    page, canvas = panel.survey_page, iface.mapCanvas()
    close = canvas.scale()
    choose(page.view, "Travel times")
    seen["zoomed out"] = canvas.scale() / close
    choose(page.period, "09:00")
    seen["frames"] = [canvas.temporalRange().begin().toString("HH:mm")]
    canvas.temporalController().next()
    seen["frames"].append(page.period.currentText())
    choose(page.view, "Sensor health")
    seen["frames"].append(canvas.mapSettings().isTemporal())
    note(panel, "health")


def reopen(panel):
    ask_about_link(panel)
    project.write(str(OUT / "town.qgz"))
    project.clear()
    iface.addProject(str(OUT / "town.qgz"))
    QTest.qWait(200)
    seen["reopened"] = [panel.isVisible(), project.isDirty(), len(panel.runs.tasks.running)]
    note(panel, "restored")
    ask_about_link(panel)
    panel.runs.tasks.wait()
    note(panel, "link again", "select_links")
    seen["warnings"] = panel.warnings.toPlainText()


def match_and_compare(desktop, reads):
    panel, page, estimate = desktop.panel, desktop.panel.survey_page, desktop.panel.session
    given = {"READS": reads.id(), "LAYOUT": estimate.own("sensor_health").id(), "INTERVAL": 60}
    run(desktop, "matchreads", given)
    note(panel, "matched", "site_matrix")
    seen["matched"]["detail"] = rows(panel.session.own("site_detail"))
    choose(page.vehicle_class, "heavy")
    choose(page.period, "08:00")
    note(panel, "matched heavy", "site_matrix")
    time_a_corridor(panel, "matched corridor")
    desktop.open_dialog("pathsight:comparesurveys", {})
    dialog = desktop.dialogs[-1]
    boxes = dialog.findChildren(QComboBox, "pathsight_run")
    seen["runs to compare"] = [box.currentText() for box in boxes]
    dialog.grab().save(str(OUT / "compare.png"))
    boxes[1].setCurrentIndex(0)
    boxes[1].activated.emit(0)
    surveys = {name: dialog.createProcessingParameters()[name] for name in ("BEFORE", "AFTER")}
    dialog.close()
    run(desktop, "comparesurveys", surveys)
    seen["comparison"] = [panel.headline.text(), panel.overview_page.text.toPlainText()]
    nodes = project.layerTreeRoot().findGroups()[0].findLayers()
    seen["compared"] = [
        [node.layer().customProperty("pathsight/table"), node.isVisible()] for node in nodes
    ]


def cordon(desktop, given):
    run(desktop, "plancordon", given)
    panel = desktop.panel
    seen["cordon"] = [panel.headline.text(), panel.session.layer("sensors").featureCount()]
    panel.overview_page.pack_button.click()
    values = desktop.dialogs[-1].createProcessingParameters()
    seen["cordon"].append(
        [values["LAYOUT"] == panel.session.layer("sensors").id(), values["PATHS"]]
    )
    desktop.dialogs[-1].close()


def steps():
    desktop, _answers = install(), Answers()
    from pathsight.ui.sample import load_sample

    window, town = iface.mainWindow(), load_sample()
    window.resize(1366, 700)  # what a screen of 1366 by 768 leaves for a window
    header, *lines = Path(town["reads"].source()).read_text().splitlines(True)
    for name, half in (("even.csv", lines[::2]), ("odd.csv", lines[1::2])):
        (OUT / name).write_text(header + "".join(half))
    roles = {"LINKS": "links", "PATHS": "paths", "LAYOUT": "sensors", "AREA": "area"}
    given = {name: town[role].id() for name, role in roles.items()}
    logs = {"READS": str(OUT / "even.csv"), "MORE_READS": [str(OUT / "odd.csv")]}
    run(
        desktop,
        "estimateflows",
        {**given, **logs, "INTERVAL": 60, "VALIDATE": 2, "WORKBOOK": str(OUT / "client.xlsx")},
    )
    seen["workbook"] = (OUT / "client.xlsx").read_bytes()[:2].decode()
    questions(desktop.panel, town)
    travel_times(desktop.panel)
    time_a_corridor(desktop.panel, "corridor")
    seen["size"] = [window.width(), window.height(), desktop.panel.survey_page.text.height()]
    reopen(desktop.panel)
    match_and_compare(desktop, project.mapLayersByName("Simulated reads")[0])
    cordon(desktop, {name: given[name] for name in ("LINKS", "AREA")})
    (OUT / "seen.json").write_text(json.dumps(seen))


start(steps)
