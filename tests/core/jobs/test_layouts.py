"""The jobs `plan`, `evaluate`, `curve` and `compare`, and edits of a layout, on a small network."""

import numpy as np
import pytest

from pathsight.core.common.errors import InputError
from pathsight.core.results.writing.plain_files import save_csv
from pathsight.core.solvers.solve import METHODS
from pathsight.core.study.draft import Draft, arcs_near
from support import LINKS, PATHS, Log, column, rows, run, warned


@pytest.fixture
def files(write):
    return {"links": write("links.csv", LINKS), "paths": write("paths.csv", PATHS)}


def test_a_plan_has_the_fields_of_the_contract(files):
    log = Log()
    result = run("plan", log, **files)
    assert list(rows(result, "sensors")[0])[:7] == [
        "link_id",
        "direction",
        "rank",
        "existing",
        "cost",
        "n_paths",
        "flow",
    ]
    assert list(rows(result, "path_status")[0]) == [
        "path_id",
        "origin",
        "dest",
        "flow",
        "status",
        "group_id",
        "n_sensors",
    ]
    assert all(len(name) <= 10 for output in result.outputs for name in output.fields)
    expected = {
        "sensors": 3,
        "cost": 3,
        "paths": 5,
        "identified": 5,
        "ambiguous": 0,
        "unseen": 0,
        "uncovered_pairs": 0,
        "flow_share": 1,
        "method": "tabu",
        "seed": 0,
    }
    assert expected.items() <= result.summary.items()
    assert {"lower_bound", "optimal", "seconds"} <= set(result.summary)
    assert column(result, "sensors", "rank") == [1, 2, 3]
    assert "paths.csv: flow is the column 'flow'" in log.lines
    assert log.fractions[-1] > 0.9


def test_evaluate_gives_losses_and_splitting_links(files, write):
    result = run("evaluate", **files, sensors=write("s.csv", "link_id\n09\n4\n"))
    assert column(result, "path_status", "status") == [
        "identified",
        "ambiguous",
        "identified",
        "unseen",
        "ambiguous",
    ]
    assert {r["link_id"]: (r["n_paths"], r["lost_flow"]) for r in rows(result, "sensors")} == {
        "09": (3, 1420.5),
        "4": (2, 1420.5),
    }
    assert [(g["path_ids"], g["split_link"]) for g in rows(result, "groups")] == [
        ("p2, p5", "5"),
        ("p4", "2"),
    ]


def test_costs_existing_sensors_and_forbidden_links_combine(files, write):
    options = {
        "existing": write("e.csv", "link_id\n4\n"),
        "forbid": write("f.csv", "link_id\n5\n4\n"),
        "cost_field": "price",
    }
    result = run("plan", **files, **options)
    assert {r["link_id"]: (r["existing"], r["cost"]) for r in rows(result, "sensors")} == {
        "4": (1, 0),
        "09": (0, 10),
        "6": (0, 4),
    }
    assert sorted(column(run("plan", **files, **options, budget=5), "sensors", "link_id")) == [
        "2",
        "4",
        "6",
    ]


def test_paths_that_forbidden_links_hide_are_listed_with_the_reason(files, write):
    result = run("plan", **files, forbid=write("f.csv", "link_id\n5\n6\n"))
    assert [(g["path_ids"], g["reason"]) for g in rows(result, "groups")] == [
        ("p2, p5", "forbidden links")
    ]
    assert warned(result, "forbidden links would do so: (p2, p5)")


def test_with_every_link_forbidden_the_plan_is_empty(files):
    result = run("plan", **files, forbid_field="price")
    assert (result.summary["sensors"], result.summary["unseen"]) == (0, 5)


def test_connectors_get_a_warning_or_are_kept_free(files, write):
    nodes = write("n.csv", "node_id,node_type\nA,centroid\n")
    assert warned(run("plan", **files, nodes=nodes), "on a centroid connector")
    assert not warned(
        run("plan", **files, nodes=nodes, forbid_connectors=True), "on centroid connectors"
    )


def test_the_od_target_takes_fewer_sensors_and_redundancy_more(files, write):
    one_pair = {**files, "paths": write("one.csv", PATHS.partition("p5")[0])}
    assert [run("plan", **one_pair, target=t).summary["sensors"] for t in ("od", "paths")] == [2, 3]
    redundant = run("plan", **files, redundancy=2)
    assert redundant.summary["sensors"] == 5
    assert [(r["path_id"], r["other_id"]) for r in rows(redundant, "weak_pairs")] == [
        ("p1", "p5"),
        ("p5", None),
    ]


