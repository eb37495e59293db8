"""The part of the job `estimate` that audits the result: by the counts, and against the prior."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints, ratio, sum_by
from ...common.language import tr
from ...estimation.answers.questions import Questions
from ...estimation.days.named_periods import ALL
from ...estimation.days.volumes import EstimatedDay
from ...estimation.pipeline import Survey
from ...estimation.validation import screenlines
from ...estimation.validation.count_tests import (
    CHECK,
    FIT,
    CountTest,
    Volumes,
    period_tests,
    survey_tests,
)
from ...estimation.validation.limits import Limits
from ...estimation.validation.prior_tests import Matrices
from ...reports.answers.wording import SAME_TOTAL, prior_scale
from ...reports.surveys.audit_sections import counts_section, prior_section, screenlines_section
from ...results.answers import Answers
from ...results.output import Output
from ...results.tables.surveys import audit_tables
from ...routing.speeds import arc_metres
from ...study.study import Study
from .answering import Asked

QUARTER_HOUR = 900  # seconds


class Audited(NamedTuple):
    outputs: list[Output]
    sections: list[str]
    summary: dict[str, float | None]


def _count_tests(survey: Survey, answers: Answers, mean: EstimatedDay | None) -> list[CountTest]:
    """Return the tests of each named period or, if the counts have none, of the whole survey."""
    table = survey.count_table
    if table is None:
        return []
    questions = answers.questions
    prior = (
        None
        if questions.prior is None
        else questions.loads(questions.prior).volume * prior_scale(answers)
    )
    volumes = Volumes(questions.volume, np.nan_to_num(survey.uncorrected.arcs.estimate), prior)
    checks = table.during_survey(checks=True)
    progress = answers.study.request.progress
    if mean and (tests := list(period_tests(table, mean.day, mean.volumes, volumes, progress))):
        return tests
    # The survey's length counts the quarter hours in which trips began.
    hours = max(len(np.unique(survey.flows.trips.begins // QUARTER_HOUR)) / 4, 1)
    return survey_tests(survey.counts, checks, volumes, hours)


def _screenline_tests(
    study: Study, survey: Survey, asked: Asked, tests: list[CountTest]
) -> list[screenlines.ScreenlineTest]:
    lines = list(asked.screenlines)
    if survey.count_table:
        lines += screenlines.of_counts(survey.count_table, study.network, study.request.reading)
    found = list(screenlines.screenline_tests(lines, tests))
    if untested := {line.name for line in lines} - {own.name for own in found}:
        text = tr(
            "These screenlines have no count, so they are not tested: {}.",
            ", ".join(sorted(untested)),
        )
        study.request.progress.warn(text)
    return found


def _pair_km(study: Study, questions: Questions) -> Floats | None:
    """Return the mean length of each OD pair's routes. The prior and the estimate share it."""
    metres = arc_metres(study.network, study.request.reading)
    if metres is None:
        return None
    routes = questions.routes
    km = routes.arcs.sums(np.nan_to_num(metres)[routes.arcs.values]) / 1000
    weight = routes.flow + 1e-9
    total, trips = (
        sum_by(routes.pair + 1, own, len(questions.by_pair) + 1)[1:]
        for own in (km * weight, weight)
    )
    return np.where(trips > 0, ratio(total, trips), np.nan)


def _compared(answers: Answers, mean: EstimatedDay | None, sector: Ints | None) -> list[Matrices]:
    """Return the matrix of all vehicles in each named period, or in the survey, with its prior."""
    questions = answers.questions
    flows = questions.flows
    study = answers.study
    if questions.prior is None or not questions.by_pair.any():
        return []
    listed = sum_by(study.paths.od, questions.prior[: len(study.paths)], len(flows.pairs))
    prior = listed if flows.prior is None else flows.prior
    km = _pair_km(study, questions)
    scale = prior_scale(answers)
    whole = Matrices(ALL, questions.by_pair, prior * scale, scale, flows.ends[1], km, sector)
    found = []
    for own in (own for own in mean.pairs if own.vehicle_class == ALL) if mean else ():
        scale = float(own.flow.sum() / prior.sum())
        scale = 1.0 if abs(1 / scale - 1) <= SAME_TOTAL else scale
        found.append(
            whole._replace(
                period=own.period.name, estimate=own.flow, prior=prior * scale, scale=scale
            )
        )
    return found or [whole]


def _share_passing(tests: list[CountTest], use: str, limits: Limits) -> float | None:
    own = (test for test in tests if test.use == use and test.vehicle_class == ALL)
    passes = [limits.passes(test.final / test.hours, test.counted / test.hours) for test in own]
    return round(float(np.concatenate(passes).mean()), 4) if passes else None


def audited(
    survey: Survey, answers: Answers, asked: Asked, mean: EstimatedDay | None, sector: Ints | None
) -> Audited:
    """`sector` gives each OD pair's cell between sectors, if there are any."""
    study = answers.study
    limits = asked.limits
    outputs = []
    sections = []
    if tests := _count_tests(survey, answers, mean):
        outputs.append(audit_tables.counts_table(tests, study.network, limits))
        sections.append(counts_section(tests, outputs[-1], study.network, limits))
    if sums := _screenline_tests(study, survey, asked, tests):
        outputs.append(audit_tables.screenlines_table(sums, limits))
        sections.append(screenlines_section(outputs[-1], limits))
    if compared := _compared(answers, mean, sector):
        outputs += audit_tables.prior_tables(compared, limits)
        sections.append(prior_section(compared, limits))
    summary = {f"{use}_passes": _share_passing(tests, use, limits) for use in (FIT, CHECK)}
    if (share := summary["check_passes"]) is not None and 100 * share <= limits.pass_pct:
        text = tr(
            "Only {:.0%} of the check counts are within the audit's limit, which asks for over "
            "{:g}%.",
            share,
            limits.pass_pct,
        )
        study.request.progress.warn(text)
    return Audited(outputs, sections, summary)
