"""Tells the results panel of a finished run. Qt carries the signal to the main thread."""

from __future__ import annotations

from qgis.PyQt.QtCore import QObject, pyqtSignal


class Events(QObject):
    planned = pyqtSignal(object, object)  # the core's result, and where each table went


EVENTS = Events()
