"""Find the OD demand among the tables that `sections.py` has read from a Visum file.

The demand is either the matrices of a `.dmd` file, or a list of OD pairs with a column for each
matrix. One matrix is chosen and returned as an OD table.
"""

from __future__ import annotations

from dataclasses import replace

from ....common.language import tr
from ....tables.columns import Reading
from ....tables.modes import is_vehicle
from ....tables.table import Table
from ....tables.understood import FORM
from ..matrices import OD_COLUMNS, choose_matrix, titles

# How the type of a skim matrix starts, in English and German. Skims hold costs, not trips.
SKIMS = ("skim", "kenngr")


def _as_od(table: Table, *names: str) -> Table:
    """Return the three named columns as origin, destination and demand."""
    text = tr("The columns {} are shown as origin, destination and demand.", ", ".join(names))
    table.understood.note(FORM, text)
    return replace(table, columns={new: table.columns[old] for new, old in zip(OD_COLUMNS, names)})


def demand_of(tables: dict[str, Table], reading: Reading) -> Table | None:
    """Return the OD table, or None if no table holds demand."""
    for table in tables.values():
        if {"MATRIXNO", "FROMNO", "TONO", "VALUE"} <= set(table.columns):
            numbers = table.texts("MATRIXNO")
            chosen = _choose(table.source, numbers, tables.get("MATRIX"), reading)
            cells = table.take([index for index, number in enumerate(numbers) if number == chosen])
            table.understood.note(FORM, tr("Only the matrix {} is read.", chosen))
            table.understood.options.add("matrix")
            return _as_od(cells, "FROMNO", "TONO", "VALUE")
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
            table.understood.options.add("matrix")
            return _as_od(table, "FROMZONENO", "TOZONENO", name)
    return None


def _choose(source: str, numbers: list[str], descriptions: Table | None, reading: Reading) -> str:
    """Return the number of the matrix to read. `descriptions` is the file's `$MATRIX` table.

    The option 'Matrix' decides if it is set. Otherwise the choice is the only demand matrix, or the
    only one that belongs to a demand segment of motor vehicles.
    """
    matrices: dict[str, list[str]] = {number: [] for number in numbers}
    road_matrices = []
    for cells in zip(*map(descriptions.texts, descriptions.columns)) if descriptions else []:
        description = dict(zip(descriptions.columns, cells)) if descriptions else {}
        if (number := description.get("NO", "")) not in matrices:
            continue
        matrices[number] = [description.get("CODE", ""), description.get("NAME", "")]
        if description.get("MATRIXTYPE", "").casefold().startswith(SKIMS):
            del matrices[number]
        elif description.get("DSEGCODE") and is_vehicle(description["DSEGCODE"].upper()):
            road_matrices.append(number)
    if reading.matrix or len(road_matrices) != 1 or len(matrices) == 1:
        return choose_matrix(source, matrices, reading)
    text = tr(
        "{}: the matrix {} is read, since it alone belongs to a demand segment on the roads. "
        "The option 'Matrix' (--matrix) chooses another: {}.",
        source,
        titles({road_matrices[0]: matrices.pop(road_matrices[0])}),
        titles(matrices),
    )
    reading.progress.note(text)
    return road_matrices[0]
