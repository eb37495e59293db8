"""A sensor is blamed, and its link scaled up, only on evidence."""

import gzip
from collections import Counter
from csv import DictReader

import numpy as np
import pytest

import motorway
import traffic
from support import SHARED, needs_shared, rows, run, warned

ROUND_B = "link_id,from,to,time\na,1,2,1\nb,2,3,1\nc,3,4,1\nx,2,5,{0}\ny,5,3,{0}\n"


def faults(result):
    found = rows(result, "sensor_health")
    return {row["link_id"]: row["state"] for row in found if row["state"] != "ok"}


def volumes(result):
    return {row["link_id"]: row["estimate"] for row in rows(result, "link_flows")}


@pytest.mark.parametrize("out", [{3}, {0}, {6}, {2, 3, 4}, {1, 3, 5, 6}])
def test_cameras_that_ran_for_fewer_hours(write, out):
    trips = motorway.drive(4000, hours=12)
    read = [[own for own in reads if own[1] not in out or own[2] < 6 * 3600] for reads in trips]
    log = write("reads.csv", motorway.log(read))
    result = run("estimate", **motorway.files(write), reads=log)
    assert faults(result) == {f"G{link}": "outage" for link in out}
    driven = Counter(f"G{own[1]}" for reads in trips for own in reads)
    assert volumes(result) == pytest.approx(driven, rel=0.08)
    health = {row["sensor_id"]: row for row in rows(result, "sensor_health")}
    assert len(rows(result, "outages")) == len(out)
    for outage in rows(result, "outages"):
        assert "05:50:00" < outage["start"] == health[outage["sensor_id"]]["last_read"] < "06:00:01"
        assert outage["end"] > "12:00:00"


def test_origins_that_leave_in_bursts_cause_no_outage(write):
    trips = motorway.drive(4000, hours=0.5)
    for reads in trips:
        for read in reads:
            read[2] += 7200 * (3 * reads[0][1] % 7)
    result = run("estimate", **motorway.files(write), reads=write("r.csv", motorway.log(trips)))
    assert faults(result) == {}
    found = {(row["origin"], row["dest"]): row["estimate"] for row in rows(result, "od_flows")}
    assert found == motorway.matrix(trips)


@pytest.mark.parametrize("way_round, state, on_b", [(0.7, {}, 400), (9, {"b": "weak"}, 1000)])
def test_a_skip_proves_a_miss_only_where_no_road_leads_round(write, way_round, state, on_b):
    links = ROUND_B.format(way_round) + "d,4,6,1\ne,6,7,1\nf,7,8,1\n"
    reads = [
        (trip, link, 10 * trip + 60 * at)
        for trip in range(1000)
        for at, link in enumerate("abcdef")
        if link != "b" or trip % 5 < 2
    ]
    result = run(
        "estimate",
        links=write("l.csv", links),
        paths=write("p.csv", "flow,links\n1,a b c d e f\n"),
        sensors=write("s.csv", "link_id\na\nb\nc\nd\ne\nf\n"),
        reads=write("r.csv", traffic.table(motorway.HEADER, reads)),
    )
    assert faults(result) == state
    assert volumes(result)["b"] == pytest.approx(on_b, rel=0.05)
    assert warned(result, "drivers may go round") == (not state)


@pytest.mark.parametrize("options", [{"classes": "truck"}, {"start": "9000", "end": "12000"}])
def test_an_outage_is_found_in_the_whole_log_whatever_trips_are_counted(write, options):
    trips = motorway.drive(3000)
    trucks = [[[f"TRUCK{at}", 3, 2000 * at + 1000]] for at in range(10)]
    for reads in trips + trucks:
        reads[:] = [
            [*read, "truck" if read[0].startswith("TRUCK") else "car"]
            for read in reads
            if read[1] != 3 or not 4000 < read[2] < 16_000
        ]
    log = write("reads.csv", motorway.log(trips + trucks, motorway.HEADER + ",class"))
    result = run("estimate", **motorway.files(write), reads=log, **options)
    assert faults(result) == {"G3": "outage"}
    link = next(row for row in rows(result, "link_flows") if row["link_id"] == "G3")
    if "classes" in options:
        assert (link["basis"] != "observed", result.summary["trips"]) == (True, 4)
        assert abs(link["estimate"] - 10) < 1.5 < link["std_err"]
    else:
        assert link["estimate"] > 150


