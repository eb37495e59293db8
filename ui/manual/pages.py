"""Read a page of the manual into a Qt text document.

The pages are the project's own Markdown files, in the same places in a checkout and in the plugin
ZIP. A page or picture is named by its path from the plugin's folder, such as `docs/plan.md`.
Qt parses the Markdown. This module adds what Qt leaves out: anchors at the headings, and a
readable style for tables and code.
"""

from __future__ import annotations

import posixpath
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from qgis.PyQt.QtGui import (
    QColor,
    QFontDatabase,
    QImage,
    QTextBlockFormat,
    QTextCharFormat,
    QTextCursor,
    QTextDocument,
    QTextFormat,
    QTextFrameFormat,
    QTextTable,
)

from ...core.common.language import tr
from ...core.common.resources import RESOURCES

ROOT = RESOURCES.parent
MARGIN = 18  # pixels around the text
# Both greys are translucent, so that they suit light and dark themes.
SHADE = QColor(128, 128, 128, 36)
RULE = QColor(128, 128, 128, 110)


def linked_file(page: str, path: str) -> str:
    """Return the file that a link on `page` names. An empty path names the page itself."""
    return posixpath.normpath(posixpath.join(posixpath.dirname(page), path)) if path else page


def read_picture(name: str) -> Any:
    """Return a QImage, which is null if there is no such picture."""
    return QImage(str(ROOT / name))


def read_page(name: str, parent: Any = None) -> Any:
    """Return a page as a QTextDocument. Other files, such as the licence, become plain text."""
    document = QTextDocument(parent)
    document.setUndoRedoEnabled(False)
    try:
        text = (ROOT / name).read_text(encoding="utf-8")
    except (OSError, UnicodeError):
        document.setPlainText(tr("The manual has no page {}.", name))
    else:
        if name.endswith(".md") and hasattr(document, "setMarkdown"):  # from Qt 5.14
            # Qt can lose the text that follows an HTML comment.
            document.setMarkdown(re.sub(r"(?ms)^<!--.*?-->", "", text))
            _style_blocks(document)
            _style_tables(document)
        else:
            document.setDefaultFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
            document.setPlainText(text)
    document.setDocumentMargin(MARGIN)
    return document


def blocks(document: Any) -> Iterator[Any]:
    """Yield each paragraph, heading, table cell and line of code."""
    block = document.begin()
    while block.isValid():
        yield block
        block = block.next()


def spans(document: Any) -> Iterator[tuple[Any, Any]]:
    """Yield each run of equally formatted text, as a cursor that selects it and its format."""
    for block in blocks(document):
        for span in block.textFormats():
            yield _select(block, span.start, span.length), QTextCharFormat(span.format)


def _select(block: Any, start: int, length: int) -> Any:
    cursor = QTextCursor(block)
    cursor.setPosition(block.position() + start)
    cursor.setPosition(block.position() + start + length, QTextCursor.MoveMode.KeepAnchor)
    return cursor


def _style_blocks(document: Any) -> None:
    """Shade the code, and give each heading the anchor that it has on GitHub."""
    anchors = Counter[str]()
    for block in blocks(document):
        style = QTextBlockFormat()
        if block.blockFormat().headingLevel() and block.text():
            name = re.sub(r"[^\w\- ]", "", block.text().lower()).replace(" ", "-")
            anchor = QTextCharFormat()
            anchor.setAnchor(True)
            anchor.setAnchorNames([f"{name}-{anchors[name]}" if anchors[name] else name])
            anchors[name] += 1
            _select(block, 0, 1).mergeCharFormat(anchor)
            style.setTopMargin(MARGIN)
            style.setBottomMargin(MARGIN / 3)
        elif block.blockFormat().hasProperty(QTextFormat.Property.BlockCodeLanguage):
            style.setBackground(SHADE)
        QTextCursor(block).mergeBlockFormat(style)
    # Qt gives code a size of its own, which can be much smaller than that of the text around it.
    for cursor, style in list(spans(document)):
        if style.hasProperty(QTextFormat.Property.FontPointSize):
            style.clearProperty(QTextFormat.Property.FontPointSize)
            cursor.setCharFormat(style)


def _style_tables(document: Any) -> None:
    for table in document.rootFrame().childFrames():
        if not isinstance(table, QTextTable):
            continue
        style = table.format()
        style.setBorder(1)
        style.setBorderBrush(RULE)
        style.setBorderStyle(QTextFrameFormat.BorderStyle.BorderStyle_Solid)
        style.setBorderCollapse(True)
        style.setCellSpacing(0)
        style.setCellPadding(5)
        style.setTopMargin(MARGIN / 2)
        style.setBottomMargin(MARGIN / 2)
        table.setFormat(style)
        for column in range(table.columns()):
            for row in range(table.rows()):
                # Qt merges an empty cell into its neighbour, across the line between two columns.
                if table.cellAt(row, column).columnSpan() > 1:
                    table.splitCell(row, column, 1, 1)
            heading = table.cellAt(0, column)
            start = heading.firstCursorPosition()
            if not start.block().text() and start != heading.lastCursorPosition():
                start.deleteChar()  # an empty line, which Qt 5 adds to a table that follows code
            shaded = heading.format()
            shaded.setBackground(SHADE)
            heading.setFormat(shaded)
