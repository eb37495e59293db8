"""Matching a log with no network, and the same tables in an estimate."""

from collections import Counter
from itertools import product

import numpy as np
import pytest

import motorway
from pathsight.core.common.arrays import Ragged, pack_keys
from pathsight.core.common.errors import InputError
from pathsight.core.estimation.answers.expansion import expanded
from support import LINKS, PATHS, column, rows, run, warned
from traffic import table

HEADER = "vehicle_id,camera,time"


def cells(result, field="trips"):
    return {(r["from_id"], r["to_id"]): r[field] for r in rows(result, "site_matrix") if r[field]}


def first_to_last(trips):
    return Counter((f"G{reads[0][1]}", f"G{reads[-1][1]}") for reads in trips)


def error(found, true):
    return sum(abs(found.get(k, 0) - true.get(k, 0)) for k in {*found, *true}) / sum(true.values())


def pairs(count, first="A", second="B", more="", start=0):
    """Return the rows of some vehicles that each drive from one camera to another in 100 s."""
    return "".join(
        f"v{first}{second}{more}-{n:06},{camera},{start + 60 * n + later}{more}\n".replace(
            f"{more}-", f"{more.strip(',')}-", 1
        )
        for n in range(count)
        for camera, later in ((first, 0), (second, 100 + n % 7))
    )


@pytest.fixture
def match(write):
    def match(log, **given):
        files = {k: write(f"{k}.csv", given.pop(k)) for k in ("sensors", "counts") if k in given}
        return run("match", reads=write("reads.csv", log), **files, **given)

    return match


def test_a_log_alone_gives_the_matrix_and_the_same_trips_as_an_estimate(match, write):
    trips = motorway.drive(600)
    for reads in trips[:30]:  # these drive again on the next day
        trips.append([[plate, link, time + 86400] for plate, link, time in reads])
    result = match(motorway.log(trips))
    assert cells(result) == first_to_last(trips)
    assert set(column(result, "site_matrix", "estimate")) == {None}
    assert not any(reads[0][0] in result.report for reads in trips)
    times = {row["to_id"]: row["median_s"] for row in rows(result, "travel_times")}
    assert times["G1"] == pytest.approx(1.05 * motorway.SECONDS[1], rel=0.03)

    given = motorway.files(write)
    given["sensors"] = write("s.csv", table("link_id,sensor_id", ([f"G{n}"] * 2 for n in range(7))))
    estimate = run("estimate", **given, reads=write("reads.csv", motorway.log(trips)))
    for name in ("trip_chains", "travel_times"):
        assert rows(estimate, name) == rows(result, name)
    assert error(cells(estimate, "estimate"), first_to_last(trips)) < 0.01


def test_order_plates_and_a_clock_in_another_zone_are_mended(match):
    trips = motorway.drive(600)
    true = first_to_last(trips)
    long = [reads for reads in trips if reads[0][1] <= 2 and reads[-1][1] == 6]
    for reads in long[:4]:
        reads[-1][2] = reads[-2][2] - 2
    for reads in long[4:24]:
        reads[0][0] = reads[0][0][:-1]
    for read in (read for reads in trips for read in reads if read[1] == 3):
        read[2] += 3600
    result = match(motorway.log(trips))
    assert cells(result) == true
    assert column(result, "sensor_health", "offset_s") == [0, 0, 0, 3600, 0, 0, 0]
    assert (result.summary["reordered_reads"], result.summary["mended_plates"]) == (4, 20)
    assert match(motorway.log(trips), keep_clocks=True).summary["wrong_clocks"] == 1


def test_a_few_vehicles_against_the_flow_keep_their_order(match):
    log = f"{HEADER}\n{pairs(100)}{pairs(2, 'B', 'A')}"
    assert cells(match(log)) == {("A", "B"): 100, ("B", "A"): 2}


def test_stops_of_one_length_are_not_taken_for_a_road(match):
    log = f"{HEADER}\n{pairs(100)}{pairs(100, 'C', 'D')}"
    log += pairs(15, "C", "D", start=1500).replace("vCD", "vAB")
    assert cells(match(log)) == {("A", "B"): 100, ("C", "D"): 115}


def test_no_table_gives_the_chain_or_the_time_of_a_few_vehicles(match):
    log = f"{HEADER}\n{pairs(6)}{pairs(4, 'A', 'C')}lone,C,50\n"
    result = match(log, interval=600)
    assert [(r["sensors"], r["trips"], r["median_s"]) for r in rows(result, "trip_chains")] == [
        ("A B", 6, 102.5),
        ("(other)", 5, None),
    ]
    assert column(result, "chain_detail", "sensors") == ["A B", "(other)"]
    for name in ("site_matrix", "site_detail"):
        assert column(result, name, "median_s") == [102.5, None, None]
    assert column(result, "travel_times", "to_id") == ["B"]
    assert column(result, "sensor_health", "match_rate") == [1, 1, 0.8]
    assert column(match(log, least_trips=1), "trip_chains", "sensors") == ["A B", "A C", "C"]


def test_classes_divide_the_tables_and_can_be_chosen(match):
    log = f"{HEADER},Vehicle type\n{pairs(6, more=',Car')}{pairs(5, more=',truck', start=3600)}"
    log += "mixed,A,10,\nmixed,B,110,CAR\nbare,A,20,\n"
    result = match(log, interval=60)
    found = [(r["start"], r["class"], r["to_id"], r["trips"]) for r in rows(result, "site_detail")]
    assert found == [
        ("00:00:00", "Car", "B", 7),
        ("00:00:00", "unknown", "A", 1),
        ("01:00:00", "truck", "B", 5),
    ]
    assert column(result, "travel_detail", "class") == ["Car", "truck"]
    assert column(result, "travel_times", "end") == ["01:00:00", "02:00:00"]
    trucks = match(log, classes="TRUCK")
    assert (cells(trucks), trucks.summary["other_class_reads"]) == ({("A", "B"): 5}, 15)
    with pytest.raises(InputError, match=r"no vehicle class 'bus'.*Car, truck, unknown"):
        match(log, classes="truck,bus")
    with pytest.raises(InputError, match="no column of classes"):
        match(f"{HEADER}\n{pairs(6)}", classes="car")


