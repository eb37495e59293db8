"""The list of jobs, each with its function, inputs, options and output tables.

The front ends build their commands and dialogs from `JOBS`, and call `Job.run`.
"""

from __future__ import annotations

from ..analysis.settings import BaselineSettings, CordonSettings, CurveSettings, MountingSettings
from ..common.cores import WorkerSettings
from ..common.language import later
from ..common.settings import specs_of
from ..estimation.answers.settings import QuestionSettings
from ..estimation.sensors.working_periods import WORKING_FIELDS
from ..estimation.settings import EstimateSettings, LogSettings, SimulationSettings
from ..forecast.settings import ForecastSettings, TrafficSettings
from ..formats.results import RESULT_ROLES
from ..model.settings import BudgetSettings, GoalSettings, RedundancySettings
from ..network.settings import LayoutSettings, LinkSettings, PathSettings
from ..routing.settings import PairSettings, RoutingSettings
from ..solvers.settings import MethodSettings, SearchSettings, SeedSettings
from ..tables.columns import COLUMNS
from ..tables.settings import MatrixSettings, TextSettings
from . import compare_layouts, compare_methods, cordon, estimating, networks, pack, planning
from .job import Job
from .surveys import change, match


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
ROUTING = (
    *specs_of(PairSettings, RoutingSettings, MatrixSettings, WorkerSettings),
    *_columns("od", "zones"),
)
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
FORECAST_INPUTS = (*SITES, "sectors", "area")
# Groups of output tables, in the form of `Job.writes`.
LAYOUT_TABLES = (
    "sensors path_status link_status groups stretches paths:od paths:area unreachable:od"
)
FLOW_TABLES = (
    "path_flows od_flows link_flows unmatched od_matrix found_paths sensor_health travel_times "
    "site_matrix trip_chains "
    "outages od_by_period:interval count_check:counts zone_totals turn_flows "
    "link_by_period:interval"
)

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
            "plan_name",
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
            "plan_name",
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
            "plan_name",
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
            "plan_name",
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
        (*DEMAND, "forbid", "area"),
        (*specs_of(GoalSettings, ForecastSettings), "detection_rate", "detection_field", *STUDY),
        "sensors stretches roads",
    ),
    "compare": Job(
        compare_methods.compare,
        later("Run every method on the same problem."),
        ("links",),
        (*SITES, "area"),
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
            *WORKING_FIELDS,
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
            *WORKING_FIELDS,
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
