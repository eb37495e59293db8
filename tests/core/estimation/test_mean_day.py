"""The matrices of named periods on the mean day."""

from collections import Counter

import mornings
import numpy as np
import pytest
from mornings import DAY, HOUR, PERIODS, departing

import motorway
from pathsight.core.common.errors import InputError
from pathsight.core.estimation.days.named_periods import read_days, read_periods
from support import Log, rows, run, warned

TRIPS = mornings.drive()


@pytest.fixture
def estimate(write):
    def estimate(log=None, job="estimate", **options):
        files = motorway.files(write) if job == "estimate" else {}
        reads = write("reads.csv", log or mornings.log(TRIPS))
        return run(job, **files, reads=reads, **{"periods": PERIODS, **options})

    return estimate


def totals(result, name="matrices"):
    found = Counter()
    for row in rows(result, name):
        found[row["period"], row["class"]] += row["estimate"]
    return found


def test_each_period_and_class_has_the_mean_of_the_days(estimate):
    result = estimate(pcu="car=1,truck=2.5")
    found = totals(result)
    for period, hours in (("AM", (7, 9)), ("IP", (9, 10))):
        assert found[period, "all"] == pytest.approx(len(departing(TRIPS, *hours)) / 3, rel=0.03)
        trucks = len(departing(TRIPS, *hours, "truck")) / 3
        assert found[period, "truck"] == pytest.approx(trucks, rel=0.06)
        assert found[period, "all"] == pytest.approx(
            found[period, "car"] + found[period, "truck"], abs=0.05
        )
        units = found[period, "car"] + 2.5 * found[period, "truck"]
        assert found[period, "pcu"] == pytest.approx(units, abs=0.1)
    cells = rows(result, "matrices")
    assert {row["days"] for row in cells} == {3} and all(row["std_err"] >= 0 for row in cells)
    assert sum(row["day_sd"] > 0 for row in cells) > 0.9 * len(cells)
    assert "mean day" in result.report and "sums over the whole survey" in result.report


def test_links_and_turns_count_a_vehicle_when_it_passes(estimate):
    result = estimate()
    passes = Counter(
        f"G{link}" for reads in TRIPS for _, link, time, _ in reads if 7 <= time % DAY / HOUR < 9
    )
    of_am = [r for r in rows(result, "period_links") if (r["period"], r["class"]) == ("AM", "all")]
    volumes = {row["link_id"]: row["estimate"] for row in of_am}
    assert volumes == pytest.approx({link: n / 3 for link, n in passes.items()}, rel=0.08)
    turns = [r for r in rows(result, "period_turns") if (r["period"], r["class"]) == ("AM", "all")]
    assert len(turns) == 6 and all(0 < r["estimate"] < volumes[r["from_link"]] for r in turns)


def test_a_part_of_a_day_does_not_lower_the_mean(estimate):
    result = estimate(mornings.log(TRIPS, until=2 * DAY + 8 * HOUR))
    whole_days = [reads for reads in departing(TRIPS, 7, 9) if reads[0][2] < 2 * DAY]
    assert totals(result)["AM", "all"] == pytest.approx(len(whole_days) / 2, rel=0.03)
    assert warned(result, "only a part of the period AM on 2026-03-04")


def test_stray_reads_after_the_survey_make_no_day(estimate):
    trips = mornings.drive((900, 1000, 1100, 25, 20, 20, 10))
    whole_days = [reads for reads in departing(trips, 7, 9) if reads[0][2] < 3 * DAY]
    found = totals(estimate(mornings.log(trips)))
    assert found["AM", "all"] == pytest.approx(len(whole_days) / 3, rel=0.03)


@pytest.mark.parametrize("dark", ["none", "truck", "06:00-07:00"])
def test_a_poorly_read_class_or_hour_is_named(estimate, dark):
    rng = np.random.default_rng(0)

    def rate(read):
        return 0.6 if dark in (read[3], f"{read[2] % DAY // HOUR:02}:00-07:00") else 0.9

    result = estimate(
        mornings.log([[r for r in reads if rng.random() < rate(r)] for reads in TRIPS])
    )
    found = [text for text in result.summary["warnings"] if "of the others" in text]
    assert [f": {dark}." in text for text in found] == [True] * (dark != "none")


