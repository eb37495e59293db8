"""The job `cordon`, against brute force on small grids and on the cases that trip up a cordon."""

import json
from itertools import product

import numpy as np
import pytest

from pathsight.core.common.errors import InputError
from support import column, rows, run, warned


def ring(left, bottom, right, top):
    return f"({left} {bottom}, {right} {bottom}, {right} {top}, {left} {top}, {left} {bottom})"


@pytest.fixture
def cordon(write):
    """Run the job on links given as their points and further cells."""

    def cordon(links, *polygons, titles="", **options):
        lines = [f"link_id,from_node,to_node,WKT{titles}"]
        for number, (points, *cells) in enumerate(links):
            a, b = ("{}_{}".format(*points[end]) for end in (0, -1))
            shape = ", ".join(f"{x} {y}" for x, y in points)
            lines.append(",".join(map(str, (number, a, b, f'"LINESTRING ({shape})"', *cells))))
        area = "name,WKT\n" + "".join(f'a,"POLYGON ({polygon})"\n' for polygon in polygons)
        files = {"links": write("links.csv", "\n".join(lines)), "area": write("area.csv", area)}
        return run("cordon", **files, **options)

    return cordon


def grid(size):
    """Return the streets of a grid of `size` by `size` nodes, 100 m apart."""
    nodes = list(product(range(0, 100 * size, 100), repeat=2))
    return [(a, b) for a in nodes for b in ((a[0] + 100, a[1]), (a[0], a[1] + 100)) if b in nodes]


def two_way(streets):
    return [(points,) for street in streets for points in (street, street[::-1])]


def crossings(result):
    return {int(row["link_id"]): row["crossing"] for row in rows(result, "sensors")}


@pytest.mark.parametrize("seed", range(15))
def test_the_cordon_is_the_best_of_all_closed_lines(cordon, seed):
    rng, both_directions = np.random.default_rng(seed), seed % 3 == 0
    links = []
    for street in grid(5):
        flags = int(rng.random() < 0.1), int(rng.random() < 0.25)
        cost = rng.choice([0.01, 1, 2.5, 4, 3e7])
        links.append((street[:: rng.choice([1, -1])], int(rng.random() < 0.4), cost, *flags))
    result = cordon(
        links,
        ring(190, 190, 210, 210),
        titles=",oneway,price,built,barred",
        slack=140,
        cost_field="price",
        existing_field="built",
        forbid_field="barred",
        both_directions=both_directions,
    )

    def score(enclosed):
        leaks = cost = 0
        for (a, b), oneway, price, built, barred in links:
            if (a in enclosed) != (b in enclosed) and not built:
                leaks += barred * (2 - oneway)
                cost += (1 - barred) * price * (1 if both_directions else 2 - oneway)
        return leaks, round(cost, 6)

    band = [node for node in product((100, 200, 300), repeat=2) if node != (200, 200)]
    lines = [
        {(200, 200), *(node for node, taken in zip(band, choice) if taken)}
        for choice in product((0, 1), repeat=len(band))
    ]
    summary = result.summary
    assert (summary["leaks"], round(summary["cost"], 6)) == min(map(score, lines))
    assert summary["optimal"]

    # The sensors and leaks are exactly the crossings of one of those lines.
    def crossed(enclosed):
        return {
            (number, way, "in" if head in enclosed else "out")
            for number, ((a, b), oneway, *_) in enumerate(links)
            for way, head in (("ab", b), ("ba", a))[: 2 - oneway]
            if (a in enclosed) != (b in enclosed)
        }

    listed = rows(result, "sensors") + rows(result, "leaks")
    both = {int(row["link_id"]) for row in listed if row["direction"] == row["crossing"] == "both"}
    single = {(int(r["link_id"]), r["direction"], r["crossing"]) for r in listed}
    single = {item for item in single if item[0] not in both}
    assert any(
        {item[0] for item in items - single} == both and single <= items
        for items in map(crossed, lines)
    )


