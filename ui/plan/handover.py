"""Write the panel's current plan as new layers, as shapefiles or as a contractor's pack.

The plan is written with its edits. The work runs in the background, and never replaces a file that
the plan was made from, other than a layout.
"""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any, Callable

from qgis.core import QgsProject, QgsRasterLayer, QgsVectorLayer
from qgis.PyQt.QtWidgets import QFileDialog

from ...core.common.errors import InputError
from ...core.common.language import tr
from ...core.common.progress import Stage
from ...core.jobs.pack import packed
from ...core.outputs.registry import TABLES
from ...core.results.job_result import JobResult
from ...plugin.layers.open_layers import LayerStaging, file_of, layers_on, require_not_in_use
from ...plugin.layers.writers import write_file, write_folder
from ...plugin.pack.pack_folder import PDF, write_pack
from ..copies import TITLES, hide_layers
from ..groups import place
from ..runs import Runs, ask_yes_no
from .session import PlanSession


class Handover:
    """`settle` brings the unsaved edits of the plan's layer into the plan, or returns False."""

    def __init__(
        self,
        parent: Any,
        runs: Runs,
        show_message: Callable[[str], None],
        settle: Callable[[], bool],
    ) -> None:
        self._settle = settle
        self._parent = parent
        self._runs = runs
        self._show_message = show_message

    def _may_replace(self, path: Path) -> bool:
        return not path.exists() or ask_yes_no(
            self._parent, tr("Replace the plan in {}?", path.name)
        )

    def ask_to_save(self) -> None:
        title = tr("Save the Layout")
        kinds = "GeoPackage (*.gpkg)"
        name = QFileDialog.getSaveFileName(self._parent, title, "layout.gpkg", kinds)[0]
        path = Path(name if name.lower().endswith(".gpkg") else name + ".gpkg")
        if name and (str(path) == name or self._may_replace(path)):
            self.save(path)

    def ask_for_folder(self, write: Callable[[Path], None]) -> None:
        name = QFileDialog.getExistingDirectory(self._parent, tr("Choose a Folder"))
        if name and self._may_replace(Path(name) / "sensors.shp"):
            write(Path(name))

    def _inputs(self, session: PlanSession) -> list[Path]:
        """Return the files that the plan was made from, other than a layout."""
        files = []
        for name, reference in session.record.inputs.items():
            layer = QgsProject.instance().mapLayer(reference.get("layer", ""))
            file = (
                Path(reference.get("file", "").partition("|")[0])
                if layer is None
                else file_of(layer)
            )
            files += [file.resolve()] if file and name not in ("LAYOUT", "EXISTING") else []
        return files

    def _start(
        self,
        target: Path,
        work: Callable[[PlanSession, Stage], Any],
        then: Callable[[PlanSession, Any], None],
    ) -> None:
        """Check that `target` can be written, run `work` in the background, and call `then`."""
        if not ((session := self._runs.plan) and self._settle()):
            return
        try:
            if target.resolve() in self._inputs(session):
                raise InputError(
                    tr(
                        "{}: the output would replace an input. Choose another name or folder.",
                        target,
                    )
                )
            require_not_in_use(target)
        except InputError as error:
            self._runs.show_error(error)
            return
        title = tr("Writing {}", target.name)
        self._runs.tasks.start(
            title, lambda stage: work(session, stage), lambda value: then(session, value)
        )

    def save(self, path: Path) -> None:
        """Write the layout to a GeoPackage, and show its layers instead of the working copies."""

        def write(session: PlanSession, progress: Stage) -> JobResult:
            result = session.result(progress)
            with LayerStaging() as staging:
                staged = staging.path_for(path)
                for output in result.outputs:
                    write_file(output, staged, output.name, progress)
            return result

        def load(session: PlanSession, result: JobResult) -> None:
            if session not in self._runs.sessions:  # the project has been closed since
                return
            record = session.record
            project = QgsProject.instance()
            hide_layers(record)
            for table in TITLES:
                source = f"{path}|layername={table}"
                project.removeMapLayers(
                    [old.id() for old in layers_on([path]) if old.source() == source]
                )
                layer = QgsVectorLayer(source, f"{tr(TABLES[table].label)} ({path.stem})", "ogr")
                project.addMapLayer(layer, False)
                place(layer, table, record.key, record.title, table != "path_status")
                record.layers[table] = layer.id()
            session.saved(result)
            self._show_message(tr("The layout was saved to {}.", path))

        self._start(path, write, load)

    def export(self, folder: Path) -> None:
        """Write the plan's tables as shapefiles, with its report."""

        def write(session: PlanSession, progress: Stage) -> None:
            result = session.result(progress)
            # The paths or zones that a run was given may lie in this very folder.
            kept = [
                o for o in result.outputs if (folder / f"{o.name}.shp").resolve() not in input_files
            ]
            write_folder(replace(result, outputs=kept), folder, progress)

        input_files = self._inputs(self._runs.plan) if self._runs.plan else []
        self._start(
            folder / "sensors.shp",
            write,
            lambda *_: self._show_message(tr("The shapefiles were exported to {}.", folder)),
        )

    def pack(self, folder: Path) -> None:
        """Write a contractor's pack. The visible raster layers are the background of its maps."""
        project = QgsProject.instance()
        shown = project.layerTreeRoot().checkedLayers()
        background = [layer.clone() for layer in shown if isinstance(layer, QgsRasterLayer)]
        title = project.title() or project.baseName()
        input_files = self._inputs(self._runs.plan) if self._runs.plan else []

        def write(session: PlanSession, progress: Stage) -> None:
            study = session.live.study
            result = packed(
                session.result(progress), study.network, replace(study.request, progress=progress)
            )
            write_pack(result, folder, title, background, input_files, Stage(progress, 0.5, 1))

        self._start(
            folder / PDF,
            write,
            lambda *_: self._show_message(tr("The contractor's pack was written to {}.", folder)),
        )
