"""The list of jobs, each with its function, inputs and options.

The front ends build their commands and dialogs from `JOBS`, and call `Job.run`. What a job writes
is declared in `core/outputs`.
"""

from __future__ import annotations

from ..analysis.settings import BaselineSettings, CordonSettings, CurveSettings, MountingSettings
from ..common.cores import WorkerSettings
from ..common.language import later
from ..common.settings import specs_of
from ..estimation.answers.settings import QuestionSettings
from ..estimation.days.settings import PeriodSettings
from ..estimation.sensors.working_periods import WORKING_FIELDS
from ..estimation.settings import EstimateSettings, LogSettings, SimulationSettings
from ..estimation.validation.limits import AuditSettings
from ..forecast.settings import DrawSettings, ForecastSettings, LeastErrorSettings, TrafficSettings
from ..formats.results import RESULT_ROLES
from ..model.settings import (
    BudgetSettings,
    DaySettings,
    GoalSettings,
    PriceSettings,
    RedundancySettings,
)
from ..network.settings import LayoutSettings, LinkSettings, PathSettings
from ..routing.settings import PairSettings, RoutingSettings
from ..solvers.settings import MethodSettings, SearchSettings, SeedSettings
from ..tables.columns import COLUMNS
from ..tables.settings import MatrixSettings, TextSettings
from . import check, compare_layouts, compare_methods, cordon, networks, pack, planning
from .job import Job
from .surveys import change, estimating, match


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
SENSOR_FIELDS = ("site_field", "sensor_id_field", "site_direction_field")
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
    *SENSOR_FIELDS,
)
TRAFFIC = (*specs_of(TrafficSettings), "detection_rate")
GOAL = (*specs_of(GoalSettings, LeastErrorSettings), *SITE_FIELDS, *TRAFFIC)
SEARCH = tuple(specs_of(SearchSettings))
MATCHING = (*specs_of(EstimateSettings), "detection_field")
# Groups of optional inputs.
DEMAND = ("paths", "od", "zones", "nodes")
SITES = (*DEMAND, "existing", "forbid", "counts")
FORECAST_INPUTS = (*SITES, "sectors", "area")
PLAN_INPUTS = (*FORECAST_INPUTS, "corridors")

