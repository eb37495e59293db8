"""Measure the estimate on the field trials, for the table `trials`.

A trial has a network, a prior, some layouts and the true trips. ../shared/tools/score_trial.py
simulates the reads, runs PathSight and scores the result. It shares no code with PathSight.
"""

from __future__ import annotations

import json
import os
import subprocess
import sys
from pathlib import Path

from commands import Figures, scratch
from instances import BENCH

TRIALS = BENCH.parent / "trials"
SCORER = BENCH.parents[1] / "tools" / "score_trial.py"


def run_scorer(*arguments: object) -> Figures:
    """Run a scoring script. Return its scores, and the seconds that PathSight took as `whole`."""
    command = [sys.executable, *map(str, arguments)]
    with scratch() as out:
        variables = {
            "PATHSIGHT": str(Path(__file__).with_name("pathsight")),
            "TIMES": str(out / "times"),
        }
        scores = json.loads(subprocess.check_output(command, env={**os.environ, **variables}))
        return {**scores, "whole": sum(map(float, (out / "times").read_text().split()))}


def score(name: str, layout: Path, flags: str) -> Figures:
    """Score a layout on a trial. `flags` holds the options of the scoring script."""
    return run_scorer(SCORER, TRIALS / name, layout, *flags.split())


def trial(name: str, layout: str, words: str) -> Figures:
    """Score one of a trial's layouts, and add the OD error with listed paths only.

    `words` holds the options of the scoring script.
    """
    file = TRIALS / name / f"layout-{layout}.csv"
    listed = score(name, file, f"{words} -- --listed-paths-only --validate off")
    return {**score(name, file, words), "listed_only": listed["od_error"]}
