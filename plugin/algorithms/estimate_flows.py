"""`pathsight:estimateflows` estimates path, OD and link flows from one or more logs."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingParameterFile

from ...core.common.language import tr
from ...core.jobs.catalogue import JOBS
from ..parameters import JOB_FILES, LINES, OutputTable, is_set, with_help
from .base import FLOW_TABLES, GENERATED_TABLES
from .multi_input import MultiInputAlgorithm


class EstimateFlows(MultiInputAlgorithm):
    ID, JOB, GROUP = "estimateflows", "estimate", "estimate"
    ROLE, MORE = "reads", ("MORE_READS", "READS_FOLDER")
    SHOWN = (
        "links",
        "paths",
        "sensors",
        "reads",
        "detection_rate",
        "interval",
        "tagged_share",
        "counts",
        "start",
        "end",
        "select_link",
        "area",
    )
    TABLES = {
        **FLOW_TABLES,
        "COUNT_CHECK": OutputTable("count_check", True, LINES),
        "OD_BY_CLASS": OutputTable("od_by_class", True, LINES),
        "LINK_BY_CLASS": OutputTable("link_by_class", True, LINES),
        "SELECT_OD": OutputTable("select_od", True, LINES),
        "SELECT_LINKS": OutputTable("select_links", True, LINES),
        "THROUGH_LINKS": OutputTable("through_links", True, LINES),
        "THROUGH_MATRIX": OutputTable("through_matrix", True, LINES),
        "OUTPUT_ZONES": GENERATED_TABLES["OUTPUT_ZONES"],
    }
    FILES = (*MultiInputAlgorithm.FILES, *JOB_FILES)
    NUMBERS = (
        "paths",
        "trips",
        "unmatched_trips",
        "total_flow",
        "detection_rate",
        "unlisted_share",
        "tagged_share",
        "faulty_sensors",
        "mended_plates",
        "holdout_error",
        "select_trips",
        "through_trips",
        "inbound_trips",
        "outbound_trips",
        "internal_trips",
        "select_std_err",
        "through_std_err",
    )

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