@pytest.mark.parametrize("option", ["class_field", "read_link_field"])
def test_the_plates_cannot_be_chosen_as_classes_or_cameras(match, option):
    with pytest.raises(InputError) as raised:
        match(f"{HEADER}\n{pairs(6)}", **{option: "vehicle_id"})
    assert "vAB" not in str(raised.value)


def test_one_error_names_all_missing_columns(match):
    with pytest.raises(InputError, match=r"--vehicle-field.*--read-link-field.*--read-time-field"):
        match("a,b\nx,y\n")


def test_the_report_says_how_the_log_was_read(match):
    report = match(f"{HEADER},lane\n{pairs(6, more=',1')}NOREAD,A,5,1\n").report
    assert "camera: link or sensor of a read" in report
    assert "Columns not used</td><td>lane" in report
    assert "NOREAD: 1, first in row 14." in report


def test_a_camera_with_two_directions_is_two_sensors_unless_a_list_says_otherwise(match):
    log = f"{HEADER},direction\n{pairs(5, more=',NB')}{pairs(6, 'B', 'A', ',South')}"
    assert cells(match(log)) == {("A:NB", "B:NB"): 5, ("B:South", "A:South"): 6}
    listed = match(log, sensors="id,dir,x,y\nA,N,0,0\nA,S,0,0\nB,,0,900\nC,,5,5\n")
    assert cells(listed) == {("A:N", "B"): 5, ("B", "A:S"): 6}
    assert column(listed, "sensor_health", "state") == ["ok", "ok", "ok", "silent"]
    assert [output.kind for output in listed.outputs[:4]] == ["line", None, "line", "point"]


def test_the_expansion_is_unbiased_over_every_way_of_missing_reads():
    rate, route, mean = np.array([0.5, 0.75, 0.5, 0.75]), [2, 0, 3, 1], Counter()
    trips = []
    for read in product([False, True], repeat=4):
        chance = np.where(read, rate[route], 1 - rate[route]).prod()
        trips += [np.compress(read, route).tolist()] * round(64 * chance) * any(read)
    found = expanded(Ragged.of(trips), rate)
    mean.update(dict(zip(found.keys.tolist(), found.flow.round(9).tolist())))
    assert +mean == {pack_keys(2, 1): 64}


def test_counts_by_id_give_the_rates_and_expand_the_matrix(match):
    rng, trips = np.random.default_rng(1), motorway.drive(4000)
    passed = Counter(f"G{read[1]}" for reads in trips for read in reads)
    seen = [[read for read in reads if rng.random() < 0.85] for reads in trips]
    counts = table("site,count", [*passed.items(), ("elsewhere", 5)])
    result, true = match(motorway.log(seen), counts=counts), first_to_last(trips)
    assert error(cells(result, "estimate"), true) < 0.07 < 0.1 < error(cells(result), true)
    assert column(result, "sensor_health", "rate") == pytest.approx([0.85] * 7, abs=0.03)
    assert warned(result, "name no sensor")


def test_counts_far_above_the_reads_expand_only_for_tag_readers(match):
    log, counts = f"{HEADER}\n{pairs(10)}", "sensor_id,count\nA,100\nB,100\n"
    assert match(log, counts=counts).summary["total_flow"] is None
    assert cells(match(log, counts=counts, tag_readers=True), "estimate") == {("A", "B"): 100}


@pytest.mark.parametrize(
    "log, options, warning",
    [
        ("a,A,5\n", {}, "No trip has two reads"),
        (pairs(6), {"start": "9000", "interval": 5, "detection_rate": 0.9}, "No trip is left"),
        (pairs(6) + "".join(f"w{n},C,{n}\n" for n in range(40)) + pairs(40), {}, "No trip joins"),
    ],
)
def test_a_log_with_little_to_match_gets_a_warning(match, log, options, warning):
    assert warned(match(f"{HEADER}\n{log}", **options), warning)


def test_an_estimate_with_only_a_log_points_to_match(write):
    with pytest.raises(InputError, match="pathsight match"):
        run("estimate", reads=write("r.csv", f"{HEADER}\n{pairs(1)}"))


def test_an_estimate_with_no_demand_makes_zones_round_the_cameras(write):
    given, trips = motorway.files(write), motorway.drive(300)
    result = run(
        "estimate",
        links=given["links"],
        sensors=given["sensors"],
        reads=write("r.csv", motorway.log(trips)),
    )
    node = {row["zone_id"]: row["node_id"] for row in rows(result, "zones")}
    found = {(node[r["origin"]], node[r["dest"]]): r["estimate"] for r in rows(result, "od_flows")}
    assert error(found, motorway.matrix(trips)) < 0.01
    assert set(column(result, "od_flows", "prior")) == {None}


def test_the_travel_times_of_an_estimate_follow_the_roads(write):
    result = run(
        "estimate",
        links=write("l.csv", LINKS),
        paths=write("p.csv", PATHS),
        sensors=write("s.csv", "link_id\n2\n6\n"),
        reads=write("r.csv", f"vehicle_id,link_id,time\n{pairs(5, '2', '6')}"),
    )
    (line,) = next(o for o in result.outputs if o.name == "travel_times").geometries()
    assert np.frombuffer(line[9:]).tolist() == [25, 25, 50, 50, 100, 0, 150, -50, 175, -25]
