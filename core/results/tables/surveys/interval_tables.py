"""The OD flows of an estimate in each interval.

Times come in as seconds, and the log's `Clock` formats them.
"""

from __future__ import annotations

import numpy as np

from ....common.arrays import Array, ratio
from ....estimation.answers.questions import Questions, Subset
from ....estimation.flows.estimate import Estimate
from ....estimation.logs.clock import Clock
from ....estimation.periods import Periods
from ...output import Output

LEAST_FLOW = 5e-4  # a smaller flow gets no row in `od_by_period`


def scaled_periods(flows: Estimate) -> dict[int, Array]:
    """Return the OD flows of each period, scaled so that each pair's add up to its estimate."""
    scale = ratio(np.nan_to_num(flows.by_pair.estimate), sum(flows.by_period.values(), np.zeros(1)))
    return {period: pair_flows * scale for period, pair_flows in sorted(flows.by_period.items())}


def periods_table(
    questions: Questions, flows: dict[int, Array], periods: Periods, clock: Clock
) -> Output:
    """Return `od_by_period`, with a row for each period and OD pair that has some flow."""
    fields = ("start", "origin", "dest", "estimate", "std_err")
    columns: dict[str, list[object]] = {name: [] for name in fields}
    for period, pair_flows in flows.items():
        kept = np.flatnonzero(pair_flows >= LEAST_FLOW)
        errors = questions.pair_errors(pair_flows, Subset(questions.period_numbers.index(period)))
        columns["start"] += [clock.show(periods.start(period))] * len(kept)
        for name, end in (("origin", 0), ("dest", 1)):
            columns[name] += [questions.flows.pairs[pair][end] for pair in kept.tolist()]
        columns["estimate"] += pair_flows[kept].round(6).tolist()
        columns["std_err"] += (
            [None] * len(kept) if errors is None else errors[kept].round(3).tolist()
        )
    output = Output("od_by_period")
    for name, cells in columns.items():
        output.add(name, cells)
    return output
