import json
import re
from pathlib import Path

import mornings
import pytest
from qgis.core import (
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingParameterDefinition,
    QgsProject,
)
from qgis.PyQt.QtCore import QCoreApplication, QTranslator

import motorway
from in_qgis import QUICK, TOWN, Feedback, layer_of, legend, load, run, values
from pathsight.core.common import sample
from pathsight.core.results.writing import staging
from pathsight.plugin.events import EVENTS
from support import LINKS, OD, PATHS, SHARED, children, needs_shared
from untidy import FORMS, SUFFIXES

STATUSES = ["Identified", "Ambiguous", "Unseen"]


def test_links_and_paths_alone_are_enough(write):
    result = run("observeall", LINKS=write("l.csv", LINKS), PATHS=write("p.csv", PATHS))
    assert (result["SENSOR_COUNT"], result["IDENTIFIED"], result["OPTIMAL"]) == (3, 5, True)
    assert values(result["SENSORS"], "rank") == [1, 2, 3]


# A dialog shows at most ten parameters, and at most one of these pairs beside them. A user with no
# paths needs the first pair in their place, and the second holds the questions to an estimate.
BESIDE_THE_TEN = {"ZONES", "ALL_PAIRS", "SELECT_LINK", "AREA"}


def test_every_parameter_has_help_and_few_are_in_view(plugin):
    advanced = QgsProcessingParameterDefinition.Flag.FlagAdvanced
    algorithms = [a for a in plugin.provider.algorithms() if "models" not in a.group()]
    assert len(algorithms) == 16
    for algorithm in algorithms:
        parameters = algorithm.parameterDefinitions()
        assert algorithm.shortHelpString()
        assert not algorithm.icon().isNull()
        assert all(parameter.help() for parameter in parameters)
        in_view = {p.name() for p in parameters if not (p.flags() & advanced or p.isDestination())}
        assert len(in_view - BESIDE_THE_TEN) <= 10 and len(in_view) <= 12


@pytest.mark.parametrize(
    "target",
    ["TEMPORARY_OUTPUT", "{}/{}.gpkg", "{}/{}.shp", "ogr:dbname='{}/all.gpkg' table=\"{}\" (geom)"],
)
def test_outputs_arrive_styled_in_the_links_crs(tmp_path, target):
    outputs = {name: target.format(tmp_path, name.lower()) for name in ("SENSORS", "PATH_STATUS")}
    for sensors in (5, 30):  # the second run replaces the first
        result = run("planbudget", **TOWN, **QUICK, MAX_SENSORS=sensors, **outputs)
    assert len(values(result["SENSORS"], "link_id")) == 30
    assert values(result["PATH_STATUS"], "status").count("identified") == result["IDENTIFIED"]
    assert sum(values(result["PATH_STATUS"], "flow")) > 1000
    assert {layer_of(result[name]).crs().authid() for name in outputs} == {"EPSG:25832"}
    assert (legend(result["PATH_STATUS"]), legend(result["SENSORS"])[0]) == (STATUSES, "New sensor")


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "csv"])
def test_no_geometry_gives_plain_tables_with_ids_as_text(write, tmp_path, suffix):
    given = {
        "LINKS": write("l.csv", "link_id\n09\n2\n3\n4\n5\n6\n"),
        "PATHS": write("p.csv", PATHS),
    }
    result = run(
        "evaluate",
        **given,
        LAYOUT=write("s.csv", "link_id\n09\n"),
        SENSORS=str(tmp_path / f"out.{suffix}"),
    )
    assert values(result["SENSORS"], "link_id") == ["09"]
    assert not layer_of(result["PATH_STATUS"]).isSpatial()


