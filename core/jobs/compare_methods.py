"""The job `compare`: run every solution method on the same problem.

`analysis/comparison.py` runs the methods. This module turns their plans into the table
`comparison`, with a row for each method and budget, and adds the summary and the report.
"""

from __future__ import annotations

from ..analysis.comparison import Trial, compare_methods, matrix_size
from ..analysis.curve import point_of
from ..common.language import tr
from ..common.progress import Stage
from ..outputs.registry import TABLES
from ..reports.methods_report import comparison_report
from ..results.job_result import JobResult
from ..results.output import Output
from ..study.request import Request
from ..study.study import Study
from .forecasting import prepare_plan
from .second_sample import reported_plan, reported_study, sample_figures

SECONDS_EACH = 10.0  # the default time limit of each method at each budget
FIELDS = tuple(TABLES["comparison"].by_name)


def _record(study: Study, trial: Trial) -> tuple[object, ...]:
    """Return a trial's row of the table, in the order of `FIELDS`."""
    share, method, plan, note = trial
    if plan is None:
        return share, method, *[None] * (len(FIELDS) - 3), note
    measures = *point_of(study.problem, plan), plan.recount.uncovered_pairs, plan.optimal
    return (
        share,
        method,
        *measures,
        round(plan.seconds, 3),
        tr("proven optimal") if plan.optimal else None,
    )


def compare(request: Request) -> JobResult:
    study, forecaster = prepare_plan(request, to_plan=True, for_budgets=True)
    rows, reduced = matrix_size(study.problem)
    trials = compare_methods(
        study.problem, request.options.search(SECONDS_EACH), Stage(request.progress, 0.1, 1)
    )
    study = reported_study(study, forecaster.sectors)
    trials = [t._replace(plan=t.plan and reported_plan(study, t.plan)) for t in trials]
    summary = {
        "links": len(study.network.ids),
        "od_pairs": len(study.paths.pairs),
        "paths": len(study.paths),
        "rows": rows,
        "reduced_rows": reduced,
        "sensors": min(len(t.plan.sensors) for t in trials if t.plan and t.share == 100),
        "seed": request.options.seed,
        "seconds": round(sum(trial.plan.seconds for trial in trials if trial.plan), 3),
        **sample_figures(study),
    }
    result = JobResult(
        [Output.of("comparison", FIELDS, [_record(study, t) for t in trials])], summary
    )
    result.report = comparison_report(study, result)
    return result
