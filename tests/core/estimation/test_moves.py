"""The model of a move, as both `estimate` and `match` use it, and the test against chance."""

import numpy as np
import pytest

import motorway
import traffic
from pathsight.core.common.arrays import Ragged
from pathsight.core.estimation.moves.model import DRIVE, NEW_TRIP, REST, MoveModel
from pathsight.core.estimation.moves.roads import Moves, SensorRoads
from support import SHARED, column, needs_shared, rows, run, warned

TRIPS = traffic.drive(np.random.default_rng(0), 3000)
both_jobs = pytest.mark.parametrize("job", ["estimate", "match"])


def town_reads(plate=None, hours=4):
    """Return the reads of the grid town, as lists of plate, link and time."""
    rng, reads = np.random.default_rng(1), []
    for number, (_, _, links) in enumerate(TRIPS):
        name, start = (plate or motorway.plate)(rng), 3600 * hours * number / len(TRIPS)
        times = start + rng.uniform(15, 25, len(links)).cumsum()
        reads += [[name, link, round(time)] for link, time in zip(links, times) if int(link) % 3]
    return reads


@pytest.fixture
def survey(write):
    def survey(job, reads, **options):
        log = write("reads.csv", traffic.table(motorway.HEADER, reads))
        return run(job, **(traffic.town(write) if job == "estimate" else {}), reads=log, **options)

    return survey


def test_the_chances_of_all_that_can_follow_a_read_add_up_to_one():
    trips = motorway.drive(3000)
    for reads in trips[::10]:
        reads[-1][2] += 1500
    sensors = Ragged.of([[read[1] for read in reads] for reads in trips])
    time = np.array([read[2] for reads in trips for read in reads], float)
    along = np.cumsum(motorway.SECONDS)
    seconds = np.where(along > along[:, None], along - along[:, None], np.inf)
    pairs = np.arange(6, dtype=np.int64) << 32 | np.arange(1, 7)
    model = MoveModel(SensorRoads(seconds, pairs, np.full(6, 0.8), True, 300.0), sensors, time)
    took = np.arange(0.5, 20_000)
    first, start = np.full(len(took), 3), np.full(len(took), 9000.0)
    chances = sum(model.densities(Moves(first, first * 0 + to, start, took)) for to in range(7))
    drive, rest, new_trip = chances.sum(axis=1)[[DRIVE, REST, NEW_TRIP]]
    assert chances.sum() + model.end_chance(3) == pytest.approx(1, abs=0.03)
    assert (drive, rest + new_trip) == pytest.approx((0.77, 0.025), abs=0.03)


@pytest.mark.parametrize("seconds", [1900, 2100, 3500, 3700, 5400, 7500, 10_900])
def test_a_long_drive_is_no_clock_in_another_time_zone(write, seconds):
    rng = np.random.default_rng(seconds)
    drives = enumerate(seconds * rng.uniform(0.97, 1.03, 300))
    reads = [
        (f"V{n:012}", camera, round(30 * n + later))
        for n, took in drives
        for camera, later in (("A", 0), ("B", took))
    ]
    result = run("match", reads=write("r.csv", traffic.table("plate,camera,time", reads)))
    (cell,) = rows(result, "site_matrix")
    assert (cell["from_id"], cell["to_id"], cell["trips"]) == ("A", "B", 300)
    assert cell["median_s"] == pytest.approx(seconds, rel=0.01)


@needs_shared
def test_the_cases_of_a_long_drive_and_of_return_trips():
    long = run("match", reads=SHARED / "cases" / "match-long-drive" / "reads.csv")
    assert [(r["from_id"], r["trips"], r["median_s"]) for r in rows(long, "site_matrix")] == [
        ("A", 300, 2100)
    ]
    back = run("match", reads=SHARED / "cases" / "match-reorders-return" / "reads.csv.gz")
    assert back.summary["reordered_reads"] == 0
    assert not any("237 238" in chain for chain in column(back, "trip_chains", "sensors"))


@both_jobs
@pytest.mark.parametrize("every", [70, 120, 900])
def test_a_parked_car_counts_once_and_its_sensor_is_named(survey, job, every):
    reads = town_reads()
    parked = [["PARKED1", "40", time] for time in range(100, 14_000, every)]
    without, result = survey(job, reads), survey(job, reads + parked)
    assert result.summary["trips"] == without.summary["trips"] + 1
    assert result.summary["double_reads"] == len(parked) - 1
    assert warned(result, f"({len(parked)} reads). It was probably parked")
    assert not warned(without, "parked")
    if job == "estimate":
        volumes = [column(own, "link_flows", "estimate") for own in (without, result)]
        assert volumes[1] == pytest.approx(volumes[0], abs=2)


@both_jobs
def test_a_commuter_who_passes_one_sensor_each_day_is_not_parked(survey, job):
    reads = town_reads()
    commuter = [["DAILY1", "40", 5000 + 86_400 * day] for day in range(8)]
    found = [survey(job, own).summary["trips"] for own in (reads, reads + commuter)]
    assert found[1] == found[0] + 8


