"""The columns of a log are chosen by their values, in whatever form it is delivered."""

import json
from collections import defaultdict

import made_logs
import numpy as np
import pytest

from pathsight.core.common.errors import InputError
from support import SHARED, column, needs_shared, rows, run, warned

READS = made_logs.traffic(np.random.default_rng(3), 150)
RECORDS = [dict(zip(READS.columns(), row)) for row in zip(*READS.columns().values())]
FORTY_TRIPS = {("A", "B"): 8, ("A", "C"): 20, ("C", "A"): 12}


def matrix(result):
    return {(row["from_id"], row["to_id"]): row["trips"] for row in rows(result, "site_matrix")}


def of_case(name, file, **options):
    return run("match", reads=SHARED / "cases" / name / file, **options)


def as_csv(records, *names):
    return made_logs.as_csv({name: [row[name] for row in records] for name in names or records[0]})


@pytest.fixture
def right(write):
    return matrix(run("match", reads=write("plain.csv", as_csv(RECORDS))))


@pytest.mark.parametrize("headings", made_logs.HEADINGS)
@pytest.mark.parametrize("seed", range(8))
def test_decoys_do_not_change_the_result(write, seed, headings):
    rng = np.random.default_rng(seed)
    reads = made_logs.traffic(rng, 300)
    plain = run("match", reads=write("a.csv", made_logs.as_csv(reads.columns())))
    columns = made_logs.laid_out(rng, reads, headings, True)
    found = run("match", reads=write("b.csv", made_logs.as_csv(columns)))
    assert rows(found, "site_matrix") == rows(plain, "site_matrix")


def test_two_plausible_ids_are_both_named(write):
    rng = np.random.default_rng(0)
    rear = [plate if rng.random() < 0.93 else f"X{plate[::-1]}" for plate in READS.plate]
    log = write("r.csv", made_logs.as_csv({**READS.columns(), "plate_rear": rear}))
    assert warned(
        run("match", reads=log), "'plate' is taken as 'Vehicle id', but 'plate_rear' fits"
    )
    assert not warned(run("match", reads=log, vehicle_field="plate"), "fits too")


def test_a_direction_with_an_unusual_name_is_pointed_out_and_can_be_chosen(write):
    ways = ["N" if plate < "M" else "S" for plate in READS.plate]
    log = write("r.csv", made_logs.as_csv({**READS.columns(), "lane_direction": ways}))
    assert warned(run("match", reads=log), "look like directions, but are not used: lane_direction")
    result = run("match", reads=log, read_direction_field="lane_direction")
    assert "K1:N" in column(result, "sensor_health", "sensor_id")


def test_a_log_with_no_header_keeps_its_first_read(write, right):
    result = run("match", reads=write("r.csv", as_csv(RECORDS).partition("\n")[2]))
    assert matrix(result) == right and result.summary["reads"] == len(RECORDS)


def nested(row):
    return {
        "at": row["time"],
        "camera": {"id": row["camera"]},
        "results": [{"plate": row["plate"], "candidates": [{"plate": "X"}, {"plate": "Y"}]}],
    }


def by(name):
    groups = defaultdict(list)
    for row in RECORDS:
        groups[row[name]].append({key: value for key, value in row.items() if key != name})
    return groups


@pytest.mark.parametrize(
    "text",
    [
        json.dumps(RECORDS, indent=1),
        json.dumps({"meta": {"made": "today"}, "data": RECORDS}),
        "\n".join(json.dumps(nested(row)) for row in RECORDS),
        json.dumps(by("camera")),
        json.dumps([{"site": name, "reads": own} for name, own in by("camera").items()]),
        json.dumps(READS.columns()),
    ],
    ids=["list", "wrapped", "nested lines", "by key", "by camera", "by columns"],
)
def test_json(write, right, text):
    assert matrix(run("match", reads=write("r.json", text))) == right


def test_damaged_json_names_its_line(write):
    text = "\n".join(map(json.dumps, RECORDS[:3]))[:-9]
    with pytest.raises(InputError, match=r"r\.jsonl, row 3: the JSON is damaged"):
        run("match", reads=write("r.jsonl", text))


def test_parquet(tmp_path, right):
    arrow = pytest.importorskip("pyarrow")
    table = arrow.table({"plate": READS.plate, "camera": READS.camera, "time": READS.time})
    pytest.importorskip("pyarrow.parquet").write_table(table, tmp_path / "r.parquet")
    assert matrix(run("match", reads=tmp_path / "r.parquet")) == right


