"""The report of the job `compare`, which runs every solution method on one problem.

It gives the size of the problem, and a table of the methods' results for each budget. The form
follows Tables 1 to 5 of Yazdi and Shafahi.
"""

from __future__ import annotations

from ..analysis.comparison import SHARES
from ..common.language import tr
from ..results.job_result import JobResult
from ..study.study import Study
from .frame import page
from .page import figures, listing, number, paragraph, section


def comparison_report(study: Study, result: JobResult) -> str:
    summary = result.summary
    trials = result.outputs[0]
    reduced = summary["reduced_rows"]
    size = figures(
        [
            (number(summary["links"]), tr("links")),
            (number(summary["od_pairs"]), tr("OD pairs")),
            (number(summary["paths"]), tr("paths")),
            (number(summary["rows"]), tr("rows")),
            (tr("not built") if reduced is None else number(reduced), tr("rows after reduction")),
        ]
    )
    fields = ("method", "sensors", "cost", "identified", "uncovered", "seconds", "note")
    parts = []
    for share in SHARES:
        rows = trials.with_rows([row for row in trials.rows() if row[0] == share])
        title = (
            tr("Full observability")
            if share == 100
            else tr("{}% of the full plan's sensors", share)
        )
        parts.append(section(title, listing(rows, fields)))
    lead = tr(
        "Every method solved the same problem with the same time limit. The problem has a row for "
        "each path, which must pass a sensor, and a row for each pair of paths, which must be "
        "told apart. For full observability, fewer sensors are better. Under a budget, fewer "
        "uncovered rows are better."
    )
    return page(
        tr("Methods compared"), "compare", study.request, paragraph(lead, "lead"), size, *parts
    )
