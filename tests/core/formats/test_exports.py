"""Networks and paths that planning tools export are imported correctly, or get a clear message."""

import gzip

import pytest

from pathsight.core.common.errors import InputError
from pathsight.core.results.writing.plain_files import save_csv
from support import SHARED, column, needs_shared, rows, run, warned

GMNS = "link.csv", "route_assignment.csv"
EXPORTS = {
    "dtalite-asu": (*GMNS, 765),
    "taplite-sioux-falls": (*GMNS, 1444),
    "path4gmns-lima": (*GMNS, 12722),
    "aequilibrae-coquimbo": ("project_database.sqlite", "route_set_pandas_to_csv.csv", 1900),
    "sumo-bologna": ("acosta_buslanes.net.xml", "acosta.rou.xml", 71),
    "matsim-equil": ("network.xml", "output_plans.xml.gz", 4),
    "visum-sample": ("links.csv", "data.txt", 2),
}
SUMO_NET = """<net><location netOffset="-100,-200" projParameter="+proj=utm +zone=32"/>
<edge id=":j" function="internal"><lane id="x" speed="1" length="1"/></edge>
<edge id="e" from="a" to="b"><lane id="e_0" speed="10" length="50"/></edge>
<edge id="-e" from="b" to="a" shape="50,0 25,5 0,0"><lane id="-e_0" speed="10" length="60"/></edge>
<junction id="a" x="0" y="0"/><junction id="b" x="50" y="0"/></net>"""


@needs_shared
@pytest.mark.parametrize("folder", EXPORTS)
def test_real_exports_import_and_read_back(folder, tmp_path):
    *names, count = EXPORTS[folder]
    links, paths = (SHARED / "exports" / folder / name for name in names)
    result = run("import", links=links, paths=paths)
    assert result.summary["paths"] == count
    assert not warned(result, "do not connect")
    assert all(output.kind for output in result.outputs) == (folder != "visum-sample")
    for output in result.outputs:
        save_csv(output, tmp_path / f"{output.name}.csv")
    again = run(
        "import", **{role: tmp_path / f"{role}.csv" for role in ("links", "nodes", "paths")}
    )
    for name in ("links", "paths"):
        assert rows(again, name) == rows(result, name)


@needs_shared
def test_tntp_zones_carry_no_through_traffic():
    folder = SHARED / "exports" / "tntp-anaheim"
    files = {"links": folder / "Anaheim_net.tntp", "od": folder / "Anaheim_trips.tntp"}
    tails = {row["link_id"]: int(row["from_node"]) for row in rows(run("import", **files), "links")}

    def through_zones(result):
        return sum(
            tails[link] < 39
            for path in column(result, "paths", "links")
            for link in path.split()[1:]
        )

    blocked = run("paths", **files)
    assert blocked.summary["total_flow"] == pytest.approx(104694.4)
    assert through_zones(blocked) == 0 < through_zones(run("paths", **files, through_zones="allow"))


def test_sumo_named_routes_flows_and_distributions(write):
    routes = """<routes><route id="out" edges="e"/><route id="back" edges="-e"/>
    <route id="idle" edges="-e e"/>
    <routeDistribution id="mix"><route refId="out" probability="3"/>
    <route refId="back" probability="1"/></routeDistribution>
    <vehicle id="1" route="out"/><vehicle id="2"><route edges="e -e" repeat="1"/></vehicle>
    <flow id="a" route="mix" number="8"/>
    <flow id="b" route="back" begin="0" end="0:30:00" vehsPerHour="100"/>
    <flow id="c" begin="10" end="211" period="200"><route edges="e"/></flow>
    <interval begin="0" end="100"><flow id="d" route="out" probability="0.1"/></interval>
    <trip id="lost" from="e" to="-e"/></routes>"""
    result = run(
        "import",
        links=write("n.net.xml", SUMO_NET),
        paths=write("r.xml.gz", gzip.compress(routes.encode())),
    )
    flows = {row["links"]: row["flow"] for row in rows(result, "paths")}
    assert flows == {"e": 19, "e -e e -e": 1, "-e": 52, "-e e": 0}
    assert warned(result, "1 trip or flow has no route and is left out (lost)")
    assert sorted(column(result, "links", "time_ab")) == [5, 6]
    nodes = result.outputs[-1]
    assert nodes.crs.startswith("+proj=utm")
    assert result.outputs[-1].geometries()[0][5:] == bytes.fromhex(
        "00000000000059400000000000006940"
    )


