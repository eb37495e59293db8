"""The window that shows the manual, and the object that opens it.

QGIS answers a Help button by asking Qt to open the algorithm's help URL. PathSight's URLs have a
scheme of their own, and `Manual` registers itself with Qt for that scheme. So the Help buttons of
the ordinary dialog, the batch dialog and the model designer all lead here.
"""

from __future__ import annotations

from typing import Any

from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, Qt, QUrl, pyqtSlot
from qgis.PyQt.QtGui import QDesktopServices, QTextCursor, QTextDocument
from qgis.PyQt.QtWidgets import (
    QApplication,
    QHBoxLayout,
    QLineEdit,
    QPushButton,
    QTextBrowser,
    QVBoxLayout,
    QWidget,
)

from ...core.common.language import tr
from ...plugin.help import MANUAL_SCHEME
from .pages import MARGIN, linked_file, read_page, read_picture, spans

FRONT_PAGE = "README.md"


class PageView(QTextBrowser):
    """Shows one page, with its pictures scaled down to the width of the window."""

    def __init__(self) -> None:
        super().__init__()
        self.page = ""
        self._pictures: list[tuple[Any, Any, Any]] = []  # cursor, format and full-size image
        self.setOpenLinks(False)
        # A scroll bar that came and went would change the width, and so the pictures, again.
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)

    def load(self, page: str) -> None:
        previous = self.document() if self.page else None
        document = read_page(page, self)
        self.page = page
        self._pictures = []
        for cursor, style in spans(document):
            if style.isImageFormat():
                style = style.toImageFormat()
                picture = read_picture(linked_file(page, style.name()))
                if not picture.isNull():
                    self._pictures.append((cursor, style, picture))
        self._fit_pictures(document)
        self.setDocument(document)
        if previous is not None:
            previous.deleteLater()
        document.size()  # lays out the whole page, so that it can be scrolled at once

    def _fit_pictures(self, document: Any) -> None:
        for cursor, style, picture in self._pictures:
            width = max(1, min(picture.width(), self.viewport().width() - 2 * MARGIN - 2))
            scaled = picture.scaledToWidth(
                round(width * self.devicePixelRatioF()), Qt.TransformationMode.SmoothTransformation
            )
            kind = QTextDocument.ResourceType.ImageResource
            document.addResource(getattr(kind, "value", kind), QUrl(style.name()), scaled)
            style.setWidth(width)
            style.setHeight(width * picture.height() / picture.width())
            cursor.setCharFormat(style)

    def resizeEvent(self, event: Any) -> None:
        if event.size().width() != event.oldSize().width():
            self._fit_pictures(self.document())
        super().resizeEvent(event)


class ManualWindow(QWidget):
    """A page of the manual, with buttons to go back and a field to search the page."""

    def __init__(self, parent: Any) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle(tr("PathSight Manual"))
        self.resize(960, 720)
        self._history: list[tuple[str, int]] = []  # earlier pages, with their scroll positions
        self.view = PageView()
        self.search = QLineEdit()
        self.back_button = QPushButton(tr("Back"))
        front_button = QPushButton(tr("Front Page"))
        self.search.setPlaceholderText(tr("Find on this page (press Enter)"))
        self.view.anchorClicked.connect(self._follow)
        self.back_button.clicked.connect(self._go_back)
        front_button.clicked.connect(lambda: self.show_page(FRONT_PAGE))
        self.search.returnPressed.connect(self._find_next)
        column = QVBoxLayout(self)
        row = QHBoxLayout()
        for widget in (self.back_button, front_button, self.search):
            row.addWidget(widget)
        column.addLayout(row)
        column.addWidget(self.view)
        self.view.setFocus()

    def show_page(self, page: str, anchor: str = "") -> None:
        if self.view.page:
            self._history.append((self.view.page, self.view.verticalScrollBar().value()))
        self._load(page, 0)
        self.view.scrollToAnchor(anchor)

    def _load(self, page: str, position: int) -> None:
        self.view.load(page)
        self.view.verticalScrollBar().setValue(position)
        self.back_button.setEnabled(bool(self._history))

    def _go_back(self) -> None:
        self._load(*self._history.pop())

    def _follow(self, link: Any) -> None:
        if link.isRelative():
            self.show_page(linked_file(self.view.page, link.path()), link.fragment())
        else:
            QDesktopServices.openUrl(link)

    def _find_next(self) -> None:
        if not self.view.find(self.search.text()):
            match = self.view.document().find(self.search.text(), QTextCursor())  # from the top
            if not match.isNull():
                self.view.setTextCursor(match)


class Manual(QObject):
    """Opens the manual for the menu and for the Help buttons, until `unload` is called."""

    def __init__(self, main_window: Any) -> None:
        super().__init__()
        self._main_window = main_window
        self.window: Any = None
        QDesktopServices.setUrlHandler(MANUAL_SCHEME, self, "open_url")

    @pyqtSlot(QUrl)
    def open_url(self, url: Any) -> None:
        self.open(url.path())

    def open(self, page: str = FRONT_PAGE) -> None:
        # A modal dialog, as in the model designer, blocks all windows except its own children.
        modal = QApplication.activeModalWidget()
        parent = self._main_window if modal is None else modal
        if self.window is None or sip.isdeleted(self.window) or self.window.parent() is not parent:
            self._delete_window()
            self.window = ManualWindow(parent)
        self.window.setWindowState(self.window.windowState() & ~Qt.WindowState.WindowMinimized)
        self.window.show()
        self.window.show_page(page)
        self.window.raise_()
        self.window.activateWindow()

    def _delete_window(self) -> None:
        if self.window is not None and not sip.isdeleted(self.window):
            sip.delete(self.window)
        self.window = None

    def unload(self) -> None:
        QDesktopServices.unsetUrlHandler(MANUAL_SCHEME)
        self._delete_window()
