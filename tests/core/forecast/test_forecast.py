"""Simulated traffic, the forecast of a layout's errors, and the comparison of layouts."""

from collections import Counter

import numpy as np
import pytest

import traffic
from pathsight.core.common.errors import InputError
from support import LINKS, PATHS, Log, bench, column, needs_shared, rows, run


@pytest.fixture
def grid(write):
    return traffic.town(write, 600)


@pytest.mark.parametrize("drift, stray", [(0.35, 0.5), (0.1, 0.2), (0.6, 0)])
def test_the_simulated_traffic_differs_from_the_prior_as_much_as_asked(grid, drift, stray):
    result = run("simulate", **grid, scale=10, drift=drift, stray=stray)
    pairs = rows(result, "od_flows")
    total = sum(row["simulated"] for row in pairs)
    for key, field in (("prior_error", "prior"), ("od_error", "estimate")):
        error = sum(abs(row[field] - row["simulated"]) for row in pairs) / total
        assert result.summary[key] == pytest.approx(error, abs=1e-4)
    assert result.summary["prior_error"] == pytest.approx(drift, abs=0.01)
    assert sum(column(result, "path_flows", "simulated")) / total == pytest.approx(
        1 - stray, abs=0.02
    )
    assert result.summary["link_error"] < 0.1


def test_one_sensor_leaves_a_large_error_and_the_scale_applies_to_the_prior(grid, write):
    one = {**grid, "sensors": write("one.csv", "link_id\n50\n")}
    assert run("simulate", **one, scale=10).summary["od_error"] > 0.25
    small = run("simulate", **one, scale=0.5, drift=0, stray=0, listed_paths_only=True)
    assert sum(column(small, "od_flows", "prior")) == 300
    assert small.summary["od_error"] < 0.25


@pytest.mark.parametrize("unit", [1, 7.156, None])
def test_a_sample_of_trips_tells_how_many_stray(grid, write, unit):
    known = Counter(traffic.drive(np.random.default_rng(1), 600))
    lines = [(o, d, " ".join(links), n * (unit or 1)) for (o, d, links), n in known.items()]
    table = traffic.table("origin,dest,links,flow", lines)
    if unit is None:
        table = traffic.table(
            "origin,dest,links", (line[:3] for line in lines for _ in range(line[3]))
        )
    given = {**grid, "paths": write("sample.csv", table)}
    others = traffic.drive(np.random.default_rng(2), 3000)
    stray = run("evaluate", **given, forecast="on").summary["stray"]
    assert stray == pytest.approx(np.mean([trip not in known for trip in others]), abs=0.07)


def test_a_report_gives_the_forecast_or_says_that_there_is_none(grid):
    given = {role: grid[role] for role in ("links", "nodes", "paths")}
    with_it, without = (
        run("plan", **given, method="johnson", forecast=choice) for choice in ("auto", "off")
    )
    assert with_it.summary["flow_share"] == 1
    assert f"expect the OD matrix to be {with_it.summary['od_error']:.0%} off" in with_it.report
    assert 0.02 < with_it.summary["od_error"] < with_it.summary["prior_error"]
    assert (without.summary["od_error"], "has no forecast" in without.report) == (None, True)


def test_a_cancel_during_the_forecast_keeps_the_plan(grid):
    result = run("evaluate", Log("Forecasting"), **grid, forecast="on")
    assert (result.summary["cancelled"], result.summary["od_error"]) == (True, None)
    assert len(rows(result, "sensors")) == 80


