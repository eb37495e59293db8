"""Small example files that are easy to misread, and real exports, read through the Python API."""

import gzip
import importlib.util
import re

import pytest

import pathsight
from support import SHARED, Log, needs_shared

pytestmark = needs_shared
EXPORTS = SHARED / "exports"
BOTH_WAYS = {"1 2": 40, "-2 -1": 25}
CENSUS = "links.geojson od=od.csv zones=zones.geojson"
# For each case: its files, the expected paths (with flows, if a dict), and its only warning.
CASES = {
    "beam-repeat": ("network.xml paths=plans.xml", {"a b": 1}, "twice in a row"),
    "bdtopo-geopackage-names": ("links.geojson od=od.csv zones=zones.csv", {"T2 T3": 100}, None),
    "census-lodes": (CENSUS, {"W M E": 60, "-E -M -W": 40}, None),
    "census-od-outside-zones": (CENSUS, {"W M E": 60, "-E -M -W": 40}, "15 trips (13.0% of all)"),
    "cube-ij-od": ("links.csv od=od.csv", BOTH_WAYS, None),
    "emme-batch-matrix": ("links.csv od=mf01.txt", {"1": 5, **BOTH_WAYS}, None),
    "fmm-unmatched-row": ("links.csv paths=mr.txt", ["1 2", "2"], "left out: row 3"),
    "gmns-cut-allowed-uses": ("link.csv od=od.csv", {"r1 r2": 100}, "walk;bike (1)"),
    "gmns-free-speed": ("link.csv od=od.csv", {"m1 m2": 100}, None),
    "matsim-turn-restrictions": ("network.xml od=od.csv", {"a c d": 100}, None),
    "nwb-cycle-path": ("links.geojson od=od.csv zones=zones.csv", {"102 103": 100}, "FP (1)"),
    "own-visum-matrix": ("links.csv nodes=nodes.csv od=od_matrix.mtx", {"A B": 10}, "cost 1"),
    "sumo-pt-bus": ("net.net.xml paths=lines.rou.xml", {"a b": 106}, None),
    "sumo-trips-only": ("net.net.xml od=trips.rou.xml", {"a b": 100}, None),
    "matsim-passenger-bicycle": ("network.xml paths=plans.xml", {"a b": 1}, "2 legs"),
    "matsim-untyped-route": ("network.xml paths=plans.xml", {"a b": 1, "a c": 1}, None),
    "node-list-named-path": ("links.csv paths=paths.csv", {"1 2": 50}, None),
    "osmnx-route-nodes": ("edges.csv paths=routes.csv", {"L1 L2": 5}, None),
    "osmnx-undirected": ("edges.geojson od=od.csv", {"-903": 100}, None),
    "overture-oneway": ("segments.geojson od=od.csv zones=zones.geojson", {"b c": 100}, None),
    "paths-as-lines": ("roads.geojson paths=routes.geojson", ["1 2", "1 3"], None),
    "pgrouting-ksp-minus-one": ("ways.csv paths=ksp.csv", ["5", "2 3"], None),
    "pgrouting-reverse-cost": ("ways.csv od=od.csv", {"-1": 100}, None),
    "pyrosm-edges": ("edges.csv od=od.csv", {"-L1": 100}, None),
    "sumo-tazrelation": ("n.net.xml od=od.xml zones=z.taz.xml", {"a b": 40}, "rail (1)"),
    "visum-closed-direction": ("net.net od=od.csv", {"2 3": 100}, None),
    "visum-german": ("netz.net paths=wege.att", {"1 2": 5}, None),
    "visum-gis-reverse-columns": ("links.geojson od=od.csv", {"-1": 100}, None),
    "visum-matrix-o": ("links.csv od=od.mtx", BOTH_WAYS, None),
    "visum-matrix-v": ("links.csv od=od.mtx", BOTH_WAYS, None),
    "visum-od-list": ("links.csv od=od.att", BOTH_WAYS, None),
    "visum-units": ("net.net od=od.csv", {"-1": 100}, None),
    "visum-zones-as-nodes": ("net.net od=od.csv", {"5 6 7": 100}, None),
}


