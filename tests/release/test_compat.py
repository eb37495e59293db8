"""What release 1.0 offered, and what users stored with it, still works."""

import json
import re

import pytest
from qgis.core import QgsProcessingModelAlgorithm, QgsProcessingParameterDefinition

import pathsight
from in_qgis import Feedback, legend, run, values
from pathsight.headless.cli import main
from support import SHARED, needs_shared, read_csv

pytestmark = needs_shared
OLD = SHARED.parent / "compat" / "1.0"
INPUTS = {"links": OLD / "inputs" / "links.geojson", "paths": OLD / "inputs" / "paths.csv"}
LAYERS = {role.upper(): str(file) for role, file in INPUTS.items()}


@pytest.fixture(scope="module")
def surface():
    return json.loads((OLD / "surface.json").read_text())


def test_the_python_names_and_the_flags(surface, capsys):
    assert all(callable(getattr(pathsight, name)) for name in surface["api"])
    for command, flags in surface["flags"].items():
        with pytest.raises(SystemExit):
            main([command, "--help"])
        assert set(flags) <= set(re.findall(r"--[a-z-]+", capsys.readouterr().out))


def test_the_algorithms_their_parameters_choices_and_outputs(surface, plugin):
    def plain(name):  # the names of a model's outputs vary with the QGIS version
        return name.rpartition(":")[2].lower()

    optional = QgsProcessingParameterDefinition.Flag.FlagOptional
    for name, old in surface["processing"].items():
        algorithm = plugin.provider.algorithm(name.partition(":")[2])
        now = {plain(p.name()): p for p in algorithm.parameterDefinitions()}
        for key, (kind, omissible, choices) in old["parameters"].items():
            parameter = now.pop(plain(key))
            assert parameter.type() == kind
            assert not choices or parameter.options()[: len(choices)] == choices
            free = parameter.flags() & optional or parameter.defaultValue() is not None
            assert free or not omissible or parameter.isDestination(), key
        assert all(p.flags() & optional or p.defaultValue() is not None for p in now.values())
        assert set(map(plain, old["outputs"])) <= {
            plain(o.name()) for o in algorithm.outputDefinitions()
        }


@pytest.mark.parametrize(
    "file", ["plan-csv/sensors.csv", "plan-shp/sensors.shp", "plan-gpkg/pathsight.gpkg"]
)
def test_a_stored_plan_gives_its_figures_and_keeps_its_ids(file, plugin):
    old = json.loads((OLD / file).with_name("summary.json").read_text())
    result = pathsight.evaluate(**INPUTS, sensors=OLD / file)
    assert list(result.summary)[: len(old) - 2] == list(old)[:-2]
    for key in ("sensors", "identified", "ambiguous", "unseen", "uncovered_pairs", "flow_share"):
        assert result.summary[key] == pytest.approx(old[key])
    stored = f"{OLD / file}|layername=sensors"
    now = run("evaluate", **LAYERS, LAYOUT=str(OLD / file))["SENSORS"]
    before, after = (set(zip(values(s, "link_id"), values(s, "sensor_id"))) for s in (stored, now))
    assert before == after
    assert file.endswith("csv") or legend(stored)[0] == "New sensor"


def test_tables_keep_their_fields_in_order():
    result = pathsight.evaluate(**INPUTS, sensors=OLD / "plan-csv" / "sensors.csv")
    for name in ("sensors", "path_status", "groups"):
        old = [field for field in read_csv(OLD / "plan-csv" / f"{name}.csv")[0] if field != "WKT"]
        assert list(getattr(result, name))[: len(old)] == old


def test_stored_paths_and_curves_are_inputs():
    paths = pathsight.import_network(INPUTS["links"], paths=OLD / "paths-shp" / "paths.shp")
    assert (
        paths.summary["paths"] == json.loads((OLD / "paths-shp/summary.json").read_text())["paths"]
    )
    file = OLD / "curve-gpkg" / "pathsight.gpkg"
    point = pathsight.evaluate(**INPUTS, sensors=f"{file}|layername=curve_sensors", point=1)
    assert point.summary["identified"] == values(f"{file}|layername=curve", "identified")[1]


@pytest.mark.parametrize(
    "name, given, sensors",
    [
        ("extend_layout", {**LAYERS, "LAYOUT": str(OLD / "plan-shp" / "sensors.shp")}, 32),
        ("od_to_shapefiles", {"LINKS": LAYERS["LINKS"], "OD": str(OLD / "inputs" / "od.csv")}, 2),
    ],
)
def test_stored_models_run(name, given, sensors, plugin, tmp_path):
    import processing

    model = QgsProcessingModelAlgorithm()
    assert model.fromFile(str(OLD / f"{name}.model3"))
    outputs = {
        p.name(): str(tmp_path / (p.description() + ".gpkg" * (p.type() == "sink")))
        for p in model.destinationParameterDefinitions()
    }
    limits = {"MAX_SENSORS": 2, "TIME_LIMIT": 600}
    processing.run(model, {**given, **limits, **outputs}, feedback=Feedback())
    assert len(values(str(tmp_path / "Sensors.gpkg"), "rank")) == sensors
