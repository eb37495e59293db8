"""Estimates where drivers leave the listed paths."""

from collections import Counter

import numpy as np
import pytest

import traffic
from pathsight.core.results.writing.plain_files import save_csv
from support import LINKS, PATHS, Log, column, rows, run, warned

TRIPS = traffic.drive(np.random.default_rng(0), 6000)
TRUE_OD = Counter(trip[:2] for trip in TRIPS)
TRUE_VOLUMES = Counter(link for trip in TRIPS for link in trip[2])


@pytest.fixture
def files(write):
    return traffic.town(write)


@pytest.fixture
def estimate(files, write):
    def estimate(rate=1.0, misread=0.0, progress=None, **options):
        reads = write("reads.csv", traffic.reads(TRIPS, rate, misread))
        return run("estimate", progress, **{**files, **options}, reads=reads)

    return estimate


def errors(result):
    od = {(row["origin"], row["dest"]): row["estimate"] for row in rows(result, "od_flows")}
    links = {row["link_id"]: row["estimate"] for row in rows(result, "link_flows")}
    return [
        sum(abs(found.get(key, 0) - truth[key]) for key in {*found, *truth}) / sum(truth.values())
        for found, truth in ((od, TRUE_OD), (links, TRUE_VOLUMES))
    ]


def test_every_trip_counts_in_pairs_links_and_totals(estimate, files):
    result, listed = (
        estimate(0.9, detection_rate=0.9),
        estimate(0.9, detection_rate=0.9, listed_paths_only=True),
    )
    assert result.summary["total_flow"] == pytest.approx(len(TRIPS), rel=0.03)
    assert listed.summary["total_flow"] < 0.6 * len(TRIPS)
    prior = Counter(trip[:2] for trip in traffic.drive(np.random.default_rng(1), 150))
    before = sum(abs(prior[pair] / 150 - TRUE_OD[pair] / len(TRIPS)) for pair in TRUE_OD)
    assert (np.array(errors(result)) < [before / 2, errors(listed)[1] / 5]).all()
    known = {
        tuple(row["links"].split())
        for row in rows(run("import", links=files["links"], paths=files["paths"]), "paths")
    }
    unlisted = np.mean([trip[2] not in known for trip in TRIPS])
    assert result.summary["unlisted_share"] == pytest.approx(unlisted, abs=0.06)
    assert f"{result.summary['unlisted_share']:.1%}</b>on unlisted routes" in result.report
    assert result.summary["warnings"] == []


def test_standard_errors_cover_the_truth_and_only_sensors_or_sure_links_are_observed(estimate):
    links = rows(estimate(0.9), "link_flows")
    off = np.array(
        [abs(row["estimate"] - TRUE_VOLUMES[row["link_id"]]) / row["std_err"] for row in links]
    )
    assert (off <= 2).mean() > 0.85
    assert np.median(off) > 0.15
    for row in links:
        assert row["basis"] == "observed" or not int(row["link_id"]) % 3
        assert row["basis"] != "observed" or row["std_err"] < 0.2 * row["estimate"]


@pytest.mark.parametrize("rate", [0.6, 0.85, 1.0])
def test_the_rate_is_learned_and_said(estimate, rate):
    log = Log()
    summary = estimate(rate, progress=log).summary
    assert summary["detection_rate"] == pytest.approx(rate, abs=0.03)
    assert summary["total_flow"] == pytest.approx(len(TRIPS), rel=0.01 + (1 - rate) / 8)
    assert any(f"detection rate of {summary['detection_rate']:.1%}" in line for line in log.lines)


@pytest.mark.parametrize("true, stated", [(0.8, 1), (0.95, 0.7)])
def test_a_stated_rate_is_used_and_contradicted(estimate, true, stated):
    result = estimate(true, detection_rate=stated)
    assert result.summary["detection_rate"] == stated
    assert warned(result, f"contradict the detection rate of {stated:.0%}")
    assert result.summary["total_flow"] > 0.95 * len(TRIPS)


@pytest.mark.parametrize("share", [0.04, 0.1])
def test_misread_plates_do_not_become_trips(estimate, share):
    summary = estimate(0.9, share).summary
    assert summary["misreads"] == pytest.approx(share * summary["reads"], rel=0.3)
    assert summary["total_flow"] == pytest.approx(len(TRIPS), rel=0.04)
    assert summary["detection_rate"] == pytest.approx(0.9, abs=0.03)


def test_found_paths_were_driven_and_are_the_next_plans_input(estimate, files, tmp_path):
    result, driven = estimate(), {trip[2] for trip in TRIPS}
    found = rows(result, "found_paths")
    assert list(found[0]) == ["path_id", "origin", "dest", "flow", "links"]
    assert np.mean([tuple(row["links"].split()) in driven for row in found[:100]]) > 0.8
    save_csv(next(o for o in result.outputs if o.name == "found_paths"), tmp_path / "found.csv")
    plan = run("plan", links=files["links"], paths=tmp_path / "found.csv", method="johnson")
    assert plan.summary["paths"] == len(found)
    assert not warned(plan, "do not connect")