def solve(folder, files, **options):
    """Import some files, or generate paths if they include an OD table.

    `files` is text such as "links.csv od=od.csv", where a name without a role is the links.
    """
    given = dict(f"links={word}".split("=")[-2:] for word in files.split())
    job = pathsight.generate_paths if "od" in given else pathsight.import_network
    return job(**{role: folder / name for role, name in given.items()}, **options)


def case(name, files, **options):
    return solve(SHARED / "cases" / name, files, **options)


def flows(result):
    return dict(zip(result.paths["links"], result.paths["flow"]))


def warnings(result):
    return " ".join(result.summary["warnings"])


@pytest.mark.parametrize("name", CASES)
def test_a_case_gives_its_paths(name):
    files, wanted, warning = CASES[name]
    log = Log()
    result = case(name, files, progress=log)
    assert type(wanted)(flows(result)) == wanted
    assert [warning in text for text in log.warnings] == [True] * bool(warning)
    assert any("How the directions were decided" in line for line in log.lines)


def test_traversed_edges_have_a_direction():
    result = case("arcgis-traversed-edges", "streets.csv paths=edges.csv", link_id_field="OBJECTID")
    assert list(flows(result)) == ["1 2", "-2"]


def test_paths_through_unmarked_centroids_point_to_the_option():
    files = "links.csv od=od.csv"
    assert "--through-zones block" in warnings(case("cube-through-centroid", files))
    assert flows(case("cube-through-centroid", files, through_zones="block"))["L1 L2 L3"] == 100


def test_a_list_with_no_header():
    result = case("od-no-header", "links.csv od=od.csv")
    assert flows(result) == {"1": 10, "2": 200, "-2 -1": 50}
    assert "no header" in warnings(result)


def test_matrices_as_people_lay_them_out():
    folder, demand = SHARED / "cases" / "od-matrix-refused", {}
    for file in set(folder.glob("*.[cx]*")) - {folder / "links.csv"}:
        od = pathsight.import_network(folder / "links.csv", od=file).od
        demand[file.name] = dict(zip(zip(od["origin"], od["dest"]), od["demand"]))
    assert sorted(demand.pop("rect_totals.csv").values()) == [10, 20, 30, 40]
    assert (len(demand), len(demand["matrix.csv"]), demand["matrix.csv"]["1", "3"]) == (
        9,
        10,
        1595.75,
    )
    assert all(cells == demand["matrix.csv"] for cells in demand.values())


def test_networks_keep_their_nodes_shapes_and_projection():
    emme = case("emme-batch-network", "base.txt")
    assert list(emme.nodes["centroid"]) == [1, 1, 0]
    assert (list(emme.links["connector"]), list(emme.links.length)) == ([1, 1], [100, 200])
    nodes = case("tntp-headerless-nodes", "t_net.tntp").nodes
    assert list(zip(nodes.geometry.x, nodes.geometry.y)) == [(0, 0), (100, 0), (200, 50)]
    endless = case("tntp-inf", "t_net.tntp")
    assert list(endless.links["closed_to"]) == [None, "cars"] and "rows 4" in warnings(endless)
    links = case("visum-linkpoly-crs", "net.net").links
    assert list(links.geometry[0].coords) == [(10, 50), (10.01, 50.01), (10.02, 50)]
    assert links.crs.is_geographic


@pytest.mark.parametrize(
    "role, file, words",
    [
        ("paths", "cases/matsim-events/events.xml", "MATSim events file.*plans"),
        ("paths", "cases/sumo-instant-loop/loops.xml", "SUMO detector output.*table"),
        ("od", "exports/omx-aem/demand.aem", "AequilibraE matrix.*OMX"),
        ("od", "exports/visum-matrices/matrix_bk_format.mtx", r"binary Visum matrix.*\$O"),
        ("links", "exports/omx-aem/SiouxFalls.omx", "OMX.*OD table"),
    ],
)
def test_a_format_that_is_not_read_is_named(role, file, words):
    given = {"links": SHARED / "cases/cube-ij-od/links.csv", role: SHARED / file}
    with pytest.raises(pathsight.InputError, match=words):
        pathsight.import_network(**given)


