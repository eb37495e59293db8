"""The job `check`: read any inputs as the other jobs would, and show how they were understood.

It makes no plan and no estimate. An input that cannot be read is reported, and the others go on.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from ..common.arrays import Ragged
from ..common.errors import InputError
from ..common.language import tr
from ..estimation.counts.beside_reads import CountsBesideReads, beside_reads
from ..estimation.counts.count_table import CountRows, count_rows, read_counts, without_total_rows
from ..estimation.counts.intervals import read_intervals
from ..estimation.counts.read_shares import counts_at
from ..estimation.counts.survey_counts import SurveyCounts
from ..estimation.counts.turning_tables import movement_columns
from ..estimation.logs.clock import Clock
from ..estimation.logs.log_files import read_reads
from ..estimation.logs.named_cameras import Camera, ListedCameras
from ..estimation.logs.reads import Reads
from ..estimation.match_pipeline import read_without_network
from ..estimation.sensors.layout import Sensors, read_sensors
from ..estimation.settings import SurveySettings
from ..estimation.validation.screenlines import of_layer
from ..forecast.sectors import read_sectors
from ..network.links.connectivity import warn_if_disconnected
from ..network.links.streets import street_names
from ..network.model import Network
from ..network.paths.path_set import PathSet, merge_rows
from ..network.paths.path_table import read_paths
from ..network.sites.placements import Place, record
from ..network.sites.sensor_tables import Layout
from ..network.zones.area import read_area
from ..network.zones.od_table import read_cells
from ..network.zones.zone_nodes import connectors_for_demand, declared_zones
from ..reports.check_report import Findings, check_report
from ..results.job_result import JobResult
from ..results.tables.understood_table import understood_table
from ..routing.costs import routing_costs
from ..study.request import Request
from ..study.study import Study, network_of_paths, with_layouts
from ..tables.columns import COLUMNS
from ..tables.table import Table
from .surveys.estimate_result import sensor_places
from .surveys.timing import given_corridors

LAYOUTS = ("sensors", "existing", "forbid")
# What can be recognised of these inputs with no network.
BY_NAME_ALONE = {
    "paths": (
        "path_id_field",
        "links_field",
        "nodes_field",
        "origin_field",
        "dest_field",
        "flow_field",
    ),
    "nodes": ("node_id_field", "x_field", "y_field"),
    "zones": ("zone_field",),
    "sectors": ("sector_field",),
    "existing": ("site_field",),
    "forbid": ("site_field",),
}


class _Check:
    """Reads the inputs in turn. What could not be read stays None."""

    def __init__(self, request: Request) -> None:
        self.request = request
        self.tables = request.tables
        self.network: Network | None = None
        self.paths: PathSet | None = None
        self.study: Study | None = None
        self.sensors: Sensors | None = None
        self.cameras: list[Camera] = []
        self.reads: Reads | None = None
        self.names: dict[int, str] = {}  # of the sensors, by the sites of `reads`
        self.counts: CountsBesideReads | None = None

    @contextmanager
    def _reading(self, role: str) -> Iterator[None]:
        """Record an error, under the input that its message names or else under `role`."""
        self.request.progress.check()
        try:
            yield
        except InputError as error:
            named = (r for r, table in self.tables.items() if str(error).startswith(table.source))
            self.request.errors[next(named, role)] = self.request.guard.message(str(error))

    def read_network(self) -> None:
        request = self.request
        has_paths = "paths" in self.tables and not self.tables["paths"].connectors
        with self._reading("links"):
            self.network = network_of_paths(request) if has_paths else request.network(split=True)
            street_names(self.network, request.reading)
            if not has_paths:
                warn_if_disconnected(self.network, request.progress)
                routing_costs(self.network, False, request.reading)
        if self.network and has_paths:
            with self._reading("paths"):
                self.paths = read_paths(
                    self.tables["paths"], self.network, request.reading, request.options
                )
        if self.network and "screenlines" in self.tables:
            with self._reading("screenlines"):
                of_layer(self.tables["screenlines"], self.network, request.reading)
        if self.network and "area" in self.tables:
            with self._reading("area"):
                read_area(self.tables["area"], self.network, request.reading)

    def read_demand(self) -> None:
        request = self.request
        zones = self.tables.get("zones")
        with self._reading("od" if "od" in self.tables else "zones"):
            demand = read_cells(self.tables["od"], request.reading) if "od" in self.tables else None
            if self.network and self.network.ends is not None and (demand or zones):
                declared = declared_zones(
                    zones, self.network, request.options, request.reading, demand
                )
                if demand:
                    connectors_for_demand(demand, declared, zones, self.network, request.reading)

    def read_layouts(self, network: Network) -> None:
        """Place the sensors. A study needs a path, so one link stands in if there are none."""
        arc = int(network.open.argmax())
        paths = self.paths or merge_rows("", [""], [""], [""], None, Ragged.of([[arc]]))
        with self._reading("sensors"):
            self.study = with_layouts(self.request, network, paths, None)
            for layout in self.study.layouts.values():
                _record_places(layout, network, self.request)
            if "sensors" in self.tables:
                self.sensors = read_sensors(self.study)
        if self.study and self.sensors:
            with self._reading("corridors"):
                given_corridors(
                    self.request, sensor_places(self.study, self.sensors.sites), self.study.network
                )
        if self.study and self.paths:
            with self._reading("sectors"):
                read_sectors(self.study, self.request.progress)

    def read_names_alone(self) -> None:
        """Recognise the columns of the inputs that could not be read without a network."""
        for role, options in BY_NAME_ALONE.items():
            table = self.tables.get(role)
            if table and not table.understood.meanings and role not in self.request.errors:
                with self._reading(role):
                    for option in options:
                        self.request.reading.find(table, option)
                text = tr(
                    "{}: only its columns are checked. The rest needs the road links or paths.",
                    table.source,
                )
                self.request.progress.info(text)

    def read_logs(self) -> None:
        with self._reading("reads"):
            if self.study and self.sensors:
                self.reads = read_reads(self.tables["reads"], self.study, self.sensors)[0]
                sites = self.sensors.sites.tolist()
                self.names = dict(zip(sites, self.study.sensor_ids.name(sites)))
            else:
                self.reads, self.cameras, places = read_without_network(self.request)
                self.names = dict(enumerate(places.ids))
                with self._reading("corridors"):
                    given_corridors(self.request, places)

    def read_counts(self) -> None:
        request = self.request
        with self._reading("counts"):
            if self.network:
                rows = read_counts(request, self.network)
                site_of = self.study.site_of if self.study and self.sensors else None
                if self.reads:
                    table = SurveyCounts(rows, request, self.network.token, self.reads)
                    self.counts = beside_reads(table, self.reads, site_of, request)
                    return
            elif self.reads and (at_sensors := counts_at(request, self.cameras, self.reads)):
                self.counts = beside_reads(
                    at_sensors, self.reads, np.arange(len(self.cameras)), request
                )
                return
            else:
                rows = _unplaced_counts(request)
            form = request.settings(SurveySettings).time_format
            read_intervals(rows.layout.table, form, Clock(), request.reading)

    def read_all(self) -> None:
        tables = self.tables
        if "links" in tables:
            self.read_network()
        self.read_demand()
        if self.network:
            self.read_layouts(self.network)
        elif "sensors" in tables and "reads" not in tables:
            with self._reading("sensors"):
                ListedCameras(self.request, tables["sensors"])
        self.read_names_alone()
        if "reads" in tables:
            self.read_logs()
        if "counts" in tables:
            self.read_counts()


def _record_places(layout: Layout, network: Network, request: Request) -> None:
    """Record the places of a layout that names its links, which other jobs have no need to show."""
    if not layout.table.understood.placements:
        rows = enumerate(zip(layout.points, layout.arcs))
        places = [Place(row, point, "", arcs, []) for row, (point, arcs) in rows]
        record(layout.table, places, network, request.options.snap_distance)


def _unplaced_counts(request: Request) -> CountRows:
    """Read the vehicles of counts that have nothing on which to be placed."""

    def anywhere(table: Table) -> Layout:
        for option in ("count_site_field", "count_direction_field"):
            request.reading.find(table, option)
        return Layout(table, [[0]] * len(table), np.zeros((len(table), 2)))

    table = without_total_rows(request)
    turning = movement_columns(table, request.reading)
    return count_rows(turning.table if turning else table, request, anywhere)


def _summary(found: _Check, columns: dict[str, list[str]]) -> dict[str, Any]:
    """`columns` and `choices` let the results panel offer other columns."""
    request = found.request
    tables = [part for table in request.tables.values() for part in (table, *table.more)]
    choices = [(name, own) for table in tables for name, own in table.understood.choices.items()]
    return {
        "inputs": len({*request.tables, *request.errors}),
        "unread_inputs": len(request.errors),
        "doubts": len({own.doubt for _, own in choices if own.doubt}),
        "reads": found.reads and len(found.reads.time) + sum(found.reads.left_out),
        "errors": list(request.errors.values()),
        "unread": list(request.errors),
        "columns": columns,
        "choices": {own.option: name for name, own in reversed(choices) if own.option in COLUMNS},
    }


def check(request: Request) -> JobResult:
    """Check whichever inputs are given."""
    if not (request.tables or request.errors):
        raise InputError(tr("Give at least one input to check, such as --links or --reads."))
    found = _Check(request)
    found.read_all()
    for message in request.errors.values():
        request.progress.warn(tr("This cannot be read: {}", message))
    columns = {role: list(filter(None, table.columns)) for role, table in request.tables.items()}
    result = JobResult([understood_table(request)], _summary(found, columns))
    findings = Findings(found.network, found.reads, found.names, found.counts)
    result.report = check_report(request, result, findings)
    return result
