"""Runs inside the QGIS desktop, and writes what it saw for `test_desktop.py` to judge."""

import json
from unittest import mock

from desktop_driver import OUT, REPEATABLE, click, iface, install, picture, run, start, wait
from qgis import utils
from qgis.core import QgsApplication, QgsProcessingOutputLayerDefinition, QgsProject
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialogButtonBox,
    QDockWidget,
    QTextEdit,
    QToolBar,
)

seen = {"footprints": []}
BY_FLOW = {**REPEATABLE, "OBJECTIVE": 0, "TARGET": 0}  # quicker than the preset question
QUICK = {**BY_FLOW, "ITERATIONS": 100, "WORKERS": 1, "FORECAST": 2}  # with no forecast


def footprint():
    QTest.qWait(200)
    window = iface.mainWindow()
    parts = (
        window.findChildren(QDockWidget),
        [action for action in iface.pluginMenu().actions() if not action.isSeparator()],
        window.findChild(QToolBar, "mPluginToolBar").actions(),
        QgsApplication.processingRegistry().providers(),
        iface.mapCanvas().scene().items(),
    )
    seen["footprints"].append([len(part) for part in parts])


def sensor_ids(layer):
    return {feature["link_id"]: feature["sensor_id"] for feature in layer.getFeatures()}


def preselection(desktop):
    """By now the project also has results, which are lines and tables too."""
    seen["layers"] = {}
    for algorithm in ("observeall", "generatepaths", "estimateflows"):
        desktop.open_dialog(f"pathsight:{algorithm}", {})
        dialog = desktop.dialogs[-1]
        picture(dialog, algorithm)
        seen["layers"][algorithm] = {
            name: QgsProject.instance().mapLayer(value).name()
            for name, value in dialog.createProcessingParameters().items()
            if name in ("LINKS", "PATHS", "OD", "READS") and isinstance(value, str)
        }
        dialog.close()


def question(desktop):
    desktop.open_dialog("pathsight:planbudget", {})
    dialog = desktop.dialogs[-1]
    box, seen["question"] = dialog.findChild(QComboBox, "pathsight_question"), []
    for step in (
        lambda: picture(dialog, "question"),
        lambda: box.setCurrentText("The most identified paths"),
        lambda: dialog.setParameters({"OBJECTIVE": 3, "TARGET": 1}),
    ):
        step()
        given = [dialog.mainWidget().wrappers[n].parameterValue() for n in ("OBJECTIVE", "TARGET")]
        seen["question"].append([box.currentIndex(), *given])
    dialog.close()
    desktop.open_dialog("pathsight:budgetcurve", {})
    dialog = desktop.dialogs[-1]
    picture(dialog, "curve_question")
    given = [dialog.mainWidget().wrappers[n].parameterValue() for n in ("OBJECTIVE", "TARGET")]
    seen["curve_question"] = [
        dialog.findChild(QComboBox, "pathsight_question").currentIndex(),
        *given,
    ]
    dialog.close()


def moved_cameras(desktop, inputs):
    """Show each day of a plan, store the project's runs, and read them again."""
    panel, project = desktop.panel, QgsProject.instance()

    def shown():
        nodes = project.layerTreeRoot().findGroup(panel.session.record.title).findLayers()
        layers = (node.layer() for node in nodes if node.itemVisibilityChecked())
        return {
            layer.name().split(": ")[-1]: layer.featureCount()
            for layer in layers
            if "status" not in layer.name()
        }

    quick = {"ITERATIONS": 10, "WORKERS": 1, "FORECAST": 2, "SURVEY_DAYS": 3}
    run(desktop, "planbudget", {**inputs, **quick, "MAX_SENSORS": 8, "RESULTS": str(OUT / "moved")})
    names = [node.name() for node in project.layerTreeRoot().findGroups()[0].findLayers()]
    seen["loaded_twice"] = len(names) - len(set(names))
    seen["days"] = [shown()]
    panel.plan_page.days.setValue(2)
    seen["days"].append(shown())
    seen["day_text"] = panel.plan_page.details.toPlainText()
    seen["day_editable"] = panel.plan_page.edit_button.isEnabled()
    panel.runs.restore()
    panel.runs.tasks.wait()
    seen["days"].append(shown())
    seen["day_rows"] = panel.session.layer("sensors").featureCount()
    panel.plan_page.days.setValue(0)
    seen["days"].append(shown())
    run(desktop, "budgetcurve", {**inputs, **quick, "POINTS": 2})
    panel.plan_page.days.setValue(3)
    seen["curve_day"] = [panel.session.summary["sensors"], shown()]


