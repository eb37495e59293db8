"""Draw walks of the Markov chain that fit given reads, each with its true chance.

A walk consists of legs: from its origin to its first read, from each read to the next, and from its
last read to its destination. The legs are independent. Each is drawn move by move, with the chance
of every move weighted by the chance of then reaching the leg's end unread (Doob's h-transform).
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ....common.arrays import (
    NOTHING,
    Floats,
    Ints,
    Ragged,
    offsets,
    ratio,
    spans,
)
from .chain import Chain


def choose(weights: Floats, bounds: Ints, rows: Ints, rng: np.random.Generator) -> Ints:
    """Draw a place from each of some `rows` of weights, which start at `bounds` and are not empty.

    The weights of a row may be tiny, so each row is first scaled to add up to 1.
    """
    sums = np.add.reduceat(weights, bounds[:-1])
    running = np.append(0, ratio(weights, sums.repeat(np.diff(bounds))).cumsum())
    low = running[bounds[rows]]
    high = running[bounds[rows + 1]]
    chosen = running.searchsorted(low + rng.random(len(rows)) * (high - low), "right") - 1
    return np.clip(chosen, bounds[rows], bounds[rows + 1] - 1)


def _draw_legs(
    moves: Any, entering: Floats, ending: Floats, state: Ints, goal: Ints, rng: np.random.Generator
) -> list[tuple[Ints, Ints]]:
    """Return for each move the legs that make it, and the arcs that they enter.

    `entering` is the chance of reaching each goal on entering each arc, and `ending` the part of it
    in which the leg ends on that arc. A leg that has no way to its goal ends where it is.
    """
    legs = np.arange(len(state))
    found = []
    width = entering.shape[1]
    options = np.diff(moves.indptr)
    while (going := options[state] > 0).any():
        legs, state, goal = legs[going], state[going], goal[going]
        # Legs in the same state with the same goal have the same choice.
        keys, same = np.unique(state.astype(np.int64) * width + goal, return_inverse=True)
        rows, goals = np.divmod(keys, width)
        places = spans(moves.indptr[rows], options[rows])
        weights = moves.data[places] * entering[moves.indices[places], goals.repeat(options[rows])]
        chosen = choose(weights, offsets(options[rows]), same, rng)
        moved = weights[chosen] > NOTHING
        legs = legs[moved]
        state = moves.indices[places[chosen[moved]]]
        goal = goal[moved]
        found.append((legs, state))
        going = rng.random(len(legs)) * entering[state, goal] >= ending[state, goal]
        legs, state, goal = legs[going], state[going], goal[going]
    return found


def draw_walks(
    chain: Chain, origin: Ints, reads: Ragged, dest: Ints, rng: np.random.Generator
) -> Ragged:
    """Draw one walk for each origin, sequence of sensors and destination. A sequence may be empty.

    The walks are in the numbers of the chain's open arcs.
    """
    size = chain.roads.size
    zones = chain.roads.zones
    sensors = chain.sensors
    bounds = reads.bounds + np.arange(len(reads) + 1)  # of each walk's legs
    to_read = np.arange(len(reads.values)) + reads.owners
    state, goal = np.zeros((2, bounds[-1]), np.int64)
    state[bounds[:-1]] = size + origin
    state[to_read + 1] = size + zones + reads.values
    goal[to_read] = reads.values
    goal[bounds[1:] - 1] = sensors + dest

    moves = chain.moves()
    by_goal = goal.argsort(kind="stable")
    goals = goal[by_goal]
    made = [(by_goal[:0], by_goal[:0])]
    for first, entering, ending, at_once in chain.goals():
        legs = by_goal[slice(*goals.searchsorted([first, first + entering.shape[1]]))]
        # A walk may stop on the very arc on which it was last read.
        sensor = state[legs] - size - zones
        stops = (sensor >= 0) & (
            rng.random(len(legs)) < at_once[np.maximum(sensor, 0), goal[legs] - first]
        )
        legs = legs[~stops]
        drawn = _draw_legs(moves, entering, ending, state[legs], goal[legs] - first, rng)
        made += [(legs[some], arcs) for some, arcs in drawn]
    leg, arc = map(np.concatenate, zip(*made))
    ends = offsets(np.bincount(leg, minlength=len(state)))
    return Ragged(ends[bounds], arc[leg.argsort(kind="stable")].astype(np.int32))
