"""Warn of the options and inputs that the user gave, but that had no effect on the run.

Such an option usually means that the run did something else than the user thinks. An option counts
as given if it differs from its default.
"""

from __future__ import annotations

from collections.abc import Iterator

from ..common.language import later, tr
from ..common.settings import flag, specs_of
from ..routing.settings import RoutingSettings
from .input_labels import label_among
from .request import Request

# The options whose readers record in `Understood.options` that they had an effect, and the reason
# for which they can have none.
RECORDED = {
    "point": later("no layout holds the plans of a curve (its table is named curve_sensors)"),
    "snap_distance": later("no sensor or count is given as a point"),
    "crs": later("no input needs it"),
    "link_direction": later("the links state their directions"),
    "tolerance": later("the links are not joined by their geometry"),
    "match_tolerance": later("no paths are given as lines alone"),
    "matrix": later("no file with several matrices is given"),
    "zone_lookup": later("no OMX file is given"),
}


def _reasons(request: Request) -> Iterator[tuple[str, str]]:
    """Yield each option or input that cannot have had an effect, with the reason."""
    options, tables = request.options, request.tables
    parts = [part for table in tables.values() for part in (table, *table.more, *table.nodes)]
    had_effect = {name for part in parts for name in part.understood.options}
    for name, reason in RECORDED.items():
        if name not in had_effect:
            yield name, tr(reason)
    for name in options.columns.keys() - had_effect:
        yield name, tr("this run reads no such column")
    if "paths" in tables and not tables["paths"].connectors:
        # An estimate and a forecast also find routes of their own, and keep out of zones as told.
        for name in {*specs_of(RoutingSettings), "zones"} - {"through_zones", "by_length"}:
            yield name, tr("the paths are given, so none are generated")
    if "paths" not in tables:
        yield "allow_gaps", tr("no path table is given")
    if "zones" in tables or (not options.all_pairs and tables.keys() & {"paths", "od"}):
        yield "inner_zones", tr("no zones are made")
    if options.goal().objective != "error":
        yield "link_weight", tr("the objective is not the least error")
    if options.path_method == "exact":
        yield "max_overlap", tr("it applies only to the fast method of finding paths")


def warn_of_idle_options(request: Request) -> None:
    """Warn of each. Call this when all inputs have been read."""
    if request.errors:  # Not all were read.
        return
    options = request.options
    specs = specs_of(request.options)
    given = {name for name, spec in specs.items() if getattr(options, name) != spec.default}
    given |= {*options.columns}
    given |= {role for role, table in request.tables.items() if not table.understood.meanings}
    for name, reason in sorted(dict(_reasons(request)).items()):
        if name in given:
            text = tr(
                "'{}' ({}) had no effect, because {}.", label_among(name, specs), flag(name), reason
            )
            request.progress.note(text)
