"""Cameras that are moved, or run for different hours."""

from collections import Counter
from datetime import datetime, timedelta

import numpy as np
import pytest

import motorway
from pathsight.core.common.errors import InputError
from pathsight.core.estimation.logs.clock import Clock
from pathsight.core.estimation.sensors.working_periods import Timetable, united, within
from pathsight.core.tables.columns import Reading
from pathsight.core.tables.table import Table
from support import Log, column, rows, run, warned
from traffic import table

MONDAY = datetime(2026, 3, 2)
MIDNIGHT = (MONDAY - datetime(1970, 1, 1)).total_seconds()
# The link on which each of four cameras stands on each of three days.
PLACES = {"A": (0, 0, 0), "B": (2, 1, 3), "C": (4, 5, 2), "D": (6, 6, 6)}
DAYS = [motorway.drive(2000, hours=3, seed=day) for day in range(3)]
TRUTH = sum((Counter(motorway.matrix(trips)) for trips in DAYS), Counter())


def log(name_of, header="plate,camera,time"):
    """`name_of` gives the name under which a link is read on a day at a time, or None."""
    reads = (
        (plate, name_of(link, day, time), MONDAY + timedelta(days=day, hours=7, seconds=time))
        for day, trips in enumerate(DAYS)
        for own in trips
        for plate, link, time in own
    )
    return table(header, (read for read in reads if read[1]))


def camera_at(link, day, _):
    return next((name for name, links in PLACES.items() if links[day] == link), None)


def layout(columns, period):
    places = ((name, day, link) for name, own in PLACES.items() for day, link in enumerate(own))
    return table(f"camera_id,link_id,{columns}", ((n, f"G{at}", period(d)) for n, d, at in places))


@pytest.fixture
def estimate(write):
    def estimate(sensors, reads, **options):
        given = motorway.files(write) | {"sensors": write("layout.csv", sensors)}
        return run("estimate", **given, reads=write("reads.csv", reads), **options)

    return estimate


def error(result):
    found = {(row["origin"], row["dest"]): row["estimate"] for row in rows(result, "od_flows")}
    return sum(abs(found.get(pair, 0) - TRUTH[pair]) for pair in TRUTH) / sum(TRUTH.values())


@pytest.mark.parametrize(
    "columns, period, by_link",
    [
        ("day", lambda day: day + 1, False),
        ("day", lambda day: day + 1, True),
        ("start,end", lambda day: f"2026-03-0{day + 2} 06:30,2026-03-0{day + 2} 12:00", False),
    ],
)
def test_moved_cameras_give_the_flows_of_all_days(estimate, columns, period, by_link):
    reads = log(camera_at)
    if by_link:
        reads = log(lambda *read: camera_at(*read) and f"G{read[0]}", "plate,link_id,time")
    result = estimate(layout(columns, period), reads)
    assert (result.summary["warnings"], result.summary["faulty_sensors"]) == ([], 0)
    assert result.summary["total_flow"] == pytest.approx(6000, rel=0.02)
    assert error(result) < 0.1
    assert "5 sensors were meant to work for only a part" in result.report
    names = dict(zip(*(column(result, "sensor_health", name) for name in ("link_id", "sensor_id"))))
    assert (names["G0"], names["G1"], names["G5"]) == ("A", "B@G1", "C@G5")


def test_cameras_with_different_hours_and_an_outage_within_them(estimate):
    hours = {3: "07:00,08:30", 4: "08:00,12:00"}
    sensors = table("link_id,start,end", ((f"G{n}", hours.get(n, ",")) for n in motorway.LINKS))
    reads = log(lambda link, day, _: (link, day) != (4, 1) and f"G{link}", "plate,link_id,time")
    result = estimate(sensors, reads)
    outside = sum(
        (link == 3 and time > 5400) or (link == 4 and time < 3600 and day != 1)
        for day, trips in enumerate(DAYS)
        for own in trips
        for _, link, time in own
    )
    assert result.summary["not_working_reads"] == outside
    assert warned(result, f"{outside:,} reads are outside the working periods")
    assert "outside the working periods of the sensor" in result.report
    assert column(result, "sensor_health", "state") == ["ok"] * 4 + ["outage", "ok", "ok"]
    assert error(result) < 0.1


@pytest.mark.parametrize("job", ["estimate", "match"])
@pytest.mark.parametrize("hours, named", [(1.5, True), (9, False)])
def test_a_camera_that_runs_much_longer_than_the_rest_is_named(write, job, hours, named):
    trips = motorway.drive(3000, hours=8)
    read = [[own for own in reads if own[1] == 3 or own[2] < 3600 * hours] for reads in trips]
    files = motorway.files(write) if job == "estimate" else {}
    result = run(job, **files, reads=write("reads.csv", motorway.log(read)))
    name = "S4 (link G3)" if files else "G3"
    assert warned(result, f"ran much longer than the rest: {name} from") == named


