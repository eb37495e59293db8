"""Two surveys are compared fairly, or the comparison says why they cannot be."""

from itertools import count

import mornings
import numpy as np
import pytest

import motorway
from pathsight.core.common.progress import Progress
from pathsight.core.results.writing.plain_files import save_csv
from support import column, rows, run, warned

CORRIDORS = "corridor,from_id,to_id\nmain,G2,G5\n"


@pytest.fixture
def survey(write, tmp_path):
    numbers = count()

    def survey(trips, job="estimate", **options):
        files = motorway.files(write) if job == "estimate" else {}
        reads = write("reads.csv", mornings.log(trips))
        result = run(job, **files, reads=reads, corridors=write("c.csv", CORRIDORS), **options)
        folder = tmp_path / f"survey{next(numbers)}"
        folder.mkdir()
        for output in result.outputs:
            save_csv(output, folder / f"{output.name}.csv", Progress())
        return folder

    return survey


def days(*sizes, seed=0, **times):
    return mornings.drive(sizes, seed=seed, **times)


@pytest.mark.parametrize("job", ["estimate", "match"])
def test_mean_days_are_compared_whatever_the_number_of_days(survey, job):
    options = {"periods": mornings.PERIODS, "detection_rate": 1}
    before, after = (
        survey(days(900, 900, 900), job, **options),
        survey(days(900, 900, seed=5), job, **options),
    )
    result = run("change", before=before, after=after)
    assert set(column(result, "od_change", "period")) == {"AM", "IP"}
    assert np.mean(column(result, "od_change", "beyond_err")) < 0.1
    assert not any(
        row["beyond_err"] for row in rows(result, "total_change") if row["class"] == "all"
    )
    assert not any(column(result, "time_change", "beyond_err")) and result.summary["warnings"] == []


def test_a_rise_is_marked_in_cells_sectors_and_totals(survey, write):
    sectors = "zone_id,sector\n" + "".join(f"J{n},{n // 4}\n" for n in range(8))
    options = {"periods": "AM=06:00-11:00", "sectors": write("sectors.csv", sectors)}
    result = run(
        "change",
        before=survey(days(3000, 3000), **options),
        after=survey(days(3900, 3900, seed=5), **options),
    )
    assert np.mean(column(result, "od_change", "beyond_err")) > 0.7
    assert column(result, "sector_change", "beyond_err") == [1, 1, 1]
    assert rows(result, "total_change")[0]["change_pct"] == pytest.approx(30, abs=1)
    assert "The traffic in AM rose by" in result.report


def test_the_spread_between_days_is_part_of_the_error(survey):
    after = survey(days(1150, 1150, 1150, seed=5), "match")
    steady, uneven = (
        run("change", before=survey(days(*own), "match"), after=after)
        for own in ((1000, 1000, 1000), (700, 1300, 1000))
    )
    assert column(steady, "total_change", "beyond_err") == [1]
    assert column(uneven, "total_change", "beyond_err") == [0]


def test_a_slowdown_by_a_quarter_is_marked(survey):
    slow = [
        [[n, at, own[0][2] + 1.25 * (time - own[0][2]), c] for n, at, time, c in own]
        for own in days(900, seed=5)
    ]
    result = run("change", before=survey(days(900), "match"), after=survey(slow, "match"))
    (row,) = rows(result, "time_change")
    assert row["beyond_err"] and row["change_pct"] == pytest.approx(25, abs=2)


def test_other_hours_on_several_days_get_warnings(survey):
    trips = days(300, 300, 300, hours=13)
    before, after = (
        survey(trips, "match", start=start, end=end)
        for start, end in (("07:00", "08:00"), ("16:00", "18:00"))
    )
    result = run("change", before=before, after=after)
    assert warned(result, "3.0 hours before, and 6.0 after") and warned(result, "times of day")


def test_other_classes_and_other_periods_get_warnings(survey):
    before = survey(days(900), "match", periods="AM=7-9,IP=9-10")
    result = run(
        "change", before=before, after=survey(days(900), "match", classes="car", periods="AM=7-8")
    )
    for words in ("all before, and car after", "AM has other times", "not compared: IP"):
        assert warned(result, words)


def test_a_period_that_one_survey_covers_in_part_is_not_compared_quietly(survey):
    before, after = (survey(days(900, start=start), "match", periods="AM=7-9") for start in (6, 8))
    result = run("change", before=before, after=after)
    assert warned(result, "AM has other times") and "cannot be compared fairly" in result.report


def test_known_read_shares_are_allowed_for(survey):
    trips = days(1500)
    rng = np.random.default_rng(0)
    missed = [[read for read in reads if rng.random() < 0.6] for reads in trips]
    result = run(
        "change",
        before=survey(trips, "match", detection_rate=1),
        after=survey(missed, "match", detection_rate=0.6),
    )
    assert not any(column(result, "link_change", "beyond_err"))
