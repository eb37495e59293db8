"""The answers of an estimate, against the trips that really drove and against its own tables."""

import zipfile
from collections import Counter
from xml.etree import ElementTree

import numpy as np
import pytest

import motorway
import traffic
from pathsight.core.common.errors import InputError
from pathsight.core.estimation.checks.audit import Audit
from pathsight.core.formats.files import read_file
from pathsight.core.formats.xlsx_writer import Worksheet, write_workbook
from pathsight.core.jobs.options import Options
from support import Log, column, rows, run, warned
from traffic import table

TRIPS = traffic.drive(np.random.default_rng(0), 1500)
LINK = traffic.NUMBER[(2, 2), (3, 2)]
CENTRE = {(2, 2), (2, 3), (3, 2), (3, 3)}
ENDS = dict(zip(traffic.NUMBER.values(), traffic.LINKS))


def box(left, bottom, right, top):
    corners = (left, bottom), (right, bottom), (right, top), (left, top), (left, bottom)
    return 'WKT\n"POLYGON (({}))"\n'.format(", ".join(f"{x} {y}" for x, y in corners))


def town_log(rate=0.9):
    """Trucks are the vehicles that start in one zone."""
    reads = [line.split(",") for line in traffic.reads(TRIPS, rate).splitlines()[1:]]
    kinds = ("truck" if TRIPS[int(read[0][1:])][0] == "z00" else "car" for read in reads)
    return table("vehicle_id,link_id,time,class", ((*r, kind) for r, kind in zip(reads, kinds)))


def ask(write, **options):
    given = {"reads": write("reads.csv", town_log()), "select_link": LINK, "interval": 10}
    given |= {"area": write("area.csv", box(150, 150, 350, 350)), "detection_rate": 0.9}
    return run("estimate", **{**traffic.town(write), **given, **options})


def sums(result, name, *keys):
    output = next(o for o in result.outputs if o.name == name) if name else result
    totals = Counter()
    for *key, flow in zip(*(output.columns[field] for field in (*keys, "estimate"))):
        totals[tuple(key) if len(key) > 1 else key[0]] += flow or 0
    return totals


def error(found, truth):
    return sum(abs(found[key] - truth[key]) for key in {*found, *truth}) / sum(truth.values())


def test_with_every_vehicle_read_everywhere_the_answers_are_the_true_trips(write):
    log = [(f"V{v}", n, v + 20 * s) for v, trip in enumerate(TRIPS) for s, n in enumerate(trip[2])]
    result = ask(
        write,
        reads=write("all.csv", table("vehicle_id,link_id,time", log)),
        sensors=write("every.csv", table("link_id", zip(ENDS))),
        detection_rate=1,
    )
    turns = Counter(turn for *_, links in TRIPS for turn in zip(links, links[1:]))
    assert error(sums(result, "turn_flows", "from_link", "to_link"), turns) < 0.005
    chosen = [trip for trip in TRIPS if LINK in trip[2]]
    assert error(sums(result, "select_od", "origin", "dest"), Counter(t[:2] for t in chosen)) < 0.01
    volume = Counter(link for trip in chosen for link in trip[2])
    assert error(sums(result, "select_links", "link_id"), volume) < 0.005

    kinds, gates, volume = Counter(), Counter(), Counter()
    for *_, links in TRIPS:
        if within := [link for link in links if CENTRE & set(ENDS[link])]:
            kind = ENDS[links[0]][0] in CENTRE, ENDS[links[-1]][1] in CENTRE
            kinds[kind] += 1
            if not any(kind):
                gates[within[0], within[-1]] += 1
                volume.update(links)
    found = [result.summary[f"{kind}_trips"] for kind in ("through", "inbound", "outbound")]
    assert found == pytest.approx([kinds[0, 0], kinds[0, 1], kinds[1, 0]], abs=1)
    assert error(sums(result, "through_matrix", "from_link", "to_link"), gates) < 0.005
    assert error(sums(result, "through_links", "link_id"), volume) < 0.005

    names = {(1, 0): "through", (0, 1): "left", (0, -1): "right", (-1, 0): "u-turn"}
    for row in rows(result, "turn_flows"):
        one, two = (
            complex(*np.subtract(*ENDS[row[end]][::-1])) for end in ("from_link", "to_link")
        )
        assert row["turn"] == names[(two / one).real, (two / one).imag]
        assert row["node_id"] == "{}_{}".format(*ENDS[row["to_link"]][0])
    assert result.answers.junction_near(190, 320) == "2_3"
    assert set(result.answers.turn_flows("2_3").columns["node_id"]) == {"2_3"}


