"""A `Job`: one command, with the steps that all commands share.

`Job.run` checks what the user gave, loads the tables and calls the job's function. It then adds the
warnings of idle options, and the output `placements`. If columns are missing, one error names all.
All text that leaves a job passes its `PlateGuard`.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from typing import Any, Callable, NamedTuple

from ..common.errors import InputError, within_memory
from ..common.language import tr
from ..common.plate_guard import GuardedStage, PlateGuard
from ..common.progress import Note, Progress, Stage, gravest_first, stages
from ..common.settings import flag
from ..common.version import VERSION
from ..formats.results import RESULT_ROLES
from ..geometry.space import Transform
from ..network.zones.od_table import read_cells
from ..outputs.registry import tables_of
from ..results.job_result import JobResult
from ..results.tables.site_tables import placements_table
from ..runs.origin import Origin
from ..study.idle_options import warn_of_idle_options
from ..study.request import LOADING, Request
from ..tables.columns import COLUMNS, MissingColumns, Reading
from ..tables.roles import refuse_log
from ..tables.table import Table
from .guarding import clean_result, cleaned, guard_for, guarded_errors, watch
from .options import Options, label

Loader = Callable[[str, Reading], Table]  # a front end's way to get the table of one input
SLOW_INPUTS = ("paths", "od")  # apart from a log, the inputs that take longest to load
LOG_SHARE = 0.25  # of the progress bar, for loading a log, which can take half of a job's time


# For the inputs that can be checked without the network: a function that looks for their columns.
CHECKS: dict[str, Callable[[Table, Reading], object]] = {
    "nodes": lambda table, reading: reading.require(table, "node_id_field"),
    "zones": lambda table, reading: reading.require(table, "zone_field"),
    "od": read_cells,
}


def with_all_missing(
    error: MissingColumns, tables: Mapping[str, Table], reading: Reading
) -> InputError:
    """Return an error with the message of `error`, and with those of the other inputs."""
    messages = [str(error)]
    for role in (role for role in CHECKS if role in tables):
        try:
            CHECKS[role](tables[role], reading)
        except MissingColumns as other:
            messages.append(str(other))
        except InputError:  # another fault, which the next attempt will name
            continue
    return InputError("\n".join(dict.fromkeys(messages)))


def _divide_bar(progress: Progress, roles: list[str]) -> tuple[list[Stage], Stage]:
    """Return a stage for loading each input, and the stage of the job itself."""
    log_share = LOG_SHARE if "reads" in roles else 0.0
    sizes = [0 if role == "reads" else 1 + 4 * (role in SLOW_INPUTS) for role in roles]
    per_size = (1 - log_share) * LOADING / (sum(sizes) or 1)
    shares = [size * per_size or log_share for size in sizes]
    return stages(Stage(progress, 0, sum(shares)), shares), Stage(progress, log_share, 1)


def _chosen_columns(tables: Mapping[str, Table]) -> dict[str, dict[str, str]]:
    """Return the column that was taken for each option, by input."""
    chosen = {
        role: {
            own.option: name
            for name, own in table.understood.choices.items()
            if own.option in COLUMNS
        }
        for role, table in tables.items()
    }
    return {role: own for role, own in chosen.items() if own}


class Job(NamedTuple):
    """One command: the function that does it, and the names of its inputs and options."""

    name: str
    function: Callable[[Request], JobResult]
    purpose: str
    required: tuple[str, ...]
    optional: tuple[str, ...]
    options: tuple[str, ...]
    several: str | None = None  # the input that may be more than one table
    without_links: str = ""  # advice for a user who has no road links
    goes_on: bool = False  # an input that cannot be read is reported, and does not end the job

    def tables(self, given: Mapping[str, Any]) -> list[str]:
        """Return the tables that this run will certainly write, so their files can be checked."""
        offered = tables_of(self.name).values()
        return [table.name for table, use in offered if use.is_written(given)]

    def _table(self, role: str, table: Table, guard: PlateGuard) -> Table:
        """Return an input that was just loaded, unless it cannot be what it is given as."""
        watch(guard, role, table)
        if table.more and role not in (self.several, *RESULT_ROLES):
            raise InputError(tr("The input {} takes one table.", flag(role)))
        if role != "reads" and len(table):
            refuse_log(table, label(role))
        return table

    def run(
        self,
        given: Mapping[str, Any],
        load: Loader,
        progress: Progress,
        transform: Transform,
        before_work: Callable[[bool], None] | None = None,
        addresses: Mapping[str, Sequence[str | None]] | None = None,
    ) -> JobResult:
        """Load the inputs, run the job and return its result.

        `given` maps options to their values. An input counts as given if its value there is not
        None; `load` then fetches its table. With the `addresses` of each input's files, which are
        None for other tables, the result has an origin from which a record can be written.
        """
        inputs = self.required + self.optional
        for name in set(given) - {*inputs, *self.options}:
            similar = get_close_matches(name, [*inputs, *self.options], 1)
            advice = tr("Did you mean {!r}?", similar[0]) if similar else ""
            raise InputError(f"{tr('This job has no option {!r}.', name)} {advice}".strip())
        for role in self.required:
            if given.get(role) is None:
                advice = tr(self.without_links) if role == "links" else ""
                raise InputError(f"{tr('The input {} is missing.', flag(role))} {advice}".strip())
        options = Options.of({name: value for name, value in given.items() if name not in inputs})
        guard = guard_for(given)
        origin = Origin(self.name, options.changed())
        listener = GuardedStage(progress, guard)
        roles = [role for role in inputs if given.get(role) is not None]
        parts, working = _divide_bar(listener, roles)
        with within_memory(), guarded_errors(guard):
            tables = {}
            errors: dict[str, str] = {}
            for role, stage in zip(roles, parts):
                try:
                    with guarded_errors(guard, is_loading_log=role == "reads"):
                        tables[role] = self._table(role, load(role, options.reading(stage)), guard)
                except InputError as error:
                    if not self.goes_on:
                        raise
                    errors[role] = str(error)
                if addresses and (role in tables or all(addresses[role])):
                    origin.add(role, tables.get(role, Table("", {})), addresses[role])
            working.warnings.extend(listener.warnings)  # the report lists those of loading too
            request = Request(tables, options, working, transform, before_work, guard, errors)
            try:
                result = self.function(request)
            except MissingColumns as error:
                raise with_all_missing(error, tables, options.reading(Progress())) from None
        if not listener.cancelled():
            warn_of_idle_options(request)
        if placements := placements_table(tables):
            result.outputs.append(placements)
        for output in result.outputs:
            output.drive_on_left = options.drive_on_left
        origin.columns = cleaned(guard, _chosen_columns(tables))
        result.origin = origin
        result.notes = [str(text) for text in listener.warnings if isinstance(text, Note)]
        clean_result(guard, result)
        warnings = [str(text) for text in gravest_first(listener.warnings)]
        result.summary.update(version=VERSION, cancelled=listener.cancelled(), warnings=warnings)
        return result
