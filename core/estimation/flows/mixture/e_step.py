"""The E step: share the trips of each sequence of reads among the routes that could have made it.

The routes are the listed paths and, for each OD pair, the walks of the Markov chain. By Bayes'
rule, a route's share is its flow times its chance of giving that sequence.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ....common.arrays import (
    NOTHING,
    Floats,
    Ints,
    Ragged,
    cell_matrix,
    membership,
    ratio,
    rows_of,
    run_bounds,
    sum_by,
)
from ....common.errors import InternalError
from ...pairs import distinct_pairs
from ..walks.chain import Factors, Weights
from ..walks.drawing import choose
from .evidence import Sequences
from .pieces import fill, pieces
from .route_split import RouteValues

CHUNK_CELLS = 2_000_000


def log_sums(sequences: Ragged, values: Floats) -> Floats:
    """Return for each sequence the sum of the logarithms of its sensors' values."""
    return sum_by(sequences.owners, np.log(values)[sequences.values], len(sequences))


class WalkChances(NamedTuple):
    """The chain's `Factors`, as the E step needs them. The last two are per cell of the matrix."""

    head: Floats
    gap: Floats
    tail: Floats
    p_detected: Floats  # the chance that a walk between the cell's zones has a read
    per_walk: Floats  # one over the chance that a walk is between the cell's zones

    @classmethod
    def of(cls, factors: Factors, unread_scale: float) -> WalkChances:
        """Multiply the chances of the walks that have no read by `unread_scale`.

        To save memory, the results take the place of `factors.blind` and `factors.whole`, which
        must not be used afterwards.
        """
        blind = factors.blind.reshape(-1)
        whole = factors.whole.reshape(-1)
        p_detected = blind  # Each piece is read before it is replaced.
        per_walk = whole
        for piece in pieces(len(per_walk)):
            p_unread = blind[piece]
            p_any = whole[piece]
            p_read = np.maximum(p_any - p_unread, 0)
            per_walk[piece] = ratio(1.0, p_any - (1 - unread_scale) * p_unread)
            p_detected[piece] = p_read * per_walk[piece]
        return cls(factors.head, factors.gap, factors.tail, p_detected, per_walk)


class Likelihood:
    """The chance of each sequence of reads on each signature, and as a walk.

    Each sequence's chances are divided by their largest, `scale`, so that long ones do not
    underflow. `p_detected` is each route's chance of at least one read.
    """

    def __init__(
        self,
        sequences: Sequences,
        signatures: Ragged,
        group: Ints,
        ways: Any,
        rate: Floats,
        factors: WalkChances | None,
        cells: int,
    ) -> None:
        self.sequences = sequences
        self.group = group
        self.factors = factors
        log_all_missed = log_sums(signatures, 1 - rate)
        own_ways = ways[sequences.rows]
        rows = rows_of(own_ways)
        log_listed = np.log(own_ways.data) + log_all_missed[own_ways.indices]
        log_listed += log_sums(sequences.reads, rate / (1 - rate)).repeat(rows.lengths)
        has_listed = rows.lengths > 0
        log_scale = np.full(len(rows), -np.inf)
        log_scale[has_listed] = np.maximum.reduceat(log_listed, rows.bounds[:-1][has_listed])
        walks_detected = np.broadcast_to(0.0, cells)
        if factors:
            log_walking = sequences.steps @ np.log(np.maximum(factors.gap, NOTHING))
            log_walking -= sequences.log_chance  # The stations that were drawn stand for all.
            log_scale = np.maximum(log_scale, log_walking)
            self.walking = np.exp(log_walking - log_scale)
            walks_detected = factors.p_detected
        self.scale = np.exp(log_scale)
        log_listed -= log_scale.repeat(rows.lengths)
        self.listed = sparse.csr_matrix(
            (np.exp(log_listed), own_ways.indices, own_ways.indptr), own_ways.shape
        )
        self.p_detected = RouteValues(-np.expm1(log_all_missed)[group], walks_detected)