def test_a_folder_for_each_camera_with_a_file_for_each_day(tmp_path, right):
    for name, own in by("camera").items():
        (tmp_path / "logs" / name).mkdir(parents=True)
        clocks = [{**row, "time": row["time"][11:]} for row in own]
        for day in (19, 20):
            (tmp_path / "logs" / name / f"anpr_2026-05-{day}.csv").write_text(as_csv(clocks))
    result = run("match", reads=tmp_path / "logs")
    assert matrix(result) == {pair: 2 * trips for pair, trips in right.items()}
    assert not warned(result, "no date")


def test_a_workbook_with_a_sheet_for_each_camera_and_others(tmp_path, right):
    book = pytest.importorskip("openpyxl").Workbook()
    book.active.append(["Survey of the ring road"])
    sheets = {
        **by("camera"),
        "Tubes": [{"site": "K1", "time": "2026-05-19 07:00", "vehicles": 80}] * 3,
    }
    for name, own in sheets.items():
        sheet = book.create_sheet(name)
        for row in (own[0], *map(dict.values, own)):
            sheet.append(list(row))
    book.save(tmp_path / "r.xlsx")
    result = run("match", reads=tmp_path / "r.xlsx")
    assert matrix(result) == right and warned(
        result, "(Tubes): This sheet has 3 rows, but no reads"
    )


def test_pairs_with_two_times(write):
    pairs = [
        {"exit": "B", "t_out": f"08:{at + 3:02}:10", "entry": "A", "t_in": f"08:{at:02}:00"}
        for at in range(30)
    ]
    result = run("match", reads=write("r.csv", as_csv(pairs)))
    assert matrix(result) == {("A", "B"): 30} and column(result, "site_matrix", "median_s") == [190]


@needs_shared
@pytest.mark.parametrize(
    "name, file",
    [
        ("reads-file-per-camera", "logs"),
        ("reads-json-lines", "reads.jsonl"),
        ("reads-matched-pairs", "pairs.csv"),
        ("reads-trip-chains", "chains.csv"),
        ("reads-vehicle-column-beats-plate", "reads.csv"),
        ("reads-wrong-time-column", "reads.csv"),
    ],
)
def test_cases_of_forty_trips(name, file):
    result = of_case(name, file)
    assert matrix(result) == FORTY_TRIPS and result.summary["warnings"] == []
    assert column(result, "site_matrix", "median_s")[1] == pytest.approx(240, abs=1)


@needs_shared
def test_other_reads_settle_an_unknown_direction():
    found = matrix(of_case("reads-unknown-direction", "reads.csv"))
    assert {(a[0], b[0]): trips for (a, b), trips in found.items()} == FORTY_TRIPS
    assert ("C:reverse", "A:reverse") in found


@needs_shared
@pytest.mark.parametrize(
    "name, file, options, trips, warning",
    [
        ("xlsx-part-name", "reads.xlsx", {}, 120, None),
        ("xlsx-past-midnight", "reads.xlsx", {}, 120, None),
        ("xlsx-second-sheet", "reads.xlsx", {}, 20, None),
        ("xlsx-half-dates", "reads.xlsx", {}, 20, "swapped the day and the month"),
        ("dst-at-midnight", "cairo.csv", {"start": "08:00", "end": "09:00"}, 36, None),
        ("excel-rounded-tags", "reads.csv", {}, None, "rounded the vehicle ids"),
        ("minutes-seconds", "reads.csv", {}, None, "lost their hours"),
    ],
)
def test_what_spreadsheets_and_clocks_do(name, file, options, trips, warning):
    if trips is None:
        with pytest.raises(InputError, match=warning):
            of_case(name, file)
    else:
        result = of_case(name, file, **options)
        assert result.summary["trips"] == trips and (not warning or warned(result, warning))


def test_an_encoding_is_not_forced_on_a_file_that_is_utf8(write):
    log = as_csv(RECORDS).replace("K1", "北门").encode("gbk")
    sensors = write("s.csv", "sensor_id\n北门\nK2\n".encode())
    result = run("match", reads=write("r.csv", log), sensors=sensors, encoding="gbk")
    assert min(column(result, "sensor_health", "reads")) > 0


def test_the_names_of_files_beat_a_camera_column_that_is_the_same_in_all(tmp_path, right):
    (tmp_path / "logs").mkdir()
    for name, own in by("camera").items():
        records = [{**row, "Kamera": 1, "Spur": at % 2} for at, row in enumerate(own)]
        (tmp_path / "logs" / f"Export_{name}_20260519.csv").write_text(as_csv(records))
    assert matrix(run("match", reads=tmp_path / "logs")) == right


def test_times_that_a_spreadsheet_rounded_are_refused(write):
    with pytest.raises(InputError, match="rounded the times"):
        run("match", reads=write("r.csv", "plate,camera,time\na,A,1.77373E+12\na,B,1.77374E+12"))
