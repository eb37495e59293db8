"""The plain count: each trip as it was read, with nothing added for missed reads or unread trips.

A trip with all the reads of a listed path takes that path. Any other runs from the zone of its
first sensor to the zone of its last, by the shortest road between its reads.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...common.arrays import Floats, Ints, Ragged, membership, sum_by
from ...common.progress import Progress
from ...network.model import Network
from ...study.study import Study
from ..answers.route_flows import Contributions, RouteFlows, TripShares
from ..flows.estimate import OBSERVED, PRIOR, SPLIT, Estimate, FlowColumns, net_starts, prior_shares
from ..flows.prior.route_prior import RoutePrior
from ..moves.expected import ExpectedRoutes
from ..periods import Periods
from .shortest_routes import shortest_routes


def _pairs_of(
    routes: Ragged, route_prior: RoutePrior, network: Network, zones: list[tuple[int, ...]]
) -> list[int]:
    """Return each route's place in `zones`, to which new OD pairs are added; -1 if it has none."""
    number = {pair: at for at, pair in enumerate(zones)}
    found = []
    for route in routes:
        pair = tuple(
            route_prior.zones.nearest[[network.tail[route[0]], network.head[route[-1]]]].tolist()
        )
        if min(pair) >= 0 and number.setdefault(pair, len(zones)) == len(zones):
            zones.append(pair)
        found.append(number.get(pair, -1))
    return found


def plain_count(
    study: Study,
    route_prior: RoutePrior | None,
    expected: ExpectedRoutes,
    failed: Estimate,
    periods: Periods,
    progress: Progress,
) -> Estimate:
    """Count the trips of an estimate that `failed`. With no `route_prior`, only listed paths."""
    paths = study.paths
    network = study.network
    trips = failed.trips
    listed = expected.routes.take(np.arange(len(paths)))
    signatures, group = listed.where((failed.health.rates.used > 0)[listed.values]).distinct()
    sequences, which = expected.numbered(trips.sites).distinct()
    known = {key: at for at, key in enumerate(signatures.fingerprints())}
    fits = np.array([known.get(key, -1) for key in sequences.fingerprints()], np.int64)
    on_path = np.flatnonzero(fits >= 0)
    off = np.flatnonzero((fits < 0) & bool(route_prior))
    split = membership(group, len(signatures), prior_shares(expected.share[: len(paths)], group))

    others = shortest_routes(sequences.take(off), expected, progress)
    pairs = list(paths.pairs)
    zones = list(map(tuple, failed.zones[: len(pairs)].tolist()))
    pair = []
    if route_prior:
        pair = _pairs_of(others, route_prior, network, zones)
        names = route_prior.zones.names
        pairs += [(names[origin], names[dest]) for origin, dest in zones[len(pairs) :]]

    def counted(sequence_of_trip: Ints) -> tuple[Floats, Ints, Floats]:
        count = np.bincount(sequence_of_trip, minlength=len(sequences))
        by_path = split @ sum_by(fits[on_path], count[on_path], len(signatures))
        by_pair = sum_by(np.array(pair, np.int64) + 1, count[off], len(pairs) + 1)[1:]
        return by_path, count[off], by_pair + sum_by(paths.od, by_path, len(pairs))

    def totals(flow: Floats, basis: Ints | int) -> FlowColumns:
        return FlowColumns(
            flow.round(6), np.full(len(flow), np.nan), np.broadcast_to(basis, len(flow)).copy()
        )

    by_path, by_route, by_pair = counted(which)
    period = periods.of(periods.departures(trips))
    volume = sum(
        routes.matrix(network.n_arcs, float, repeats=True).T @ flow
        for routes, flow in ((paths.arcs, by_path), (others, by_route))
    )
    # A group is a signature, or else one of the sequences that are on no listed path.
    group_of = fits.copy()
    group_of[off] = len(signatures) + np.arange(len(off))
    contributions = [
        Contributions.of(np.arange(len(paths)), paths.od, group, by_path),
        Contributions.of(
            len(paths) + np.arange(len(off)), np.array(pair, np.int64), group_of[off], by_route
        ),
    ]
    shares = membership(group_of + 1, len(signatures) + len(off) + 1)[:, 1:]
    return replace(
        failed,
        paths=totals(by_path, np.where(signatures.lengths[group] > 0, SPLIT, PRIOR)),
        pairs=pairs,
        by_pair=totals(by_pair, SPLIT),
        arcs=totals(volume, np.where(expected.of_arc >= 0, OBSERVED, SPLIT)),
        starts=net_starts(network, paths.arcs, by_path) + net_starts(network, others, by_route),
        by_period={at: counted(which[period == at])[2] for at in failed.by_period},
        zones=np.array(zones),
        found=[],
        unlisted_share=float(by_route.sum() / max(len(which), 1)) if route_prior else None,
        misreads=0.0,
        new_zones=(),
        route_errors=None,
        routes=RouteFlows.gathered(
            (paths.arcs, paths.od),
            others,
            contributions,
            TripShares(which, shares, 0 * which, trips.sites.lengths == 1),
        ),
    )
