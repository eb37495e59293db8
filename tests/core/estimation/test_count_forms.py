"""Rates, numbered intervals, turning counts, and the rule by which counts scale a survey."""

import numpy as np
import pytest

import pathsight
from support import SHARED, column, needs_shared, rows, run, warned

# A crossroads X, with an arm to each point of the compass.
ARMS = {"N": (0, 300), "E": (300, 0), "S": (0, -300), "W": (-300, 0)}
LINKS = "link_id,from_node,to_node,direction,WKT\n" + "".join(
    f'{arm},{arm},X,0,"LINESTRING ({x} {y}, 0 0)"\n' for arm, (x, y) in ARMS.items()
)
PATHS = "path_id,origin,dest,flow,links\n" + "".join(
    f"{a}{b},{a},{b},100,{a} -{b}\n" for a in "WS" for b in "NE"
)
LAYOUT = "sensor_id,link_id,direction\nC1,W,ab\nC2,S,ab\n"
IDS = {
    "plate": lambda rng: "".join(rng.choice(list("GHJKLMNP"), 4)) + str(rng.integers(100, 999)),
    "mac": lambda rng: ":".join(f"{byte:02X}" for byte in rng.integers(0, 256, 6)),
    "vehicle_id": lambda rng: rng.bytes(16).hex(),
}
QUARTERS = [f"2026-03-10 {hour:02}:{minute:02}" for hour in (7, 8, 9) for minute in (0, 15, 30, 45)]


def log(kind):
    """Each camera reads 200 vehicles from 08:00 to 09:00."""
    rng = np.random.default_rng(0)
    times = [f"2026-03-10 08:{at * 18 // 60:02}:{at * 18 % 60:02}" for at in range(200)]
    return f"{kind},camera,time\n" + "".join(
        f"{IDS[kind](rng)},{camera},{time}\n" for camera in ("C1", "C2") for time in times
    )


@pytest.fixture
def survey(write):
    def survey(counts, job="estimate", kind="plate", **options):
        files = {"sensors": LAYOUT, "reads": log(kind)}
        files |= {} if job == "match" else {"links": LINKS, "paths": PATHS}
        given = {role: write(f"{role}.csv", text) for role, text in files.items()}
        options = {"detection_rate": 1, **options} if job == "estimate" else options
        name = "counts.xml" if counts.startswith("<") else "counts.csv"
        return run(job, **given, counts=write(name, counts), **options)

    return survey


def by_quarter(header, values):
    lines = [f"{link},ab,{time},{value}" for link in "WS" for time, value in zip(QUARTERS, values)]
    return "\n".join([f"link_id,direction,{header}", *lines])


def turns(result, field):
    return {row["from_link"] + row["to_link"]: row[field] for row in rows(result, "turn_flows")}


@needs_shared
@pytest.mark.parametrize(
    "name, counts",
    [
        ("direction-flag", [200]),
        *(
            (name, [120, 80])
            for name in ("hourly-rates", "last-minute-label", "numbered-intervals")
        ),
        *(
            (name, [120, 80])
            for name in ("times-not-seen", "turning-movements", "zone-reads-local")
        ),
    ],
)
def test_cases(name, counts):
    pytest.importorskip("geopandas")
    folder = SHARED / "cases" / f"counts-{name}"
    result = pathsight.estimate(
        folder / "links.geojson",
        **{role: folder / f"{role}.csv" for role in ("paths", "reads", "counts")},
        sensors=folder / "layout.csv",
    )
    assert list(result.count_check["count"]) == counts and not result.count_check["geh"].any()
    assert result.summary["total_flow"] == pytest.approx(200)


@pytest.mark.parametrize(
    "counts, options",
    [
        (by_quarter("time,q_vph", [200] * 12), {}),
        (by_quarter("time,count", [4, 8, 12, 28, 196, 204, 188, 212, 36, 44, 52, 60]), {}),
        (by_quarter("time,count", [200] * 12), {"count_unit": "per-hour"}),
        (by_quarter("Zeitpunkt,n_vehicles", [9] * 4 + [50] * 4 + [9] * 4), {}),
        (by_quarter("time,count", [9] * 5 + [50] * 4 + [9] * 3), {"count_end_field": "time"}),
        ("link_id,direction,0745,0800,0815,0830,0845\nW,ab,9,50,50,50,50\nS,ab,9,50,50,50,50", {}),
        ("link_id,hour,car_EB,hgv_EB,car_WB,hgv_WB\nW,8,180,20,0,0", {}),
        (
            "road,way,hour,count\nW,ab,8,200",
            {"count_site_field": "road", "count_direction_field": "way"},
        ),
    ],
)
def test_forms_of_link_counts(survey, counts, options):
    assert set(column(survey(counts, **options), "count_check", "count")) - {0} == {200}