# Two streets from the centre meet at (200, 0), and go on as one.
FORK = [((0, 0), (0, 20)), ((0, 0), (200, 0)), ((0, 20), (200, 0)), ((200, 0), (900, 0))]
CENTRE = ring(-50, -50, 50, 50)


def test_slack_saves_sensors_only_as_far_as_it_reaches(cordon):
    assert crossings(cordon(two_way(FORK), CENTRE, slack=149)) == {
        2: "out",
        3: "in",
        4: "out",
        5: "in",
    }
    result = cordon(two_way(FORK), CENTRE, slack=151)
    assert crossings(result) == {6: "out", 7: "in"}
    assert result.summary["outline_sensors"] == 4
    assert column(result, "stretches", "clear_m") == pytest.approx([15, 15], abs=2)
    json.dumps(result.summary)


def test_a_forbidden_link_is_a_leak_that_slack_closes(cordon, write):
    forbid = write("forbid.csv", "link_id\n3\n")
    result = cordon(two_way(FORK), CENTRE, forbid=forbid)
    assert [(r["link_id"], r["crossing"], r["reason"]) for r in rows(result, "leaks")] == [
        ("3", "in", "forbidden")
    ]
    assert warned(result, "The cordon leaks")
    assert "A cordon of 3 sensors, with 1 leak<" in result.report
    assert ">Leak</text>" in result.report
    assert cordon(two_way(FORK), CENTRE, forbid=forbid, slack=200).summary["leaks"] == 0


def test_existing_cameras_keep_their_ids_and_coordinates(cordon, write):
    cameras = "sensor_id,link_id,x,y\nA,2,70,-4\nB,3,70,4\nC,4,80,9\nD,0,1,10\n"
    result = cordon(two_way(FORK), CENTRE, slack=200, existing=write("cameras.csv", cameras))
    assert (result.summary["sensors"], result.summary["cost"]) == (4, 1)
    places = dict(zip(column(result, "sensors", "sensor_id"), result.outputs[0].geometries()))
    assert np.frombuffer(places["A"][-16:]).tolist() == [70, -4]
    assert warned(result, "not on the cordon, so they are not in its layout: 0.")


def test_links_that_cross_twice_are_shown_and_get_no_sensor(cordon):
    chord, bulge = ((-99, 40), (99, 40)), ((0, 0), (-90, 10), (0, 20))
    along = (-99, -50), (99, -50)
    result = cordon([*two_way(FORK), (chord,), (bulge,), (along,)], CENTRE)
    assert set(crossings(result)) == {2, 3, 4, 5}
    assert column(result, "leaks", "link_id") == ["8", "9"]
    assert (result.summary["leaks"], result.summary["crossed_twice"]) == (0, 2)
    assert warned(result, "cross the outline and come back")


def test_holes_and_several_polygons(cordon):
    streets, outer = two_way(grid(5)), ring(50, 50, 350, 350)
    holed = f"{outer}, {ring(190, 190, 210, 210)}"
    assert cordon(streets, holed).summary["sensors"] == 24 + 8
    assert cordon(streets, holed, slack=20).summary["sensors"] == 24
    halves = cordon(streets, ring(50, 50, 250, 350), ring(150, 50, 350, 350))
    assert (halves.summary["sensors"], halves.summary["crossed_twice"]) == (24, 0)
    assert (
        cordon(streets, ring(90, 90, 110, 110), ring(290, 290, 310, 310)).summary["sensors"] == 16
    )


def test_a_connector_is_avoided_warned_of_or_a_leak(cordon):
    links = [(((0, 0), (100, 0)), 1), (((100, 0), (900, 0)), 0)]
    given = {"titles": ",is_connector", "connector_field": "is_connector"}
    assert warned(cordon(links, CENTRE, **given), "centroid connectors")
    assert crossings(cordon(links, CENTRE, slack=60, **given)) == {1: "out"}
    result = cordon(links, CENTRE, forbid_connectors=True, **given)
    assert column(result, "leaks", "reason") == ["connector"]


