"""Demand in Visum's tables: a list of OD pairs, or the matrices of a `.dmd` file."""

from __future__ import annotations

from dataclasses import replace

from ...common.language import tr
from ...tables.columns import Reading
from ...tables.modes import is_vehicle
from ...tables.table import Table
from .matrices import OD_COLUMNS, choose_matrix, titles

SKIMS = ("skim", "kenngr")


def _as_od(table: Table, *names: str) -> Table:
    return replace(table, columns={new: table.columns[old] for new, old in zip(OD_COLUMNS, names)})


def demand_of(tables: dict[str, Table], reading: Reading) -> Table | None:
    for table in tables.values():
        if {"MATRIXNO", "FROMNO", "TONO", "VALUE"} <= set(table.columns):
            numbers = table.texts("MATRIXNO")
            chosen = _choose(table.source, numbers, tables.get("MATRIX"), reading)
            own = table.take([at for at, number in enumerate(numbers) if number == chosen])
            return _as_od(own, "FROMNO", "TONO", "VALUE")
    for table in tables.values():
        if {"FROMZONENO", "TOZONENO"} <= set(table.columns):
            values = {
                name: [name.partition("(")[2].rstrip(")")]
                for name in table.columns
                if name.startswith("MATVALUE")
            }
            if not values or "demand_field" in reading.named:
                return table
            name = choose_matrix(table.source, values, reading)
            return _as_od(table, "FROMZONENO", "TOZONENO", name)
    return None


def _choose(source: str, numbers: list[str], heads: Table | None, reading: Reading) -> str:
    """Unless told otherwise, take the one demand matrix that the model assigns to the roads."""
    matrices: dict[str, list[str]] = {number: [] for number in numbers}
    assigned = []
    for cells in zip(*map(heads.texts, heads.columns)) if heads else []:
        head = dict(zip(heads.columns, cells)) if heads else {}
        if (number := head.get("NO", "")) not in matrices:
            continue
        matrices[number] = [head.get("CODE", ""), head.get("NAME", "")]
        if head.get("MATRIXTYPE", "").casefold().startswith(SKIMS):
            del matrices[number]
        elif head.get("DSEGCODE") and is_vehicle(head["DSEGCODE"].upper()):
            assigned.append(number)
    if reading.matrix or len(assigned) != 1 or len(matrices) == 1:
        return choose_matrix(source, matrices, reading)
    text = tr(
        "{}: the matrix {} is read, since it alone belongs to a demand segment on the roads. "
        "The option 'Matrix' (--matrix) chooses another: {}.",
        source,
        titles({assigned[0]: matrices.pop(assigned[0])}),
        titles(matrices),
    )
    reading.progress.warn(text)
    return assigned[0]