def press_help(desktop, dialog):
    buttons = dialog.findChild(QDialogButtonBox, "mButtonBox")
    buttons.button(QDialogButtonBox.StandardButton.Help).click()
    return desktop.manual.window.view.page


def manual(desktop):
    desktop.manual_action.trigger()
    window = desktop.manual.window
    picture(window, "manual")
    seen["manual"] = [desktop.manual_action.text(), window.isVisible(), window.view.page]
    desktop.open_dialog("pathsight:estimateflows", {})
    seen["manual"].append(press_help(desktop, desktop.dialogs[-1]))
    desktop.dialogs[-1].close()
    window.close()


def run_twice(desktop, inputs, suffix):
    project, seen[suffix] = QgsProject.instance(), []
    files = {name: str(OUT / f"twice_{name}.{suffix}") for name in ("SENSORS", "PATH_STATUS")}
    for budget in (8, 25):
        outputs = {k: QgsProcessingOutputLayerDefinition(v, project) for k, v in files.items()}
        given = {**inputs, **QUICK, **outputs, "MAX_SENSORS": budget}
        desktop.open_dialog("pathsight:planbudget", given)
        dialog = desktop.dialogs[-1]
        for box in dialog.findChildren(QCheckBox):
            box.setChecked(box.isChecked() or (box.isEnabled() and "Open output" in box.text()))
        dialog.runButton().click()
        wait(dialog.wasExecuted)
        dialog.close()
        picture(iface.mainWindow(), f"twice_{suffix}_{budget}")
        sensors, paths = (
            [layer for layer in project.mapLayers().values() if layer.source().startswith(file)]
            for file in files.values()
        )
        session = desktop.panel.session
        identified = [f for f in paths[0].getFeatures() if f["status"] == "identified"]
        seen[suffix].append(
            {
                "sensors": [len(list(layer.getFeatures())) for layer in sensors],
                "legends": [layer.renderer().categories()[0].label() for layer in sensors + paths],
                "as_in_panel": len(identified) == session.summary["identified"]
                and session.layer("sensors") == sensors[0],
            }
        )


def panel_steps(desktop):
    desktop.sample_action.trigger()
    dialog, panel = desktop.dialogs[-1], desktop.panel
    dialog.setParameters(BY_FLOW)
    given = dialog.createProcessingParameters()
    seen["preselected"] = [given[f"{name}_FIELD"] for name in ("LINK_ID", "FROM", "LINKS", "FLOW")]
    dialog.runButton().click()
    wait(lambda: panel.isVisible() and panel.session.layer("link_status"))
    dialog.close()

    paths, sensors = (panel.session.layer(name) for name in ("path_status", "sensors"))
    paths.selectByExpression("status = 'ambiguous'")
    seen["path"] = panel.plan_page.details.toPlainText()
    sensor = next(sensors.getFeatures())
    sensors.selectByIds([sensor.id()])
    seen["sensor"] = panel.plan_page.details.toPlainText()

    panel.plan_page.edit_button.click()
    iface.mapCanvas().setCenter(sensor.geometry().asPoint())
    iface.mapCanvas().zoomScale(3000)
    beside = sensor.geometry().asPoint().project(5, sensor["angle"] + 90)
    seen["identified"], seen["ids"] = [], [sensor_ids(sensors)]
    seen["refreshes"] = []
    for _ in range(3):
        features = panel.session.layer("path_status").getFeatures()
        seen["identified"].append(sum(feature["status"] == "identified" for feature in features))
        panel.session.layer("sensors").selectAll()
        with mock.patch.object(
            panel.plan_page.curve, "show_curve", wraps=panel.plan_page.curve.show_curve
        ) as drawn:
            click(beside)
        seen["refreshes"].append(drawn.call_count)
    edited = list(panel.session.layer("path_status").getFeatures())
    seen["edited_status"] = [feature["status"] for feature in edited]
    seen["edited_groups"] = [feature["group_id"] for feature in edited]
    seen["ids"].append(sensor_ids(panel.session.layer("sensors")))
    panel.plan_page.handover.save(OUT / "edited.gpkg")
    panel.runs.tasks.wait()
    seen["ids"].append(sensor_ids(panel.session.layer("sensors")))
    return {name: given[name] for name in ("LINKS", "PATHS")}


