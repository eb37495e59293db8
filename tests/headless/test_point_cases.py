"""Example files with cameras and counts as points, and the cameras of a real town."""

import geopandas
import pytest

import pathsight
from support import SHARED, needs_shared

pytestmark = needs_shared
BOTH_WAYS = {"M ab": 60, "M ba": 40}


def places(table):
    return [f"{link} {way}" for link, way in zip(table["link_id"], table["direction"])]


@pytest.mark.parametrize(
    "case, links, sensors, options, wanted",
    [
        ("camera-approach-columns", "links.geojson", "cameras", {}, ["E ab", "E ba", "N ab"]),
        ("camera-dual-carriageway", "links.geojson", "one", {}, ["WB1 ab"]),
        ("camera-lonlat-on-projected", "links.geojson", "cameras", {}, ["M ab"]),
        ("camera-lonlat-on-projected", "links.geojson", "cameras", {"crs": "EPSG:4326"}, ["M ab"]),
        ("degrees-no-crs", "link.csv", "cameras", {}, ["1 ab"]),
    ],
)
def test_cameras_stand_on_their_roads(case, links, sensors, options, wanted):
    files = (SHARED / "cases" / case / name for name in (links, "paths.csv", f"{sensors}.csv"))
    assert sorted(places(pathsight.evaluate(*files, forecast="off", **options).sensors)) == wanted


@pytest.mark.parametrize(
    "case, counts, wanted",
    [
        ("count-by-node-pair", "counts", {"M ba": 40}),
        ("count-by-node-pair", "ab", BOTH_WAYS),
        ("count-combined-direction", "counts", {**BOTH_WAYS, "E both": 100}),
        ("count-dft-columns", "counts", BOTH_WAYS),
        ("count-dual-carriageway", "counts", {"EB ab": 60, "WB1 ab": 40}),
        ("count-dual-carriageway", "total", {"EB both": 100}),
        ("count-hours-outside-survey", "counts", BOTH_WAYS),
    ],
)
def test_counts_agree_with_the_reads(case, counts, wanted):
    folder = SHARED / "cases" / case
    files = (folder / name for name in ("links.geojson", "paths.csv", "layout.csv", "reads.csv"))
    result = pathsight.estimate(*files, counts=folder / f"{counts}.csv")
    assert dict(zip(places(result.count_check), result.count_check["count"])) == wanted
    assert list(result.path_flows["estimate"]) == [60, 40]
    assert result.summary["warnings"] == []


def test_baths_cameras_face_the_way_of_their_links():
    folder = SHARED / "exports" / "bath-anpr-sites"
    given = {role: folder / f"{role}.csv" for role in ("od", "zones")}
    roads, sites = folder / "roads_cut.gpkg", folder / "sites.csv"
    result = pathsight.evaluate(roads, None, sites, forecast="off", per_od=1, **given)
    placed = result.placements.set_index("name")
    stated = placed["heading"].map({"N": 0, "E": 90, "S": 180, "W": 270})
    assert len(placed) == len(result.sensors) == 66
    assert (abs((placed["angle"] - stated + 180) % 360 - 180) < 60).all()
    ways = geopandas.read_file(roads).astype({"osm_id": str}).set_index("osm_id")
    hill, divided = (
        ways.loc[placed.at[name, "link_id"].partition("#")[0]] for name in ("33", "61")
    )
    assert (hill["name"], divided["oneway"]) == ("Bathwick Hill", "yes")
