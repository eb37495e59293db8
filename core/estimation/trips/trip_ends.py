"""Decide where a vehicle's reads are cut into trips, by the kind of each move."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints, Mask
from ..moves.constants import LONGEST_REST, SHORTEST_STOP
from ..moves.model import DRIVE, NEW_TRIP, MoveModel
from ..settings import SurveySettings

GAP_WITHOUT_TIMES = 1800.0  # ends a trip where the log is too small to show any driving time
# An assumption: the model itself is wrong about this share of the pauses on a driven road.
LEAST_DOUBT = 0.1


class Cuts(NamedTuple):
    """The moves that end a trip, and what else was found. Moves are places in `MoveModel.moves`."""

    cuts: Ints
    stops: int = 0  # pauses of up to the longest rest that end a trip
    rests: int = 0
    guessed: int = 0  # cuts at a fixed gap, although a drive may take that long
    pauses: Ints = np.zeros(0, np.int64)  # the moves that may be either a rest or a stop
    doubt: Floats = np.zeros(0)  # for each of those, the chance that it was misjudged


def trip_ends(model: MoveModel, numbered: Mask, options: SurveySettings) -> Cuts:
    """Return the ends of the trips. Only a trip gap cuts a move that is `numbered`."""
    moves = model.moves
    over_gap = moves.seconds > (options.trip_gap or np.inf)
    only_long = options.keep_stops or options.ignore_order
    if options.trip_gap and (only_long or not model.roads.in_seconds):
        return Cuts(np.flatnonzero(over_gap))
    if not model.roads.in_seconds:
        long = (moves.seconds > GAP_WITHOUT_TIMES) & ~numbered
        short = moves.take(long & (moves.seconds < LONGEST_REST) & (moves.first != moves.second))
        drivable = model.roads.has_road(short.first, short.second)
        return Cuts(np.flatnonzero(long), guessed=int(drivable.sum()))

    is_pause = (model.pauses > SHORTEST_STOP) & ~(numbered | over_gap)[model.doubtful]
    pauses = model.doubtful[is_pause]
    chances = model.chances[:, is_pause]
    may_be_rest = model.pauses[is_pause] <= LONGEST_REST
    ending = chances[NEW_TRIP:].sum(axis=0)
    ends = (ending > 0.5) & ~(may_be_rest & only_long)
    stood = chances[DRIVE] < 0.5
    on_route = model.roads.onward_share(moves.first[pauses], moves.second[pauses]) > 0
    doubt = np.maximum(
        np.where(ends, 1 - ending, ending), LEAST_DOUBT * (stood & on_route & may_be_rest)
    )
    return Cuts(
        cuts=np.union1d(np.flatnonzero(over_gap), pauses[ends]),
        stops=int((ends & may_be_rest).sum()),
        rests=int((~ends & stood).sum()),
        pauses=pauses,
        doubt=doubt * (not only_long),
    )