@pytest.mark.parametrize("provider", ["ogr", "delimitedtext"])
@pytest.mark.parametrize(
    "form",
    ["semicolons", "decimal-comma", "title", "cp1252", "sep-line", "whole-with-point", "xlsx"],
)
def test_a_table_that_qgis_loaded_badly_gives_the_clean_result(write, form, provider):
    def layer(name, text):
        path = write(name + SUFFIXES.get(form, ".csv"), FORMS[form](text))
        if form == "xlsx":
            return load(f"{path}|layername=Data")
        return load(path if provider == "ogr" else f"{Path(path).as_uri()}?geomType=none", provider)

    paths = run("generatepaths", LINKS=layer("l", LINKS), OD=layer("od", OD))["PATHS"]
    assert values(paths, "links")[0] == "09 4"
    result = run("observeall", LINKS=layer("l", LINKS), PATHS=layer("p", PATHS), **QUICK)
    assert values(result["PATH_STATUS"], "flow") == [1400.5, 30, 20, 10, 5]


def test_selections_filters_and_edits_are_honoured(write):
    links, paths = write("l.csv", LINKS), load(write("p.csv", PATHS))
    paths.selectByExpression("destination = 'C'")
    selected = QgsProcessingFeatureSourceDefinition(paths.id(), True)
    assert run("observeall", LINKS=links, PATHS=selected, **QUICK)["PATH_COUNT"] == 4
    paths.startEditing()
    paths.deleteFeature(1)
    paths.deleteFeature(2)
    assert run("observeall", LINKS=links, PATHS=paths, **QUICK)["PATH_COUNT"] == 3
    paths.rollBack()
    paths.setSubsetString("destination = 'B'")
    assert run("observeall", LINKS=links, PATHS=paths, **QUICK)["PATH_COUNT"] == 1


def test_expressions_costs_and_enums():
    options = {
        "EXISTING_EXPRESSION": "link_id = '1'",
        "FORBID_EXPRESSION": "road = 'ring road'",
        "COST_FIELD": "price",
    }
    result = run(
        "planbudget",
        **TOWN,
        **options,
        BUDGET=100_000,
        METHOD=1,
        OBJECTIVE=3,
        SUMMARY="TEMPORARY_OUTPUT",
    )
    assert set(values(result["SENSORS"], "cost")) <= {0, 7000, 12000}
    assert values(result["SENSORS"], "link_id")[0] == "1"
    summary = json.loads(Path(result["SUMMARY"]).read_text())
    assert (summary["method"], summary["objective"], summary["existing"]) == ("johnson", "pairs", 1)
    with pytest.raises(QgsProcessingException, match="it has no field 'nothing'"):
        run("observeall", **TOWN, FORBID_EXPRESSION="nothing = 1")


def test_zones_in_another_crs():
    import processing

    moved = {"INPUT": str(sample.FILES["zones"]), "TARGET_CRS": "EPSG:4326", "OUTPUT": "memory:"}
    zones = processing.run("native:reprojectlayer", moved)["OUTPUT"]
    given = {"LINKS": TOWN["LINKS"], "OD": str(sample.FILES["od"]), "BY_LENGTH": True}
    expected = values(run("generatepaths", **given)["PATHS"], "links")
    assert values(run("generatepaths", **given, ZONES=zones)["PATHS"], "links") == expected


@needs_shared
def test_imported_layers_feed_a_plan(tmp_path):
    folder = SHARED / "exports" / "sumo-bologna"
    files = {
        "LINKS": str(folder / "acosta_buslanes.net.xml"),
        "PATHS": str(folder / "acosta.rou.xml"),
    }
    imported = run("importnetwork", **files, OUTPUT_PATHS=str(tmp_path / "paths.shp"))
    assert layer_of(imported["OUTPUT_LINKS"]).crs().authid() == "EPSG:32632"
    result = run(
        "observeall", LINKS=imported["OUTPUT_LINKS"], PATHS=imported["OUTPUT_PATHS"], **QUICK
    )
    assert result["IDENTIFIED"] == 71


def test_curve_comparison_simulation_and_estimate(write):
    small = {"LINKS": write("l.csv", LINKS), "PATHS": write("p.csv", PATHS)}
    assert values(run("budgetcurve", **small, **QUICK)["CURVE"], "identified")[-1] == 5
    assert (
        len(
            values(run("comparemethods", **small, ITERATIONS=10, WORKERS=1)["COMPARISON"], "method")
        )
        == 32
    )
    layout = run("observeall", **small, **QUICK)["SENSORS"]
    simulated = run("simulatereads", **small, LAYOUT=layout, SCALE=2, DRIFT=0, STRAY=0)
    result = run(
        "estimateflows", **small, LAYOUT=layout, READS=simulated["READS"], REPORT="TEMPORARY_OUTPUT"
    )
    assert values(result["PATH_FLOWS"], "estimate") == [2801, 60, 40, 20, 10]
    assert {legend(result[name])[0] for name in ("PATH_FLOWS", "OD_FLOWS", "LINK_FLOWS")} == {
        "Observed"
    }
    assert "2,931 trips" in Path(result["REPORT"]).read_text()


