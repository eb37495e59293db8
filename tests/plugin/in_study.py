"""Runs inside the QGIS desktop, on a small screen: a whole study, across a restart.

It runs twice in one folder. The links and the demand are the sample town's, unless the environment
names others in STUDY_LINKS and STUDY_OD.
"""

import json
import os
from pathlib import Path

import desktop_driver
from desktop_driver import OUT, Answers, beside, choose, click, iface, install, run, start, zoom_to
from qgis.core import QgsProject
from qgis.PyQt.QtTest import QTest

project, seen = QgsProject.instance(), {}
PROJECT, STUDY, LOG = OUT / "study.qgz", OUT / "study.json", OUT / "log.csv"


def look(name, widget=None):
    QTest.qWait(400)
    (widget or iface.mainWindow()).grab().save(str(OUT / f"{name}.png"))


def layer_names(session):
    return [
        node.name() for node in project.layerTreeRoot().findGroup(session.record.title).findLayers()
    ]


def ask_about_a_link(panel):
    roads = panel.session.own("link_flows")
    zoom_to(roads)
    if not panel.survey_page.tools.buttons["link"].isChecked():
        panel.survey_page.tools.buttons["link"].click()
    busiest = max(
        roads.getFeatures(), key=lambda row: (row["estimate"] or 0) * row.geometry().length()
    )
    click(beside(busiest.geometry(), 2))
    panel.runs.tasks.wait()
    return panel.survey_page.text.toPlainText()


def model(desktop):
    if links := os.environ.get("STUDY_LINKS"):
        run(desktop, "importnetwork", {"LINKS": links})
        zoom_to(project.mapLayersByName("Zone areas")[0])
        look("import")
        return {"LINKS": links, "OD": os.environ["STUDY_OD"], "PATHS": None, "ALL_PAIRS": False}
    town = Path(desktop_driver.__file__).parents[1] / "resources" / "sample"
    links = iface.addVectorLayer(str(town / "links.geojson"), "Roads", "ogr")
    return {"LINKS": links.id(), "PATHS": str(town / "paths.csv"), "ALL_PAIRS": False}


def first_day(desktop):
    panel, given = desktop.panel, model(desktop)
    run(
        desktop,
        "planbudget",
        {**given, "MAX_SENSORS": 20, "ITERATIONS": 100, "WORKERS": 1, "DRAWS": 1},
    )
    plan = panel.session
    plan.toggle(plan.live.listed[-1].site)
    look("plan")
    given["LAYOUT"] = plan.layer("sensors").id()
    run(desktop, "simulatereads", {**given, "READS": str(LOG), "SCALE": 0.3})
    desktop.open_dialog("pathsight:estimateflows", {**given, "READS": str(LOG)})
    look("dialog", desktop.dialogs[-1])
    desktop.dialogs[-1].close()
    for outputs in ({}, {"RESULTS": str(OUT / "second")}):
        run(desktop, "estimateflows", {**given, "READS": str(LOG), "VALIDATE": 2, **outputs})
        seen.setdefault("layers", layer_names(panel.session))
        look("estimate")
    panel.runs.rename(panel.session, "After")
    choose(panel.survey_page.view, "Sensor health")
    seen["renamed"] = layer_names(panel.session)
    seen["answer"] = ask_about_a_link(panel)
    run(desktop, "comparesurveys", {})
    seen["comparison"] = panel.headline.text()
    look("comparison")
    project.write(str(PROJECT))


def totals(panel):
    return [own.summary.get("total_flow") for own in panel.runs.sessions]


def second_day(desktop):
    panel = desktop.panel
    iface.addProject(str(PROJECT))
    QTest.qWait(200)
    panel.runs.tasks.wait()
    for name, session in zip(("first", "second"), panel.runs.sessions[1:3]):
        panel.runs.choose(session)
        seen[name] = [session.has("report"), ask_about_a_link(panel), session.record.warnings]
    look("reopened")
    panel.survey_page.again_button.click()
    values = desktop.dialogs[-1].createProcessingParameters()
    seen["again"] = [values["RESULTS"], project.mapLayer(values["LAYOUT"]).featureCount()]
    desktop.dialogs[-1].close()

    panel.menu.save_to(STUDY)
    seen["totals"] = [totals(panel)]
    for _ in range(2):
        run(desktop, "runstudy", {"FILE": str(STUDY)})
        panel.runs.tasks.wait()
        seen["totals"].append(totals(panel))
        lines = LOG.read_text().splitlines(True)
        LOG.write_text("".join(lines[: len(lines) // 2]))
    seen["titles"] = [own.record.title for own in panel.runs.sessions]
    seen["groups"] = sorted(group.name() for group in project.layerTreeRoot().findGroups())
    seen["sensors"] = [own.summary.get("sensors") for own in panel.runs.sessions[:3]]
    panel.runs.choose(panel.runs.sessions[0])
    panel.runs.tasks.wait()
    seen["plan"] = len(panel.session.live.listed)
    look("study")
    seen["errors"] = [item.text() for item in iface.messageBar().items()]


def steps():
    desktop, _answers = install(), Answers()
    iface.mainWindow().resize(1366, 700)
    is_second = Path(PROJECT).exists()
    (second_day if is_second else first_day)(desktop)
    (OUT / f"day{1 + is_second}.json").write_text(json.dumps(seen, default=str))


start(steps)