@pytest.mark.parametrize("is_series", [False, True])
def test_match_and_estimate_count_misread_plates_alike(survey, is_series):
    numbers = iter(np.random.default_rng(0).permutation(len(TRIPS)) + 1000)
    rng, reads = (
        np.random.default_rng(2),
        town_reads(is_series and (lambda _: f"CAR{next(numbers)}")),
    )
    wrong = rng.choice(len(reads), 430, replace=False).tolist()
    for at in wrong:
        plate, place = reads[at][0], rng.integers(3 * is_series, 7)
        read_as = "OIZBASGTB?"[int(plate[place])] if is_series else rng.choice(list("ЖЗИ"))
        reads[at][0] = plate[:place] + read_as + plate[place + 1 :]
    found = [survey(job, reads).summary["mended_plates"] for job in ("estimate", "match")]
    assert 0.9 * len(wrong) < min(found) <= max(found) <= len(wrong)
    assert found[0] == pytest.approx(found[1], rel=0.02)


@both_jobs
def test_ids_that_many_vehicles_share_are_said_to_be_chance_before_all_else(survey, job):
    rng = np.random.default_rng(0)
    masked = [[f"AB**{rng.integers(150):03}", *read[1:]] for read in town_reads()]
    result = survey(job, [*masked, ["", "40", 5]])
    assert result.summary["by_chance"]
    answer, faults = (result.report.partition(mark)[2] for mark in ('class="answer">', "<li>"))
    assert answer.startswith("These results may be chance") and "chance" in faults.partition("<")[0]


@both_jobs
@pytest.mark.parametrize("hours", [0.02, 0.2, 4])
def test_a_sound_log_passes_the_test_against_chance_however_short_it_is(survey, job, hours):
    result = survey(job, town_reads(hours=hours))
    assert (result.summary["by_chance"], "chance:" in result.report) == (False, False)


@pytest.mark.parametrize("seconds, by_chance", [(60, True), (900, False)])
def test_moves_that_are_faster_than_any_vehicle_fail_the_test(write, seconds, by_chance):
    reads = [
        (f"V{n:012}", camera, 40 * n + later, 8.4, lat)
        for n in range(200)
        for camera, later, lat in (("A", 0, 49.0), ("B", seconds + n % 9, 49.2))
    ]
    result = run("match", reads=write("r.csv", traffic.table("plate,camera,time,lon,lat", reads)))
    assert warned(result, "faster than any vehicle") == by_chance == result.summary["by_chance"]


@needs_shared
@pytest.mark.parametrize("name, by_chance", [("xuzhou-masked", True), ("veri-776", False)])
def test_a_real_log_with_masked_plates_is_chance_and_another_is_not(name, by_chance):
    result = run("match", reads=SHARED / "exports" / name / "reads.csv.gz")
    assert result.summary["by_chance"] == by_chance


@pytest.mark.parametrize("form", ["two files", "one file", "two days"])
def test_a_log_that_is_given_twice_gets_a_warning_and_counts_once(write, form):
    trips = motorway.drive(100)
    again = [[[*read[:2], read[2] + 86_400] for read in reads] for reads in trips]
    second = again if form == "two days" else trips
    logs = [write("a.csv", motorway.log(trips)), write("b.csv", motorway.log(second))]
    result = run(
        "match", reads=write("c.csv", motorway.log(trips * 2)) if form == "one file" else logs
    )
    assert warned(result, "b.csv: 100% of its reads are also in a.csv") == (form == "two files")
    assert warned(result, "twice") == (form != "two days")
    assert result.summary["trips"] == (200 if form == "two days" else 100)


def test_a_numbered_trip_may_drive_a_circuit_that_the_log_shows(write):
    reads = [
        (f"V{n:012}", camera, 60 * n + 100 * at, n)
        for n in range(50)
        for at, camera in enumerate("ABCAB")
    ]
    log = write("r.csv", traffic.table("plate,camera,time,trip", reads))
    result = run("match", reads=log, trip_field="trip")
    assert column(result, "trip_chains", "sensors") == ["A B C A B"]


def test_a_small_clock_error_that_swaps_the_reads_of_two_sensors_is_corrected(write):
    # The error is shorter than the sensor's link, and the next sensor stands just behind it.
    times, rng, reads = [60, 80, 100, 5, 70, 90, 50], np.random.default_rng(0), []
    for vehicle in range(300):
        passed = 10 * vehicle + np.cumsum(times * rng.uniform(1, 1.2, len(times)))
        passed[2] += 30
        reads += [(f"{rng.integers(2**40):X}", passed.round().tolist())]
    links = ((link, link, link + 1, time) for link, time in enumerate(times))
    log = ((plate, link, time) for plate, own in reads for link, time in enumerate(own))
    result = run(
        "estimate",
        links=write("l.csv", traffic.table("link_id,from_node,to_node,time", links)),
        paths=write("p.csv", "origin,dest,flow,links\nA,B,300,0 1 2 3 4 5 6\n"),
        sensors=write("s.csv", traffic.table("link_id", zip(range(len(times))))),
        reads=write("r.csv", traffic.table("vehicle_id,link_id,time", log)),
    )
    offsets = [offset or 0 for offset in column(result, "sensor_health", "offset_s")]
    assert offsets == pytest.approx([0, 0, 30, 0, 0, 0, 0], abs=4)
    assert column(result, "link_flows", "estimate") == pytest.approx([300] * len(times))
