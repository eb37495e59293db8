"""Journey times on corridors."""

import mornings
import numpy as np
import pytest

import motorway
from pathsight.core.common.errors import InputError
from support import column, rows, run, warned
from traffic import table

ROUTE = "corridor,from_id,to_id,via\nmain,G2,G5,G3;G4\n"


@pytest.fixture(params=["match", "estimate"])
def timed(write, request):
    def timed(trips, corridors=ROUTE, log=motorway.log, **options):
        files = motorway.files(write) if request.param == "estimate" else {}
        if corridors:
            files["corridors"] = write("corridors.csv", corridors)
        return run(request.param, **files, reads=write("reads.csv", log(trips)), **options)

    return timed


def seconds(trips, first=2, last=5):
    times = ({read[1]: read[2] for read in reads} for reads in trips)
    return np.array([own[last] - own[first] for own in times if first in own and last in own])


def delayed(reads, link, delay):
    return [[name, at, time + round(delay) * (at >= link)] for name, at, time in reads]


def test_the_times_are_those_of_the_vehicles_that_drove_it(timed):
    trips = motorway.drive()
    true = seconds(trips)
    (row,) = rows(timed(trips), "corridor_times")
    assert (row["corridor"], row["period"], row["trips"]) == ("main", "all", len(true))
    found = row["mean_s"], row["median_s"], row["p95_s"]
    assert found == pytest.approx((true.mean(), *np.quantile(true, [0.5, 0.95])), abs=0.06)
    assert row["std_err"] == pytest.approx(true.std() / len(true) ** 0.5, rel=0.4)


def test_a_vehicle_that_a_sensor_between_missed_counts(timed):
    trips = motorway.drive()
    read = [[r for r in reads if r[1] != 3 or at % 2] for at, reads in enumerate(trips)]
    assert column(timed(read), "corridor_times", "trips") == pytest.approx(
        [len(seconds(trips))], rel=0.01
    )


def test_a_stop_is_left_out_and_a_jam_is_not(timed):
    def jam(reads):
        passing = {link: time for _, link, time in reads}.get(3, 0)
        return delayed(reads, 4, max(900 - abs(passing - 12000) / 3, 0))

    trips = list(map(jam, motorway.drive(3000)))
    read = [delayed(reads, 5, 1500 * (at % 20 == 0)) for at, reads in enumerate(trips)]
    true = seconds(trips)
    (row,) = rows(timed(read), "corridor_times")
    assert row["mean_s"] == pytest.approx(true.mean(), rel=0.015)
    assert row["p95_s"] == pytest.approx(np.quantile(true, 0.95), rel=0.03)


def test_stops_are_left_out_where_many_vehicles_stop(timed):
    trips = motorway.drive(3000)
    rng = np.random.default_rng(1)
    read = [delayed(reads, 4, rng.uniform(600, 1500) * (rng.random() < 0.3)) for reads in trips]
    assert column(timed(read), "corridor_times", "mean_s") == pytest.approx(
        [seconds(trips).mean()], rel=0.02
    )


def test_a_slower_road_round_a_sensor_is_left_out(timed):
    trips = motorway.drive()
    round_it = [[r for r in delayed(reads, 4, 200) if r[1] != 3] for reads in trips[:500]]
    (row,) = rows(timed(round_it + trips[500:]), "corridor_times")
    assert row["mean_s"] == pytest.approx(seconds(trips[500:]).mean(), rel=0.005)


@pytest.mark.parametrize("via", ["G3 G4", ""])
def test_sections_are_chained_if_nobody_drives_the_whole_way(timed, via):
    trips = motorway.drive(3000)
    short = [reads for reads in trips if len(reads) <= 3]
    result = timed(short, f"corridor,from_id,to_id,via\nmain,G2,G5,{via}\n")
    (row,) = rows(result, "corridor_times")
    true = seconds(trips)
    assert row["method"] == "chained" and "sections are chained" in result.report
    assert (row["mean_s"], row["p95_s"]) == pytest.approx(
        (true.mean(), np.quantile(true, 0.95)), rel=0.03
    )


def test_periods_classes_days_and_a_models_times(timed):
    given = (
        "corridor,from_id,to_id,period,model_min,length_km\nA,G2,G5,AM,17,25\nA,G2,G5,IP,20,25\n"
    )
    result = timed(mornings.drive(), given, mornings.log, periods=mornings.PERIODS)
    found = {(row["period"], row["class"]): row for row in rows(result, "corridor_times")}
    assert set(found) == {(p, c) for p in ("AM", "IP") for c in ("all", "car", "truck")}
    morning = found["AM", "all"]
    assert morning["days"] == 3 and 0 < morning["day_sd"] < 20
    assert morning["speed_kmh"] == pytest.approx(25 * 3600 / morning["mean_s"], abs=0.1)
    assert (morning["passes"], found["IP", "all"]["passes"]) == (1, 0)
    assert warned(result, "Only 50% of the model's journey times")


def test_with_no_corridors_the_busiest_are_timed(timed):
    trips = motorway.drive()
    result = timed(trips, None)
    assert "Journey times on the busiest corridors" in result.report
    assert max(len(own.split()) for own in column(result, "corridor_times", "sensors")) > 3


def test_a_corridor_against_the_traffic_has_no_time(timed):
    result = timed(motorway.drive(), "corridor,from_id,to_id\nback,G5,G2\n")
    assert column(result, "corridor_times", "mean_s") == [None] and warned(result, "back")


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ("A,G2,G9", "row 2: there is no sensor 'G9'"),
        ("A,G2,G2", "pass a sensor twice"),
        ("A,G2,", "needs its from_id and its to_id"),
        ("A,G2,G5\nA,G5,G2", "row 3: an earlier corridor"),
    ],
)
def test_a_wrong_corridor_is_refused(timed, lines, words):
    with pytest.raises(InputError, match=words):
        timed(motorway.drive(100), f"corridor,from_id,to_id\n{lines}\n")


@pytest.mark.parametrize("middle", ["", "8.035 50,"])
def test_a_line_finds_the_sensors_whose_traffic_follows_it(write, middle):
    trips = motorway.drive()
    back = [f"B{at},W{6 - link},{time}\n" for at, own in enumerate(trips) for _, link, time in own]
    cameras = [(f"{side}{n}", 8 + n / 100, 50) for n in motorway.LINKS for side in "WG"]
    result = run(
        "match",
        reads=write(
            "reads.csv", motorway.log(trips).replace("link_id", "sensor_id") + "".join(back)
        ),
        sensors=write("sensors.csv", table("sensor_id,lon,lat", cameras)),
        corridors=write("lines.csv", f'name,WKT\neast,"LINESTRING(8.02 50,{middle}8.05 50)"\n'),
    )
    (row,) = rows(result, "corridor_times")
    assert row["sensors"] == "G2; G3; G4; G5" and row["length_km"] == pytest.approx(2.15, abs=0.01)