class EStep:
    """The trips of each sequence, shared among the routes at some expected `flows`.

    Invariant: a route's trips of sequence k are its flow x its likelihood x `weight[k]`. A sequence
    with one read may also be a misread plate, and `count` has the trips without those.
    """

    def __init__(self, likelihoods: Likelihood, flows: RouteValues) -> None:
        self.likelihoods = likelihoods
        self.flows = flows
        sequences = likelihoods.sequences
        self.group_flow = sum_by(likelihoods.group, flows.paths, likelihoods.listed.shape[1])
        on_paths = likelihoods.listed @ self.group_flow
        as_walks = np.zeros(len(on_paths))
        if factors := likelihoods.factors:
            # The chain forgets where a walk began, so each OD pair's walks are scaled to its flow.
            self.walk_scale = (flows.walks * factors.per_walk).reshape(len(factors.head), -1)
            self._onward = factors.head.T @ self.walk_scale
            first, last = sequences.ends
            between = np.zeros(len(sequences.ends[0]))
            for block in pieces(len(first), len(self.walk_scale)):
                between[block] = np.einsum(
                    "ij,ij->i", self._onward[first[block]], factors.tail[last[block]]
                )
            as_walks = likelihoods.walking * between[sequences.ends_of]
        total = on_paths + as_walks
        genuine = total * likelihoods.scale
        misreads = sequences.misread_plates
        self.misread_plates = np.minimum(
            sequences.count * ratio(misreads, misreads + genuine), sequences.lone
        )
        self.count = sequences.count - self.misread_plates
        self.per_trip = ratio(1.0, total)  # the weight of one trip of each sequence
        self.weight = self.count * self.per_trip
        self.walks = self.weight * as_walks  # per sequence
        self.per_flow = likelihoods.listed.T @ self.weight  # per signature

    @property
    def _chances_of_walks(self) -> WalkChances:
        if self.likelihoods.factors is None:
            raise InternalError("the fit has no walks")
        return self.likelihoods.factors

    def likeliest_zones(self, first: int, last: int) -> tuple[int, int]:
        """Return the likeliest origin and destination of a walk with this first and last read."""
        factors = self._chances_of_walks
        dest = int((self._onward[first] * factors.tail[last]).argmax())
        return int((factors.head[:, first] * self.walk_scale[:, dest]).argmax()), dest

    def draw_zones(self, sequences: Ints, rng: np.random.Generator) -> tuple[Ints, Ints]:
        """Draw an origin and a destination for a walk with each of these sequences."""
        factors = self._chances_of_walks
        zones = len(self.walk_scale)
        read = self.likelihoods.sequences
        first, last = (sensor[read.ends_of[sequences]] for sensor in read.ends)

        def drawn(by_first: Floats, by_other: Floats, other: Ints) -> Ints:
            """Draw zones in proportion to the products of a row of each of two tables."""
            (one, two), same = distinct_pairs(first, other)
            found = np.zeros(len(same), np.int64)
            step = max(CHUNK_CELLS // zones, 1)
            for at in range(0, len(one), step):
                weights = by_first[one[at : at + step]] * by_other[two[at : at + step]]
                members = np.flatnonzero(same // step == at // step)
                bounds = np.arange(len(weights) + 1) * zones
                found[members] = choose(weights.ravel(), bounds, same[members] - at, rng) % zones
            return found

        dest = drawn(self._onward, factors.tail, last)
        return drawn(factors.head.T, self.walk_scale.T, dest), dest

    def by_ends(self, values: Floats) -> Any:
        """Add up a value for each sequence by its first and its last sensor."""
        sequences = self.likelihoods.sequences
        sensors = self._onward.shape[0]
        sums = sum_by(sequences.ends_of, values, len(sequences.ends[0]))
        return cell_matrix(sums, sequences.ends, (sensors, sensors))

    def observed(self) -> RouteValues:
        """Return the trips with at least one read."""
        paths = self.flows.paths * self.per_flow[self.likelihoods.group]
        factors = self.likelihoods.factors
        if not factors:
            return RouteValues(paths, np.zeros(len(self.flows.walks)))
        ends = self.by_ends(self.weight * self.likelihoods.walking)
        walks = factors.head @ (ends @ factors.tail)
        walks *= self.walk_scale
        return RouteValues(paths, walks.ravel())

    def unread_trips(self) -> RouteValues:
        """Return the trips with no read."""

        def unread(flow: Floats, p_detected: Floats) -> Floats:
            return fill(
                np.empty(len(flow)), lambda own, chance: own * (1 - chance), flow, p_detected
            )

        p_detected = self.likelihoods.p_detected
        return RouteValues(
            paths=unread(self.flows.paths, p_detected.paths),
            walks=unread(self.flows.walks, p_detected.walks),
        )

    def read_once(self) -> tuple[float, float]:
        """Return the walks that have one read, and how many of those the chain expects."""
        factors = self._chances_of_walks
        found = self.walks[self.likelihoods.sequences.reads.lengths == 1].sum()
        return float(found), float((self._onward * factors.tail).sum())

    def walk_weights(self, unread: float) -> Weights:
        """Return the weights with which the chain counts the moves of these walks.

        `unread` scales the walks that have no read.
        """
        factors = self._chances_of_walks
        ends = self.by_ends(self.weight * self.likelihoods.walking)
        gaps = self.likelihoods.sequences.steps.T @ self.walks
        return Weights(
            head=self.walk_scale @ (ends @ factors.tail).T,
            gap=gaps,
            tail=ends.T @ self._onward,
            blind=self.walk_scale * unread,
        )

    def _chances(self, items: Any) -> Iterator[Any]:
        """Yield for some sequences at a time each trip's chance to be on each item's listed paths.

        `items` has a row for each listed path and a column for each item, such as a link.
        """
        listed = self.likelihoods.listed
        flows = (
            membership(self.likelihoods.group, listed.shape[1], self.flows.paths).T.tocsr() @ items
        )
        bounds = run_bounds((listed.sign() @ np.diff(flows.indptr)).cumsum() // CHUNK_CELLS)
        chances = sparse.diags(self.per_trip) @ listed
        for start, end in zip(bounds, bounds[1:]):
            yield slice(start, end), chances[start:end] @ flows

    def resolved(self, items: Any) -> Floats:
        """Return each item's resolved trips: the sum of the squares of its trips' chances.

        A trip that is certain counts 1, and an item's trips less this sum are their variance.
        """
        total = np.zeros(items.shape[1])
        for sequences, chances in self._chances(items):
            chances.data **= 2
            total += chances.T @ self.count[sequences]
        return total

    def resolved_pairs(self, pairs: Any, cells: Ints) -> Floats:
        """Return the resolved trips of each cell of the OD matrix, including its walks.

        `pairs` has a row for each listed path, and a column for each of the listed `cells`.
        """
        if not (factors := self.likelihoods.factors):
            return sum_by(cells, self.resolved(pairs), len(self.flows.walks))
        sequences = self.likelihoods.sequences
        walking = np.minimum(self.per_trip * self.likelihoods.walking, 1e100)
        ends = self.by_ends(self.count * walking**2)
        total = (factors.head**2 @ (ends @ factors.tail**2)).ravel()
        for piece in pieces(len(total)):
            total[piece] *= np.minimum(self.walk_scale.ravel()[piece], 1e100) ** 2
        origins, dests = np.divmod(cells, len(self.walk_scale))
        for some, chances in self._chances(pairs):
            sequence = some.start + rows_of(chances).owners
            pair = chances.indices
            chance = chances.data
            origin, dest = origins[pair], dests[pair]
            first, last = (sensor[sequences.ends_of[sequence]] for sensor in sequences.ends)
            walk = (
                factors.head[origin, first]
                * self.walk_scale[origin, dest]
                * factors.tail[last, dest]
            )
            terms = chance * (chance + 2 * walk * walking[sequence])
            total[cells] += sum_by(pair, self.count[sequence] * terms, len(cells))
        return total
