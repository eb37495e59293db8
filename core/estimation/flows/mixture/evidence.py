"""Reduce the trips to their distinct sequences of reads, and match these with the listed paths.

Trips with the same reads are alike to the model, so the fit works on each sequence once, with its
number of trips.
"""

from __future__ import annotations

from typing import Any, Callable, NamedTuple

import numpy as np
from scipy import sparse

from ....common.arrays import (
    NOTHING,
    Floats,
    Ints,
    Ragged,
    joined,
    sum_by,
)
from ....common.progress import Progress, stages
from ...moves.expected import ExpectedRoutes
from ...pairs import distinct_pairs
from ...trips.model import Trips
from ...trips.order import in_likely_order
from ..embeddings import embeddings
from ..walks.chain import Chain
from ..walks.stations import StationReads
from .constants import LOW_RATE, UNLIKELY_MISSES


def _allowances(longest: int, rate: float) -> Ints:
    """Return for each number of sensors on a path the most that it may plausibly miss."""
    chances = np.ones(1)
    most = []
    for _ in range(longest + 1):
        most.append(int((chances[::-1].cumsum() >= UNLIKELY_MISSES).sum()) - 1)
        chances = np.convolve(chances, [rate, 1 - rate])
    return np.array(most)


class Sequences(NamedTuple):
    """The distinct sequences of reads of some trips."""

    rows: Ints  # among all sequences of the survey
    reads: Ragged
    count: Floats  # type: ignore[assignment]  # of trips
    lone: Floats  # of those, the ones whose plate has no other read
    misread_plates: Floats  # the misread plates to expect
    stations: Ragged  # of the reads, as the walks take them
    log_chance: Floats  # of those stations, given the sensors
    steps: Any  # sequence x pair of stations
    ends: tuple[Ints, Ints]  # the distinct pairs of a first and a last station
    ends_of: Ints


class Evidence:
    """All trips of a survey, as sequences of reads.

    Sensors are numbered from 0. Sequences with tied times come last, and match in any order.
    Trips with the same sensors but other stations (`walks/stations.py`) have different sequences.
    `chain` is that of the sensors, and `stations_of` draws the stations of some reads.
    """

    def __init__(
        self,
        trips: Trips,
        expected: ExpectedRoutes,
        ignore_order: bool,
        chain: Chain,
        stations_of: Callable[[Ragged], StationReads],
    ) -> None:
        tied = trips.tied | ignore_order
        tied[trips.sites.bounds[:-1]] = False
        reads = in_likely_order(expected.numbered(trips.sites), tied, chain.gaps)

        # No vehicle drives between reads that no road joins: those are two trips.
        steps = trips.steps
        pairs, which = distinct_pairs(reads.values[steps], reads.values[steps + 1])
        cuts = steps[(chain.gaps(pairs) <= NOTHING)[which]] + 1
        drawn = stations_of(Ragged(np.union1d(reads.bounds, cuts), reads.values))
        while len(drawn.impassable):
            cuts = np.append(cuts, drawn.impassable)
            drawn = stations_of(Ragged(np.union1d(reads.bounds, cuts), reads.values))
        self.cuts = len(cuts)
        self.trips = trips._replace(sites=Ragged(reads.bounds, expected.sites[reads.values])).cut(
            cuts
        )
        self.reads = reads = Ragged(self.trips.sites.bounds, reads.values)
        unordered = reads.sums(tied) > 0

        self.sequence_of = np.zeros(len(reads), np.int64)  # per trip
        parts: list[Ragged] = []
        for members in (np.flatnonzero(~unordered), np.flatnonzero(unordered)):
            distinct, which = drawn.reads.take(members).distinct()
            self.sequence_of[members] = which + sum(map(len, parts))
            parts.append(distinct)
        example = np.unique(self.sequence_of, return_index=True)[1]  # a trip of each sequence
        self.ordered, self.unordered = map(reads.take, np.split(example, [len(parts[0])]))
        self._sequences = reads.take(example)
        self._log_chance = drawn.log_chance[example]
        self._stations = sequences = joined(parts)
        inner = sequences.steps
        self.pairs, which = distinct_pairs(sequences.values[inner], sequences.values[inner + 1])
        each = Ragged(sequences.bounds - np.arange(len(sequences) + 1), which)
        self._steps = each.matrix(len(self.pairs[0]), float, repeats=True)

    def counted(self, trips: Ints, misread: float) -> Sequences:
        """Return the sequences of some trips."""
        rows, which, count = np.unique(self.sequence_of[trips], False, True, True)
        chosen, stations = self._sequences.take(rows), self._stations.take(rows)
        first = chosen.bounds[:-1]
        last = chosen.bounds[1:] - 1
        lone = sum_by(which, self.trips.lone[self.reads.bounds[trips]], len(rows))
        reads = sum_by(chosen.values, count.repeat(chosen.lengths))
        misread_plates = misread * reads[chosen.values[first]] * (chosen.lengths == 1)
        return Sequences(
            rows,
            chosen,
            count.astype(float),
            lone,
            misread_plates,
            stations,
            self._log_chance[rows],
            self._steps[rows],
            *distinct_pairs(stations.values[first], stations.values[last]),
        )

    def matches(self, signatures: Ragged, rates: Floats, progress: Progress, workers: int) -> Any:
        """Count the ways to get each sequence from each signature.

        `rates` has a row of detection rates for each part of the survey.
        """
        usual = float(np.median(rates.max(axis=0)[np.unique(self._sequences.values)]))
        price = (rates.min(axis=0) >= usual * LOW_RATE).astype(np.int64)
        watched = signatures.sums(price[signatures.values])
        allowance = _allowances(int(watched.max(initial=0)), usual)[watched]
        first, rest = stages(progress, (4, 1))
        ways = [embeddings(self.ordered, signatures, price, allowance, first, workers)]
        if len(self.unordered):
            as_sets, which = self.unordered.sorted_within().distinct()
            known = signatures.sorted_within()
            ways.append(embeddings(as_sets, known, price, allowance, rest, workers)[which])
        return sparse.vstack(ways, "csr")
