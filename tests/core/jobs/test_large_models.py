"""Samples of the OD pairs (`max_pairs`), and plans for a part of a model (`area`)."""

from collections import Counter
from itertools import groupby, product
from pathlib import Path

import numpy as np
import pytest

from pathsight.core.common import limits
from pathsight.core.common.errors import InputError
from pathsight.core.estimation.flows.mixture import fit
from pathsight.core.jobs.catalogue import JOBS
from pathsight.core.network.zones.pair_sample import draw_pairs, threshold_for
from pathsight.core.study.paths import sampled
from support import column, rows, run, warned

SIZE = 6
NODES = list(product(range(SIZE), repeat=2))
STREETS = [(a, b) for a in NODES for b in ((a[0] + 1, a[1]), (a[0], a[1] + 1)) if b in NODES]
INNER = {node for node in NODES if min(node) >= 1 and max(node) <= 3}
AREA = 'name,WKT\na,"POLYGON ((50 50, 350 50, 350 350, 50 350, 50 50))"\n'


def name(node):
    return "n{}{}".format(*node)


@pytest.fixture
def town(write):
    """A grid of two-way streets, with trips between all of its nodes and inside one of them."""
    rng = np.random.default_rng(0)
    links = ["link_id,from_node,to_node,direction,time,WKT"]
    for number, (a, b) in enumerate(STREETS):
        line = ", ".join(f"{100 * x} {100 * y}" for x, y in (a, b))
        links.append(f'{number},{name(a)},{name(b)},0,{1 + rng.random():.3f},"LINESTRING ({line})"')
    od = ["origin,destination,demand", "n00,n00,0.25", "n00,n11,0"]
    od += [f"{name(a)},{name(b)},{rng.lognormal():.4f}" for a in NODES for b in NODES if a != b]
    return {"links": write("links.csv", "\n".join(links)), "od": write("od.csv", "\n".join(od))}


def layout(write, result):
    lines = [f"{row['link_id']},{row['direction']}" for row in rows(result, "sensors")]
    return write("sensors.csv", "\n".join(["link_id,direction", *lines]))


def test_each_pair_keeps_its_trips_on_average():
    rng = np.random.default_rng(1)
    trips = rng.lognormal(0, 1.5, 60) * (np.arange(60) % 7 > 0)
    threshold = threshold_for(trips, 20)
    assert np.minimum(trips / threshold, 1).sum() == pytest.approx(20)
    total, repeats = np.zeros(60), 3000
    for _ in range(repeats):
        drawn = draw_pairs(trips, threshold, rng)
        assert len(drawn.places) <= 20 and drawn.trips.sum() == pytest.approx(trips.sum())
        total[drawn.places] += drawn.trips
    error = np.sqrt(trips * threshold / repeats) * (trips < threshold)
    assert (abs(total / repeats - trips) <= 4 * error + 1e-9).all()


@pytest.mark.parametrize("size", [1, 2, 9])
def test_equal_pairs_and_tiny_samples(size):
    trips = np.full(10, 0.1)
    drawn = draw_pairs(trips, threshold_for(trips, size), np.random.default_rng(0))
    assert len(drawn.places) <= size and drawn.trips.sum() == pytest.approx(1)


def test_a_table_within_the_limits_is_used_whole(town, monkeypatch):
    monkeypatch.setattr(sampled, "SAMPLED_PATHS", 600)
    for options in ({}, {"max_pairs": 36 * 35}):
        result = run("paths", **town, **options)
        assert result.summary["od_pairs"] == 36 * 35 and "sampled_pairs" not in result.summary


@pytest.mark.parametrize("kind, most", [("paths", 2000), ("entries", 6000)])
def test_a_table_over_a_limit_is_sampled(town, monkeypatch, kind, most):
    whole = run("paths", **town).summary
    monkeypatch.setattr(sampled, "SAMPLED_PATHS", 600)
    monkeypatch.setitem(limits.LIMITS, kind, (most, kind))
    result = run("paths", **town)
    assert 150 < result.summary["sampled_pairs"] == result.summary["od_pairs"] <= 200
    assert result.summary["matrix_pairs"] == 36 * 35 and warned(result, "Only a sample of")
    assert result.summary["total_flow"] == pytest.approx(whole["total_flow"])
    assert rows(result, "unreachable") == [
        {"origin": "n00", "dest": "n00", "demand": 0.25, "reason": "intrazonal"}
    ]
    with pytest.raises(InputError, match=r"over the limit.*lower the option 'Most OD pairs'"):
        run("paths", **town, max_pairs=1200)


