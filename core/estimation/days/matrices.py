"""Add up the trips of each named period and class, for the mean day.

The functions here serve an estimate and a match alike. Each gives a function for the cells that
some weighted trips stand for.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Callable, NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints, ratio
from ...common.errors import InputError
from ...common.language import tr
from ...common.progress import Progress, some
from ...tables.ids import normalise_id
from ..logs.classes import RARE_CLASS, Classes
from ..logs.reads import Reads
from .mean_day import MeanPeriod, SurveyDays
from .named_periods import ALL, PCU, Wanted, file_word

SumOf = Callable[[Ints, Floats], Floats]  # from some trips and their weights to a flow in each cell
ErrorOf = Callable[[Floats, float], "Floats | None"]  # of the flows of a period of some hours


class MeanFlows(NamedTuple):
    """The flows of one period and class on the mean day. `day_sd` is their spread between days."""

    period: MeanPeriod
    vehicle_class: str
    flow: Floats
    error: Floats | None = None
    day_sd: Floats | None = None
    total_sd: float | None = None  # the spread of the sum of all cells

    @property
    def name(self) -> str:
        """The name of its matrix and its files."""
        return f"{file_word(self.period.name)}_{file_word(self.vehicle_class)}"

    def cells(self, part: slice) -> MeanFlows:
        """Return one of several matrices of the same trips, whose cells stand in a row."""
        error, day_sd = (None if own is None else own[part] for own in (self.error, self.day_sd))
        share = float(ratio(self.flow[part].sum(), self.flow.sum()))
        total_sd = self.total_sd and self.total_sd * share
        return self._replace(flow=self.flow[part], error=error, day_sd=day_sd, total_sd=total_sd)


def _pcu_factors(given: dict[str, float], names: Sequence[str], progress: Progress) -> Floats:
    if not names:
        raise InputError(
            tr(
                "Passenger car units are given (--pcu), but the log has no column of classes. Name "
                "it with the option 'Vehicle class' (--class-field)."
            )
        )
    factor = {normalise_id(name): value for name, value in given.items()}
    keys = list(map(normalise_id, names))
    if absent := [name for name in given if normalise_id(name) not in keys]:
        text = tr(
            "The log has no vehicle class {} (--pcu). Its classes are: {}.",
            some(absent),
            some(names),
        )
        if len(absent) == len(given):
            raise InputError(text)
        progress.warn(text)
    if lacking := [
        name for name, key in zip(names, keys) if key not in factor and name != RARE_CLASS
    ]:
        progress.warn(
            tr("These classes have no factor (--pcu), and count as 1: {}.", some(lacking))
        )
    return np.array([factor.get(key, 1.0) for key in keys])


def _class_rows(
    classes: Classes, in_use: Ints, pcu: dict[str, float], progress: Progress
) -> dict[str, Floats]:
    """Return for each class of the results the factor of each class that is `in_use`."""
    rows = {ALL: np.ones(len(in_use))}
    for at, own in zip(in_use.tolist(), np.eye(len(in_use))) if classes.names else ():
        name = classes.names[at]
        while file_word(name).casefold() in {PCU, *(file_word(known).casefold() for known in rows)}:
            name += " 2"
        rows[name] = own
    if pcu:
        rows[PCU] = _pcu_factors(pcu, classes.names, progress)[in_use]
    return rows


class MeanDay:
    """The periods and the classes of a survey's results. Each trip has a departure and a class."""

    def __init__(
        self, wanted: Wanted, reads: Reads, departures: Floats, of_trip: Ints, progress: Progress
    ) -> None:
        if not len(departures):
            raise InputError(
                tr("No trip is left to count. Check the period, the days and the layout.")
            )
        days = SurveyDays(departures, reads.period, reads.clock)
        named = wanted.periods or [days.whole_day()]
        self.periods = [days.mean_period(own, bool(wanted.periods), progress) for own in named]
        self.departures = departures
        self.is_dated = reads.clock.dated
        in_use = np.unique(of_trip)
        self.of_trip = in_use.searchsorted(of_trip)
        self.classes = _class_rows(reads.classes, in_use, wanted.pcu, progress)

    def by_class(self, sum_of: SumOf, trips: Ints, weights: Floats) -> Floats:
        """Return a row of flows for each class of the log."""
        marks = (self.of_trip[trips] == at for at in range(len(self.classes[ALL])))
        return np.array([sum_of(trips[own], weights[own]) for own in marks])

    def combined(
        self, period: MeanPeriod, by_class: Floats, error_of: ErrorOf
    ) -> Iterator[MeanFlows]:
        """Yield the flows of each class of the results, from those of each class of the log."""
        days = len(period.days)
        for name, factors in self.classes.items():
            vehicles = (factors > 0) @ by_class
            error = error_of(vehicles * days, period.hours)
            if error is not None:  # Each vehicle's share of the error grows with its factor.
                error = (
                    error
                    / days
                    * np.sqrt(np.where(vehicles > 0, ratio(factors**2 @ by_class, vehicles), 1))
                )
            yield MeanFlows(period, name, factors @ by_class, error)

    def _spread(
        self, period: MeanPeriod, sum_of: SumOf, trips: Ints, mean: Floats
    ) -> Floats | None:
        """Return the standard deviation between the days, with a row for each class.

        The last column is that of the sum of all cells.
        """
        if len(period.days) < 2 or period.is_pieced:
            return None
        factors = np.array(list(self.classes.values()))
        day = period.day_of(self.departures[trips])
        squares = np.zeros((len(factors), mean.shape[1] + 1))
        for at in range(len(period.days)):
            own = trips[day == at]
            off = factors @ (self.by_class(sum_of, own, np.ones(len(own))) - mean)
            squares += np.column_stack((off, off.sum(axis=1))) ** 2
        return np.sqrt(squares / (len(period.days) - 1))

    def matrices(self, sum_of: SumOf, error_of: ErrorOf, progress: Progress) -> list[MeanFlows]:
        """Return the cells of each period and class. A trip counts at the time of its departure."""
        found = []
        for period in progress.through(self.periods, len(self.periods), 1):
            weights = period.weights(self.departures)
            trips = np.flatnonzero(weights)
            mean = self.by_class(sum_of, trips, weights[trips])
            spread = self._spread(period, sum_of, trips, mean)
            for at, flows in enumerate(self.combined(period, mean, error_of)):
                found.append(
                    flows
                    if spread is None
                    else flows._replace(day_sd=spread[at, :-1], total_sd=float(spread[at, -1]))
                )
        return found
