"""The OD, sector, link and turn flows of an estimate in each named period and class."""

from __future__ import annotations

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints, Ragged, ratio, sum_by
from ...common.progress import Progress, stages
from ..answers.questions import WHOLE, Movements, Questions
from ..answers.route_errors import error_of_part
from .matrices import MeanDay, MeanFlows

LAG_GROUPS = 8  # into which the passes are sorted by their time since the departure
SHORTEST_LAG_STEP = 120.0  # seconds


class EstimatedDay(NamedTuple):
    """The flows of each period and class. The cells of `turn_flows` are the `turns`."""

    day: MeanDay
    pairs: list[MeanFlows]
    sectors: list[MeanFlows]  # empty without sectors
    volumes: list[MeanFlows]
    turn_flows: list[MeanFlows]
    turns: Movements


def _error_of(
    questions: Questions, whole: Floats, error: Floats | None, part: Floats, hours: float
) -> Floats | None:
    errors = questions.flows.route_errors
    if errors is None or error is None:
        return None
    return error_of_part(part, whole, error, errors.tagged_share, is_period=True, hours=hours)


def _passes_by_lag(questions: Questions) -> list[tuple[float, Any]]:
    """Return each group's mean lag, and its passes as matrices of routes by arcs and by turns."""
    arcs = questions.routes.arcs
    lag = questions.lags()
    step = max(float(np.quantile(lag, 0.99)) / LAG_GROUPS, SHORTEST_LAG_STEP)
    group = np.minimum(lag // step, LAG_GROUPS).astype(np.int8)
    passes, turns, turn = questions.turn_passes
    by_route = Ragged(passes.searchsorted(arcs.bounds), turn)
    found = []
    for at in np.unique(group).tolist():
        own = group == at
        of_arcs = arcs.where(own)
        weight = questions.routes.flow.repeat(of_arcs.lengths)
        blocks = (
            of_arcs.matrix(len(questions.volume), np.float32, repeats=True),
            by_route.where(own[passes]).matrix(len(turns), np.float32, repeats=True),
        )
        found.append((float(ratio(weight @ lag[own], weight.sum())), blocks))
    return found


def _on_roads(
    day: MeanDay, questions: Questions, turns: Movements, progress: Progress
) -> tuple[list[MeanFlows], list[MeanFlows]]:
    """Return the link and the turn flows. A vehicle counts when it passes, as at a counter."""
    groups = _passes_by_lag(questions)
    size = len(questions.volume)
    of_links = partial(_error_of, questions, questions.volume, questions.flows.arcs.error)
    of_turns = partial(_error_of, questions, turns.flow, turns.error)
    volumes: list[MeanFlows] = []
    turn_flows: list[MeanFlows] = []
    for period in progress.through(day.periods, len(day.periods), 1):
        loads = np.zeros((1, 1))
        for lag, blocks in groups:
            weights = period.weights(day.departures + lag)
            trips = np.flatnonzero(weights)
            flows = day.by_class(questions.routes.flow_of, trips, weights[trips])
            loads = loads + np.hstack([flows @ block for block in blocks])
        by_link = np.array([questions.volume_part(own[:size]) for own in loads])
        volumes += day.combined(period, by_link, of_links)
        turn_flows += day.combined(period, questions.turn_part(loads[:, size:]), of_turns)
    return volumes, turn_flows


def estimated_day(
    day: MeanDay, questions: Questions, sector_cell: Ints | None, progress: Progress
) -> EstimatedDay:
    """`sector_cell` gives each OD pair's cell in the matrix between sectors, if there are any."""
    pairs = len(questions.by_pair)
    whole, error = questions.by_pair, questions.flows.by_pair.error

    def with_sectors(flow: Floats) -> Floats:
        return flow if sector_cell is None else np.append(flow, sum_by(sector_cell, flow))

    if sector_cell is not None:
        whole = with_sectors(whole)
        of_sectors = questions.group_errors(sector_cell, len(whole) - pairs)
        error = np.append(
            error, np.full(len(whole) - pairs, np.nan) if of_sectors is None else of_sectors
        )

    def sum_of(trips: Ints, weights: Floats) -> Floats:
        return with_sectors(questions.pair_part(questions.routes.flow_of(trips, weights)))

    first, second = stages(progress, (1, 1))
    cells = day.matrices(sum_of, partial(_error_of, questions, whole, error), first)
    turns = questions.turns(WHOLE)
    volumes, turn_flows = _on_roads(day, questions, turns, second)
    return EstimatedDay(
        day=day,
        pairs=[own.cells(slice(pairs)) for own in cells],
        sectors=[] if sector_cell is None else [own.cells(slice(pairs, None)) for own in cells],
        volumes=volumes,
        turn_flows=turn_flows,
        turns=turns,
    )
