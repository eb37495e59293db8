"""No text of a run shows a plate or a single vehicle, whatever is wrong with its files."""

import made_logs
import numpy as np
import pytest

from pathsight.core.common.errors import InputError
from support import LINKS, PATHS, SHARED, Log, column, needs_shared, rows, run


def all_text(job, **given):
    log = Log()
    try:
        result = run(job, log, **given)
        texts = [result.report, str(result.summary), *(str(own.columns) for own in result.outputs)]
    except InputError as error:
        texts = [str(error)]
    return "\n".join([*texts, *log.lines, *log.warnings]).upper()


@pytest.mark.parametrize("job", ["match", "check"])
def test_seeded_damage_shows_no_plate(write, job):
    for seed in range(120):
        rng = np.random.default_rng(seed)
        reads = made_logs.traffic(rng, int(rng.choice([15, 100])))
        text = made_logs.as_csv({**reads.columns(), "class": ["car"] * len(reads.time)})
        shown = all_text(job, reads=write("r.csv", made_logs.damaged(rng, text)))
        assert not [plate for plate in reads.plate if plate in shown], seed


@pytest.mark.parametrize("role", ["links", "paths", "sensors", "counts"])
def test_a_log_in_place_of_another_input_shows_no_plate(write, role):
    reads = made_logs.traffic(np.random.default_rng(0), 20)
    log = write("r.csv", made_logs.as_csv(reads.columns()))
    given = {"links": write("l.csv", LINKS), "paths": write("p.csv", PATHS), "reads": log}
    given |= {"sensors": write("s.csv", "link_id,sensor_id\n09,K1\n4,K2\n"), role: log}
    shown = all_text("estimate", **given, site_field="plate" if role == "sensors" else None)
    assert not [plate for plate in reads.plate if plate in shown]


@needs_shared
@pytest.mark.parametrize(
    "name, plate", [("plates-as-cameras", "PH40PHJ"), ("plates-as-classes", "UG56BRH")]
)
def test_cases(name, plate):
    file = SHARED / "cases" / name / "reads.csv"
    assert plate in file.read_text() and plate not in all_text("match", reads=file)
    assert column(run("match", reads=file), "sensor_health", "sensor_id") == ["A", "B"]


@needs_shared
def test_the_times_of_a_single_vehicle_are_not_shown():
    file = SHARED / "cases" / "one-reads" / "reads.csv"
    assert column(run("match", reads=file), "sensor_health", "first_read") == [None, None]


def test_a_rare_class_is_pooled_unless_it_is_chosen(write):
    reads = made_logs.traffic(np.random.default_rng(0), 40)
    classes = ["hearse" if plate == reads.plate[0] else "car" for plate in reads.plate]
    log = write("r.csv", made_logs.as_csv({**reads.columns(), "class": classes}))
    assert "HEARSE" not in all_text("match", reads=log)
    assert "DO NOT PUBLISH" in all_text("match", reads=log, classes="hearse")


def test_small_cells_are_pooled_and_still_add_up(write):
    reads = made_logs.traffic(np.random.default_rng(1), 150)
    log = write("r.csv", made_logs.as_csv(reads.columns()))
    whole, pooled = (
        run("match", reads=log, interval=60, pool_small_cells=own) for own in (False, True)
    )
    for name in ("site_matrix", "site_detail"):
        assert sum(column(pooled, name, "trips")) == sum(column(whole, name, "trips"))
        assert min(column(whole, name, "trips")) < 5
        assert all(row["trips"] >= 5 or row["from_id"] == "(other)" for row in rows(pooled, name))


def test_an_estimate_pools_every_matrix_and_writes_no_square_one(write):
    trips = [("09", "4")] * 40 + [("09",)] * 2
    lines = [
        f"v{n},{link},{90 * n + 60 * at}"
        for n, own in enumerate(trips)
        for at, link in enumerate(own)
    ]
    given = {
        "links": LINKS,
        "paths": PATHS,
        "sensors": "link_id\n09\n4\n",
        "reads": "\n".join(["plate,link_id,time", *lines]),
    }
    files = {role: write(f"{role}.csv", text) for role, text in given.items()}
    options = {"interval": 30, "select_link": "09", "detection_rate": 1}
    whole = run("estimate", **files, **options)
    result = run("estimate", **files, **options, pool_small_cells=True)
    for name in ("od_flows", "od_by_period", "select_od", "path_flows"):
        assert all(row["estimate"] >= 5 or row["origin"] == "(other)" for row in rows(result, name))
        assert sum(column(result, name, "estimate")) == pytest.approx(
            sum(column(whole, name, "estimate"))
        )
    for output in result.outputs:
        assert not output.kind or len(list(output.geometries())) == len(output)
    assert list(result.files) == ["results.xlsx"] and "(other)" in column(
        result, "od_flows", "dest"
    )
