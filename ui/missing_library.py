"""What QGIS loads in place of the plugin if numpy or scipy is missing.

It offers no algorithms, and only says how to install the library on this platform. This module must
not import any part of PathSight that needs those libraries.
"""

from __future__ import annotations

import sys
from importlib import import_module
from pathlib import Path
from typing import Any

from qgis.core import Qgis, QgsMessageLog

from ..core.common.language import tr

LIBRARIES = ("numpy", "scipy.sparse")
MENU = "&PathSight"


def missing_library() -> str | None:
    """Return the name of the first needed library that cannot be imported, or None."""
    for module in LIBRARIES:
        try:
            import_module(module)
        except ImportError:
            return module.partition(".")[0]
    return None


def advice(library: str, platform: str = sys.platform, prefix: str = sys.prefix) -> str:
    """Return a message on how to install a library. `prefix` is the folder of QGIS's Python."""
    if (Path(prefix) / "conda-meta").is_dir():
        how = tr("Run 'conda install -c conda-forge {}' in the environment of QGIS.", library)
    elif platform == "win32":
        how = tr(
            "Open the OSGeo4W Shell from the QGIS folder of the Start menu, and run 'python -m pip "
            "install {0}'. Or choose the package python3-{0} in the OSGeo4W setup.",
            library,
        )
    elif platform == "darwin":
        how = tr(
            "Some builds of QGIS for macOS lack it, so first try the newest from qgis.org. Or "
            "run '/Applications/QGIS.app/Contents/MacOS/python -m pip install --user {}' in the "
            "Terminal. Before QGIS 3.44, the program is MacOS/bin/python3.",
            library,
        )
    elif prefix.startswith("/app") or Path("/.flatpak-info").exists():
        how = tr(
            "Run 'flatpak run --devel --command=pip3 org.qgis.qgis install --user {}'.", library
        )
    else:
        how = tr(
            "Install it with the system's package manager: 'sudo apt install python3-{0}' on "
            "Debian and Ubuntu, or 'sudo dnf install python3-{0}' on Fedora.",
            library,
        )
    start = tr("PathSight needs the Python library {}, which this QGIS does not have.", library)
    return f"{start} {how} {tr('Then restart QGIS.')}"


class PluginWithoutLibrary:
    """Shows the advice when QGIS starts, and again from the PathSight menu."""

    def __init__(self, iface: Any, library: str) -> None:
        self.iface = iface
        self._library = library
        self._action: Any = None

    def initProcessing(self) -> None:
        QgsMessageLog.logMessage(advice(self._library), "PathSight", Qgis.MessageLevel.Critical)

    def initGui(self) -> None:
        from qgis.PyQt.QtWidgets import QAction  # imported late: qgis_process needs no widgets

        self.initProcessing()
        self._action = QAction(tr("How to Install {}…", self._library), self.iface.mainWindow())
        self._action.triggered.connect(self._explain)
        self.iface.addPluginToMenu(MENU, self._action)
        short = tr("The Python library {} is missing.", self._library)  # the bar has one line
        self.iface.messageBar().pushMessage(
            "PathSight", short, advice(self._library), Qgis.MessageLevel.Warning, 0
        )

    def _explain(self) -> None:
        from qgis.PyQt.QtWidgets import QMessageBox

        QMessageBox.information(self.iface.mainWindow(), "PathSight", advice(self._library))

    def unload(self) -> None:
        if self._action is not None:
            self.iface.removePluginMenu(MENU, self._action)
            self._action.deleteLater()
        self._action = None
