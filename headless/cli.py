"""The `pathsight` command.

Its subcommands and flags are built from the core's list of jobs and their options. A command runs
its job through `api.run`, and writes the result into the folder `--out`. The exit status is 0 for
success, 1 for an internal error, 2 for bad input and 130 for an interrupted run.
"""

from __future__ import annotations

import argparse
import gc
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

from ..core.common import sample
from ..core.common.errors import Cancelled, InputError, InternalError, WriteError
from ..core.common.language import tr
from ..core.common.settings import flag
from ..core.common.version import VERSION
from ..core.jobs import study_labels as labels
from ..core.jobs.catalogue import JOBS
from ..core.jobs.job import Job
from ..core.jobs.options import SPECS, help_text
from ..core.jobs.sections import by_section
from ..core.results.writing.staging import rescued
from ..core.study.input_labels import INPUTS
from ..core.tables.columns import COLUMNS
from .api import run, run_study
from .terminal import Terminal
from .writing import FORMATS

DEMO = {
    "links": sample.FILES["links"],
    "paths": sample.FILES["paths"],
    "max_sensors": sample.SENSORS,
    "time_limit": sample.SECONDS,
}
# The key under which the parsed arguments record every value that each flag was given.
FLAG_VALUES = "given"


class _StoreAndRecord(argparse.Action):
    """Stores a flag's last value and records all its values, so that a repeat can be reported."""

    def __call__(self, parser: Any, namespace: Any, value: Any, name: Any = None) -> None:
        vars(namespace).setdefault(FLAG_VALUES, {}).setdefault(name, []).append(value)
        setattr(namespace, self.dest, value)


class _Parser(argparse.ArgumentParser):
    """An argument parser that raises InputError for bad arguments, instead of exiting."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        self.register("action", None, _StoreAndRecord)

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        """Refuse unknown arguments in the subcommand, so that the error points to its help."""
        parsed, unknown = super().parse_known_args(args, namespace)
        if unknown:
            self.error(tr("unrecognized arguments: {}", " ".join(unknown)))
        return parsed, unknown

    def error(self, message: str) -> NoReturn:
        job = JOBS.get(self.prog.split()[-1])
        advice = tr(job.without_links) if job and flag("links") in message else ""
        text = tr("{}. See '{} --help'.", message, self.prog)
        raise InputError(f"{text} {advice}".strip())


def _rate_or_column(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def _option_settings(name: str) -> dict[str, Any]:
    """Return the arguments of `add_argument` for one option."""
    text = help_text(name).replace("%", "%%")
    if name in COLUMNS:
        return {"metavar": "NAME", "help": text}
    spec = SPECS[name]
    if spec.kind is bool:
        return {"action": "store_true", "help": text}
    text += "" if spec.default is None else " " + tr("Default: {}.", spec.default)
    if isinstance(spec.kind, dict):
        return {"choices": list(spec.kind), "help": text}
    kind = _rate_or_column if name == "detection_rate" else spec.kind
    return {"type": kind, "metavar": "TEXT" if spec.kind is str else "N", "help": text}


def _add_job(command: argparse.ArgumentParser, job: Job) -> None:
    """Add the flags for a job's inputs and options to its subcommand, grouped by section."""
    inputs = job.required + job.optional
    for title, names in by_section((*inputs, *job.options)).items():
        group = command.add_argument_group(title)
        for name in names:
            if name in inputs:
                settings: dict[str, Any] = {"action": "append"} if name == job.several else {}
                settings |= {"metavar": "FILE", "required": name in job.required}
                group.add_argument(flag(name), help=help_text(name), **settings)
            else:
                group.add_argument(flag(name), **_option_settings(name))


def _add_run(command: argparse.ArgumentParser) -> None:
    command.add_argument("file", metavar="FILE", type=Path, help=tr(labels.FILE[1]))
    command.add_argument("--out", metavar="DIR", type=Path, help=tr(labels.OUT[1]))
    command.add_argument("--quiet", action="store_true", help=tr("Show only warnings and errors."))
    for name, (_, text) in labels.SWITCHES.items():
        command.add_argument(flag(name), action="store_true", help=tr(text))


