"""Plan a cordon round a trial's area, for the table `cordons`.

The trial's true trips are then used to check it: each trip that has a node in the area and a node
beyond the slack should pass a sensor. shapely finds those nodes, so the check shares no geometry
with PathSight.
"""

from __future__ import annotations

import geopandas
import pandas
from commands import Figures, command, scratch
from trials import TRIALS


def cordon(name: str, slack: float) -> Figures:
    """Return the cordon's summary, the true trips that cross it, and those that pass no sensor."""
    folder = TRIALS / name
    files = {"links": folder / "links.csv", "area": folder / "area.geojson"}
    with scratch() as out:
        figures = command(out, "cordon", **files, slack=slack, format="csv")
        sensors = set(pandas.read_csv(out / "sensors.csv", dtype=str).link_id)
    nodes = pandas.read_csv(folder / "nodes.csv")
    area = geopandas.read_file(files["area"])
    points = geopandas.GeoSeries(
        geopandas.points_from_xy(nodes.x, nodes.y), nodes.node_id, area.crs
    )
    plane = area.estimate_utm_crs()
    metres = points.to_crs(plane).distance(area.to_crs(plane).geometry[0]).to_dict()
    links = pandas.read_csv(files["links"], dtype={"link_id": str})
    ends = {row.link_id: (metres[row.from_node], metres[row.to_node]) for row in links.itertuples()}
    crossing = unread = 0
    for trip in pandas.read_csv(folder / "truth.csv.gz", dtype={"links": str}).itertuples():
        distances = [distance for link in trip.links.split() for distance in ends[link]]
        if min(distances) == 0 and max(distances) > slack:
            crossing += trip.flow
            unread += trip.flow * sensors.isdisjoint(trip.links.split())
    return {**figures, "trips_crossing": crossing, "trips_unread": unread}