def test_match_keeps_the_places_of_a_moved_camera_apart(write):
    sensors = write("layout.csv", layout("day", lambda day: day + 1))
    result = run("match", reads=write("reads.csv", log(camera_at)), sensors=sensors)
    reads = dict(zip(*(column(result, "sensor_health", name) for name in ("sensor_id", "reads"))))
    passed = [Counter(read[1] for own in trips for read in own) for trips in DAYS]
    assert (reads["A"], reads["B@G1"], len(reads)) == (sum(n[0] for n in passed), passed[1][1], 8)
    assert result.summary["faulty_sensors"] == 0
    assert warned(result, "did not all work at the same times")


def test_listed_paths_only_says_that_it_cannot_allow_for_periods(estimate):
    result = estimate(layout("day", lambda day: day + 1), log(camera_at), listed_paths_only=True)
    assert warned(result, "does not allow for the sensors' working periods")


@pytest.mark.parametrize(
    "columns, period, cause",
    [
        ("day", lambda day: day, r"layout.csv, row 2: the working period \(0\) cannot be read"),
        ("start,end", lambda day: "07:00,noon" if day else "07:00,09:00", "row 3: the working"),
        ("start,end", lambda day: "2026-03-03,2026-03-02 09:00", "must start before it ends"),
        ("day", lambda day: f"{day + 1}-3", "the sensor C also has another row for this time"),
        ("day,start", lambda day: "1,2026-03-03 07:00", "a day and a dated start must agree"),
        ("start,end", lambda day: "07:00,15", "row 2: the working period"),
        ("day", lambda day: day + 11, "no read of the log lies within"),
    ],
)
def test_wrong_periods_are_refused(estimate, columns, period, cause):
    with pytest.raises(InputError, match=cause):
        estimate(layout(columns, period), log(camera_at))


def test_a_test_read_on_the_evening_before_does_not_shift_the_days(estimate):
    result = estimate(
        layout("day", lambda day: day + 1), log(camera_at) + "T1,A,2026-03-01 18:00\n"
    )
    assert (result.summary["not_working_reads"], error(result) < 0.1) == (1, True)
    assert "Day 1 of the working periods is 2026-03-02" in result.report


def test_a_period_outside_the_log_is_named(estimate):
    result = estimate(layout("day", lambda day: day + 1) + "E,G3,17\n", log(camera_at))
    assert warned(result, "the working periods of these rows lie outside the log")


def hours_of(day="", start="", end=""):
    """Return one row's periods, in hours from the first midnight of a log of three days."""
    cells = Table("layout", {"day": [day], "start": [start], "end": [end]})
    times = MIDNIGHT + np.array([7, 60]) * 3600.0
    (periods,) = Timetable(cells, Reading()).periods(Clock(), times)
    return ((periods - MIDNIGHT) / 3600).round(3).tolist()


@pytest.mark.parametrize(
    "row, hours",
    [
        ({}, [[-np.inf, np.inf]]),
        ({"day": "2"}, [[24, 48]]),
        ({"day": "Day 1; 3-4"}, [[0, 24], [48, 96]]),
        ({"day": "03/03/2026"}, [[24, 48]]),
        ({"day": "03/04/2026"}, [[48, 72]]),
        ({"day": "2", "start": "7:00 am", "end": "1:30 pm"}, [[31, 37.5]]),
        ({"day": "2", "start": "9am", "end": "3 p.m."}, [[33, 39]]),
        ({"day": "2", "start": "07:00-10:00"}, [[31, 34]]),
        ({"start": "46084.25", "end": "46084,5"}, [[30, 36]]),
        ({"day": "Tue"}, [[24, 48], [192, 216]]),
        ({"day": "1", "start": "22:00", "end": "02:00"}, [[22, 26]]),
        ({"start": "07:00", "end": "09:00"}, [[-17, -15], [7, 9], [31, 33], [55, 57]]),
        ({"start": "2026-03-02", "end": "2026-03-03"}, [[0, 48]]),
        ({"start": "2026-03-03 22:00", "end": "02:00"}, [[46, 50]]),
        ({"end": "2026-03-03T10:00"}, [[-np.inf, 34]]),
        ({"start": str(int(MIDNIGHT) + 3600)}, [[1, np.inf]]),
    ],
)
def test_the_forms_of_a_period(row, hours):
    assert hours_of(**row) == hours


def test_columns_with_these_names_that_hold_no_times_are_named_and_ignored():
    cells, progress = Table("layout", {"start": ["12"], "end": ["High Street"]}), Log()
    assert not Timetable(cells, Reading(progress=progress))
    assert "working periods: start, end." in progress.warnings[0]


def test_united_periods_against_brute_force():
    rng, time = np.random.default_rng(0), np.arange(0.0, 1200, 5)
    for _ in range(50):
        start = 10.0 * rng.integers(100, size=6)
        periods = np.column_stack((start, start + 10 * rng.integers(1, 20, 6)))
        inside = ((periods[:, :1] <= time) & (time <= periods[:, 1:])).any(axis=0)
        assert np.array_equal(within(united([periods]), time), inside)
