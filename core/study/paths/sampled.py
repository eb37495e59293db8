"""Generate the paths of all OD pairs or, if there are too many, of samples of them.

A plan is fitted to one sample. All figures, also those of an evaluation, come from a second,
independent sample, because a plan does better on its own sample than on other traffic. The samples
do not depend on the option `seed`, so runs with the same inputs can be compared.
"""

from __future__ import annotations

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints, Mask, sum_by
from ...common.errors import TooLarge, present
from ...common.language import tr
from ...common.limits import require_within
from ...network.model import Network, ZoneConnectors
from ...network.paths.path_set import PathSet
from ...network.zones.od_table import Demand, OdCells
from ...network.zones.pair_sample import Drawn, draw_pairs, threshold_for
from ...network.zones.zone_nodes import connectors_for_demand
from ...routing.generate import Unrouted, generate_paths
from ...tables.columns import Reading
from ...tables.table import Table
from ...tables.understood import FORM
from ..options import StudyOptions

# A sample whose size is not given has at most this many paths. A laptop plans for it in minutes.
SAMPLED_PATHS = 360_000
REPORTED_STREAM, FITTED_STREAM = 1, 2  # of random numbers


class PairSample(NamedTuple):
    """Says that a study's paths are those of a sample of the OD pairs.

    A pair with fewer than `threshold` trips is in a sample only by chance, and then stands for
    `threshold` trips.
    """

    cells: OdCells  # the whole matrix
    threshold: float
    pairs: int  # the number of pairs from which the sample was drawn
    kept: int  # the number of pairs in the sample on which figures are reported
    chance: dict[tuple[str, str], float]  # of being in a sample, for the pairs that were drawn


class StudyPaths(NamedTuple):
    """The paths of a run, the OD pairs that got none, and the zones if they had to be made."""

    paths: PathSet
    unrouted: list[Unrouted] | None = None  # None unless the paths were generated
    made_zones: Table | None = None
    sample: PairSample | None = None
    fitted: PathSet | None = None  # the paths of the sample that a plan is fitted to


class Zoning(NamedTuple):
    """A network, the connectors of its known zones, and the zone layer, if there is one."""

    network: Network
    declared: dict[str, ZoneConnectors]
    layer: Table | None
    keeps_intrazonal: bool = False  # the job counts those trips, although they get no path

    def paths(
        self, demand: Demand, options: StudyOptions, reading: Reading
    ) -> tuple[PathSet, list[Unrouted]]:
        return generate_paths(
            self.network, demand, self.declared, self.layer, options, reading, self.keeps_intrazonal
        )


def paths_of(
    cells: OdCells, zoning: Zoning, options: StudyOptions, reading: Reading, to_plan: bool
) -> StudyPaths:
    """Return the paths of a demand. With `to_plan`, a sampled demand gets both its samples.

    Without the option `max_pairs`, only a demand that is over a limit of size is sampled.
    """
    known, _ = connectors_for_demand(cells, zoning.declared, zoning.layer, zoning.network, reading)
    needs_paths = cells.among(known) & (cells.origin != cells.dest)
    count = int(np.count_nonzero(needs_paths))
    source = cells.table.source
    size = options.max_pairs or SAMPLED_PATHS // options.per_od
    if count > size and options.max_pairs is None:
        with suppress(TooLarge):
            require_within(source, "paths", count * options.per_od)
            reading.progress.info(_advice(count, size))
            return _whole(cells, zoning, options, reading)
    try:
        require_within(source, "paths", min(count, size) * options.per_od)
        if count <= size:
            return _whole(cells, zoning, options, reading)
        return _sampled(cells, needs_paths, size, zoning, options, reading, to_plan)
    except TooLarge as error:
        advice = tr(
            "To use a sample of the OD pairs, lower the option 'Most OD pairs' (--max-pairs)."
        )
        raise TooLarge(f"{error} {advice}") from None


def _whole(cells: OdCells, zoning: Zoning, options: StudyOptions, reading: Reading) -> StudyPaths:
    require_within(cells.table.source, "rows", len(cells.trips))
    return StudyPaths(*zoning.paths(cells.demand(), options, reading))


