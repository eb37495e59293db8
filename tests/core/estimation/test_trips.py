"""From reads to trips: pauses, trip numbers, order, clocks and plates."""

import re
from itertools import combinations

import numpy as np
import pytest

import motorway
import traffic
from pathsight.core.estimation.trips import look_alikes
from support import SHARED, column, needs_shared, rows, run, warned

TRUTH = motorway.matrix(motorway.drive())


@pytest.fixture
def estimate(write):
    def estimate(trips, header=motorway.HEADER, **options):
        reads = write("reads.csv", motorway.log(trips, header))
        return run("estimate", **motorway.files(write), reads=reads, **options)

    return estimate


def matrix(result):
    found = {(row["origin"], row["dest"]): row["estimate"] for row in rows(result, "od_flows")}
    return {pair: round(flow) for pair, flow in found.items() if round(flow)}


def pause(trips, after_link, seconds, every):
    """Let some of the vehicles that drive on past a link stop there. Return how many do."""
    own = [reads for reads in trips if reads[0][1] <= after_link < reads[-1][1]][::every]
    for read in (read for reads in own for read in reads if read[1] > after_link):
        read[2] += seconds
    return len(own)


def test_a_long_section_is_no_end_of_a_trip_unless_a_gap_is_given(estimate):
    trips = motorway.drive()
    result = estimate(trips)
    assert (matrix(result), result.summary["warnings"]) == (TRUTH, [])
    through = sum(reads[0][1] == 0 and len(reads) > 1 for reads in trips)
    assert estimate(trips, trip_gap=1500).summary["trips"] == len(trips) + through


def test_rests_at_a_service_area_end_no_trip_and_widen_the_errors(estimate):
    trips = motorway.drive()
    rests = pause(trips, 3, 2400, 6)
    result = estimate(trips)
    assert matrix(result) == TRUTH
    assert (result.summary["rests"], result.summary["stops"]) == (rests, 0)
    errors = {(row["origin"], row["dest"]): row["std_err"] for row in rows(result, "od_flows")}
    assert errors["J2", "J4"] > 1
    assert errors["J2", "J3"] == 0


@pytest.mark.parametrize("options", [{}, {"keep_stops": True}])
def test_a_night_ends_a_trip_wherever_it_is_spent(estimate, options):
    trips = motorway.drive()
    nights = pause(trips, 3, 8 * 3600, 6)
    assert estimate(trips, **options).summary["trips"] == len(trips) + nights


def test_errands_in_town_end_trips_although_the_vehicles_drive_on(write):
    trips, ending, reads = traffic.drive(np.random.default_rng(0), 4000), {}, []
    for number, (_, _, links) in enumerate(trips):
        start, end = (traffic.LINKS[int(links[at])][at] for at in (0, -1))
        waiting = ending.get(start) if number % 3 == 0 else None
        vehicle, time = waiting.pop() if waiting else (number, 3 * number)
        reads += [(vehicle, link, time + 20 * at) for at, link in enumerate(links) if int(link) % 3]
        if vehicle == number:
            ending.setdefault(end, []).append((number, time + 20 * len(links) + 900))
    log = write("reads.csv", traffic.table(motorway.HEADER, reads))
    summary = run("estimate", **traffic.town(write), reads=log).summary
    errands = len(trips) - len({read[0] for read in reads})
    assert summary["stops"] > 0.8 * errands > 700
    assert summary["total_flow"] == pytest.approx(len(trips), rel=0.04)


@pytest.mark.parametrize("numbering", ["of all vehicles", "of each vehicle"])
def test_the_operators_trip_numbers_decide(estimate, numbering):
    trips = motorway.drive()
    pause(trips, 3, 8 * 3600, 6)
    for number, reads in enumerate(trips):
        for read in reads:
            read[0] = trips[number - number % 2][0][0]  # each vehicle makes two of the trips
            read.append(number if numbering == "of all vehicles" else number % 2)
    late = next(reads for reads in trips if len(reads) > 3)
    late[1][2] += 50_000
    late.append([*late[0][:2], late[0][2] + 900, late[0][3]])
    if numbering == "of all vehicles":
        late[2][0] = "NOREAD"
    result = estimate(trips, motorway.HEADER + ",journey", trip_field="journey")
    assert matrix(result) == TRUTH
    assert (result.summary["double_reads"], result.summary["warnings"]) == (1, [])


