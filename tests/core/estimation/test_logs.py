"""Camera logs as agencies have them."""

import csv
import io
from datetime import datetime, time, timedelta
from pathlib import Path

import numpy as np
import pytest

from pathsight.core.common.errors import InputError
from support import LINKS, PATHS, SHARED, Log, column, needs_shared, run, warned

ONE_TRIP = [1, 0, 0, 0, 0]


def flows(result):
    return column(result, "path_flows", "estimate")


def span(log):
    return next(line for line in log.lines if line.startswith("The reads run"))[19:].split(" to ")


@needs_shared
@pytest.mark.parametrize(
    "name, options, right, warning",
    [
        ("blank-plate", {}, {"P5": 1}, "1 read has no plate"),
        ("date-column-ignored", {}, {"P6": 2}, None),
        *(("date-time-refused", {"reads": f"{n}.csv"}, {"P5": 1}, None) for n in "abcdefg"),
        ("hhmmss-as-seconds", {}, {"P5": 2, "P6": 1}, None),
        ("midnight-no-date", {"detection_rate": 0.9}, {"P6": 1}, "across midnight"),
        ("noread-placeholder", {}, {}, "6 reads have no plate"),
        ("period-over-midnight", {"start": "22:00", "end": "02:00"}, {"P5": 2}, None),
        ("plate-punctuation", {"detection_rate": 0.9}, {"P6": 2}, None),
        ("plates-merge-shift_jis", {}, {"P5": 2}, None),
        ("reads-bluetooth-names", {}, {"P1": 1}, None),
        ("reads-compass-direction", {}, {"P1": 1}, None),
        ("reads-device-id-is-camera", {}, {"P1": 2}, None),
        ("reads-given-twice", {"reads": "joined.csv"}, {"P1": 2, "P5": 1}, None),
        ("reads-site-number-vs-link", {}, {"P2": 3}, "more than one way"),
        ("reads-unknown-camera", {}, {"P1": 1}, "1 read names neither"),
        ("return-trip", {}, {"P4": 1, "P6": 1}, "--trip-gap"),
        ("jalali-dates", {}, None, "row 2: the year is not one of the Gregorian calendar"),
    ],
)
def test_the_small_cases(name, options, right, warning):
    folder = SHARED / "cases" / name
    given = {
        **options,
        "links": folder / "links.csv",
        "paths": folder / "paths.csv",
        "sensors": next(f for f in folder.iterdir() if f.stem in ("layout", "sensors")),
        "reads": folder / options.get("reads", "reads.csv"),
    }
    if right is None:
        with pytest.raises(InputError, match=warning):
            run("estimate", **given)
        return
    result = run("estimate", **given)
    wanted = [right.get(path, 0) for path in column(result, "path_flows", "path_id")]
    assert flows(result) == pytest.approx(wanted, abs=0.1 if "detection_rate" in options else 0)
    assert warning is None or warned(result, warning)


@pytest.fixture
def estimate(write):
    def estimate(reads, log=None, sensors="link_id,sensor_id\n09,north\n4,east\n5,south\n", **more):
        if isinstance(reads, str):
            reads = write("reads.csv", reads.replace(" / ", "\n"))
        files = {
            "links": write("l.csv", LINKS),
            "paths": write("p.csv", PATHS),
            "least_trips": 1,
            **more,
        }
        return run("estimate", log, **files, sensors=write("s.csv", sensors), reads=reads)

    return estimate


@needs_shared
@pytest.mark.parametrize(
    "file, camera, plate, first",
    [
        ("austin-bluetooth/iaf.csv", "reader_identifier", "device_address", "2016-01-01T1"),
        ("kortrijk-anpr/example.csv", "DeviceId", "Plate", "2020-02-04T12:00:00"),
    ],
)
def test_two_cities_exports_need_no_option(estimate, file, camera, plate, first):
    file, log = SHARED / "exports" / file, Log()
    with file.open(encoding="utf-8-sig") as text:
        reads = list(csv.DictReader(text))
    names = list(dict.fromkeys(read[camera] for read in reads))[:2]
    result = estimate(file, log, "link_id,sensor_id\n09,{}\n4,{}\n".format(*names))
    assert result.summary["reads"] == len(reads)
    assert result.summary["off_layout_reads"] == sum(read[camera] not in names for read in reads)
    assert any(f"'{plate}'" in line for line in log.lines)
    assert span(log)[0].startswith(first)