def test_an_hour_with_no_reads_does_not_lower_the_mean(estimate):
    trips = [own for own in TRIPS if not DAY + 7.5 * HOUR < own[0][2] < DAY + 8.5 * HOUR]
    others = [reads for reads in departing(TRIPS, 7, 9) if reads[0][2] // DAY != 1]
    found = totals(estimate(mornings.log(trips), "match"))
    assert found["AM", "all"] == pytest.approx(len(others) / 2, rel=0.06)


@pytest.mark.parametrize(("days", "chosen"), [("mon", [0]), ("tue,Wednesday", [1, 2])])
def test_the_mean_is_of_the_chosen_days(estimate, days, chosen):
    trips = [reads for reads in departing(TRIPS, 7, 9) if reads[0][2] // DAY in chosen]
    found = totals(estimate(days=days))["AM", "all"]
    assert found == pytest.approx(len(trips) / len(chosen), rel=0.04)


def test_a_period_may_run_past_midnight(estimate):
    trips = mornings.drive((800, 800), start=21, hours=6)
    result = estimate(mornings.log(trips), periods="night=22:00-02:00")
    expected = len(departing(trips, 22, 26)) / 2
    assert totals(result)["night", "all"] == pytest.approx(expected, rel=0.03)


def test_a_match_has_matrices_between_its_sensors(estimate):
    result = estimate(job="match")
    first_reads = [reads for reads in TRIPS if 7 <= reads[0][2] % DAY / HOUR < 9]
    assert totals(result)["AM", "all"] == pytest.approx(len(first_reads) / 3, rel=0.02)
    assert {row["origin"] for row in rows(result, "matrices")} == {f"G{n}" for n in range(7)}


def test_sectors_add_up_their_zones(estimate, write):
    sectors = "zone_id,sector\n" + "".join(
        f"J{n},{'west' if n < 4 else 'east'}\n" for n in range(8)
    )
    result = estimate(sectors=write("sectors.csv", sectors))
    assert totals(result, "sector_matrices") == pytest.approx(totals(result), rel=1e-4)
    cells = {(row["origin"], row["dest"]) for row in rows(result, "sector_matrices")}
    assert cells == {("west", "west"), ("west", "east"), ("east", "east")}


def test_daily_hours_alone_are_called_a_sum(estimate):
    result = estimate(periods=None, start="07:00", end="09:00")
    assert warned(result, "the sum of these hours on 3 days")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"periods": "07:00-09:00"}, "needs a name"),
        ({"periods": "AM=7-25"}, "needs a name"),
        ({"periods": "AM=07:00-07:00"}, "different end"),
        ({"periods": "AM=7-8,am=8-9"}, "Two periods"),
        ({"periods": "PM=16:00-18:00"}, "PM .* has no reads"),
        ({"days": "workdays"}, "workdays"),
        ({"days": "weekend"}, "no read on sat, sun"),
        ({"pcu": "truck"}, "a number of 0 or more"),
        ({"pcu": "hgv=2"}, "no vehicle class hgv"),
        ({"limits": "pass_pct=0.85"}, "percentage"),
        ({"limits": "ghe=4"}, "no limit 'ghe'"),
    ],
)
def test_a_wrong_option_is_explained(estimate, options, words):
    with pytest.raises(InputError, match=words):
        estimate(**options)


def test_common_spellings_are_read():
    periods = read_periods("AM peak = 7-9:30; PM=1600-1800,day=00:00-24:00")
    assert [own.clock_text for own in periods] == ["07:00-09:30", "16:00-18:00", "00:00-24:00"]
    assert read_days("weekdays") == read_days("Mon-Fri") == frozenset(range(5))


def test_the_size_of_the_tables_is_told_before_the_fit(write):
    log = Log()
    reads = write("reads.csv", mornings.log(TRIPS))
    run("estimate", log, **motorway.files(write), reads=reads, interval=30)
    size, rate = (
        next(at for at, text in enumerate(log.lines) if words in text)
        for words in ("the tables will have", "total flow is estimated")
    )
    assert size < rate
