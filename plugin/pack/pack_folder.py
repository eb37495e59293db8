"""Write a contractor's pack into a folder: either all of its files, or none.

The core's job `pack` supplies the tables, the CSV site list and the KML file. This module writes
them, and adds the workbook and the PDF, which need QGIS.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from ...core.common.errors import InputError
from ...core.common.language import tr
from ...core.common.progress import Progress, Stage
from ...core.results.job_result import JobResult
from ...core.results.writing.record import write_record
from ...core.results.writing.site_lists import site_list
from ..layers.open_layers import LayerStaging
from ..layers.writers import file_in, write_file, write_shapefiles
from ..main_thread import ask_main_thread, on_main_thread
from .site_sheets import SiteSheets

PDF = "sites.pdf"
WORKBOOK = "sites.xlsx"


def _write_pdf(sheets: SiteSheets, path: Path, progress: Progress) -> None:
    """Print the PDF on the main thread, one page at a time so that QGIS stays responsive."""
    try:
        ask_main_thread(partial(sheets.open, path), progress)
        for page in range(sheets.pages):
            progress.reach(page / sheets.pages)
            ask_main_thread(partial(sheets.print_page, page), progress)
    finally:
        on_main_thread(sheets.close)


def write_pack(
    result: JobResult,
    folder: Path,
    title: str,
    background: Sequence[Any],
    inputs: Collection[Path],
    progress: Progress,
) -> list[str]:
    """Write the pack, and return the names of its files.

    The `background` layers are drawn under the roads. No file in `inputs` may be replaced.
    """
    sensors = result.outputs[0]
    for output in result.outputs:
        if (file := file_in(folder, output)).resolve() in inputs:
            raise InputError(
                tr("{}: the output would replace an input. Choose another name or folder.", file)
            )
    with LayerStaging() as staging:
        write_shapefiles(result.outputs, folder, staging, Stage(progress, 0, 0.2))
        for name, write in result.files.items():
            write(staging.path_for(folder / name))
        write_file(
            site_list(sensors), staging.path_for(folder / WORKBOOK), "sites", Stage(progress, 0, 0)
        )
        if result.report:
            staging.path_for(folder / "report.html").write_text(result.report, encoding="utf-8")
        if sensors.kind:
            sheets = SiteSheets(result, title or tr("Sensor sites"), background)
            _write_pdf(sheets, staging.path_for(folder / PDF), Stage(progress, 0.2, 1))
        else:
            progress.warn(tr("The links have no geometry, so the pack has no PDF."))
        if result.origin:
            tables = {output.name: str(file_in(folder, output)) for output in result.outputs}
            write_record(result.origin, folder, "shp", tables, staging, progress)
    return sorted(target.name for target in staging.targets)
