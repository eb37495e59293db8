"""The objective `error`: how much of the flow the reads of a layout resolve.

The reads give the total flow of each group, that is, of the paths with one signature. The more of
that total belongs to one label (a path or an OD pair), the better that label's flow is known. The
objective is a quick substitute for the error of the flow estimate, and more is better. This module
has its terms for the listed paths, and `first_reads.py` those for missed reads and unlisted routes.
`forecast/error_problem.py` builds the flows of both.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ...common.arrays import (
    Array,
    Floats,
    Ints,
    Mask,
    offsets,
    pack_keys,
    rows_of,
    run_bounds,
    sum_by,
)
from .additive import Objective, Sums
from .first_reads import DENSE_CELLS, FirstReads, sums_by_link
from .instance import Instance
from .tallies import Tally, tally

# The flow given to the empty path. It is so large that the group of unseen paths has no value.
UNSEEN_FLOW = 1e22


def by_label(label: Ints, members: Ints, bounds: Ints) -> tuple[Ints, Ints, Ints]:
    """Divide each group by label. Return the members, the parts' offsets and each part's group."""
    group = np.repeat(np.arange(len(bounds) - 1), np.diff(bounds))
    key = pack_keys(group, label[members])
    order = key.argsort()
    parts = run_bounds(key[order])
    return members[order], parts, group[parts[:-1]]


class ErrorObjective(Objective):
    """Each label's flow F in a group counts F * s, where s = F / (the group's flow + 1).

    The estimate divides a group's trips by their flows, so it gives about the share s of them to
    the right label. A group's value is therefore sum(F ** 2) / (its flow + 1). The 1 keeps groups
    with very little flow from looking certain. Because of it, a sensor can lower the value.
    """

    whole_labels = True

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        self._incidence = instance.incidence.astype(float)
        self._identity = sparse.identity(instance.n_links, format="csr")
        self._weight = np.where(instance.path_value > 0, instance.path_value, UNSEEN_FLOW)

    def first_reads(self, chosen: Mask) -> FirstReads | None:
        return FirstReads(self._instance, chosen) if self._instance.end_value else None

    def _parts(self, members: Ints, bounds: Ints) -> tuple[Ints, Ints, Ints, Floats, list[Floats]]:
        """Return the results of `by_label`, the flow of each part, and the groups' totals."""
        total = np.add.reduceat(self._weight[members], bounds[:-1])
        members, parts, group = by_label(self._instance.label, members, bounds)
        flow = np.add.reduceat(self._instance.path_value[members], parts[:-1])
        return members, parts, group, flow, [total, sum_by(group, np.square(flow))]

    def totals(self, members: Ints, bounds: Ints) -> list[Floats]:
        """Return each group's flow, and the sum of its labels' squared flows."""
        return self._parts(members, bounds)[-1]

    def loose_sums(self, members: Ints, bounds: Ints) -> Sums:
        """List the links of each group label by label."""
        members, parts, group, flow, totals = self._parts(members, bounds)
        passing, links, cells = self._flows_on_links(members, parts)
        # Complex numbers let one sum add up two things. The real part is the square of a label's
        # flow on the link. The imaginary part is how much the label's square falls when that flow
        # leaves.
        label_flow = flow.repeat(cells)
        squares = np.empty(len(passing), complex)
        squares.real = np.square(passing)
        squares.imag = passing * (2 * label_flow - passing)
        return Sums(
            on_link=[passing, squares],
            links=links,
            cells=np.diff(offsets(cells)[run_bounds(group)]),
            totals=totals,
        )

    def _flows_on_links(self, members: Ints, bounds: Ints) -> Tally:
        flow = self._instance.path_value[members]
        if len(bounds) * self._instance.n_links > DENSE_CELLS:
            return tally(self._incidence, members, bounds, flow)
        links = rows_of(self._incidence).take(members)
        terms = flow.repeat(links.lengths)
        return sums_by_link(links.values, links.bounds[bounds], terms, self._identity)

    def sums(self, members: Ints, bounds: Ints) -> Sums:
        terms, links, cells, totals = self.loose_sums(members, bounds)
        bounds = offsets(cells)
        passing, squares = (sums_by_link(links, bounds, each, self._identity) for each in terms)
        return Sums([passing.sums, squares.sums], passing.links, passing.cells, totals)

    def value_of_totals(self, totals: list[Floats]) -> float:
        return float((totals[1] / (totals[0] + 1)).sum())

    def added(self, on_link: list[Array], totals: list[Floats]) -> Floats:
        passing, squares = on_link
        total, total_squares = totals
        added = squares.real / (passing + 1) - total_squares / (total + 1)
        return added + (total_squares - squares.imag) / (total + 1 - passing)
