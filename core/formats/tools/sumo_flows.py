"""Write route flows as a SUMO route file, with whole vehicles that leave evenly over a period."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from html import escape
from pathlib import Path

import numpy as np

from ...common.arrays import Floats, Ints, Ragged

HEAVY = re.compile(r"(?i)truck|lorr|hgv|ogv|heavy|lkw|bus|coach")
LEAST_FLOW = 1e-4  # a route with less gets no vehicle
GOLDEN = (5**0.5 - 1) / 2  # its multiples spread evenly between whole numbers


def whole_vehicles(flows: Floats, routes: Ragged) -> Ints:
    """Round the flows of each class on some routes, so that the links keep their volumes.

    Each route in turn gets one more vehicle if that lowers the squared error of its links' volumes
    so far (error diffusion). Its classes then share its vehicles in the same way.
    """
    total = flows.sum(axis=0)
    vehicles = np.zeros(flows.shape, np.int64)
    owed = np.zeros(int(routes.values.max(initial=0)) + 1)  # per arc: flow less vehicles
    owed_by_class = np.zeros(len(flows))
    used = np.flatnonzero(total > LEAST_FLOW)
    for route in used[total[used].argsort(kind="stable")].tolist():
        arcs = routes[route]
        whole = int(total[route])
        ahead = owed[arcs] + (total[route] - whole)
        is_raised = bool(ahead.mean() > 0.5)
        owed[arcs] = ahead - is_raised
        owed_by_class += flows[:, route]
        if whole or is_raised:
            own = flows[:, route].astype(np.int64)
            for _ in range(whole + is_raised - int(own.sum())):
                own[np.argmax(owed_by_class - own)] += 1
            vehicles[:, route] = own
            owed_by_class -= own
    return vehicles


def write_flows(
    path: Path,
    prefix: str,
    routes: Sequence[str],
    vehicles: Mapping[str, Ints],
    period: tuple[int, int],
    about: str,
) -> None:
    """Write the `vehicles` of each class on each route, which is its edges with spaces between.

    All ids start with `prefix`, so that several files can be run together. SUMO starts a flow's
    first vehicle at its `begin`, so the flows begin at different times. All classes are
    `passenger`, since the routes use the roads that are open to cars.
    """
    start, end = period
    flows: list[tuple[float, str, int, int]] = []
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        f"<!-- {about.replace('--', '-')} -->",
        "<routes>",
    ]
    for name, numbers in vehicles.items():
        looks = ' guiShape="truck" length="12" accel="1.3"' if HEAVY.search(name) else ""
        lines.append(f'  <vType id="{name}" vClass="passenger"{looks}/>')
        for route in np.flatnonzero(numbers).tolist():
            begin = start + (len(flows) * GOLDEN % 1) * (end - start - 1) / numbers[route]
            flows.append((begin, name, route, int(numbers[route])))
    for route in sorted({flow[2] for flow in flows}):
        lines.append(f'  <route id="{prefix}_{route}" edges="{escape(routes[route])}"/>')
    for begin, name, route, number in sorted(flows):
        own = f"{prefix}_{route}"
        lines.append(
            f'  <flow id="{own}_{name}" type="{name}" route="{own}" begin="{begin:.1f}" '
            f'end="{end}" number="{number}" departLane="best" departSpeed="max"/>'
        )
    path.write_text("\n".join([*lines, "</routes>", ""]), encoding="utf-8")
