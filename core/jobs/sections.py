"""The headings under which the dialogs and `--help` group the inputs and options.

Every input and option must be in `SECTIONS`, which also sets their order.
"""

from __future__ import annotations

from collections.abc import Iterable

from ..analysis.settings import BaselineSettings, CordonSettings, CurveSettings, MountingSettings
from ..common.cores import WorkerSettings
from ..common.language import later, tr
from ..common.settings import specs_of
from ..estimation.answers.settings import QuestionSettings
from ..estimation.days.settings import PeriodSettings
from ..estimation.sensors.working_periods import WORKING_FIELDS
from ..estimation.settings import EstimateSettings, LogSettings, SimulationSettings
from ..estimation.validation.limits import AuditSettings
from ..forecast.settings import ForecastSettings, LeastErrorSettings, TrafficSettings
from ..model.settings import (
    BudgetSettings,
    DaySettings,
    GoalSettings,
    PriceSettings,
    RedundancySettings,
)
from ..network.settings import LayoutSettings, LinkSettings, PathSettings
from ..routing.settings import PairSettings, RoutingSettings
from ..solvers.settings import MethodSettings, SearchSettings
from ..tables.columns import COLUMNS
from ..tables.settings import MatrixSettings, TextSettings


def _columns(*tables: str) -> list[str]:
    return [name for name, column in COLUMNS.items() if column.table in tables]


# A name belongs to the first section that has it.
SECTIONS = {
    later("Main inputs"): [
        "links",
        "paths",
        "od",
        "zones",
        "all_pairs",
        "sensors",
        "reads",
        "area",
        "before",
        "after",
        "title",
        "plan_name",
    ],
    later("Goal and budget"): [
        *specs_of(BudgetSettings, PriceSettings),
        "cost_field",
        *specs_of(DaySettings, GoalSettings, LeastErrorSettings, RedundancySettings),
        *specs_of(CurveSettings, BaselineSettings, CordonSettings),
        "sectors",
        "sector_field",
        "corridors",
    ],
    later("Existing sensors and sites"): [
        *("existing", "existing_field", "forbid", "forbid_field"),
        *("site_field", "sensor_id_field", "site_direction_field"),
        *specs_of(LayoutSettings, MountingSettings),
    ],
    later("Search"): [*specs_of(MethodSettings, SearchSettings, WorkerSettings)],
    later("Real traffic"): [
        *specs_of(ForecastSettings, TrafficSettings, SimulationSettings),
        *("detection_rate", "detection_field"),
    ],
    later("Counts and audit"): [
        "counts",
        "count_unit",
        *_columns("counts"),
        "screenlines",
        *specs_of(AuditSettings),
    ],
    later("Reads"): [
        *specs_of(PeriodSettings, QuestionSettings, EstimateSettings, LogSettings),
        *_columns("reads"),
        *WORKING_FIELDS,
    ],
    later("Generating paths"): [*specs_of(PairSettings, RoutingSettings), "time_field"],
    later("OD table and zones"): [*specs_of(MatrixSettings), *_columns("od", "zones")],
    later("Road links and nodes"): [
        *specs_of(LinkSettings),
        *_columns("links"),
        "nodes",
        *_columns("nodes"),
    ],
    later("Path table"): [*specs_of(PathSettings), *_columns("paths")],
    later("Text files"): [*specs_of(TextSettings)],
}


def by_section(names: Iterable[str]) -> dict[str, list[str]]:
    """Return the names grouped under their translated headings. Raise KeyError if one has none."""
    remaining = set(names)
    grouped = {}
    for title, members in SECTIONS.items():
        if in_section := [name for name in dict.fromkeys(members) if name in remaining]:
            grouped[tr(title)] = in_section
            remaining -= set(in_section)
    if remaining:
        raise KeyError(remaining)
    return grouped
