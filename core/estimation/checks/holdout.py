"""Cross-validate an estimate: hide some sensors in turn, and predict their flows from the others.

The plain method does the same with the prior alone, scaled to the counts of the other sensors.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints, ratio
from ...common.language import tr
from ...common.progress import Progress, SilentStage, stages
from ...study.study import Study
from ..flows.either_method import estimate_flows
from ..flows.estimate import Estimate
from ..flows.prior.route_prior import RoutePrior, expected_routes_of
from ..moves.expected import ExpectedRoutes
from ..periods import Periods
from ..sensors.health import OK
from ..settings import SurveySettings
from .constants import CLEARLY_WORSE, FOLDS, LEAST_TRIPS, QUICK_CELLS, QUICK_READS


class Holdout(NamedTuple):
    """Each error is the sum of the absolute differences from the hidden counts, over their sum."""

    error: float
    plain_error: float
    sensors: int


def is_quick(study: Study, expected: ExpectedRoutes, reads: int, parts: int) -> bool:
    """Tell whether the survey is small enough to cross-validate by default.

    The size decides, and not the time taken, so that one input always gives one output.
    """
    zones = max(expected.origin.max(), expected.dest.max()) + 1
    cells = int(study.network.open.sum()) * int(zones + len(expected))
    return cells * parts <= QUICK_CELLS and reads <= QUICK_READS


def _volumes_without(
    hidden: Ints,
    study: Study,
    route_prior: RoutePrior | None,
    expected: ExpectedRoutes,
    flows: Estimate,
    progress: Progress,
) -> Floats:
    """Estimate the flows from the other sensors' reads, and return each sensor's volume."""
    shown = np.setdiff1d(np.arange(len(expected)), hidden)
    trips = flows.trips.where(~np.isin(flows.trips.sites.values, expected.sites[hidden]))
    if not len(trips.sites):
        return np.zeros(len(expected))
    # Which plates would be read only once is not known, so each trip stands for its plate.
    if flows.trips.lone.any():
        trips = trips._replace(lone=(trips.sites.lengths == 1).repeat(trips.sites.lengths))
    survey = (
        expected_routes_of(study, route_prior, expected.sites[shown]),
        flows.health.of_sensors(shown),
        trips,
        Periods(0, None),
    )
    found = estimate_flows(study, route_prior, survey, progress, brief=True, with_errors=False)
    return expected.at_sensors(found.arcs.estimate)


def cross_validate(
    study: Study,
    route_prior: RoutePrior | None,
    expected: ExpectedRoutes,
    flows: Estimate,
    progress: Progress,
) -> Holdout | None:
    """Hide each sound sensor once. Return None if there are too few of them, or too few trips."""
    health = flows.health
    sound = np.flatnonzero(
        (health.state == OK) & ~health.rates.doubtful & ~health.unread & (health.uptime > 0)
    )
    sound = np.setdiff1d(
        sound, np.array([silence.sensor for silence in health.unexplained], np.int64)
    )
    if len(sound) < FOLDS or len(flows.trips.sites) < LEAST_TRIPS:
        if study.request.settings(SurveySettings).validate == "on":
            text = tr(
                "The estimate is not checked on hidden sensors, since that needs {} sound sensors "
                "and {} trips.",
                FOLDS,
                LEAST_TRIPS,
            )
            progress.note(text)
        return None
    counted = ratio(health.reads, health.rates.used * health.uptime)
    prior = expected.traffic()
    predicted, plain = np.zeros((2, len(expected)))
    folds = np.array_split(np.random.default_rng(0).permutation(sound), FOLDS)
    for hidden, stage in zip(folds, stages(SilentStage(progress), [1] * FOLDS)):
        others = np.setdiff1d(sound, hidden)
        predicted[hidden] = _volumes_without(hidden, study, route_prior, expected, flows, stage)[
            hidden
        ]
        plain[hidden] = prior[hidden] * ratio(counted[others].sum(), prior[others].sum())
    error, plain_error = (
        float(np.abs(volumes - counted)[sound].sum() / counted[sound].sum())
        for volumes in (predicted, plain)
    )
    text = tr(
        "At hidden sensors, the link volumes are off by {:.1%}, and those of the scaled prior by "
        "{:.1%}",
        error,
        plain_error,
    )
    progress.info(text)
    # The counts themselves vary by chance, and a smaller difference shows nothing.
    if error > CLEARLY_WORSE * plain_error + np.sqrt(counted[sound]).sum() / counted[sound].sum():
        advice = tr("So the model predicts worse than the prior. Rely only on observed flows.")
        progress.fault(f"{text}. {advice}")
    return Holdout(error, plain_error, len(sound))
