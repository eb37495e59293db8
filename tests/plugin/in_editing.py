"""Runs inside the QGIS desktop on a small screen, twice: to edit a plan, and to hand it over."""

import json

from desktop_driver import OUT, Answers, beside, click, iface, install, picture, run, start, wait
from qgis.core import QgsApplication, QgsFeature, QgsGeometry, QgsProject
from qgis.PyQt.QtCore import QPoint, Qt, QThreadPool, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QAbstractButton, QApplication, QLineEdit

PROJECT, project, canvas, seen = OUT / "town.qgz", QgsProject.instance(), iface.mapCanvas(), {}
WINDOW = 1366, 700  # a title bar and a task bar take the rest of 768 pixels
CONTROL, SHIFT = Qt.KeyboardModifier.ControlModifier, Qt.KeyboardModifier.ShiftModifier


def pause():
    """End the idle worker threads, as Qt does by itself after half a minute."""
    manager = QgsApplication.taskManager()
    wait(lambda: not manager.countActiveTasks() and not canvas.isDrawing())
    QThreadPool.globalInstance().waitForDone()
    if hasattr(manager, "threadPool"):
        manager.threadPool().waitForDone()
    QTest.qWait(300)


def features(panel):
    return {f["sensor_id"]: f for f in panel.session.layer("sensors").getFeatures()}


def state(panel):
    """Return the link, direction, x, y and note of each sensor on the map, by id."""
    return {
        name: [
            f["link_id"],
            f["direction"],
            *(round(v, 2) for v in (f.geometry().asPoint().x(), f.geometry().asPoint().y())),
            (f.fields().indexOf("note") >= 0 and f["note"]) or "",
        ]
        for name, f in features(panel).items()
    }


def look_at(*points, pixels_per_unit=1.0):
    canvas.setCenter(QgsGeometry.fromMultiPointXY(list(points)).centroid().asPoint())
    width = max(canvas.width() / pixels_per_unit, 2.5 * points[0].distance(points[-1]))
    canvas.zoomByFactor(width / canvas.extent().width())


def drag(start_point, end_point):
    look_at(start_point, end_point)
    places = map(canvas.getCoordinateTransform().transform, (start_point, end_point))
    first, last = (QPoint(round(place.x()), round(place.y())) for place in places)
    QTest.mousePress(canvas.viewport(), Qt.MouseButton.LeftButton, pos=first)
    QTest.mouseMove(canvas.viewport(), last)
    QTest.mouseRelease(canvas.viewport(), Qt.MouseButton.LeftButton, pos=last)


def press(key, modifiers=CONTROL):
    QApplication.setActiveWindow(iface.mainWindow())
    canvas.setFocus()
    QTest.keyClick(canvas, key, modifiers)


def type_note(text):
    box = QApplication.activeModalWidget()
    QTest.keyClicks(box.findChild(QLineEdit), text)
    box.accept()


def hidden_buttons(panel):
    buttons = [b for b in panel.plan_page.findChildren(QAbstractButton) if b.isVisible()]
    cut = [b.text() for b in buttons if b.visibleRegion().boundingRect() != b.rect()]
    page = panel.plan_page
    cut += ["details"] * page.details.geometry().intersects(page.editor.geometry())
    return [len(buttons), cut, iface.mainWindow().width(), iface.mainWindow().height()]


def free_links(panel):
    """Return the longest real roads that carry paths both ways, and have no sensor near."""
    study, taken = panel.session.live.study, [f.geometry() for f in features(panel).values()]
    rows = list(panel.session.layer("link_status").getFeatures())
    ends = {
        (f.geometry().asPolyline()[0].asWkt(), f.geometry().asPolyline()[-1].asWkt()) for f in rows
    }
    return sorted(
        (
            f
            for f in rows
            if not study.network.connector[study.network.ids.find(f["link_id"])]
            if (f.geometry().asPolyline()[-1].asWkt(), f.geometry().asPolyline()[0].asWkt()) in ends
            if min(f.geometry().distance(point) for point in taken) > 100
        ),
        key=lambda f: (-round(f.geometry().length()), f["link_id"]),
    )[::2]


def left_of(link, metres=8):
    return beside(link.geometry(), -metres / canvas.mapUnitsPerPixel())


def with_qgis_tools(panel, links):
    """Edit the run's own output, and then the working copy that takes its place."""
    layer, named = panel.session.layer("sensors"), features(panel)
    iface.setActiveLayer(layer)
    iface.actionToggleEditing().trigger()
    layer.deleteFeature(named["S5"].id())
    layer.changeGeometry(named["S4"].id(), QgsGeometry.fromPointXY(left_of(links[0])))
    layer.translateFeature(named["S3"].id(), 1e6, 0)
    iface.actionSaveActiveLayerEdits().trigger()
    wait(lambda: panel.session.edited, 10)
    seen["qgis"], seen["refused"] = [state(panel)], panel.plan_page.details.toPlainText()
    copy = panel.session.layer("sensors")
    seen["editing"] = [layer.isEditable(), copy.isEditable(), iface.activeLayer() == copy]
    new = QgsFeature(copy.fields())
    new.setGeometry(QgsGeometry.fromPointXY(left_of(links[1])))
    new["note"] = "Gantry"
    copy.addFeature(new)
    copy.commitChanges()
    wait(lambda: len(panel.session.live.sensors) == 5, 10)
    seen["qgis"].append(state(panel))
    iface.messageBar().clearWidgets()


