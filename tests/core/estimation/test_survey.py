"""Stops, failing sensors, periods, travel times, tags and counts."""

from collections import Counter

import numpy as np
import pytest

import traffic
from pathsight.core.results.writing.plain_files import save_csv
from support import LINKS, PATHS, SHARED, column, needs_shared, rows, run, warned

TRIPS = traffic.drive(np.random.default_rng(0), 6000)
VOLUMES = Counter(link for trip in TRIPS for link in trip[2])
BUSIEST = next(link for link, _ in VOLUMES.most_common() if int(link) % 3)
HEADER = "vehicle_id,link_id,time"


def passes(starts=None, plates=None, pace=lambda time: 20):
    """Return each trip's reads at a rate of 0.9. The trips start a second and a half apart."""
    rng, reads = np.random.default_rng(1), []
    for at, (_, _, links) in enumerate(TRIPS):
        time = 1.5 * at if starts is None else starts[at]
        for link in links:
            if int(link) % 3 and rng.random() < 0.9:
                reads.append((at if plates is None else plates[at], link, round(time)))
            time += pace(time)
    return reads


@pytest.fixture
def estimate(write):
    def estimate(reads, **options):
        file = write("reads.csv", traffic.table(HEADER, reads))
        return run("estimate", **traffic.town(write), reads=file, **options)

    return estimate


def faults(result):
    found = rows(result, "sensor_health")
    return {row["link_id"]: row["state"] for row in found if row["state"] != "ok"}


def link(result, name):
    return next(row for row in rows(result, "link_flows") if row["link_id"] == name)


def test_a_stop_parts_two_trips_unless_that_is_switched_off(estimate):
    starts, plates = 1.5 * np.arange(6000), np.arange(6000)
    starts[1::4], plates[1::4] = starts[::4] + 1000, plates[::4]
    reads = passes(starts, plates)
    result, apart = estimate(reads), estimate(passes(starts))
    assert result.summary["trips"] == apart.summary["trips"]
    assert result.summary["total_flow"] == pytest.approx(apart.summary["total_flow"], rel=0.001)
    assert estimate(reads, keep_stops=True).summary["total_flow"] < 0.85 * len(TRIPS)


def test_a_jam_that_all_stand_in_is_no_stop_and_shows_as_delay(estimate):
    reads = passes(np.arange(6000) * 2.4, pace=lambda time: 400 if 7200 < time < 14_400 else 20)
    result = estimate(reads, interval=60)
    assert result.summary["stops"] < 0.02 * len(TRIPS)
    cells = rows(result, "travel_times")
    delay = {
        hour: np.median([row["delay_s"] for row in cells if row["start"] == f"{hour:02}:00:00"])
        for hour in (0, 2)
    }
    assert (delay[0], delay[2] >= 380) == (0, True)


def test_travel_times_need_five_trips(write):
    reads = [(n, "09", n) for n in range(9)] + [(n, "4", n + 60 + 10 * n) for n in range(5)]
    reads += [(n, "5", 99) for n in range(5, 9)]
    result = run(
        "estimate",
        links=write("l.csv", LINKS),
        paths=write("p.csv", PATHS),
        sensors=write("s.csv", "link_id,sensor_id\n09,a\n4,b\n5,c\n"),
        reads=write("r.csv", traffic.table(HEADER, reads)),
    )
    (cell,) = rows(result, "travel_times")
    fields = ("from_id", "to_id", "trips", "median_s", "p85_s")
    assert [cell[field] for field in fields] == ["a", "b", 5, 80, 94]


def test_a_night_is_no_outage(estimate):
    assert faults(estimate(passes(1.5 * np.arange(6000) + 80_000 * (np.arange(6000) > 3000)))) == {}


@pytest.mark.parametrize(
    "state, works, warning",
    [
        ("outage", lambda time: time < 4500, "read nothing while traffic went on"),
        ("outage", lambda time: not 2000 < time < 8000, "read nothing while traffic went on"),
        ("silent", lambda time: False, "no read at all"),
        ("weak", lambda time: time % 5 < 2, "reads far less"),
    ],
)
def test_a_failing_sensor_is_named_and_allowed_for(estimate, state, works, warning):
    result = estimate([read for read in passes() if read[1] != BUSIEST or works(read[2])])
    assert faults(result) == {BUSIEST: state}
    assert any(warning in w and f"(link {BUSIEST})" in w for w in result.summary["warnings"])
    found = link(result, BUSIEST)
    assert abs(found["estimate"] - VOLUMES[BUSIEST]) < 2 * found["std_err"]
    assert found["estimate"] == pytest.approx(
        VOLUMES[BUSIEST], rel=0.25 if state == "silent" else 0.1
    )
    assert result.summary["total_flow"] == pytest.approx(len(TRIPS), rel=0.03)