def test_points_snap_by_their_side_or_bearing_and_strays_are_reported(write):
    links = 'link_id,a,b,WKT\ne,A,B,"LINESTRING (0 0, 100 0)"\nw,B,A,"LINESTRING (100 0, 0 0)"\n'
    files = {"links": write("l.csv", links), "paths": write("p.csv", "links\ne\nw\n")}

    def snapped(points, **options):
        return run("evaluate", **files, sensors=write("s.csv", points), **options)

    result = snapped("x,y\n50,-4\n50,900\n")
    assert column(result, "sensors", "link_id") == ["e"]
    assert warned(result, "1 point did not snap, since no link is within 50 m: row 3")
    assert column(snapped("x,y\n50,-4\n", drive_on_left=True), "sensors", "link_id") == ["w"]
    assert column(snapped("x,y,bearing\n50,-4,265\n"), "sensors", "link_id") == ["w"]
    assert warned(snapped("x,y\n50,0\n"), "counts for both directions")


def test_each_point_of_the_curve_is_a_plan_that_reads_back(files, tmp_path):
    result = run("curve", **files)
    assert column(result, "curve", "sensors") == [0, 2, 3]
    save_csv(result.outputs[-1], tmp_path / "plans.csv")
    for point in rows(result, "curve")[1:]:
        summary = run(
            "evaluate", **files, sensors=tmp_path / "plans.csv", point=point["point"]
        ).summary
        assert (summary["identified"], summary["flow_share"]) == (
            point["identified"],
            point["flow_share"],
        )
    with pytest.raises(InputError, match="--point"):
        run("evaluate", **files, sensors=tmp_path / "plans.csv")


def test_compare_runs_every_method_at_four_budgets(files):
    result = run("compare", **files, iterations=20)
    assert (result.summary["rows"], result.summary["reduced_rows"]) == (15, 3)
    trials = [(row["budget_pct"], row["method"]) for row in rows(result, "comparison")]
    assert trials == [(share, method) for share in (100, 25, 50, 75) for method in METHODS]
    assert "rows after reduction" in result.report


def test_the_report_is_self_contained_and_keeps_text_as_text(write):
    links = write("l.csv", LINKS.replace("\n4,", "\n<b&,"))
    paths = write("&i;.csv", PATHS.replace(" 4", " <b&").replace("p5", "<script>"))
    report = run(
        "evaluate",
        links=links,
        paths=paths,
        sensors=write("s.csv", "link_id\n<b&\n09\n"),
        ordered=True,
    ).report
    assert "2 sensors identify 2 of 5 paths" in report
    assert "&lt;script&gt;" in report
    assert "--ordered" in report
    assert report.count("<svg") == 2
    assert not any(text in report for text in ("<script", "&i;", "<b&", "http", "src="))


def test_a_draft_follows_edits(files, write):
    result = run("evaluate", **files, sensors=write("s.csv", "link_id\n09\n4\n"))
    draft, network = Draft(result.study, result.ranked), result.study.network
    row, site = (
        draft.row_named("p2", "A", "C"),
        draft.site_among(arcs_near(network, np.array([[126, -27], [126, -20]]))),
    )
    assert (draft.confused_with(row), site) == ([4], draft.site_named("5", "ab"))
    assert draft.toggle(site) == [1, 3, 4]
    assert (draft.recount.identified, draft.dependants(site)) == (5, [1, 3, 4])
    assert draft.sensors_on(row) == [draft.site_named("09", "ab"), site]
    assert draft.site_among(arcs_near(network, np.array([[0, 99], [0, 95]]))) is None


@pytest.mark.parametrize(
    "options, message",
    [
        ({"max_sensors": 0}, "--max-sensors must be a whole number of at least 1"),
        ({"max_sensors": 2, "budget": 3}, "not both"),
        ({"max_sensors": 2, "redundancy": 2}, "Redundancy needs full observability"),
        ({"time_limit": 0}, "--time-limit must be a number above 0"),
        ({"time_limit": float("nan")}, "--time-limit"),
        ({"method": "magic"}, "one of tabu"),
        ({"encoding": "klingon"}, "encoding"),
        ({"speed": 3}, "no option 'speed'"),
        ({"paths": None}, "either a path table or an OD table"),
        ({"paths": "nowhere.csv"}, "nowhere.csv: there is no such file"),
    ],
)
def test_impossible_options(files, options, message):
    with pytest.raises(InputError, match=message):
        run("plan", **{**files, **options})
