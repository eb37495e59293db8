"""Logs in blocks, with whole trips in a cell, with null dates, and in several time zones."""

import csv

import pytest

import traffic
from pathsight.core.common.errors import InputError
from support import LINKS, PATHS, SHARED, column, needs_shared, rows, run, warned


def flows(result):
    return column(result, "path_flows", "estimate")


@pytest.fixture
def estimate(write):
    def estimate(*logs, **options):
        reads = [write(f"log{at}.csv", log.replace(" / ", "\n")) for at, log in enumerate(logs)]
        sensors = write("s.csv", "link_id,sensor_id\n09,north\n4,east\n5,south\n")
        files = {"links": write("l.csv", LINKS), "paths": write("p.csv", PATHS), "sensors": sensors}
        return run("estimate", **{**files, "least_trips": 1, **options}, reads=reads)

    return estimate


def run_case(name, reads=("reads",), **options):
    folder = SHARED / "cases" / name
    given = {role: folder / f"{role}.csv" for role in ("links", "paths")}
    logs = [folder / f"{own}.csv" for own in reads]
    return run("estimate", **given, sensors=folder / "layout.csv", reads=logs, **options)


@needs_shared
@pytest.mark.parametrize(
    "name, options, right, warning",
    [
        ("trip-in-one-cell", {}, [0, 0, 1, 2, 0, 0], None),
        ("two-way-camera", {}, [1, 1], "watch several directions"),
        (
            "one-null-date",
            {},
            [10],
            "1 read has no valid time, and is left out; the first is in row 22",
        ),
        ("dst-time-of-day", {"start": "07:00", "end": "08:00"}, [20], None),
        ("burst-taken-for-outage", {"detection_rate": 1}, [0, 200, 0, 500, 0, 150], "quiet"),
    ],
)
def test_the_small_cases(name, options, right, warning):
    result = run_case(name, **options)
    assert (flows(result), rows(result, "outages")) == (right, [])
    assert warning is None or warned(result, warning)


@needs_shared
def test_two_logs_with_no_vehicle_in_common_are_named():
    result = run_case("plates-differ-by-file", ("reads", "reads2"))
    assert warned(result, "No vehicle of reads.csv is also in the reads of reads2.csv")


@needs_shared
def test_the_toll_workbook_needs_no_option(write):
    folder = SHARED / "exports" / "toll-workbook"
    with (folder / "gantries.csv").open(encoding="utf-8") as file:
        names = [row["id"] for row in csv.DictReader(file)]
    pairs = [(a, b, 1) for a in range(15) for b in range(a + 1, 16)]
    given = {
        "links": write(
            "l.csv", traffic.table("link_id,from,to", ((n, n, n + 1) for n in range(15)))
        ),
        "od": write("od.csv", traffic.table("origin,destination,demand", pairs)),
        "sensors": write("s.csv", traffic.table("link_id,id", enumerate(names))),
        "reads": folder / "trips.xlsx",
    }
    summary = run("estimate", **given).summary
    assert (summary["reads"] - summary["off_layout_reads"], summary["no_plate_reads"]) == (
        38_364,
        0,
    )
    assert summary["total_flow"] == pytest.approx(
        7437, rel=0.03
    )  # its numbered trips that pass a gantry
    numbered = run("estimate", **given, trip_field="轨迹编号").summary
    assert numbered["trips"] == pytest.approx(7437, rel=0.01)


@pytest.mark.parametrize(
    "log, right",
    [
        ("a,car,car / ,north,08:00 / ,east,08:01 / b,car,van / ,north,08:05", [1, 0, 0, 0, 1]),
        ("a,north,08:10 / ,east,08:11 / b,north,08:00 / ,south,08:01", [1, 1, 0, 0, 0]),
        ("a,north,08:00 / ,east,08:01 / b,north,08:10 / ,south,08:11", [0, 0, 0, 0, 2]),
    ],
)
def test_an_empty_plate_continues_a_block_only_in_a_file_of_blocks(estimate, log, right):
    assert flows(estimate(f"plate,camera,time / {log}")) == right


@pytest.mark.parametrize(
    "cells",
    [
        ["09#2026-03-02 08:00:05#9.5;4#2026-03-02 09:30:10#7", "09#2026-03-02 08:00:05#9.5"],
        [
            "2026-03-02T08:00+08:00+north; 2026-03-02T08:04+08:00+east",
            "2026-03-02T08:00+08:00+north",
        ],
        ["north@100|east@160", "north@100|"],
    ],
)
def test_a_trip_in_one_cell(estimate, cells):
    result = estimate(" / ".join(["kind,route", *(f"car,{cell}" for cell in cells), "car,"]))
    assert flows(result) == [1, 0, 0, 0, 1]
    assert warned(result, "is left out; the first is in row 4")


