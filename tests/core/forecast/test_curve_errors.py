"""The errors on a budget curve, and the range and the assumptions of a forecast."""

from types import SimpleNamespace

import pytest

import traffic
from pathsight.core.jobs.forecasting import falling_errors
from support import Log, column, run

ERROR = {"objective": "error", "target": "od", "forecast": "on", "iterations": 20}


@pytest.fixture
def town(write):
    return {role: file for role, file in traffic.town(write, 600).items() if role != "sensors"}


def test_a_point_of_the_curve_is_the_plan_for_its_size(town):
    curve = run("curve", **town, **ERROR, points=3, draws=2)
    od, link = (column(curve, "curve", name) for name in ("od_error", "link_error"))
    assert od == sorted(od, reverse=True)
    assert link[0] > link[-1] == curve.summary["link_error"]
    plan = run("plan", **town, **ERROR, draws=2, max_sensors=column(curve, "curve", "sensors")[1])
    assert (plan.summary["od_error"], plan.summary["link_error"]) == (od[1], link[1])


@pytest.mark.parametrize(
    "objective, errors, kept, shown",
    [
        ("error", [0.35, 0.37, 0.2, 0.21], [0, 2], [0, 2]),
        ("flow", [0.35, 0.37, 0.2, 0.21], [0, 1, 2, 3], [0, 2]),
        ("error", [0.35, 0.37], [0, 1], [0]),
    ],
)
def test_a_plan_that_is_worse_than_a_smaller_one_is_named_and_shows_no_error(
    objective, errors, kept, shown
):
    plans = [SimpleNamespace(cameras=19 * n) for n in range(len(errors))]
    log = Log()
    points, forecasts = falling_errors(
        plans, {n: SimpleNamespace(od_error=e) for n, e in enumerate(errors)}, objective, log
    )
    assert (points, list(forecasts)) == (kept, shown)
    assert "19 sensors (37.0%)" in log.warnings[0]


def test_a_forecast_gives_its_range_and_what_it_rests_on(town):
    plan = run("plan", **town, **ERROR, max_sensors=10, stray=0.4, draws=None)
    summary = plan.summary
    assert summary["draws"] == 3
    for error in ("od_error", "link_error"):
        assert summary[f"{error}_low"] < summary[error] < summary[f"{error}_high"]
    lead = plan.report.split('class="lead"')[1].split("</p>")[0]
    assert f"({100 * summary['od_error_low']:.1f} to " in lead
    assert f"{summary['stray']:.0%} of the trips on unlisted routes" in lead
    assert "What the forecast rests on" in plan.report
