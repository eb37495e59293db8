"""Paths are generated from an OD table: the search, the split of trips, the zones and the costs."""

import math

import numpy as np
import pytest

from pathsight.core.common.errors import InputError
from pathsight.core.results.writing.plain_files import save_csv
from support import LINKS, OD, column, rows, run, warned

# Street 1 is long. Street 2 meets it at a shared vertex, street 3 ends just short of it, and
# street 4 crosses it on a bridge.
STREETS = """osm_id,oneway,WKT
1,no,"MULTILINESTRING Z ((0 0 5, 100 0 5), (100 0 5, 300 0 5))"
2,yes,"LINESTRING M (100 -100 0, 100 0 1, 100 100 2)"
3,,"LINESTRING (200 100, 200 0.3)"
4,no,"LINESTRING (250 -50, 250 50)"
"""
ZONES = """zone,WKT
w,POINT (-5 3)
n,POINT (100 99)
t,"POLYGON ((190 60, 210 60, 210 140, 190 140, 190 60))"
"""


def random_network(seed):
    rng = np.random.default_rng(seed)
    ends = [pair for pair in rng.integers(8, size=(30, 2)).tolist() if pair[0] != pair[1]]
    return {f"e{n}": (a, b, round(rng.uniform(1, 3), 4)) for n, (a, b) in enumerate(ends)}


def all_costs(links, here, dest, visited=()):
    """Return the cost of every loop-free path from `here` to `dest`, by trying them all."""
    if here == dest:
        return [0.0]
    onward = [(b, cost) for a, b, cost in links.values() if a == here and b not in visited]
    return [
        cost + rest for b, cost in onward for rest in all_costs(links, b, dest, (*visited, here))
    ]


@pytest.mark.parametrize("method", ["fast", "exact"])
def test_generated_paths_agree_with_a_list_of_all_loop_free_paths(write, method):
    for seed in range(8):
        links = random_network(seed)
        text = "link_id,from_node,to_node,time\n" + "".join(
            f"{n},{a},{b},{c}\n" for n, (a, b, c) in links.items()
        )
        nodes = sorted({end for link in links.values() for end in link[:2]})
        pairs = [(a, b) for a in nodes for b in nodes if a != b]
        od = write("od.csv", "o,d,trips\n" + "".join(f"{a},{b},10\n" for a, b in pairs))
        result = run(
            "paths", links=write("l.csv", text), od=od, per_od=4, detour=1.8, path_method=method
        )
        for a, b in pairs:
            generated = [
                r for r in rows(result, "paths") if (r["origin"], r["dest"]) == (str(a), str(b))
            ]
            possible = sorted(all_costs(links, a, b))
            possible = [cost for cost in possible if cost <= 1.8 * possible[0]]
            costs = [sum(links[name][2] for name in row["links"].split()) for row in generated]
            assert len({row["links"] for row in generated}) == len(generated) <= 4
            assert sum(row["flow"] for row in generated) == pytest.approx(10 * bool(possible))
            assert costs[:1] == pytest.approx(possible[:1])
            assert all(any(math.isclose(cost, other) for other in possible) for cost in costs)
            assert len(costs) > 1 or len(possible) <= 1
            assert method == "fast" or costs == pytest.approx(possible[:4])


def test_demand_is_split_by_a_path_size_logit(write):
    links = "link_id,from_node,to_node,time\nown,A,B,2\nshared,A,X,1\nleft,X,B,1\nright,X,B,1.2\n"
    result = run("paths", links=write("l.csv", links), od=write("od.csv", "o,d,trips\nA,B,100\n"))
    weights = {"own": 1, "shared left": 0.75, "shared right": 1.7 / 2.2 * math.exp(-0.5)}
    expected = {name: 100 * weight / sum(weights.values()) for name, weight in weights.items()}
    assert {row["links"]: row["flow"] for row in rows(result, "paths")} == pytest.approx(expected)


