"""Generate the sample town in `resources/sample`: `python scripts/make_sample.py`.

The roads, zones and demand are invented, with a fixed seed. PathSight then makes the paths, an
example layout and its simulated reads.
"""

from __future__ import annotations

import json
import math
from pathlib import Path
from typing import Any

import numpy as np
from checkout import load_package

load_package()

import pathsight  # noqa: E402
from pathsight.core.common import sample  # noqa: E402
from pathsight.core.formats.delimited import write_csv  # noqa: E402
from pathsight.core.results.output import Output  # noqa: E402
from pathsight.core.results.writing.plain_files import save_csv  # noqa: E402

CRS = "urn:ogc:def:crs:EPSG::25832"  # ETRS89 / UTM zone 32N
CENTRE = np.array([552_000.0, 5_790_000.0])
BLOCK, HALF = 420.0, 5  # metres between streets, and streets on each side of the centre
RING = 2650.0
SPEEDS = {"ring road": 65, "arterial": 48, "street": 30}  # km/h
SENSOR_COSTS = {"ring road": 18_000, "arterial": 12_000, "street": 7_000}
ZONE_CELLS = [
    (-3, 3),
    (0, 3),
    (3, 2),
    (-2, 1),
    (1, 1),
    (4, 1),
    (-4, -2),
    (0, -2),
    (3, -2),
    (-2, -4),
    (2, -4),
]
# The corners of the town centre, which lies round the crossing of two arterials.
TOWN_CENTRE = [(-700, -150), (600, -150), (1050, 250), (1000, 700), (250, 1050), (-650, 700)]
HEAVY_SHARES = (0.04, 0.25)  # of the vehicles that are not read on a road out of town, and that are
rng = np.random.default_rng(11)
Road = tuple[Any, Any, str, Any]  # node, node, kind, points


def river_y(x: Any) -> Any:
    return -BLOCK / 2 + 70 * np.sin(x / 520) + 8e-9 * x**3


def warped(cell: tuple[int, int]) -> Any:
    """Return the position of a junction, with the grid bent to follow the river."""
    x, y = np.array(cell) * BLOCK
    return np.array([x + 90 * math.sin(y / 800), y + river_y(x) + BLOCK / 2]) + rng.normal(0, 28, 2)


def bent(a: Any, b: Any) -> Any:
    """Return the points of a slightly curved road from a to b."""
    share = np.linspace(0, 1, 5)[:, None]
    return (
        a + share * (b - a) + np.sin(np.pi * share) * (b - a)[::-1] * [1, -1] * rng.normal(0, 0.035)
    )


def streets() -> tuple[dict[Any, Any], list[Road]]:
    """Return the nodes and roads of a grid with three arterials and three bridges."""
    span = range(-HALF, HALF + 1)
    nodes: dict[Any, Any] = {
        (i, j): warped((i, j)) for i in span for j in span if math.hypot(i, j) < 5.3
    }
    roads = []
    for i, j in nodes:
        for other in ((i + 1, j), (i, j + 1)):
            arterial = (i == other[0] == 0) or (j == other[1] and j in (1, -2))
            over_river = (j, other[1]) == (-1, 0)
            kept = i in (-3, 0, 3) if over_river else arterial or rng.random() > 0.13
            if other in nodes and kept:
                roads.append(
                    (
                        (i, j),
                        other,
                        "arterial" if arterial else "street",
                        bent(nodes[i, j], nodes[other]),
                    )
                )
    return nodes, roads


def ring_road(nodes: dict[Any, Any]) -> list[Road]:
    """Add a ring with a junction for each arterial and some streets, and four roads out of town."""
    gates = [
        (5, 1),
        (3, 4),
        (0, 5),
        (-3, 4),
        (-5, 1),
        (-4, -2),
        (-3, -4),
        (0, -5),
        (3, -4),
        (4, -2),
    ]
    angles = np.unwrap([math.atan2(*nodes[gate][::-1]) for gate in gates])
    roads: list[Road] = []

    def on_ring(angle: Any) -> Any:
        return (RING + 110 * np.cos(3 * angle))[..., None] * np.stack(
            (np.cos(angle), np.sin(angle)), -1
        )

    for index, (gate, start, end) in enumerate(
        zip(gates, angles, [*angles[1:], angles[0] + 2 * np.pi])
    ):
        here = f"ring {index}"
        points = on_ring(np.linspace(start, end, 9))
        nodes[here] = points[0]
        roads.append((here, f"ring {(index + 1) % len(gates)}", "ring road", points))
        kind = "arterial" if gate[0] == 0 or gate[1] in (1, -2) else "street"
        roads.append((gate, here, kind, bent(nodes[gate], points[0])))
        if index in (0, 2, 5, 8):
            nodes[f"exit {index}"] = points[0] * 1.2
            roads.append((here, f"exit {index}", "arterial", bent(points[0], points[0] * 1.2)))
    return roads


