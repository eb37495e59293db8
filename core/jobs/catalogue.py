"""Each job with the inputs and options that it takes."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Callable, NamedTuple

from ..analysis.settings import CurveSettings
from ..common.errors import InputError
from ..common.language import later, tr
from ..common.progress import Progress, Stage
from ..common.settings import flag, specs_of
from ..estimation.settings import EstimateSettings, LogSettings, SimulationSettings
from ..geometry.space import Transform
from ..model.settings import BudgetSettings, GoalSettings, RedundancySettings
from ..network.settings import LayoutSettings, LinkSettings
from ..results.output import Result
from ..routing.settings import RoutingSettings
from ..solvers.settings import MethodSettings, SearchSettings, SeedSettings
from ..study.options import Options
from ..study.study import Request
from ..tables.columns import COLUMNS, Reading
from ..tables.settings import TextSettings
from ..tables.table import Table
from . import comparison, flows, layouts, networks

Loader = Callable[[str, Reading], Table]  # a front end's way to get the table of one input


def _columns(*tables: str) -> tuple[str, ...]:
    own = SITE_FIELDS + ("detection_field",)
    return tuple(name for name, c in COLUMNS.items() if c.table in tables and name not in own)


SITE_FIELDS = ("cost_field", "existing_field", "forbid_field")
NETWORK = (*specs_of(LinkSettings, TextSettings), *_columns("links", "nodes"))
ROUTING = (*specs_of(RoutingSettings), *_columns("od", "zones"))
STUDY = (*NETWORK, *ROUTING, *_columns("paths"), *specs_of(LayoutSettings), "site_field")
GOAL = (*specs_of(GoalSettings), *SITE_FIELDS)
SEARCH = tuple(specs_of(SearchSettings))
MATCHING = (*specs_of(EstimateSettings), "detection_field")
DEMAND = ("paths", "od", "zones", "nodes")
SITES = (*DEMAND, "existing", "forbid")


class Job(NamedTuple):
    function: Callable[[Request], Result]
    purpose: str
    required: tuple[str, ...]
    optional: tuple[str, ...]
    options: tuple[str, ...]

    def run(
        self, given: Mapping[str, Any], load: Loader, progress: Progress, transform: Transform
    ) -> Result:
        """`given` maps the inputs that the user gave to anything, and options to their values."""
        inputs = self.required + self.optional
        for name in set(given) - {*inputs, *self.options}:
            raise InputError(tr("This job has no option {!r}.", name))
        for role in self.required:
            if given.get(role) is None:
                raise InputError(tr("The input {} is missing.", flag(role)))
        options = Options.of({name: value for name, value in given.items() if name not in inputs})
        listener = Stage(progress)
        reading = options.reading(listener)
        tables = {role: load(role, reading) for role in inputs if given.get(role) is not None}
        result = self.function(Request(tables, options, listener, transform))
        result.summary.update(cancelled=listener.cancelled(), warnings=listener.warnings)
        return result


JOBS = {
    "plan": Job(
        layouts.plan,
        later("Place sensors, for full observability or under a budget."),
        ("links",),
        SITES,
        (*specs_of(BudgetSettings, MethodSettings, RedundancySettings), *GOAL, *SEARCH, *STUDY),
    ),
    "evaluate": Job(
        layouts.evaluate,
        later("Show what a given layout observes."),
        ("links", "sensors"),
        SITES,
        (*specs_of(RedundancySettings), *GOAL, *STUDY),
    ),
    "curve": Job(
        layouts.curve,
        later("Plan for a range of budgets, up to full observability."),
        ("links",),
        SITES,
        (*specs_of(CurveSettings, MethodSettings), *GOAL, *SEARCH, *STUDY),
    ),
    "compare": Job(
        comparison.compare,
        later("Run every method on the same problem."),
        ("links",),
        SITES,
        (*GOAL, *SEARCH, *STUDY),
    ),
    "paths": Job(
        networks.paths,
        later("Generate paths and their flows from an OD table."),
        ("links", "od"),
        ("zones", "nodes"),
        (*ROUTING, *NETWORK),
    ),
    "import": Job(
        networks.import_network,
        later("Turn a planning tool's files into ordinary tables."),
        ("links",),
        ("nodes", "paths", "od"),
        (*NETWORK, *_columns("paths", "od")),
    ),
    "estimate": Job(
        flows.estimate,
        later("Estimate path, OD and link flows from the sensors' reads."),
        ("links", "sensors", "reads"),
        DEMAND,
        (*MATCHING, *specs_of(LogSettings), *_columns("reads"), *STUDY),
    ),
    "simulate": Job(
        flows.simulate,
        later("Simulate a layout's reads, and show how accurate its flows would be."),
        ("links", "sensors"),
        DEMAND,
        (*specs_of(SimulationSettings, SeedSettings), *MATCHING, *STUDY),
    ),
}
