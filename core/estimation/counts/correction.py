"""Move the flows towards the counts of links and turns, through `adjustment.py`."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats
from ...common.errors import present
from ...common.language import tr
from ...common.progress import Progress, some
from ...study.study import Study
from ..answers.calibration import calibrated
from ..flows.estimate import OBSERVED, Estimate, FlowColumns
from ..flows.prior.route_prior import RoutePrior
from ..moves.expected import ExpectedRoutes
from .adjustment import Adjustment, variance_of
from .constants import (
    COUNT_ERROR,
    OUTLIER,
)
from .count_table import TrafficCounts, TurnCounts


class TurnCheck(NamedTuple):
    """The counted turns, with the flow on each before and after the correction."""

    counts: TurnCounts
    estimate: Floats
    corrected: Floats | None = None


def turn_check(flows: Estimate, counts: TurnCounts, progress: Progress) -> TurnCheck:
    routes = calibrated(
        present(flows.routes),
        flows.paths.estimate,
        flows.by_pair.estimate,
        flows.arcs.estimate,
        progress,
    )
    return TurnCheck(counts, counts.matrix(routes.arcs).T @ routes.flow)


def corrected(
    study: Study,
    route_prior: RoutePrior | None,
    expected: ExpectedRoutes,
    flows: Estimate,
    counts: TrafficCounts,
    turns: TurnCheck | None,
    progress: Progress,
) -> tuple[Estimate, TurnCheck | None]:
    """Move the flows towards the counts, each as far as its standard error allows."""
    variance = variance_of(flows.arcs)
    off = counts.count - counts.of(flows.arcs.estimate)
    noise = (COUNT_ERROR * counts.count) ** 2 + 1
    outlier = off**2 > OUTLIER**2 * (counts.of(variance) + noise + counts.count)
    if outlier.any():
        links = some(
            study.link_id(int(counts.arcs[at][0])) for at in np.flatnonzero(outlier).tolist()
        )
        progress.warn(
            tr(
                "{:,} [count is|counts are] so far from the reads that [it gets|they get] little "
                "weight. Check [this link|these links]: {}.",
                int(outlier.sum()),
                links,
            )
        )
    adjustment = Adjustment(study, route_prior, expected, flows)
    if turns:
        counted = turns.counts.vehicles
        adjustment.hold_turns(
            turns.counts, counted - turns.estimate, (COUNT_ERROR * counted) ** 2 + 1
        )
    flows = adjustment.towards(counts.arcs, counts.count, noise + outlier * off**2)
    if turns:
        turns = turns._replace(corrected=np.maximum(turns.estimate + adjustment.turn_change, 0))

    # A counted link is known as well as its count, if its flow came within two of the count's
    # standard errors. The routes may not allow that.
    left = np.abs(counts.count - counts.of(flows.arcs.estimate))
    met = np.flatnonzero((counts.arcs.lengths == 1) & ~outlier & (left <= 2 * np.sqrt(noise)))
    at = counts.arcs.values[counts.arcs.bounds[met]]
    error = flows.arcs.error.copy()
    basis = flows.arcs.basis.copy()
    prior = np.fmax(variance[at], error[at] ** 2)
    error[at] = np.sqrt(prior * noise[met] / (prior + noise[met]))
    basis[at] = OBSERVED
    return replace(flows, arcs=FlowColumns(flows.arcs.estimate, error, basis)), turns