@pytest.mark.parametrize(
    "file, matrix, total",
    [
        ("omx-aem/SiouxFalls.omx", None, 360600),
        ("omx-aem/SiouxFalls_od.csv", None, 360600),
        ("visum-matrices/matrix_o_format.mtx", None, 257.0126),
        ("visum-matrices/matrix_or_format.mtx", None, 258),
        ("visum-matrices/matrix_v_format.mtx", None, 257),
        ("visum-momm/MOMM_full_dmd.dmd", None, 4746.68),
        ("visum-momm/MOMM_full_dmd.dmd", "1001", 49256.8),
    ],
)
def test_real_matrices(file, matrix, total):
    if file.endswith("omx") and not importlib.util.find_spec("h5py"):
        pytest.skip("h5py is absent")
    links = SHARED / "cases/cube-ij-od/links.csv"
    od = pathsight.import_network(links, od=EXPORTS / file, matrix=matrix).od
    assert od["demand"].sum() == pytest.approx(total, rel=1e-5)


def test_a_whole_visum_model_keeps_to_its_open_directions_also_once_imported(tmp_path):
    folder = EXPORTS / "visum-momm"
    text = gzip.decompress((folder / "MOMM_net.net.gz").read_bytes()).decode("cp1250")
    records = [
        line.split(";")
        for line in re.search(r"\$LINK:.*?\n(.*?)\n\s*\n", text, re.S)[1].splitlines()
    ]
    closed = {
        "-" * (index % 2) + cells[0] for index, cells in enumerate(records) if "SO" not in cells[5]
    }
    result = solve(folder, "MOMM_net.net.gz od=MTX_1001.csv")
    assert (len(closed), round(result.summary["total_flow"]), result.summary["unreachable"]) == (
        85,
        53214,
        0,
    )
    assert not closed & set(" ".join(result.paths["links"]).split())
    pathsight.import_network(folder / "MOMM_net.net.gz").write(tmp_path, "shp")
    again = pathsight.generate_paths(tmp_path / "links.shp", folder / "MTX_1001.csv", per_od=1)
    assert set(again.paths["links"]) <= set(result.paths["links"])


@pytest.mark.parametrize("file", ["und.gpkg", "g.graphml"])
def test_all_of_osmnx_connects_and_no_sensor_stands_on_a_footway(file):
    links, od = (EXPORTS / "osmnx-west-oakland" / name for name in (file, "od.csv"))
    plan = pathsight.plan(links, od=od, per_od=1, method="johnson", workers=1, forecast="off")
    kinds = pathsight.import_network(links).links.set_index("link_id")["highway"]
    assert len(plan.paths) == 1406
    assert not {"footway", "cycleway"} & set(kinds[plan.sensors["link_id"]])


def test_raw_openstreetmap_keeps_to_roads_with_their_names_and_speeds():
    result = solve(EXPORTS / "osm-helsinki", "Helsinki.osm.pbf")
    links = result.links
    assert not {None, "footway", "steps", "cycleway"} & set(links["highway"])
    assert "footway (1,058)" in warnings(result) and "Mannerheimintie" in set(links["name"])
    thirty = links[links["maxspeed"].astype(str).str.startswith("30")].to_crs(3067)
    thirty = thirty[~thirty["other_tags"].str.contains("maxspeed:forward")]
    assert list(thirty.length / thirty["time_ab"] * 3.6) == pytest.approx(
        [30] * len(thirty), rel=0.01
    )


