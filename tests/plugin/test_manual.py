"""The manual as QGIS shows it, from the checkout and from the unpacked ZIP."""

import re
import zipfile

import pytest
from build_zip import build
from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QDialog

from pathsight.ui.manual import pages
from pathsight.ui.manual.window import Manual
from support import ROOT

PAGES = sorted(
    file.relative_to(ROOT).as_posix()
    for pattern in ("README.md", "CONTRIBUTING.md", "docs/**/*.md")
    for file in ROOT.glob(pattern)
)


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("manual")
    with zipfile.ZipFile(build(folder)) as archive:
        archive.extractall(folder)
    return folder / "pathsight"


@pytest.fixture(params=["checkout", "zip"])
def root(request, unpacked, monkeypatch):
    if request.param == "zip":
        monkeypatch.setattr(pages, "ROOT", unpacked)
    return pages.ROOT


@pytest.fixture
def manual():
    manual = Manual(None)
    yield manual
    manual.unload()


def formats(page):
    document = pages.read_page(page)
    return [style for _, style in pages.spans(document)]


def test_every_link_and_picture_resolves(root):
    styles = {page: formats(page) for page in PAGES}
    anchors = {page: {n for s in styles[page] for n in s.anchorNames()} for page in PAGES}
    broken, pictures, links = [], 0, 0
    for page in PAGES:
        assert anchors[page], page
        for style in styles[page]:
            if style.isImageFormat():
                pictures += 1
                name = pages.linked_file(page, style.toImageFormat().name())
                broken += [(page, name)] * pages.read_picture(name).isNull()
            elif style.anchorHref() and (link := QUrl(style.anchorHref())).isRelative():
                links += 1
                name = pages.linked_file(page, link.path())
                has_anchor = not link.fragment() or link.fragment() in anchors.get(name, ())
                if not ((root / name).is_file() and has_anchor):
                    broken.append((page, link.toString()))
    assert broken == []
    assert pictures and links


def test_qt_loses_no_word_of_a_page():
    for page in PAGES:
        source = (ROOT / page).read_text(encoding="utf-8")
        # Comments, pictures, the targets of links, HTML tags and the languages of code are hidden.
        source = re.sub(
            r"(?s)<!--.*?-->|!\[.*?\]|(?<=\])\(.*?\)|</?(br|su[bp])>|```\w+", "", source
        )
        shown = pages.read_page(page).toPlainText()
        position = 0
        for word in re.findall("[A-Za-z]{4,}", source):
            position = shown.find(word, position)
            assert position >= 0, (page, word)


def test_each_cell_of_a_table_has_its_own_text(write, tmp_path, monkeypatch):
    monkeypatch.setattr(pages, "ROOT", tmp_path)
    rows = "| a | b | c |\n|---|---|---|\n| 1 | | 3 |\n| | 5 | |\n"
    write("t.md", f"```\ncode\n```\n\n<!-- table -->\n{rows}")
    document = pages.read_page("t.md")
    [table] = document.rootFrame().childFrames()
    cells = [table.cellAt(row, column) for row in range(3) for column in range(3)]
    texts = [cell.firstCursorPosition().block().text() for cell in cells]
    assert texts == ["a", "b", "c", "1", "", "3", "", "5", ""]


def test_the_help_url_of_every_algorithm_and_model_opens_a_page(plugin, manual):
    for algorithm in plugin.provider.algorithms():
        url = QUrl(algorithm.create().helpUrl())
        assert url.scheme() == "pathsight-manual" and url.path() in PAGES
        assert QDesktopServices.openUrl(url)
        assert manual.window.isVisible() and manual.window.view.page == url.path()


def test_links_back_and_find(manual, write, tmp_path, monkeypatch):
    monkeypatch.setattr(pages, "ROOT", tmp_path)
    (tmp_path / "docs").mkdir()
    filler = "Text.\n\n" * 100
    write("README.md", f"# Front\n\n[`Link`](docs/b.md#2-its-end)\n\n{filler}")
    write("docs/b.md", f"# Start\n\n{filler}## 2. Its `end`\n\n{filler}")
    manual.open()
    window, view = manual.window, manual.window.view
    assert not window.back_button.isEnabled()
    link = view.document().find("Li")
    QTest.mouseClick(view.viewport(), Qt.MouseButton.LeftButton, pos=view.cursorRect(link).center())
    assert view.page == "docs/b.md"
    assert abs(view.cursorRect(view.document().find("2. Its")).top()) < 40
    position = view.verticalScrollBar().value()
    view.anchorClicked.emit(QUrl("../gone.md"))
    assert view.toPlainText() == "The manual has no page gone.md."
    window.back_button.click()
    assert (view.page, view.verticalScrollBar().value()) == ("docs/b.md", position)
    for word in ("end", "Start"):  # the second search starts again from the top
        window.search.setText(word)
        window.search.returnPressed.emit()
        assert view.textCursor().selectedText() == word


def test_a_modal_dialog_does_not_block_the_manual(manual):
    dialog = QDialog()
    dialog.setModal(True)
    dialog.show()
    manual.open()
    assert manual.window.parent() is dialog
    dialog.close()
    del dialog
    manual.open()
    assert manual.window.isVisible() and manual.window.parent() is None
