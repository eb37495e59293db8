"""Generate three routes for each OD pair, with PathSight and with a peer, AequilibraE.

Both get the same links, costs and pairs, block the zones to through traffic, use two cores, and
split the trips by a path-size logit. The time runs from the network and the demand in memory to the
routes and their shares in memory, so it includes building the graph but not reading the files.
"""

from __future__ import annotations

import subprocess
import sys
import time
from pathlib import Path

import numpy as np
from commands import Figures, scratch
from instances import BENCH
from region import DEMAND_MAKER

from pathsight.core.common.arrays import Array, Ragged, run_bounds
from pathsight.core.jobs.options import Options
from pathsight.core.network.model import Network
from pathsight.core.network.zones.od_table import Demand, read_cells
from pathsight.core.network.zones.zone_nodes import declared_zones
from pathsight.core.routing.costs import routing_costs
from pathsight.core.routing.generate import generate_paths
from pathsight.core.study.request import Request
from pathsight.headless.reading import load

ROUTES = 3
CORES = 2
# With its default of 1.01, link penalisation needs many more searches to find another route.
PEER_OPTIONS = {"bfsle": {}, "link-penalisation": {"penalty": 1.1}}


def _sampled_demand(folder: Path, pairs: int) -> Path:
    """Write some pairs of the regional matrix, drawn in proportion to their trips."""
    file = folder / "od.csv"
    subprocess.run([sys.executable, DEMAND_MAKER, file], check=True)
    cells = np.loadtxt(file, delimiter=",", skiprows=1)
    # RandomState gives the same numbers in every release of numpy, and the peer has its own.
    waits = np.random.RandomState(0).standard_exponential(len(cells)) / cells[:, 2]
    drawn = cells[np.sort(waits.argsort()[:pairs])]
    np.savetxt(file, drawn, "%d,%d,%.4f", header="origin,destination,demand", comments="")
    return file


def _inputs(name: str, pairs: int | None) -> tuple[Request, Network, Demand]:
    request = Request({}, Options(workers=CORES, per_od=ROUTES, through_zones="block"))
    links = next((BENCH / name).glob("*_net.tntp"), BENCH / name / "links.csv")
    with scratch() as folder:
        od = _sampled_demand(folder, pairs) if pairs else BENCH / name / "od.csv"
        for role, file in (("links", links), ("od", od)):
            request.tables[role] = load(file, role, request.reading)
        demand = read_cells(request.tables["od"], request.reading).demand()
    return request, request.network(split=True), demand


def _figures(seconds: float, pair: Array, routes: Ragged, cost: Array) -> Figures:
    """Describe some routes, of which those of one `pair` stand together."""
    totals = np.bincount(routes.owners, cost[routes.values])
    firsts = run_bounds(pair)[:-1]
    return {
        "seconds": seconds,
        "routed": len(firsts),
        "routes": len(routes),
        "least_cost": float(np.minimum.reduceat(totals, firsts).mean()),
    }


def own_routes(name: str, pairs: int | None = None) -> Figures:
    """Measure PathSight's default method, on all pairs or on a sample of the regional matrix."""
    request, network, demand = _inputs(name, pairs)
    options = request.options
    reading = request.reading
    started = time.monotonic()
    zones = declared_zones(None, network, options, reading)
    paths, _ = generate_paths(network, demand, zones, None, options, reading)
    seconds = time.monotonic() - started
    return _figures(seconds, paths.od, paths.arcs, routing_costs(network, False, reading).of_arc)


def peer_routes(name: str, method: str, pairs: int | None = None) -> Figures:
    """Measure one of AequilibraE's methods. The zone ids of the demand must be node ids."""
    import pandas as pd
    from aequilibrae.paths import Graph, RouteChoice

    request, network, demand = _inputs(name, pairs)
    cost = routing_costs(network, False, request.reading).of_arc
    arcs = np.flatnonzero(network.open)
    # AequilibraE's ids start at 1.
    ends = np.array([[network.nodes.ids.find(zone) for zone in pair] for pair in demand.pairs]) + 1
    links = {
        "link_id": arcs + 1,
        "a_node": network.tail[arcs] + 1,
        "b_node": network.head[arcs] + 1,
    }
    index = pd.MultiIndex.from_arrays(ends.T, names=RouteChoice.demand_index_names)
    trips = pd.DataFrame({"trips": demand.trips}, index)[ends[:, 0] != ends[:, 1]]
    graph = Graph()
    graph.network = pd.DataFrame({**links, "direction": 1, "time": cost[arcs]})

    started = time.monotonic()
    graph.prepare_graph(np.union1d(ends, np.flatnonzero(network.nodes.centroid) + 1))
    graph.set_graph("time")
    graph.set_blocked_centroid_flows(True)
    choice = RouteChoice(graph)
    choice.set_cores(CORES)
    choice.set_choice_set_generation(method, max_routes=ROUTES, **PEER_OPTIONS[method])
    choice.add_demand(trips)
    choice.prepare()
    choice.execute(perform_assignment=True)
    found = choice.get_results()
    seconds = time.monotonic() - started

    pair = found.groupby(RouteChoice.demand_index_names).ngroup().to_numpy()
    routes = Ragged.of([route - 1 for route in found["route set"]])
    return _figures(seconds, pair, routes, cost)
