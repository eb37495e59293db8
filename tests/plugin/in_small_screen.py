"""Runs inside the QGIS desktop at 1366 by 768: what a pause, a cancel or an update can lose."""

import json
import sys

from desktop_driver import OUT, Answers, iface, install, run, start, wait
from qgis import utils
from qgis.core import (
    QgsApplication,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QPoint, QThreadPool, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QGroupBox, QPushButton, QTextEdit

project, tasks, window, seen = (
    QgsProject.instance(),
    QgsApplication.taskManager(),
    iface.mainWindow(),
    {},
)
WIDTH, HEIGHT = 1366, 700  # what the title bar and the task bar leave of the screen
QUICK = {"ITERATIONS": 20, "WORKERS": 1, "OBJECTIVE": 0, "FORECAST": 2}
ENDLESS = {**QUICK, "ITERATIONS": None, "TIME_LIMIT": 3600, "MAX_SENSORS": 9}


def layer_named(name):
    return project.mapLayersByName(name)[0]


def in_view(widget):
    return widget.isVisible() and widget.visibleRegion().boundingRect().height() == widget.height()


def hidden_buttons(panel, name):
    QTest.qWait(200)
    window.grab().save(str(OUT / f"{name}.png"))
    buttons = [b for b in panel.findChildren(QPushButton) if b.isVisible()]
    return [
        button.text()
        for button in buttons
        if not in_view(button) or button.mapTo(window, QPoint(0, button.height())).y() > HEIGHT
    ]


def open_dialog(desktop, algorithm, parameters):
    desktop.open_dialog(f"pathsight:{algorithm}", parameters)
    dialog = desktop.dialogs[-1]
    dialog.resize(dialog.width(), min(dialog.height(), HEIGHT - 25))
    QTest.qWait(50)
    return dialog


def field(dialog, name):
    return dialog.mainWidget().wrappers[name].wrappedWidget()


def log(dialog):
    return dialog.findChild(QTextEdit, "txtLog").toPlainText()


def end_idle_threads():
    """Do at once what Qt does after half a minute."""
    wait(lambda: not tasks.countActiveTasks() and not iface.mapCanvas().isDrawing())
    QThreadPool.globalInstance().waitForDone()
    getattr(tasks, "threadPool", QThreadPool.globalInstance)().waitForDone()
    QTest.qWait(300)


def pause(desktop):
    run(desktop, "importnetwork", {"LINKS": str(OUT / "net.net.gz")})
    end_idle_threads()
    seen["crs"] = layer_named("Links").crs().toWkt()
    project.clear()


def dialogs(desktop, inputs):
    seen["dialogs"] = {}
    for name in ("planbudget", "simulatereads"):
        given = {} if name == "planbudget" else {"PATHS": None, "OD": inputs["PATHS"]}
        dialog = open_dialog(desktop, name, given)
        dialog.grab().save(str(OUT / f"{name}.png"))
        seen["dialogs"][name] = in_view(field(dialog, "OD" if given else "MAX_SENSORS"))
        seen["groups"] = [box.title() for box in dialog.findChildren(QGroupBox)]
        dialog.close()


def selections(desktop, inputs):
    """Forbid the links of a first plan by selecting them, and then lose the selection."""
    panel, links = desktop.panel, project.mapLayer(inputs["LINKS"])
    run(desktop, "planbudget", {**inputs, **QUICK, "MAX_SENSORS": 4})
    panel.session.record.warnings += ["A warning that takes two lines of the panel."] * 4
    panel.runs.changed.emit()
    seen["hidden"] = hidden_buttons(panel, "plan")
    first = panel.session.layer("sensors")
    seen["forbidden"] = taken = [sensor[0] for sensor in panel.session.record.sensors]
    links.selectByIds([f.id() for f in links.getFeatures() if str(f["link_id"]) in taken])
    seen["again"] = []
    for forbid in (
        {"FORBID_EXPRESSION": "is_selected()"},
        {"FORBID": QgsProcessingFeatureSourceDefinition(links.id(), True)},
    ):
        selected = links.selectedFeatureIds()
        run(desktop, "planbudget", {**inputs, **QUICK, **forbid, "MAX_SENSORS": 4})
        links.removeSelection()
        panel.runs.restore()
        panel.runs.tasks.wait()
        panel.plan_page.again_button.click()
        dialog = desktop.dialogs[-1]
        dialog.runButton().click()
        wait(lambda d=dialog: d.wasExecuted() and d.runButton().isEnabled())
        dialog.close()
        QTest.qWait(100)
        seen["again"].append([sensor[0] for sensor in panel.session.record.sensors])
        links.selectByIds(selected)
    links.removeSelection()
    return first


def names(desktop, inputs, first):
    panel = desktop.panel

    def type_name():
        box = QApplication.activeModalWidget()
        box.setTextValue("North")
        box.accept()

    QTimer.singleShot(0, type_name)
    panel.menu.refresh()
    panel.menu.rename.trigger()
    other = panel.session.layer("sensors")
    seen["names"] = [first.name(), other.name(), panel.choice.currentText()]
    layouts = {"LAYOUT": first.id(), "OTHER_LAYOUTS": [other.id()]}
    run(desktop, "comparelayouts", {**inputs, **layouts})
    compared = next(
        layer
        for layer in project.mapLayers().values()
        if isinstance(layer, QgsVectorLayer)
        and layer.customProperty("pathsight/table") == "layouts"
    )
    seen["compared"] = [feature[0] for feature in compared.getFeatures()]


def searching(desktop, parameters):
    dialog = open_dialog(desktop, "planbudget", parameters)
    dialog.runButton().click()
    wait(lambda: "best so far" in log(dialog))
    return dialog


def cancel(desktop, inputs):
    dialog = searching(desktop, {**inputs, **ENDLESS})
    dialog.cancelButton().click()
    wait(lambda: not tasks.countActiveTasks())
    dialog.close()
    seen["hidden"] += hidden_buttons(desktop.panel, "cancelled")
    shown = project.layerTreeRoot().checkedLayers()
    seen["cancelled"] = [layer.featureCount() for layer in shown if "Sensors" in layer.name()]


def reload():
    assert utils.unloadPlugin("pathsight")
    utils.loadPlugin("pathsight")
    utils.startPlugin("pathsight")
    return utils.plugins["pathsight"].desktop


def update_during_runs(desktop, inputs):
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog
    from processing.tools.dataobjects import createContext

    registry = QgsApplication.processingRegistry()
    given = {**inputs, "LAYOUT": layer_named("Example layout").id(), "TIME_LIMIT": 3600}
    opened = [searching(desktop, {**inputs, **ENDLESS})]
    opened.append(open_dialog(desktop, "Extend a layout", given))  # a model
    opened[-1].runButton().click()
    wait(lambda: "distinct paths" in log(opened[-1]))
    desktop.panel.runs.tasks.start("Waiting", until_cancelled, lambda _: None)
    desktop = reload()
    desktop.panel.runs.tasks.wait()
    wait(lambda: all(sip.isdeleted(d) or not d.isVisible() for d in opened), 10)
    seen["kept"] = [
        s.summary["sensors"] for s in desktop.panel.runs.sessions if s.summary["cancelled"]
    ]

    batch = BatchAlgorithmDialog(registry.createAlgorithmById("pathsight:planbudget"), window)
    batch.show()
    table, context = batch.mainWidget(), createContext()
    if not table.batchRowCount():
        table.addRow()
    for row in table.wrappers:
        for name, value in {**inputs, **ENDLESS}.items():
            row[table.parameter_to_column[name]].setParameterValue(value, context)

    def update():
        if "best so far" in log(batch):
            reload()
            seen["batch_updated"] = True
        else:
            QTimer.singleShot(50, update)

    update()
    batch.runButton().click()
    wait(lambda: sip.isdeleted(batch) or not batch.isVisible(), 10)
    wait(lambda: not tasks.countActiveTasks(), 30)


def until_cancelled(progress):
    while not progress.cancelled():
        QTest.qSleep(20)


def without_scipy():
    utils.unloadPlugin("pathsight")
    iface.messageBar().clearWidgets()
    sys.modules["scipy"] = sys.modules["scipy.sparse"] = None  # importing them now fails
    loaded = utils.loadPlugin("pathsight") and utils.startPlugin("pathsight")
    QTest.qWait(100)
    window.grab().save(str(OUT / "without_scipy.png"))
    seen["without_scipy"] = [loaded, iface.messageBar().currentItem().text()]
    seen["without_scipy"].append(utils.unloadPlugin("pathsight"))


def steps():
    desktop, answers = install(), Answers()
    window.setGeometry(0, 0, WIDTH, HEIGHT)
    pause(desktop)
    desktop.try_sample()
    desktop.dialogs[-1].close()
    inputs = {"LINKS": layer_named("Road links").id(), "PATHS": layer_named("Paths").id()}
    dialogs(desktop, inputs)
    names(desktop, inputs, selections(desktop, inputs))
    cancel(desktop, inputs)
    update_during_runs(desktop, inputs)
    without_scipy()
    seen["asked"] = answers.asked
    (OUT / "seen.json").write_text(json.dumps(seen))


start(steps)
