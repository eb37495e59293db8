"""Plans for cameras that are moved each night."""

from collections import Counter, defaultdict
from itertools import permutations

import numpy as np
import pytest

import traffic
from pathsight.core.analysis.camera_moves import assign_cameras, camera_moves
from pathsight.core.common.arrays import Ragged
from pathsight.core.common.errors import InputError
from pathsight.core.forecast.next_day import remaining_need
from pathsight.core.reports.site_texts import SiteTexts
from pathsight.core.results.writing.plain_files import save_csv
from support import Log, column, read_csv, rows, run, warned

# Four separate roads, each with one OD pair.
LINKS = "link_id,from_node,to_node,WKT\n" + "".join(
    f'{n},A{n},B{n},"LINESTRING (0 {100 * n}, 200 {100 * n})"\n' for n in (1, 2, 3, 4)
)
PATHS = "origin,dest,flow,links\n" + "".join(
    f"A{n},B{n},{1000 - 100 * n},{n}\n" for n in (1, 2, 3, 4)
)


@pytest.fixture
def roads(write):
    return {"links": write("l.csv", LINKS), "paths": write("p.csv", PATHS)}


def by_day(result):
    days = defaultdict(set)
    for row in rows(result, "sensors"):
        days[row["day"]].add(row["link_id"])
    return dict(days)


@pytest.mark.parametrize("objective", ["auto", "flow", "paths"])
def test_each_day_watches_what_the_earlier_days_left(roads, objective):
    plan = run("plan", **roads, max_sensors=2, survey_days=2, objective=objective)
    days = by_day(plan)
    assert days[1] | days[2] == {"1", "2", "3", "4"}
    assert [
        plan.summary[key] for key in ("sensors", "sites", "days", "camera_moves", "identified")
    ] == [2, 4, 2, 2, 4]
    assert Counter(column(plan, "sensors", "camera")) == {"C1": 2, "C2": 2}


def test_the_forecast_sets_moved_cameras_beside_fixed_ones(roads, write):
    """The existing sensor shows how much traffic each day had."""
    existing = write("e.csv", "link_id\n1\n")
    plan = run(
        "plan", **roads, existing=existing, max_sensors=1, survey_days=3, forecast="on", draws=5
    )
    assert plan.summary["od_error"] < 0.06 < 0.1 < plan.summary["fixed_od_error"]
    assert "Left in place" in plan.report
    assert "Moved over 3 days" in plan.report


@pytest.mark.parametrize("file", ["sensors.csv", "sites.csv"])
def test_the_plan_or_its_site_list_is_the_next_runs_layout(roads, write, tmp_path, file):
    plan = run("plan", **roads, max_sensors=2, survey_days=2, forecast="on")
    save_csv(plan.outputs[0], tmp_path / "sensors.csv")
    pack = run("pack", **roads, sensors=tmp_path / "sensors.csv")
    pack.files["sites.csv"](tmp_path / "sites.csv")
    layout = tmp_path / file
    again = run("evaluate", **roads, sensors=layout, forecast="on")
    assert by_day(again) == by_day(plan)
    assert again.summary["od_error"] == plan.summary["od_error"]
    reads = [
        (
            f"D{row['day']}V{row['link_id']}x{n}",
            row["sensor_id"],
            f"2026-03-0{row['day']} 08:{n:02}:00",
        )
        for row in rows(plan, "sensors")
        for n in range(50)
    ]
    log = write("reads.csv", traffic.table("vehicle_id,sensor_id,time", reads))
    flows = run("estimate", **roads, sensors=layout, reads=log, detection_rate=1)
    assert column(flows, "od_flows", "estimate")[:4] == pytest.approx([100] * 4, rel=0.15)


@pytest.mark.parametrize("with_paths", [False, True])
def test_the_pack_lists_each_nights_moves(roads, write, tmp_path, with_paths):
    layout = write("s.csv", "sensor_id,link_id,day\nS1,1,1-3\nS2,2,1\nS3,3,2\nS2,2,3\n")
    pack = run("pack", **(roads if with_paths else {"links": roads["links"]}), sensors=layout)
    texts = SiteTexts(pack)
    assert len(texts.sites) == 3
    assert [page.title[-5:] for page in texts.nights()] == ["day 2", "day 3"]
    assert "Camera C2: from S2 at site 2 to S3 at site 3" in texts.nights()[0].text
    for name, save in pack.files.items():
        save(tmp_path / name)
    assert [row["To sensor"] for row in read_csv(tmp_path / "moves.csv")] == ["S3", "S2"]
    assert [row["Days (camera)"] for row in read_csv(tmp_path / "sites.csv")][1] == "1 (C2), 3 (C2)"


def test_a_path_is_identified_only_by_sensors_that_work_together(write):
    given = {
        "links": write("l.csv", "link_id,from_node,to_node\n1,A,B\n2,B,C\n"),
        "paths": write("p.csv", "links\n1\n2\n1 2\n"),
    }
    for days, identified in (("1,1\n2,1", 3), ("1,1\n2,2", 0)):
        result = run("evaluate", **given, sensors=write("s.csv", f"link_id,day\n{days}\n"))
        assert result.summary["identified"] == identified
        assert not result.summary["warnings"]


