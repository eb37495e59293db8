"""Score two other estimators on the simulated cities, for the table `estimators`.

They are SUMO's `routeSampler.py` and a least-squares fit. Both get more than a user would have:
PathSight's own sample of routes with its prior flows, and the true detection rate. Their data are
each sensor's count, and the vehicles that were matched between neighbouring sensors.
"""

from __future__ import annotations

import importlib
import re
import subprocess
import sys
import time
from collections import Counter
from itertools import combinations
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from commands import Figures, scratch
from instances import ROOT, study_from
from scipy import sparse
from scipy.optimize import minimize
from trials import SCORER, TRIALS

from pathsight.core.common.arrays import Array
from pathsight.core.common.progress import Progress
from pathsight.core.estimation.flows.prior.route_prior import route_prior_of

PEERS = ROOT / ".venv-peers"
RATE = 0.9
SAMPLER_ROUTES = 10_000  # routeSampler compares every route with every count, in plain Python


class Routes(NamedTuple):
    """Some routes, each with its link ids, its OD pair and its prior trips."""

    links: list[list[str]]
    pairs: list[tuple[str, str]]
    prior: Array


def _routes(folder: Path) -> Routes:
    study = study_from({role: folder / f"{role}.csv" for role in ("links", "nodes", "od")})
    prior = route_prior_of(study, Progress())
    if prior is None or prior.listed_trips is None:
        raise ValueError(f"{folder} has no routes")
    names = prior.zones.names
    arcs, origin, dest = prior.routes
    return Routes(
        [[study.link_id(arc) for arc in route] for route in arcs.tuples()],
        [(names[o], names[d]) for o, d in zip(origin, dest)],
        prior.share * (prior.listed_trips + prior.intrazonal.trips.sum()),
    )


def _counts(
    reads: list[tuple[int, str, str]], routes: Routes, sensors: set[str]
) -> dict[Any, float]:
    """Return the vehicles at each sensor, and at both of two sensors that follow on some route."""
    by_plate: dict[str, list[str]] = {}
    for _, plate, link in reads:
        by_plate.setdefault(plate, []).append(link)
    matched = Counter(pair for links in by_plate.values() for pair in set(combinations(links, 2)))
    counted = Counter(link for _, _, link in reads)
    passed = ([link for link in route if link in sensors] for route in routes.links)
    neighbours = sorted({pair for links in passed for pair in zip(links, links[1:])})
    counts: dict[Any, float] = {(link,): counted[link] / RATE for link in sorted(sensors)}
    return counts | {pair: matched[pair] / RATE**2 for pair in neighbours}


def least_squares(routes: Routes, counts: dict[Any, float]) -> Array:
    """Return the flows, none below 0, that are nearest to the counts and to the prior.

    A count has the variance of a Poisson count, and a route's flow that of its prior with an error
    of 100%.
    """
    row = {key: at for at, key in enumerate(counts)}
    cells = []
    for route, links in enumerate(routes.links):
        passed = [link for link in links if (link,) in row]
        keys = {*zip(passed), *combinations(passed, 2)}
        cells += [(row[key], route) for key in keys if key in row]
    shape = (len(row), len(routes.links))
    count = np.array(list(counts.values()))
    scale = np.sqrt(routes.prior + routes.prior**2)
    passes = sparse.coo_matrix((np.ones(len(cells)), tuple(zip(*cells))), shape).tocsr()

    def misfit(change: Array) -> tuple[float, Array]:
        off = passes @ (routes.prior + scale * change) - count
        weighted = off / (count + 1)
        return (change @ change + off @ weighted) / 2, change + scale * (passes.T @ weighted)

    bounds = [(least, None) for least in (-routes.prior / scale).tolist()]
    found = minimize(misfit, np.zeros(shape[1]), jac=True, method="L-BFGS-B", bounds=bounds)
    return routes.prior + scale * found.x


def route_sampler(routes: Routes, counts: dict[Any, float]) -> Array:
    """Return the vehicles that `routeSampler.py` puts on each route."""
    drawn = np.random.default_rng(0).choice(
        len(routes.prior), SAMPLER_ROUTES, p=routes.prior / routes.prior.sum()
    )
    offered = {" ".join(routes.links[at]): at for at in drawn.tolist()}
    lines = {
        "routes": (
            f'<route id="{n}" edges="{" ".join(routes.links[at])}"/>' for n, at in enumerate(drawn)
        ),
        "edges": (
            f'<edge id="{k[0]}" entered="{n:.0f}"/>' for k, n in counts.items() if len(k) == 1
        ),
        "pairs": (
            f'<edgeRelation from="{k[0]}" to="{k[1]}" count="{n:.0f}"/>'
            for k, n in counts.items()
            if len(k) == 2
        ),
    }
    with scratch() as out:
        for name, elements in lines.items():
            text = "\n".join(elements)
            if name != "routes":
                text = f'<interval id="all" begin="0" end="3600">\n{text}\n</interval>'
            (out / f"{name}.xml").write_text(f"<data>\n{text}\n</data>\n")
        script = next(PEERS.glob("lib/*/site-packages/sumo/tools/routeSampler.py"))
        options = "-r routes.xml -d edges.xml -t pairs.xml -o out.xml --turn-max-gap 1000"
        command = [PEERS / "bin" / "python", script, *options.split(), "--optimize", "full"]
        subprocess.run(command, cwd=out, check=True, capture_output=True)
        driven = re.findall(r'<route edges="([^"]*)"', (out / "out.xml").read_text())
    return 1.0 * np.bincount([offered[edges] for edges in driven], minlength=len(routes.prior))


def other_estimator(name: str, layout: int, method: str) -> Figures:
    """Score one of the two on the log that `score_timed.py` makes for a planned layout."""
    sys.path.append(str(SCORER.parent))
    scorer = importlib.import_module("score_timed")
    folder = TRIALS.parent / "timed" / name
    trips = scorer.trips_of(folder)
    routes = _routes(folder)
    sensors = scorer.layout_of(folder / f"layout-{layout}.csv", trips, 0)
    counts = _counts(scorer.reads_of(trips, sensors, RATE), routes, sensors)
    started = time.monotonic()
    flows = {"least squares": least_squares, "routeSampler": route_sampler}[method](routes, counts)
    seconds = time.monotonic() - started
    truth = scorer.flows_of(trips, 86_400)
    by_pair, by_link = Counter[Any](), Counter[Any]()
    for links, pair, flow in zip(routes.links, routes.pairs, flows.tolist()):
        by_pair[pair] += flow
        for link in links:
            by_link[link] += flow
    return {
        "od_error": scorer.error(by_pair, truth["od"]),
        "link_error": scorer.error(by_link, truth["link"]),
        "whole": seconds,
    }
