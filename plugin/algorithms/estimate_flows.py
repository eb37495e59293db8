"""pathsight:estimateflows"""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingParameterFile, QgsProcessingParameterMultipleLayers

from ...core.common.language import tr
from ..base import FLOW_TABLES, JobAlgorithm
from ..parameters import ANY_TABLE, LINES, Table, finished, is_set
from ..sources import Source

READS, MORE, FOLDER = "READS", "MORE_READS", "READS_FOLDER"


def _logs(parameters: dict[str, Any]) -> list[Any]:
    """`qgis_process` makes a list of a parameter that is given twice."""
    values = (parameters.get(name) for name in (READS, MORE, FOLDER))
    return [
        log for own in values for log in (own if isinstance(own, list) else [own]) if is_set(log)
    ]


class EstimateFlows(JobAlgorithm):
    ID, JOB, GROUP = "estimateflows", "estimate", "estimate"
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
    )
    TABLES = {**FLOW_TABLES, "COUNT_CHECK": Table("count_check", True, LINES)}
    NUMBERS = (
        "paths",
        "trips",
        "unmatched_trips",
        "total_flow",
        "detection_rate",
        "unlisted_share",
        "tagged_share",
        "faulty_sensors",
    )

    def initAlgorithm(self, config: Any = None) -> None:
        super().initAlgorithm(config)
        reads = self.parameterDefinition(READS)
        reads.setFlags(reads.flags() | type(reads).Flag.FlagOptional)
        more = QgsProcessingParameterMultipleLayers(
            MORE, tr("More reads"), ANY_TABLE, optional=True
        )
        self.addParameter(finished(more, tr("Further logs of the same survey."), True))
        folder = QgsProcessingParameterFile(
            FOLDER, tr("Folder of reads"), QgsProcessingParameterFile.Behavior.Folder, optional=True
        )
        self.addParameter(
            finished(folder, tr("Every log in it is read, beside any given above."), True)
        )

    def checkParameterValues(self, parameters: dict[str, Any], context: Any) -> tuple[bool, str]:
        if not (logs := _logs(parameters)):
            return False, tr("Choose the reads, or a folder of them.")
        return super().checkParameterValues({**parameters, READS: logs[0], MORE: None}, context)

    def prepareAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> bool:
        first, *others = _logs(parameters) or [None]
        return super().prepareAlgorithm(
            {**parameters, READS: first, MORE: others}, context, feedback
        )

    def more_sources(self, parameters: dict[str, Any], context: Any) -> dict[str, list[Source]]:
        return {
            "reads": [Source(self, READS, {READS: log}, context, {}) for log in parameters[MORE]]
        }