def test_existing_sensors_work_on_every_day(roads, write, tmp_path):
    plan = run(
        "plan", **roads, max_sensors=1, survey_days=3, existing=write("e.csv", "link_id\n4\n")
    )
    assert by_day(plan) == {1: {"1", "4"}, 2: {"2", "4"}, 3: {"3", "4"}}
    save_csv(plan.outputs[0], tmp_path / "sensors.csv")
    pack = run("pack", **roads, sensors=tmp_path / "sensors.csv")
    pack.files["sites.csv"](tmp_path / "sites.csv")
    assert by_day(run("evaluate", **roads, sensors=tmp_path / "sites.csv")) == by_day(plan)


def test_cameras_are_paid_for_once_and_each_site_once(roads):
    plan = run("plan", **roads, budget=1500, unit_cost=500, site_cost=100, survey_days=2)
    assert (plan.summary["sensors"], plan.summary["cost"]) == (2, 1400)
    assert sum(column(plan, "sensors", "cost")) == 1400
    with pytest.raises(InputError, match="budget is too small"):
        run("plan", **roads, budget=600, unit_cost=500, site_cost=100, survey_days=2)


def test_a_curve_has_the_days_of_each_plan(roads):
    curve = run("curve", **roads, survey_days=2)
    assert column(curve, "curve", "sensors") == [0, 1, 2]
    assert Counter(column(curve, "curve_sensors", "point")) == {1: 2, 2: 4}
    assert set(column(curve, "curve_sensors", "day")) == {1, 2}


def test_a_cancelled_plan_still_has_every_day(roads):
    plan = run("plan", Log(cancel_on="day 2 of"), **roads, max_sensors=2, survey_days=3)
    assert [len(links) for links in by_day(plan).values()] == [2, 2, 2]


def test_days_need_a_limit_and_dates_are_numbered(roads, write):
    with pytest.raises(InputError, match="need a number of sensors or a budget"):
        run("plan", **roads, survey_days=2)
    layout = write("s.csv", "link_id,day\n1,2026-03-02\n2,2026-03-03\n")
    assert warned(run("evaluate", **roads, sensors=layout), "2026-03-03 = 2")
    assert warned(run("simulate", **roads, sensors=layout), "all its sensors work at once")
    with pytest.raises(InputError, match="row 3: the day 'n/a' is no number"):
        run("evaluate", **roads, sensors=write("s.csv", "link_id,day\n1,1\n2,n/a\n"))


@pytest.mark.parametrize("seed", range(5))
def test_the_moves_are_the_shortest_that_there_are(seed):
    rng = np.random.default_rng(seed)
    xy = rng.random((9, 2))
    first, second = (rng.choice(9, 5, False) for _ in range(2))
    moves = camera_moves(assign_cameras([first, second], xy))
    least = min(
        np.linalg.norm(xy[first] - xy[list(order)], axis=1).sum() for order in permutations(second)
    )
    assert sum(np.linalg.norm(xy[move.start] - xy[move.end]) for move in moves) == pytest.approx(
        least
    )


def test_a_trip_needs_less_watching_the_more_of_its_pair_was_resolved():
    reads = Ragged.of([[1, 5, 2], [1, 2], [3], []])
    need = remaining_need(reads, np.array([0, 1, 2, 3]), np.array([60.0, 39, 9, 50]), True)
    assert need == pytest.approx([0.4**3, 0.61**3, 0.1**3, 1])


@pytest.mark.parametrize("job", ["evaluate", "pack", "pack with no paths"])
def test_later_steps_keep_the_cameras_the_sites_and_what_exists(roads, write, tmp_path, job):
    prices = {"unit_cost": 10, "site_cost": 3}
    plan = run(
        "plan",
        **roads,
        **prices,
        max_sensors=2,
        survey_days=3,
        existing=write("e.csv", "link_id\n4\n"),
    )
    save_csv(plan.outputs[0], layout := tmp_path / "sensors.csv")
    given = {"evaluate": roads | prices, "pack": roads}.get(job, {"links": roads["links"]})
    later = run(job.split()[0], **given, sensors=layout)

    def schedule(result):
        return {
            tuple(row[key] for key in ("day", "sensor_id", "camera", "pole", "existing"))
            for row in rows(result, "sensors")
        }

    assert schedule(later) == schedule(plan)
    assert rows(later, "camera_moves") == rows(plan, "camera_moves")
    assert job != "evaluate" or later.summary["cost"] == plan.summary["cost"] == 29


def test_cameras_that_never_work_together_are_not_suspected_of_other_plates(write):
    """The log is in the form that the pack asks for, with its table of working times."""
    given = {
        "links": write("l.csv", "link_id,from_node,to_node\n1,A,B\n2,B,C\n3,X,Y\n4,Y,Z\n"),
        "paths": write("p.csv", "flow,links\n200,1 2\n200,3 4\n"),
    }
    work = [("S1", 1, 2), ("S1", 1, 4), ("S2", 2, 3), ("S3", 3, 2), ("S4", 4, 2)]
    times = [
        (name, link, "ab", f"2026-03-0{day} 07:00", f"2026-03-0{day} 12:00")
        for name, link, day in work
    ]
    reads = [
        (
            f"D{day}R{link // 3}V{n}",
            name,
            f"2026-03-0{day} {8 + n // 60:02}:{n % 60:02}:{10 * link}",
        )
        for name, link, day in work
        for n in range(200)
    ]
    layout = write("s.csv", traffic.table("sensor_id,link_id,direction,start,end", times))
    flows = run(
        "estimate",
        **given,
        sensors=layout,
        reads=write("r.csv", traffic.table("vehicle_id,sensor_id,time", reads)),
    )
    assert flows.summary["reads"] == 1000
    assert not warned(flows, "is also in the reads of")
