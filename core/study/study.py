"""Prepare a study: read the network, the paths and the layouts, and build the problem.

The solvers see only numbers, in `Study.problem`. The rest of a `Study` turns those numbers back
into the user's link, path and sensor ids. `prepare` is the entry point.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..common.arrays import Array, Ints, Ragged
from ..common.errors import InputError
from ..common.language import tr
from ..common.progress import Stage
from ..model.problem import Problem
from ..network.model import DIRECTIONS, PIECE, Network
from ..network.paths.path_rows import only_lines
from ..network.paths.path_set import PathSet
from ..network.paths.path_table import read_paths
from ..network.sites.sensor_tables import Layout
from ..network.zones.area_arcs import AreaArcs
from ..network.zones.sub_area import cut_network, ending_at_crossings
from ..routing.generate import Unrouted
from ..tables.columns import COLUMNS, matching
from ..tables.table import Table
from .corridor_sites import CorridorSites, read_corridor_sites
from .paths.generated import generated
from .paths.in_area import paths_in_area, warn_of_sensors_outside, were_cut
from .paths.sampled import PairSample, StudyPaths
from .request import NETWORK, Request
from .sensor_ids import SensorIds
from .sites import Layouts, read_layouts, read_sites, sites_of_arcs


@dataclass(frozen=True)
class Study:
    """A run's inputs after reading, and the problem that they state.

    Sites are numbered like arcs: 2 * link for the direction ab, and 2 * link + 1 for ba. A sensor
    for both directions stands at its link's ab site.
    """

    request: Request
    network: Network
    paths: PathSet
    site_of: Ints  # per arc
    problem: Problem
    unrouted: list[Unrouted] | None  # None unless the paths were generated
    layouts: Layouts
    sensor_ids: SensorIds
    warnings: tuple[str, ...]  # those about the inputs; they hold for any layout
    made_zones: Table | None = None  # the zones, if PathSight had to make them
    is_cut: bool = False  # whether the paths were cut at the outline of an area
    sample: PairSample | None = None  # None if every OD pair has paths
    # If these paths are the sample that a plan is fitted to: those on which it is to be reported.
    second_sample: PathSet | None = None
    corridors: list[CorridorSites] = field(default_factory=list)  # those that a plan must serve
    # What the user has set in the results panel, by site: x and y of a sensor, and its note.
    edited_points: dict[int, Array] = field(default_factory=dict)
    edited_notes: dict[int, str] = field(default_factory=dict)

    @cached_property
    def arc_path_matrix(self) -> Any:
        """The sparse incidence matrix with a row for each arc and a column for each path.

        It is built once, since the results panel needs it after every edit of a layout.
        """
        return self.paths.arcs.transposed(self.network.n_arcs, np.int8)

    def with_paths(self, paths: PathSet) -> Study:
        """Return the study of other paths, with the same sites and goal."""
        sequences = Ragged(paths.arcs.bounds, self.site_of[paths.arcs.values])
        goal = self.request.options.goal()
        problem = Problem(sequences, self.problem.sites, paths.od, paths.flow, goal)
        return replace(self, paths=paths, problem=problem, second_sample=None)

    @property
    def corridor_sites(self) -> Ints:
        """The sites that the corridors need."""
        return np.unique(
            self.site_of[[arc for corridor in self.corridors for arc in corridor.arcs]]
        )

    def link_id(self, site: int) -> str:
        return self.network.ids.texts[site >> 1]

    def direction(self, site: int) -> str:
        """Return `ab`, `ba` or `both`: the directions that a sensor at this site reads."""
        return "both" if self.site_of[site ^ 1] == site else DIRECTIONS[site & 1]

    def layout(self) -> tuple[Layout, Ints]:
        """Return the `sensors` input, and its sites together with the existing ones."""
        layout = self.layouts["sensors"]
        existing = np.flatnonzero(self.problem.sites.existing)
        return layout, np.union1d(self.site_of[layout.all_arcs], existing)


def prepare(
    request: Request, share: float = 0.1, to_plan: bool = False, keeps_intrazonal: bool = False
) -> Study:
    """Return the study of a request, generating paths if none are given.

    The progress bar moves up to `share`. Set `to_plan` if sensors are to be placed: a study of
    sampled OD pairs then has a `second_sample`. Set `keeps_intrazonal` if the job counts the trips
    within a zone, which get no path.
    """
    tables, options = request.tables, request.options
    demands = ("paths" in tables) + ("od" in tables) + options.all_pairs
    if demands > 1 or not (demands or "reads" in tables):  # an estimate can do without one
        text = tr(
            "Give either a path table or an OD table. With neither, set the option 'No paths or OD "
            "table: plan between all zones' (--all-pairs)."
        )
        raise InputError(text)
    if "paths" in tables and tables["paths"].connectors:  # SUMO's trips, which have no routes yet
        tables = {"od" if role == "paths" else role: table for role, table in tables.items()}
        request = replace(request, tables=tables)
    reading = options.reading(Stage(request.progress, NETWORK, max(share, NETWORK)))
    if "paths" in tables:
        network = network_of_paths(request)
        found = StudyPaths(read_paths(tables["paths"], network, reading, options))
    else:
        network = request.network(split=True)
        found = generated(request, network, reading, to_plan, keeps_intrazonal)
    area = None
    if "area" in tables and "reads" not in tables:  # for an estimate, the area is a question
        found, area = paths_in_area(request, network, found)
    paths = found.fitted or found.paths
    cut_before = were_cut(tables.get("paths"))
    if cut_before and network.ends is not None:
        network = ending_at_crossings(network, paths)
    request.progress.info(
        tr(
            "{:,} [link|links], {:,} distinct [path|paths], {:,} OD [pair|pairs]",
            len(network.ids),
            len(found.paths),
            len(found.paths.pairs),
        )
    )
    request.progress.reach(share)
    study = with_layouts(request, network, paths, found.unrouted, area)
    return replace(
        study,
        made_zones=found.made_zones,
        is_cut=cut_before or area is not None,
        sample=found.sample,
        second_sample=found.fitted and found.paths,
    )


def network_of_paths(request: Request) -> Network:
    """Read the network as the given paths need it: with its lines whole, or cut at junctions."""
    tables = request.tables
    pieces = mentions_pieces(tables["paths"]) and not mentions_pieces(tables["links"], True)
    return request.network(split=pieces or only_lines(tables["paths"], request.reading))


def with_layouts(
    request: Request,
    network: Network,
    paths: PathSet,
    unrouted: list[Unrouted] | None,
    area: AreaArcs | None = None,
) -> Study:
    """Return the study of a network and paths that are already read, with the request's layouts."""
    layouts = read_layouts(request, network)
    site_of = sites_of_arcs(request, network, layouts)
    sequences = Ragged(paths.arcs.bounds, site_of[paths.arcs.values])
    sites = read_sites(request, network, layouts, site_of, sequences)
    named = (layouts[role] for role in ("sensors", "existing") if role in layouts)
    ids = SensorIds(named, site_of, request.reading)
    problem = Problem(
        paths=sequences, sites=sites, od=paths.od, flow=paths.flow, goal=request.options.goal()
    )
    corridors = []
    if "corridors" in request.tables and "sensors" not in request.tables:
        corridors = read_corridor_sites(request, network, layouts, sites.allowed[site_of])
    if area:
        warn_of_sensors_outside(request, network, layouts, area)
        network = cut_network(network, area)
    return Study(
        request=request,
        network=network,
        paths=paths,
        site_of=site_of,
        problem=problem,
        unrouted=unrouted,
        layouts=layouts,
        sensor_ids=ids,
        warnings=tuple(request.progress.warnings),
        corridors=corridors,
    )


def mentions_pieces(table: Table, in_ids: bool = False) -> bool:
    """Tell whether a table names pieces of lines that were cut at junctions, such as 12#1.

    Paths generated on plain lines do. The link sequences are searched, or with `in_ids` the link
    ids.
    """
    names = matching(table.columns, COLUMNS["link_id_field" if in_ids else "links_field"].usual)
    return any(
        isinstance(cell, str) and PIECE in cell for name in names for cell in table.columns[name]
    )