_JOBS = (
    Job(
        name="plan",
        function=planning.plan,
        purpose=later("Place sensors, for full observability or under a budget."),
        required=("links",),
        optional=PLAN_INPUTS,
        options=(
            *specs_of(BudgetSettings, MethodSettings, RedundancySettings, ForecastSettings),
            *specs_of(MountingSettings, PriceSettings, DaySettings),
            *GOAL,
            "sector_field",
            *SEARCH,
            *STUDY,
            "plan_name",
            "title",
        ),
    ),
    Job(
        name="evaluate",
        function=planning.evaluate,
        purpose=later("Show what a given layout observes."),
        required=("links", "sensors"),
        optional=FORECAST_INPUTS,
        options=(
            *specs_of(RedundancySettings, ForecastSettings, SeedSettings, PriceSettings),
            "working_day_field",
            *GOAL,
            "sector_field",
            "detection_field",
            *STUDY,
            "plan_name",
            "title",
        ),
    ),
    Job(
        name="curve",
        function=planning.curve,
        purpose=later("Plan for a range of budgets, up to a limit or to full observability."),
        required=("links",),
        optional=PLAN_INPUTS,
        options=(
            *specs_of(CurveSettings, MethodSettings, ForecastSettings, MountingSettings),
            *specs_of(BudgetSettings, PriceSettings, DaySettings),
            *GOAL,
            "sector_field",
            *SEARCH,
            *STUDY,
            "plan_name",
            "title",
        ),
    ),
    Job(
        name="cordon",
        function=cordon.cordon,
        purpose=later("Place the sensors that read all traffic into and out of an area."),
        required=("links", "area"),
        optional=("nodes", "existing", "forbid"),
        options=(
            *specs_of(CordonSettings, MountingSettings, LayoutSettings),
            *("forbid_connectors", *SITE_FIELDS, *SENSOR_FIELDS),
            *NETWORK,
            "plan_name",
            "title",
        ),
    ),
    Job(
        name="layouts",
        function=compare_layouts.layouts,
        purpose=later("Compare layouts, with a forecast of their errors."),
        required=("links", "sensors"),
        optional=FORECAST_INPUTS,
        options=(
            *specs_of(BaselineSettings, DrawSettings, SeedSettings, PriceSettings),
            "working_day_field",
            "title",
            *(name for name in GOAL if name not in ("objective", "link_weight")),
            "sector_field",
            "detection_field",
            *STUDY,
        ),
        several="sensors",
    ),
    Job(
        name="pack",
        function=pack.pack,
        purpose=later(
            "Make a contractor's site list and KML file for a layout. QGIS also makes a PDF."
        ),
        required=("links", "sensors"),
        optional=(*DEMAND, "forbid", "area"),
        options=(
            *specs_of(GoalSettings, ForecastSettings),
            "working_day_field",
            "detection_rate",
            "detection_field",
            *STUDY,
        ),
    ),
    Job(
        name="compare",
        function=compare_methods.compare,
        purpose=later("Run every method on the same problem."),
        required=("links",),
        optional=(*SITES, "area"),
        options=(*GOAL, *SEARCH, *STUDY),
    ),
    Job(
        name="paths",
        function=networks.paths,
        purpose=later("Generate paths and their flows from an OD table."),
        required=("links",),
        optional=("od", "zones", "nodes"),
        options=(*ROUTING, *NETWORK),
    ),
    Job(
        name="import",
        function=networks.import_network,
        purpose=later("Turn a planning tool's files into ordinary tables."),
        required=("links",),
        optional=("nodes", "paths", "od"),
        options=(*NETWORK, *specs_of(PathSettings, MatrixSettings), *_columns("paths", "od")),
    ),
    Job(
        name="estimate",
        function=estimating.estimate,
        purpose=later("Estimate path, OD and link flows from the sensors' reads."),
        required=("links", "sensors", "reads"),
        optional=(*DEMAND, "counts", "area", "sectors", "screenlines", "corridors"),
        options=(
            *MATCHING,
            *specs_of(LogSettings, QuestionSettings, PeriodSettings, AuditSettings),
            "sector_field",
            *_columns("reads", "counts"),
            *WORKING_FIELDS,
            *STUDY,
            "title",
        ),
        several="reads",
        without_links=later(
            "With only a log, use 'Match reads' (pathsight match): it needs no road links, and "
            "gives the trips between the sensors."
        ),
    ),
    Job(
        name="match",
        function=match.match,
        purpose=later(
            "Match a log's reads into trips between its sensors. It needs no road links."
        ),
        required=("reads",),
        optional=("sensors", "counts", "corridors"),
        options=(
            *(name for name in MATCHING if name != "listed_paths_only"),
            *(name for name in specs_of(LogSettings) if name != "validate"),
            *specs_of(PeriodSettings, AuditSettings),
            "snap_distance",
            *(name for name in _columns("reads", "counts") if name != "screenline_field"),
            *WORKING_FIELDS,
            *specs_of(TextSettings),
            *SENSOR_FIELDS,
            "crs",
            "title",
        ),
        several="reads",
    ),
    Job(
        name="change",
        function=change.change,
        purpose=later(
            "Compare the results of two surveys, and mark the differences beyond their errors."
        ),
        required=RESULT_ROLES,
        optional=(),
        options=("title",),
    ),
    Job(
        name="check",
        function=check.check,
        purpose=later("Show how any of the inputs are understood, with no plan or estimate."),
        required=(),
        optional=("links", *FORECAST_INPUTS, "sensors", "reads", "screenlines", "corridors"),
        options=(
            *NETWORK,
            *specs_of(MatrixSettings, PathSettings, LayoutSettings),
            *_columns("paths", "od", "zones", "sectors", "reads", "counts"),
            *SITE_FIELDS,
            *SENSOR_FIELDS,
            *WORKING_FIELDS,
            *("detection_field", "time_format", "count_unit", "start", "end", "tag_readers"),
        ),
        several="reads",
        goes_on=True,
    ),
    Job(
        name="simulate",
        function=estimating.simulate,
        purpose=later("Simulate a layout's reads, and show how accurate its flows would be."),
        required=("links", "sensors"),
        optional=DEMAND,
        options=(*specs_of(SimulationSettings, TrafficSettings, SeedSettings), *MATCHING, *STUDY),
    ),
)
JOBS = {job.name: job for job in _JOBS}