def test_matsim_counts_selected_plans_of_vehicles(write):
    leg = '<leg mode="{}"><route type="{}">{}</route></leg>'.format
    plans = f"""<population><person><plan selected="no">{leg("car", "links", "-e")}</plan>
    <plan selected="yes">{leg("car", "links", "e")}{leg("walk", "generic", "")}</plan></person>
    <person><plan>{leg("car", "links", "e")}</plan></person></population>"""
    result = run("import", links=write("n.xml", SUMO_NET), paths=write("p.xml", plans))
    assert [(row["links"], row["flow"]) for row in rows(result, "paths")] == [("e", 2)]
    assert warned(result, "1 leg is")


def test_visum_links_with_one_number_for_both_directions(write):
    net = "$VISION\n$NODE:NO;XCOORD;YCOORD\n1;0;0\n2;5;0\n\n"
    net += "* c\n$LINK:NO;FROMNODENO;TONODENO\n7;1;2\n7;2;1\n"
    head = "$VISION\n$PRTPATHLINK:ORIGZONENO;DESTZONENO;PATHINDEX;PRTPATH\\VOL(AP);"
    head += "FROMNODENO;TONODENO;LINKNO\n"
    paths = head + "10;20;1;2,5;;;\n;;;2,5;1;2;7\n20;10;1;4;;;\n;;;4;2;1;7\n"
    result = run("import", links=write("v.net", net), paths=write("p.att", paths))
    assert [(r["origin"], r["flow"], r["links"]) for r in rows(result, "paths")] == [
        ("10", 2.5, "7"),
        ("20", 4, "-7"),
    ]
    assert all(output.kind for output in result.outputs)


def test_gmns_takes_nodes_shapes_and_crs_from_beside_the_links(write):
    write("node.csv", "node_id,zone_id,x_coord,y_coord\n1,10,0,0\n2,,1,0\n3,30,2,0\n")
    write("config.csv", "dataset_name,crs\ntown,32619\n")
    write("geometry.csv", 'geometry_id,geometry\ng,"LINESTRING (1 0, 0.5 1, 0 0)"\n')
    links = write(
        "link.csv",
        "link_id,from_node_id,to_node_id,directed,geometry_id,dir_flag\na,1,2,false,g,-1\nb,3,2,false,,0\n",
    )
    result = run(
        "paths", links=links, od=write("demand.csv", "o_zone_id,d_zone_id,volume\n10,30,5\n")
    )
    assert (column(result, "paths", "links"), result.outputs[0].crs) == (["a -b"], "EPSG:32619")


@pytest.mark.parametrize(
    "role, name, text, cause",
    [
        ("links", "r.xml", "<routes/>", "this file holds paths or od, not links"),
        (
            "links",
            "n.xml",
            "<net>\n<edge id='e'/></net>",
            "row 2: <edge> lacks the attribute 'from'",
        ),
        (
            "paths",
            "r.xml",
            "<routes>\n<vehicle id='1' route='x'/></routes>",
            "row 2: the route 'x'",
        ),
        ("od", "t.tntp", "<NUMBER OF ZONES> 2\n1 : 5;\n", "row 2: expected 'Origin'"),
        ("links", "b.xlsx", "PK\x03\x04 cut off", "not a readable xlsx"),
    ],
)
def test_bad_exports_name_the_cause(write, role, name, text, cause):
    with pytest.raises(InputError, match=cause):
        run("import", **{"links": write("good.xml", SUMO_NET), role: write(name, text)})
