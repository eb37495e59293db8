"""The two tables of a comparison of layouts.

`layouts` has a row for each layout, with its size, cost, coverage and forecast errors. `changes`
has a point for each sensor that a later layout keeps, adds or drops, compared with the first.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...forecast.accuracy import Forecast
from ...model.plan import Plan
from ...model.recount import Recount
from ...study.mounting import points_of
from ...study.study import Study
from ..output import Output
from .drawing import site_places, with_points

CHANGES = ("kept", "added", "dropped")


class Candidate(NamedTuple):
    """One of the compared layouts.

    Each has its own study, since a layout decides which sensors read both directions.
    """

    name: str
    study: Study
    plan: Plan

    def by_place(self) -> dict[tuple[int, str], str]:
        """Return the id of each sensor, by its site and the directions that it reads."""
        sites = self.plan.sensors.tolist()
        places = zip(sites, map(self.study.direction, sites))
        return dict(zip(places, self.study.sensor_ids.name(sites)))


def layouts_table(
    layouts: Sequence[Candidate], counted: Sequence[Recount], errors: Sequence[Forecast]
) -> Output:
    output = (
        Output("layouts")
        .add("layout", (layout.name for layout in layouts))
        .add("sensors", (layout.plan.cameras for layout in layouts))
        .add("cost", (plan.cost(study.problem.sites) for _, study, plan in layouts))
        .add("identified", (recount.identified for recount in counted))
        .add("flow_share", (recount.flow_share for recount in counted))
    )
    for name in ("od_error", "link_error"):
        output.add(name, (round(getattr(forecast, name), 4) for forecast in errors))
    return output


def changes_table(layouts: Sequence[Candidate]) -> Output:
    """Return `changes`, which compares each later layout with the first."""
    study = layouts[0].study
    before = layouts[0].by_place()
    records = []
    sites = []
    for layout in layouts[1:]:
        after = layout.by_place()
        for place, name in {**after, **before}.items():
            change = CHANGES[(place not in before) + 2 * (place not in after)]
            records.append((study.link_id(place[0]), place[1], change, layout.name, name))
            sites.append(place[0])
    fields = ("link_id", "direction", "change", "layout", "sensor_id")
    points = {site: xy for each in layouts[::-1] for site, xy in points_of(each.study).items()}
    places = site_places(study.network, np.array(sites, np.int64), points)
    output = Output.of("changes", fields, records).add("angle", places[:, 2])
    return with_points(output, study.network, places[:, :2])
