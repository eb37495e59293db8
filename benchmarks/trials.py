"""The field trials, scored by ../shared/tools/score_trial.py, which shares no code with us."""

from __future__ import annotations

import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

from instances import BENCH

TRIALS, SCORER = BENCH.parent / "trials", BENCH.parents[1] / "tools" / "score_trial.py"


def score(name: str, layout: Path, words: str) -> dict[str, Any]:
    environment = {**os.environ, "PATHSIGHT": str(Path(__file__).with_name("pathsight"))}
    command = [sys.executable, str(SCORER), str(TRIALS / name), str(layout), *words.split()]
    return dict(json.loads(subprocess.check_output(command, env=environment)))


def trial(name: str, layout: str, words: str) -> dict[str, Any]:
    file = TRIALS / name / f"layout-{layout}.csv"
    listed = score(name, file, f"{words} -- --listed-paths-only")
    return {**score(name, file, words), "listed_only": listed["od_error"]}
