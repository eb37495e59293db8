"""The Python API: one function for each job, such as `plan` and `estimate`.

An input is a GeoDataFrame, a DataFrame or a file name; the links may also be a networkx graph.
Keyword arguments are the command line's inputs and options, with `_` for `-`; `runs_job` lists them
in each function's signature. Each function returns a `Result`, and raises `InputError` for bad
input. Messages go to the logger `pathsight`.
"""

from __future__ import annotations

import logging
import os
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any, Callable

from ..core.common.errors import InputError
from ..core.common.language import tr
from ..core.common.progress import WORK_SHARE, Progress, Stage
from ..core.formats.files import LAYOUT_ROLES, split_address
from ..core.formats.results import TABLES as RESULT_TABLES
from ..core.jobs.catalogue import JOBS
from ..core.jobs.studies import StepCall, StepOutcome, StudyRun
from ..core.results.job_result import JobResult
from .frames import transform
from .reading import load
from .result import Result
from .signatures import runs_job
from .writing import check_folder

LOG = logging.getLogger("pathsight")


class _Logged(Progress):
    """Sends a job's messages to Python's `logging`."""

    def info(self, message: str) -> None:
        LOG.info("%s", message)

    def warn(self, message: str) -> None:
        LOG.warning("%s", message)


def _addresses(given: Any) -> list[str | None]:
    parts = given if isinstance(given, (list, tuple)) else [given]
    return [os.fspath(own) if isinstance(own, (str, os.PathLike)) else None for own in parts]


def _require_known_crs(code: str) -> None:
    import pyproj

    try:
        pyproj.CRS(code)
    except pyproj.exceptions.CRSError:
        raise InputError(
            tr("The CRS {!r} is unknown. Give a code such as EPSG:25832.", code)
        ) from None


def run(
    job: str,
    given: Mapping[str, Any],
    out: tuple[Path, str | None] | None = None,
    before_writing: Callable[[JobResult], None] | None = None,
) -> Result:
    """Run the named job with the inputs and options in `given`, and return its result.

    `given["progress"]` may be a `Progress` that receives the messages and can cancel the run. By
    default, the messages are logged.

    `out` is the folder and the format in which the caller will write the result. If it is given,
    the folder is checked before the work starts, and the end of the progress bar is kept for
    writing.
    """
    values = dict(given)
    entry = JOBS[job]
    progress = values.pop("progress", None) or _Logged()
    if values.get("crs"):
        _require_known_crs(values["crs"])
    # Collect the input files that no output may replace. Files of layouts may be replaced.
    addresses = {role: _addresses(values.get(role)) for role in entry.required + entry.optional}
    inputs = [
        split_address(file)[0].resolve()
        for role, files in addresses.items()
        for file in files
        if file is not None and role not in LAYOUT_ROLES
    ]
    check = partial(check_folder, *out, entry.tables(values), inputs) if out else None
    working = Stage(progress, 0, WORK_SHARE) if out else progress
    result = entry.run(
        values,
        lambda role, reading: load(values[role], role, reading),
        working,
        transform,
        check,
        addresses,
    )
    if before_writing:
        before_writing(result)
    return Result(result, Stage(progress, WORK_SHARE, 1) if out else progress, inputs)


@runs_job("check")
def check(**options: Any) -> Result:
    """Show how any of the inputs are understood. `summary["errors"]` lists what cannot be read."""
    return run("check", options)


@runs_job("plan")
def plan(links: Any, paths: Any = None, **options: Any) -> Result:
    """Compute a sensor plan. Without `max_sensors` or `budget`, it seeks full observability."""
    return run("plan", dict(options, links=links, paths=paths))


@runs_job("evaluate")
def evaluate(links: Any, paths: Any = None, sensors: Any = None, **options: Any) -> Result:
    """Find which paths a given layout of sensors identifies, and which it does not."""
    return run("evaluate", dict(options, links=links, paths=paths, sensors=sensors))


@runs_job("curve")
def curve(links: Any, paths: Any = None, **options: Any) -> Result:
    """Compute plans for a range of budgets, to show what more sensors add."""
    return run("curve", dict(options, links=links, paths=paths))


@runs_job("cordon")
def cordon(links: Any, area: Any, **options: Any) -> Result:
    """Compute the cheapest sensors that read every vehicle that enters or leaves a polygon."""
    return run("cordon", dict(options, links=links, area=area))


@runs_job("compare")
def compare(links: Any, paths: Any = None, **options: Any) -> Result:
    """Run every method on the same problem."""
    return run("compare", dict(options, links=links, paths=paths))


@runs_job("layouts")
def layouts(links: Any, paths: Any = None, sensors: Any = None, **options: Any) -> Result:
    """Compare several layouts on the same paths. `sensors` is a list of layouts."""
    return run("layouts", dict(options, links=links, paths=paths, sensors=sensors))


@runs_job("paths")
def generate_paths(links: Any, od: Any = None, **options: Any) -> Result:
    """Generate paths and their flows from an OD table, or with `all_pairs`."""
    return run("paths", dict(options, links=links, od=od))


@runs_job("import")
def import_network(links: Any, **options: Any) -> Result:
    """Turn a planning tool's files into ordinary tables."""
    return run("import", dict(options, links=links))


@runs_job("estimate")
def estimate(
    links: Any = None, paths: Any = None, sensors: Any = None, reads: Any = None, **options: Any
) -> Result:
    """Estimate path, OD and link flows from reads, which may be a list of logs or a folder."""
    return run("estimate", dict(options, links=links, paths=paths, sensors=sensors, reads=reads))


@runs_job("match")
def match(reads: Any, sensors: Any = None, **options: Any) -> Result:
    """Match reads into trips between the sensors, with no network. `sensors` gives their points."""
    return run("match", dict(options, reads=reads, sensors=sensors))


@runs_job("change")
def change(before: Any, after: Any, **options: Any) -> Result:
    """Compare two surveys. Each is a `Result`, a folder, a GeoPackage, or a list of tables."""
    before, after = (
        [getattr(survey, name) for name in RESULT_TABLES if name in survey.tables]
        if isinstance(survey, Result)
        else survey
        for survey in (before, after)
    )
    return run("change", dict(options, before=before, after=after))


@runs_job("simulate")
def simulate(links: Any, paths: Any = None, sensors: Any = None, **options: Any) -> Result:
    """Simulate a layout's reads, and estimate the flows from them."""
    return run("simulate", dict(options, links=links, paths=paths, sensors=sensors))


def run_study(
    file: str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    *,
    plan_again: bool = False,
    every_step: bool = False,
    progress: Progress | None = None,
) -> list[StepOutcome]:
    """Run a study, or repeat a run from its `run.json`, and write the results.

    They go beside the file, or into the folder `out`. Each step is returned with its `name`, its
    `folder`, whether it `has_run`, and what has `changed` since its last run.
    """

    def execute(call: StepCall, stage: Progress) -> None:
        place = call.folder, call.table_format
        run(call.job, {**call.given, "progress": stage}, place, call.before_writing).write(*place)

    study = StudyRun(Path(file), None if out is None else Path(out), plan_again, every_step)
    return study.run(execute, Stage(progress or _Logged()))
