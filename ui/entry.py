"""The plugin object that QGIS loads.

It always registers the Processing provider and the translations. It adds the menu and the panel
only in the QGIS desktop, and not in `qgis_process`.
"""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QCoreApplication, QTranslator

from ..core.common.language import set_translator
from ..core.common.resources import RESOURCES
from ..plugin.provider import PathSightProvider
from ..plugin.unloading import end_runs

CONTEXT = "PathSight"


class PathSightPlugin:
    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.provider: Any = None
        self.desktop: Any = None
        self._translator = QTranslator()

    def initProcessing(self) -> None:
        if self.provider is None:
            if self._translator.load(
                f"pathsight_{QgsApplication.locale()}", str(RESOURCES / "i18n")
            ):
                QCoreApplication.installTranslator(self._translator)
            set_translator(lambda text: str(QCoreApplication.translate(CONTEXT, text)))
            self.provider = PathSightProvider()
            QgsApplication.processingRegistry().addProvider(self.provider)
            self.provider.refreshAlgorithms()  # only now can the models find their steps

    def initGui(self) -> None:
        from .desktop import Desktop  # imported late: qgis_process needs no widgets

        self.initProcessing()
        self.desktop = Desktop(self.iface, self.provider)

    def unload(self) -> None:
        if self.provider is not None:
            end_runs(self.desktop.widgets() if self.desktop else [], PathSightProvider())
        if self.desktop is not None:
            self.desktop.unload()
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider(self.provider)
        self.provider = self.desktop = None
        QCoreApplication.removeTranslator(self._translator)
        set_translator(None)
