"""The auditor's tests: counts, screenlines and the change from the prior."""

from collections import Counter

import mornings
import numpy as np
import pytest

import motorway
import traffic
from pathsight.core.estimation.validation.limits import Limits
from support import column, rows, run, warned
from traffic import NUMBER, table

TRIPS = traffic.drive(np.random.default_rng(5), 3000)
VOLUME = Counter(link for _, _, links in TRIPS for link in links)
EAST = [NUMBER[(2, y), (3, y)] for y in range(6)]
WEST = [NUMBER[(3, y), (2, y)] for y in range(6)]


@pytest.fixture
def estimate(write):
    def estimate(counts=None, **options):
        if counts:
            options["counts"] = write("counts.csv", table("link_id,count,use,screenline", counts))
        reads = write("reads.csv", traffic.reads(TRIPS, 0.9))
        return run("estimate", **traffic.town(write), reads=reads, **options)

    return estimate


@pytest.mark.parametrize(
    ("count", "inside", "outside"), [(600, 700, 701), (2000, 2300, 2301), (4000, 3600, 3599)]
)
def test_the_flow_criterion_has_three_bands(count, inside, outside):
    assert Limits().meets_flow(np.array([inside, outside]), np.array(count)).tolist() == [
        True,
        False,
    ]


def test_check_counts_do_not_change_the_estimate(estimate):
    result = estimate([(link, 3 * VOLUME[link], "check", "") for link in EAST])
    assert column(result, "od_flows", "estimate") == column(estimate(), "od_flows", "estimate")
    assert set(column(result, "count_check", "use")) == {"check"}
    assert result.summary["check_passes"] < 0.5 and result.summary["fit_passes"] is None
    assert warned(result, "of the check counts are within")


def test_fitted_and_check_counts_are_reported_apart(estimate):
    counts = [(link, VOLUME[link], "fit" if link in EAST else "check", "") for link in EAST + WEST]
    result = estimate(counts)
    assert result.summary["check_passes"] == result.summary["fit_passes"] == 1
    assert Counter(column(result, "count_check", "use")) == {"fit": 6, "check": 6}
    assert all(row["prior"] > 0 for row in rows(result, "count_check"))
    assert "TAG unit M3.1" in result.report


def test_a_user_can_give_other_limits(estimate):
    counts = [(link, VOLUME[link] + 20, "check", "") for link in EAST]
    result = estimate(counts, limits="geh=0.01,low_diff=0")
    assert result.summary["check_passes"] == 0 and "These limits are your own" in result.report


def test_a_screenline_of_the_counts_has_two_directions(estimate):
    counts = [(link, VOLUME[link] * (1 + (link in WEST)), "check", "river") for link in EAST + WEST]
    result = estimate(counts)
    found = {row["direction"]: row for row in rows(result, "screenlines")}
    volumes = {row["link_id"]: row["estimate"] for row in rows(result, "link_flows")}
    assert found["EB"]["count"] == sum(VOLUME[link] for link in EAST)
    assert found["EB"]["estimate"] == pytest.approx(sum(volumes[link] for link in EAST), abs=0.1)
    assert found["WB"]["diff_pct"] == pytest.approx(-50, abs=3) and not found["WB"]["passes"]


def test_drawn_screenlines_and_cordons_find_their_counts(estimate, write):
    corner = [NUMBER[(0, 1), (0, 0)], NUMBER[(1, 0), (0, 0)]]
    lines = (
        'name,WKT\nriver,"LINESTRING(250 -50,250 550)"\n'
        'corner,"POLYGON((-50 -50,-50 50,50 50,50 -50,-50 -50))"\n'
        'idle,"LINESTRING(450 450,550 450)"\n'
    )
    counts = [(link, VOLUME[link], "check", "") for link in EAST[1:] + corner]
    result = estimate(counts, screenlines=write("lines.csv", lines))
    found = [(r["screenline"], r["direction"], r["uncounted"]) for r in rows(result, "screenlines")]
    assert found == [("river", "EB", 1), ("corner", "in", 0)]
    assert warned(result, "have no count, so they are not tested: idle")


def test_the_change_from_the_prior_is_that_of_the_tables(estimate):
    result = estimate()
    measures = {row["measure"]: row["value"] for row in rows(result, "prior_check")}
    cells = [row for row in rows(result, "od_flows") if row["prior"] is not None]
    r2 = np.corrcoef([row["prior"] for row in cells], [row["estimate"] for row in cells])[0, 1] ** 2
    assert next(
        v for name, v in measures.items() if "ell" in name and "R" in name
    ) == pytest.approx(r2, abs=0.02)


def test_counts_are_tested_in_each_period_by_the_hour(write):
    trips = mornings.drive()
    counts = [(*row, "check") for row in mornings.hourly_counts(trips)]
    result = run(
        "estimate",
        **motorway.files(write),
        reads=write("reads.csv", mornings.log(trips)),
        counts=write("counts.csv", table("link_id,time,count,use", counts)),
        periods=mornings.PERIODS,
    )
    tests = rows(result, "count_check")
    assert {(row["period"], row["hours"]) for row in tests} == {("AM", 2), ("IP", 1)}
    row = next(row for row in tests if (row["period"], row["link_id"]) == ("AM", "G3"))
    true = sum(n for link, time, n, _ in counts if link == "G3" and time.hour in (7, 8)) / 3
    assert row["count"] == pytest.approx(true) and row["final_geh"] < 1 and row["passes"]
