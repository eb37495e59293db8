"""Convert between coordinate reference systems (CRS), and measure in metres in any of them.

`Space` stands for the CRS of the links, into which all other layers are converted. The core has no
projection library, so the QGIS plugin or the command line passes one in as a `Transform`.
"""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Callable, Optional

import numpy as np

from ..common.arrays import Array, Floats
from ..common.errors import InputError
from ..common.language import tr

# Takes coordinates, their CRS and the target CRS. Returns the new coordinates, or None if it fails.
Transform = Callable[[Array, str, str], Optional[Array]]
LON_LAT = "EPSG:4326"
EQUATORIAL_RADIUS, ECCENTRICITY_SQUARED = 6_378_137.0, 0.00669437999014  # WGS 84


def looks_like_degrees(xy: Floats) -> bool:
    """Tell whether coordinates with no CRS can only be longitude and latitude.

    They must be in range, have decimals, and lie too close together to be metres. A local grid in
    miles or kilometres may do all that, but it begins near its origin.
    """
    low, high = xy.min(axis=0), xy.max(axis=0)
    extent = (high - low).max()
    from_origin = np.maximum(low, -high).max()
    in_range = (np.abs(xy).max(axis=0) <= (180, 90)).all()
    return bool(in_range and (xy % 1).any() and extent < min(from_origin, np.sqrt(len(xy))))


def crs_name(crs: str) -> str:
    """Return a CRS in short: its code, or the name at the start of its WKT."""
    name = re.match(r'\s*\w+\["([^"]*)"', crs)
    return name[1] if name else crs


@dataclass(frozen=True)
class Space:
    """The CRS of the links. If it is unknown, coordinates are treated as metres on a plane."""

    crs: str | None = None
    transform: Transform | None = None
    stated_crs: str | None = None  # the user's CRS for the inputs that have none
    extent: tuple[float, ...] = ()  # the least x and y of the links, and then the largest

    def share_near(self, xy: Floats) -> float:
        """Return the share of some points that are no further from the network than its size."""
        if not self.extent:
            return 1.0
        low, high = np.reshape(self.extent, (2, 2))
        margin = (high - low).max()
        return float(((xy >= low - margin) & (xy <= high + margin)).all(axis=1).mean())

    def adopt(self, xy: Floats, crs: str | None, source: str) -> Floats:
        """Convert another layer's coordinates from `crs` into this CRS.

        They are returned unchanged if either CRS is unknown. `source` names the layer in an error.
        """
        if not (crs and self.crs and self.transform and len(xy)) or crs == self.crs:
            return xy
        converted = self.transform(xy, crs, self.crs)
        if converted is None or not np.isfinite(converted).all():
            raise InputError(
                tr(
                    "{}: its coordinates cannot be converted to the CRS of the links. Check its "
                    "CRS.",
                    source,
                )
            )
        return converted

    def lon_lat(self, xy: Floats) -> Floats | None:
        """Return longitude and latitude in degrees, or None if they cannot be computed."""
        degrees = None
        if self.crs == LON_LAT:
            degrees = xy
        elif self.crs and self.transform and len(xy):
            degrees = self.transform(xy, self.crs, LON_LAT)
        return degrees if degrees is not None and np.isfinite(degrees).all() else None

    def metric(self, xy: Floats) -> Floats:
        """Return three-dimensional coordinates, between which distances are in metres.

        They are Earth-centred coordinates on the WGS 84 ellipsoid. If longitude and latitude cannot
        be computed, they are x, y and 0.
        """
        if (degrees := self.lon_lat(xy)) is None:
            return np.column_stack((xy, np.zeros(len(xy))))
        lon, lat = np.radians(degrees).T
        normal = EQUATORIAL_RADIUS / np.sqrt(1 - ECCENTRICITY_SQUARED * np.sin(lat) ** 2)
        from_axis = normal * np.cos(lat)
        z = normal * (1 - ECCENTRICITY_SQUARED) * np.sin(lat)
        return np.column_stack((from_axis * np.cos(lon), from_axis * np.sin(lon), z))