@needs_shared
def test_a_silent_camera_measures_no_zero():
    folder = SHARED / "cases" / "silent-camera"
    files = {role: folder / f"{role}.csv" for role in ("links", "paths", "reads")}
    result = run("estimate", **files, sensors=folder / "layout.csv", detection_rate=0.9)
    assert faults(result) == dict.fromkeys(("104", "105", "106", "107"), "silent")
    assert warned(result, "4 sensors have no read at all")
    assert column(result, "path_flows", "basis")[3] != "observed"


def test_each_period_has_its_own_level_and_they_add_up(estimate):
    hour = np.repeat([0, 1, 3], [5000, 100, 900])
    result = estimate(passes(3600 * hour + np.arange(6000) * 7 % 3300), interval=60)
    totals, pairs = Counter(), Counter()
    for row in rows(result, "od_by_period"):
        totals[row["start"]] += row["estimate"]
        pairs[row["origin"], row["dest"]] += row["estimate"]
    assert totals == pytest.approx({"00:00:00": 5000, "01:00:00": 100, "03:00:00": 900}, rel=0.05)
    whole = {(row["origin"], row["dest"]): row["estimate"] for row in rows(result, "od_flows")}
    assert pairs == pytest.approx(whole, abs=0.01)


def counts(write, times=1.0):
    counted = [(name, round(times * VOLUMES[name])) for name, _ in VOLUMES.most_common(60)[::3]]
    return write("counts.csv", traffic.table("link_id,count", counted))


def test_a_tagged_share_is_given_or_learned_from_counts(estimate, write):
    reads = [read for read in passes() if read[0] % 4 == 0]
    given = estimate(reads, tagged_share=0.25)
    learned = estimate(reads, counts=counts(write), tag_readers=True)
    for result in (given, learned):
        assert result.summary["total_flow"] == pytest.approx(len(TRIPS), rel=0.04)
        assert result.summary["tagged_share"] == pytest.approx(0.25, rel=0.05)
    found = link(given, BUSIEST)
    assert found["std_err"] > (3 * found["estimate"]) ** 0.5
    assert warned(estimate(reads, tagged_share=0.5, counts=counts(write)), "contradict the tagged")


def test_counts_correct_the_flows_and_are_held_against_them(estimate, write):
    result = estimate(passes(), counts=counts(write))
    checks = rows(result, "count_check")
    before, after = (
        sum(abs(row[field] - row["count"]) for row in checks) for field in ("estimate", "corrected")
    )
    assert after < before / 2
    for row in checks:
        geh = (2 * (row["estimate"] - row["count"]) ** 2 / (row["estimate"] + row["count"])) ** 0.5
        assert row["geh"] == pytest.approx(geh, abs=0.02)
        assert link(result, row["link_id"])["estimate"] == pytest.approx(row["corrected"], abs=0.1)
    assert "GEH" in result.report


@pytest.mark.parametrize(
    "fault, key",
    [
        ({"failing_sensors": 1}, "faulty_sensors"),
        ({"return_share": 0.3}, "stops"),
        ({"no_plate_share": 0.1}, "no_plate_reads"),
        ({"misread_share": 0.05}, "misreads"),
        ({"tagged_share": 0.3}, "tagged_share"),
    ],
)
def test_the_simulator_makes_each_fault_and_its_reads_show_it(write, tmp_path, fault, key):
    given = {**traffic.town(write), "detection_rate": 0.9}
    simulated = run("simulate", **given, scale=40, hours=4, drift=0, stray=0, **fault)
    save_csv(simulated.outputs[-1], tmp_path / "reads.csv")
    tags = {"tagged_share": fault.get("tagged_share")}
    again = run("estimate", **given, **tags, reads=tmp_path / "reads.csv")
    assert again.summary[key] == pytest.approx(simulated.summary[key], rel=0.05)
    assert again.summary[key] > 0
    assert again.summary["total_flow"] == pytest.approx(6000, rel=0.04)
