"""Measure how well the estimate allows for the faults of a survey, for the table `surveys`.

Each case turns a field trial's true trips into a log with one fault, such as an outage, and runs
`pathsight estimate` on it. It returns the row's title as `survey`, the estimated total as a share
of the true one as `found`, and sometimes a further `result` as text.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas
from commands import Figures, command, scratch
from trials import TRIALS

RATE = 0.9  # the detection rate
SECONDS_PER_LINK = 20
HOURS = 3  # the trips begin within this time from 07:00, unless a case moves them
MONDAY = np.datetime64("2026-01-05T00:00:00")
PROFILE = np.array(  # the relative traffic in each hour of a day
    [1, 0.6, 0.4, 0.4, 1, 3, 8, 14, 15, 10, 8, 8, 9, 9, 10, 12, 15, 15, 11, 8, 6, 4, 3, 2]
)


class TrialTraffic:
    """The true trips of a trial, multiplied by `scale`, and the sensors of one of its layouts.

    `route`, `plate` and `start` (in seconds) have an entry for each trip. A case may change them
    before it asks for the reads. `volume` holds the true volume of each link.
    """

    def __init__(self, name: str, layout: str, scale: float = 1) -> None:
        self.folder = TRIALS / name
        self.rng = np.random.default_rng(0)
        self.layout = self.folder / f"layout-{layout}.csv"
        self.truth = truth = pandas.read_csv(self.folder / "truth.csv.gz", dtype=str)
        flow = truth["flow"].astype(int) * scale + self.rng.random(len(truth))
        self.route = np.repeat(truth.index, flow.astype(int))
        self.plate = np.arange(len(self.route))
        self.start = 7 * 3600 + self.rng.uniform(0, HOURS * 3600, len(self.route))
        links = truth["links"].str.split().explode().rename("link_id").rename_axis("route")
        self.steps = links.reset_index().assign(step=links.groupby("route").cumcount().values)
        driven = np.bincount(self.route, minlength=len(truth))[self.steps["route"]]
        self.volume = self.steps.assign(count=driven).groupby("link_id")["count"].sum()
        self.sensors = pandas.read_csv(self.layout, dtype=str)["link_id"]

    def reads(self) -> pandas.DataFrame:
        """Simulate the reads, in the order of time."""
        trips = pandas.DataFrame({"route": self.route, "plate": self.plate, "time": self.start})
        passes = trips.merge(self.steps[self.steps["link_id"].isin(self.sensors)], on="route")
        passes["time"] += SECONDS_PER_LINK * passes["step"]
        read = self.rng.random(len(passes)) < RATE
        return passes.loc[read, ["plate", "link_id", "time"]].sort_values("time")

    def write(self, reads: pandas.DataFrame, out: Path) -> None:
        """Write the reads to `out` as a log, with plates and dates."""
        time = MONDAY + reads["time"].to_numpy().astype("timedelta64[s]")
        reads.assign(plate="AB-" + reads["plate"].astype(str), time=time).to_csv(
            out / "reads.csv", index=False
        )

    def estimate(self, out: Path, **options: Any) -> Figures:
        """Run the estimate on the log in `out`, and add the share of the trips that it `found`."""
        given = {"links": self.folder / "links.csv", "paths": self.folder / "paths.csv.gz"}
        given |= {"sensors": self.layout, "reads": out / "reads.csv"}
        summary = command(out, "estimate", **given, detection_rate=RATE, format="csv", **options)
        return {**summary, "found": summary["total_flow"] / len(self.route)}


def _second_trips(traffic: TrialTraffic, out: Path, back: bool) -> Figures:
    """Let some vehicles stop, and then make another of the true trips from their destination.

    With `back`, the second trip returns to the origin of the first.
    """
    ends = traffic.truth[["origin", "destination"]].to_numpy()[traffic.route].tolist()
    took = SECONDS_PER_LINK * traffic.steps.groupby("route").size().to_numpy()[traffic.route]
    waiting: dict[tuple[str, ...], list[int]] = {}
    remaining = round(len(ends) * 0.3 / 1.3)
    for trip in traffic.rng.permutation(len(ends)).tolist():
        origin, dest = ends[trip]
        if remaining and (candidates := waiting.get((origin, dest if back else ""))):
            first = candidates.pop()
            remaining = remaining - 1
            traffic.plate[trip] = first
            traffic.start[trip] = (
                traffic.start[first] + took[first] + traffic.rng.uniform(600, 1200)
            )
        else:
            waiting.setdefault((dest, origin if back else ""), []).append(trip)
    traffic.write(traffic.reads(), out)
    share = len(ends) / len(set(traffic.plate.tolist())) - 1
    verb = "return" if back else "drive on"
    return {"survey": f"{share:.0%} of vehicles {verb} after 10 to 20 min", **traffic.estimate(out)}


def _flagged(out: Path) -> set[str]:
    """Return the links whose sensors have reads, and are said to have a fault."""
    health = pandas.read_csv(out / "sensor_health.csv", dtype={"link_id": str})
    return set(health.query("state != 'ok' and reads > 0")["link_id"])


def _describe_flagged(dead: set[str], out: Path) -> str:
    """Say how many of the `dead` sensors were flagged as faulty, and how many others were."""
    flagged = _flagged(out)
    return (
        f"{len(dead & flagged)} of {len(dead)} are found; {len(flagged - dead)} others are flagged"
    )


def _part_time_cameras(traffic: TrialTraffic, out: Path) -> Figures:
    """Stop 30% of the sensors halfway through the survey."""
    reads = traffic.reads()
    part_time = set(traffic.sensors.sample(frac=0.3, random_state=0))
    traffic.write(reads[~reads["link_id"].isin(part_time) | (reads["time"] < 8.5 * 3600)], out)
    figures = traffic.estimate(out)
    survey = "30% of the cameras run for only half the time"
    return {"survey": survey, "result": _describe_flagged(part_time, out), **figures}


def _bursts(traffic: TrialTraffic, out: Path) -> Figures:
    """Start each origin's trips within half an hour, so that sound sensors are quiet for hours."""
    origin = pandas.factorize(traffic.truth["origin"])[0][traffic.route]
    traffic.start = traffic.rng.uniform(6, 16, origin.max() + 1)[origin] * 3600
    traffic.start += traffic.rng.uniform(0, 1800, len(origin))
    traffic.write(traffic.reads(), out)
    figures = traffic.estimate(out)
    survey = "Each origin's trips leave within one half hour of the day"
    return {
        "survey": survey,
        "result": f"{len(_flagged(out))} sound sensors are flagged",
        **figures,
    }


