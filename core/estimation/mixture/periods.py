"""Each period's OD flows: the survey's flows, moved by the trips that began in that period."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...common.arrays import Array, ratio, run_bounds
from ...common.progress import Progress
from ..survey.periods import Periods
from .demand import Tally
from .fit import Fit, possible
from .shares import Shares

STEPS = 3
SHAPE = 2.0  # a pair's share of the traffic varies much from hour to hour
MOST_PATTERNS = 12  # of sensors out of order; each needs the chain's sums anew


def _uptime(fit: Fit, begins: Array) -> Array:
    """Return the share of some trips for which each sensor worked, to the nearest quarter."""
    uptime = np.ones(len(fit.rate))
    for sensor, start, end, _ in fit.detection.outages:
        uptime[sensor] -= ((begins >= start) & (begins <= end)).mean()
    return np.clip((4 * uptime).round() / 4, 0.01, 1)


def flows_by_period(fit: Fit, periods: Periods, progress: Progress) -> Iterator[tuple[int, Array]]:
    """Yield each period that has trips, with its flattened OD matrix."""
    begins, demand, whole = fit.evidence.trips.begins, fit.demand, fit.demand.flows()
    period, settled = periods.of(begins), ratio(fit.sure_pairs, fit.by_pair)
    order = period.argsort(kind="stable")
    groups = np.split(order, run_bounds(period[order])[1:-1])
    uptimes, which, often = np.unique(
        [_uptime(fit, begins[own]) for own in groups], False, True, True, 0
    )
    done = 0
    for place, pattern in enumerate(np.argsort(-often, kind="stable").tolist()):
        rate, factors = fit.rate, fit.shares.like.factors
        if fit.detection.outages and (place < MOST_PATTERNS or not factors):
            rate = possible(fit.detection.rate(uptimes[pattern]))
            factors = fit.factors_of(fit.chain_at(rate))
        for own in (groups[at] for at in np.flatnonzero(which.ravel() == pattern).tolist()):
            progress.check()
            progress.advance((done := done + 1) / len(groups))
            like = fit.likelihood(fit.evidence.counted(own, fit.detection.misread), rate, factors)
            visible = demand.by_pair(whole.paths * like.seen.paths) + whole.walks * like.seen.walks
            factor = np.full(len(visible), ratio(len(own), visible.sum()))
            for _ in range(STEPS):
                shares = Shares(
                    like, Tally(whole.paths * factor[fit.town.pair], whole.walks * factor)
                )
                got = demand.by_pair((read := shares.got()).paths) + read.walks
                level, heeded = ratio(got.sum(), visible.sum()), demand.trust(got, settled * got)
                factor = level * (SHAPE + heeded * got) / (SHAPE + heeded * level * visible)
            unread = shares.hidden()
            yield int(period[own[0]]), got + demand.by_pair(unread.paths) + unread.walks