def test_one_camera_on_a_pair_of_one_way_links(estimate, write):
    given = {
        "links": write("l2.csv", "link_id,from,to\nA,1,2\nB,2,3\nC,3,2\nD,2,1\n"),
        "paths": write("p2.csv", "flow,links\n5,A B\n5,C D\n"),
        "sensors": write("s2.csv", "sensor_id,link_id,direction\nw,A,ab\nw,D,ab\ne,B,ab\ne,C,ab\n"),
    }
    result = estimate(
        "plate,camera,time / a,w,0 / a,e,60 / b,e,0 / b,w,60 / c,e,9 / c,w,70", **given
    )
    links = {row["link_id"]: row["estimate"] for row in rows(result, "link_flows")}
    assert links == {"A": 1, "B": 1, "C": 2, "D": 2}


def test_a_missing_direction_among_given_ones_is_an_error(estimate, write):
    sensors = write("s2.csv", "link_id,direction\n09,ab\n09,ba\n")
    with pytest.raises(InputError, match=r"row 3: .*--both-directions"):
        estimate(
            "plate,link_id,dir,time / a,09,ab,1 / b,09,,1",
            sensors=sensors,
            link_direction="two-way",
        )


@pytest.mark.parametrize(
    "null",
    ["", "NULL", "0000-00-00 00:00:00", "31/12/9999 23:59", "1900-01-01 00:00", "1970-01-01 01:00"],
)
def test_a_null_time_is_counted_and_left_out(estimate, null):
    log = f"plate,camera,time / b,south,{null} / a,north,2026-03-13 08:00 / a,east,2026-03-13 08:01"
    result = estimate(log)
    assert (flows(result), result.summary["no_time_reads"]) == ([1, 0, 0, 0, 0], 1)
    assert warned(
        result, "log0.csv: 1 read has no valid time, and is left out; the first is in row 2"
    )


def test_many_unreadable_times_are_an_error(estimate):
    with pytest.raises(InputError, match="row 3: the time is not a date and time"):
        estimate("plate,camera,time / a,north,2026-03-13 08:00 / a,east,soon")


@pytest.mark.parametrize("order", [1, -1])
def test_periods_follow_the_local_clock_across_its_change(estimate, order):
    reads = [
        "a,north,2026-03-27T07:10+01:00",
        "b,north,2026-03-29T01:59+01:00",
        "b,east,2026-03-29T03:01+02:00",
        "c,north,2026-03-30T07:10+02:00",
    ]
    result = estimate(" / ".join(["plate,camera,time", *reads[::order]]), interval=60)
    starts = ["2026-03-27T07:00:00", "2026-03-29T01:00:00", "2026-03-30T07:00:00"]
    assert (column(result, "od_by_period", "start"), flows(result)) == (starts, [1, 0, 0, 0, 2])


@pytest.mark.parametrize(
    "other, warning",
    [
        ("1773385260", None),
        ("1773385260000", None),
        ("2026-03-13T02:01-05:00", "different time zones"),
        ("13.03.2026 08:01", "name no time zone"),
    ],
)
def test_logs_whose_times_differ_in_form_or_zone(estimate, other, warning):
    first = "plate,camera,time / a,north,2026-03-13T08:00+01:00"
    result = estimate(first, f"plate,camera,time / a,east,{other}")
    assert flows(result) == [1, 0, 0, 0, 0]
    assert column(result, "sensor_health", "first_read")[0] == "2026-03-13T08:01:00"
    assert warned(result, warning or "time zone") == bool(warning)


@pytest.mark.parametrize("role", ["counts", "sensors", "links", "paths", "nodes", "zones"])
@pytest.mark.parametrize("time", ["2026-03-27T07:10:00+01:00", "1773385260"])
def test_a_log_with_no_header_as_another_input_shows_no_plate(estimate, write, role, time):
    wrong = write("wrong.csv", f"ZQV270,north,{time}\nZQV271,east,{time}\n")
    with pytest.raises(InputError, match=r"wrong\.csv: .*no header row") as error:
        estimate("plate,camera,time / a,north,1", **{role: wrong})
    assert "ZQV" not in str(error.value)
