"""Find the maximum-likelihood flows of some signatures by EM, and their standard errors.

A signature is the sequence of sensors that a path passes. EM (expectation-maximisation) shares each
observed sequence among the signatures that could have produced it, and repeats that with the new
flows.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from ....common.arrays import Floats, Ints
from ....common.language import tr
from ....common.progress import Progress
from .constants import (
    CONVERGED,
    MOST_EXACT,
    MOST_ITERATIONS,
    NEGLIGIBLE,
    PROBES,
    STILL_CHANGING,
    TERMS,
)


def relative_likelihood(ways: Any, log_missed: Floats) -> Any:
    """Scale each row so that its likeliest signature has 1.

    One way to get a sequence has the chance of missing all of the signature's uncertain reads,
    times p / (1 - p) for each read made. The second factor is the same along a row.
    """
    cells = np.diff(ways.indptr)
    log = np.log(ways.data) + log_missed[ways.indices]
    top = np.maximum.reduceat(log, ways.indptr[:-1][cells > 0]) if len(log) else log
    result = ways.copy()
    result.data = np.exp(log - top.repeat(cells[cells > 0]))
    result.data[result.data < NEGLIGIBLE] = 0
    result.eliminate_zeros()
    return result


class SignatureFit:
    """Flows of signatures, for trips that are Poisson in number and read independently.

    `likelihood` has a row for each observed sequence, none of them empty, and `p_detected` is each
    signature's chance of at least one read.
    """

    def __init__(
        self, likelihood: Any, counts: Ints, p_detected: Floats, start: Floats, progress: Progress
    ) -> None:
        flow = start
        transposed = likelihood.T.tocsr()
        for iteration in range(MOST_ITERATIONS):
            progress.check()
            progress.advance(iteration / MOST_ITERATIONS)
            before = flow
            flow = flow * (transposed @ (counts / (likelihood @ flow))) / p_detected
            if iteration and np.abs(flow - before).max(initial=0) < CONVERGED:
                break
        if np.abs(flow - before).max(initial=0) > STILL_CHANGING:
            text = tr(
                "The estimate did not converge: after {} rounds, its flows were still changing. "
                "Flows that are not marked 'observed' may be far off.",
                MOST_ITERATIONS,
            )
            progress.fault(text)
        self.flow = np.where(flow < 1e-12, 0.0, flow)
        # One trip's chance of each signature, divided by that signature's flow.
        self.trip_shares = sparse.diags(1 / (likelihood @ flow)) @ likelihood
        # A row: the square root of its count, times the chance that each signature produced it.
        scale = np.sqrt(counts) / (likelihood @ flow)
        self._shares = sparse.csr_matrix(
            likelihood.multiply(scale[:, None]).multiply(self.flow[None, :])
        )
        self._later_terms = self._higher_terms(progress)

    def _higher_terms(self, progress: Progress) -> Floats:
        """Return B such that B B' is about the sum of the terms after the first in `variances`."""
        size = len(self.flow)
        root = np.sqrt(self.flow)[:, None]
        probes = (
            np.eye(size)
            if size <= MOST_EXACT
            else np.random.default_rng(0).choice((-1, 1), (size, PROBES)) / PROBES**0.5
        )
        inverse = np.divide(1, root, out=np.zeros_like(root), where=root > 0)
        scaled = sparse.csr_matrix(self._shares.multiply(inverse.T))
        term = probes * (root > 0)
        total = np.zeros(probes.shape)
        factor = 1.0
        for power in range(TERMS):  # the series of M / sqrt(1 - M)
            progress.check()
            term = term - scaled.T @ (scaled @ term)
            total += factor * term
            factor *= (2 * power + 1) / (2 * power + 2)
        return root * total

    def variances(self, weights: Any) -> Floats:
        """Return the error variance of each weighted sum of the flows: a row of `weights` each.

        The error is that against the vehicles that really drove, so perfect reads have none. With F
        the diagonal matrix of the flows, and M the share of the information that missed reads
        destroy, the covariance is sqrt(F) (M + M^2 + ...) sqrt(F).
        """
        known = (self._shares @ weights.T).power(2).sum(axis=0)
        whole = weights.power(2) @ self.flow
        first = whole - np.asarray(known).ravel()
        return np.where(first > 1e-12 * whole, first, 0) + ((weights @ self._later_terms) ** 2).sum(
            axis=1
        )
