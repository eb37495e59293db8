from collections import Counter
from itertools import combinations

import numpy as np
import pytest

from pathsight.core.common.arrays import Ragged
from pathsight.core.common.errors import InputError
from pathsight.core.common.progress import Progress
from pathsight.core.estimation.flows.embeddings import embeddings
from pathsight.core.results.writing.plain_files import save_csv
from support import LINKS, PATHS, Log, bench, column, needs_shared, rows, run, warned

AS_KNOWN = {"drift": 0, "stray": 0}
FULL = "link_id,sensor_id\n09,north\n4,east\n5,south\n"


@pytest.fixture
def files(write):
    return {
        "links": write("links.csv", LINKS),
        "paths": write("paths.csv", PATHS),
        "sensors": write("s.csv", FULL),
    }


@pytest.fixture
def estimate(files, write):
    def estimate(reads, header="vehicle_id,link_id,time", progress=None, **options):
        table = write("reads.csv", header + "\n" + reads.replace(" / ", "\n") + "\n")
        return run("estimate", progress, **{**files, **options}, reads=table)

    return estimate


def flows(result):
    return column(result, "path_flows", "estimate")


def test_reads_are_sorted_merged_and_cut_into_trips(estimate):
    reads = "A,4,160 / a,09,100 / a,09,130 / b,09,100 / b,5,102 / b,09,103 / a,09,9000 / c,3,5"
    result = estimate(reads)
    assert flows(result) == [1, 1, 0, 0, 1]
    assert set(column(result, "path_flows", "std_err")) == {0}
    assert [result.summary[key] for key in ("trips", "double_reads", "off_layout_reads")] == [
        3,
        2,
        1,
    ]
    assert column(
        estimate(reads, trip_gap=10_000, listed_paths_only=True, least_trips=1),
        "unmatched",
        "links",
    ) == ["09 4 09"]
    assert flows(estimate(reads, start="200")) == [0, 0, 0, 0, 1]


def test_reads_may_name_sensors_and_keep_the_date_apart(estimate):
    reads = "a,north,13/01/2026,08:00:00 / a,east,13/01/2026,08:01:00 / b,east,13/01/2026,09:30:00"
    assert flows(estimate(reads, "plate,camera,date,time", end="09:00")) == [1, 0, 0, 0, 0]


def test_the_basis_tells_a_measurement_from_a_guess(estimate, write):
    result = estimate(
        " / ".join(f"v{n},09,1" for n in range(7)) + " / w,4,1",
        sensors=write("t.csv", "link_id\n09\n4\n"),
        listed_paths_only=True,
    )
    assert flows(result) == [0, 6, 1, 10, 1]
    assert column(result, "path_flows", "basis") == [
        "observed",
        "split",
        "observed",
        "prior",
        "split",
    ]
    assert [(r["estimate"], r["basis"]) for r in rows(result, "od_flows")] == [
        (17, "prior"),
        (1, "split"),
    ]
    assert rows(result, "od_matrix")[0] == {"origin": "A", "A": 0, "B": 1, "C": 17}
    assert {r["link_id"]: (r["estimate"], r["basis"]) for r in rows(result, "link_flows")}[
        "09"
    ] == (7, "observed")


def test_tied_times_match_in_any_order_and_misfits_are_counted(estimate):
    result = estimate("a,4,60 / a,09,60 / b,4,0 / b,5,60 / c,4,0 / c,5,60", listed_paths_only=True)
    assert flows(result) == [1, 0, 0, 0, 0]
    assert rows(result, "unmatched") == [{"trips": 2, "links": "(other)"}]  # too few to show
    assert warned(result, "2 of 3 trips fit no path")


def test_an_empty_period_gives_zero_flows_and_a_warning(estimate):
    result = estimate("a,4,60", start="100")
    assert flows(result) == [0] * 5
    assert warned(result, "No trip is left")


