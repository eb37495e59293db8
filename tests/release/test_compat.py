"""What releases 1.0, 1.1 and 1.3 offered, and what users stored with them, still works."""

import json
import re

import pytest
from qgis.core import QgsProcessingModelAlgorithm, QgsProcessingParameterDefinition

import pathsight
from in_qgis import Feedback, legend, run, values
from pathsight.core.outputs.registry import TABLES
from pathsight.headless.api import run as run_job
from pathsight.headless.cli import main
from support import SHARED, needs_shared, read_csv

pytestmark = needs_shared
OLD = SHARED.parent / "compat" / "1.0"
NEWER = OLD.with_name("1.1")  # its results are from the inputs of 1.0
INPUTS = {"links": OLD / "inputs" / "links.geojson", "paths": OLD / "inputs" / "paths.csv"}
LAYERS = {role.upper(): str(file) for role, file in INPUTS.items()}


@pytest.fixture(scope="module", params=["1.0", "1.1", "1.3"])
def release(request):
    return OLD.with_name(request.param)


@pytest.fixture(scope="module")
def surface(release):
    return json.loads((release / "surface.json").read_text())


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
def test_stored_models_run(name, given, sensors, release, plugin, tmp_path):
    import processing

    model = QgsProcessingModelAlgorithm()
    assert model.fromFile(str(release / f"{name}.model3"))
    outputs = {
        p.name(): str(tmp_path / (p.description() + ".gpkg" * (p.type() == "sink")))
        for p in model.destinationParameterDefinitions()
    }
    limits = {"MAX_SENSORS": 2, "TIME_LIMIT": 600}
    processing.run(model, {**given, **limits, **outputs}, feedback=Feedback())
    assert len(values(str(tmp_path / "Sensors.gpkg"), "rank")) == sensors


def stored_summary(folder):
    return json.loads((NEWER / folder / "summary.json").read_text())


def require_stored_fields(result, folder):
    """Check that each stored table and summary key is still written, in the same order."""
    for file in (NEWER / folder).glob("*.csv"):
        if file.stem != "sites":
            old = [name for name in file.read_text().partition("\n")[0].split(",") if name != "WKT"]
            assert list(getattr(result, file.stem))[: len(old)] == old, file.name
    keys = list(stored_summary(folder))[:-2]
    assert list(result.summary)[: len(keys)] == keys


@pytest.mark.parametrize("file", ["plan-gpkg/pathsight.gpkg", "pack-csv/sensors.csv"])
def test_a_plan_of_release_1_1_gives_its_figures_and_keeps_its_ids(file, plugin):
    old, stored = stored_summary("plan-gpkg"), NEWER / "plan-gpkg" / "pathsight.gpkg"
    result = pathsight.evaluate(**INPUTS, sensors=NEWER / file, target="od", forecast="off")
    for key in ("sensors", "identified", "ambiguous", "unseen", "uncovered_pairs", "flow_share"):
        assert result.summary[key] == pytest.approx(old[key])
    layer = f"{stored}|layername=sensors"
    assert set(zip(result.sensors["link_id"], result.sensors["sensor_id"])) == set(
        zip(values(layer, "link_id"), values(layer, "sensor_id"))
    )
    assert legend(layer)[0] == "New sensor" and result.summary["warnings"] == []


def test_a_plan_of_release_1_1_between_all_zones_is_found_again_from_its_zones():
    file, old = NEWER / "all-pairs-gpkg" / "pathsight.gpkg", stored_summary("all-pairs-gpkg")
    paths = f"{file}|layername=paths"
    result = pathsight.evaluate(INPUTS["links"], paths, file, forecast="off")
    assert [result.summary[key] for key in ("sensors", "paths", "identified")] == [
        old[key] for key in ("sensors", "paths", "identified")
    ]
    again = pathsight.generate_paths(INPUTS["links"], zones=file, all_pairs=True)
    assert set(again.paths["origin"]) == set(values(paths, "origin"))


def test_an_estimate_of_release_1_1_keeps_its_tables_and_can_be_compared(tmp_path):
    layout, stored = NEWER / "plan-gpkg" / "pathsight.gpkg", NEWER / "estimate-csv"
    options = {"interval": 30, "validate": "off"}
    result = pathsight.estimate(**INPUTS, sensors=layout, reads=NEWER / "reads.csv", **options)
    require_stored_fields(result, "estimate-csv")
    total = stored_summary("estimate-csv")["total_flow"]
    assert result.summary["total_flow"] == pytest.approx(total, rel=0.03)
    for matrix in ("od_flows.csv", "od_matrix.csv", "od_matrix.mtx", "od_matrix.omx"):
        demand = pathsight.import_network(INPUTS["links"], od=stored / matrix).od["demand"]
        assert demand.sum() == pytest.approx(total, abs=0.5)
    result.write(tmp_path, "csv")
    assert len(pathsight.change(stored, tmp_path).od_change) >= len(
        read_csv(stored / "od_flows.csv")
    )


def test_the_other_tables_of_release_1_1_keep_their_fields_and_are_inputs():
    folder = NEWER / "import-csv"
    imported = pathsight.import_network(folder / "links.csv", nodes=folder / "nodes.csv")
    require_stored_fields(imported, "import-csv")
    assert list(imported.links["link_id"]) == [r["link_id"] for r in read_csv(folder / "links.csv")]
    layouts = [NEWER / "plan-gpkg" / "pathsight.gpkg", OLD / "plan-csv" / "sensors.csv"]
    require_stored_fields(pathsight.layouts(**INPUTS, sensors=layouts), "layouts-csv")
    require_stored_fields(
        run_job("pack", {"links": INPUTS["links"], "sensors": layouts[0]}), "pack-csv"
    )


@pytest.mark.parametrize("stored", ["estimate-csv", "estimate-gpkg", "match-csv"])
def test_a_survey_of_release_1_3_can_be_compared_with_itself(stored):
    folder = OLD.with_name("1.3") / stored
    summary = pathsight.change(folder, folder).summary
    assert summary["flow_before"] == summary["flow_after"] > 0 and summary["changed_pairs"] == 0


def test_every_field_of_release_1_3_is_declared():
    files = [f for f in OLD.with_name("1.3").glob("*-csv/*.csv") if f.stem != "od_matrix"]
    assert len(files) > 20
    for file in files:
        fields = set(file.read_text().partition("\n")[0].split(",")) - {"WKT"}
        assert fields <= set(TABLES[file.stem].by_name), file
