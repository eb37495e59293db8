"""Real networks are read with no column option, and agree with a plain count of their own files."""

import csv
import gzip
import json
import re
import shutil
import sqlite3
import zipfile
from collections import Counter
from contextlib import closing

import pytest
from pyproj import Geod
from shapely import wkt

import pathsight
from support import SHARED, needs_shared

pytestmark = needs_shared
EXPORTS, CASES = SHARED / "exports", SHARED / "cases"


def imported(name, **others):
    return pathsight.import_network(EXPORTS / name, **others)


def roads(links):
    return links[links["closed_to"].isna()]


def records(name):
    with (EXPORTS / name).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def banned_turns(links):
    return {
        (link, side, other)
        for side in ("ab", "ba")
        for link, cell in zip(links["link_id"], links[f"ban_{side}"])
        for other in (cell or "").split()
    }


def test_bath_keeps_its_one_way_and_private_roads():
    file = EXPORTS / "bath-anpr-sites" / "roads_cut.gpkg"
    with closing(sqlite3.connect(f"{file.as_uri()}?immutable=1", uri=True)) as database:
        ways = database.execute("SELECT osm_id, oneway, junction, access FROM roads_cut").fetchall()
    wanted = {
        way: int(oneway == "yes" or (not oneway and bool(junction)))
        for way, oneway, junction, access in ways
        if access not in ("no", "private")
    }
    links = imported(file).links
    assert dict(zip(links["link_id"].str.split("#").str[0], links["direction"])) == wanted
    thirty = links[links["maxspeed"] == "30 mph"].to_crs(27700)
    assert (thirty.length / thirty["time_ab"]).median() == pytest.approx(13.41, rel=0.002)


@pytest.mark.parametrize(
    "name, table, opener",
    [("leopoldshafen_de.net", "STRECKE", open), ("leopoldshafen_en.net.gz", "LINK", gzip.open)],
)
def test_visum_in_both_languages(name, table, opener):
    with opener(EXPORTS / "visum-leopoldshafen" / name, "rt", encoding="cp1252") as file:
        body = re.search(rf"^\${table}:.*?\n(.*?)\n\n", file.read(), re.S | re.M)[1]
    wanted = {
        (cells[0], cells[1]): 3600 * float(cells[7][:-2]) / float(cells[11][:-4])
        for cells in csv.reader(body.splitlines(), delimiter=";")
        if "P" in cells[5].split(",")
    }
    links = roads(imported(f"visum-leopoldshafen/{name}").links)
    found = {}
    for link in links.itertuples():
        found |= {(link.link_id, link.from_node): link.time_ab} if link.direction >= 0 else {}
        found |= {(link.link_id, link.to_node): link.time_ba} if link.direction <= 0 else {}
    assert found == pytest.approx(wanted)
    assert links.crs.is_geographic and links["zones_a"].str.contains(r"=[1-9]").any()


def test_matsim_bans_are_those_for_cars():
    name = "matsim-rudolfplatz/Rudolfplatz_expected.xml"
    text, wanted, open_links = (EXPORTS / name).read_text(encoding="utf-8"), set(), set()
    for link, modes, body in re.findall(
        r'<link id="(.*?)".*?modes="(.*?)"(.*?)</link>', text, re.S
    ):
        open_links |= {link} if "car" in modes.split(",") else set()
        for bans in re.findall(r'disallowedNextLinks"[^>]*>([^<]*)', body):
            wanted |= {(link, "ab", *others) for others in json.loads(bans).get("car", [])}
    links = imported(name).links
    assert set(roads(links)["link_id"]) == open_links
    assert banned_turns(links) == wanted and len(wanted) == 11


@pytest.mark.parametrize(
    "folder, uses, closed",
    [("gmns-cambridge-multimodal", "allowed_us", 1078), ("osm2gmns-dc", "allowed_uses", 26)],
)
def test_gmns_closes_links_without_cars_and_times_the_others(folder, uses, closed):
    rows = records(f"{folder}/link.csv")
    if (
        "cambridge" in folder
    ):  # Its column `length` is 35% too long, as if measured in Web Mercator.
        for row in rows:
            row["length"] = Geod(ellps="WGS84").geometry_length(wkt.loads(row["geometry"]))
    wanted = {
        row["link_id"]: 3.6 * float(row["length"]) / float(row["free_speed"])
        for row in rows
        if re.search("auto|all", row[uses])
    }
    result = imported(f"{folder}/link.csv")
    links = roads(result.links)
    assert len(rows) - len(links) == closed and set(links["direction"]) == {1}
    assert dict(zip(links["link_id"], links["time_ab"])) == pytest.approx(wanted, rel=1e-4)
    assert not any("look like directions" in text for text in result.summary["warnings"])


