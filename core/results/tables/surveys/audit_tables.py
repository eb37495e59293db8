"""The tables of the audit: counts, screenlines, the change from the prior, and trip lengths."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ....estimation.validation.count_tests import CountTest
from ....estimation.validation.limits import Limits, geh
from ....estimation.validation.prior_tests import Matrices, measures
from ....estimation.validation.screenlines import ScreenlineTest
from ....network.model import DIRECTIONS, Network
from ...output import Output
from ..drawing import with_arcs


def _count_columns(test: CountTest, network: Network, limits: Limits) -> dict[str, Any]:
    first = test.arcs.values[test.arcs.bounds[:-1]].tolist()
    ways = zip(first, test.arcs.lengths.tolist())
    hourly = test.counted / test.hours
    prior = np.full(len(first), np.nan) if test.prior is None else test.prior
    return {
        "link_id": [network.ids.texts[arc >> 1] for arc in first],
        "direction": ["both" if size > 1 else DIRECTIONS[arc & 1] for arc, size in ways],
        "count": test.counted,
        "estimate": test.before.round(1),
        "geh": geh(test.before, test.counted).round(2),
        "geh_hour": geh(test.before / test.hours, hourly).round(2),
        "corrected": test.final.round(1),
        "period": [test.period] * len(first),
        "class": [test.vehicle_class] * len(first),
        "use": [test.use] * len(first),
        "passes": limits.passes(test.final / test.hours, hourly),
        "hours": [round(test.hours, 3)] * len(first),
        "final_geh": geh(test.final / test.hours, hourly).round(2),
        "prior": prior.round(1),
        "prior_geh": geh(prior / test.hours, hourly).round(2) + 0 * prior,
        "prior_pass": limits.passes(prior / test.hours, hourly) + 0 * prior,
    }


def counts_table(tests: Sequence[CountTest], network: Network, limits: Limits) -> Output:
    parts = [_count_columns(test, network, limits) for test in tests]
    output = Output("count_check")
    for name in parts[0]:
        output.add(name, np.concatenate([part[name] for part in parts]))
    first = np.concatenate([test.arcs.values[test.arcs.bounds[:-1]] for test in tests])
    return with_arcs(output, network, first)


def screenlines_table(tests: Sequence[ScreenlineTest], limits: Limits) -> Output:
    counted, estimate = np.array([(own.counted, own.estimate) for own in tests]).T
    difference = 100 * (estimate - counted) / np.where(counted > 0, counted, np.nan)
    return (
        Output("screenlines")
        .add("screenline", (own.name for own in tests))
        .add("period", (own.period for own in tests))
        .add("count", counted.round(1))
        .add("estimate", estimate.round(1))
        .add("diff_pct", difference.round(1))
        .add("passes", np.abs(estimate - counted) <= counted * limits.screenline_pct / 100)
        .add("direction", (own.direction for own in tests))
        .add("class", (own.vehicle_class for own in tests))
        .add("use", (own.use for own in tests))
        .add("prior", (own.prior and round(own.prior, 1) for own in tests))
        .add("counts", (own.counts for own in tests))
        .add("uncounted", (own.uncounted for own in tests))
    )


def prior_tables(compared: Sequence[Matrices], limits: Limits) -> list[Output]:
    """Return `prior_check` and, if the links have lengths, `trip_lengths`."""
    rows = [
        (own.name, round(own.value, 4), own.limit or None, own.passes, both.period)
        for both in compared
        for own in measures(both, limits)
    ]
    lengths = [
        (*band, both.period)
        for both in compared
        if (bands := both.bands())
        for band in zip(bands[0], bands[0][1:], bands[1].round(2), bands[2].round(2))
    ]
    outputs = [
        Output.of("prior_check", ("measure", "value", "limit", "passes", "period"), rows),
        Output.of("trip_lengths", ("from_km", "to_km", "prior", "estimate", "period"), lengths),
    ]
    return list(filter(len, outputs))