def test_an_od_table_is_enough_and_its_unit_does_not_matter(estimate, write):
    results = [
        estimate(
            0.9,
            paths=None,
            od=write("od.csv", traffic.table("o,d,trips", ((*pair, scale) for pair in TRUE_OD))),
        )
        for scale in (0.5, 5000)
    ]
    assert errors(results[0]) == pytest.approx(errors(results[1]))
    assert (np.array(errors(results[0])) < [0.12, 0.12]).all()


@pytest.mark.parametrize(
    "options", [{"ignore_order": True}, {"both_directions": True, "link_direction": "two-way"}]
)
def test_sensors_with_no_clock_or_no_direction_still_count_every_trip(estimate, options):
    result = estimate(0.9, **options)
    assert result.summary["total_flow"] == pytest.approx(len(TRIPS), rel=0.04)
    # As two-way links, the town has every road twice, so the reads cannot show any direction.
    assert errors(result)[0] < (0.14 if "both_directions" in options else 0.12)


@pytest.fixture
def small(write):
    def small(sensors, reads, links=LINKS, **options):
        lines = [
            f"v{n}_{i},{link},{60 * at}"
            for n, (times, trip) in enumerate(reads)
            for i in range(times)
            for at, link in enumerate(trip.split())
        ]
        files = {
            "links": write("l.csv", links),
            "paths": write("p.csv", PATHS),
            "sensors": write("s.csv", "link_id\n" + "\n".join(sensors.split())),
            "reads": write("r.csv", "vehicle_id,link_id,time\n" + "\n".join(lines)),
        }
        return run("estimate", **files, **options)

    return small


def test_perfect_reads_on_listed_paths_give_exact_counts_whatever_the_prior(small):
    result = small("09 4 5", [(3, "09 4"), (700, "09 5"), (50, "4"), (41, "09")], detection_rate=1)
    assert column(result, "path_flows", "estimate") == [3, 700, 50, 0, 41]
    assert {(row["std_err"], row["basis"]) for row in rows(result, "path_flows")} == {
        (0, "observed")
    }
    assert (result.summary["unlisted_share"], rows(result, "found_paths")) == (0, [])


def test_unread_paths_follow_the_level_of_the_traffic_and_too_few_reads_are_said(small):
    result = small("09 4", [(14, "09 4"), (1, "09")])
    assert warned(result, "too few")
    assert result.summary["detection_rate"] == 1
    unseen = rows(result, "path_flows")[3]
    assert (unseen["basis"], unseen["std_err"] > 0, 0 < unseen["estimate"] < 1) == (
        "prior",
        True,
        True,
    )
    assert column(result, "path_flows", "basis")[1] == "split"


def test_reads_that_no_road_joins_are_two_trips(small):
    result = small("09 4 5", [(1, "4 09")])
    assert result.summary["total_flow"] == pytest.approx(2, abs=0.1)
    assert warned(result, "no road leads")


def test_roads_that_lead_to_no_zone_do_no_harm_and_their_trips_are_named(small):
    links = LINKS + '7,P,Q,1,1,"LINESTRING (0 90, 9 90)"\n8,Q,P,1,1,"LINESTRING (9 90, 0 90)"\n'
    result = small("09 4 5 7", [(2, "09 4"), (1, "7")], links)
    assert result.summary["total_flow"] == pytest.approx(2, abs=0.1)
    assert warned(result, "1 trip was read on roads that lead to no zone")


def test_links_with_no_nodes_fall_back_on_the_listed_paths(small):
    result = small("09 4 5", [(2, "09 4"), (1, "4 5")], "link_id\n09\n2\n3\n4\n5\n6\n")
    assert (result.summary["total_flow"], result.summary["unlisted_share"]) == (2, None)
    assert warned(result, "neither nodes nor geometry")


def test_a_rate_that_is_only_assumed_widens_the_standard_errors(write):
    reads = "plate,link_id,time\n" + "".join(
        f"v{n},{2 + 2 * (n % 2)},{n * 30}\n" for n in range(100)
    )
    given = {"links": write("l.csv", LINKS), "paths": write("p.csv", PATHS)}
    given |= {"sensors": write("s.csv", "link_id\n2\n4\n6\n"), "reads": write("r.csv", reads)}
    assumed, stated = run("estimate", **given), run("estimate", **given, detection_rate=1)
    assert warned(assumed, "it is taken as 1")
    for wide, narrow in zip(rows(assumed, "link_flows"), rows(stated, "link_flows")):
        assert wide["std_err"] == pytest.approx(
            np.hypot(narrow["std_err"], 0.115 * wide["estimate"]), rel=0.02, abs=0.01
        )
