"""A grid town whose drivers take many routes, of which the planner lists a few."""

from collections import Counter
from itertools import product

import numpy as np

SIDE = 6
NODES = list(product(range(SIDE), repeat=2))
LINKS = [(a, b) for a in NODES for b in NODES if abs(a[0] - b[0]) + abs(a[1] - b[1]) == 1]
NUMBER = {link: str(number) for number, link in enumerate(LINKS)}


def zone(node):
    return f"z{node[0] // 3}{node[1] // 3}"


def drive(rng, count):
    """Return trips as (origin, destination, links): staircases between random nodes."""
    trips = []
    while len(trips) < count:
        here, goal = (NODES[at] for at in rng.integers(len(NODES), size=2))
        route = [here]
        while route[-1] != goal:
            (x, y), across = route[-1], rng.random() < 0.8
            step = (
                (np.sign(goal[0] - x), 0)
                if x != goal[0] and (across or y == goal[1])
                else (0, np.sign(goal[1] - y))
            )
            route.append((x + step[0], y + step[1]))
        if len(route) > 3:
            trips.append((zone(here), zone(goal), tuple(map(NUMBER.get, zip(route, route[1:])))))
    return trips


def table(header, rows):
    return header + "\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)


def town(write, listed=150):
    """Return the planner's files. Two links in three have a sensor."""
    paths = Counter(drive(np.random.default_rng(1), listed))
    return {
        "links": write(
            "links.csv",
            table(
                "link_id,from_node,to_node",
                ((n, f"{a[0]}_{a[1]}", f"{b[0]}_{b[1]}") for (a, b), n in NUMBER.items()),
            ),
        ),
        "nodes": write(
            "nodes.csv",
            table(
                "node_id,x,y,zone_id",
                ((f"{x}_{y}", x * 100, y * 100, zone((x, y))) for x, y in NODES),
            ),
        ),
        "paths": write(
            "paths.csv",
            table(
                "origin,dest,flow,links",
                ((o, d, n, " ".join(links)) for (o, d, links), n in paths.items()),
            ),
        ),
        "sensors": write(
            "sensors.csv", table("link_id", ([n] for n in NUMBER.values() if int(n) % 3))
        ),
    }


def reads(trips, rate=1.0, misread=0.0, seed=2):
    rng, rows = np.random.default_rng(seed), []
    for vehicle, (_, _, links) in enumerate(trips):
        for step, link in enumerate(links):
            if int(link) % 3 and rng.random() < rate:
                plate = f"X{len(rows)}" if rng.random() < misread else f"V{vehicle}"
                rows.append((plate, link, vehicle + 20 * step))
    return table("vehicle_id,link_id,time", rows)
