"""Simulate the reads of a large study, and match them with the listed paths, for a quick forecast.

A path's signature is the sequence of the sensors that it passes. A sequence of reads fits a
signature if it lacks few of its sensors at either end, and has no other sensor. Unlike in the
estimator, the order of the reads between the first and the last is not checked.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ..common.arrays import (
    Floats,
    Ints,
    Ragged,
    Words,
    cell_matrix,
    offsets,
    pack_keys,
    random_words,
    run_bounds,
    spans,
)
from ..common.progress import Progress
from .constants import CANDIDATES_AT_ONCE, FILTER_WORDS, MOST_END_MISSES, RARE_END_MISSES


def drawn_reads(
    passes: Ragged, vehicles: Ints, rate: Floats, rng: np.random.Generator
) -> tuple[Ragged, Ints]:
    """Return the reads of each trip that has any, and its route.

    `passes` has the sensors on each route, and `rate` the detection rate of each sensor.
    """
    route = np.arange(len(passes)).repeat(vehicles)
    reads = passes.take(route)
    reads = reads.where(rng.random(len(reads.values)) < rate[reads.values])
    read = np.flatnonzero(reads.lengths)
    return reads.take(read), route[read]


def possible_ends(signatures: Ragged, rate: Floats) -> tuple[Ints, Ints, Ints, Floats]:
    """List the likely pairs of a first and a last read of each signature.

    Return the signature, the two sensors, and the chance that they make the first and last read.
    """
    miss = min(1 - float(np.median(rate)), 1 - RARE_END_MISSES)
    most = min(int(np.log(RARE_END_MISSES) / np.log(miss)), MOST_END_MISSES)
    found = []
    for before in range(most + 1):
        for after in range(most + 1 - before):
            owner = np.flatnonzero(signatures.lengths > before + after)
            start = signatures.bounds[owner] + before
            stop = signatures.bounds[owner + 1] - after
            first = signatures.values[start]
            last = signatures.values[stop - 1]
            chance = rate[first] * np.where(stop - start > 1, rate[last], 1)
            for place in [start - n - 1 for n in range(before)] + [stop + n for n in range(after)]:
                chance *= 1 - rate[signatures.values[place]]
            found.append((owner, first, last, chance))
    owner, first, last, chance = map(np.concatenate, zip(*found))
    return owner, first, last, chance


def _filters(sequences: Ragged, bits: Words) -> Words:
    """Return a Bloom filter of each sequence's sensors. That of an empty one has no meaning."""
    return np.bitwise_or.reduceat(
        np.append(bits[sequences.values], np.uint64(0)), sequences.bounds[:-1]
    )


def fitting_signatures(
    sequences: Ragged, signatures: Ragged, rate: Floats, progress: Progress
) -> Any:
    """Return a matrix with a row for each sequence of reads, and a 1 for each signature it fits."""
    owner, first, last, _ = possible_ends(signatures, rate)
    keys = pack_keys(first, last)
    order = keys.argsort()
    keys = keys[order]
    owner = owner[order]
    bounds = sequences.bounds
    wanted = pack_keys(sequences.values[bounds[:-1]], sequences.values[bounds[1:] - 1])
    start = keys.searchsorted(wanted)
    count = keys.searchsorted(wanted, "right") - start
    filters = []
    for stream in range(FILTER_WORDS):
        bits = np.uint64(1) << (random_words(len(rate), stream) >> np.uint64(58))
        filters.append((_filters(sequences, bits), ~_filters(signatures, bits)))
    cuts = run_bounds(offsets(count)[:-1] // CANDIDATES_AT_ONCE)
    rows = []
    columns = []
    for low, high in zip(cuts, cuts[1:]):
        progress.reach(low / len(sequences))
        row = np.arange(low, high).repeat(count[low:high])
        column = owner[spans(start[low:high], count[low:high])]
        for read, absent in filters:
            fits = np.flatnonzero((read[row] & absent[column]) == 0)
            row, column = row[fits], column[fits]
        rows.append(row)
        columns.append(column)
    cells = np.concatenate(rows), np.concatenate(columns)
    shape = len(sequences), len(signatures)
    return cell_matrix(np.ones(len(cells[0])), cells, shape).sign()
