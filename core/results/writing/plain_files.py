"""Write the files that the QGIS plugin and the command line produce in the same way.

These are CSV tables, `summary.json` and the styles of layers. The module also fits a table to the
limits of a shapefile, before a front end writes it.
"""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, count
from pathlib import Path
from typing import Any

from ...common.language import tr
from ...common.progress import Progress, Stage, some, stages
from ...formats.delimited import write_csv
from ...formats.files import FULL_TEXT
from ...geometry.shape import to_wkt
from ...geometry.wkb import parse_wkb
from ..job_result import JobResult
from ..output import Output
from ..styles.lookup import style_text
from . import geopackage

NAME_BYTES = 10  # the longest field name in a shapefile
# A layer is written in parts of this many rows. The user can cancel between two parts.
ROWS_AT_ONCE = 5000
CSV_TYPES = {str: "String", int: "Integer64", float: "Real"}


def save_style(output: Output, path: Path, layer: str) -> None:
    """Store the style where QGIS looks for it when it opens the file."""
    style = style_text(output)
    if style and path.suffix.lower() == ".gpkg":
        geopackage.save_style(path, layer, style)
    elif style:
        path.with_suffix(".qml").write_text(style, encoding="utf-8")


def with_stages(outputs: Iterable[Output], progress: Progress) -> Iterator[tuple[Output, Stage]]:
    """Pair each table with a part of the progress bar, in proportion to the work of writing it."""
    tables = list(outputs)
    return zip(
        tables, stages(progress, [len(table) * (4 if table.kind else 1) for table in tables])
    )


def in_parts(output: Output, progress: Progress) -> Iterator[Output]:
    """Yield a table in parts, and move the progress bar before each."""
    return progress.through(output.parts(ROWS_AT_ONCE), len(output) // ROWS_AT_ONCE + 1, 1)


def save_summary(result: JobResult, path: Path) -> None:
    path.write_text(json.dumps(result.summary, indent=2) + "\n", encoding="utf-8")


def save_csv(output: Output, path: Path, progress: Progress | None = None) -> None:
    """Write a CSV, and beside it the column types, so that QGIS keeps ids as text."""
    names = list(output.fields)
    types = [CSV_TYPES[kind] for kind in output.fields.values()]
    rows: Iterator[tuple[Any, ...]] = output.rows()
    if output.geometries and output.wkt_in_csv:
        shapes = (parse_wkb(wkb) if wkb else None for wkb in output.geometries())
        rows = ((*row, shape and to_wkt(shape)) for row, shape in zip(rows, shapes))
        names = [*names, "WKT"]
        types = [*types, "String"]
    write_csv(path, names, (progress or Progress()).through(rows, len(output)))
    path.with_suffix(".csvt").write_text(",".join(types) + "\n", encoding="ascii")


def fit_shapefile(output: Output, path: Path, progress: Progress) -> Output:
    """Return what a shapefile can hold. If that is not all, write all of it to a CSV beside it."""
    fitting = output.for_shapefile()
    if left_out := [name for name in output.fields if name not in fitting.fields]:
        full = path.with_name(path.stem + FULL_TEXT)
        write_csv(full, list(output.fields), output.rows())
        text = tr(
            "{}: the field {} does not fit in a shapefile, so the full table is in {}. Keep the "
            "two files together.",
            path.name,
            ", ".join(left_out),
            full.name,
        )
        progress.note(text)
    return _with_short_names(fitting, path, progress)


def _with_short_names(output: Output, path: Path, progress: Progress) -> Output:
    """Shorten field names to fit a shapefile, keeping them distinct, and warn of each change.

    Only columns that an import carries over from the user's table can be too long.
    """
    short = {name: name for name in output.fields if len(name.encode()) <= NAME_BYTES}
    taken = {name.casefold() for name in short}
    for name in (name for name in output.fields if name not in short):
        stem = name.encode()[:NAME_BYTES].decode(errors="ignore")
        numbered = (stem[: -1 - len(str(n))] + f"_{n}" for n in count(1))
        short[name] = next(new for new in chain([stem], numbered) if new.casefold() not in taken)
        taken.add(short[name].casefold())
    if cut := [f"{name} ({new})" for name, new in short.items() if new != name]:
        progress.note(
            tr(
                "{}: these field names are too long for a shapefile, and were shortened: {}.",
                path.name,
                some(cut),
            )
        )
    return replace(
        output,
        fields={short[name]: kind for name, kind in output.fields.items()},
        columns={short[name]: cells for name, cells in output.columns.items()},
    )
