"""The job `layouts`: compare several layouts on the same network and paths.

Each layout is recounted, and its errors are forecast on the same simulated traffic. The outputs are
a row for each layout, and the sensors that each later one keeps, adds or drops from the first.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..analysis.baselines import busiest, most_intercepted
from ..common.errors import InputError
from ..common.language import tr
from ..common.progress import Stage, stages
from ..forecast.rates import site_rates
from ..forecast.sectors import between_sectors
from ..model.plan import Plan
from ..model.recount import recount
from ..reports.layouts_report import layouts_report
from ..results.job_result import JobResult
from ..results.tables.layout_tables import Candidate, changes_table, layouts_table
from ..study.request import Request
from ..study.study import prepare, with_layouts
from .forecasting import forecaster_of
from .layout_days import given_plan
from .options import Options


def layouts(request: Request) -> JobResult:
    """Compare the layouts in the input `sensors`, and the rules of thumb if they are asked for."""
    tables = [request.tables["sensors"], *request.tables["sensors"].more]
    progress = request.progress
    if len(tables) < 2 and not request.settings(Options).rules_of_thumb:
        raise InputError(
            tr("Give two layouts or more, or add the rules of thumb (--rules-of-thumb).")
        )
    first = prepare(request)
    given = []
    names = [table.source for table in tables]
    for index, table in enumerate(tables):
        layout_request = replace(request, tables={**request.tables, "sensors": table})
        study = first
        if index:
            study = with_layouts(layout_request, first.network, first.paths, first.unrouted)
            study = replace(study, sample=first.sample, is_cut=first.is_cut)
        name = f"{index + 1}: {table.source}" if len(set(names)) < len(names) else table.source
        given.append(Candidate(name, study, given_plan(study)))
    existing = first.problem.sites.existing
    busiest_day = max(given[0].plan.days or (given[0].plan.sensors,), key=len)
    new = busiest_day[~existing[busiest_day]]
    rules = {tr("Busiest links"): busiest, tr("Most trips intercepted"): most_intercepted}
    candidates = given + [
        Candidate(name, first, Plan.of(first.problem, rule(first.problem, len(new))))
        for name, rule in rules.items()
        if request.settings(Options).rules_of_thumb
    ]
    rates = [site_rates(study) for _, study, _ in given]
    # The rules of thumb place sensors that read as well as the first layout's do on average.
    rule_rates = np.where(existing, rates[0], rates[0][new].mean()) if len(new) else rates[0]
    rates += [rule_rates] * (len(candidates) - len(given))
    forecaster = forecaster_of(first)
    errors = []
    parts = stages(Stage(progress, 0.1, 1), [1] * len(candidates))
    # A layout that stays in place is surveyed for as long as the longest of the moved ones.
    days = max(len(each.plan.days) for each in candidates)
    for (name, study, plan), stage, rate in zip(candidates, parts, rates):
        errors.append(
            forecaster.errors(study, plan.sensors, stage, rate, plan.days or [plan.sensors] * days)
        )
        progress.info(
            tr("{}: the forecast error of the OD matrix is {:.1%}", name, errors[-1].od_error)
        )
    counted = [
        recount(between_sectors(study, forecaster.sectors).problem, plan.sensors, plan.days)
        for _, study, plan in candidates
    ]
    best = min(range(len(candidates)), key=lambda index: errors[index].od_error)
    summary = {
        "layouts": len(candidates),
        "paths": len(first.paths),
        "best": candidates[best].name,
        **forecaster.figures(errors[best]),
    }
    result = JobResult([layouts_table(candidates, counted, errors), changes_table(given)], summary)
    result.report = layouts_report(first, result)
    return result
