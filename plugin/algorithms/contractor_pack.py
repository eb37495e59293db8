"""`pathsight:contractorpack` writes a layout's shapefiles, site lists and PDF to a folder."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from qgis.core import (
    QgsProcessingOutputFile,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
)

from ...core.common.language import later, tr
from ...core.common.progress import Progress
from ...core.outputs.registry import JobTable
from ...core.results.job_result import JobResult
from ..pack.pack_folder import PDF, write_pack
from ..parameters import with_help
from .base import JobAlgorithm

FILES = {
    "PDF": (PDF, later("Overview and site sheets")),
    "SITE_LIST": ("sites.csv", later("Site list")),
    "KML": ("sites.kml", later("Sites as KML")),
}


class ContractorPack(JobAlgorithm):
    ID = "contractorpack"
    JOB = "pack"
    SHOWN = ("links", "sensors", "paths", "od", "zones", "all_pairs")

    def tables(self) -> Mapping[str, JobTable]:
        """Return none, because all tables go into the pack's folder."""
        return {}

    def initAlgorithm(self, config: Any = None) -> None:
        super().initAlgorithm(config)
        title = QgsProcessingParameterString("TITLE", tr("Title"), optional=True)
        self.addParameter(with_help(title, tr("The title is printed on every page of the PDF.")))
        background = QgsProcessingParameterRasterLayer(
            "BACKGROUND", tr("Background map"), optional=True
        )
        self.addParameter(
            with_help(
                background,
                tr("An aerial picture or a base map to draw under the roads in the PDF."),
            )
        )
        folder = QgsProcessingParameterFolderDestination("FOLDER", tr("Folder for the pack"))
        self.addParameter(
            with_help(
                folder, tr("The shapefiles, the site lists and the PDF are written to this folder.")
            )
        )
        for name, (_, text) in FILES.items():
            self.addOutput(QgsProcessingOutputFile(name, tr(text)))

    def prepareAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> bool:
        self._title = self.parameterAsString(parameters, "TITLE", context)
        background = self.parameterAsRasterLayer(parameters, "BACKGROUND", context)
        self._background = [background.clone()] if background is not None else []
        return super().prepareAlgorithm(parameters, context, feedback)

    def deliver(self, result: JobResult, context: Any, progress: Progress) -> dict[str, str]:
        folder = self._destinations.file("FOLDER")
        input_files = self._inputs.files(layouts=True)
        names = write_pack(result, folder, self._title, self._background, input_files, progress)
        files = {key: str(folder / name) for key, (name, _) in FILES.items() if name in names}
        return {"FOLDER": str(folder), **files}