@pytest.mark.parametrize("links", [LINKS, "link_id\n09\n2\n3\n4\n5\n6\n"])
def test_layouts_side_by_side(write, links):
    given = {"links": write("l.csv", links), "paths": write("p.csv", PATHS)}
    files = [
        write("old.csv", "link_id,sensor_id\n09,a\n6,b\n"),
        write("new.csv", "link_id\n09\n4\n2\n"),
    ]
    result = run("layouts", **given, sensors=files, rules_of_thumb=True)
    layouts = rows(result, "layouts")
    assert [(row["layout"], row["sensors"], row["identified"]) for row in layouts] == [
        ("old.csv", 2, 2),
        ("new.csv", 3, 3),
        ("Busiest links", 2, 2),
        ("Most trips intercepted", 2, 0),
    ]
    alone = run("evaluate", **given, sensors=files[1], forecast="on").summary
    assert (layouts[1]["od_error"], layouts[1]["link_error"]) == (
        alone["od_error"],
        alone["link_error"],
    )
    changes = {row["link_id"]: row["change"] for row in rows(result, "changes")}
    assert changes == {"09": "kept", "6": "dropped", "4": "added", "2": "added"}
    assert "new.csv: 1 kept, 2 added, 1 dropped" in result.report
    with pytest.raises(InputError, match="two layouts or more"):
        run("layouts", **given, sensors=files[0])
    with pytest.raises(InputError, match="--sensors takes one table"):
        run("evaluate", **given, sensors=files)


def layout_with_rates(write, rate, name="rates.csv"):
    lines = ([n, rate(int(n))] for n in traffic.NUMBER.values() if int(n) % 3)
    return write(name, traffic.table("link_id,detection_rate", lines))


def test_a_layouts_own_detection_rates_reach_every_forecast(grid, write):
    low = layout_with_rates(write, lambda _: 0.4)
    by_option = run("evaluate", **grid, forecast="on", detection_rate=0.4).summary
    known = {role: grid[role] for role in ("links", "nodes", "paths")}
    forbid_all = write("all.csv", traffic.table("link_id", ([n] for n in traffic.NUMBER.values())))
    for job, given in (
        ("evaluate", {"sensors": low, "detection_rate": 0.95}),
        ("pack", {"sensors": low}),
        ("plan", {"existing": low, "forbid": forbid_all, "max_sensors": 1}),
        ("curve", {"existing": low, "forbid": forbid_all, "points": 2}),
    ):
        summary = run(job, **known, **given, forecast="on").summary
        assert (summary["od_error"], summary["detection_rate"]) == (by_option["od_error"], 0.4), job
    usual, own = column(
        run("layouts", **known, sensors=[grid["sensors"], low]), "layouts", "od_error"
    )
    assert usual < own == by_option["od_error"]


def test_an_empty_rate_is_the_options_and_a_faulty_one_is_refused(grid, write):
    half = layout_with_rates(write, lambda n: 0.4 if n % 3 == 1 else "")
    summary = run(
        "evaluate", **{**grid, "sensors": half}, forecast="on", detection_rate=0.8
    ).summary
    assert summary["detection_rate"] == 0.6
    with pytest.raises(InputError, match=r"bad\.csv.*above 0 and at most 1"):
        run("evaluate", **{**grid, "sensors": layout_with_rates(write, lambda _: 40, "bad.csv")})


def test_the_report_says_first_that_a_layout_gains_little(grid, write):
    few = run("evaluate", **{**grid, "sensors": write("one.csv", "link_id\n50\n")}, forecast="on")
    order = ["gains little", "expect the OD", "Appendix", "pathsight cordon", "--sectors"]
    body = few.report[few.report.index("<h1>") :]
    assert sorted(order, key=body.index) == order


@needs_shared
def test_paths_that_hold_every_plausible_route_leave_few_trips_to_rare_ones(write):
    """A few freak routes once carried 15% of all trips, or none, depending on the seed."""
    plan = run("plan", **bench("sioux-3"), method="johnson", forecast="on")
    layout = write("s.csv", traffic.table("link_id", zip(column(plan, "sensors", "link_id"))))
    given = {**bench("sioux-3"), "sensors": layout, "detection_rate": 0.9}
    simulated = run("simulate", **given).summary
    assert plan.summary["link_error"] == pytest.approx(simulated["link_error"], abs=0.02)
    assert plan.summary["stray"] < 0.02
    assert run("simulate", **given, stray=0.15).summary["stray"] == pytest.approx(0.15, abs=0.04)
