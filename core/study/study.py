"""From a run's tables to a problem, keeping what is needed to name the results."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ..common.arrays import Array, Ragged
from ..common.errors import InputError
from ..common.language import tr
from ..common.progress import Progress, Stage
from ..geometry.space import Transform
from ..model.problem import Problem, Sites
from ..network.attributes import arc_flags, arc_numbers
from ..network.demand import read_demand
from ..network.layouts import WHICH_PIECE, Layout, read_layout
from ..network.links import read_network
from ..network.model import DIRECTIONS, PIECE, Network
from ..network.path_set import PathSet
from ..network.paths import read_paths
from ..routing.generate import Unrouted, generate_paths
from ..tables.columns import COLUMNS, Reading, matching
from ..tables.table import Table
from .options import Options

LEAST_COST = 1e-6  # the solvers take smaller differences for rounding


@dataclass(frozen=True)
class Request:
    """What a front end hands to a job: a table for each input, such as `links`, and the options."""

    tables: dict[str, Table]
    options: Options = field(default_factory=Options)
    progress: Stage = field(default_factory=lambda: Stage(Progress()))
    transform: Transform | None = None

    @property
    def reading(self) -> Reading:
        return self.options.reading(self.progress)

    def network(self, split: bool) -> Network:
        links, nodes = self.tables["links"], self.tables.get("nodes")
        return read_network(links, nodes, self.options, self.reading, self.transform, split)


@dataclass(frozen=True)
class Study:
    """Sites are numbered like arcs. A sensor for both directions stands at its link's ab site."""

    request: Request
    network: Network
    paths: PathSet
    site_of: Array  # per arc
    problem: Problem
    unrouted: list[Unrouted] | None  # None unless the paths were generated

    def link_id(self, site: int) -> str:
        return self.network.ids.texts[site >> 1]

    def direction(self, site: int) -> str:
        return "both" if self.site_of[site ^ 1] == site else DIRECTIONS[site & 1]

    def layout(self) -> tuple[Layout, Array]:
        """Return the `sensors` input, and its sites together with the existing ones."""
        request = self.request
        table = request.tables["sensors"]
        table.require_rows()
        layout = read_layout(table, self.network, request.options, request.reading)
        existing = np.flatnonzero(self.problem.sites.existing)
        return layout, np.union1d(self.site_of[layout.all_arcs], existing)


def prepare(request: Request, share: float = 0.1) -> Study:
    """Read the network and its paths, or generate those; this fills `share` of the progress bar."""
    tables, options = request.tables, request.options
    if ("paths" in tables) == ("od" in tables):
        raise InputError(tr("Give either a path table or an OD table."))
    unrouted = None
    if "paths" in tables:
        pieces = _mentions_pieces(tables["paths"]) and not _mentions_pieces(tables["links"], True)
        network = request.network(split=pieces)
        paths = read_paths(tables["paths"], network, request.reading)
    else:
        network, reading = (
            request.network(split=True),
            options.reading(Stage(request.progress, 0, share)),
        )
        demand = read_demand(tables["od"], reading)
        paths, unrouted = generate_paths(network, demand, tables.get("zones"), options, reading)
    request.progress.info(
        tr(
            "{:,} links, {:,} distinct paths, {:,} OD pairs",
            len(network.ids),
            len(paths),
            len(paths.pairs),
        )
    )
    site_of = np.arange(network.n_arcs, dtype=np.int32)
    sequences = paths.arcs
    if options.both_directions:
        site_of[1::2] -= network.open[::2] & network.open[1::2]
        sequences = Ragged(sequences.bounds, site_of[sequences.values])
    sites = _sites(request, network, site_of, sequences)
    problem = Problem(sequences, sites, paths.od, paths.flow, options.goal())
    request.progress.advance(share)
    return Study(request, network, paths, site_of, problem, unrouted)


def _mentions_pieces(table: Table, in_ids: bool = False) -> bool:
    """Tell whether paths name pieces such as 12#1, as those generated on plain lines do."""
    names = matching(table.columns, COLUMNS["link_id_field" if in_ids else "links_field"].usual)
    return any(
        isinstance(cell, str) and PIECE in cell for name in names for cell in table.columns[name]
    )


def _require_one_piece(network: Network, arcs: list[int]) -> None:
    """A flag on a line that was cut at its junctions does not say which piece has the sensor."""
    link_of_row: dict[int, int] = {}
    for arc in arcs:
        if link_of_row.setdefault(network.row[arc], arc >> 1) != arc >> 1:
            raise network.table.error(int(network.row[arc]), tr(WHICH_PIECE))


def _sites(request: Request, network: Network, site_of: Array, paths: Ragged) -> Sites:
    options, reading = request.options, request.reading
    connector = network.connector.repeat(2)
    marks = {}
    for role in ("existing", "forbid"):
        arcs = np.flatnonzero(arc_flags(network, f"{role}_field", reading) & network.open).tolist()
        if role == "existing":
            _require_one_piece(network, arcs)
        if role in request.tables:
            table = request.tables[role]
            arcs += read_layout(table, network, options, reading, role == "forbid").all_arcs
        marks[role] = np.zeros(network.n_arcs, bool)
        marks[role][site_of[arcs]] = True
    existing, forbidden = (
        marks["existing"],
        marks["forbid"] | (connector & options.forbid_connectors),
    )

    cost = np.ones(network.n_arcs)
    if found := arc_numbers(network, "cost_field", reading):
        name, cost = found
        used = np.bincount(paths.values, minlength=network.n_arcs) > 0
        gaps = np.flatnonzero(np.isnan(cost) & used & ~existing & ~forbidden)
        if len(gaps):
            cause = tr("the column {!r} is empty. Give a cost, or forbid the link.", name)
            raise network.table.error(int(network.row[gaps[0]]), cause)
        for arc in np.flatnonzero((cost > 0) & (cost < LEAST_COST) & used)[:1].tolist():
            cause = tr("the cost in {!r} is under {:g}. Use a smaller unit.", name, LEAST_COST)
            raise network.table.error(int(network.row[arc]), cause)
    elif options.budget is not None:
        request.progress.warn(tr("There is a budget but no cost field, so each sensor costs 1."))
    return Sites(np.nan_to_num(cost), existing, forbidden, connector)
