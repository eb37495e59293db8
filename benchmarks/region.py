"""Measure plans for a whole region, and the largest inputs, for the tables `region` and `limits`.

The network is `chicago-regional`, and ../shared/tools/regional_demand.py makes its dense matrix.
Every process of these cases may take 3 GB of address space at most.
"""

from __future__ import annotations

import resource
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
from commands import Figures, command, scratch, timing
from instances import BENCH

DEMAND_MAKER = BENCH.parents[1] / "tools" / "regional_demand.py"
MOST_BYTES = 3 * 10**9
FEET_PER_KM = 3281  # the network's coordinates are in feet


def _links(name: str) -> Path:
    return next((BENCH / name).glob("*_net.tntp"))


def _limit_memory() -> None:
    resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))


def _square(name: str, kilometres: float) -> str:
    """Return the WKT of a square round the median position of the network's nodes."""
    xy = np.loadtxt(next((BENCH / name).glob("*_node.tntp")), skiprows=1, usecols=(1, 2))
    corners = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]])
    ring = np.median(xy, axis=0) + corners * kilometres * FEET_PER_KM / 2
    return "POLYGON (({}))".format(", ".join(f"{x} {y}" for x, y in ring))


def regional_plan(name: str, area_km: float | None = None, **options: Any) -> Figures:
    """Plan for the dense matrix, in the whole region or in a square with sides of `area_km`."""
    with scratch() as out:
        given = {"links": _links(name), "od": out / "od.csv"}
        subprocess.run([sys.executable, DEMAND_MAKER, given["od"]], check=True)
        if area_km:
            given["area"] = out / "area.csv"
            given["area"].write_text(f'name,WKT\nsquare,"{_square(name, area_km)}"\n')
        _limit_memory()
        return command(
            out / "plan", "plan", **given, target="od", forbid_connectors=True, workers=2, **options
        )


def dense_matrix(name: str, zones: int, **options: Any) -> Figures:
    """Plan for an OMX file with trips in every cell. Its zones are the network's first nodes."""
    import h5py

    with scratch() as out:
        with h5py.File(out / "od.omx", "w") as file:
            rng = np.random.default_rng(0)
            file["data/trips"] = rng.standard_exponential((zones, zones), np.float32) / 10
            file["lookup/zone"] = np.arange(1, zones + 1)
        _limit_memory()
        given = {"links": _links(name), "od": out / "od.omx"}
        started = time.monotonic()
        try:
            figures = command(out / "plan", "plan", **given, workers=2, **options)
        except RuntimeError as error:
            if "over the limit" not in str(error):
                raise
            return {"result": "refused", "whole": time.monotonic() - started}
    text = "planned on a sample of {sampled_pairs:,} pairs".format(**figures)
    return {"result": text, "seconds": figures["seconds"], **timing(figures)}
