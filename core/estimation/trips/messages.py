"""Tell the user what was found and changed while the reads became trips."""

from __future__ import annotations

import numpy as np

from ...common.arrays import Ints
from ...common.language import tr
from ...common.progress import Progress, some
from .build import Changes

MOST_REPEATS = 0.01  # of the reads; if more repeat a sensor within a numbered trip, that is said
LONG_STAND = 5  # a standing vehicle gets a warning if it has more reads than this


def _amount(seconds: float) -> str:
    size = abs(seconds)
    text = tr("{:g} h", size / 3600) if size % 1800 == 0 else tr("{:,.0f} s", size)
    return tr("{} ahead", text) if seconds > 0 else tr("{} behind", text)


def tell_changes(changes: Changes, names: list[str], progress: Progress) -> None:
    """Log the changes, and warn of those to check. `names` holds the sensors' names."""
    if changes.chance.warning:
        progress.fault(changes.chance.warning)
    if wrong := np.argsort(-np.abs(changes.offset))[: np.count_nonzero(changes.offset)].tolist():
        text = tr(
            "{:,} [sensor has a clock that disagrees|sensors have clocks that disagree] with the "
            "others: {}.",
            len(wrong),
            some(f"{names[at]} {_amount(changes.offset[at])}" for at in wrong),
        )
        ending = (
            tr("Their times are corrected.")
            if changes.shifted
            else tr("Their times are used as they are, so the flows may be far off.")
        )
        progress.fault(f"{text} {ending}")
    if changes.stand_ins:
        text = tr(
            "{:,} reads have {:,} [plate that is|plates that are] everywhere at once. These are "
            "taken for stand-ins for no plate, and are left out.",
            changes.stand_ins,
            changes.stand_in_plates,
        )
        progress.warn(text)
    if parked := np.flatnonzero(changes.longest_stand > LONG_STAND).tolist():
        text = tr(
            "These sensors read one vehicle again and again, with no other read between: {}. It "
            "was probably parked in view, so each such series counts as one read.",
            some(
                tr("{} ({:,} [read|reads])", names[at], changes.longest_stand[at]) for at in parked
            ),
        )
        progress.warn(text)
    if changes.repeats > MOST_REPEATS * changes.kept:
        text = tr(
            "{:,} [read is|reads are] at a sensor that [its|their] numbered trip had already "
            "passed, and [counts|count] as [a double read|double reads]. Check that different "
            "trips do not share a number (--trip-field).",
            changes.repeats,
        )
        progress.warn(text)
    if changes.guessed_ends:
        text = tr(
            "The reads are too few to show the driving times between the sensors. So {:,} "
            "[time|times], a new trip starts after a gap of 30 minutes. If vehicles take that "
            "long to drive, set the option 'Trip gap in seconds' (--trip-gap).",
            changes.guessed_ends,
        )
        progress.warn(text)
    if changes.joined_plates:
        progress.info(
            tr(
                "{:,} misread [plate is|plates are] joined to [its vehicle|their vehicles]",
                changes.joined_plates,
            )
        )
    if changes.reordered:
        progress.info(
            tr("{:,} [read is|reads are] put in the order of the roads", changes.reordered)
        )
    if changes.stops or changes.rests:
        text = tr(
            "Of the pauses under two hours, {:,} [ends|end] a trip, and {:,} [is a rest|are "
            "rests] within one",
            changes.stops,
            changes.rests,
        )
        progress.info(text)


def tell_separate_groups(
    separate: list[tuple[Ints, Ints]], names: list[str], files: list[str], progress: Progress
) -> None:
    """Warn of groups of sensors with no vehicle in common. `files` holds each sensor's log."""
    texts = []
    for groups in separate:
        sources = [dict.fromkeys(files[at] for at in group.tolist()) for group in groups]
        if sources[0].keys() & sources[1].keys():
            sources = [dict.fromkeys(names[at] for at in group.tolist()) for group in groups]
        sources.sort(key=list)
        text = tr(
            "No vehicle of {} is also in the reads of {}, although likely routes join them. "
            "They may write plates in different ways, for example as hashes. A trip past both "
            "then counts twice, and the OD matrix is wrong. If so, give all logs the same vehicle "
            "ids. If not, drivers avoid those routes.",
            some(sources[0], 5),
            some(sources[1], 5),
        )
        texts.append(text)
    for text in list(dict.fromkeys(texts))[:3]:
        progress.fault(text)
