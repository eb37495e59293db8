"""Measure the matrices of the mean day, and run the exported routes in SUMO."""

from __future__ import annotations

import re
import subprocess
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np
import pandas
from commands import Figures, command, scratch, timing
from surveys import MONDAY, RATE
from trials import TRIALS

TOOLS = Path(__file__).resolve().parents[1] / ".venv-tools" / "bin"
CLASSES = ("car", "van", "truck", "bus")
DAY, AM = 86400, (7 * 3600, 9 * 3600)
SIX_PERIODS = ",".join(f"P{hour}={hour:02}:00-{hour + 1:02}:00" for hour in range(6, 12))


class DrawnDays:
    """Days that are drawn from a simulated city's trips, each with its own level of traffic."""

    def __init__(
        self,
        name: str,
        days: int,
        level: float | None,
        seed: int,
        spread: float = 0.05,
        pace: float = 1,
    ) -> None:
        """With no `level`, each trip is made once. `pace` multiplies the driving times."""
        self._pace = pace
        self.folder = TRIALS.parent / "timed" / name
        self.rng = rng = np.random.default_rng(seed)
        truth = pandas.read_csv(self.folder / "truth.csv.gz", dtype=str)
        levels = (level or 1) * rng.normal(1, spread, days)
        times = (
            rng.poisson(levels[:, None], (days, len(truth)))
            if level
            else np.ones((days, len(truth)), int)
        )
        day, row = np.divmod(np.arange(times.size).repeat(times.ravel()), len(truth))
        self.trips = trips = truth.iloc[row][["origin", "destination"]].reset_index(drop=True)
        trips["row"], trips["day"] = row, day
        trips["depart"] = truth["depart"].astype(int).to_numpy()[row] + rng.integers(
            -20, 20, len(row)
        )
        # A third of the zones send three times as many trucks as the others.
        heavy = np.where(trips["origin"].astype(int) % 3 == 0, 0.18, 0.06)
        luck = rng.random(len(row))
        trips["class"] = np.select(
            [luck < heavy, luck < 0.3, luck < 0.32], CLASSES[2:0:-1] + CLASSES[3:], "car"
        )
        passes = truth[["links", "exits"]].apply(lambda column: column.str.split())
        self._passes = passes.explode(["links", "exits"]).rename_axis("row").reset_index()

    def passes(self, links: Any) -> pandas.DataFrame:
        """Return each pass of some links, with its time in seconds from the first midnight."""
        own = self._passes[self._passes["links"].isin(links)]
        found = self.trips.rename_axis("trip").reset_index().merge(own, on="row")
        driven = (self._pace * found["exits"].astype(int)).round().astype(int)
        return found.assign(at=found["day"] * DAY + found["depart"] + driven)

    def write_log(self, layout: Path, path: Path, until: float = np.inf) -> None:
        reads = self.passes(pandas.read_csv(layout, dtype=str)["link_id"])
        reads = reads[(self.rng.random(len(reads)) < RATE) & (reads["at"] < until)].sort_values(
            "at"
        )
        plates = np.char.mod("%08X", self.rng.integers(0, 2**32, len(self.trips)))
        log = {"plate": plates[reads["trip"]], "link_id": reads["links"], "class": reads["class"]}
        log["time"] = MONDAY + reads["at"].to_numpy().astype("timedelta64[s]")
        pandas.DataFrame(log).to_csv(path, index=False)

    def write_counts(self, layout: Path, path: Path) -> None:
        """Count 40 busy links that have no sensor, by the hour. They only check the estimate."""
        volumes = self._passes["links"].value_counts()
        free = volumes[volumes > 500].index.difference(
            pandas.read_csv(layout, dtype=str)["link_id"]
        )
        passes = self.passes(self.rng.choice(free, 40, replace=False))
        hour = MONDAY + (passes["at"].to_numpy() // 3600).astype("timedelta64[h]")
        counts = (
            passes.assign(time=hour)
            .groupby(["links", "time", "class"])
            .size()
            .unstack(fill_value=0)
        )
        counts.assign(total=counts.sum(axis=1), use="check").rename_axis(
            ["link_id", "time"]
        ).to_csv(path)

    def estimate(self, out: Path, layout: Path, **options: Any) -> Figures:
        files = {name: self.folder / f"{name}.csv" for name in ("links", "nodes", "od")}
        return command(
            out / "out", "estimate", **files, sensors=layout, reads=out / "reads.csv", **options
        )


def _error(estimate: pandas.Series, truth: pandas.Series) -> float:
    return float(estimate.sub(truth, fill_value=0).abs().sum() / truth.sum())


def mean_weekday(name: str, seed: int) -> Figures:
    """Survey from Monday to Friday. On Friday, the survey ends at 08:00."""
    days = DrawnDays(name, 5, 1.0, seed)
    layout = days.folder / "layout-120.csv"
    with scratch() as out:
        days.write_log(layout, out / "reads.csv", 4 * DAY + 8 * 3600)
        days.write_counts(layout, out / "counts.csv")
        options = {"periods": "AM=07:00-09:00", "days": "weekdays", "counts": out / "counts.csv"}
        figures = days.estimate(out, layout, format="csv", **options)
        cells = pandas.read_csv(out / "out" / "matrices.csv", dtype={"origin": str, "dest": str})
        check = pandas.read_csv(out / "out" / "count_check.csv").query("`class` == 'all'")
    trips = days.trips[days.trips["depart"].between(*AM, "left") & (days.trips["day"] < 4)]
    truth = (trips.groupby(["origin", "destination"]).size() / 4).rename_axis(["origin", "dest"])
    whole = cells[cells["class"] == "all"].set_index(["origin", "dest"])
    prior = pandas.read_csv(days.folder / "od.csv", dtype=str).set_index(["origin", "destination"])
    prior = prior["demand"].astype(float).rename_axis(["origin", "dest"])
    off = (whole["estimate"] - truth.reindex(whole.index, fill_value=0)).abs()
    trucks = cells.loc[cells["class"] == "truck", "estimate"].sum()
    return {
        **timing(figures),
        "total": whole["estimate"].sum() / truth.sum(),
        "trucks": trucks / ((trips["class"] == "truck").sum() / 4),
        "od_error": _error(whole["estimate"], truth),
        "prior_error": _error(prior * truth.sum() / prior.sum(), truth),
        "covered": float((off <= 2 * whole["std_err"])[whole["estimate"] >= 1].mean()),
        "passes": check["passes"].mean(),
        "prior_passes": check["prior_pass"].mean(),
    }


def thirty_days(name: str) -> Figures:
    days = DrawnDays(name, 30, 1.2, 0)
    layout = days.folder / "layout-120.csv"
    with scratch() as out:
        days.write_log(layout, out / "reads.csv")
        figures = days.estimate(out, layout, periods=SIX_PERIODS, pcu="car=1,van=1,truck=2,bus=2.5")
    result = f"{figures['reads']:,} reads on 30 days, with 6 periods and 4 classes"
    return {
        **timing(figures),
        "task": f"`pathsight estimate --periods` on `{name}`",
        "result": result,
    }


def _driven(network: Path, routes: Path, out: Path) -> list[tuple[int, str, float]]:
    """Run SUMO, and return each pass as its vehicle, its edge and the time at which it left it."""
    files = ["-n", network, "-r", routes, "--vehroute-output", out, "--vehroute-output.exit-times"]
    options = ["--mesosim", "--ignore-route-errors", "--no-warnings", "--no-step-log"]
    subprocess.run([TOOLS / "sumo", *map(str, files), *options], check=True, capture_output=True)
    found = re.findall(r'<route edges="([^"]*)" exitTimes="([^"]*)"', out.read_text())
    return [
        (vehicle, edge, float(time))
        for vehicle, (edges, times) in enumerate(found)
        for edge, time in zip(edges.split(), times.split())
    ]


def sumo_round_trip(name: str, seed: int) -> Figures:
    """Survey a SUMO scenario with 30 random sensors, and run the exported routes in SUMO."""
    folder = TRIALS.parent / "exports" / name
    network, scenario = (next(folder.glob(f"*.{kind}.xml")) for kind in ("net", "rou"))
    rng = np.random.default_rng(seed)
    with scratch() as out:
        (out / "true.rou.xml").write_text(re.sub(r' type="\w+"', "", scenario.read_text()))
        passes = _driven(network, out / "true.rou.xml", out / "true.xml")
        true = Counter(edge for _, edge, _ in passes)
        sensors = rng.choice(sorted(true), 30, replace=False).tolist()
        reads = [own for own in passes if own[1] in sensors and rng.random() < RATE]
        log = pandas.DataFrame(reads, columns=["vehicle_id", "link_id", "time"])
        log.assign(
            time=MONDAY + log["time"].astype(int).to_numpy().astype("timedelta64[s]")
        ).to_csv(out / "reads.csv", index=False)
        pandas.DataFrame({"link_id": sensors}).to_csv(out / "sensors.csv", index=False)
        files = {own: out / f"{own}.csv" for own in ("sensors", "reads")}
        command(
            out / "out",
            "estimate",
            links=network,
            od=out / "true.rou.xml",
            periods="run=00:00-02:00",
            **files,
        )
        again = _driven(network, out / "out" / "matrices" / "run.rou.xml", out / "again.xml")
    back = Counter(edge for _, edge, _ in again)
    counted = sum(true[edge] for edge in sensors)
    return {
        "at_sensors": sum(abs(back[edge] - true[edge]) for edge in sensors) / counted,
        "worst": max(abs(back[edge] / true[edge] - 1) for edge in sensors if true[edge] >= 100),
        "on_all": sum(abs(back[edge] - true[edge]) for edge in {*true, *back}) / len(passes),
    }
