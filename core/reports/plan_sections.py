"""The sections that only some plans have: the points of a curve, moved cameras and corridors."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ..common.language import tr
from ..results.job_result import JobResult
from ..results.output import Output
from ..study.study import Study
from .page import listing, paragraph, percent, section, table


def curve_points(result: JobResult) -> str:
    """Return the table of a budget curve."""
    titles = [
        tr("Point"),
        tr("Sensors"),
        tr("Cost"),
        tr("Paths identified"),
        tr("Flow identified"),
        tr("Forecast OD error"),
        tr("Forecast link error"),
    ]
    rows = []
    for index, point in enumerate(result.curve):
        shares = point.flow_share, *result.errors.get(index, (None, None))
        rows.append(
            (index, *point[:3], *(None if share is None else percent(share) for share in shares))
        )
    return table(titles, rows, [True] * len(titles))


def days_section(summary: Mapping[str, Any], moves: Output | None) -> str:
    """Set moved cameras beside fixed ones, and list the moves."""
    if moves is None:
        return ""
    comparison = ""
    if summary.get("fixed_od_error") is not None:
        titles = [
            tr("Cameras"),
            tr("Sites"),
            tr("Cost"),
            tr("Forecast OD error"),
            tr("Forecast link error"),
        ]
        rows = [
            (
                name,
                summary[f"{kind}sites"],
                summary[f"{kind}cost"],
                percent(summary[f"{kind}od_error"]),
                percent(summary[f"{kind}link_error"]),
            )
            for name, kind in ((tr("Moved each night"), ""), (tr("Left in place"), "fixed_"))
        ]
        comparison = table(titles, rows, [False, *[True] * 4])
    text = tr(
        "The survey has {:,} [day|days], with {:,} [move|moves] of a camera between them. The "
        "errors are those of the mean day, so the days must have similar traffic. A path counts as "
        "identified if it is identified on one of the days.",
        summary["days"],
        len(moves),
    )
    return section(tr("Moved cameras"), comparison, paragraph(text), listing(moves, moves.fields))


def corridors_section(study: Study, sensors: Output) -> str:
    """Name the sensors of each corridor, since an estimate may need them by their ids."""
    rows = []
    for corridor in study.corridors if len(sensors) else ():
        names = study.sensor_ids.name(study.site_of[corridor.arcs].tolist())
        rows.append((corridor.name, names[0], ", ".join(names[1:-1]), names[-1]))
    titles = [tr("Corridor"), tr("From sensor"), tr("Via"), tr("To sensor")]
    return section(tr("Corridors"), table(titles, rows) if rows else "")