def test_paths_that_cannot_fit_into_memory_are_refused_with_advice(town, monkeypatch):
    assert limits.most_bytes() > 1e8
    monkeypatch.setattr(limits, "most_bytes", lambda: 6000 * limits.LEAST_BYTES_PER_ENTRY)
    with pytest.raises(InputError, match=r"limit of 6,000 links.*GB of memory.*--max-pairs"):
        run("paths", **town)


def test_zones_outside_the_zone_layer_take_no_place_in_the_sample(town, write):
    zones = "zone_id,x,y\n" + "".join(f"{name(n)},{100 * n[0]},{100 * n[1]}\n" for n in INNER)
    result = run("paths", **town, zones=write("zones.csv", zones), max_pairs=72)
    assert result.summary["od_pairs"] == 72 and "sampled_pairs" not in result.summary


def test_an_unknown_zone_is_refused_even_if_it_is_not_drawn(town, write):
    od = write("more.csv", Path(town["od"]).read_text() + "\nn00,nowhere,0.000001")
    with pytest.raises(InputError, match="row 1264: unknown zone 'nowhere'"):
        run("paths", **town | {"od": od}, max_pairs=50)


def test_a_plan_is_reported_on_a_sample_that_it_was_not_fitted_to(town, write):
    given = {**town, "max_pairs": 60}
    plan = run("plan", **given)
    assert plan.summary["fitted_flow_share"] == 1 > plan.summary["flow_share"]
    assert not plan.summary["optimal"] and "The plan was made on another sample" in plan.report
    assert column(plan, "path_status", "status").count("identified") == plan.summary["identified"]
    again = run("evaluate", **given, sensors=layout(write, plan), seed=5)
    assert rows(again, "path_status") == rows(plan, "path_status")
    assert rows(run("paths", **given), "paths") == rows(plan, "paths")


def test_curves_and_comparisons_are_reported_on_the_second_sample(town):
    given = {**town, "max_pairs": 12, "iterations": 5}
    curve = run("curve", **given, points=2)
    assert column(curve, "curve", "flow_share")[-1] == curve.summary["flow_share"] < 1
    compared = run("compare", **given | {"max_pairs": 4}, time_limit=0.05)
    assert max(filter(None, column(compared, "comparison", "flow_share"))) < 1


@pytest.mark.parametrize(
    "job, role",
    [
        (name, role)
        for name, job in JOBS.items()
        for role in (None, "area", "sectors")
        if "max_pairs" in job.options and role in (None, *job.optional)
    ],
)
def test_every_job_works_on_a_sample_and_says_so(town, write, job, role):
    given = {**town, "max_pairs": 40}
    sensors = write("sensors.csv", "link_id\n" + "\n".join(map(str, range(0, len(STREETS), 3))))
    if "sensors" in JOBS[job].required:
        given["sensors"] = sensors
    if job == "estimate":
        reads = rows(run("simulate", **given), "simulated_reads")
        lines = [",".join(reads[0]), *(",".join(map(str, row.values())) for row in reads)]
        given["reads"] = write("reads.csv", "\n".join(lines))
    if role:
        sectors = "zone_id,sector\n" + "".join(f"{name(n)},{n[0] // 2}\n" for n in NODES)
        given[role] = write(f"{role}.csv", AREA if role == "area" else sectors)
    options = {"forecast": "on", "rules_of_thumb": True, "iterations": 5, "points": 2}
    options["time_limit"] = 0.05
    result = run(job, **given, **{k: v for k, v in options.items() if k in JOBS[job].options})
    assert warned(result, "Only a sample of")
    if result.summary.get("od_error") is not None:
        note = "those of the sample of OD pairs" if role else "worked out for the whole matrix"
        assert note in result.report


def test_an_estimate_with_few_sensors_converges_or_says_so(town, write, monkeypatch):
    sensors = write("sensors.csv", "link_id\n" + "\n".join(map(str, range(0, len(STREETS), 9))))
    given = {**town, "sensors": sensors, "max_pairs": 100, "scale": 30, "stray": 0.5, "seed": 3}
    assert not warned(run("simulate", **given), "did not converge")
    monkeypatch.setattr(fit, "MOST_ROUNDS", 3)
    assert warned(run("simulate", **given), "did not converge")


