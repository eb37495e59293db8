"""Add to a table of sensors the columns that help a crew to find each site.

They are `name` (the street), `heading` (the compass direction of the traffic), `lon` and `lat`. A
cell is empty where the links lack the street name, the geometry or the CRS that it needs.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ...common.arrays import Floats, Ints
from ...network.links.streets import street_names
from ...network.model import Network
from ...tables.columns import Reading
from ..output import Output
from .drawing import site_places

COMPASS_POINTS = ("N", "NE", "E", "SE", "S", "SW", "W", "NW")
STEP = 1e-5  # a short step along the road, for coordinates that may be in degrees


def with_addresses(
    sensors: Output, network: Network, sites: Ints, reading: Reading, points: Mapping[int, Floats]
) -> Output:
    """Add the four columns to `sensors`, whose rows stand at `sites`, and return it.

    `points` holds the sites' own coordinates. Headings are measured from true north where the CRS
    is known, and otherwise from the top of the map.
    """
    names = street_names(network, reading)
    places = site_places(network, sites, points)
    drawn = np.isfinite(places[:, 0])
    degrees = np.full((len(sites), 2), np.nan)
    bearing = places[:, 2]
    # The true bearing runs from each site to a point just ahead, both in longitude and latitude.
    xy = places[drawn, :2]
    angle = np.radians(bearing[drawn])
    step = STEP if np.abs(xy).max(initial=0) <= 360 else 1.0
    ahead = xy + step * np.column_stack((np.sin(angle), np.cos(angle)))
    if (lon_lat := network.space.lon_lat(np.vstack((xy, ahead)))) is not None:
        degrees[drawn] = lon_lat[: len(xy)]
        east, north = (lon_lat[len(xy) :] - lon_lat[: len(xy)]).T
        bearing[drawn] = np.degrees(np.arctan2(east * np.cos(np.radians(degrees[drawn, 1])), north))

    def compass(angle: float, direction: str) -> str | None:
        turns = (0, 4) if direction == "both" else (0,)
        return (
            "/".join(COMPASS_POINTS[(round(angle / 45) + t) % 8] for t in turns)
            if angle == angle
            else None
        )

    sensors.add("name", (names[site >> 1] or None for site in sites.tolist()))
    sensors.add("heading", map(compass, bearing.tolist(), sensors.columns["direction"]))
    return sensors.add("lon", degrees[:, 0].round(7)).add("lat", degrees[:, 1].round(7))
