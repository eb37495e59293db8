"""Generated paths obey bans of any length, from MATSim and from OpenStreetMap's restrictions."""

import heapq
import itertools
import json

import numpy as np
import pytest

from pathsight.core.common.errors import InputError
from pathsight.core.results.writing.plain_files import save_csv
from support import column, rows, run


def is_banned(path, bans):
    return any(tuple(path[n : n + len(ban)]) == ban for ban in bans for n in range(len(path)))


def shortest(links, bans, origin, dest):
    """Return the least cost by a Dijkstra search whose states are the last three links."""
    queue = sorted((t, (name,)) for name, (a, _, t) in links.items() if a == origin)
    visited = set()
    while queue:
        cost, last = heapq.heappop(queue)
        if links[last[-1]][1] == dest:
            return cost
        if last not in visited:
            visited.add(last)
            for other, (a, _, time) in links.items():
                if a == links[last[-1]][1] and not is_banned((*last, other), bans):
                    heapq.heappush(queue, (cost + time, (*last, other)[-3:]))
    return None


def matsim_network(links, bans):
    def link(name, a, b, time):
        banned = {"car": [ban[1:] for ban in bans if ban[0] == name], "bus": [[*links][:1]]}
        return (
            f'<link id="{name}" from="{a}" to="{b}" length="{time}" freespeed="1" modes="car,bus">'
            f'<attributes><attribute name="disallowedNextLinks">{json.dumps(banned)}</attribute>'
            "</attributes></link>"
        )

    return f"<network>{''.join(link(name, *rest) for name, rest in links.items())}</network>"


@pytest.mark.parametrize("method", ["fast", "exact"])
@pytest.mark.parametrize("seed", range(5))
def test_paths_avoid_banned_sequences_also_after_an_import(seed, method, write, tmp_path):
    rng = np.random.default_rng(seed)
    ends = [pair for pair in rng.integers(9, size=(22, 2)).tolist() if pair[0] != pair[1]]
    links = {f"e{n}": (a, b, int(rng.integers(1, 9))) for n, (a, b) in enumerate(ends)}
    walks, bans = [(name,) for name in links], set()
    for share in (0.1, 0.4, 0.3):
        walks = [(*w, x) for w in walks for x in links if links[w[-1]][1] == links[x][0]]
        bans |= {walk for walk in walks if rng.random() < share}
    pairs = list(itertools.permutations(sorted({node for pair in ends for node in pair}), 2))
    od = write("od.csv", "origin,dest,trips\n" + "".join(f"{a},{b},1\n" for a, b in pairs))
    network = write("n.xml", matsim_network(links, sorted(bans)))
    result, best = run("paths", links=network, od=od, path_method=method), {}
    for row in rows(result, "paths"):
        path = row["links"].split()
        assert not is_banned(path, bans)
        best.setdefault((int(row["origin"]), int(row["dest"])), sum(links[x][2] for x in path))
    assert [best.get(pair) for pair in pairs] == [shortest(links, bans, *pair) for pair in pairs]
    save_csv(run("import", links=network).outputs[0], tmp_path / "links.csv")
    again = run("paths", links=tmp_path / "links.csv", od=od, path_method=method)
    assert rows(again, "paths") == rows(result, "paths")


@pytest.mark.parametrize("text", ["{car}", '{"car": ["b"]}', "[1]"])
def test_a_damaged_matsim_ban_names_its_row(text, write):
    network = matsim_network({"a": (1, 2, 1)}, []).replace('{"car": [], "bus": [["a"]]}', text)
    with pytest.raises(InputError, match=r"n\.xml, row 1: disallowedNextLinks"):
        run("import", links=write("n.xml", network))


# The routes from node 1 to node 4 are a b c, and the longer a b d e and a f e. Way 12 is b.
EDGES = """link_id,u,v,osmid,highway,oneway,time
a,1,2,"[10, 11]",primary,True,1
b,2,3,12,primary,True,1
c,3,4,13,primary,True,1
d,3,5,14,primary,True,1
e,5,4,15,primary,True,1
f,2,5,16,primary,True,5
"""


@pytest.mark.parametrize(
    "members, tags, path",
    [
        ("w12 n3 w13", "restriction=no_left_turn", "a b d e"),
        ("w11 n2 w16", "restriction=only_right_turn", "a f e"),
        ("w11 w12 w13", "restriction=no_u_turn", "a b d e"),
        ("w11 w12 w14", "restriction=only_straight_on", "a b d e"),
        ("w12 n3 w13", "restriction:motorcar=no_left_turn", "a b d e"),
        ("w12 n3 w13", "restriction=no_left_turn except=bus", "a b d e"),
        ("w12 n3 w13", "restriction=no_left_turn except=psv;motorcar", "a b c"),
        ("w12 n3 w13", "restriction:hgv=no_left_turn", "a b c"),
        ("w12 n3 w13", "restriction=no_left_turn hour_on=7", "a b c"),
        ("w11 n2 w99", "restriction=only_right_turn", "a b c"),
    ],
)
def test_osmnx_links_take_the_restrictions_of_the_extract_beside_them(members, tags, path, write):
    kinds = {"w": "way", "n": "node"}
    relation = "".join(
        f'<member type="{kinds[member[0]]}" ref="{member[1:]}" role="{role}"/>'
        for member, role in zip(members.split(), ("from", "via", "to"))
    )
    for tag in f"type=restriction {tags}".split():
        relation += '<tag k="{}" v="{}"/>'.format(*tag.split("="))
    write("town.osm", f'<osm><relation id="1">{relation}</relation></osm>')
    od = write("od.csv", "from,to,trips\n1,4,1\n")
    result = run("paths", links=write("town.csv", EDGES), od=od, per_od=1)
    assert column(result, "paths", "links") == [path]


def test_a_zone_is_not_attached_to_a_node_that_a_ban_cuts_off(write):
    """A two-way triangle has a dead end at node 4, onto which both turns are banned."""
    links = (
        "link_id,from,to,direction,ban_ab,ban_ba\na,1,2,0,,\nb,2,3,0,d,\nc,3,1,0,,d\nd,3,4,0,,\n"
    )
    nodes = write("n.csv", "node_id,x,y\n1,0,0\n2,0,900\n3,900,0\n4,1200,0\n")
    files = {"zones": write("z.csv", "zone,x,y\nA,0,0\nB,1200,0\n"), "nodes": nodes}
    od = write("od.csv", "from,to,trips\nA,B,1\n")
    result = run("paths", links=write("l.csv", links.replace("4,0,,", "4,0,,d")), od=od, **files)
    assert column(result, "paths", "links") == ["-c"]