@pytest.mark.parametrize("method", ["model", "listed", "plain", "counts"])
def test_the_answers_agree_with_the_link_volumes_and_the_od_flows(write, monkeypatch, method):
    options = {"listed_paths_only": method == "listed"}
    if method == "plain":
        monkeypatch.setattr(Audit, "checked", lambda own, *given: (own._plain_count(*given), True))
    if method == "counts":
        driven = Counter(link for trip in TRIPS for link in trip[2])
        counts = [(link, 2.3 * driven[link]) for link in ENDS if int(link) % 15 == 0]
        options |= {"tagged_share": 0.5, "counts": write("c.csv", table("link_id,count", counts))}
    result = ask(write, **options)
    assert result.summary["plain_count"] == (method == "plain")
    volume, od = sums(result, "link_flows", "link_id"), sums(result, "od_flows", "origin", "dest")
    for name in ("link_by_period", "link_by_class"):
        assert error(sums(result, name, "link_id"), volume) < 1e-4
    assert error(sums(result, "od_by_class", "origin", "dest"), od) < 1e-4
    assert sum(column(result, "zone_totals", "sent")) == pytest.approx(sum(od.values()))

    parts = [sums(result, name, "link_id") for name in ("select_links", "through_links")]
    parts += [sums(result, "turn_flows", end) for end in ("from_link", "to_link")]
    assert all(flow <= volume[link] + 1e-3 for part in parts for link, flow in part.items())
    selected = sums(result, "select_od", "origin", "dest")
    assert all(flow <= od[pair] + 1e-3 for pair, flow in selected.items())
    assert parts[0][LINK] == pytest.approx(volume[LINK], abs=1e-3)
    assert sum(selected.values()) == pytest.approx(volume[LINK], rel=0.02)
    # Every trip makes one turn less than it has links.
    turns = sum(volume.values()) - sum(od.values())
    assert sum(parts[2].values()) == pytest.approx(turns, rel=0.01)

    answers = result.answers
    for period in answers.periods:
        in_period = sums(answers.link_flows(period), None, "link_id")
        written = {
            k: v
            for (p, k), v in sums(result, "link_by_period", "start", "link_id").items()
            if p == period
        }
        assert in_period == pytest.approx(written, abs=1e-3)
        trips = [answers.select_link(LINK, period, kind).trips for kind in answers.classes]
        assert sum(trips) == pytest.approx(in_period[LINK], rel=0.03, abs=0.5)
    zones = [answers.select_zone(zone).links for zone in column(result, "zone_totals", "zone_id")]
    assert error(sum((sums(links, None, "link_id") for links in zones), Counter()), volume) < 0.01

    if method == "model":
        by_class = sums(result, "od_by_class", "class", "origin")
        assert by_class["truck", "z00"] > 0.8 * sum(trip[0] == "z00" for trip in TRIPS)
        true = Counter(turn for *_, links in TRIPS for turn in zip(links, links[1:]))
        prior = {
            (r["from_link"], r["to_link"]): 10 * r["prior"] for r in rows(result, "turn_flows")
        }
        found = sums(result, "turn_flows", "from_link", "to_link")
        assert error(found, true) < error(Counter(prior), true) / 2


def test_sensors_for_both_directions_keep_each_trip_on_its_way(write):
    """A walk that left such a sensor in either direction would lose its origin and its turn."""
    forward = {n: traffic.NUMBER[min(ends), max(ends)] for n, ends in ENDS.items()}
    token = {n: link if n == link else f"-{link}" for n, link in forward.items()}
    links = [(n, *("{}_{}".format(*at) for at in ENDS[n]), 0) for n in set(forward.values())]
    listed = traffic.drive(np.random.default_rng(1), 150)
    paths = [(o, d, 1, " ".join(map(token.get, route))) for o, d, route in listed]
    reads = [
        (f"V{v}", forward[n], v + 20 * s) for v, t in enumerate(TRIPS) for s, n in enumerate(t[2])
    ]
    reads = [read for read in reads if int(read[1]) % 3]
    result = run(
        "estimate",
        nodes=traffic.town(write)["nodes"],
        links=write("two.csv", table("link_id,from_node,to_node,direction", sorted(links))),
        paths=write("listed.csv", table("origin,dest,flow,links", paths)),
        sensors=write("both.csv", table("link_id", sorted({read[1:2] for read in reads}))),
        reads=write("reads.csv", table("vehicle_id,link_id,time", reads)),
        both_directions=True,
    )
    od = sums(result, "od_flows", "origin", "dest")
    assert error(od, Counter(trip[:2] for trip in TRIPS)) < 0.2
    turns = sum(column(result, "link_flows", "estimate")) - sum(od.values())
    assert sum(column(result, "turn_flows", "estimate")) == pytest.approx(turns, rel=0.005)
    assert not result.summary["plain_count"]


