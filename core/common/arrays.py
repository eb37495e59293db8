"""Array helpers that all parts of the core share.

The main one is `Ragged`, which holds many integer sequences of different lengths, such as the links
of all paths, in two flat arrays. The others pack pairs of numbers into keys, group and divide
safely, and build sparse matrices.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from scipy import sparse

# The types of arrays, by their elements. `Words` are unsigned integers, such as hashes and sets of
# bits. `Array` is for functions that take any elements.
if TYPE_CHECKING:
    from numpy.typing import NDArray

    Ints = NDArray[np.signedinteger[Any]]
    Words = NDArray[np.unsignedinteger[Any]]
    Floats = NDArray[np.float64]
    Mask = NDArray[np.bool_]
    Array = NDArray[Any]
else:  # numpy 1.20 cannot spell the type of the elements at run time
    Ints = Words = Floats = Mask = Array = np.ndarray

Keys = TypeVar("Keys", Ints, int)
Numbers = TypeVar("Numbers", Floats, float)
Record = TypeVar("Record", bound=tuple)

KEY_BITS = 32
VALUES_AT_ONCE = 500_000  # Longer sequences are worked on in batches, which saves memory.
SEQUENCES_AT_ONCE = 5000  # in a part of a `Ragged`
NOTHING = 1e-250  # a chance or a divisor below this counts as 0


def pack_keys(high: Ints, low: Ints | int) -> Ints:
    """Join two numbers from 0 to 2^31 into one key that sorts by the first, then by the second.

    The width is fixed, since numpy 1.x has 32-bit default integers on Windows.
    """
    return np.asarray(high, np.int64) << KEY_BITS | np.asarray(low, np.int64)


def high_part(keys: Keys) -> Keys:
    return keys >> KEY_BITS


def low_part(keys: Keys) -> Keys:
    low_bits: Any = np.int64(2**KEY_BITS - 1)
    return keys & low_bits


def places_in(known: Array, keys: Array) -> Ints:
    """Return each key's place among some sorted ones, or -1. No key may be negative."""
    at = known.searchsorted(keys)
    return np.where(np.append(known, -1)[at] == keys, at, -1)


def ratio(top: Array | float, bottom: Array | float) -> Floats:
    """Divide, with 0 where the divisor is as good as 0."""
    some = bottom > NOTHING
    return np.where(some, top, 0.0) / np.where(some, bottom, 1.0)


def sum_by(
    group: Array | Sequence[int], values: Array | Sequence[float] | None, groups: int = 0
) -> Floats:
    """Add up the values of each group, or else count them. There are at least `groups` sums."""
    sums: Any = np.bincount(group, values, groups)  # numpy's own type for this is integer
    return sums


def take_rows(record: Record, rows: Ints | Mask | slice) -> Record:
    """Return some rows of a named tuple whose fields are arrays of one length."""
    return type(record)(*(column[rows] for column in record))


def gamma_factor(shape: float | Floats, observed: Floats, expected: Floats) -> Floats:
    """Return the Poisson-gamma estimate of observed over expected, which is drawn towards 1."""
    return (shape + observed) / (shape + expected)


def offsets(lengths: Ints) -> Ints:
    """Return where each of some consecutive runs starts, and where the last one ends."""
    starts = np.zeros(len(lengths) + 1, np.int64)
    lengths.cumsum(dtype=np.int64, out=starts[1:])
    return starts


def spans(starts: Ints, lengths: Ints) -> Ints:
    """Concatenate range(start, start + length) for every start and length."""
    bounds = offsets(lengths)
    places = (starts - bounds[:-1]).repeat(lengths)
    places += np.arange(bounds[-1], dtype=np.int64)
    return places


def run_bounds(keys: Array) -> Ints:
    """Return the offsets of the runs of equal neighbours in `keys`."""
    edge = np.ones(len(keys) + 1, bool)
    np.not_equal(keys[1:], keys[:-1], out=edge[1:-1])
    return edge.nonzero()[0]