def test_slack_encloses_a_dead_end_but_not_a_road_that_leaves_the_map(cordon):
    frame = [((900, 0), (900, 900)), ((900, 900), (-900, 900))]
    streets = [((0, 20), (0, 120)), ((0, 20), (0, -100)), ((0, 20), (900, 900)), *frame]
    result = cordon(two_way(streets), CENTRE, slack=100)
    assert set(crossings(result)) == {2, 3, 4, 5}


def test_the_shortest_stretch_is_avoided_only_where_that_costs_little(cordon):
    def links(price):
        short = [(((0, 0), (0, 20)), 1), (((0, 0), (45, 0)), 1), (((45, 0), (85, 0)), 100)]
        sides = [(((45, 0), (40, 9)), 1), (((85, 0), (85, 900)), 1), (((85, 0), (900, 0)), price)]
        return short + sides

    given = {"titles": ",price", "cost_field": "price", "slack": 100, "min_length": 50}
    result = cordon(links(103), CENTRE, **given)
    assert set(crossings(result)) == {4, 5}
    assert [result.summary[key] for key in ("short_loss", "lower_bound", "optimal")] == [
        0.04,
        100,
        False,
    ]
    result = cordon(links(110), CENTRE, **given)
    assert set(crossings(result)) == {2}
    assert warned(result, "under 50 m")


def test_plain_lines_are_cut_at_junctions_and_the_layout_makes_a_pack(write):
    lines = 'id,WKT\n1,"LINESTRING (-500 0, 0 0, 500 0)"\n2,"LINESTRING (0 -500, 0 0, 0 500)"\n'
    links, area = write("l.csv", lines), write("a.csv", f'name,WKT\na,"POLYGON ({CENTRE})"\n')
    result = run("cordon", links=links, area=area, both_directions=True)
    assert column(result, "sensors", "link_id") == ["2#2", "1#2", "2#1", "1#1"]
    assert set(column(result, "sensors", "crossing")) == {"both"}
    fields = "link_id", "direction", "rank", "sensor_id", "crossing"
    layout = [fields, *([str(row[name]) for name in fields] for row in rows(result, "sensors"))]
    pack = run("pack", links=links, sensors=write("s.csv", "\n".join(map(",".join, layout))))
    assert column(pack, "sensors", "crossing") == ["both"] * 4
    assert column(pack, "stretches", "metres") == [500] * 4


def test_an_area_that_no_traffic_can_enter_is_refused(cordon):
    with pytest.raises(InputError, match="cover all the roads"):
        cordon(two_way(FORK), CENTRE, slack=2000)
    with pytest.raises(InputError, match="no junction or end of a road"):
        cordon([(((-99, 0), (0, 0), (99, 0)),)], CENTRE)


def test_a_cordon_with_every_link_forbidden_has_only_leaks(cordon, write):
    result = cordon(two_way(FORK), CENTRE, forbid=write("f.csv", "link_id\n2\n3\n4\n5\n"))
    assert (result.summary["sensors"], result.summary["leaks"]) == (0, 4)
    assert "0 sensors, with 4 leaks" in result.report


def test_a_node_without_coordinates_goes_to_the_cheaper_side(write):
    links = 'link_id,from_node,to_node,WKT\n1,A,B,"LINESTRING (0 0, 9 0)"\n2,B,X,\n3,A,X,\n4,X,C,\n'
    links = write("l.csv", links + '5,C,D,"LINESTRING (100 0, 200 0)"\n')
    result = run("cordon", links=links, area=write("a.csv", f'n,WKT\na,"POLYGON ({CENTRE})"\n'))
    assert crossings(result) == {4: "out"}
    assert warned(result, "no coordinates")
