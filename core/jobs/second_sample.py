"""Report a plan on the second sample of OD pairs, to which it was not fitted.

If the OD pairs were not sampled, there is no second sample, and these functions change nothing.
`study/paths/sampled.py` draws the samples.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ..forecast.sectors import Sectors, between_sectors
from ..model.plan import Plan
from ..model.recount import recount
from ..study.study import Study


def reported_study(fitted: Study, sectors: Sectors | None) -> Study:
    """Return the study on which the plans for the study `fitted` are reported."""
    if fitted.second_sample is None:
        return fitted
    study = between_sectors(fitted.with_paths(fitted.second_sample), sectors)
    # The results panel ranks an edited layout by the objective, which needs these routes.
    routes = fitted.problem.simulated_routes
    return replace(study, problem=replace(study.problem, simulated_routes=routes))


def reported_plan(reported: Study, plan: Plan) -> Plan:
    """Return a plan with the figures that it has on the reported study.

    A proof that the plan is the best holds only for the first sample, and is dropped. The lower
    bound stays: no plan can identify all paths for less than it costs to identify some of them.
    """
    if reported.sample is None:
        return plan
    counted = recount(reported.problem, plan.sensors, plan.days)
    return replace(plan, recount=counted, optimal=False, objective_bound=None)


def sample_figures(study: Study, fitted: Plan | None = None) -> dict[str, Any]:
    """Return the summary's figures on the sample, and on what a plan does on its own sample."""
    if study.sample is None:
        return {}
    figures = {
        "matrix_pairs": study.sample.pairs,
        "sampled_pairs": study.sample.kept,
        "sample_threshold": round(study.sample.threshold, 6),
    }
    return figures | ({"fitted_flow_share": fitted.recount.flow_share} if fitted else {})