def _outage(traffic: TrialTraffic, out: Path) -> Figures:
    """Stop the busiest sensor halfway through the survey."""
    busiest = traffic.volume.reindex(traffic.sensors).idxmax()
    reads = traffic.reads()
    traffic.write(reads[(reads["link_id"] != busiest) | (reads["time"] < 8.5 * 3600)], out)
    figures = traffic.estimate(out)
    state, flow = (
        pandas.read_csv(out / f"{name}.csv", dtype={"link_id": str}).set_index("link_id")[field]
        for name, field in (("sensor_health", "state"), ("link_flows", "estimate"))
    )
    others = state.drop(busiest)[lambda states: traffic.volume.reindex(states.index) > 0]
    result = (
        f"it is `{state[busiest]}`, its link at {flow[busiest] / traffic.volume[busiest]:.1%}; "
        f"{(others != 'ok').sum()} others with traffic are flagged"
    )
    return {"survey": "The busiest camera is dead for half the time", "result": result, **figures}


def _tags(traffic: TrialTraffic, out: Path) -> Figures:
    """Read only 15% of the vehicles, and give counts from which to learn that share."""
    reads = traffic.reads()
    tagged = traffic.rng.random(len(traffic.plate)) < 0.15
    traffic.write(reads[tagged[reads["plate"]]], out)
    traffic.volume.sample(40, random_state=0).to_csv(out / "counts.csv")
    figures = traffic.estimate(out, counts=out / "counts.csv", tag_readers=True)
    share = figures["tagged_share"]
    survey = "15% of vehicles have a tag; 40 random links are counted"
    return {"survey": survey, "result": f"a share of {share:.1%} is learned", **figures}


def _week(traffic: TrialTraffic, out: Path) -> Figures:
    """Spread the trips over a week, and compare the estimated total of each hour with the truth."""
    profile = np.tile(PROFILE, 7)
    hour = traffic.rng.choice(len(profile), len(traffic.route), p=profile / profile.sum())
    traffic.start = 3600 * (hour + traffic.rng.random(len(hour)))
    reads = traffic.reads()
    traffic.write(reads, out)
    figures = traffic.estimate(out, interval=60)
    by_period = pandas.read_csv(out / "od_by_period.csv").groupby("start")["estimate"].sum()
    estimated = by_period.to_numpy()[: len(profile)]
    error = np.abs(estimated - np.bincount(hour)).sum() / len(hour)
    return {
        "survey": f"A week of {len(reads):,} reads, `--interval 60`",
        "result": f"the hours' totals are off by {error:.1%}",
        **figures,
    }


def survey(name: str, layout: str, fault: str) -> Figures:
    """Measure one of `cases.FAULTS` on a trial and a layout. A week has about ten million reads."""
    traffic = TrialTraffic(name, layout)
    if fault == "week":
        traffic = TrialTraffic(name, layout, 10.05e6 / len(traffic.reads()))
    faults: dict[str, Callable[[TrialTraffic, Path], Figures]] = {
        "returning": partial(_second_trips, back=True),
        "driving on": partial(_second_trips, back=False),
        "outage": _outage,
        "hours": _part_time_cameras,
        "bursts": _bursts,
        "tags": _tags,
        "week": _week,
    }
    with scratch() as out:
        return faults[fault](traffic, out)


def dead_cameras(name: str, layout: str) -> Figures:
    """Simulate a day with several faults at once."""
    given: Figures = {role: TRIALS / name / f"{role}.csv" for role in ("links", "nodes", "paths")}
    given |= {"sensors": TRIALS / name / f"layout-{layout}.csv", "detection_rate": RATE}
    given |= {"misread_share": 0.03, "no_plate_share": 0.02, "return_share": 0.2}
    with scratch() as out:
        figures = command(out, "simulate", **given, hours=24, failing_sensors=4, format="csv")
        reads = pandas.read_csv(out / "simulated_reads.csv", dtype=str).groupby("link_id")["time"]
        dead = set(reads.size().index[(reads.max() < "2026-01-05T19:01") & (reads.size() > 99)])
        share = figures["total_flow"] / pandas.read_csv(out / "od_flows.csv")["simulated"].sum()
        survey = (
            f"`simulate` on `{name}` with {layout} sensors: four die at half time, 3% of the reads "
            "are misread, 2% have no plate, and 20% of vehicles return"
        )
        return {**figures, "survey": survey, "result": _describe_flagged(dead, out), "found": share}