def test_layouts_are_compared_and_their_changes_styled(tmp_path):
    plan = run(
        "planbudget", **TOWN, ITERATIONS=50, WORKERS=1, MAX_SENSORS=20, OBJECTIVE=4, TARGET=1
    )
    assert 0 < plan["OD_ERROR"] < plan["PRIOR_ERROR"]
    result = run(
        "comparelayouts",
        **TOWN,
        LAYOUT=plan["SENSORS"],
        OTHER_LAYOUTS=[str(sample.FILES["sensors"])],
        CHANGES=str(tmp_path / "changes.shp"),
    )
    assert values(result["LAYOUTS"], "od_error") == [plan["OD_ERROR"], result["OD_ERROR"]]
    assert legend(result["CHANGES"]) == ["Kept", "Added", "Dropped"]


def test_the_samples_survey_in_two_logs_shows_its_failing_camera(write, tmp_path):
    header, *lines = sample.FILES["reads"].read_text().splitlines(keepends=True)
    (tmp_path / "logs").mkdir()
    write("logs/odd.csv", header + "".join(lines[1::2]))
    given = {**TOWN, "LAYOUT": str(sample.FILES["sensors"]), "INTERVAL": 60}
    given["READS"] = write("even.csv", header + "".join(lines[::2]))
    outputs = {n: str(tmp_path / f"{n}.shp") for n in ("SENSOR_HEALTH", "TRAVEL_TIMES")}
    result = run(
        "estimateflows",
        **given,
        **outputs,
        READS_FOLDER=str(tmp_path / "logs"),
        OD_BY_PERIOD="TEMPORARY_OUTPUT",
    )
    assert sum(values(result["SENSOR_HEALTH"], "reads")) == len(lines)
    assert [state for state in values(result["SENSOR_HEALTH"], "state") if state != "ok"] == [
        "outage"
    ]
    assert [len(legend(result[name])) for name in outputs] == [4, 3]
    assert sum(values(result["OD_BY_PERIOD"], "estimate")) == pytest.approx(
        result["TOTAL_FLOW"], rel=1e-4
    )
    more = run("estimateflows", **given, MORE_READS=[str(tmp_path / "logs" / "odd.csv")])
    assert more["TOTAL_FLOW"] == result["TOTAL_FLOW"]


def test_bad_input_is_one_message_and_leaves_earlier_output(write):
    earlier = write("sensors.gpkg", "earlier")
    given = {"LINKS": write("l.csv", LINKS), "PATHS": write("p.csv", PATHS), "SENSORS": earlier}
    for change, message in (
        (
            {"PATHS": write("bad.csv", PATHS.replace("2 3 4", "2 33"))},
            r"^bad.csv, row 4: .*'33'\.\s*$",
        ),
        ({"PATH_STATUS": earlier}, "two outputs cannot go to the same file"),
        ({"PATH_STATUS": given["PATHS"]}, "would replace an input"),
        ({"PATH_STATUS": earlier + "/x.shp"}, "none was changed"),
    ):
        feedback = Feedback()
        feedback.reportError = lambda text, fatal=False, feedback=feedback: feedback.lines.append(
            text
        )
        with pytest.raises(QgsProcessingException) as error:
            run("observeall", feedback, **{**given, **change}, **QUICK)
        assert any(re.search(message, text) for text in (str(error.value), *feedback.lines))
        assert Path(earlier).read_text() == "earlier"