def test_a_vehicle_counts_on_a_link_in_the_period_in_which_it_passes(write):
    trips = motorway.drive(1200, hours=2)
    log = write("reads.csv", motorway.log(trips))
    result = run("estimate", **motorway.files(write), reads=log, interval=30)
    found = sums(result, "link_by_period", "start", "link_id")
    start = result.answers.periods
    passing = Counter((start[t // 1800], f"G{link}") for reads in trips for _, link, t in reads)
    leaving = Counter((start[reads[0][2] // 1800], f"G{r[1]}") for reads in trips for r in reads)
    assert error(found, passing) < error(leaving, passing) / 3


@pytest.fixture
def street(write):
    """Three links in a row, of which the last is one-way. 30 vehicles drive east and 3 west."""
    links = """link_id,from_node,to_node,direction,name,WKT
1,A,B,0,High Street,"LINESTRING (0 0, 100 0)"
2,B,C,0,High Street,"LINESTRING (100 0, 180 0, 200 0)"
3,C,D,1,<Mill> Lane,"LINESTRING (200 0, 300 0)"
"""
    reads = [(f"E{n}", link, "ab", 60 * n + 10 * link) for n in range(30) for link in (1, 3)]
    reads += [(f"W{n}", 1, "ba", 60 * n) for n in range(3)]
    files = {
        "links": write("links.csv", links),
        "paths": write("paths.csv", "origin,dest,flow,links\nA,D,20,1 2 3\nC,A,8,-2 -1\n"),
        "sensors": write("sensors.csv", "link_id,direction\n1,ab\n1,ba\n3,ab\n"),
        "reads": write("reads.csv", table("vehicle_id,link_id,direction,time", reads)),
    }
    return lambda **options: run("estimate", **{**files, **options}, detection_rate=1)


def test_links_are_selected_by_id_direction_and_name(street):
    answers = street().answers
    trips = {"2": 33, "2:ab": 30, "-2": 3, "2:BA": 3, "-2, 3": 33, "1:ab 3": 30, "high street": 33}
    assert {text: answers.select_link(text).trips for text in trips} == pytest.approx(trips)
    for text, cause in (("9", "'9'"), ("1, 9", "'9'"), ("-3", "direction ba"), (",", "no link id")):
        with pytest.raises(InputError, match=cause):
            street(select_link=text)
    with pytest.raises(InputError, match="no vehicle class 'bus'"):
        answers.link_flows(vehicle_class="bus")


def test_the_routes_of_very_few_trips_are_withheld(street):
    result = street(select_link="-2")
    assert (rows(result, "select_links"), rows(result, "select_od")) == ([], [])
    assert warned(result, "no single vehicle")
    shown = street(select_link="-2", least_trips=3)
    assert sums(shown, "select_links", "link_id", "direction") == {("1", "ba"): 3, ("2", "ba"): 3}


def test_the_links_of_a_rare_class_are_withheld(street, write):
    reads = [(n, 1, "ab", 60 * n, "car" if n else "crane") for n in range(20)]
    result = street(
        reads=write("kinds.csv", table("vehicle_id,link_id,direction,time,class", reads))
    )
    assert set(column(result, "link_by_class", "class")) == {"car"}
    assert not len(result.answers.turn_flows(vehicle_class="(other)"))
    assert warned(result, "(--least-trips): (other)") and "crane" not in result.report


def test_a_link_that_crosses_an_area_carries_through_traffic_with_no_node_inside(street, write):
    result = street(area=write("area.csv", box(50, -10, 110, 10) + box(240, -9, 260, 9)[4:]))
    assert result.summary["through_trips"] == pytest.approx(33)
    result = street(area=write("area.csv", box(290, -10, 310, 10) + box(140, -9, 160, 9)[4:]))
    found = [result.summary[f"{kind}_trips"] for kind in ("through", "inbound", "outbound")]
    assert found == pytest.approx([3, 30, 0])
    assert not warned(result, "may be far off")
    assert warned(street(area=write("area.csv", box(170, -9, 190, 9))), "Only 0% of the area's")


def test_the_report_and_the_workbook_give_the_answers(street, tmp_path):
    result = street(select_link="3")
    # The prior has 20 of its 28 trips on this link, and the estimate has 33 trips in all.
    assert "Trips that use &lt;Mill&gt; Lane (link 3): 30. The prior has 24." in result.report
    result.files["results.xlsx"](path := tmp_path / "results.xlsx")
    reading = Options.of({}).reading(Log())
    sheet = read_file(f"{path}|layername=Link volumes", "counts", reading, None)
    assert sheet.texts("Street")[-1] == "<Mill> Lane"
    assert list(map(float, sheet.texts("Estimate"))) == column(result, "link_flows", "estimate")


def test_a_workbook_holds_any_text_as_text(tmp_path):
    cells = [["=1+1", "007", "a\x00<b>", float("nan"), *range(30)]]
    sheets = [Worksheet("a/b" * 20, list(map(str, range(34))), cells)] * 2
    write_workbook(tmp_path / "a.xlsx", sheets)
    with zipfile.ZipFile(tmp_path / "a.xlsx") as book:
        parts = {name: ElementTree.fromstring(book.read(name)) for name in book.namelist()}
    names = {sheet.get("name") for sheet in parts["xl/workbook.xml"].findall(".//{*}sheet")}
    assert len(names) == 2
    assert all(len(name) <= 31 and "/" not in name for name in names)
    row = parts["xl/worksheets/sheet2.xml"].findall(".//{*}row")[1]
    found = {cell.get("r"): "".join(cell.itertext()) for cell in row}
    assert [found.get(f"{at}2") for at in (*"ABCD", "AH")] == ["=1+1", "007", "a<b>", None, "29"]
