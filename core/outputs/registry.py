"""Look up the declared outputs, by their names or by the job that writes them."""

from __future__ import annotations

from typing import NamedTuple

from ..common.language import later
from . import (
    change_outputs,
    figures,
    flow_outputs,
    journey_outputs,
    network_outputs,
    period_outputs,
    plan_outputs,
    survey_outputs,
)
from .declaration import Figure, FileSpec, TableSpec, Use
from .files import FILES

# The tables under the headings of the manual. The workbook and the dialogs keep this order too.
GROUPS = {
    later("Plans and layouts"): plan_outputs.TABLES,
    later("Flows"): flow_outputs.TABLES,
    later("The mean day and the audit"): period_outputs.TABLES,
    later("Journey times"): journey_outputs.TABLES,
    later("Matched trips and sensors"): survey_outputs.TABLES,
    later("The change between two surveys"): change_outputs.TABLES,
    later("Networks and demand"): network_outputs.TABLES,
}
TABLES = {table.name: table for group in GROUPS.values() for table in group}
FIGURES = {figure.key: figure for figure in (*figures.OF_PLANS, *figures.OF_SURVEYS)}


class JobTable(NamedTuple):
    """A table as one job offers it."""

    table: TableSpec
    use: Use


def tables_of(job: str) -> dict[str, JobTable]:
    """Return the tables of a job by their names in Processing, the main ones first."""
    found = [
        JobTable(table, use) for table in TABLES.values() for use in table.uses if job in use.jobs
    ]
    found.sort(key=lambda entry: not entry.use.main)
    return {entry.use.parameter or entry.table.name.upper(): entry for entry in found}


def figures_of(job: str) -> dict[str, Figure]:
    """Return the figures that a job offers to models, by their names in Processing."""
    offered = (figure for figure in FIGURES.values() if job in figure.jobs)
    return {figure.parameter or figure.key.upper(): figure for figure in offered}


def files_of(job: str) -> list[FileSpec]:
    return [file for file in FILES if job in file.jobs]
