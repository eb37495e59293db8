"""Estimate the OD matrix of each period of a survey.

A period starts from the whole survey's flows, scaled to its own trips. Each OD pair then gets a
Poisson-gamma factor from the trips that left in that period.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ....common.arrays import Floats, Ints, gamma_factor, ratio, run_bounds
from ....common.progress import Progress
from ...periods import Periods
from .constants import PERIOD_SHAPE, PERIOD_STEPS
from .drawn_routes import off_network_trips
from .e_step import EStep
from .fit import MixtureFit, added
from .route_split import RouteValues


def _flows_of(
    fit: MixtureFit, trips: Ints, survey_flows: RouteValues, resolved_share: Floats
) -> Floats:
    """Return the flattened OD matrix of the trips of one period."""
    demand = fit.demand
    part_likelihoods = []
    levels = []
    exposure = np.zeros(len(resolved_share))

    for at, part in enumerate(fit.parts):
        if len(members := trips[fit.part_of[trips] == at]):
            sequences = fit.evidence.counted(members, fit.health.rates.misread)
            part_likelihoods.append(fit.likelihood(sequences, part.rate, part.likelihoods.factors))
            detected = demand.by_pair(
                *map(np.multiply, survey_flows, part_likelihoods[-1].p_detected)
            )
            levels.append(ratio(len(members), detected.sum()))
            exposure += levels[-1] * detected
    factor = np.ones(len(exposure))
    for _ in range(PERIOD_STEPS):
        of_paths = factor[fit.route_prior.candidates.cell]
        expected = RouteValues(survey_flows.paths * of_paths, survey_flows.walks * factor)
        shares = [
            EStep(likelihoods, RouteValues(*(level * flow for flow in expected)))
            for likelihoods, level in zip(part_likelihoods, levels)
        ]
        observed = sum(
            (demand.by_pair(*step.observed()) for step in shares), np.zeros(len(exposure))
        )
        level = ratio(observed.sum(), exposure.sum())
        weight = demand.trip_weight(observed, resolved_share * observed)
        factor = level * gamma_factor(PERIOD_SHAPE, weight * observed, weight * level * exposure)
    paths, walks = added(step.unread_trips() for step in shares)
    flows = observed + demand.by_pair(paths, walks * fit.unread_limit)
    # The trips that use no link follow all the others.
    off_network = off_network_trips(fit) * ratio(flows.sum(), fit.by_pair.sum())
    flows[fit.route_prior.off_network.cells] += off_network
    return flows


def flows_by_period(
    fit: MixtureFit, periods: Periods, progress: Progress
) -> Iterator[tuple[int, Floats]]:
    """Yield each period that has trips, with its flattened OD matrix."""
    period = periods.of(periods.departures(fit.evidence.trips))
    resolved_share = ratio(fit.resolved_pairs, fit.by_pair)
    order = period.argsort(kind="stable")
    survey_flows = fit.demand.flows()
    groups = np.split(order, run_bounds(period[order])[1:-1])
    for members in progress.through(groups, len(groups), 1):
        yield int(period[members[0]]), _flows_of(fit, members, survey_flows, resolved_share)
