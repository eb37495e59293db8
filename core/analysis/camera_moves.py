"""Say which camera stands at which site on each day, with the shortest moves between the days."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats, Ints


class CameraMove(NamedTuple):
    """A camera's move in the night before a day. A site is None if the camera is not in use."""

    day: int  # counted from 1
    camera: int  # counted from 0
    start: int | None
    end: int | None


def assign_cameras(days: Sequence[Ints], xy: Floats) -> list[dict[int, int]]:
    """Return for each day the camera at each of its sites. `xy` has a row of metres for each site.

    A camera stays if its site is used again. The others get the new sites with the least total
    distance in a straight line.
    """
    from scipy.optimize import linear_sum_assignment  # slow to import

    cameras: list[dict[int, int]] = []
    last_site: dict[int, int] = {}  # of each camera so far
    for sites in days:
        today = {
            site: camera
            for site, camera in (cameras[-1] if cameras else {}).items()
            if site in sites
        }
        free = [camera for camera in last_site if camera not in today.values()]
        new = [site for site in sites.tolist() if site not in today]
        gaps = xy[[last_site[camera] for camera in free]][:, None] - xy[new]
        for row, column in zip(*linear_sum_assignment(np.nan_to_num(np.linalg.norm(gaps, axis=2)))):
            today[new[column]] = free[row]
        last_site |= {camera: site for site, camera in today.items()}
        for site in (site for site in new if site not in today):
            today[site] = len(last_site)
            last_site[today[site]] = site
        cameras.append(today)
    return cameras


def camera_moves(cameras: Sequence[dict[int, int]]) -> list[CameraMove]:
    """Return the moves of each night, given the result of `assign_cameras`."""
    sites = [{camera: site for site, camera in day.items()} for day in cameras]
    return [
        CameraMove(day, camera, before.get(camera), after.get(camera))
        for day, (before, after) in enumerate(zip(sites, sites[1:]), 2)
        for camera in sorted({*before, *after})
        if before.get(camera) != after.get(camera)
    ]
