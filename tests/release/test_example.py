"""The manual's worked example gives the numbers on its page, and its quoted messages exist."""

import json
import re

import pytest
from make_translation import texts
from qgis.core import QgsProject

from in_qgis import layer_of, load, run
from pathsight.core.common.settings import flag
from pathsight.core.jobs.options import SPECS, label
from pathsight.core.study.input_labels import INPUTS
from pathsight.core.tables.columns import COLUMNS
from pathsight.headless.cli import main
from support import ROOT, read_csv


def page(name):
    return (ROOT / "docs" / f"{name}.md").read_text(encoding="utf-8")


def example_table(first_title):
    """Return the rows of the example's table whose first column has this title."""
    lines = re.search(rf"(?m)^\| {first_title} \|.*\n(\|.*\n)+", page("example"))[0].splitlines()
    titles, _, *rows = ([cell.strip() for cell in line.split("|")[1:-1]] for line in lines)
    return [dict(zip(titles, row)) for row in rows]


def rounded(matrix):
    return {
        (row["origin"], dest): round(float(row[dest]), 1)
        for row in matrix
        for dest in row
        if dest != "origin"
    }


@pytest.fixture
def files(write):
    """Save each file of the example under the name that the page gives it."""
    blocks = re.findall(r"(?ms)^`(\w+)\.csv`.*?^```csv\n(.*?)^```", page("example"))
    return {name: write(f"{name}.csv", content) for name, content in blocks}


@pytest.fixture
def project(plugin):
    yield
    QgsProject.instance().clear()


@pytest.mark.usefixtures("files")
def test_the_command_gives_the_numbers_on_the_page(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(re.search(r"(?m)^pathsight (.*)", page("example"))[1].split()) == 0
    out = tmp_path / "out"
    assert rounded(read_csv(out / "od_matrix.csv")) == rounded(example_table("origin"))
    assert {
        row["link_id"]: f"{float(row['estimate']):.1f}" for row in read_csv(out / "link_flows.csv")
    } == {row["link_id"]: row["estimate"] for row in example_table("link_id")}
    for row in read_csv(out / "od_flows.csv"):
        least, most = (0.4, 0.6) if row["origin"] == "B" else (0, 0.2)
        assert least < float(row["std_err"]) < most

    summary = json.loads((out / "summary.json").read_text())
    reads = [summary[key] for key in ("reads", "kept_reads", "double_reads", "no_plate_reads")]
    assert reads == [15, 13, 1, 1]
    assert summary["trips"] == len(example_table("Plate")) == 7
    assert round(summary["total_flow"], 1) == 7.1
    assert ["no plate" in warning for warning in summary["warnings"]] == [True]


@pytest.mark.usefixtures("project")
def test_the_algorithm_in_qgis_gives_the_same_matrix(files):
    layers = {name.upper(): load(file) for name, file in files.items()}
    layers["LAYOUT"] = layers.pop("SENSORS")
    result = run("estimateflows", **layers, DETECTION_RATE=0.9, OD_MATRIX="TEMPORARY_OUTPUT")
    layer = layer_of(result["OD_MATRIX"])
    matrix = [dict(zip(layer.fields().names(), row.attributes())) for row in layer.getFeatures()]
    assert rounded(matrix) == rounded(example_table("origin"))


def test_each_quoted_message_is_in_the_source():
    phrases, templates = re.findall(r'(?m)^\| "(.+?)" \|', page("messages")), texts()
    templates = [re.sub(r"\[[^][|]*\|([^][|]*)\]", r"\1", text) for text in templates]  # plurals
    assert len(phrases) >= 20
    assert [phrase for phrase in phrases if not any(phrase in text for text in templates)] == []


@pytest.mark.parametrize("name", ["plan", "process", "check", "accuracy", "messages"])
def test_each_flag_stands_beside_the_label_that_the_dialog_shows(name):
    labels = {flag(option): label(option) for option in (*INPUTS, *SPECS, *COLUMNS)}
    named = re.findall(r"(?:\*([^*\n]+)\* \()?`(--[a-z-]+)", page(name))
    assert named
    assert [(shown, option) for shown, option in named if shown != labels.get(option)] == []
