"""Functions that operate the QGIS desktop, for the demo and the desktop tests.

`scripts/demo` starts QGIS with a script that imports this module. It names the plugin ZIP in
`PATHSIGHT_ZIP`, and the folder for results and pictures in `PATHSIGHT_OUT`.
"""

from __future__ import annotations

import faulthandler
import math
import os
import sys
import time
import traceback
from pathlib import Path
from typing import Any, Callable

import pyplugin_installer
from qgis import utils
from qgis.PyQt.QtCore import QPoint, Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QDockWidget, QMessageBox

OUT = Path(os.environ["PATHSIGHT_OUT"])
REPEATABLE = {"ITERATIONS": 3000, "WORKERS": 2, "TIME_LIMIT": 3600}  # the same plan on any machine
iface = utils.iface


def wait(done: Callable[[], Any], seconds: float = 300) -> None:
    deadline = time.monotonic() + seconds
    while not done():
        if time.monotonic() > deadline:
            raise TimeoutError
        QTest.qWait(50)


def picture(widget: Any, name: str) -> None:
    """Save a picture of a widget once the map is drawn, with unrelated panels hidden."""
    for dock in iface.mainWindow().findChildren(QDockWidget):
        if dock.objectName() not in ("Layers", "PathSightResults"):
            dock.hide()
    QTest.qWait(400)
    wait(lambda: not iface.mapCanvas().isDrawing())
    QTest.qWait(200)
    widget.grab().save(str(OUT / f"{name}.png"))


def install() -> Any:
    """Install the plugin from its ZIP, and return its `Desktop`."""
    window = iface.mainWindow()
    window.setGeometry(0, 0, 1400, 900)
    pyplugin_installer.instance().installFromZipFile(os.environ["PATHSIGHT_ZIP"])
    iface.messageBar().clearWidgets()
    return utils.plugins["pathsight"].desktop


def run(desktop: Any, algorithm: str, parameters: dict[str, Any], name: str = "") -> None:
    """Run an algorithm in its dialog, of which a picture is taken if it has a `name`."""
    desktop.open_dialog(f"pathsight:{algorithm}", parameters)
    dialog = desktop.dialogs[-1]
    if name:
        dialog.resize(900, 860)
        picture(dialog, name)
    if algorithm in ("planbudget", "observeall", "budgetcurve"):
        dialog.setParameters({**REPEATABLE, **parameters})
    dialog.runButton().click()
    wait(lambda: dialog.wasExecuted() and dialog.runButton().isEnabled())
    dialog.close()
    QTest.qWait(100)
    iface.messageBar().clearWidgets()


def choose(box: Any, text: str) -> None:
    """Choose the entry of a list that starts with this text, as a user would."""
    index = next(i for i in range(box.count()) if box.itemText(i).startswith(text))
    box.setCurrentIndex(index)
    box.activated.emit(index)


def click(point: Any, button: Any = Qt.MouseButton.LeftButton) -> None:
    place = iface.mapCanvas().getCoordinateTransform().transform(point)
    position = QPoint(round(place.x()), round(place.y()))
    QTest.mouseClick(iface.mapCanvas().viewport(), button, pos=position)


def draw(corners: list[Any]) -> None:
    """Click the corners of a polygon, and end it with a right click."""
    for corner in corners:
        click(corner)
    click(corners[-1], Qt.MouseButton.RightButton)


def beside(line: Any, pixels: float = 4) -> Any:
    """Return a point on the right-hand side of the middle of a line, which is in the map's CRS."""
    half = line.length() / 2
    away = pixels * iface.mapCanvas().mapUnitsPerPixel()
    heading = math.degrees(line.interpolateAngle(half))
    return line.interpolate(half).asPoint().project(away, heading + 90)


def zoom_to(layer: Any) -> None:
    iface.setActiveLayer(layer)
    iface.zoomToActiveLayer()


class Answers(QTimer):
    """Answers each question with Yes, or with No if `yes` is false, and lists it in `asked`."""

    def __init__(self) -> None:
        super().__init__()
        self.yes = True
        self.asked = list[str]()
        self.timeout.connect(self._answer)
        self.start(50)

    def _answer(self) -> None:
        if isinstance(box := QApplication.activeModalWidget(), QMessageBox):
            self.asked.append(box.text())
            buttons = QMessageBox.StandardButton
            if (button := box.button(buttons.Yes if self.yes else buttons.No)) is None:
                raise RuntimeError(box.text())
            button.click()


def _fail(*error: Any) -> None:
    traceback.print_exception(*error, file=sys.__stderr__)
    os._exit(1)


def start(steps: Callable[[], None]) -> None:
    """Run the steps once QGIS has started, and then exit without saving the project."""

    def run() -> None:
        sys.excepthook = _fail  # QGIS would show a dialog and wait
        steps()
        os._exit(0)

    sys.excepthook = _fail
    faulthandler.enable(sys.__stderr__ or 2)
    QTimer.singleShot(0, run)