def _batches(bounds: Ints) -> Iterator[tuple[slice, slice]]:
    """Divide some runs into batches. Yield the runs of each, and the places of their values."""
    cuts = run_bounds(bounds[:-1] // VALUES_AT_ONCE).tolist()
    for start, stop in zip(cuts, cuts[1:]):
        yield slice(start, stop), slice(bounds[start], bounds[stop])


def quantiles(group: Ints, values: Floats, groups: int, shares: Sequence[float]) -> Floats:
    """Return some quantiles of each group's values, interpolated; NaN where it has none."""
    ordered = np.append(values[np.lexsort((values, group))], np.nan)
    size = np.bincount(group, minlength=groups)
    place = np.where(size > 0, offsets(size)[:-1] + np.outer(shares, size - 1), len(values))
    low, high = (ordered[own(place).astype(np.int64)] for own in (np.floor, np.ceil))
    return low + place % 1 * (high - low)


def random_words(count: int, stream: int) -> Words:
    """Return odd random 64-bit words, the same in every process and run."""
    return np.random.PCG64(stream).random_raw(count) | np.uint64(1)


@dataclass(frozen=True)
class Ragged:
    """Sequence `i` is `values[bounds[i]:bounds[i + 1]]`."""

    bounds: Ints
    values: Array

    @classmethod
    def of(cls, sequences: Sequence[Sequence[int]]) -> Ragged:
        bounds = offsets(np.fromiter(map(len, sequences), np.int64, len(sequences)))
        return cls(bounds, np.fromiter(chain.from_iterable(sequences), np.int32, bounds[-1]))

    def __len__(self) -> int:
        return len(self.bounds) - 1

    def __getitem__(self, index: int) -> Ints:
        return self.values[self.bounds[index] : self.bounds[index + 1]]

    def __iter__(self) -> Iterator[Array]:
        return (self[index] for index in range(len(self)))

    @property
    def lengths(self) -> Ints:
        return self.bounds[1:] - self.bounds[:-1]

    @property
    def owners(self) -> Ints:
        """The sequence that each value belongs to."""
        return np.repeat(np.arange(len(self), dtype=np.int32), self.lengths)

    @property
    def continues(self) -> Mask:
        """For each value but the last: whether the next value is of the same sequence."""
        return np.diff(self.owners) == 0

    @property
    def steps(self) -> Ints:
        """The places of the values that another value of their sequence follows."""
        return np.flatnonzero(self.continues)

    def tuples(self) -> list[tuple[int, ...]]:
        values, bounds = self.values.tolist(), self.bounds.tolist()
        return [tuple(values[start:end]) for start, end in zip(bounds, bounds[1:])]

    def fingerprints(self) -> Iterator[bytes]:
        """Yield a hashable key for each sequence; equal sequences have equal keys."""
        raw = self.values.tobytes()
        ends = (self.bounds.astype(np.int64) * self.values.itemsize).tolist()
        return (raw[start:end] for start, end in zip(ends, ends[1:]))

    def distinct(self) -> tuple[Ragged, Ints]:
        """Return the distinct sequences, and which of them each sequence is."""
        numbers: dict[bytes, int] = {}
        which = np.array(
            [numbers.setdefault(key, len(numbers)) for key in self.fingerprints()], np.int64
        )
        return self.take(np.unique(which, return_index=True)[1]), which

    def sorted_within(self) -> Ragged:
        return Ragged(self.bounds, self.values[np.lexsort((self.values, self.owners))])

    def take(self, indices: Ints) -> Ragged:
        """Return the sequences at `indices`."""
        starts = self.bounds[indices]
        lengths = self.bounds[indices + 1] - starts
        bounds = offsets(lengths)
        if bounds[-1] <= VALUES_AT_ONCE:
            return Ragged(bounds, self.values.take(spans(starts, lengths)))
        values = np.empty(bounds[-1], self.values.dtype)
        for some, places in _batches(bounds):
            values[places] = self.values.take(spans(starts[some], lengths[some]))
        return Ragged(bounds, values)

    def loads(self, weight: Array, size: int) -> Floats:
        """Add up, for each value from 0 to `size`, the `weight` of the sequences that have it."""
        total = np.zeros(size)
        lengths = self.lengths
        for some, places in _batches(self.bounds):
            total += sum_by(self.values[places], weight[some].repeat(lengths[some]), size)
        return total

    def where(self, keep: Mask) -> Ragged:
        """Keep the values at which `keep` is true."""
        kept = keep.nonzero()[0]
        return Ragged(kept.searchsorted(self.bounds), self.values[kept])

    def sums(self, terms: Array) -> Array:
        """Add up one integer term per value within each sequence; words wrap around."""
        running = np.zeros(len(terms) + 1, np.uint64 if terms.dtype == np.uint64 else np.int64)
        terms.cumsum(dtype=running.dtype, out=running[1:])
        return running[self.bounds[1:]] - running[self.bounds[:-1]]

    def matrix(self, width: int, dtype: Any = np.int32, repeats: bool = False) -> Any:
        """Return a CSR matrix with a row per sequence: 0 or 1, or with `repeats` the counts."""
        ones = np.ones(len(self.values), dtype)
        result = sparse.csr_matrix(
            (ones, self.values.copy(), self.bounds.copy()), shape=(len(self), width)
        )
        result.sum_duplicates()
        if not repeats:
            result.data[:] = 1
        return result

    def transposed(self, width: int, dtype: Any = np.int32) -> Any:
        """Return the transpose of `matrix` as a CSR matrix. It is quicker: it needs no sort."""
        ones = np.ones(len(self.values), bool)
        result = sparse.csr_matrix((ones, self.values, self.bounds), (len(self), width)).T.tocsr()
        result.sum_duplicates()
        result.data = result.data.astype(dtype)
        return result

    def parts(self) -> Iterator[tuple[int, Ragged]]:
        """Yield consecutive parts, each with the number of its first sequence.

        Work on many long sequences is quicker part by part, and needs much less memory.
        """
        for start in range(0, len(self) or 1, SEQUENCES_AT_ONCE):
            bounds = self.bounds[start : start + SEQUENCES_AT_ONCE + 1]
            yield start, Ragged(bounds - bounds[0], self.values[bounds[0] : bounds[-1]])

    def renumbered(self, numbers: Ints) -> Ragged:
        """Replace each value v with `numbers[v]`, and drop it if that is negative."""
        parts = (Ragged(part.bounds, numbers.take(part.values)) for _, part in self.parts())
        return joined([part.where(part.values >= 0) for part in parts])


def joined(parts: Sequence[Ragged]) -> Ragged:
    lengths = np.concatenate([part.lengths for part in parts])
    return Ragged(offsets(lengths), np.concatenate([part.values for part in parts]))


def membership(group: Ints, width: int, weights: Floats | float = 1.0) -> Any:
    """Return a CSR matrix with a row for each member, and its weight in its group's column."""
    cells = np.arange(len(group)), group
    return sparse.csr_matrix((np.ones(len(group)) * weights, cells), (len(group), width))


def cell_matrix(values: Array, cells: Sequence[Ints], shape: tuple[int, int]) -> Any:
    """Return a CSR matrix with values at some rows and columns. Repeated cells are added up.

    Use this and not the CSR constructor, which in scipy 1.13.0 neither adds up nor sorts the cells.
    """
    return sparse.coo_matrix((values, tuple(cells)), shape).tocsr()


def adjacency(tails: Ints, heads: Ints, size: int, weights: Floats | float = 1.0) -> Any:
    """Return a graph as a CSR matrix, in which the weights of parallel edges are added up."""
    return cell_matrix(np.ones(len(tails)) * weights, (tails, heads), (size, size))


def rows_of(matrix: Any) -> Ragged:
    """View a CSR matrix as the columns of each row, or a CSC one as the rows of each column."""
    return Ragged(matrix.indptr, matrix.indices)
