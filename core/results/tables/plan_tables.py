"""The tables that describe a layout: its sensors, the status of paths and links, and its groups.

The tables of a budget curve are here too. Most functions take a study and the `Recount` of the
layout, which holds each path's signature, status and group. The results panel calls some of them
again after each edit.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...analysis.groups import Group
from ...analysis.stages import Point
from ...common.arrays import Floats, Ints, ratio, rows_of
from ...common.progress import some
from ...model.recount import IDENTIFIED, STATUSES, Recount
from ...network.model import DIRECTIONS, Network
from ...network.sites.poles import pole_numbers
from ...study.made_up import MADE_UP, made_up_demand
from ...study.mounting import points_of
from ...study.notes import NOTE, notes_of
from ...study.sensor_ids import NEXT
from ...study.study import Study
from ..output import Output
from .addresses import with_addresses
from .drawing import site_places, with_arcs, with_points, with_walks

LISTED_PATHS = 6  # the most path ids that a row of `groups` names


def sensors_table(study: Study, counted: Recount, ranked: Ints) -> Output:
    """Return `sensors`, in the order of `ranked`. `counted` is the recount of those sensors."""
    problem = study.problem
    sites = ranked.tolist()
    paths_of_site = counted.signatures.matrix(len(problem.sites)).T
    rank = np.arange(1, len(sites) + 1)
    output = (
        Output("sensors")
        .add("link_id", map(study.link_id, sites))
        .add("direction", map(study.direction, sites))
        .add("rank", rank)
        .add("existing", problem.sites.existing[ranked])
        .add("cost", problem.sites.prices(ranked))
        .add("n_paths", (paths_of_site @ np.ones(len(problem.paths)))[ranked])
        .add(
            "flow",
            None if problem.flow is None else (paths_of_site @ problem.flow)[ranked].round(9),
        )
        .add("sensor_id", study.sensor_ids.name(sites))
    )
    places = site_places(study.network, ranked, points_of(study))
    return with_points(output.add("angle", places[:, 2]), study.network, places[:, :2])


def with_next_id(sensors: Output, study: Study) -> Output:
    """Add or update the column that holds the number of the next new sensor id."""
    return sensors.add(NEXT, [study.sensor_ids.next] * len(sensors))


def finished(sensors: Output, study: Study, sites: Ints) -> Output:
    """Add the last columns of a table of sensors: the next id, street, heading and coordinates.

    Further columns say that the demand is made up, and hold the notes, where there are any.
    """
    with_next_id(sensors, study)
    with_addresses(sensors, study.network, sites, study.request.reading, points_of(study))
    return with_notes(with_made_up(sensors, study), sites, notes_of(study))


def with_poles(
    sensors: Output,
    network: Network,
    sites: Ints,
    points: Mapping[int, Floats],
    given: Mapping[int, int],
) -> Output:
    """Add the column that says which sensors stand together, and return the table.

    The `given` numbers, by site, are kept if they are complete and group the sensors alike.
    """
    found = pole_numbers(network, sites, site_places(network, sites, points)[:, :2]).tolist()
    kept = [given.get(site) for site in sites.tolist()]
    is_alike = None not in kept and len({*zip(found, kept)}) == len({*found}) == len({*kept})
    return sensors.add("pole", kept if is_alike else found)


def with_notes(sensors: Output, sites: Ints, notes: Mapping[int, str]) -> Output:
    """Add the column of notes if one of the sensors at `sites` has a note, and return the table."""
    cells = [notes.get(site) or None for site in sites.tolist()]
    return sensors.add(NOTE, cells) if any(cells) else sensors


def with_made_up(output: Output, study: Study) -> Output:
    """Mark a table whose flows come from a made-up demand, and return it."""
    return output.add(MADE_UP, [1] * len(output)) if made_up_demand(study.request) else output


def link_status_table(study: Study, counted: Recount) -> Output:
    """Return `link_status`, with a row for each arc that a path uses.

    `ident_pct` is the identified share of the arc's flow or, where it has no flow, of its paths.
    """
    paths, problem = study.paths, study.problem
    identified = counted.status == IDENTIFIED
    ones = np.ones(len(paths))
    weights = [ones] if problem.flow is None else [ones, problem.flow]
    terms = np.column_stack([weight * part for weight in weights for part in (1, identified)])
    count, identified_count, *flows = (study.arc_path_matrix @ terms).T
    flow = None
    share = ratio(identified_count, count)
    if flows:
        flow = flows[0]
        share = np.where(flows[0] > 0, ratio(flows[1], flows[0]), share)
    arcs = np.flatnonzero(count)
    # Show 100 only where everything is identified, and never as a result of rounding.
    percent = np.where(share > 1 - 1e-12, 100, np.minimum((100 * share).round(1), 99.9))
    output = (
        Output("link_status")
        .add("link_id", map(study.link_id, arcs.tolist()))
        .add("direction", (DIRECTIONS[arc & 1] for arc in arcs.tolist()))
        .add("flow", None if flow is None else flow[arcs].round(6))
        .add("ident_pct", percent[arcs])
        .add("n_paths", count[arcs])
    )
    return with_arcs(output, study.network, arcs)


def curve_sensors_table(plans: Sequence[Output]) -> Output:
    """Return the sensor tables of a curve's plans as one table. Each has the column `point`."""
    shapes = [wkb for plan in plans if plan.geometries for wkb in plan.geometries()]
    fields = {name: kind for plan in plans[::-1] for name, kind in plan.fields.items()}
    columns = {
        name: [cell for plan in plans for cell in plan.columns.get(name, [None] * len(plan))]
        for name in fields
    }
    output = replace(plans[-1], fields=fields, columns=columns)
    output.geometries = output.geometries and (lambda: shapes)
    return output


