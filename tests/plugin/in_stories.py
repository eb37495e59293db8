"""Runs inside the QGIS desktop, twice: from a road map to a pack, and then on the next day."""

import json

from desktop_driver import OUT, Answers, click, iface, install, picture, run, start, zoom_to
from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransform, QgsProject
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QGroupBox

PROJECT, project, seen = OUT / "city.qgz", QgsProject.instance(), {}
QUICK = {"ITERATIONS": 20, "WORKERS": 1}


def legend():
    return [
        [
            group.name(),
            group.isVisible(),
            [n.name() for n in group.findLayers() if n.itemVisibilityChecked()],
        ]
        for group in project.layerTreeRoot().findGroups()
    ]


def ids(panel):
    return sorted(feature["sensor_id"] for feature in panel.session.layer("sensors").getFeatures())


def click_sensor(panel, name):
    layer, canvas = panel.session.layer("sensors"), iface.mapCanvas()
    sensor = next(f for f in layer.getFeatures() if f["sensor_id"] == name)
    beside = sensor.geometry().asPoint().project(5e-6, sensor["angle"] + 90)
    beside = QgsCoordinateTransform(layer.crs(), project.crs(), project).transform(beside)
    canvas.setCenter(beside)
    canvas.zoomScale(200)
    click(beside)
    zoom_to(panel.session.layer("link_status"))


def first_day(desktop, answers):
    panel = desktop.panel
    iface.addVectorLayer(f"{OUT / 'roads.osm.pbf'}|layername=lines", "", "ogr")
    QTest.qWait(200)
    project.setCrs(QgsCoordinateReferenceSystem("EPSG:3067"))
    run(desktop, "budgetcurve", {"POINTS": 3, "OBJECTIVE": 0, "TARGET": 0, "FORECAST": 2, **QUICK})
    project.layerTreeRoot().findLayers()[-1].setItemVisibilityChecked(False)
    zoom_to(panel.session.layer("link_status"))
    picture(iface.mainWindow(), "curve")
    seen["points"] = [panel.isVisible(), len(ids(panel)), legend()]
    panel.plan_page.points.setValue(1)
    seen["points"].append(len(ids(panel)))

    run(desktop, "planbudget", {"MAX_SENSORS": 12, "DRAWS": 1, **QUICK}, "dialog")
    picture(iface.mainWindow(), "plan")
    seen["legend"], seen["warnings"] = legend(), panel.warnings.toPlainText()
    panel.plan_page.inspect_button.click()
    click_sensor(panel, "S1")
    picture(iface.mainWindow(), "link")
    seen["link"] = panel.plan_page.details.toPlainText()
    panel.plan_page.edit_button.click()
    click_sensor(panel, "S2")
    panel.plan_page.handover.pack(OUT / "pack")
    seen["in_background"] = not (OUT / "pack" / "sites.pdf").exists()
    panel.runs.tasks.wait()
    project.write(str(PROJECT))
    seen["ids"], seen["headline"], seen["asked"] = ids(panel), panel.headline.text(), answers.asked


def next_day(desktop, answers):
    panel = desktop.panel
    iface.addProject(str(PROJECT))
    panel.runs.tasks.wait()
    picture(iface.mainWindow(), "reopened")
    seen["ids"], seen["headline"] = [ids(panel)], panel.headline.text()
    seen["open"], seen["dirty"] = panel.isVisible(), project.isDirty()
    nodes = project.layerTreeRoot().findGroup(panel.session.record.title).findLayers()
    seen["features"] = {node.name(): node.layer().featureCount() for node in nodes}
    panel.plan_page.again_button.click()
    dialog = desktop.dialogs[-1]
    given = dialog.createProcessingParameters()
    seen["again"] = [given[name] for name in ("MAX_SENSORS", "ALL_PAIRS", "ITERATIONS")]
    boxes = dialog.findChildren(QGroupBox)
    seen["groups"] = [box.title() for box in boxes]
    dialog.close()

    panel.plan_page.edit_button.click()
    click_sensor(panel, "S3")
    seen["ids"].append(ids(panel))
    draft = panel.session.live
    needed = next(sensor for sensor in draft.listed if draft.dependants(sensor.site))
    panel.session.layer("sensors").selectByExpression(f"sensor_id = '{needed.name}'")
    seen["highlights"] = [len(panel.plan_page.highlights.bands)]
    for answers.yes in (True, False):
        root = project.layerTreeRoot()
        root.removeChildNode(root.findGroup(panel.session.record.title))
        QTest.qWait(400)
        seen["highlights"].append(len(panel.plan_page.highlights.bands))
        seen["ids"].append(panel.session and ids(panel))
    panel.choice.activated.emit(0)
    panel.runs.tasks.wait()
    seen["earlier"], seen["asked"] = [len(ids(panel)), legend()], answers.asked


def steps():
    day = next_day if PROJECT.exists() else first_day
    day(install(), Answers())
    (OUT / f"{day.__name__}.json").write_text(json.dumps(seen))


start(steps)
