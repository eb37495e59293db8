"""Time whole tasks as a user does them, with reading and writing, for the table `tasks`.

Each function in `TASKS` takes the name of an instance. It returns the row's title as `task`, a
line of text as `result`, and the times.
"""

from __future__ import annotations

import json
import os
import sys
import time
from contextlib import suppress

import numpy as np
from commands import Figures, command, scratch, timing
from instances import BENCH, files

import pathsight

GREEDY = {"method": "johnson", "format": "csv"}  # the options for a quick plan


def qgis_process(name: str) -> Figures:
    """Time a plan in QGIS's command-line program, with the plugin installed from its ZIP."""
    from build_zip import build
    from qgis_process import QgisProcess

    with scratch() as out:
        program = QgisProcess(build(out), out)
        given = {role.upper(): file for role, file in files(name).items()}
        given |= {"SENSORS": out / "s.shp", "PATH_STATUS": out / "p.shp", "REPORT": out / "r.html"}
        started = time.monotonic()
        program.run("observeall", **given, SUMMARY=out / "s.json", TIME_LIMIT=15, WORKERS=2)
        seconds = time.monotonic() - started
        summary = json.loads((out / "s.json").read_text())
        report = (out / "r.html").stat().st_size // 1024
    text = (
        f"{summary['sensors']} sensors identify {summary['identified']:,} paths; report {report} kB"
    )
    return {
        "task": "`qgis_process` from the ZIP to shapefiles, 15 s limit",
        "result": text,
        "seconds": summary["seconds"],
        "whole": seconds,
    }


def paths(name: str) -> Figures:
    """Time the generation of paths from an OD table."""
    with scratch() as out:
        figures = command(
            out, "paths", links=files(name)["links"], od=BENCH / name / "od.csv", per_od=6
        )
    text = "{paths:,} paths for {od_pairs:,} OD pairs".format(**figures)
    return {"task": "`pathsight paths --per-od 6`", "result": text, **timing(figures)}


def estimate(name: str) -> Figures:
    """Time an estimate from about two million simulated reads.

    The estimate is given neither the detection rate nor every seventh of the paths that are driven.
    The layout is a greedy plan that identifies all paths.
    """
    import pandas

    with scratch() as out:
        known = out / "known.csv"
        driven = pandas.read_csv(files(name)["paths"], dtype=str)
        driven[driven.index % 7 > 0].to_csv(known, index=False)
        given: Figures = {**files(name), "sensors": out / "sensors.csv", "format": "csv"}
        command(out, "plan", **files(name), **GREEDY, forecast="off")
        passes = pandas.read_csv(given["sensors"])["flow"].sum()
        scale = 2.02e6 / (0.9 * passes)
        traffic = {"scale": scale, "drift": 0, "stray": 0, "listed_paths_only": True}
        command(out, "simulate", **given, detection_rate=0.9, **traffic)
        given |= {"paths": known, "reads": out / "simulated_reads.csv", "format": "gpkg"}
        figures = command(out, "estimate", **given)
    text = "{reads:,} reads at {sensors:,} sensors, {unlisted_share:.0%} on unlisted routes"
    return {
        "task": f"`pathsight estimate` on `{name}`",
        "result": text.format(**figures),
        **timing(figures),
    }


def forecast(name: str) -> Figures:
    """Time a quick plan with and without its forecast."""
    with scratch() as out:
        figures, without = (
            command(out, "plan", **files(name), **GREEDY, forecast=choice)
            for choice in ("on", "off")
        )
    text = f"the forecast takes {figures['whole'] - without['whole']:.1f} s of it"
    return {**figures, "task": "`pathsight plan --method johnson`", "result": text}


def edit(name: str) -> Figures:
    """Time the panel's work when a sensor is removed and added again."""
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    from qgis.core import QgsApplication

    application = QgsApplication([], False)
    application.initQgis()
    from pathsight.core.jobs.catalogue import JOBS
    from pathsight.headless.reading import load
    from pathsight.plugin.events import FinishedRun
    from pathsight.ui.plan.session import PlanSession

    given = {**files(name), "method": "johnson", "forecast": "off"}
    result = JOBS["plan"].run(
        given,
        lambda role, reading: load(given[role], role, reading),
        pathsight.Progress(),
        lambda *_: None,
    )
    finished = FinishedRun("observeall", "", result, {}, {}, {})
    session = PlanSession.of(finished, result.study or sys.exit(1), "plan", "Plan")
    times = []
    session.show_copies()
    for site in session.live.sensors[::70].tolist() * 2:
        started = time.monotonic()
        session.toggle(site)
        times.append(time.monotonic() - started)
    text = f"slowest of {len(times)} edits, without redrawing the map"
    return {"task": "Add or remove a sensor in the panel", "result": text, "whole": max(times)}


def cancel(name: str) -> Figures:
    """Cancel plans at several moments, and time how long each takes to return."""

    class CancelAfter(pathsight.Progress):
        def __init__(self, seconds: float) -> None:
            self.deadline = time.monotonic() + seconds

        def cancelled(self) -> bool:
            return time.monotonic() > self.deadline

    delays = []
    for limit in (None, 300):
        for seconds in (0.3, 1.5, 3, 6):
            listener = CancelAfter(seconds)
            with suppress(pathsight.Cancelled):
                pathsight.plan(**files(name), max_sensors=limit, workers=2, progress=listener)
            delays.append(time.monotonic() - listener.deadline)
    text = f"slowest of {len(delays)} moments, until the result is in hand"
    return {"task": "Cancel a plan", "result": text, "whole": max(delays)}


class ProgressRecorder(pathsight.Progress):
    """Records when the progress bar moves, and when the job checks whether it is cancelled."""

    def __init__(self) -> None:
        self.moves = [time.monotonic()]
        self.checks = [time.monotonic()]
        self._fraction = 0.0

    def restart(self) -> None:
        self._fraction = 0.0

    def advance(self, fraction: float) -> None:
        if fraction > self._fraction:
            self._fraction = fraction
            self.moves.append(time.monotonic())

    def cancelled(self) -> bool:
        self.checks.append(time.monotonic())
        return False


def watch(name: str) -> Figures:
    """Find a plan's longest waits between moves of the bar, and between checks for a cancel."""
    listener = ProgressRecorder()
    with scratch() as out:
        plan = pathsight.plan(**files(name), time_limit=30, workers=2, progress=listener)
        listener.restart()
        plan.write(out)
        ended = time.monotonic()
    bar_s, cancel_s = (
        np.diff([*times, ended]).max() for times in (listener.moves, listener.checks)
    )
    return {
        "task": f"Watch a plan of `{name}`, 30 s limit",
        "result": f"the bar rests {bar_s:.1f} s at most; a cancel is seen within {cancel_s:.1f} s",
        "seconds": plan.summary["seconds"],
        "whole": ended - listener.moves[0],
    }


def curve(name: str) -> Figures:
    """Time a budget curve."""
    with scratch() as out:
        figures = command(out, "curve", **files(name), workers=2, time_limit=40)
    return {
        **figures,
        "task": "`pathsight curve`, 40 s limit",
        "result": f"{figures['points']} plans",
    }


TASKS = qgis_process, paths, estimate, forecast, edit, cancel, watch, curve