@needs_shared
def test_a_sensor_that_read_only_other_classes_is_not_silent():
    log = SHARED / "cases" / "class-silent-sensor" / "reads.csv"
    result = run("match", reads=log, classes="truck")
    assert (faults(result), warned(result, "no read at all")) == ({}, False)


@pytest.mark.parametrize("flow, state", [(1, {}), (1000, {"x": "silent"})])
def test_a_sensor_with_no_read_is_blamed_only_if_traffic_must_have_passed(write, flow, state):
    reads = [(n, link, 10 * n + 60 * at) for n in range(1000) for at, link in enumerate("abc")]
    result = run(
        "estimate",
        links=write("l.csv", ROUND_B.format(9)),
        paths=write("p.csv", f"flow,links\n1000,a b c\n{flow},x y\n"),
        sensors=write("s.csv", "link_id\na\nb\nc\nx\n"),
        reads=write("r.csv", traffic.table(motorway.HEADER, reads)),
    )
    assert faults(result) == state
    assert volumes(result)["x"] == pytest.approx(flow if state else 0, rel=0.1, abs=0.1)


@needs_shared
@pytest.mark.parametrize("city, seed", [("hamburg", 200), ("bologna", 201), ("bologna", 202)])
def test_queues_and_rerouting_give_no_alarm_and_two_real_faults_are_found(write, city, seed):
    folder, rng = SHARED / "timed" / city, np.random.default_rng(seed)
    with gzip.open(folder / "truth.csv.gz", "rt") as file:
        trips = [
            (int(r["depart"]), r["links"].split(), r["exits"].split()) for r in DictReader(file)
        ]
    sensors = set(rng.choice(sorted({link for trip in trips for link in trip[1]}), 90, False))
    passes = [
        [(f"V{at:012}", link, depart + int(t)) for link, t in zip(links, exits) if link in sensors]
        for at, (depart, links, exits) in enumerate(trips)
    ]
    (late, _), (dead, _) = Counter(r[1] for own in passes for r in own[1:-1]).most_common(2)
    sound = [read for own in passes for read in own if rng.random() < 0.9]
    faulty = [
        (plate, link, time + 90 * (link == late))
        for plate, link, time in sound
        if link != dead or not 1200 < time < 3000
    ]
    given = {role: folder / f"{role}.csv" for role in ("links", "nodes", "od")}
    given["sensors"] = write("s.csv", traffic.table("link_id", zip(sensors)))
    for reads, states, clocks in ((sound, {}, {}), (faulty, {dead: "outage"}, {late: 90})):
        result = run(
            "estimate", **given, reads=write("r.csv", traffic.table(motorway.HEADER, reads))
        )
        health = rows(result, "sensor_health")
        offsets = {row["link_id"]: row["offset_s"] for row in health if row["offset_s"]}
        assert (faults(result), offsets) == (states, pytest.approx(clocks, abs=30))
        assert (result.summary["plain_count"], result.summary["by_chance"]) == (False, False)
        assert result.summary["stops"] < 30


@needs_shared
def test_four_dead_cameras_in_a_city_with_other_faults():
    folder = SHARED / "trials" / "shanghai"
    given = {role: folder / f"{role}.csv" for role in ("links", "nodes", "paths")}
    noise = {"misread_share": 0.03, "no_plate_share": 0.02, "return_share": 0.2}
    result = run(
        "simulate",
        **given,
        **noise,
        sensors=folder / "layout-120.csv",
        hours=24,
        detection_rate=0.9,
        failing_sensors=4,
    )
    reads = rows(result, "simulated_reads")
    evening = {read["link_id"] for read in reads if read["time"] > "2026-01-05T19:01"}
    dead = {link for link, n in Counter(r["link_id"] for r in reads).items() if n > 99} - evening
    assert (len(dead), faults(result)) == (4, dict.fromkeys(dead, "outage"))
    assert np.isfinite(result.summary["link_error"])
