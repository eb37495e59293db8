"""The list of jobs, each with its function, inputs, options and output tables.

The front ends build their commands and dialogs from `JOBS`, and call `Job.run`. That checks what
the user gave, loads the tables and calls the job's function.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Callable, NamedTuple

from ..analysis.settings import BaselineSettings, CordonSettings, CurveSettings, MountingSettings
from ..common.errors import InputError, within_memory
from ..common.language import later, tr
from ..common.progress import Progress, Stage, stages
from ..common.settings import flag, specs_of
from ..estimation.routes.settings import QuestionSettings
from ..estimation.settings import EstimateSettings, LogSettings, SimulationSettings
from ..forecast.settings import ForecastSettings, TrafficSettings
from ..formats.results import RESULT_ROLES
from ..geometry.space import Transform
from ..model.settings import BudgetSettings, GoalSettings, RedundancySettings
from ..network.settings import LayoutSettings, LinkSettings, PathSettings
from ..results.output import JobResult
from ..results.tables.placement_table import placements_table
from ..routing.settings import PairSettings, RoutingSettings
from ..solvers.settings import MethodSettings, SearchSettings, SeedSettings
from ..study.idle_options import warn_of_idle_options
from ..study.request import LOADING, Request
from ..tables.columns import COLUMNS, MissingColumns, Reading
from ..tables.roles import refuse_log
from ..tables.settings import MatrixSettings, TextSettings
from ..tables.table import Table
from . import compare_layouts, compare_methods, cordon, estimating, networks, pack, planning
from .missing_columns import with_all_missing
from .options import Options, label
from .surveys import change, match

Loader = Callable[[str, Reading], Table]  # a front end's way to get the table of one input


def _columns(*tables: str) -> tuple[str, ...]:
    """Return the column options of some tables, except those that only some jobs take."""
    job_specific = SITE_FIELDS + ("detection_field",)
    return tuple(
        name
        for name, column in COLUMNS.items()
        if column.table in tables and name not in job_specific
    )


# Groups of options that several jobs share.
SITE_FIELDS = ("cost_field", "existing_field", "forbid_field")
NETWORK = (*specs_of(LinkSettings, TextSettings), *_columns("links", "nodes"))
ROUTING = (*specs_of(PairSettings, RoutingSettings, MatrixSettings), *_columns("od", "zones"))
STUDY = (
    *NETWORK,
    *ROUTING,
    *_columns("paths"),
    *specs_of(PathSettings, LayoutSettings),
    "site_field",
)
TRAFFIC = (*specs_of(TrafficSettings), "detection_rate")
GOAL = (*specs_of(GoalSettings), *SITE_FIELDS, *TRAFFIC)
SEARCH = tuple(specs_of(SearchSettings))
MATCHING = (*specs_of(EstimateSettings), "detection_field")
# Groups of optional inputs.
DEMAND = ("paths", "od", "zones", "nodes")
SITES = (*DEMAND, "existing", "forbid", "counts")
FORECAST_INPUTS = (*SITES, "sectors")
# Groups of output tables, in the form of `Job.writes`.
LAYOUT_TABLES = "sensors path_status link_status groups stretches paths:od unreachable:od"
FLOW_TABLES = (
    "path_flows od_flows link_flows unmatched od_matrix found_paths sensor_health travel_times "
    "site_matrix trip_chains "
    "outages od_by_period:interval count_check:counts zone_totals turn_flows "
    "link_by_period:interval"
)

SLOW_INPUTS = ("paths", "od", "reads")  # the inputs that take longest to load


class Job(NamedTuple):
    """One command: the function that does it, and the names of its inputs, options and outputs."""

    function: Callable[[Request], JobResult]
    purpose: str
    required: tuple[str, ...]
    optional: tuple[str, ...]
    options: tuple[str, ...]
    writes: str  # its output tables; `paths:od` means that `paths` is written only if `od` is given
    several: str | None = None  # the input that may be more than one table
    without_links: str = ""  # advice for a user who has no road links

    def tables(self, given: Mapping[str, Any]) -> list[str]:
        """Return the tables that this run will certainly write, so their files can be checked."""
        entries = (entry.partition(":") for entry in self.writes.split())
        return [name for name, _, role in entries if not role or given.get(role) is not None]

    def run(
        self,
        given: Mapping[str, Any],
        load: Loader,
        progress: Progress,
        transform: Transform,
        before_work: Callable[[bool], None] | None = None,
    ) -> JobResult:
        """Load the inputs, run the job and return its result.

        `given` maps options to their values. An input counts as given if its value there is not
        None; `load` then fetches its table.
        """
        inputs = self.required + self.optional
        for name in set(given) - {*inputs, *self.options}:
            raise InputError(tr("This job has no option {!r}.", name))
        for role in self.required:
            if given.get(role) is None:
                advice = tr(self.without_links) if role == "links" else ""
                raise InputError(f"{tr('The input {} is missing.', flag(role))} {advice}".strip())
        options = Options.of({name: value for name, value in given.items() if name not in inputs})
        listener = Stage(progress)
        roles = [role for role in inputs if given.get(role) is not None]
        parts = stages(
            Stage(listener, 0, LOADING), [1 + 4 * (role in SLOW_INPUTS) for role in roles]
        )
        with within_memory():
            tables = {role: load(role, options.reading(stage)) for role, stage in zip(roles, parts)}
            may_be_several = (self.several, *RESULT_ROLES)
            for role in (r for r in tables if tables[r].more and r not in may_be_several):
                raise InputError(tr("The input {} takes one table.", flag(role)))
            for role in (role for role in tables if role != "reads" and len(tables[role])):
                refuse_log(tables[role], label(role))
            request = Request(tables, options, listener, transform, before_work)
            try:
                result = self.function(request)
            except MissingColumns as error:
                raise with_all_missing(error, tables, options.reading(Progress())) from None
        if not listener.cancelled():
            warn_of_idle_options(request)
        if placements := placements_table(tables):
            result.outputs.append(placements)
        result.summary.update(cancelled=listener.cancelled(), warnings=listener.warnings)
        return result


JOBS = {
    "plan": Job(
        planning.plan,
        later("Place sensors, for full observability or under a budget."),
        ("links",),
        FORECAST_INPUTS,
        (
            *specs_of(BudgetSettings, MethodSettings, RedundancySettings, ForecastSettings),
            *specs_of(MountingSettings),
            *GOAL,
            "sector_field",
            *SEARCH,
            *STUDY,
        ),
        LAYOUT_TABLES,
    ),
    "evaluate": Job(
        planning.evaluate,
        later("Show what a given layout observes."),
        ("links", "sensors"),
        FORECAST_INPUTS,
        (
            *specs_of(RedundancySettings, ForecastSettings, SeedSettings),
            *GOAL,
            "sector_field",
            "detection_field",
            *STUDY,
        ),
        LAYOUT_TABLES,
    ),
    "curve": Job(
        planning.curve,
        later("Plan for a range of budgets, up to full observability."),
        ("links",),
        FORECAST_INPUTS,
        (
            *specs_of(CurveSettings, MethodSettings, ForecastSettings, MountingSettings),
            *GOAL,
            "sector_field",
            *SEARCH,
            *STUDY,
        ),
        f"{LAYOUT_TABLES} curve curve_sensors",
    ),
    "cordon": Job(
        cordon.cordon,
        later("Place the sensors that read all traffic into and out of an area."),
        ("links", "area"),
        ("nodes", "existing", "forbid"),
        (
            *specs_of(CordonSettings, MountingSettings, LayoutSettings),
            *("forbid_connectors", *SITE_FIELDS, "site_field"),
            *NETWORK,
        ),
        "sensors stretches leaks",
    ),
    "layouts": Job(
        compare_layouts.layouts,
        later("Compare layouts, with a forecast of their errors."),
        ("links", "sensors"),
        FORECAST_INPUTS,
        (
            *specs_of(BaselineSettings, SeedSettings),
            *(name for name in GOAL if name != "objective"),
            "sector_field",
            "detection_field",
            *STUDY,
        ),
        "layouts changes",
        "sensors",
    ),
    "pack": Job(
        pack.pack,
        later("Make a contractor's site list and KML file for a layout. QGIS also makes a PDF."),
        ("links", "sensors"),
        (*DEMAND, "forbid"),
        (*specs_of(GoalSettings, ForecastSettings), "detection_rate", "detection_field", *STUDY),
        "sensors stretches roads",
    ),
    "compare": Job(
        compare_methods.compare,
        later("Run every method on the same problem."),
        ("links",),
        SITES,
        (*GOAL, *SEARCH, *STUDY),
        "comparison",
    ),
    "paths": Job(
        networks.paths,
        later("Generate paths and their flows from an OD table."),
        ("links",),
        ("od", "zones", "nodes"),
        (*ROUTING, *NETWORK),
        "paths unreachable",
    ),
    "import": Job(
        networks.import_network,
        later("Turn a planning tool's files into ordinary tables."),
        ("links",),
        ("nodes", "paths", "od"),
        (*NETWORK, *specs_of(PathSettings, MatrixSettings), *_columns("paths", "od")),
        "links nodes paths:paths od:od",
    ),
    "estimate": Job(
        estimating.estimate,
        later("Estimate path, OD and link flows from the sensors' reads."),
        ("links", "sensors", "reads"),
        (*DEMAND, "counts", "area"),
        (
            *MATCHING,
            *specs_of(LogSettings, QuestionSettings),
            *_columns("reads", "counts"),
            *STUDY,
        ),
        f"{FLOW_TABLES} select_od:select_link select_links:select_link through_links:area "
        "through_matrix:area",
        "reads",
        later(
            "With only a log, use 'Match reads' (pathsight match): it needs no road links, and "
            "gives the trips between the sensors."
        ),
    ),
    "match": Job(
        match.match,
        later("Match a log's reads into trips between its sensors. It needs no road links."),
        ("reads",),
        ("sensors", "counts"),
        (
            *(name for name in MATCHING if name != "listed_paths_only"),
            *(name for name in specs_of(LogSettings) if name != "validate"),
            *_columns("reads", "counts"),
            *specs_of(TextSettings),
            *("site_field", "crs"),
        ),
        "site_matrix trip_chains travel_times sensor_health outages site_detail:interval "
        "chain_detail:interval sensor_detail:interval",
        "reads",
    ),
    "change": Job(
        change.change,
        later("Compare the results of two surveys, and mark the differences beyond their errors."),
        RESULT_ROLES,
        (),
        (),
        "od_change link_change",
    ),
    "simulate": Job(
        estimating.simulate,
        later("Simulate a layout's reads, and show how accurate its flows would be."),
        ("links", "sensors"),
        DEMAND,
        (*specs_of(SimulationSettings, TrafficSettings, SeedSettings), *MATCHING, *STUDY),
        f"{FLOW_TABLES} simulated_reads",
    ),
}
