"""Distances in metres, whatever the CRS."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable, Optional

import numpy as np

from ..common.arrays import Array
from ..common.errors import InputError
from ..common.language import tr

# Front ends lend their projection library: (x and y, from CRS, to CRS) -> x and y, or None.
Transform = Callable[[Array, str, str], Optional[Array]]
LON_LAT = "EPSG:4326"
RADIUS, ECCENTRICITY_SQUARED = 6_378_137.0, 0.00669437999014  # WGS 84


@dataclass(frozen=True)
class Space:
    """The links' CRS. Where it is unknown, coordinates are taken as plane metres."""

    crs: str | None = None
    transform: Transform | None = None

    def adopt(self, xy: Array, crs: str | None, source: str) -> Array:
        """Bring another layer's coordinates into this CRS."""
        if not (crs and self.crs and self.transform and len(xy)) or crs == self.crs:
            return xy
        moved = self.transform(xy, crs, self.crs)
        if moved is None or not np.isfinite(moved).all():
            raise InputError(
                tr("{}: its coordinates do not convert to the links' CRS. Check its CRS.", source)
            )
        return moved

    def lon_lat(self, xy: Array) -> Array | None:
        degrees = None
        if self.crs == LON_LAT:
            degrees = xy
        elif self.crs and self.transform and len(xy):
            degrees = self.transform(xy, self.crs, LON_LAT)
        return degrees if degrees is not None and np.isfinite(degrees).all() else None

    def metric(self, xy: Array) -> Array:
        """Return points in three dimensions, whose straight distances are metres on the ground."""
        if (degrees := self.lon_lat(xy)) is None:
            return np.column_stack((xy, np.zeros(len(xy))))
        lon, lat = np.radians(degrees).T
        normal = RADIUS / np.sqrt(1 - ECCENTRICITY_SQUARED * np.sin(lat) ** 2)
        across, up = normal * np.cos(lat), normal * (1 - ECCENTRICITY_SQUARED) * np.sin(lat)
        return np.column_stack((across * np.cos(lon), across * np.sin(lon), up))
