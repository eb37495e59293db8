"""Measure the estimate on simulated cities and on moved cameras, for `cities` and `days`.

The scripts in ../shared/tools make the reads, run PathSight and score the result.
"""

from __future__ import annotations

from commands import Figures
from trials import SCORER, TRIALS, run_scorer


def city(name: str, seed: int, sensors: int, faults: bool) -> Figures:
    """Score one random layout on a city that SUMO drove, with or without two faulty sensors."""
    folder, flags = TRIALS.parent / "timed" / name, ["--faults"] * faults
    script = SCORER.with_name("score_timed.py")
    return run_scorer(script, folder, sensors, "--seed", seed, *flags, "--", "--validate", "off")


def moved_cameras(name: str) -> Figures:
    """Score 30 cameras that are moved each night for five days."""
    folder = TRIALS / name
    return run_scorer(SCORER.with_name("score_days.py"), folder, folder / "days-30x5.csv")
