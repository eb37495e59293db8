"""The matrices of the mean day as files, opened with the tools that they are for."""

import re
import subprocess
import sys
from collections import Counter

import mornings
import numpy as np
import pytest

import motorway
from pathsight.core.common.arrays import Ragged
from pathsight.core.formats.files import read_file
from pathsight.core.formats.tools.sumo_flows import whole_vehicles
from pathsight.core.tables.columns import Reading
from support import ROOT, rows, run
from traffic import table

TOOLS = ROOT / ".venv-tools" / "bin"
ZONES = ["30", "10", "20", "40", "50", "60", "70", "80", "99"]  # the last has no trips
EDGES = [f"-{n}#3" for n in motorway.LINKS]


def tool(name, *arguments):
    if sys.platform == "win32":
        pytest.skip("the tools are Linux programs, which a Python under Wine cannot run")
    if not (TOOLS / name).exists():
        pytest.skip("scripts/test installs the tools of other makers")
    return subprocess.run(
        [TOOLS / name, *arguments], check=True, capture_output=True, text=True
    ).stdout


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """Return the folder of an estimate's files, and the cells of its matrix AM_car."""
    folder = tmp_path_factory.mktemp("matrices")
    links = zip(EDGES, ZONES, ZONES[1:], motorway.SECONDS)
    cells = [[int(a <= b < 8) for b in range(9)] for a in range(9)]
    texts = {
        "links": table("link_id,from_node,to_node,time", links),
        "od": table(",".join(["", *ZONES]), ([zone, *own] for zone, own in zip(ZONES, cells))),
        "sensors": table("link_id", zip(EDGES)),
        "reads": re.sub(r",G(\d),", r",-\1#3,", mornings.log(mornings.drive())),
    }
    for role, text in texts.items():
        (folder / f"{role}.csv").write_text(text)
    result = run("estimate", **{role: folder / f"{role}.csv" for role in texts}, periods="AM=7-9")
    (folder / "matrices").mkdir()
    for name, write in result.files.items():
        write(folder / name)
    cars = [row for row in rows(result, "matrices") if row["class"] == "car"]
    return folder, {(row["origin"], row["dest"]): row["estimate"] for row in cars}


@pytest.mark.parametrize("ending", ["mtx", "fma", "311"])
def test_a_text_matrix_is_read_back_whole(saved, ending):
    folder, cells = saved
    back = read_file(str(folder / "matrices" / f"AM_car.{ending}"), "od", Reading(), None)
    found = {(origin, dest): trips for origin, dest, trips in zip(*back.columns.values()) if trips}
    assert found == pytest.approx(cells, abs=0.002) and found["30", "30"] > 0


def test_the_texts_have_the_period_and_all_zones_in_order(saved):
    folder, cells = saved
    for ending in ("mtx", "fma"):
        assert "7.00 9.00" in (folder / "matrices" / f"AM_car.{ending}").read_text()
    assert " ".join(ZONES) in (folder / "matrices" / "AM_car.fma").read_text()
    lines = [line.split(",") for line in (folder / "matrices" / "AM_car.csv").read_text().split()]
    assert {(o, d): float(n) for o, d, n in lines} == pytest.approx(cells, abs=0.002)


def test_openmatrix_opens_all_matrices(saved):
    pytest.importorskip("h5py")
    folder, cells = saved
    code = (
        "import openmatrix, sys; f = openmatrix.open_file(sys.argv[1]); "
        "print(*f.list_matrices(), f['AM_car'][0, 1], *f.map_entries(f.list_mappings()[0]))"
    )
    words = tool("python", "-c", code, folder / "matrices.omx").split()
    assert words[:3] == ["AM_all", "AM_car", "AM_truck"] and words[4:] == ZONES
    assert float(words[3]) == pytest.approx(cells["30", "10"], abs=0.01)


@pytest.mark.parametrize("name", ["matrices/AM_car.mtx", "matrices/AM_car.fma"])
def test_od2trips_makes_the_trips_of_a_matrix(saved, name, tmp_path):
    folder, cells = saved
    zones = "".join(f'<taz id="{zone}" edges="e{zone}"/>' for zone in ZONES)
    (tmp_path / "taz.xml").write_text(f"<tazs>{zones}</tazs>")
    tool("od2trips", "-n", tmp_path / "taz.xml", "-d", folder / name, "-o", tmp_path / "trips.xml")
    departures = [*map(float, re.findall(r'depart="(.*?)"', (tmp_path / "trips.xml").read_text()))]
    assert len(departures) == pytest.approx(sum(cells.values()), rel=0.03)
    assert 7 * 3600 <= min(departures) < max(departures) <= 9 * 3600


def test_sumo_drives_the_routes(saved, tmp_path):
    folder, cells = saved
    nodes = "".join(f'<node id="{zone}" x="{at * 300}" y="0"/>' for at, zone in enumerate(ZONES))
    edges = "".join(
        '<edge id="{}" from="{}" to="{}"/>'.format(*own) for own in zip(EDGES, ZONES, ZONES[1:])
    )
    (tmp_path / "n.xml").write_text(f"<nodes>{nodes}</nodes>")
    (tmp_path / "e.xml").write_text(f"<edges>{edges}</edges>")
    network, driven = tmp_path / "net.xml", tmp_path / "driven.xml"
    tool("netconvert", "-n", tmp_path / "n.xml", "-e", tmp_path / "e.xml", "-o", network)
    tool(
        "sumo", "-n", network, "-r", folder / "matrices" / "AM.rou.xml", "--vehroute-output", driven
    )
    kinds = Counter(re.findall(r'<vehicle .*?type="(\w+)"', driven.read_text()))
    on_roads = sum(trips for (origin, dest), trips in cells.items() if origin != dest)
    assert kinds["car"] == pytest.approx(on_roads, abs=3) and kinds["truck"] > 0


@pytest.mark.parametrize("seed", range(5))
def test_whole_vehicles_keep_the_volumes_of_many_small_flows(seed):
    rng = np.random.default_rng(seed)
    routes = Ragged.of([rng.choice(20, 5, replace=False) for _ in range(2000)])
    flows = rng.exponential([[0.2], [0.05]], (2, len(routes)))
    vehicles = whole_vehicles(flows, routes)
    assert np.abs(routes.loads(vehicles.sum(axis=0) - flows.sum(axis=0), 20)).max() < 6
    assert vehicles.sum(axis=1) == pytest.approx(flows.sum(axis=1), abs=3)