def test_cancel_writes_the_best_plan_and_leaves_no_process(tmp_path):
    before, feedback = children(), Feedback(cancel_on="best so far")
    target = str(tmp_path / "sensors.gpkg")
    run("planbudget", feedback, **TOWN, MAX_SENSORS=40, TIME_LIMIT=3600, WORKERS=2, SENSORS=target)
    assert feedback.isCanceled()
    assert not any("worker" in line for line in feedback.lines)
    assert 0 < len(values(target, "link_id")) <= 40  # which plan that is depends on the moment
    assert children() == before


def test_the_cores_messages_and_the_plugins_are_translated(plugin, write):
    class Shouting(QTranslator):
        def translate(self, context, text, *rest):
            return "!" + text if context == "PathSight" else None

        def isEmpty(self):
            return False

    translator, feedback = Shouting(), Feedback()
    QCoreApplication.installTranslator(translator)
    try:
        assert plugin.provider.algorithm("evaluate").displayName() == "!Evaluate a layout"
        run("importnetwork", feedback, LINKS=write("l.csv", LINKS))
    finally:
        QCoreApplication.removeTranslator(translator)
    assert "!Imported 6 links and 5 nodes" in feedback.lines


@pytest.mark.parametrize("provider", ["ogr", "delimitedtext"])
@pytest.mark.parametrize(
    "encoding, codec, word",
    [
        ("Shift_JIS", "cp932", "国道①"),
        ("GBK", "gbk", "国道"),
        ("KOI8-R", "koi8_r", "путь"),
        ("windows-1251", "cp1251", "путь"),
        ("windows-874", "cp874", "ถนน"),
        ("windows-949", "cp949", "도로"),
    ],
)
def test_a_layers_encoding_is_kept(write, provider, encoding, codec, word):
    def layer(name, text):
        path = write(name, text.encode(codec))
        if provider == "delimitedtext":
            return load(f"{Path(path).as_uri()}?geomType=none&encoding={encoding}", provider)
        loaded = load(path)
        loaded.setProviderEncoding(encoding)
        return loaded

    links = layer("l.csv", f"link_id,from_node,to_node\n{word}1,1,2\n{word}2,2,3\n")
    paths = layer("p.csv", f"path_id,links\np,{word}1 {word}2\n")
    result = run("observeall", LINKS=links, PATHS=paths, **QUICK)
    assert values(result["SENSORS"], "link_id") == [f"{word}1"]


@pytest.mark.parametrize(
    "target", ["{}/s.shp", "{}/s.gpkg", "ogr:dbname='{}/a.gpkg' table=\"s\" (geom)"]
)
def test_loaded_outputs_are_styled_and_follow_a_second_run(tmp_path, target, monkeypatch):
    import processing
    from processing.gui import Postprocessing

    # Run as a script does, with no window. QGIS 3.44 refuses the stand-in of pytest-qgis.
    monkeypatch.setattr(Postprocessing, "iface", None, raising=False)
    for budget in (5, 12):
        given = {**TOWN, **QUICK, "MAX_SENSORS": budget, "SENSORS": target.format(tmp_path)}
        processing.runAndLoadResults("pathsight:planbudget", given)
        layers = list(QgsProject.instance().mapLayers().values())
        assert {(len(values(layer, "rank")), legend(layer)[0]) for layer in layers} == {
            (budget, "New sensor")
        }


def test_a_layer_that_is_being_edited_is_not_replaced(tmp_path):
    given = {**TOWN, **QUICK, "MAX_SENSORS": 5, "SENSORS": str(tmp_path / "s.shp")}
    layer, feedback = load(run("planbudget", **given)["SENSORS"]), Feedback()
    layer.startEditing()
    feedback.reportError = lambda text, fatal=False: feedback.lines.append(text)
    with pytest.raises(QgsProcessingException):
        run("planbudget", feedback, **given)
    assert "stop editing the layer" in feedback.lines[0]
    layer.rollBack()


