"""Measure journey times against a simulated city's, and how well a comparison finds changes."""

from __future__ import annotations

from collections import Counter
from pathlib import Path

import numpy as np
import pandas
from commands import Figures, command, scratch
from mean_days import DrawnDays

CORRIDORS, LEAST_VEHICLES = 12, 100


def _true_times(folder: Path, sensors: set[str]) -> dict[tuple[str, ...], list[int]]:
    """Return the times of all vehicles on each road from a sensor to the third after it."""
    times: dict[tuple[str, ...], list[int]] = {}
    for trip in pandas.read_csv(folder / "truth.csv.gz", dtype=str).itertuples():
        exits = zip(trip.links.split(), map(int, trip.exits.split()))
        passed = [own for own in exits if own[0] in sensors]
        for at in range(len(passed) - 3):
            links, moments = zip(*passed[at : at + 4])
            times.setdefault(links, []).append(moments[-1] - moments[0])
    return {
        way: own for way, own in times.items() if len(own) >= LEAST_VEHICLES and len(set(way)) == 4
    }


def _write_corridors(ways: list[tuple[str, ...]], path: Path) -> None:
    rows = [(at, way[0], way[-1], ";".join(way[1:-1])) for at, way in enumerate(ways)]
    pandas.DataFrame(rows, columns=["corridor", "from_id", "to_id", "via"]).to_csv(
        path, index=False
    )


def _layout(folder: Path, seed: int, out: Path) -> tuple[Path, set[str]]:
    """Return the planned layout for the seed 0, and else 60 sensors at random on busy links."""
    sensors = pandas.read_csv(folder / "layout-60.csv", dtype=str)["link_id"].tolist()
    if seed:
        passes = Counter(
            " ".join(pandas.read_csv(folder / "truth.csv.gz", dtype=str)["links"]).split()
        )
        busy = sorted(link for link, count in passes.items() if count >= 3 * LEAST_VEHICLES)
        sensors = np.random.default_rng(seed).choice(busy, 60, replace=False).tolist()
    pandas.DataFrame({"link_id": sensors}).to_csv(out / "sensors.csv", index=False)
    return out / "sensors.csv", set(sensors)


def journey_times(name: str, job: str, seed: int) -> Figures:
    """Time the busiest corridors. The plain method takes every plate that both ends read."""
    days = DrawnDays(name, 1, None, seed)
    with scratch() as out:
        layout, sensors = _layout(days.folder, seed, out)
        true = _true_times(days.folder, sensors)
        ways = sorted(true, key=lambda way: -len(true[way]))[:CORRIDORS]
        _write_corridors(ways, out / "corridors.csv")
        days.write_log(layout, out / "reads.csv")
        given = {"corridors": out / "corridors.csv", "format": "csv"}
        if job == "match":
            command(out / "out", job, reads=out / "reads.csv", **given)
        else:
            days.estimate(out, layout, validate="off", **given)
        found = pandas.read_csv(out / "out" / "corridor_times.csv").query("`class` == 'all'")
        log = pandas.read_csv(out / "reads.csv", dtype={"link_id": str}, parse_dates=["time"])
    read = log.groupby(["link_id", "plate"])["time"].min()
    plain = [
        (read[way[-1]] - read[way[0]]).dt.total_seconds().loc[lambda own: own > 0] for way in ways
    ]
    means, tails = np.array([(np.mean(true[way]), np.quantile(true[way], 0.95)) for way in ways]).T
    return {
        "mean": np.abs(found["mean_s"] / means - 1).tolist(),
        "p95": np.abs(found["p95_s"] / tails - 1).tolist(),
        "plain_mean": np.abs([own.mean() for own in plain] / means - 1).tolist(),
        "plain_p95": np.abs([own.quantile(0.95) for own in plain] / tails - 1).tolist(),
    }


def _marks(folder: Path) -> Figures:
    """Return the shares that are marked, of the flows of at least 20 trips and of the times."""
    tables = {
        name: pandas.read_csv(folder / f"{name}_change.csv")
        for name in ("od", "link", "total", "time")
    }
    return {name: own.loc[own["before"] >= 20, "beyond_err"].mean() for name, own in tables.items()}


def comparisons(name: str, seed: int) -> Figures:
    """Compare a day with a second draw, and with a day of 30% more traffic that is 25% slower.

    The plain method takes the two estimates as independent.
    """
    found: Figures = {}
    with scratch() as out:
        for at, (run, level, pace) in enumerate(
            (("before", 1, 1), ("same", 1, 1), ("more", 1.3, 1.25))
        ):
            days = DrawnDays(name, 1, level, 3 * seed + at, spread=0, pace=pace)
            layout, sensors = _layout(days.folder, 0, out)
            true = _true_times(days.folder, sensors)
            (own := out / run).mkdir()
            _write_corridors(
                sorted(true, key=lambda way: -len(true[way]))[:CORRIDORS], own / "c.csv"
            )
            days.write_log(layout, own / "reads.csv")
            days.estimate(own, layout, format="csv", validate="off", corridors=own / "c.csv")
        for run in ("same", "more"):
            folders = out / "before" / "out", out / run / "out"
            command(out / "change", "change", before=folders[0], after=folders[1], format="csv")
            one, two = (pandas.read_csv(own / "od_flows.csv", index_col=[0, 1]) for own in folders)
            variance = one["std_err"] ** 2 + two["std_err"] ** 2 + one["estimate"] + two["estimate"]
            marked = (two["estimate"] - one["estimate"]).abs() > 1.96 * variance**0.5
            found[run] = {
                **_marks(out / "change"),
                "plain_od": marked[one.index[one["estimate"] >= 20]].mean(),
            }
    return found