def save_features(path: Path, kind: str, features: list[tuple[dict[str, Any], Any]]) -> None:
    rows = [
        json.dumps(
            {
                "type": "Feature",
                "properties": values,
                "geometry": {"type": kind, "coordinates": (xy + CENTRE).round(1).tolist()},
            }
        )
        for values, xy in features
    ]
    crs = json.dumps({"type": "name", "properties": {"name": CRS}})
    path.write_text(
        f'{{"type": "FeatureCollection", "crs": {crs}, "features": [\n'
        + ",\n".join(rows)
        + "\n]}\n"
    )


def save_network(roads: list[Road], number: dict[Any, int]) -> None:
    links: list[tuple[dict[str, Any], Any]] = []
    for a, b, kind, points in roads:
        minutes = np.hypot(*np.diff(points, axis=0).T).sum() * 0.06 / SPEEDS[kind]
        for tail, head, line in ((a, b, points), (b, a, points[::-1])):
            values = {
                "link_id": str(len(links) + 1),
                "from_node": str(number[tail]),
                "to_node": str(number[head]),
            }
            links.append(
                (
                    {
                        **values,
                        "road": kind,
                        "time": round(minutes, 3),
                        "price": SENSOR_COSTS[kind],
                    },
                    line,
                )
            )
    save_features(sample.FILES["links"], "LineString", links)
    x = np.linspace(-1.3 * RING, 1.3 * RING, 80)
    save_features(
        sample.FILES["river"], "LineString", [({"name": "River"}, np.column_stack((x, river_y(x))))]
    )


def save_demand(nodes: dict[Any, Any], number: dict[Any, int]) -> None:
    """Write the zones, and their OD table from a gravity model. Each road out of town is a zone."""
    zones = ZONE_CELLS + [name for name in nodes if str(name).startswith("exit")]
    size = rng.lognormal(0, 0.45, len(zones))
    features = [({"zone_id": str(number[zone])}, nodes[zone]) for zone in zones]
    save_features(sample.FILES["zones"], "Point", features)
    trips = [
        (
            number[a],
            number[b],
            round(60 * size[i] * size[j] * math.exp(-np.hypot(*(nodes[a] - nodes[b])) / 3000)),
        )
        for i, a in enumerate(zones)
        for j, b in enumerate(zones)
        if a != b
    ]
    write_csv(sample.FILES["od"], ["origin", "destination", "demand"], trips)


def save_area() -> None:
    ring = np.array([[*TOWN_CENTRE, TOWN_CENTRE[0]]], float)
    save_features(sample.FILES["area"], "Polygon", [({"name": "Town centre"}, ring)])


def save_reads(reads: Any) -> None:
    """Write the reads, and make each vehicle a car or a heavy vehicle."""
    links = json.loads(sample.FILES["links"].read_text())["features"]
    out_of_town = [
        link["properties"]["link_id"]
        for link in links
        if np.hypot(*(link["geometry"]["coordinates"][2] - CENTRE)) > 1.05 * RING
    ]
    leaves = reads["link_id"].isin(out_of_town).groupby(reads["vehicle_id"]).any()
    heavy = np.random.default_rng(12).random(len(leaves)) < np.where(leaves, *HEAVY_SHARES[::-1])
    reads["class"] = np.where(reads["vehicle_id"].isin(leaves.index[heavy]), "heavy", "car")
    save_frame(reads, dict.fromkeys(("vehicle_id", "link_id", "time", "class"), str), "reads")


def save_frame(frame: Any, fields: dict[str, type], role: str) -> None:
    output = Output(role)
    for name, kind in fields.items():
        output.add_undeclared(name, kind, frame[name].tolist())
    save_csv(output, sample.FILES[role])


def main() -> None:
    nodes, roads = streets()
    roads += ring_road(nodes)
    number = {name: index for index, name in enumerate(nodes, 1)}
    save_network(roads, number)
    save_demand(nodes, number)
    save_area()
    links, paths, sensors = (sample.FILES[role] for role in ("links", "paths", "sensors"))
    routed = pathsight.generate_paths(links, sample.FILES["od"], per_od=3, detour=1.3).paths
    routed["flow"] = routed["flow"].round().clip(lower=1)
    save_frame(
        routed, {"path_id": str, "origin": str, "dest": str, "flow": int, "links": str}, "paths"
    )
    layout = pathsight.plan(
        links, paths, max_sensors=sample.SENSORS, iterations=6000, workers=1
    ).sensors
    save_frame(layout, {"link_id": str, "direction": str}, "sensors")
    reads = pathsight.simulate(
        links, paths, sensors, detection_rate=0.95, hours=6, failing_sensors=1
    ).simulated_reads
    save_reads(reads)


if __name__ == "__main__":
    main()
