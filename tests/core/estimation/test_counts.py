"""Counts in the forms in which agencies publish them, and the rule for scaling by them."""

import csv

import pytest

from pathsight.core.common.errors import InputError
from support import SHARED, needs_shared, rows, run, warned

ROADS = """link_id,from_node,to_node,direction,WKT
W,1,2,0,"LINESTRING (0 0, 200 0)"
M,2,3,0,"LINESTRING (200 0, 600 0)"
E,3,4,0,"LINESTRING (600 0, 800 0)"
"""
ROUTES = "path_id,origin,dest,flow,links\neast,1,4,1,W M E\nwest,4,1,1,-E -M -W\n"
LAYOUT = "sensor_id,link_id,direction\nC1,W,ab\nC2,E,ab\nC3,E,ba\nC4,W,ba\n"
EAST, WEST = 300, 200  # the vehicles from 08:00 to 09:00 on 10 March 2026


def log(minutes=60):
    lines = ["plate,camera,time"]
    for cameras, vehicles in ((("C1", "C2"), EAST), (("C3", "C4"), WEST)):
        for number in range(vehicles * minutes // 60):
            for camera, later in zip(cameras, (0, 30)):
                second = number * 3560 // vehicles + later
                time = f"{8 + second // 3600:02}:{second // 60 % 60:02}:{second % 60:02}"
                lines.append(f"{cameras[0]}x{number * 7919},{camera},2026-03-10 {time}")
    return "\n".join(lines)


@pytest.fixture
def estimate(write):
    def estimate(counts, minutes=60, links=ROADS, **options):
        files = {"links": links, "paths": ROUTES, "sensors": LAYOUT, "reads": log(minutes)}
        given = {role: write(f"{role}.csv", text) for role, text in files.items()}
        counts = write("counts.csv", counts) if isinstance(counts, str) else counts
        options = {"detection_rate": 1, "listed_paths_only": True, "keep_plates": True, **options}
        return run("estimate", **given, counts=counts, **options)

    return estimate


def counted(result):
    return {row["direction"]: row["count"] for row in rows(result, "count_check")}


def table(header, *lines):
    return "\n".join([f"link_id,direction,{header}", *(f"M,ab,{line}" for line in lines)])


QUARTERS = [(hour, minute) for hour in (7, 8, 9) for minute in (0, 15, 30, 45)]
FORMS = {
    "hours": table("date,hour,count", "2026-03-10,7,900", "2026-03-10,8,300", "2026-03-11,8,700"),
    "hours from 1 to 24": table(
        "hour,count", *(f"{h},{300 if h == 9 else 7}" for h in range(1, 25))
    ),
    "hour ending": table("hour_ending,count", "8,900", "9,300"),
    "quarters": table("time,count", *(f"{h}:{m:02},{75 if h == 8 else 9}" for h, m in QUARTERS)),
    "digits": table("time,count", *(f"{h}{m:02},{75 if h == 8 else 9}" for h, m in QUARTERS)),
    "date in parts": table(
        "Yr,M,D,HH,MM,Vol", *(f"2026,3,10,{h},{m},{75 if h == 8 else 9}" for h, m in QUARTERS)
    ),
    "timestamps": table("timestamp,volume", "2026-03-10T08:00:00,300", "2026-03-10T09:00:00,9"),
    "start and end": table(
        "start,end,count", "08:00,08:30,100", "08:30,09:00,200", "09:00,09:30,9"
    ),
    "end alone": table("end_time,count", "08:00,9", "08:30,100", "09:00,200", "09:30,9"),
    "from and to": table("from,to,count", "07:00,07:59,9", "08:00,08:59,300"),
    "ranges": table("interval,count", "07:00-08:00,9", "08:00-09:00,300", "Total,309", "9-10,9"),
    "day or month first": table("date,hour,count", "10/03/2026,8,300", "10/03/2026,9,9"),
    "hours in columns": table("date,7:00-8:00AM,8:00-9:00AM,8:00-9:00PM", "2026-03-10,9,300,9"),
    "numbered hours": table("h07,h08,h09,total", "9,300,9,318"),
    "classes": table("class,count", "car,250", "HGV,40", "motorcycle,10", "bicycle,55"),
    "classes and total": table("vehicle_type,count", "car,250", "Total,300", "HGV,50"),
    "classes in columns": table("cars,pedal_cycles,hgvs_2_axle,all_hgvs", "250,55,20,50"),
    "lanes and total": table("lane,count", "1,100", "2,200", "all,300"),
    "repeated rows": table("hour,count", "8,300", "9,9", "8,300"),
    "half of the survey": table("start,end,count", "08:00,08:30,150"),
    "overlapping rows": table(
        "start,end,count", "08:00,08:30,150", "08:30,09:00,150", "08:00,09:00,300"
    ),
    "two counters": "x,y,direction,count\n300,0,E,295\n500,0,E,305",
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_vehicles_of_the_survey(estimate, form):
    result = estimate(FORMS[form])
    assert counted(result) == {"ab": pytest.approx(EAST, rel=0.01)}
    assert result.summary["total_flow"] == pytest.approx(EAST + WEST, rel=0.01)


@pytest.mark.parametrize(
    "counts",
    [
        "link_id,EB,WB,total\nM,300,200,500",
        "link_id,count_ab,count_ba\nM,300,200",
        "x,y,direction,count\n400,2,E,300\n400,2,W,200\n400,2,Combined,500",
    ],
)
def test_directions_may_be_columns_and_may_have_a_total(estimate, counts):
    assert counted(estimate(counts)) == {"ab": EAST, "ba": WEST}


def test_a_row_counts_in_proportion_to_the_time_that_the_survey_ran(estimate):
    assert counted(estimate(FORMS["hours"], minutes=40))["ab"] == pytest.approx(200, rel=0.02)
    assert counted(estimate(FORMS["quarters"], start="08:15", end="08:45")) == {"ab": 150}


@pytest.mark.parametrize(
    "counts",
    [
        table("date,hour,count", "2023-07-13,8,900"),
        table("year,count", "2026,9000"),
        table("start,end,count", "07:00,19:00,3600"),
    ],
)
def test_counts_of_another_period_are_left_out(estimate, counts):
    result = estimate(counts)
    assert warned(result, "correct no flow") and warned(result, "The survey ran from 2026-03-10T08")
    assert result.summary["total_flow"] == EAST + WEST


@pytest.mark.parametrize(
    "counts, options, factor, words",
    [
        ("count\nM,ab,3600\nM,ba,2400", {}, 1, "does not say when"),
        ("date,count\nM,ab,2026-03-10,3600\nM,ba,2026-03-10,2400", {}, 1, "does not say when"),
        ("count\nM,ab,150\nM,ba,100", {}, 1, "one class or lane"),
        ("hour,count\nM,ab,8,1200\nM,ba,8,1900", {}, 1, "disagree with each other"),
        ("hour,count\nM,ab,8,1200", {}, 1, "--tag-readers"),
        ("hour,count\nM,ab,8,1200\nM,ba,8,800", {}, 4, "scaled up"),
        ("count\nM,ab,1200\nM,ba,800", {"tag_readers": True}, 4, "scaled up"),
        ("count\nM,ab,3600\nM,ba,2400", {"tagged_share": 0.5}, 2, "contradict"),
    ],
)
def test_counts_scale_the_flows_only_with_evidence(estimate, counts, options, factor, words):
    result = estimate(f"link_id,direction,{counts}", **options)
    assert result.summary["total_flow"] == pytest.approx(factor * (EAST + WEST), rel=0.01)
    assert warned(result, words)


def test_a_table_with_neither_places_nor_counts_names_both(estimate):
    with pytest.raises(
        InputError, match=r"\(--count-site-field\), 'Counted vehicles' \(--count-field\)"
    ):
        estimate("road,cars_seen\nM,300")


@needs_shared
def test_the_department_for_transports_raw_counts_need_no_option(estimate, write):
    file = next((SHARED / "exports" / "dft-raw-counts").glob("*.csv"))
    text = file.read_text(encoding="utf-8")
    site = [row for row in csv.DictReader(text.splitlines()) if row["count_point_id"] == "6401"]
    x, y = float(site[0]["easting"]), float(site[0]["northing"])
    links = ["link_id,from_node,to_node,direction,WKT"] + [
        f'{name},{n + 1},{n + 2},0,"LINESTRING ({x} {y + 200 * n - 300}, {x} {y + 200 * n - 100})"'
        for n, name in enumerate("WME")
    ]
    result = estimate(text.replace(site[0]["count_date"], "2026-03-10"), links="\n".join(links))
    wanted = {r["direction_of_travel"]: r["all_motor_vehicles"] for r in site if r["hour"] == "8"}
    assert counted(result) == {"ab": float(wanted["N"]), "ba": float(wanted["S"])}