def test_reads_with_no_trip_number_are_named_and_still_count(estimate):
    trips = motorway.drive()
    for number, reads in enumerate(trips):
        for read in reads:
            read.append(number if number % 5 else ("", "#N/A")[number % 2])
    result = estimate(trips, motorway.HEADER + ",journey", trip_field="journey")
    assert matrix(result) == TRUTH
    assert warned(result, "have no trip number")


@pytest.mark.parametrize("late", [2, 400])
def test_a_read_that_is_stamped_late_goes_back_to_its_place(estimate, late):
    trips = motorway.drive()
    own = [reads for reads in trips if len(reads) > 2][::10]
    for reads in own:
        reads[-2][2] = reads[-1][2] + late
    result = estimate(trips)
    assert (matrix(result), result.summary["reordered_reads"]) == (TRUTH, len(own))


def test_a_real_trip_that_is_booked_all_at_once_is_no_stand_in(estimate):
    trips = motorway.drive()
    whole = [reads for reads in trips if len(reads) == len(motorway.LINKS)][:2]
    for day, reads in enumerate(whole):
        for read in reads:
            read[0], read[2] = whole[0][0][0], 3000 + 12_000 * day + read[1]
    result = estimate(trips)
    assert (matrix(result), result.summary["no_plate_reads"]) == (TRUTH, 0)


def shifted(offsets):
    return [
        [[name, link, time + offsets.get(link, 0) + 40_000] for name, link, time in reads]
        for reads in motorway.drive()
    ]


@pytest.mark.parametrize(
    "offsets",
    [{3: 3600}, {0: -3600}, {6: 3600}, {4: -8 * 3600, 5: -8 * 3600, 6: -8 * 3600}, {4: 1300}],
)
def test_a_wrong_clock_is_named_and_corrected(estimate, offsets):
    result = estimate(shifted(offsets))
    found = column(result, "sensor_health", "offset_s")
    assert found == pytest.approx([offsets.get(link, 0) for link in motorway.LINKS], rel=0.05)
    assert matrix(result) == TRUTH
    assert warned(result, f"(link G{min(offsets)})")
    assert warned(result, "Their times are corrected")


def test_a_clock_can_be_kept_and_is_still_named(estimate):
    result = estimate(shifted({3: 3600}), keep_clocks=True)
    assert warned(result, "S4 (link G3) 1 h ahead. Their times are used as they are")
    assert "<td>Clock</td>" not in result.report


def test_a_queue_is_no_wrong_clock(estimate):
    trips = motorway.drive()
    pause(trips, 3, 500, 1)
    result = estimate(trips)
    assert (set(column(result, "sensor_health", "offset_s")), matrix(result)) == ({0}, TRUTH)


@needs_shared
def test_the_case_of_a_clock_that_is_an_hour_off():
    folder = SHARED / "cases" / "clock-hour-off"
    given = {role: folder / f"{role}.csv" for role in ("links", "paths", "reads")}
    result = run("estimate", **given, sensors=folder / "layout.csv")
    links = {(r["link_id"], r["direction"]): r["estimate"] for r in rows(result, "link_flows")}
    found = result.summary["total_flow"], links["113", "ab"], matrix(result)["7", "16"]
    assert found == (1929, 448, 124)
    kept = run("estimate", **given, sensors=folder / "layout.csv", keep_clocks=True)
    assert max(column(kept, "link_flows", "estimate")) < kept.summary["total_flow"]


@pytest.mark.parametrize(
    "misread",
    [
        lambda plate: plate[:2] + "?" + plate[3:],
        lambda plate: plate[:2] + "OIZBASGTBB"[int(plate[2])] + plate[3:],
        lambda plate: plate[:2] + "Ж" + plate[3:],
        lambda plate: plate[1:],
    ],
)
def test_misread_plates_join_their_vehicles(estimate, misread, monkeypatch):
    monkeypatch.setattr(look_alikes, "PAIRS_AT_ONCE", 7)
    trips = motorway.drive()
    own = [reads for reads in trips if len(reads) > 1][::8]
    for number, reads in enumerate(own):
        reads[number % len(reads)][0] = misread(reads[0][0])
    result = estimate(trips)
    assert (matrix(result), result.summary["mended_plates"]) == (TRUTH, len(own))
    kept = estimate(trips, keep_plates=True)
    assert (kept.summary["mended_plates"], matrix(kept) == TRUTH) == (0, False)