def path_rows(name: str, study: Study) -> Output:
    """Start a table with the id, OD pair and geometry of each row of the path table."""
    paths = study.paths
    origins, dests = np.array(paths.pairs, object)[paths.od[paths.path_of_row]].T
    output = Output(name).add("path_id", paths.row_ids).add("origin", origins).add("dest", dests)
    return with_walks(output, study.network, paths.arcs, paths.path_of_row)


def status_columns(counted: Recount, paths: Ints) -> dict[str, list[Any]]:
    """Return the columns of `path_status` that depend on the layout, for some paths."""
    signatures = counted.signatures.take(paths)
    distinct = rows_of(signatures.matrix(int(signatures.values.max(initial=0)) + 1))
    return {
        "status": [STATUSES[status] for status in counted.status[paths].tolist()],
        "group_id": counted.group[paths].tolist(),
        "n_sensors": distinct.lengths.tolist(),
    }


def path_status_table(study: Study, counted: Recount) -> Output:
    output = path_rows("path_status", study).add("flow", study.paths.row_flow)
    for name, values in status_columns(counted, study.paths.path_of_row).items():
        output.add(name, values)
    return output


def groups_table(study: Study, groups: Sequence[Group]) -> Output:
    """Return `groups`: each ambiguous or unseen group, with the link that would split it."""
    fields = (
        "group_id",
        "status",
        "n_paths",
        "flow",
        "split_link",
        "split_dir",
        "reason",
        "path_ids",
    )
    records = []
    for number, paths, flow, site, reason in groups:
        split = (None, None) if site is None else (study.link_id(site), study.direction(site))
        names = some(map(study.paths.name, paths), LISTED_PATHS)
        status = "ambiguous" if number else "unseen"
        records.append((number, status, len(paths), flow and round(flow, 9), *split, reason, names))
    return Output.of("groups", fields, records)


def weak_pairs_table(study: Study, pairs: Sequence[tuple[int, int | None, int]]) -> Output:
    """Return `weak_pairs`: the pairs of paths that lack the requested redundancy."""
    name = study.paths.name
    records = [
        (name(first), None if second is None else name(second), count)
        for first, second, count in pairs
    ]
    return Output.of("weak_pairs", ("path_id", "other_id", "n_sensors"), records)


def curve_table(points: Sequence[Point], errors: Mapping[int, tuple[float, float]]) -> Output:
    """Return `curve`. `errors` has the OD error and the link error of some of the points."""
    fields = ("sensors", "cost", "identified", "flow_share", "point", "od_error", "link_error")
    rows = [(*point, index, *errors.get(index, (None, None))) for index, point in enumerate(points)]
    return Output.of("curve", fields, rows)