def _run_study(arguments: dict[str, Any]) -> int:
    with Terminal(arguments["quiet"]) as terminal:
        switches = {name: arguments[name] for name in labels.SWITCHES}
        steps = run_study(arguments["file"], arguments["out"], progress=terminal, **switches)
        if written := [str(step.folder) for step in steps if step.has_run]:
            terminal.info(tr("Wrote {}", ", ".join(written)))
    return 0


def parser() -> argparse.ArgumentParser:
    """Build the parser, with `demo` and a subcommand for each job."""
    main = _Parser(
        prog="pathsight",
        description=tr("Place vehicle-identification sensors so that path flows can be observed."),
    )
    main.add_argument("--version", action="version", version=f"pathsight {VERSION}")
    commands = main.add_subparsers(dest="command", required=True, metavar="COMMAND")
    purposes = {
        "demo": tr("Plan sensors for the sample town."),
        **{name: tr(job.purpose) for name, job in JOBS.items()},
    }
    for name, purpose in purposes.items():
        job = JOBS.get(name)
        needed = (
            "".join(f"{flag(role)} FILE " for role in job.required) + "--out DIR " if job else ""
        )
        command = commands.add_parser(
            name,
            help=purpose,
            description=purpose,
            usage=f"%(prog)s {needed}[options]",
            allow_abbrev=False,
        )
        command.add_argument(
            "--out",
            metavar="DIR",
            type=Path,
            required=bool(job),
            default="pathsight-demo",
            help=tr("The folder for the outputs."),
        )
        command.add_argument(
            "--format",
            choices=FORMATS,
            help=tr(
                "The format of the output tables. The default is gpkg if they have geometry, "
                "and csv otherwise."
            ),
        )
        command.add_argument(
            "--quiet", action="store_true", help=tr("Show only warnings and errors.")
        )
        if job:
            _add_job(command, job)
        else:
            command.add_argument(flag("nodes"), metavar="FILE", help=help_text("nodes"))
    _add_run(
        commands.add_parser(
            "run", help=tr(labels.PURPOSE), description=tr(labels.PURPOSE), allow_abbrev=False
        )
    )
    return main


def _execute(arguments: dict[str, Any]) -> int:
    """Run a parsed command, write its outputs, and return the exit status."""
    if arguments["command"] == "run":
        return _run_study(arguments)
    command, folder, form, quiet = map(arguments.pop, ("command", "out", "format", "quiet"))
    repeated = {
        name: given for name, given in arguments.pop(FLAG_VALUES, {}).items() if len(set(given)) > 1
    }
    for name in sorted(set(repeated) & set(map(flag, INPUTS))):
        raise InputError(
            tr(
                "{} is given more than once, and takes one table. Merge the tables into one "
                "file first.",
                name,
            )
        )
    nearest_existing = next(
        place for place in (folder, *folder.absolute().parents) if place.exists()
    )
    if not nearest_existing.is_dir():
        raise InputError(tr("{}: this is a file, and --out needs a folder.", nearest_existing))
    if command == "demo":
        command = "plan"
        arguments = {**arguments, **DEMO}
    with Terminal(quiet) as terminal:
        for name, values in repeated.items():
            terminal.warn(tr("{} is given more than once; {} is used.", name, values[-1]))
        result = run(command, {**arguments, "progress": terminal}, (folder, form))
        try:
            files = result.write(folder, form)
        except WriteError as error:
            raise rescued(
                error, folder, lambda other_folder: result.write(other_folder, form)
            ) from None
        names = dict.fromkeys(Path(file).relative_to(folder).parts[0] for file in files)
        terminal.info(tr("Wrote {}", ", ".join(str(folder / name) for name in names)))
    if errors := result.summary.get("errors"):
        raise InputError(tr("{:,} [input|inputs] cannot be read. See the report.", len(errors)))
    return 130 if terminal.cancelled() else 0


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line, print any error as one message, and return the exit status."""
    # Python's garbage collector visits every cell of the long tables, so let it run less often.
    gc.set_threshold(100_000)
    try:
        return _execute(vars(parser().parse_args(argv)))
    except (InputError, InternalError) as error:
        print(tr("Error: {}", error), file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except (Cancelled, KeyboardInterrupt):
        print(tr("Cancelled. Nothing was written."), file=sys.stderr)
        return 130