def test_each_sensor_can_have_its_own_rate(estimate, write):
    sensors = write("t.csv", "link_id,p\n4,0.5\n")
    result = estimate("a,4,1 / b,4,2", sensors=sensors, detection_rate="p")
    assert flows(result)[0] + flows(result)[2] == pytest.approx(4)


@pytest.mark.parametrize(
    "reads, header",
    [
        ("SECRET1,4,1", None),
        ("SECRET1,SECRET2,1", None),
        ("SECRET1,4,SECRET2", None),
        ("SECRET1,4,1", "SECRET2,4,1"),
        ("SECRET1,4,1,SECRET2", "vehicle_id,link_id,time,direction"),
    ],
)
def test_vehicle_ids_appear_nowhere(estimate, reads, header):
    log = Log()
    try:
        result = estimate(reads, header or "vehicle_id,link_id,time", log)
        said = [result.report, result.summary, [output.columns for output in result.outputs]]
    except InputError as error:
        said = [str(error)]
        assert said[0].startswith("reads.csv")
    assert "SECRET" not in repr([said, log.lines, log.warnings])


def test_embeddings_count_the_ways_to_drop_reads():
    rng = np.random.default_rng(0)
    for _ in range(20):
        signatures = [tuple(rng.integers(4, size=rng.integers(0, 6))) for _ in range(8)]
        observed = list({tuple(rng.integers(4, size=rng.integers(1, 4))) for _ in range(25)})
        price, allowance = rng.integers(3, size=4), rng.integers(4, size=8)
        found = embeddings(
            Ragged.of(observed), Ragged.of(signatures), price, allowance, Progress()
        ).toarray()
        for (row, at), ways in np.ndenumerate(found):
            kept = Counter(combinations(signatures[at], len(observed[row])))[observed[row]]
            dropped = price[list(signatures[at])].sum() - price[list(observed[row])].sum()
            assert ways == kept * (dropped <= allowance[at])


def test_estimates_are_unbiased_and_standard_errors_match_the_scatter(files):
    results = [
        rows(
            run(
                "simulate",
                **files,
                detection_rate=0.9,
                scale=4,
                seed=seed,
                listed_paths_only=True,
                **AS_KNOWN,
            ),
            "path_flows",
        )
        for seed in range(60)
    ]
    errors = np.array(
        [[row["estimate"] - row["simulated"] for row in result] for result in results]
    )
    stated = np.array([[row["std_err"] for row in result] for result in results]).mean(axis=0)
    assert errors.std(axis=0)[:4] == pytest.approx(stated[:4], rel=0.35)
    assert (np.abs(errors.mean(axis=0)) < 0.6 * stated).all()


@needs_shared
@pytest.mark.parametrize("name", ["nguyen-dupuis", "anaheim", "athens"])
def test_simulated_reads_give_the_flows_back(name, tmp_path):
    given = {**bench(name), "sensors": tmp_path / "sensors.csv"}
    goal = {"ordered": True} if name == "athens" else {"method": "johnson"}
    save_csv(run("plan", **bench(name), **goal, forecast="off").outputs[0], given["sensors"])
    perfect = run("simulate", **given, **AS_KNOWN)
    save_csv(perfect.outputs[-1], tmp_path / "reads.csv")
    assert flows(run("estimate", **given, reads=tmp_path / "reads.csv")) == column(
        perfect, "path_flows", "simulated"
    )

    noisy = run("simulate", **given, **AS_KNOWN, detection_rate=0.9)
    save_csv(noisy.outputs[-1], tmp_path / "reads.csv")
    counted = run("estimate", **given, reads=tmp_path / "reads.csv", listed_paths_only=True)
    truth = np.array(column(noisy, "od_flows", "simulated"))
    errors = [
        np.abs(
            column(result, "od_flows", "estimate")[: len(truth)]
            - truth[: len(rows(result, "od_flows"))]
        ).sum()
        for result in (noisy, counted)
    ]
    assert errors[0] <= errors[1] / 2, errors
