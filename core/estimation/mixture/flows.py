"""From trips to an estimate that counts them all."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from ...common.arrays import Array, Ragged
from ...common.language import tr
from ...common.progress import Progress, Stage
from ...study.study import Study
from ..estimate import Estimate, Found, Misfit, Totals
from ..survey.expected import Expected
from ..survey.periods import Periods
from ..survey.trips import Trips
from ..walks.likeliest import likeliest_walks
from .fit import ROUNDS, Fit
from .periods import flows_by_period
from .totals import arc_totals, pair_totals, path_totals
from .town import Town

BRIEF_ROUNDS = 3  # enough to tell the error of an estimate
MOST_FOUND = 5000  # sequences of reads whose routes are looked for
NEGLIGIBLE = 2e-4  # of all trips: the smallest unlisted OD pairs that add up to this get no row


def _found(fit: Fit, progress: Progress) -> list[Found]:
    """Sequences that differ by a missed read often have one route; its flow is their sum."""
    town, shares, sequences = fit.town, fit.shares, fit.sequences.reads
    common = np.argsort(-shares.walks, kind="stable")[:MOST_FOUND]
    common = common[shares.walks[common] >= 0.5]
    trips = []
    for reads in sequences.take(common).tuples():
        origin, dest = shares.likeliest_zones(reads[0], reads[-1])
        trips.append((origin, reads, dest))
    flows: dict[tuple[int, int, tuple[int, ...]], float] = defaultdict(float)
    walks = likeliest_walks(fit.chain, fit.sensor, trips, progress) if trips else []
    for (origin, _, dest), walk, flow in zip(trips, walks, shares.walks[common].tolist()):
        if walk:
            flows[origin, dest, tuple(town.roads.arcs[walk].tolist())] += flow
    names = town.zones.names
    found = [
        Found(names[origin], names[dest], round(flow, 3), arcs)
        for (origin, dest, arcs), flow in flows.items()
    ]
    new = town.unlisted(Ragged.of([route.arcs for route in found])).tolist()
    return sorted((found[at] for at in new), key=lambda route: -route.flow)


def _unlisted_cells(fit: Fit) -> Array:
    cells = np.setdiff1d(np.flatnonzero(fit.by_pair), fit.town.pair)
    cells = cells[fit.by_pair[cells].argsort()]
    small = (fit.by_pair[cells].cumsum() <= NEGLIGIBLE * fit.by_pair.sum()) & (
        fit.by_pair[cells] < 0.5
    )
    return np.sort(cells[~small])


def estimate_all(
    study: Study,
    town: Town,
    expected: Expected,
    stated: Array,
    trips: Trips,
    periods: Periods,
    progress: Progress,
    brief: bool = False,
) -> Estimate:
    """`stated` holds each sensor's detection rate, or NaN to learn it.

    A `brief` estimate is rougher, and finds no routes.
    """
    ignore_order = study.request.options.ignore_order
    fit = Fit(
        town,
        expected,
        stated,
        trips,
        ignore_order,
        Stage(progress, 0, 0.75),
        BRIEF_ROUNDS if brief else ROUNDS,
    )
    sequences, zones = fit.sequences, town.zones
    paths, others = path_totals(fit), _unlisted_cells(fit)
    progress.reach(0.77)
    cells = np.append(town.pair[np.unique(study.paths.od, return_index=True)[1]], others)
    ends = list(zip(*(part.tolist() for part in np.divmod(others, len(zones.names)))))
    lost = np.flatnonzero(fit.unmatched)
    counts = (sequences.count - fit.shares.false)[lost].round().astype(int).tolist()
    misfits = [
        Misfit(tuple(expected.sites[list(reads)].tolist()), count)
        for reads, count in zip(sequences.reads.take(lost).tuples(), counts)
        if count
    ]
    total = float(fit.by_pair.sum())
    unlisted = max(1 - float(paths.estimate.sum()) / total, 0.0) if len(lost) and total else 0.0
    progress.info(tr("{:.1%} of the traffic took routes that are not listed", unlisted))
    if fit.shares.count.sum() < total / 2:
        text = tr(
            "The sensors read only {:.0%} of the estimated traffic, so the rest, and the total, "
            "lean on the prior.",
            fit.shares.count.sum() / total,
        )
        progress.warn(text)
    return Estimate(
        paths=paths,
        pairs=[*study.paths.pairs, *((zones.names[o], zones.names[d]) for o, d in ends)],
        by_pair=Totals(*(column[cells] for column in pair_totals(fit))),
        arcs=arc_totals(fit, study.network.n_arcs),
        misfits=sorted(misfits, key=lambda misfit: -misfit.trips),
        trips=fit.evidence.trips,
        detection=fit.detection,
        by_period={
            at: own[cells] for at, own in flows_by_period(fit, periods, Stage(progress, 0.8, 0.9))
        }
        if periods.length
        else {},
        places={
            name: study.network.nodes.xy[nodes].mean(axis=0)
            for name, nodes in zip(zones.names, zones.starts)
        },
        found=[] if brief else _found(fit, Stage(progress, 0.9, 1)),
        unlisted_share=unlisted,
        misreads=float(fit.shares.false.sum()),
    )
