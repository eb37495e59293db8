"""Helpers that need neither QGIS nor geopandas."""

import csv
import sys
from pathlib import Path

import pytest

from pathsight.core.common.progress import Progress
from pathsight.core.formats.files import combine_tables, read_file
from pathsight.core.jobs.catalogue import JOBS

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared" / "data"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="../shared/data is absent")
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="this needs Linux")
on_windows = pytest.mark.skipif(sys.platform != "win32", reason="see scripts/test-windows")

# Two ways from A to B, and two from B to C; link 09 is the straight way from A to B.
LINKS = """link_id,from_node,to_node,time,price,WKT
09,A,B,1.5,10,"LINESTRING (0 0, 100 0)"
2,A,X,1,1,"LINESTRING (0 0, 50 50)"
3,X,B,1,2,"LINESTRING (50 50, 100 0)"
4,B,C,1.5,10,"LINESTRING (100 0, 200 0)"
5,B,Y,1,3,"LINESTRING (100 0, 150 -50)"
6,Y,C,1,4,"LINESTRING (150 -50, 200 0)"
"""
PATHS = """path_id,origin,destination,flow,links
p1,A,C,1400.5,09 4
p2,A,C,30,09 5 6
p3,A,C,20,2 3 4
p4,A,C,10,2 3 5 6
p5,A,B,5,09
"""
OD = "origin,destination,demand\nA,C,1200.5\nA,B,30\nB,C,7\n"


class Log(Progress):
    def __init__(self, cancel_on=None):
        self.lines, self.warnings, self.fractions = [], [], []
        self._cancel_on = cancel_on

    def info(self, message):
        self.lines.append(message)

    def warn(self, message):
        self.warnings.append(message)

    def advance(self, fraction):
        self.fractions.append(fraction)

    def cancelled(self):
        return bool(self._cancel_on) and any(self._cancel_on in line for line in self.lines)


def run(job, progress=None, transform=None, **given):
    """Run a core job on files that the core reads itself."""
    quick = {"workers": 1, "iterations": 300, "forecast": "off", "draws": 1, "validate": "off"}
    given = {name: value for name, value in quick.items() if name in JOBS[job].options} | given

    def load(role, reading):
        files = given[role] if isinstance(given[role], list) else [given[role]]
        return combine_tables([read_file(str(file), role, reading, None) for file in files])

    return JOBS[job].run(given, load, progress or Progress(), transform)


def rows(result, name):
    output = next(output for output in result.outputs if output.name == name)
    return [dict(zip(output.fields, row)) for row in output.rows()]


def column(result, name, field):
    return [row[field] for row in rows(result, name)]


def warned(result, text):
    return any(text in warning for warning in result.summary["warnings"])


def read_csv(path):
    with Path(path).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def bench(name):
    folder = SHARED / "bench" / name
    return {"links": folder / "links.csv", "paths": folder / "paths.csv"}


def case(name, *roles):
    return {role: SHARED / "cases" / name / f"{role}.csv" for role in roles}


def children():
    """Return the ids of this process's live children; outside Linux, none."""
    if sys.platform != "linux":
        return set()
    lists = Path("/proc/self/task").glob("*/children")
    return {int(word) for file in lists for word in file.read_text().split()}
