"""The Python API as a notebook uses it."""

import inspect
import runpy
from html import unescape

import geopandas
import numpy as np
import pandas
import pytest

import pathsight
from pathsight.core.common.sample import FILES
from pathsight.core.jobs.catalogue import JOBS
from pathsight.core.jobs.options import Options
from pathsight.core.outputs.registry import TABLES
from support import ROOT

TOWN = {role: FILES[role] for role in ("links", "paths", "sensors", "reads")}
FUNCTIONS = {"paths": "generate_paths", "import": "import_network"}


@pytest.fixture(scope="module")
def flows():
    asked = {"select_link": [12, "15"], "area": FILES["area"], "interval": 30}
    return pathsight.estimate(**TOWN, **asked, validate=False)


@pytest.mark.parametrize("job", sorted(set(JOBS) - {"pack"}))
def test_the_signature_and_the_docstring_name_every_input_and_option(job):
    function = getattr(pathsight, FUNCTIONS.get(job, job))
    parameters = inspect.signature(function).parameters
    names = {*JOBS[job].required, *JOBS[job].optional, *JOBS[job].options, "progress"}
    assert set(parameters) == names
    assert all(f"\n{name} : " in function.__doc__ for name in names)
    defaults = {name: parameters[name].default for name in JOBS[job].options}
    assert Options.of(defaults) == Options()


@pytest.mark.parametrize("given", [["car", "heavy"], ("car", "heavy"), np.array(["car", "heavy"])])
def test_a_list_is_taken_as_a_list(given):
    assert Options.of({"classes": given}).classes == "car,heavy"


def test_a_list_of_one_class_keeps_that_class():
    result = pathsight.match(FILES["reads"], classes=["heavy"])
    assert set(result.site_detail["class"]) == {"heavy"}


@pytest.mark.parametrize(
    "text, meant", [("false", False), ("No", False), ("0", False), ("TRUE", True)]
)
def test_a_switch_given_as_text_means_what_it_says(text, meant):
    assert Options.of({"ordered": text}).ordered is meant


@pytest.mark.parametrize(
    "given, message",
    [
        ({"ordered": "perhaps"}, "true or false"),
        ({"ordered": [False]}, "a single value"),
        ({"modes": []}, "empty list"),
        ({"max_sensor": 3}, "Did you mean 'max_sensors'"),
    ],
)
def test_a_value_that_could_be_misunderstood_is_refused(given, message):
    with pytest.raises(pathsight.InputError, match=message):
        pathsight.plan(FILES["links"], FILES["paths"], **given)


def test_a_layout_is_evaluated_on_an_od_table():
    given = {"od": FILES["od"], "sensors": FILES["sensors"], "forecast": False}
    assert pathsight.evaluate(FILES["links"], **given).summary["identified"] > 0
    with pytest.raises(pathsight.InputError, match="--sensors is missing"):
        pathsight.evaluate(FILES["links"], od=FILES["od"])


def test_a_result_completes_its_tables_and_shows_itself(flows):
    assert {"turn_flows", "write", "summary"} <= set(dir(flows))
    page = flows._repr_html_()
    assert "Trips estimated" in page and TABLES["turn_flows"].meaning in page
    assert flows.report in unescape(page)
    with pytest.raises(AttributeError, match=r"no table 'turns'.*turn_flows"):
        flows.turns  # noqa: B018


def test_later_questions_get_the_answers_of_the_run(flows, tmp_path):
    selected = flows.select_link([12, 15])
    assert selected.summary["select_trips"] == flows.summary["select_trips"] > 0
    pandas.testing.assert_frame_equal(selected.select_od, flows.select_od)
    frame = geopandas.read_file(FILES["area"])
    for area in (FILES["area"], frame.to_crs(4326), frame.geometry, frame.geometry[0]):
        through = flows.area(area).summary["through_trips"]
        assert through == pytest.approx(flows.summary["through_trips"])
    starts = flows.od_by_period["start"].unique()
    parts = [flows.select_link([12, 15], start).summary["select_trips"] for start in starts]
    assert sum(parts) == pytest.approx(flows.summary["select_trips"], rel=1e-3)
    assert {file.name for file in selected.write(tmp_path, "csv")} == {
        "select_od.csv",
        "select_links.csv",
        "answer.json",
    }
    for spelling in (pandas.Timestamp(starts[1]), starts[1][11:16]):
        answer = flows.select_link([12, 15], spelling, "CAR").summary
        assert (answer["period"], answer["vehicle_class"]) == (starts[1], "car")
    with pytest.raises(pathsight.InputError, match="Only the result of an estimate"):
        pathsight.import_network(FILES["links"]).select_link(12)


def test_every_written_field_is_declared_with_its_type(flows):
    for output in flows._result.outputs:
        declared = {field.name: field.kind for field in output.spec.fields}
        assert output.name == "od_matrix" or output.fields.items() <= declared.items()
        assert output.kind == (output.spec.drawing and output.spec.drawing.geometry)
    assert all(len(field.name) <= 10 for table in TABLES.values() for field in table.fields)


def test_the_version_is_that_of_the_plugin():
    assert f"version={pathsight.__version__}\n" in (ROOT / "metadata.txt").read_text()


def test_the_example_script_draws_its_plot(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    names = runpy.run_path(str(ROOT / "docs" / "examples" / "plan_and_plot.py"))
    assert "should fall from 35% to" in capsys.readouterr().out
    assert len(names["axes"].collections) == 3 and len(names["selected"]) > 10
    assert (tmp_path / "link_volumes.png").stat().st_size > 20_000
