"""The audit, the plain count, the check on hidden sensors, convergence and standard errors."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import motorway
import traffic
from pathsight.core.estimation import pipeline
from pathsight.core.estimation.flows.listed import likelihood
from pathsight.core.estimation.flows.mixture import fit
from support import SHARED, column, needs_shared, read_csv, rows, run, warned

TRIPS = traffic.drive(np.random.default_rng(0), 3000)


@pytest.fixture
def estimate(write):
    def estimate(rate=0.9, **options):
        reads = write("reads.csv", traffic.reads(TRIPS, rate))
        return run("estimate", **traffic.town(write), reads=reads, **options)

    return estimate


def links_of(result):
    return {(row["link_id"], row["direction"]): row for row in rows(result, "link_flows")}


def spare(result):
    """Return how many vehicles each sensor's link carries beyond its reads."""
    links = links_of(result)
    health = (row for row in rows(result, "sensor_health") if row["reads"])
    return [links[row["link_id"], row["direction"]]["estimate"] - row["reads"] for row in health]


def changed(flows, table, how):
    totals = getattr(flows, table)
    return replace(flows, **{table: totals._replace(estimate=how(totals.estimate.copy()))})


def scaled(flows, factor):
    for table in ("paths", "by_pair", "arcs"):
        flows = changed(flows, table, lambda own: own * factor)
    return replace(flows, starts=flows.starts * factor)


def busiest_times(factor):
    return lambda own: np.where(own == own.max(), own * factor, own)


@pytest.mark.parametrize(
    "spoil, cause",
    [
        (lambda flows: changed(flows, "arcs", busiest_times(np.nan)), "no numbers"),
        (lambda flows: changed(flows, "by_pair", np.negative), "below zero"),
        (lambda flows: changed(flows, "by_pair", lambda own: own / 2), "more than that pair"),
        (lambda flows: changed(flows, "arcs", busiest_times(0.5)), "more than that link"),
        (lambda flows: changed(flows, "arcs", busiest_times(700)), "into a node"),
        (lambda flows: scaled(flows, 0.8), "fewer trips than were read"),
        (lambda flows: scaled(flows, 5), "far more trips"),
        (lambda flows: scaled(flows, 2), "disagree with their reads"),
    ],
)
def test_an_estimate_that_fits_the_reads_worse_is_replaced_by_the_plain_count(
    write, monkeypatch, spoil, cause
):
    honest, trips = pipeline.estimate_flows, motorway.drive(600)
    monkeypatch.setattr(pipeline, "estimate_flows", lambda *given: spoil(honest(*given)))
    read = [
        reads[:1] + reads[2:] if len(reads) > 2 and reads[0][2] % 9 == 0 else reads
        for reads in trips
    ]
    log = write("reads.csv", motorway.log(read))
    result = run("estimate", **motorway.files(write), reads=log, interval=120)
    assert (result.summary["plain_count"], warned(result, cause)) == (True, True)
    found = {(row["origin"], row["dest"]): row["estimate"] for row in rows(result, "od_flows")}
    assert found == motorway.matrix(trips)
    driven = Counter(f"G{own[1]}" for reads in trips for own in reads)
    assert {link: row["estimate"] for (link, _), row in links_of(result).items()} == driven
    assert sum(column(result, "od_by_period", "estimate")) == pytest.approx(len(trips))
    assert set(column(result, "od_flows", "std_err")) == {None}
    assert "by a plain count</p>" in result.report


@pytest.mark.parametrize(
    "table, spoil", [("arcs", 0.98), ("by_pair", 0.5), ("by_pair", -0.1), ("paths", 1.3)]
)
def test_a_small_inconsistency_is_mended_and_the_estimate_kept(write, monkeypatch, table, spoil):
    honest = pipeline.estimate_flows
    monkeypatch.setattr(
        pipeline,
        "estimate_flows",
        lambda *given: changed(honest(*given), table, busiest_times(spoil)),
    )
    log = write("reads.csv", motorway.log(motorway.drive(600)))
    result = run("estimate", **motorway.files(write), reads=log)
    assert (result.summary["plain_count"], warned(result, "failed its check")) == (False, False)
    on_paths = Counter()
    for row in rows(result, "path_flows"):
        on_paths[row["origin"], row["dest"]] += row["estimate"]
    for row in rows(result, "od_flows"):
        assert 0 <= on_paths[row["origin"], row["dest"]] <= row["estimate"] + 0.02


def test_a_failing_estimate_is_kept_if_the_plain_count_is_no_better(estimate, monkeypatch):
    """Where sensors miss half of the traffic, a plain count is far from what they should read."""
    honest = pipeline.estimate_flows
    monkeypatch.setattr(
        pipeline,
        "estimate_flows",
        lambda *given: changed(honest(*given), "by_pair", lambda own: own * 0.6),
    )
    result = estimate(0.5, detection_rate=0.5)
    assert (result.summary["plain_count"], warned(result, "It is mended and kept")) == (False, True)
    assert None not in column(result, "link_flows", "std_err")


def test_links_a_little_under_their_reads_are_raised_and_named(estimate, monkeypatch):
    honest = pipeline.estimate_flows
    monkeypatch.setattr(pipeline, "estimate_flows", lambda *given: scaled(honest(*given), 0.98))
    result = estimate(1.0)
    assert min(spare(result)) >= 0
    assert (result.summary["plain_count"], warned(result, "fewer vehicles than")) == (False, True)