def test_the_dutch_register_keeps_ids_directions_and_paths(tmp_path):
    # GDAL writes a file beside a GML file that it reads.
    file = shutil.copy(EXPORTS / "nwb-wageningen" / "Roads2019.gml", tmp_path)
    text = (tmp_path / "Roads2019.gml").read_text(encoding="utf-8")
    ids, kinds, ways = (
        re.findall(f"<nwbwegen:{name}>([^<]*)", text)
        for name in ("wvk_id", "bst_code", "rijrichtng")
    )
    wanted = {
        link: {"H": 1, "T": -1}.get(way, 0)
        for link, kind, way in zip(ids, kinds, ways)
        if kind not in ("FP", "VP")
    }
    links = roads(pathsight.import_network(file).links)
    assert dict(zip(links["link_id"], links["direction"])) == wanted and len(wanted) == 226


def test_sumo_buses_count_and_trams_do_not():
    routes = EXPORTS / "sumo-doerpfeldstr" / "pt_lines.rou.xml"
    result = imported("sumo-doerpfeldstr/net.net.xml.gz", paths=routes)
    assert result.paths["flow"].sum() == 6
    assert any("12 walkers, bicycles, trains" in text for text in result.summary["warnings"])


def test_an_emme_package_with_speeds_in_its_functions():
    with zipfile.ZipFile(EXPORTS / "emme-tmg-nwp" / "test.nwp") as package:
        nodes, body = package.read("base.211").decode().split("t links")
    cells = [line.split() for line in body.splitlines() if line.startswith("a")]
    wanted = {(c[1], c[2]): 3600 * float(c[3]) / float(c[9]) for c in cells if "c" in c[4]}
    result = imported("emme-tmg-nwp/test.nwp")
    links = roads(result.links)
    assert len(result.links) == len(cells) and result.nodes["centroid"].sum() == nodes.count("a*")
    found = dict(zip(zip(links["from_node"], links["to_node"]), links["time_ab"]))
    assert found == pytest.approx(wanted)


def test_restrictions_of_a_raw_extract_are_found_by_position(tmp_path):
    """Way 1 runs east to a junction at which ways 2, 3 and 4 start. The left turn is banned."""
    points = {1: (0, 0), 2: (1, 0), 3: (1, 1), 4: (2, 0), 5: (1, -1)}
    text = "".join(
        f'<node id="{n}" lon="{10 + x / 1000}" lat="{50 + y / 1000}"/>'
        for n, (x, y) in points.items()
    )
    for way, (a, b) in enumerate([(1, 2), (2, 3), (2, 4), (2, 5)], 1):
        text += (
            f'<way id="{way}"><nd ref="{a}"/><nd ref="{b}"/><tag k="highway" v="primary"/></way>'
        )
    for number, (first, last, rule) in enumerate([(1, 2, "no_left"), (4, 3, "only_right")], 1):
        text += (
            f'<relation id="{number}"><member type="way" ref="{first}" role="from"/>'
            f'<member type="node" ref="2" role="via"/><member type="way" ref="{last}" role="to"/>'
            f'<tag k="type" v="restriction"/><tag k="restriction" v="{rule}_turn"/></relation>'
        )
    (tmp_path / "a.osm").write_text(f'<?xml version="1.0"?>\n<osm version="0.6">{text}</osm>')
    links = pathsight.import_network(tmp_path / "a.osm").links
    assert banned_turns(links) == {("1", "ab", "2"), *(("4", "ba", way) for way in "124")}


@pytest.mark.parametrize("language", ["de", "en"])
def test_visum_connector_times_and_projection_in_both_languages(language):
    folder = CASES / "visum-german-projection"
    result = pathsight.generate_paths(folder / f"{language}.net", od=folder / "od.csv", per_od=1)
    assert Counter(result.paths["links"]) == {"1 2": 1, "-2 -1": 1}
    assert result.paths.crs.is_geographic
    assert not any("states no CRS" in text for text in result.summary["warnings"])