@pytest.mark.parametrize(
    "text",
    [
        '<counts><count loc_id="W"><volume h="8" val="5"/>'
        '<volume h="9" val="200"/></count></counts>',
        '<counts><location refId="W"><measurements type="velocities" interval="3600">'
        '<value t="28800" val="13"/></measurements><measurements type="volumes" networkMode="car" '
        'interval="1800"><value t="28800" val="90"/><value t="30600" val="110"/></measurements>'
        "</location></counts>",
    ],
)
def test_matsim(survey, text):
    assert column(survey(text), "count_check", "count") == [200]


@pytest.mark.parametrize(
    "counts",
    [
        "node_id,hour,EBL,EBT,EBR,NBL,NBT,NBR\nX,8,40,160,0,0,150,50",
        "x,y,hour,From West Left,From West Thru,From South Thru,From South "
        "Right\n4,3,8,40,160,150,50",
        "junction,approach,turn,count\nX,EB,L,40\nX,EB,T,160\nX,NB,T,150\nX,NB,R,50",
        "from_link,to_link,count\nW,N,40\nW,E,160\nS,N,150\nS,E,50",
        "from_node,via_node,to_node,count\nW,X,N,40\nW,X,E,160\nS,X,N,150\nS,X,E,50",
    ],
)
def test_turning_counts_correct_and_check_the_turns(survey, counts):
    result = survey(counts)
    for turn, count in {"WN": 40, "WE": 160, "SN": 150, "SE": 50}.items():
        assert turns(result, "count")[turn] == count and turns(result, "geh")[turn] > 3
        assert turns(result, "estimate")[turn] == pytest.approx(count, abs=6)
    assert result.summary["total_flow"] == pytest.approx(400, rel=0.03)


def test_an_approach_is_counted_only_if_all_its_turns_are(survey):
    result = survey("from_link,to_link,count\nW,N,40\nW,E,160\nW,S,0\nS,N,150")
    assert [(row["link_id"], row["count"]) for row in rows(result, "count_check")] == [("W", 200)]


@pytest.mark.parametrize("job", ["estimate", "match", "check"])
@pytest.mark.parametrize(
    "values, cause",
    [
        ([200] * 12, "hourly rates"),
        ([50] * 4 + [130] * 8, "moved by +1 hour"),
        ([400] * 5 + [50] * 4 + [400] * 3, "label the end"),
    ],
)
def test_misread_counts_never_multiply_plates(survey, job, values, cause):
    result = survey(by_quarter("time,count", values), job)
    assert warned(result, cause) and (result.summary.get("total_flow") or 400) < 420


def test_two_way_totals_are_named_as_the_cause(survey):
    result = survey(by_quarter("time,count", [100] * 12), "match")
    assert warned(result, "two-way totals") and result.summary["total_flow"] is None


@pytest.mark.parametrize("job", ["estimate", "match"])
@pytest.mark.parametrize(
    "kind, is_timed, options, factor",
    [
        ("plate", True, {}, 1),
        ("plate", True, {"tag_readers": True}, 5),
        ("mac", False, {}, 5),
        ("vehicle_id", False, {}, 1),
        ("vehicle_id", True, {}, 5),
    ],
)
def test_the_kind_of_id_decides_whether_counts_scale(survey, job, kind, is_timed, options, factor):
    hour = ",8" * is_timed
    counts = f"link_id,direction,count{',hour' * is_timed}\nW,ab,1000{hour}\nS,ab,1000{hour}"
    result = survey(counts, job, kind, **options)
    assert (result.summary["total_flow"] or 400) == pytest.approx(400 * factor, rel=0.05)


def test_a_name_can_say_that_the_times_are_in_utc(write):
    given = {"links": LINKS, "paths": PATHS, "sensors": LAYOUT}
    given["reads"] = log("plate").replace("\n", "+01:00\n").replace("time+01:00", "time")
    given["counts"] = by_quarter("time_utc,count", [50] * 4 + [9] * 8)
    result = run("estimate", **{role: write(f"{role}.csv", text) for role, text in given.items()})
    assert column(result, "count_check", "count") == [200, 200]
