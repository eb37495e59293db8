"""The preset question of *Plan under a budget*. `test_desktop.py` checks the dialog itself."""

import json
from pathlib import Path

from in_qgis import run
from support import LINKS, PATHS


def test_a_call_that_names_no_objective_keeps_the_automatic_one(write, tmp_path):
    given = {"LINKS": write("l.csv", LINKS), "PATHS": write("p.csv", PATHS), "WORKERS": 1}
    result = run("planbudget", **given, MAX_SENSORS=2, SUMMARY=str(tmp_path / "s.json"))
    summary = json.loads(Path(result["SUMMARY"]).read_text())
    assert (summary["objective"], summary["target"]) == ("flow", "paths")