def visits(links):
    """Cut one path the slow way, and return the origin, destination and links of each visit."""
    tokens = links.split()
    ends = [STREETS[abs(int(token))][:: -1 if token[0] == "-" else 1] for token in tokens]
    # A visit is a run of nodes inside, with the links on both sides of each node.
    nodes = [ends[0][0], *(head for _, head in ends)]
    for inside, run_of in groupby(range(len(nodes)), lambda place: nodes[place] in INNER):
        places = list(run_of)
        if inside:
            part = tokens[max(places[0] - 1, 0) : places[-1] + 1]
            origin = f"in_{part[0]}" if places[0] else name(nodes[0])
            dest = f"out_{part[-1]}" if places[-1] < len(tokens) else name(nodes[-1])
            yield origin, dest, " ".join(part)


def test_paths_are_cut_at_the_outline(town, write):
    expected = Counter()
    for row in rows(run("paths", **town), "paths"):
        for visit in visits(row["links"]):
            expected[visit] += row["flow"]
    plan = run("plan", **town, area=write("area.csv", AREA), method="johnson")
    found = {(r["origin"], r["dest"], r["links"]): r["flow"] for r in rows(plan, "paths")}
    assert found == pytest.approx(expected) and plan.summary["paths"] == len(expected)
    crossings = {zone for visit in expected for zone in visit[:2] if "_" in zone}
    assert set(column(plan, "zones", "zone_id")) == crossings and len(crossings) == 24
    assert all(INNER & set(STREETS[int(link)]) for link in column(plan, "sensors", "link_id"))


def walk(*nodes):
    steps = zip(nodes, nodes[1:])
    return " ".join(
        str(STREETS.index(step)) if step in STREETS else f"-{STREETS.index(step[::-1])}"
        for step in steps
    )


def test_each_visit_of_a_given_path_gets_a_status(town, write):
    twice = walk((1, 1), (1, 0), (2, 0), (2, 1), (2, 2))
    paths = f"path_id,flow,links\na,5,{twice}\nb,7,{walk((5, 5), (5, 4))}\nc,2,{twice}\n"
    given = {"links": town["links"], "paths": write("paths.csv", paths)}
    existing = write("existing.csv", f"link_id\n{STREETS.index(((5, 4), (5, 5)))}\n")
    plan = run("plan", **given, area=write("area.csv", AREA), existing=existing)
    status = [(row["path_id"], row["flow"], row["status"]) for row in rows(plan, "path_status")]
    names = (("a", 5), ("a#2", 5), ("c", 2), ("c#2", 2))
    assert status == [(*one, "identified") for one in names] and plan.summary["paths"] == 2
    assert "Of 2 paths, 1 enter the area" in plan.report and warned(plan, "outside the area")
    given["paths"] = write("away.csv", f"path_id,links\nb,{walk((5, 5), (5, 4))}\n")
    with pytest.raises(InputError, match=r"area\.csv: no path enters this area"):
        run("plan", **given, area=write("area.csv", AREA))


def test_the_least_error_in_an_area_of_a_sampled_model(town, write):
    given = {**town, "area": write("area.csv", AREA), "max_pairs": 300, "target": "od"}
    plan = run("plan", **given, max_sensors=20, objective="error", forecast="on", iterations=20)
    assert all(INNER & set(STREETS[int(link)]) for link in column(plan, "sensors", "link_id"))
    assert plan.summary["od_error"] < plan.summary["prior_error"]


def test_an_estimate_on_cut_paths_counts_each_visit(town, write):
    links = walk((1, 1), (1, 0), (2, 0), (2, 1), (2, 2))
    paths = write("paths.csv", f"path_id,flow,links\na,50,{links}\n")
    plan = run("plan", links=town["links"], paths=paths, area=write("area.csv", AREA))
    cut = rows(plan, "paths")
    lines = [",".join(cut[0]), *(",".join(map(str, row.values())) for row in cut)]
    leaving, entering = (links.split()[place] for place in (0, 2))
    reads = [
        f"{car},{link.lstrip('-')},{'ba' if link[0] == '-' else 'ab'},{100 * car + 180 * step}"
        for car in range(1, 41)
        for step, link in enumerate((leaving, entering))
    ]
    result = run(
        "estimate",
        links=town["links"],
        paths=write("cut.csv", "\n".join(lines)),
        sensors=write("both.csv", f"link_id,direction\n{leaving[1:]},ba\n{entering},ab\n"),
        reads=write("reads.csv", "\n".join(["vehicle_id,link_id,direction,time", *reads])),
        detection_rate=1,
    )
    flows = {(row["origin"], row["dest"]): row["estimate"] for row in rows(result, "od_flows")}
    assert [flows[row["origin"], row["dest"]] for row in cut] == pytest.approx([40, 40], abs=2)