def _sampled(
    cells: OdCells,
    needs_paths: Mask,
    size: int,
    zoning: Zoning,
    options: StudyOptions,
    reading: Reading,
    to_plan: bool,
) -> StudyPaths:
    """Return the paths of samples of `size` pairs, drawn from those that `needs_paths` marks."""
    count = int(np.count_nonzero(needs_paths))
    require_within(cells.table.source, "rows", size + len(cells.trips) - count)
    trips = np.where(needs_paths, cells.trips, 0.0)
    threshold = threshold_for(trips, size)
    streams = (REPORTED_STREAM, FITTED_STREAM) if to_plan else (REPORTED_STREAM,)
    drawn = [draw_pairs(trips, threshold, np.random.default_rng(stream)) for stream in streams]
    del trips

    # The paths are searched once for both samples. Pairs that can get no path are all reported.
    places = np.unique(np.concatenate([np.flatnonzero(~needs_paths), *(d.places for d in drawn)]))
    each = [_spread(one, places) for one in drawn]
    mean = np.where(needs_paths[places], np.mean(each, axis=0), cells.trips[places])
    rows = cells.rows[places].tolist()
    demand = Demand(
        table=cells.table,
        pairs=cells.pairs(places),
        trips=mean,
        rows=rows,
        all_zones=cells.zone_rows(),
    )
    chance = dict(zip(demand.pairs, np.minimum(cells.trips[places] / threshold, 1).tolist()))
    sample = PairSample(
        cells=cells, threshold=threshold, pairs=count, kept=len(drawn[0].places), chance=chance
    )
    _announce(sample, reading)
    paths, unrouted = zoning.paths(demand, options, reading)
    place_of = {pair: place for place, pair in enumerate(demand.pairs)}
    routed = [place_of[pair] for pair in paths.pairs]
    reported, *fitted = (_scaled(paths, (one / mean)[routed]) for one in each)
    return StudyPaths(reported, unrouted, None, sample, *fitted)


def _spread(drawn: Drawn, places: Ints) -> Floats:
    """Return the trips of a sample at some sorted places, which include all of its own."""
    return sum_by(places.searchsorted(drawn.places), drawn.trips, len(places))


def _scaled(paths: PathSet, factor: Floats) -> PathSet:
    """Multiply the flows of each OD pair by a factor, and drop the pairs whose factor is 0."""
    kept = np.flatnonzero(factor[paths.od])
    flow = (present(paths.flow) * factor[paths.od])[kept]
    pairs, od = np.unique(paths.od[kept], return_inverse=True)
    ids = [str(number) for number in range(1, len(kept) + 1)]
    rows = np.arange(len(kept))
    names = [paths.pairs[pair] for pair in pairs.tolist()]
    return PathSet(
        source=paths.source,
        row_ids=ids,
        row_flow=flow,
        path_of_row=rows,
        arcs=paths.arcs.take(kept),
        first_row=rows,
        od=od,
        flow=flow,
        pairs=names,
    )


def _advice(count: int, usual_size: int) -> str:
    return tr(
        "All {:,} OD pairs get paths, which takes time and memory. For a quicker run on a sample "
        "of them, set the option 'Most OD pairs' (--max-pairs), for example to {}.",
        count,
        usual_size,
    )


def _announce(sample: PairSample, reading: Reading) -> None:
    table = sample.cells.table
    text = tr(
        "Only a sample of {:,} of the {:,} OD pairs gets paths. Pairs with {:,.3g} trips or more "
        "are all kept. Smaller ones are drawn by chance, and each then stands for that many "
        "trips. Link flows and totals hold for the whole matrix, but the flows of single small "
        "pairs do not. The option 'Most OD pairs' (--max-pairs) sets the size of the sample.",
        sample.kept,
        sample.pairs,
        sample.threshold,
    )
    table.understood.note(FORM, text)
    reading.progress.warn(f"{table.source}: {text}")
