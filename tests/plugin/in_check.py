"""Runs inside the QGIS desktop: check a log, correct a column in the panel, and go on."""

import json

from desktop_driver import OUT, choose, iface, install, picture, run, start


def steps():
    desktop = install()
    panel = desktop.panel
    iface.addVectorLayer(str(OUT / "reads.csv"), "reads", "ogr")
    run(desktop, "checkinputs", {}, "dialog")
    page = panel.check_page
    seen = {"headline": panel.headline.text(), "warnings": panel.warnings.toPlainText()}
    seen["lists"] = {option: box.currentText() for option, box in page.lists.items()}
    picture(iface.mainWindow(), "checked")
    choose(page.lists["vehicle_field"], "plate_rear")
    next(own for own in page.next_button.menu().actions() if "Match" in own.text()).trigger()
    desktop.open_dialog("pathsight:estimateflows", {})
    carried = (dialog.createProcessingParameters() for dialog in desktop.dialogs[-2:])
    seen["carried"] = [[bool(own["READS"]), own["VEHICLE_FIELD"]] for own in carried]
    (OUT / "seen.json").write_text(json.dumps(seen))


start(steps)