def test_a_plan_that_cannot_be_written_is_kept_in_the_panel_and_elsewhere(tmp_path, monkeypatch):
    replace, plans = staging._replace, []

    def held_open(source, target):
        if target.name == "s.gpkg":
            raise PermissionError("in use")
        replace(source, target)

    def heard(run):
        plans.append(run.result.summary["sensors"])

    monkeypatch.setattr(staging, "_replace", held_open)
    EVENTS.finished.connect(heard)
    with pytest.raises(QgsProcessingException, match=r"in use\. The result is kept in"):
        run("planbudget", **TOWN, **QUICK, MAX_SENSORS=5, SENSORS=str(tmp_path / "s.gpkg"))
    EVENTS.finished.disconnect(heard)
    assert plans == [5] == [len(values(str(*tmp_path.glob("*unsaved*/sensors.shp")), "rank"))]


def test_an_empty_flow_column_means_no_flows(write):
    imported = run(
        "importnetwork", LINKS=write("l.csv", LINKS), PATHS=write("p.csv", "links\n2\n3\n")
    )
    given = {"LINKS": imported["OUTPUT_LINKS"], "PATHS": imported["OUTPUT_PATHS"], "METHOD": 1}
    assert run("planbudget", **given, FLOW_FIELD="flow", MAX_SENSORS=9)["PATH_COUNT"] == 2


@needs_shared
def test_layers_and_files_of_other_tools():
    def file(name):
        return str(SHARED / name)

    overture = {
        r.upper(): load(file(f"cases/overture-oneway/{n}.geojson"))
        for r, n in (("links", "segments"), ("zones", "zones"))
    }
    routed = run("generatepaths", **overture, OD=file("cases/overture-oneway/od.csv"))
    assert values(routed["PATHS"], "links") == ["b c"]
    lines = {
        r: load(file(f"cases/paths-as-lines/{n}.geojson"))
        for r, n in (("LINKS", "roads"), ("PATHS", "routes"))
    }
    assert run("observeall", **lines, **QUICK)["IDENTIFIED"] == 2
    sioux = (
        file("exports/tntp-sioux-falls/SiouxFalls_net.tntp"),
        file("exports/omx-aem/SiouxFalls.omx"),
    )
    assert run("generatepaths", LINKS=sioux[0], OD=sioux[1])["TOTAL_FLOW"] == pytest.approx(360600)
    roads = run("importnetwork", LINKS=file("exports/osm-helsinki/Helsinki.osm.pbf"))[
        "OUTPUT_LINKS"
    ]
    assert "footway" not in (kinds := set(values(roads, "highway"))) and "primary" in kinds
    with pytest.raises(QgsProcessingException, match="AequilibraE matrix"):
        run("generatepaths", LINKS=sioux[0], OD=file("exports/omx-aem/demand.aem"))


def test_the_estimate_is_written_for_visum_and_as_omx(write, tmp_path):
    files = {"VISUM_MATRIX": str(tmp_path / "a.mtx"), "OMX_MATRIX": str(tmp_path / "a.omx")}
    links, reads = write("l.csv", LINKS), write("r.csv", "plate,link_id,time\nAB1,09,0\nAB1,4,9\n")
    given = {
        "PATHS": write("p.csv", PATHS),
        "LAYOUT": write("s.csv", "link_id\n09\n4\n"),
        "READS": reads,
    }
    total = run("estimateflows", LINKS=links, **given, **files)["TOTAL_FLOW"]
    for name in files.values():
        od = run("importnetwork", LINKS=links, OD=name)["OUTPUT_OD"]
        assert sum(values(od, "demand")) == pytest.approx(total, abs=0.01)


def test_the_matrices_of_the_mean_day_go_to_a_folder(write, tmp_path):
    files = {name.upper(): str(path) for name, path in motorway.files(write).items()}
    files["LAYOUT"] = files.pop("SENSORS")
    reads = write("reads.csv", mornings.log(mornings.drive()))
    outputs = {"MATRIX_FOLDER": str(tmp_path / "m"), "PERIOD_OMX": str(tmp_path / "m.omx")}
    found = run("estimateflows", **files, READS=reads, PERIODS=mornings.PERIODS, **outputs)
    assert set(values(found["MATRICES"], "period")) == {"AM", "IP"}
    assert {"AM_car.mtx", "IP_truck.311", "AM.rou.xml"} < {
        f.name for f in (tmp_path / "m").iterdir()
    }
    assert (tmp_path / "m.omx").exists()
