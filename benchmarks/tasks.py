"""Whole tasks as a user does them, reading and writing included. Each returns a line of text."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from instances import BENCH, files

import pathsight

Figures = dict[str, Any]
PLAN = {"method": "tabu", "time_limit": 10, "workers": 2}


@contextmanager
def scratch() -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder)


def command(out: Path, job: str, **options: Any) -> tuple[Figures, float, int]:
    """Run the command line in its own process; return its summary, seconds and megabytes."""
    words = [
        text
        for name, value in options.items()
        for text in ("--" + name.replace("_", "-"), str(value))[: 2 - (value is True)]
    ]
    code = "import instances, pathsight.headless.__main__"
    started = time.monotonic()
    process = subprocess.Popen(
        [sys.executable, "-c", code, job, *words, "--quiet", "--out", out],
        cwd=Path(__file__).parent,
    )
    usage = os.wait4(process.pid, 0)[2]
    return (
        json.loads((out / "summary.json").read_text()),
        time.monotonic() - started,
        usage.ru_maxrss // 1024,
    )


def qgis_process(name: str) -> Figures:
    from build_zip import build
    from qgis_process import QgisProcess

    with scratch() as out:
        program = QgisProcess(build(out), out)
        given = {role.upper(): file for role, file in files(name).items()}
        given |= {"SENSORS": out / "s.shp", "PATH_STATUS": out / "p.shp", "REPORT": out / "r.html"}
        started = time.monotonic()
        program.run("observeall", **given, SUMMARY=out / "s.json", TIME_LIMIT=60, WORKERS=2)
        seconds, summary = time.monotonic() - started, json.loads((out / "s.json").read_text())
        report = (out / "r.html").stat().st_size // 1024
    text = (
        f"{summary['sensors']} sensors identify {summary['identified']:,} paths; report {report} kB"
    )
    return {
        "task": "`qgis_process` from the ZIP to shapefiles, 60 s limit",
        "result": text,
        "seconds": seconds,
    }


def paths(name: str) -> Figures:
    with scratch() as out:
        summary, seconds, peak = command(
            out, "paths", links=files(name)["links"], od=BENCH / name / "od.csv", per_od=6
        )
    text = f"{summary['paths']:,} paths for {summary['od_pairs']:,} OD pairs"
    return {
        "task": "`pathsight paths --per-od 6`",
        "result": text,
        "seconds": seconds,
        "megabytes": peak,
    }


def estimate(name: str) -> Figures:
    """The planner lacks every seventh path that is driven, and the detection rate."""
    import pandas

    with scratch() as out:
        known = out / "known.csv"
        driven = pandas.read_csv(files(name)["paths"], dtype=str)
        driven[driven.index % 7 > 0].to_csv(known, index=False)
        given: Figures = {**files(name), "sensors": out / "sensors.csv", "format": "csv"}
        command(out, "plan", **files(name), **PLAN, format="csv", forecast="off")
        passes = pandas.read_csv(given["sensors"])["flow"].sum()
        scale = 2.02e6 / (0.9 * passes)
        command(out, "simulate", **given, detection_rate=0.9, scale=scale, drift=0, stray=0)
        given |= {"paths": known, "reads": out / "simulated_reads.csv", "format": "gpkg"}
        summary, seconds, peak = command(out, "estimate", **given)
    text = "{reads:,} reads at {sensors:,} sensors, {unlisted_share:.0%} on unlisted routes"
    return {
        "task": f"`pathsight estimate` on `{name}`",
        "result": text.format(**summary),
        "seconds": seconds,
        "megabytes": peak,
    }


def forecast(name: str) -> Figures:
    quick = {**files(name), "method": "johnson", "format": "csv"}
    with scratch() as out:
        plan, curve = (
            command(out, job, **quick)[1] - command(out, job, **quick, forecast="off")[1]
            for job in ("plan", "curve")
        )
    text = f"{plan:.1f} s for a full plan; the seconds are those for a curve"
    return {"task": "What the forecast adds", "result": text, "seconds": curve}


def edit(name: str) -> Figures:
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    from qgis.core import QgsApplication

    application = QgsApplication([], False)
    application.initQgis()
    from pathsight.core.jobs.catalogue import JOBS
    from pathsight.headless.reading import load
    from pathsight.plugin.events import Run
    from pathsight.ui.session import Session

    given = {**files(name), "method": "johnson", "forecast": "off"}
    result = JOBS["plan"].run(
        given,
        lambda role, reading: load(given[role], role, reading),
        pathsight.Progress(),
        lambda *_: None,
    )
    finished = Run("observeall", "", result, {}, {}, {})
    session, times = Session.of(finished, result.study or sys.exit(1), "plan", "Plan"), []
    session.show_copies()
    for site in session.live.sensors[::70].tolist() * 2:
        started = time.monotonic()
        session.toggle(site)
        times.append(time.monotonic() - started)
    text = f"slowest of {len(times)} edits, without redrawing the map"
    return {"task": "Add or remove a sensor in the panel", "result": text, "seconds": max(times)}


def cancel(name: str) -> Figures:
    class Impatient(pathsight.Progress):
        def __init__(self, seconds: float) -> None:
            self.at = time.monotonic() + seconds

        def cancelled(self) -> bool:
            return time.monotonic() > self.at

    delays = []
    for limit in (None, 300):
        for seconds in (0.3, 1.5, 3, 6):
            listener = Impatient(seconds)
            with suppress(pathsight.Cancelled):
                pathsight.plan(**files(name), max_sensors=limit, workers=2, progress=listener)
            delays.append(time.monotonic() - listener.at)
    text = f"slowest of {len(delays)} moments, until the result is in hand"
    return {"task": "Cancel a plan", "result": text, "seconds": max(delays)}


def curve(name: str) -> Figures:
    import pandas

    with scratch() as out:
        _, seconds, peak = command(
            out, "curve", **files(name), workers=2, forecast="off", format="csv"
        )
        points = pandas.read_csv(out / "curve.csv")[1:-1]
        gaps = [
            1
            - point.flow_share
            / command(
                out,
                "plan",
                **files(name),
                max_sensors=point.sensors,
                workers=2,
                forecast="off",
                format="csv",
            )[0]["flow_share"]
            for point in points[::2].itertuples()
        ]
    text = (
        f"{len(points) + 1} plans; every second one is within {max(gaps):.1%} of a 60 s run's flow"
    )
    return {
        "task": "`pathsight curve --forecast off`",
        "result": text,
        "seconds": seconds,
        "megabytes": peak,
    }
