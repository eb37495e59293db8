"""Run a study, or repeat a run from its record.

Each step writes its own folder, with its own record. That record shows whether the step's inputs or
options have changed since. A front end gives the function that runs one job and writes its folder.
"""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any, Callable, NamedTuple

from ..common.errors import Cancelled, InputError
from ..common.language import tr
from ..common.progress import Progress, some, stages
from ..formats.files import split_address
from ..formats.results import GEOPACKAGE, RESULT_ROLES
from ..formats.run_file import StepEntry, as_list, is_overwritten, latest_step
from ..outputs.registry import tables_of
from ..results.job_result import JobResult
from ..runs.fingerprints import fingerprint
from ..runs.origin import InputFile, Origin, options_fingerprint
from ..runs.study_file import Step, StepInput, read_steps, require_known, step_error
from .catalogue import JOBS
from .options import Options

# The table that an input takes from another step, if its name differs from the input's.
USUAL_TABLES = {"existing": "sensors", "reads": "simulated_reads", "corridors": "corridor_times"}
# The inputs that hold a plan's prices and limits. A layout that is kept may not fit new ones.
LIMITING_INPUTS = ("links", "existing", "forbid", "corridors")


class StepCall(NamedTuple):
    """A job to run with the `given` inputs and options. `before_writing` takes its result."""

    job: str
    given: dict[str, Any]
    folder: Path
    table_format: str | None
    before_writing: Callable[[JobResult], None]


Execute = Callable[[StepCall, Progress], None]


class StepOutcome(NamedTuple):
    """`changed` names the inputs that differ from those of its last run, and perhaps `options`."""

    name: str
    command: str
    folder: Path
    has_run: bool
    changed: list[str]


def _table_of(role: str, given: StepInput) -> str:
    return given.table or USUAL_TABLES.get(role, role)


def _check(step: Step, steps: dict[str, Step]) -> None:
    """Raise an error for a step that cannot run, before any step has written anything."""
    require_known([step.command], JOBS, tr("command"))
    job = JOBS[step.command]
    require_known(step.inputs, job.required + job.optional, tr("input"))
    require_known(step.options, job.options, tr("option"))
    Options.of(step.options)
    for role in (role for role in job.required if role not in step.inputs):
        raise InputError(tr("the input {} is missing.", role))
    for role, parts in {**step.inputs, "layout": [StepInput(step.layout)]}.items():
        if len(parts) > 1 and role not in (job.several, *RESULT_ROLES):
            raise InputError(tr("the input {} takes one table.", role))
        for own in parts:
            if own.address and not split_address(own.address)[0].exists():
                raise InputError(tr("{}: there is no such file.", own.address))
            if own.step and (own.table or role not in RESULT_ROLES):
                made = [table.name for table, _ in tables_of(steps[own.step].command).values()]
                require_known([_table_of(role, own)], made, tr("table of that step named"))


def _address(role: str, given: StepInput, done: dict[str, StepOutcome]) -> str:
    if not given.step:
        return given.address
    earlier = done[given.step]
    if role in RESULT_ROLES and not given.table:
        return str(earlier.folder)
    tables = (latest_step(earlier.folder, [earlier.command]) or {}).get("tables", {})
    if (table := _table_of(role, given)) not in tables:
        raise InputError(tr("the step {!r} has written no table {}.", given.step, table))
    return str(earlier.folder / tables[table])


def _changes(
    step: Step, addresses: dict[str, list[str]], last: StepEntry, folder: Path
) -> Iterator[str]:
    """Yield what differs from the step's `last` run, which is in a folder."""
    for role in dict.fromkeys([*addresses, *last["inputs"]]):
        entries = last["inputs"].get(role, [])
        before = [
            own.get("fingerprint") if isinstance(own, dict) else None for own in as_list(entries)
        ]
        if before != [fingerprint(own, role) for own in addresses.get(role, [])]:
            yield f"{role} ({some(Path(own).name for own in addresses.get(role, ['-']))})"
    for own in last.get("also_read", ()):
        if fingerprint(str(folder / own["path"]), "") != own["fingerprint"]:
            yield Path(own["path"]).name
    if step.layout and fingerprint(step.layout, "") not in str(last.get("also_read")):
        yield "layout"
    if last.get("options_fingerprint") != options_fingerprint(
        step.command, Options.of(step.options).changed()
    ):
        yield "options"


def _has_all_outputs(last: StepEntry, folder: Path) -> bool:
    return all(
        split_address(str(folder / own))[0].exists()
        for own in (*last["tables"].values(), *last.get("files", ()))
    )


def _call(step: Step, addresses: dict[str, list[str]], folder: Path, layout: str) -> StepCall:
    """Return a step's call. With a `layout` to keep, a plan evaluates that one."""
    given: dict[str, Any] = {
        **step.options,
        **{role: own if len(own) > 1 else own[0] for role, own in addresses.items()},
    }
    job = JOBS["evaluate" if layout else step.command]
    if layout:
        given = {
            name: own
            for name, own in given.items()
            if name in (*job.options, *job.required, *job.optional)
        }
        given["sensors"] = layout
        goal = Options.of(step.options).goal()  # moved cameras have a default of their own
        given |= {"objective": goal.objective, "target": goal.target}
    inputs = {
        role: [InputFile.of(own, role) for own in parts]
        for role, parts in addresses.items()
        if layout
    }

    def name_step(result: JobResult) -> None:
        origin = result.origin or Origin(step.command, {})
        origin.name = step.name
        if layout:
            origin.command = step.command
            origin.companions += [InputFile.of(layout, "")] if step.layout else []
            origin.options = Options.of(step.options).changed()
            origin.inputs = {role: [*parts] for role, parts in inputs.items()}

    return StepCall(job.name, given, folder, step.table_format, name_step)


