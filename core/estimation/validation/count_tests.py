"""Set each count beside the estimate and the prior, for the whole survey or for each period."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats, Mask, Ragged, ratio
from ...common.language import tr
from ...common.progress import Progress, some
from ...tables.columns import normalise_name
from ..counts.count_table import TrafficCounts
from ..counts.period_counts import period_factors
from ..counts.survey_counts import SurveyCounts
from ..days.matrices import MeanDay, MeanFlows
from ..days.named_periods import ALL, PCU

FIT, CHECK = "fit", "check"
LEAST_OF_DAY = 0.4  # a count must cover this share of a period's traffic on one day


class Volumes(NamedTuple):
    """The volume of each arc over the survey: `final`, `before` the counts, and by the `prior`."""

    final: Floats
    before: Floats
    prior: Floats | None


class CountTest(NamedTuple):
    """The counts of one period, class and use. The flows are of the whole period, of `hours`."""

    period: str
    vehicle_class: str
    use: str
    hours: float
    arcs: Ragged
    counted: Floats
    before: Floats  # the estimate that had not used these counts
    final: Floats
    prior: Floats | None


def _tested(
    counts: TrafficCounts, names: tuple[str, str, str], hours: float, volumes: Volumes
) -> CountTest:
    final = counts.of(volumes.final)
    return CountTest(
        *names,
        hours=hours,
        arcs=counts.arcs,
        counted=counts.count,
        before=final if names[2] == CHECK else counts.of(volumes.before),
        final=final,
        prior=None if volumes.prior is None else counts.of(volumes.prior),
    )


def survey_tests(
    fitted: TrafficCounts | None, checks: TrafficCounts | None, volumes: Volumes, hours: float
) -> list[CountTest]:
    """Return the tests of the sums over the whole survey."""
    return [
        _tested(counts, (ALL, ALL, use), hours, volumes)
        for use, counts in ((FIT, fitted), (CHECK, checks))
        if counts and len(counts.count)
    ]


def _class_counts(table: SurveyCounts, day: MeanDay) -> dict[str, tuple[Mask, Floats]]:
    """Return the rows and the vehicles of each class of the results that the counts have."""
    of_log = {name: table.of_class(name) for name in day.classes if name not in (ALL, PCU)}
    found = {
        ALL: (table.usable, table.vehicles),
        **{name: own for name, own in of_log.items() if own},
    }
    if PCU in day.classes and all(of_log.values()):
        parts = [found[name] for name in of_log]
        units = sum(
            factor * np.where(rows, own, 0) for factor, (rows, own) in zip(day.classes[PCU], parts)
        )
        found[PCU] = np.any([rows for rows, _ in parts], axis=0), np.asarray(units)
    return found


def _of_all_vehicles(table: SurveyCounts, day: MeanDay, progress: Progress) -> bool:
    """Tell whether the counts are of all classes, and warn of classes that the log lacks."""
    counted = {normalise_name(name): name for name in table.class_names()}
    logged = {
        normalise_name(name) for name in day.classes if name not in (ALL, PCU) and name[0] != "("
    }
    if len(counted) > 1 and (unknown := sorted(counted.keys() - logged)):
        text = tr(
            "The log has no class {}, so those counts are tested only as a part of all vehicles.",
            some(counted[key] for key in unknown),
        )
        progress.warn(text)
    return not (counted and counted.keys() < logged)


def period_tests(
    table: SurveyCounts, day: MeanDay, flows: list[MeanFlows], volumes: Volumes, progress: Progress
) -> Iterator[CountTest]:
    """Yield the tests of each period and class that the counts have."""
    if table.intervals is None or table.hours is None:
        text = tr(
            "The counts have no times of day, so they test the whole survey and no period. Give "
            "them a start and an end, or a column period with the periods' names."
        )
        progress.warn(text)
        return
    classes = _class_counts(table, day)
    if not _of_all_vehicles(table, day, progress):
        del classes[ALL]
    factors = {own.name: period_factors(table.intervals, own, day) for own in day.periods}
    untested = dict.fromkeys(factors)
    for own in (own for own in flows if own.vehicle_class in classes):
        rows, vehicles = classes[own.vehicle_class]
        # The prior has no periods or classes, so it takes their share of all traffic.
        prior = (
            None
            if volumes.prior is None
            else volumes.prior * ratio(own.flow.sum(), volumes.final.sum())
        )
        of_period = Volumes(
            own.flow,
            own.flow * np.where(volumes.final > 0, ratio(volumes.before, volumes.final), 1),
            prior,
        )
        for use in (FIT, CHECK):
            of_use = rows & (table.is_check == (use == CHECK))
            least = LEAST_OF_DAY / len(own.period.days)
            counts = table.added(of_use, vehicles, *factors[own.period.name], least=least)
            if counts and len(counts.count):
                untested.pop(own.period.name, None)
                yield _tested(
                    counts, (own.period.name, own.vehicle_class, use), own.period.hours, of_period
                )
    if untested:
        progress.warn(
            tr(
                "No count covers these periods on the survey's days, so they are not tested: {}.",
                some(untested),
            )
        )
