"""The sensors of a layout, numbered from 0, and those that each expected route passes."""

from __future__ import annotations

import numpy as np

from ...common.arrays import Array, Ragged


class Expected:
    def __init__(self, site_of: Array, sites: Array, arcs: Ragged, share: Array) -> None:
        self.sites, self.share = sites, share
        self.of_site = np.full(len(site_of), -1, np.int32)
        self.of_site[sites] = np.arange(len(sites))
        self.of_arc = self.of_site[site_of]
        passed = self.of_arc[arcs.values]
        self.routes = Ragged(arcs.bounds, passed).where(passed >= 0)

    def __len__(self) -> int:
        return len(self.sites)

    def numbered(self, sites: Ragged) -> Ragged:
        return Ragged(sites.bounds, self.of_site[sites.values])

    def traffic(self, weight: Array = 1.0) -> Array:
        """Return each sensor's share of the trips, each route's weighed as given."""
        terms = (self.share * weight).repeat(self.routes.lengths)
        return np.bincount(self.routes.values, terms, len(self))