class StudyRun:
    """One run of a study. Its results go beside its file, or else into the folder `out`."""

    def __init__(self, file: Path, out: Path | None, plan_again: bool, every_step: bool) -> None:
        self._file = file
        self._out = out
        self._plan_again = plan_again
        self._every_step = every_step
        self._steps = {step.name: step for step in read_steps(file)}
        for step in self._steps.values():  # Each comes after those that it needs.
            try:
                _check(step, self._steps)
            except InputError as error:
                raise step_error(file, step.name, error) from None
        self._require_inputs_safe()

    def _require_inputs_safe(self) -> None:
        """Refuse a study in which a step would write over a file that is given as an input."""
        given = {
            split_address(own.address)[0].resolve()
            for step in self._steps.values()
            for parts in step.inputs.values()
            for own in parts
            if own.address and step.out != Path()
        }
        for step in self._steps.values():
            folder = ((self._out or self._file.parent) / step.out).resolve()
            names = {
                Path(GEOPACKAGE).stem,
                *(table.name for table, _ in tables_of(step.command).values()),
            }
            for file in (own for own in given if own.parent == folder and own.stem in names):
                cause = tr(
                    "it would write over the input {}. Give it another 'out', or take that table "
                    "by 'step'.",
                    file.name,
                )
                raise step_error(self._file, step.name, InputError(cause))

    def _kept_layout(
        self,
        step: Step,
        last: StepEntry | None,
        source: Path,
        changed: list[str],
        progress: Progress,
    ) -> str:
        """Return the layout that a plan keeps, or empty text if it is planned again."""
        if step.command != "plan" or self._plan_again:
            return ""
        layout = step.layout
        if last and not layout:
            layout = str(source / last["tables"].get("sensors", "sensors"))
            wanted = options_fingerprint(step.command, Options.of(step.options).changed())
            is_same = str(last.get("options_fingerprint")).split("/")[0] == wanted.split("/")[0]
            if not (is_same and split_address(layout)[0].exists()):
                progress.warn(
                    tr("Step {}: it is planned again, so its layout may differ.", step.name)
                )
                return ""
            if is_overwritten(source, last, "sensors"):
                raise InputError(
                    tr(
                        "a later run has replaced its layout. To make a new one, set 'Plan again' "
                        "(--plan-again)."
                    )
                )
        if layout:
            progress.info(
                tr(
                    "Step {}: it keeps its layout. To get a new one, set 'Plan again' "
                    "(--plan-again)",
                    step.name,
                )
            )
        if layout and any(own.split()[0] in LIMITING_INPUTS for own in changed):
            text = tr(
                "Step {}: its layout is kept, and may not fit the prices, the forbidden links or "
                "the existing sensors as they are now.",
                step.name,
            )
            progress.warn(text)
        return layout

    def _run_step(
        self, step: Step, done: dict[str, StepOutcome], execute: Execute, progress: Progress
    ) -> StepOutcome:
        home = self._file.parent / step.out
        folder = self._out / step.out if self._out else home
        addresses = {
            role: [_address(role, own, done) for own in parts]
            for role, parts in step.inputs.items()
        }
        # A record is its own last run. A step of a study has that in the folder that it writes.
        is_record = step.out == Path() and latest_step(home, [step.command]) is not None
        source = home if is_record or not latest_step(folder, [step.command]) else folder
        last = latest_step(source, [step.command])
        changed = list(_changes(step, addresses, last, source)) if last else []
        must_run = (
            self._every_step
            or is_record
            or (step.command in ("plan", "curve") and self._plan_again)
        )
        has_results = (
            last
            and source == folder
            and _has_all_outputs(last, folder)
            and last.get("table_format") == step.table_format
        )
        if has_results and not (changed or must_run):
            progress.info(tr("Step {}: nothing has changed, so its results are kept", step.name))
            return StepOutcome(step.name, step.command, folder, False, [])
        if changed:
            progress.warn(
                tr("Step {}: these have changed since its last run: {}.", step.name, some(changed))
            )
        elif last:
            progress.info(tr("Step {}: no input has changed", step.name))
        else:
            progress.info(tr("Step {}: it runs for the first time", step.name))
        execute(
            _call(
                step, addresses, folder, self._kept_layout(step, last, source, changed, progress)
            ),
            progress,
        )
        return StepOutcome(step.name, step.command, folder, True, changed)

    def run(self, execute: Execute, progress: Progress) -> list[StepOutcome]:
        done: dict[str, StepOutcome] = {}
        for step, stage in zip(self._steps.values(), stages(progress, [1] * len(self._steps))):
            try:
                done[step.name] = self._run_step(step, done, execute, stage)
            except InputError as error:
                raise step_error(self._file, step.name, error) from None
            if progress.cancelled():
                raise Cancelled
        return list(done.values())
