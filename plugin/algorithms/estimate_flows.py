"""`pathsight:estimateflows` estimates path, OD and link flows from one or more logs."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingParameterFile

from ...core.common.language import tr
from ...core.jobs.catalogue import JOBS
from ..parameters import is_set, with_help
from .multi_input import MultiInputAlgorithm


class EstimateFlows(MultiInputAlgorithm):
    ID = "estimateflows"
    JOB = "estimate"
    GROUP = "estimate"
    ROLE = "reads"
    MORE = ("MORE_READS", "READS_FOLDER")
    ONE_FOLDER = True
    SHOWN = ("links", "paths", "od", "sensors", "reads", "counts", "periods", "interval", "title")

    def checkParameterValues(self, parameters: dict[str, Any], context: Any) -> tuple[bool, str]:
        if not is_set(parameters.get("LINKS")):
            return False, f"{tr('Choose the road links.')} {tr(JOBS[self.JOB].without_links)}"
        return super().checkParameterValues(parameters, context)

    def after_input(self, role: str) -> None:
        if role == self.ROLE:
            self.add_list(
                tr("More reads"),
                tr("Other logs of the same survey, which are read together with the first."),
                True,
            )
            kind = QgsProcessingParameterFile.Behavior.Folder
            folder = QgsProcessingParameterFile(
                self.MORE[1], tr("Folder of reads"), kind, optional=True
            )
            self.addParameter(
                with_help(
                    folder, tr("All logs in this folder are read as part of the same survey."), True
                )
            )
