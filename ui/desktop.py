"""Add PathSight's menu, toolbar button, results panel and manual to the QGIS window.

`Desktop.unload` removes them all again, so that the plugin can be switched off or reloaded.
"""

from __future__ import annotations

from functools import partial
from typing import Any, Callable

from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QApplication, QMenu

from ..core.common.language import tr
from ..plugin.algorithms.base import ICON
from ..plugin.offers import OFFERS
from ..plugin.provider import ALGORITHMS
from .manual.window import Manual
from .panel import ResultsPanel
from .sample import load_sample, sample_parameters

TOOLBOX_ONLY = ("comparemethods",)  # It is for research, and no step of a study.


class Desktop:
    def __init__(self, iface: Any, provider: Any) -> None:
        self._iface = iface
        self.dialogs: list[Any] = []
        self.manual = Manual(iface.mainWindow())
        self.panel = ResultsPanel(iface, self.open_dialog)
        iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.panel)
        self.panel.setVisible(self.panel.session is not None)

        self.menu = QMenu("PathSight", iface.mainWindow())
        self.menu.setIcon(QIcon(ICON))
        self.sample_action = self._add(tr("Try PathSight on the Sample Town…"), self.try_sample)
        self.sample_action.setIcon(QIcon(ICON))
        group = None
        for algorithm in (
            provider.algorithm(kind.ID) for kind in ALGORITHMS if kind.ID not in TOOLBOX_ONLY
        ):
            if algorithm.groupId() != group:
                group = algorithm.groupId()
                self.menu.addSeparator()
            self._add(
                algorithm.displayName() + "…",
                partial(self.open_dialog, algorithm.id(), {}),
            )
        self.menu.addSeparator()
        self._add(tr("Results Panel"), lambda: self.panel.setUserVisible(True))
        self.manual_action = self._add(tr("Manual"), self.manual.open)
        iface.pluginMenu().addMenu(self.menu)
        iface.addToolBarIcon(self.sample_action)

    def _add(self, text: str, run: Callable[..., Any]) -> Any:
        action = self.menu.addAction(text)
        action.triggered.connect(lambda: run())
        return action

    def open_dialog(self, algorithm: str, parameters: dict[str, Any]) -> None:
        import processing  # a plugin itself, which may be loaded after this one

        with OFFERS.withheld(bool(parameters)):
            dialog = processing.createAlgorithmDialog(algorithm, parameters)
        self.dialogs = [*(old for old in self.dialogs if not sip.isdeleted(old)), dialog]
        getattr(dialog, "showWidget", dialog.show)()  # from QGIS 4.2 it is a widget in a dock

    def try_sample(self) -> None:
        layers = load_sample()
        canvas = self._iface.mapCanvas()
        extent = canvas.mapSettings().layerExtentToOutputExtent(
            layers["links"], layers["links"].extent()
        )
        canvas.setExtent(extent.buffered(extent.width() / 30))
        canvas.refresh()
        self.open_dialog("pathsight:planbudget", sample_parameters(layers))

    def widgets(self) -> list[Any]:
        """Return all widgets of QGIS. Processing's dialogs are among them, whoever opened them."""
        return list(QApplication.allWidgets())

    def unload(self) -> None:
        self.manual.unload()
        self.panel.unload()
        self._iface.removeDockWidget(self.panel)
        self._iface.removeToolBarIcon(self.sample_action)
        self._iface.pluginMenu().removeAction(self.menu.menuAction())
        for widget in (self.panel, self.menu):
            sip.delete(widget)
        self.dialogs = []