def with_the_panel(panel, links):
    page, seen["steps"] = panel.plan_page, [state(panel)]
    page.edit_button.click()
    look_at(target := left_of(links[2]))
    click(target)
    seen["steps"].append(state(panel))
    added = features(panel)["S7"]
    across = added.geometry().asPoint().project(20, added["angle"]).project(9, added["angle"] + 90)
    drag(added.geometry().asPoint(), across)
    seen["steps"].append(state(panel))
    drag(features(panel)["S1"].geometry().asPoint(), pole := left_of(links[3], 25))
    seen["steps"].append(state(panel))
    seen["pixel"] = canvas.mapUnitsPerPixel()
    look_at(moved := features(panel)["S1"].geometry().asPoint())
    QTimer.singleShot(0, lambda: type_note("Pole 17 & its cabinet"))
    click(moved, Qt.MouseButton.RightButton)
    seen["steps"].append(state(panel))
    seen["targets"] = [[point.x(), point.y()] for point in (across, pole)]
    seen["undone"], seen["redone"] = [], []
    for undo in (lambda: press(Qt.Key.Key_Z), page.editor.undo_button.click) * 3:
        undo()
        seen["undone"].append(state(panel))
    seen["as_planned"] = [panel.session.edited, panel.headline.text()]
    redos = (lambda: press(Qt.Key.Key_Y), lambda: press(Qt.Key.Key_Z, CONTROL | SHIFT))
    for redo in (*redos, page.editor.redo_button.click) * 2:
        redo()
        seen["redone"].append(state(panel))
    look_at(moved, pixels_per_unit=0.15)
    picture(iface.mainWindow(), "edited")
    seen["buttons"].append(hidden_buttons(panel))


def next_steps(desktop):
    """Simulate reads, and estimate from them, with whatever the dialogs offer."""
    seen["offered"] = []
    for algorithm in ("simulatereads", "estimateflows"):
        desktop.open_dialog(f"pathsight:{algorithm}", {})
        dialog = desktop.dialogs[-1]
        given = dialog.createProcessingParameters()
        if algorithm == "simulatereads":
            dialog.setParameters({"SCALE": 0.02, "SNAP_DISTANCE": 60})
        ids = (given.get(name) for name in ("PATHS", "OD", "LAYOUT", "READS"))
        layers = (project.mapLayer(one) if isinstance(one, str) else None for one in ids)
        tables = [None if one is None else one.customProperty("pathsight/table") for one in layers]
        dialog.runButton().click()
        wait(
            lambda dialog=dialog: (
                dialog.runButton().isEnabled()
                and not QgsApplication.taskManager().countActiveTasks()
            )
        )
        dialog.close()
        QTest.qWait(200)
        options = [given[name] for name in ("PER_OD", "DRIVE_ON_LEFT", "SNAP_DISTANCE")]
        seen["offered"].append([*tables, *options])
    seen["last_run"] = desktop.panel.session.record.algorithm


def first_day(desktop, answers):
    panel, files = desktop.panel, {"LINKS": "MOMM_net.net.gz", "OD": "MTX_1001.csv"}
    run(desktop, "importnetwork", {name: str(OUT / file) for name, file in files.items()})
    pause()
    quick = {"ITERATIONS": 50, "WORKERS": 1, "PER_OD": 1, "FORECAST": 2}
    run(
        desktop,
        "planbudget",
        {"MAX_SENSORS": 5, "DRIVE_ON_LEFT": True, "FORBID_CONNECTORS": True, **quick},
    )
    picture(iface.mainWindow(), "planned")
    seen["planned"], seen["headline"] = state(panel), panel.headline.text()
    seen["buttons"], links = [hidden_buttons(panel)], free_links(panel)
    seen["links"] = [[link["link_id"], link["direction"]] for link in links[:4]]
    with_qgis_tools(panel, links)
    with_the_panel(panel, links)
    project.write(str(PROJECT))
    canvas.freeze()  # the maps of flows are slow to draw, and are not looked at here
    next_steps(desktop)


def next_day(desktop, answers):
    panel = desktop.panel
    iface.addProject(str(PROJECT))
    panel.runs.tasks.wait()
    seen["reopened"] = state(panel)
    copy = panel.session.layer("sensors")
    copy.startEditing()
    copy.deleteFeature(features(panel)["S2"].id())
    panel.plan_page.handover.pack(OUT / "pack")  # it asks to save that edit first
    panel.runs.tasks.wait()
    copy.rollBack()
    panel.plan_page.handover.save(OUT / "layout.gpkg")
    panel.runs.tasks.wait()
    seen["saved"], seen["asked"] = state(panel), answers.asked
    panel.plan_page.editor.undo_button.click()
    seen["undone"] = [panel.session.edited, state(panel)]


def steps():
    day, desktop = next_day if PROJECT.exists() else first_day, install()
    iface.mainWindow().setGeometry(0, 0, *WINDOW)
    try:
        day(desktop, Answers())
    finally:
        (OUT / f"{day.__name__}.json").write_text(json.dumps(seen))


start(steps)