def batch(desktop, inputs):
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog
    from processing.tools.dataobjects import createContext

    algorithm = QgsApplication.processingRegistry().createAlgorithmById("pathsight:planbudget")
    dialog = BatchAlgorithmDialog(algorithm, iface.mainWindow())
    dialog.show()
    table, context = dialog.mainWidget(), createContext()
    while table.batchRowCount() < 3:
        table.addRow()
    for row, budget in enumerate((10, 20, 30)):
        files = {
            "SENSORS": str(OUT / f"sensors{budget}.shp"),
            "PATH_STATUS": str(OUT / f"status{budget}.gpkg"),
        }
        for name, value in {**inputs, "MAX_SENSORS": budget, **QUICK, "WORKERS": 2}.items():
            table.wrappers[row][table.parameter_to_column[name]].setParameterValue(value, context)
        for name, value in files.items():
            table.tblParameters.cellWidget(row + 1, table.parameter_to_column[name]).setValue(value)
    picture(dialog, "batch")
    seen["manual"].append(press_help(desktop, dialog))
    desktop.manual.window.close()
    dialog.runButton().click()
    wait((OUT / "status30.gpkg").exists)
    wait(lambda: "Batch execution completed" in dialog.findChild(QTextEdit, "txtLog").toPlainText())
    dialog.close()


def cancel(desktop, inputs):
    before = desktop.panel.session
    desktop.open_dialog(
        "pathsight:planbudget",
        {**inputs, "MAX_SENSORS": 45, "TIME_LIMIT": 3600, "OBJECTIVE": 0, "TARGET": 0},
    )
    dialog = desktop.dialogs[-1]
    dialog.runButton().click()
    log = dialog.findChild(QTextEdit, "txtLog")
    wait(lambda: "best so far" in log.toPlainText())
    dialog.cancelButton().click()
    wait(lambda: desktop.panel.session is not before)
    session = desktop.panel.session
    seen["cancelled"] = {**session.summary, "in_panel": len(session.draft.sensors)}
    wait(dialog.runButton().isEnabled)


def steps():
    footprint()
    desktop = install()
    footprint()
    inputs = panel_steps(desktop)
    preselection(desktop)
    question(desktop)
    manual(desktop)
    for suffix in ("shp", "gpkg"):
        run_twice(desktop, inputs, suffix)
    batch(desktop, inputs)
    moved_cameras(desktop, inputs)
    cancel(desktop, inputs)
    desktop.panel.plan_page.edit_button.click()
    desktop.panel.session.show_copies()
    desktop.panel.runs.store_and_announce()
    desktop.panel.session.layer("sensors").selectAll()
    utils.unloadPlugin("pathsight")
    footprint()
    utils.loadPlugin("pathsight")
    utils.startPlugin("pathsight")
    footprint()
    QgsProject.instance().clear()
    (OUT / "seen.json").write_text(json.dumps(seen))


start(steps)