@needs_shared
def test_counts_move_no_link_below_its_reads_and_keep_the_nodes_in_balance():
    folder = SHARED / "cases" / "counts-link-below-reads"
    given = {role: folder / f"{role}.csv" for role in ("links", "paths", "reads")}
    given |= {"sensors": folder / "layout.csv", "detection_rate": 1}
    result = run("estimate", **given, counts=folder / "counts.csv")
    links, before = links_of(result), links_of(run("estimate", **given))
    assert (links["106", "ba"]["estimate"], set(spare(result))) == (372, {0})
    moved = [key for key in links if abs(links[key]["estimate"] - before[key]["estimate"]) > 0.01]
    assert min(links[key]["std_err"] for key in moved) > 0

    ends = {row["link_id"]: (row["from_node"], row["to_node"]) for row in read_csv(given["links"])}
    balance = Counter()
    for (link, direction), row in links.items():
        tail, head = ends[link][:: 1 if direction == "ab" else -1]
        balance.update({tail: row["estimate"], head: -row["estimate"]})
    for row in rows(result, "od_flows"):
        balance.update({row["origin"]: -row["estimate"], row["dest"]: row["estimate"]})
    assert max(map(abs, balance.values())) < 0.01
    checks = rows(result, "count_check")
    off = [
        sum(abs(row[name] - row["count"]) for row in checks) for name in ("estimate", "corrected")
    ]
    assert off[1] < off[0] / 3


def test_hidden_sensors_show_the_error_beside_the_plain_methods(estimate):
    result = estimate(validate="auto")
    error, plain = result.summary["holdout_error"], result.summary["plain_holdout_error"]
    # The sensors that were never there tell the same story.
    driven, links = Counter(link for trip in TRIPS for link in trip[2]), links_of(result)
    bare = [link for link in driven if not int(link) % 3]
    off = sum(abs(links[link, "ab"]["estimate"] - driven[link]) for link in bare)
    assert 0.5 * error < off / sum(driven[link] for link in bare) < 1.5 * error < 1.5 * plain
    opening = result.report.partition("<h2>")[0]
    assert f"about {error:.0%} off" in opening
    assert f"{plain:.1%}</b>by the plain method" in result.report
    unchecked = estimate()
    assert unchecked.summary["holdout_error"] is None
    assert rows(unchecked, "od_flows") == rows(result, "od_flows")


def test_a_check_that_was_asked_for_and_cannot_be_made_is_said(write):
    log = write("reads.csv", motorway.log(motorway.drive(20)))
    result = run("estimate", **motorway.files(write), reads=log, validate="on")
    assert (result.summary["holdout_error"], warned(result, "not checked")) == (None, True)


def test_em_runs_until_it_converges_or_says_that_it_did_not(estimate, monkeypatch):
    usual = estimate()
    assert not warned(usual, "converge")
    monkeypatch.setattr(fit, "CONVERGED", fit.CONVERGED / 3)
    further = np.array(column(estimate(), "od_flows", "estimate"))
    moved = np.abs(further - column(usual, "od_flows", "estimate"))
    assert 0 < (moved / column(usual, "od_flows", "std_err")).max() < 0.5
    monkeypatch.setattr(fit, "MOST_ROUNDS", 2)
    assert warned(estimate(), "did not converge: after 2 rounds")


def test_standard_errors_are_neither_too_small_nor_too_large(write):
    """An error over its standard error should have a spread of 1; half or twice that fails."""
    files, scores = traffic.town(write, 600), {"od_flows": [], "link_flows": [], "path_flows": []}
    listed = [tuple(row["links"].split()) for row in read_csv(files["paths"])]
    for seed in range(4):
        trips = traffic.drive(np.random.default_rng(10 + seed), 3000)
        reads = write("reads.csv", traffic.reads(trips, 0.9, seed=seed))
        result = run("estimate", **files, reads=reads)
        pairs, routes = Counter(trip[:2] for trip in trips), Counter(trip[2] for trip in trips)
        links = Counter(link for trip in trips for link in trip[2])
        truths = {
            "od_flows": [pairs[row["origin"], row["dest"]] for row in rows(result, "od_flows")],
            "link_flows": [links[link] for link in column(result, "link_flows", "link_id")],
            "path_flows": [routes[route] for route in listed],
        }
        for name, truth in truths.items():
            own = zip(rows(result, name), truth)
            scores[name] += [
                (r["estimate"] - n) / r["std_err"] for r, n in own if r["estimate"] > 2
            ]
    spreads = {name: float(np.sqrt(np.mean(np.square(own)))) for name, own in scores.items()}
    assert all(0.5 < spread < 1.5 for spread in spreads.values()), spreads


def test_the_fit_on_listed_paths_also_says_when_it_did_not_converge(estimate, monkeypatch):
    options = {"listed_paths_only": True, "detection_rate": 0.9}
    assert not warned(estimate(**options), "converge")
    monkeypatch.setattr(likelihood, "MOST_ITERATIONS", 2)
    assert warned(estimate(**options), "did not converge")