@pytest.mark.parametrize("step", [1, 3, 7])
def test_running_numbers_are_not_joined(estimate, step):
    trips = sorted(motorway.drive(), key=lambda reads: reads[0][2])
    for number, reads in enumerate(trips):
        for read in reads:
            read[0] = f"ZQ{number * step:05}"
    result = estimate(trips)
    assert (matrix(result), result.summary["mended_plates"]) == (TRUTH, 0)


def test_two_vehicles_of_a_fleet_that_drive_together_stay_two(estimate):
    trips = motorway.drive()
    for reads in [reads for reads in trips if len(reads) > 1][::8]:
        reads[0][0] = "?" + reads[0][0][1:]
    for name, later in (("FL10EET", 0), ("FL1OEET", 20)):
        trips.append([[name, link, 500 + 350 * link + later] for link in (3, 4, 5)])
    assert matrix(estimate(trips))["J3", "J6"] == TRUTH["J3", "J6"] + 2


def test_plates_one_character_apart_against_brute_force(monkeypatch):
    monkeypatch.setattr(look_alikes, "MOST_SPELLINGS", 9)
    rng = np.random.default_rng(0)
    plates = list({"".join(rng.choice(list("A4京"), rng.integers(4, 7))) for _ in range(200)})
    found = [
        frozenset(pair)
        for one, two, _ in look_alikes.one_character_apart(plates)
        for pair in zip(one.tolist(), two.tolist())
    ]

    def apart(one, two):
        short, long = sorted((one, two), key=len)
        if len(short) == len(long):
            return sum(a != b for a, b in zip(short, long)) == 1
        return any(long[:at] + long[at + 1 :] == short for at in range(len(long)))

    pairs = combinations(range(len(plates)), 2)
    wanted = {frozenset((a, b)) for a, b in pairs if apart(plates[a], plates[b])}
    assert (set(found), len(found)) == (wanted, len(wanted))


def test_cameras_that_hash_plates_differently_are_named(estimate):
    trips = motorway.drive()
    for read in (read for reads in trips for read in reads if read[1] > 4):
        read[0] = read[0].encode().hex()
    assert warned(estimate(trips), "of S6 (link G5), S7 (link G6), although likely routes join")


def test_the_report_accounts_for_every_read(estimate):
    trips = shifted({3: 3600})
    trips[0].append([*trips[0][0][:2], trips[0][0][2] + 3])
    trips.append([["NOREAD", 2, 45_000], ["", 2, 45_001], ["AB12CDE", 99, 45_000]])
    result = estimate(trips, end="55000")
    summary, total = result.summary, sum(map(len, trips))
    fates = "kept", "double", "off_layout", "no_plate", "no_time", "outside_period"
    counts = [summary[f"{fate}_reads"] for fate in fates]
    assert (sum(counts), summary["reads"], counts[1:5]) == (total, total, [1, 1, 2, 0])
    shown = dict(re.findall(r'<td>(All rows|Kept|Clock)</td><td class="n">([\d,]+)', result.report))
    at_gantry = sum(read[1] == 3 for reads in trips for read in reads)
    wanted = {"All rows": total, "Kept": counts[0], "Clock": at_gantry}
    assert shown == {name: f"{count:,}" for name, count in wanted.items()}


def test_a_log_too_small_to_show_its_times_says_where_it_cuts(estimate):
    result = estimate([[["AB12CDE", 0, 0], ["AB12CDE", 1, 2000]]])
    assert (result.summary["trips"], warned(result, "after a gap of 30 minutes")) == (2, True)


def test_trips_that_share_a_number_get_a_warning(estimate):
    trips = [
        [["", *read[1:], at % 50] for read in reads] for at, reads in enumerate(motorway.drive())
    ]
    result = estimate(trips, motorway.HEADER + ",journey", trip_field="journey")
    assert warned(result, "do not share a number")