@pytest.mark.parametrize(
    "header, before, after",
    [
        ("Datum,Uhrzeit", "13.03.2026,23:59:00", "14.03.2026,00:01:00"),
        ("read_day,read_time", "20260313,235900", "20260314,100"),
        ("fecha,hora", "13/03/2026,11:59 PM", "14/03/2026,12:01 AM"),
        ("x,y", "2026-03-13,23:59", "2026-03-14,00:01"),
        (
            "date,time",
            "2026-03-13 00:00:00,1899-12-30 23:59",
            "2026-03-14 00:00:00,1899-12-30 00:01",
        ),
        ("date,time", "46094,0.99930556", "46095,0.00069444"),
        ("timestamp", "46094.99930556", "46095.00069444"),
        ("time", "20260313235900", "20260314000100"),
        ("time", "2026-03-13 23:59:00 CET", "2026-03-13 23:01:00 UTC"),
        ("过车时间", "2026年3月13日 23时59分00秒", "2026年3月14日 0时1分0秒"),
        ("time", "٢٠٢٦-٠٣-١٣ ٢٣:٥٩", "٢٠٢٦-٠٣-١٤ ٠٠:٠١"),
    ],
)
def test_a_trip_across_midnight_in_any_spelling(estimate, header, before, after):
    log = Log()
    result = estimate(f"plate,camera,{header} / a,north,{before} / a,east,{after}", log)
    assert flows(result) == ONE_TRIP
    assert span(log) == ["2026-03-13T23:59:00", "2026-03-14T00:01:00"]


def test_a_span_of_years_gets_a_warning(estimate):
    result = estimate("plate,camera,time / a,north,2000-01-01 00:00 / b,east,2026-03-13 08:00")
    assert warned(result, "span over a year")


@pytest.mark.parametrize(
    "style, cells, first",
    [
        ("[h]:mm", [timedelta(hours=25), timedelta(hours=25, minutes=1)], "25:00:00"),
        ("h:mm:ss", [time(8), time(8, 1)], "08:00:00"),
        ("d.m.yy h:mm", [datetime(2026, 3, 4, 8, n) for n in (0, 1)], "2026-03-04T08:00:00"),
        (r"#,##0\ _D_M", [100, 160], "00:01:40"),
    ],
)
def test_a_spreadsheets_formats(estimate, write, style, cells, first):
    book, out, log = pytest.importorskip("openpyxl").Workbook(), io.BytesIO(), Log()
    for row in (("plate", "camera", "time"), ("a", "north", cells[0]), ("a", "east", cells[1])):
        book.active.append(row)
        book.active.cell(book.active.max_row, 3).number_format = style
    book.save(out)
    file = write("reads.xlsx", out.getvalue())
    assert flows(estimate(Path(file), log)) == ONE_TRIP
    assert span(log)[0] == first


@pytest.mark.parametrize(
    "one, two, trips",
    [
        ("AB-123 C", "ab123c", 1),
        ("京A·12345", "京A12345", 1),
        ("۱۲ب۳۴۵", "12ب345", 1),
        ("ＡＢ１２", "AB12", 1),
        ("00:1A:2B", "001a2b", 1),
        ("B-AB 12", "BA-B 12", 2),
        ("MÜ 12", "MU 12", 2),
        ("0123", "123", 2),
    ],
)
def test_which_spellings_are_one_plate(estimate, one, two, trips):
    result = estimate(f"plate,camera,time / {one},north,100 / {two},east,160")
    assert result.summary["trips"] == trips


@pytest.mark.parametrize("plate", ["", "-", "No Read", "???????", "0000000", "无车牌", "Unbekannt"])
def test_a_stand_in_is_counted_and_left_out(estimate, plate):
    result = estimate(f"plate,camera,time / a,north,1 / a,east,60 / {plate},south,9")
    assert (flows(result), result.summary["no_plate_reads"]) == (ONE_TRIP, 1)


def test_an_unknown_stand_in_is_told_from_a_bus_by_being_everywhere_at_once(estimate):
    rng, lines = np.random.default_rng(0), ["plate,camera,time"]
    for trip in range(300):
        for camera, second in (("north", 60 * trip), ("east", 60 * trip + 400)):
            lines.append(f"{'BUS' if trip % 50 == 0 else trip},{camera},{second}")
    lines += [f"QQQ1,{rng.choice(['north', 'east'])},{t}" for t in rng.integers(18_000, size=200)]
    result = estimate(" / ".join(lines))
    assert (flows(result)[0], result.summary["no_plate_reads"]) == (300, 200)
    assert "QQQ" not in repr([result.summary, result.report])


def test_a_compass_point_picks_the_way_on_a_two_way_link(estimate):
    reads = "plate,link_id,dir,time / a,09,EB,1 / b,09,Westbound,1 / c,09,east,1"
    result = estimate(reads, sensors="link_id,direction\n09,ab\n09,ba\n", link_direction="two-way")
    health = zip(*(column(result, "sensor_health", field) for field in ("direction", "reads")))
    assert dict(health) == {"ab": 2, "ba": 1}


def test_a_folders_logs_are_one_survey_whatever_their_columns(estimate, write, tmp_path):
    (tmp_path / "logs").mkdir()
    write("logs/a.csv", "plate,camera,time\nA 1,north,03/04/2026 08:00\n")
    write("logs/b.csv", "time;link_id;tag_id\n03/04/2026 08:01;4;a-1\n13/04/2026 08:01;4;b\n")
    assert flows(estimate(tmp_path / "logs")) == [1, 0, 1, 0, 0]