def test_overture_emme_and_a_map_matcher():
    links = solve(EXPORTS / "overture-segments", "seg.geojson", all_links=True).links
    assert links["link_id"][links["direction"] != 0].str.split("#").str[0].nunique() == 54
    emme = solve(EXPORTS / "emme-network", "base_network_test.txt")
    assert (len(emme.links), emme.nodes["centroid"].sum()) == (1283, 13)
    assert list(emme.links["closed_to"].isna()) == list(emme.links["modes"].str.contains("c"))
    assert solve(EXPORTS / "fmm", "edges.shp paths=mr.txt").paths["links"][0] == "2 5 13 14 23"


@pytest.mark.parametrize(
    "name, files, wanted",
    [
        ("links-minutes-by-direction", "links.geojson od=od.csv", {"fast1 fast2": 100}),
        ("osm-bollard", "town.osm od=od.csv zones=zones.csv", {"10 13 12": 100}),
        ("od-totals-beside-parts", "links.csv od=od.csv", {"a b": 100, "-b -a": 50}),
        ("sumo-route-forms", "net.net.xml paths=include.rou.xml", {"a b c": 10, "b c": 90}),
        ("sumo-route-forms", "net.net.xml paths=person.rou.xml", {"a b c": 50}),
        ("sumo-route-forms", "net.net.xml paths=vtypes.rou.xml", {"a b c": 900}),
        ("sumo-route-forms", "net.net.xml paths=scale.rou.xml", {"a b c": 30}),
        ("sumo-route-forms", "net.net.xml paths=departedge.rou.xml", {"b": 10}),
    ],
)
def test_networks_and_demand_as_other_tools_read_them(name, files, wanted):
    assert flows(case(name, files, **({"per_od": 1} if "od=" in files else {}))) == wanted


def test_open_ends_unsorted_nodes_and_spaces():
    assert case("links-empty-end-node", "sections.geojson").summary["nodes"] == 4
    assert case("osm-unsorted", "qt_order.osm").summary["links"] == 4
    assert case("emme-spaces", "space.nwp").links["time_ab"].notna().all()


def test_a_cordon_on_centrelines(tmp_path):
    folder = SHARED / "cases" / "links-centrelines-with-nodes"
    assert len(pathsight.cordon(folder / "links.geojson", folder / "area.geojson").sensors) == 8
    plain = tmp_path / "links.geojson"
    plain.write_text((folder / "links.geojson").read_text().replace("formOfWay", "kind"))
    assert "falls apart" in warnings(pathsight.cordon(plain, folder / "area.geojson"))


def test_unused_times_are_named_and_speeds_can_be_chosen(tmp_path):
    links = "link_id,from_node,to_node,length,drive_mins,v\nlane,1,2,900,6,9\nroad,1,2,999,1,60\n"
    (tmp_path / "l.csv").write_text(links)
    (tmp_path / "od.csv").write_text("origin,dest,trips\n1,2,10\n")
    assert "are not used: drive_mins" in warnings(solve(tmp_path, "l.csv od=od.csv", per_od=1))
    assert flows(solve(tmp_path, "l.csv od=od.csv", per_od=1, speed_field="v")) == {"road": 10}


def test_the_barriers_of_a_real_extract_close_links():
    log = Log()
    solve(EXPORTS / "osm-helsinki", "Helsinki.osm.pbf", progress=log)
    assert any("barriers close" in line for line in log.lines)


def test_two_bearings_in_a_cell_leave_another_rows_zero_a_bearing(tmp_path):
    roads = 'a,1,2,0,"LINESTRING (0 0, 900 0)"\nb,2,3,0,"LINESTRING (900 0, 900 900)"\n'
    (tmp_path / "l.csv").write_text(f"link_id,from_node,to_node,direction,WKT\n{roads}")
    (tmp_path / "s.csv").write_text("x,y,direction\n400,3,90;270\n903,400,0\n")
    placed = pathsight.check(links=tmp_path / "l.csv", sensors=tmp_path / "s.csv").placements
    assert list(placed["link_id"] + placed["direction"]) == ["aab", "aba", "bab"]