def test_pairs_with_no_path_are_listed(write):
    result = run("paths", links=write("l.csv", LINKS), od=write("od.csv", OD + "C,A,3\nB,B,2\n"))
    assert [tuple(row.values()) for row in rows(result, "unreachable")] == [
        ("C", "A", 3, "unreachable"),
        ("B", "B", 2, "intrazonal"),
    ]
    assert warned(result, "C -> A")
    with pytest.raises(InputError, match=r"od\.csv, row 5: unknown zone 'Q'"):
        run("paths", links=write("l.csv", LINKS), od=write("od.csv", OD + "Q,A,3\n"))
    for only_pair in ("C,A", "B,B"):
        od = write("od.csv", f"o,d,trips\n{only_pair},3\n")
        with pytest.raises(InputError, match="no OD pair has a path"):
            run("paths", links=write("l.csv", LINKS), od=od)


def test_zone_nodes_can_be_blocked(write):
    files = {"links": write("l.csv", LINKS), "od": write("od.csv", OD)}
    assert column(run("paths", **files, through_zones="block"), "unreachable", "dest") == ["C"]
    marked = run(
        "paths", **files, nodes=write("n.csv", "node_id,is_centroid\nX,1\nY,0\n"), per_od=9
    )
    assert not any("2" in path for path in column(marked, "paths", "links"))


def test_cost_is_a_field_for_each_direction_or_the_length(write):
    links = 'link_id,a,b,dir,t_ab,t_ba,WKT\n1,A,B,0,1,9,"LINESTRING (0 0, 5 9, 9 0)"\n'
    links += '2,A,B,0,5,5,"LINESTRING (0 0, 9 0)"\n'
    files = {
        "links": write("l.csv", links),
        "od": write("od.csv", "o,d,trips\nA,B,1\nB,A,1\n"),
        "per_od": 1,
    }
    assert column(run("paths", **files, time_field="t"), "paths", "links") == ["1", "-2"]
    assert column(run("paths", **files), "paths", "links") == ["2", "-2"]


def test_plain_lines_get_their_topology_and_their_paths_read_back(write, tmp_path):
    links, od = write("l.csv", STREETS), write("od.csv", "o,d,trips\nw,t,1\nt,w,2\n")
    result = run("paths", links=links, od=od, zones=write("z.csv", ZONES))
    assert column(result, "links", "link_id") == ["1#1", "1#2", "1#3", "2#1", "2#2", "3", "4"]
    assert column(result, "links", "direction") == [0, 0, 0, 1, 1, 0, 0]
    assert column(result, "paths", "links") == ["1#1 1#2 -3", "3 -1#2 -1#1"]
    save_csv(result.outputs[0], tmp_path / "paths.csv")
    again = run("plan", links=links, paths=tmp_path / "paths.csv").summary
    assert (again["identified"], again["warnings"]) == (2, [])
    strict = run("import", links=links, tolerance=0.1)
    assert "1#3" not in column(strict, "links", "link_id")


def test_a_cut_line_is_forbidden_whole_but_a_sensor_needs_a_piece(write):
    files = {
        "links": write("l.csv", STREETS),
        "od": write("od.csv", "o,d,trips\nw,t,1\n"),
        "zones": write("z.csv", ZONES),
    }
    line = write("line.csv", "link_id\n1\n")
    assert column(run("plan", **files, forbid=line), "sensors", "link_id") == ["3"]
    for options in ({"existing": line}, {"existing_field": "osm_id"}):
        with pytest.raises(InputError, match="row 2: this line is cut at its junctions"):
            run("plan", **files, **options)


def test_a_zone_with_only_connectors_is_a_centroid(write):
    links = "link_id,a,b,time,connector\nin,A,Z,0,1\nout,Z,B,0,1\nroad,A,B,5,0\n"
    od = write("od.csv", "o,d,trips\nA,B,1\nZ,B,1\n")
    assert column(run("paths", links=write("l.csv", links), od=od), "paths", "links") == [
        "road",
        "out",
    ]


def test_a_plan_takes_an_od_table_in_place_of_paths(write):
    result = run("plan", links=write("l.csv", LINKS), od=write("od.csv", OD))
    assert result.summary["identified"] == len(rows(result, "paths")) == 7
