"""Static checks: the layout's rules, Python 3.9, Qt 6, and the translators' file."""

import ast
import re
from collections import Counter
from importlib import import_module

import networkx
import pytest
from make_translation import texts

from support import ROOT

BANNED = {
    "core": {
        "qgis",
        "PyQt5",
        "PyQt6",
        "geopandas",
        "pandas",
        "shapely",
        "plugin",
        "ui",
        "headless",
    },
    "plugin": {"PyQt5", "PyQt6", "geopandas", "pandas", "shapely", "headless", "ui"},
    "ui": {"PyQt5", "PyQt6", "geopandas", "pandas", "shapely", "headless", "solvers"},
    "headless": {"qgis", "PyQt5", "PyQt6", "plugin", "ui"},
}


def trees(*folders):
    for folder in folders:
        for file in (ROOT / folder).rglob("*.py"):
            yield file, ast.parse(file.read_text(encoding="utf-8"), feature_version=(3, 9))


@pytest.mark.parametrize("folder", BANNED)
def test_imports_keep_to_the_layout(folder):
    for file, tree in trees(folder):
        for node in ast.walk(tree):
            names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
            names += [node.module or ""] if isinstance(node, ast.ImportFrom) else []
            assert not {part for name in names for part in name.split(".")} & {
                *BANNED[folder],
                "pathsight",
            }, file


READING = ("formats", "tables", "geometry", "network", "routing")
SOLVING = ("model", "solvers")
SHARED = ("common", "workers")


@pytest.mark.parametrize("side", [SHARED, READING, SOLVING])
def test_reading_and_solving_import_nothing_of_each_other(side):
    for file, tree in trees(*(f"core/{folder}" for folder in side)):
        depth = len(file.relative_to(ROOT / "core").parts)
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom) and node.level == depth:
                assert node.module.split(".")[0] in (*SHARED, *side), file


# Each folder of the core may import only those that stand before it.
LAYERS = (*SHARED, *READING, *SOLVING, "analysis", "study", "estimation", "forecast")
LAYERS += ("runs", "outputs", "results", "reports", "jobs")


@pytest.mark.parametrize("folder", LAYERS[LAYERS.index("analysis") :])
def test_no_import_runs_upwards(folder):
    for file, tree in trees(f"core/{folder}"):
        depth = len(file.relative_to(ROOT / "core").parts)
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom) and node.level == depth:
                assert node.module.split(".")[0] in LAYERS[: LAYERS.index(folder)], file


def test_no_two_classes_share_a_name():
    classes = Counter()
    for _, tree in trees("core", "plugin", "ui", "headless"):
        classes.update(node.name for node in tree.body if isinstance(node, ast.ClassDef))
    assert [name for name, count in classes.items() if count > 1] == []


def test_no_modules_of_the_core_import_each_other_in_a_circle():
    imports = networkx.DiGraph()
    for file, tree in trees("core"):
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom) and node.level:
                home = file.parents[node.level - 1].joinpath(*(node.module or "").split("."))
                for target in (home, *(home / alias.name for alias in node.names)):
                    imports.add_edge(file.with_suffix(""), target)
    assert imports.number_of_edges() > 1000
    assert [c for c in networkx.strongly_connected_components(imports) if len(c) > 1] == []


def test_a_text_with_a_singular_and_a_plural_gets_its_number():
    for file, tree in trees("core", "plugin", "ui", "headless"):
        for node in ast.walk(tree):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "tr":
                has_pair = re.search(r"\[[^]]*\|", str(getattr(node.args[0], "value", "")))
                assert len(node.args) > 1 or not has_pair, (file, node.lineno)


def test_only_one_helper_packs_keys():
    for file in (ROOT / "core").rglob("*.py"):
        assert not re.search(r"(<<|>>) 32", file.read_text(encoding="utf-8")), file


def qt6_faults(tree):
    """Find enum members that are reached without their enum's name, and calls that Qt 6 lacks."""
    classes = {}
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("qgis."):
            module = import_module(node.module)
            classes.update(
                {
                    alias.asname or alias.name: getattr(module, alias.name, None)
                    for alias in node.names
                }
            )
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute):
            owner = classes.get(getattr(node.value, "id", None))
            kind = type(getattr(owner, node.attr, None))
            is_enum = kind.__module__.startswith(("PyQt", "qgis")) and (
                issubclass(kind, int) or hasattr(kind, "__members__")
            )
            if is_enum or node.attr in ("exec_", "print_", "QRegExp", "QDesktopWidget"):
                yield node.attr


def test_the_code_is_ready_for_qt6():
    assert list(
        qt6_faults(ast.parse("from qgis.PyQt.QtCore import Qt\nQt.LeftButton\nd.exec_()"))
    ) == ["LeftButton", "exec_"]
    assert {
        file.name: faults
        for file, tree in trees("plugin", "ui")
        if (faults := list(qt6_faults(tree)))
    } == {}


def test_messages_go_through_the_translator():
    speakers = {"InputError", "info", "warn", "error", "setText", "setPlainText", "QPushButton"}
    for file, tree in trees("core", "plugin", "ui"):
        for node in ast.walk(tree):
            if (
                isinstance(node, ast.Call)
                and getattr(node.func, "id", getattr(node.func, "attr", "")) in speakers
            ):
                parts = [part for given in node.args for part in getattr(given, "values", [given])]
                words = [part.value for part in parts if isinstance(part, ast.Constant)]
                assert not re.search("[a-z]{3} ", str(words)), (file, node.lineno)
    assert {"Observe all paths", "{}: there is no such file.", "Export Shapefiles…"} <= set(texts())
