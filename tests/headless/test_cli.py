"""The `pathsight` command: its outputs, its exit status, and its messages when something fails."""

import json
import os
import sqlite3
from contextlib import closing
from pathlib import Path

import geopandas
import pytest

from pathsight.core.common import sample
from pathsight.core.jobs.catalogue import JOBS
from pathsight.core.results.writing import staging
from pathsight.core.solvers.method import SearchResult
from pathsight.core.solvers.solve import METHODS
from pathsight.headless.cli import main
from support import LINKS, PATHS, on_windows, read_csv

TOWN = ["--links", sample.FILES["links"], "--paths", sample.FILES["paths"]]
QUICK = ["--iterations", 100, "--workers", 1]


def command(*words):
    return main([str(word) for word in words])


def summary(folder):
    return json.loads((folder / "summary.json").read_text())


def snapshot(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


@pytest.mark.parametrize(
    "form, layout", [("gpkg", "pathsight.gpkg"), ("shp", "sensors.shp"), ("csv", "sensors.csv")]
)
def test_one_runs_output_is_the_next_runs_input(tmp_path, form, layout):
    assert (
        command("plan", *TOWN, *QUICK, "--max-sensors", 20, "--out", tmp_path, "--format", form)
        == 0
    )
    assert command("evaluate", *TOWN, "--sensors", tmp_path / layout, "--out", tmp_path / "b") == 0
    assert summary(tmp_path / "b")["flow_share"] == summary(tmp_path)["flow_share"] > 0
    if form != "csv":
        sensors = geopandas.read_file(tmp_path / layout, layer="sensors")
        assert (len(sensors), sensors.crs.to_epsg()) == (20, 25832)
        links = geopandas.read_file(sample.FILES["links"]).set_index("link_id")
        assert (
            max(links.geometry[row.link_id].distance(row.geometry) for row in sensors.itertuples())
            < 1e-6
        )
    assert form != "shp" or {"sensors.prj", "sensors.cpg", "sensors.qml"} <= {
        file.name for file in tmp_path.iterdir()
    }


def test_a_geopackage_keeps_its_other_layers_and_gets_styles(tmp_path):
    assert (
        command(
            "paths",
            "--links",
            sample.FILES["links"],
            "--od",
            sample.FILES["od"],
            "--per-od",
            2,
            "--out",
            tmp_path,
        )
        == 0
    )
    for _ in range(2):
        assert (
            command(
                "plan", *TOWN[:2], "--paths", tmp_path / "pathsight.gpkg", *QUICK, "--out", tmp_path
            )
            == 0
        )
    with closing(sqlite3.connect(tmp_path / "pathsight.gpkg")) as database:
        tables = {row[0] for row in database.execute("SELECT table_name FROM gpkg_contents")}
        styled = sorted(row[0] for row in database.execute("SELECT f_table_name FROM layer_styles"))
    assert {"paths", "sensors", "path_status", "groups"} <= tables
    assert styled == ["link_status", "path_status", "sensors", "stretches"]


def test_no_geometry_gives_plain_tables(write, tmp_path):
    links = write("l.csv", "link_id\n09\n2\n3\n4\n5\n6\n")
    assert (
        command(
            "plan",
            "--links",
            links,
            "--paths",
            write("p.csv", PATHS),
            *QUICK,
            "--out",
            tmp_path / "o",
        )
        == 0
    )
    assert [row["status"] for row in read_csv(tmp_path / "o" / "path_status.csv")] == [
        "identified"
    ] * 5


def test_a_long_sequence_is_never_cut_and_a_cut_one_is_refused(write, tmp_path, capsys):
    chain = "".join(f'{1000 + n},{n},{n + 1},"LINESTRING ({n} 0, {n + 1} 0)"\n' for n in range(90))
    links = ["--links", write("l.csv", "link_id,from_node,to_node,WKT\n" + chain)]
    assert (
        command(
            "paths",
            *links,
            "--od",
            write("od.csv", "o,d,trips\n0,90,1\n"),
            "--out",
            tmp_path,
            "--format",
            "shp",
        )
        == 0
    )
    written = geopandas.read_file(tmp_path / "paths.shp")
    assert "links" not in written
    assert (
        command(
            "import",
            *links,
            "--paths",
            tmp_path / "paths.shp",
            "--out",
            tmp_path / "b",
            "--format",
            "csv",
        )
        == 0
    )
    whole = read_csv(tmp_path / "b" / "paths.csv")[0]["links"]
    assert len(whole.split()) == 90
    written.assign(links=whole[:254])[["links", "geometry"]].to_file(tmp_path / "cut.shp")
    assert command("plan", *links, "--paths", tmp_path / "cut.shp", "--out", tmp_path / "c") == 2
    assert "cut.shp, row 1: path '1': its sequence is cut off" in capsys.readouterr().err


@pytest.mark.parametrize(
    "extra",
    [
        ["--max-sensors", "-1"],
        ["--method", "magic"],
        ["--crs", "nowhere"],
        ["--flow-field", "x"],
        ["--what"],
        ["--existing", "none.gpkg"],
    ],
)
def test_bad_input_is_one_message_and_leaves_earlier_output(write, tmp_path, capsys, extra):
    given = [
        "plan",
        "--links",
        write("l.csv", LINKS),
        "--paths",
        write("p.csv", PATHS),
        *QUICK,
        "--quiet",
        "--out",
        tmp_path / "o",
    ]
    assert command(*given) == 0
    before = snapshot(tmp_path / "o")
    assert command(*given, *extra) == 2
    assert [line[:6] for line in capsys.readouterr().err.splitlines()] == ["Error:"]
    assert snapshot(tmp_path / "o") == before


def test_an_input_is_never_replaced(write, tmp_path):
    given = ["--links", write("links.csv", LINKS), "--paths", write("paths.csv", PATHS)]
    assert command("import", *given, "--format", "csv", "--out", tmp_path) == 2
    assert snapshot(tmp_path) == {"links.csv": LINKS.encode(), "paths.csv": PATHS.encode()}


def test_a_damaged_gis_file_gets_a_message(write, tmp_path, capsys):
    assert command("import", "--links", write("l.gpkg", "not a database"), "--out", tmp_path) == 2
    assert "l.gpkg: the file cannot be read" in capsys.readouterr().err


@pytest.mark.parametrize("form", ["gpkg", "shp"])
def test_estimate_and_curve_write_their_tables(tmp_path, form):
    reads = [
        "--sensors",
        sample.FILES["sensors"],
        "--reads",
        sample.FILES["reads"],
        "--detection-rate",
        0.95,
    ]
    assert command("estimate", *TOWN, *reads, "--out", tmp_path, "--format", form) == 0
    total = sum(float(row["flow"]) for row in read_csv(sample.FILES["paths"]))
    assert summary(tmp_path)["total_flow"] == pytest.approx(total, rel=0.01)
    assert len(read_csv(tmp_path / "od_matrix.csv")) == 15
    assert not any(b"sim-1" in content for content in snapshot(tmp_path).values())
    assert command("curve", *TOWN, *QUICK, "--points", 3, "--out", tmp_path, "--format", form) == 0
    assert summary(tmp_path)["points"] == 4


def test_no_repeated_option_is_dropped_silently(tmp_path, write, capsys):
    given = ["--links", write("l.csv", LINKS), "--paths", write("p.csv", PATHS)]
    given += ["--sensors", write("s.csv", "link_id\n09\n4\n5\n"), "--out", tmp_path / "out"]
    for name, read in (("a.csv", "v,09,10"), ("b.csv", "v,4,70")):
        given += ["--reads", write(name, f"plate,link_id,time\n{read}\n")]
    assert command("estimate", *given, "--trip-gap", 5, "--trip-gap", 600) == 0
    assert [summary(tmp_path / "out")[key] for key in ("reads", "trips")] == [2, 1]
    assert "--trip-gap is given more than once; 600.0 is used" in capsys.readouterr().err
    assert command("estimate", *given, "--paths", write("q.csv", PATHS)) == 2
    assert "--paths is given more than once" in capsys.readouterr().err


@pytest.mark.parametrize("name", ["demo", *JOBS])
def test_help(name, capsys):
    with pytest.raises(SystemExit) as end:
        main([name, "--help"])
    assert end.value.code == 0
    assert "--out" in capsys.readouterr().out


def test_an_unknown_flag_points_to_the_help_of_its_command(tmp_path, capsys):
    assert command("plan", *TOWN, "--what", "--out", tmp_path) == 2
    assert "--what. See 'pathsight plan --help'." in capsys.readouterr().err


def test_an_output_that_is_in_use_is_found_before_the_search(tmp_path, capsys):
    plan = ["plan", *TOWN, *QUICK, "--out", tmp_path]
    assert command(*plan) == 0
    capsys.readouterr()
    with closing(sqlite3.connect(tmp_path / "pathsight.gpkg")) as database:
        database.execute("BEGIN IMMEDIATE")
        assert command(*plan) == 2
    printed = capsys.readouterr()
    assert "pathsight.gpkg: another program has this file open" in printed.err
    assert "greedy start" not in printed.out


def test_a_plan_that_cannot_be_written_is_kept_under_another_name(tmp_path, monkeypatch, capsys):
    replace = staging._replace

    def held_open(source, target):
        if target == tmp_path / "summary.json":
            raise PermissionError("in use")
        replace(source, target)

    monkeypatch.setattr(staging, "_replace", held_open)
    assert command("plan", *TOWN, *QUICK, "--max-sensors", 5, "--out", tmp_path) == 2
    (kept,) = tmp_path.iterdir()
    assert f"The result is kept in {kept}" in capsys.readouterr().err
    assert summary(kept)["sensors"] == 5


def no_memory(instance, run):
    raise MemoryError


@pytest.mark.parametrize(
    "method, status, message",
    [
        (no_memory, 2, "not enough memory"),
        (lambda task, _: SearchResult(task.free), 1, "Internal error"),
    ],
)
def test_a_failed_search_is_one_line_and_writes_nothing(
    tmp_path, monkeypatch, capsys, method, status, message
):
    monkeypatch.setitem(METHODS, "tabu", method)
    assert command("plan", *TOWN, "--out", tmp_path) == status
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert not snapshot(tmp_path)


@on_windows
def test_a_geopackage_opens_on_a_network_share(tmp_path):
    share = Path(os.environ["PATHSIGHT_SHARE"]) / tmp_path.name  # see scripts/test-windows
    assert command("import", *TOWN, "--out", share) == 0
    both = ["--links", share / "pathsight.gpkg", "--paths", share / "pathsight.gpkg"]
    assert command("plan", *both, *QUICK, "--out", share) == 0
    assert summary(share)["identified"] == 492


@pytest.mark.parametrize("form", ["gpkg", "shp", "csv"])
def test_every_output_is_taken_by_the_next_command_with_its_defaults(write, tmp_path, form):
    def step(job, *words):
        assert command(job, *words, "--out", tmp_path / job, "--format", form) == 0

    def table(job, name):
        files = [tmp_path / job / file for file in (f"{name}.shp", f"{name}.csv")]
        return next(filter(Path.exists, files), f"{tmp_path / job}/pathsight.gpkg|layername={name}")

    lines = 'id,WKT\na,"LINESTRING (0 0, 100 0, 200 0)"\nb,"LINESTRING (100 0, 100 90)"\n'
    paths = write("p.csv", "links\na#1 b\n-a#2 b\n-b a#2\n")
    step("import", "--links", write("l.csv", lines), "--paths", paths)
    links = ["--links", table("import", "links"), "--nodes", table("import", "nodes")]
    given = [*links, "--paths", table("import", "paths")]
    step("plan", *given, *QUICK, "--both-directions")
    step("evaluate", *given, "--sensors", table("plan", "sensors"))
    keys = ("sensors", "identified", "uncovered_pairs")
    assert [summary(tmp_path / "evaluate")[key] for key in keys] == [
        summary(tmp_path / "plan")[key] for key in keys
    ]
    step("paths", *links, "--od", write("od.csv", "o,d,trips\nN1,N4,30\nN4,N3,20\n"))
    given = [*links, "--paths", table("paths", "paths"), "--sensors", table("evaluate", "sensors")]
    step("simulate", *given)
    step("estimate", *given, "--reads", table("simulate", "simulated_reads"))
    total = summary(tmp_path / "estimate")["total_flow"]
    assert total == pytest.approx(50, abs=2)
    for name in ("od_flows", "od_matrix"):
        step("paths", *links, "--od", table("estimate", name))
        assert summary(tmp_path / "paths")["total_flow"] == pytest.approx(total, abs=0.01)
