"""Tell the user the detection rate that was learned, and which sensors have a fault."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from ...common.arrays import (
    Floats,
    Ints,
    Mask,
    adjacency,
    quantiles,
    sum_by,
)
from ...common.language import tr
from ...common.progress import Progress, some
from ..logs.clock import Clock
from ..trips.model import Trips
from .constants import ENOUGH
from .health import WEAK, SensorHealth
from .rates import DetectionRates
from .silences import SHORTEST_OUTAGE, Silence

WORTH_A_WARNING = 3  # reads that a sensor with none should have made


def tell_rate(rates: DetectionRates, stated: Floats, progress: Progress) -> None:
    if rates.learned is None:
        if np.isnan(stated).any():
            progress.warn(
                tr(
                    "The reads are too few, or the sensors too far apart, to learn the detection "
                    "rate from, so it is taken as 1. If it is lower, set the option 'Detection "
                    "rate' (--detection-rate)."
                )
            )
        return
    text = tr(
        "The reads show a detection rate of {:.1%}, from {:,.0f} [vehicle|vehicles] that must "
        "have passed a sensor",
        rates.learned,
        rates.passes,
    )
    progress.info(text)
    if rates.misread:
        text = tr("About {:.1%} of the reads are misread plates, which are no trips", rates.misread)
        progress.info(text)
    if rates.contradicted:
        text = tr(
            "The reads contradict the detection rate of {:.0%} that was given: they show {:.0%}. "
            "The estimate uses the given one; leave it out to use the learned one.",
            rates.stated,
            rates.learned,
        )
        progress.fault(text)


def tell_outages(
    health: SensorHealth, names: list[str], clock: Clock, ending: str, progress: Progress
) -> None:
    """Warn of outages and of long silences. `ending` says what an outage does to the results."""

    def spans(silences: list[Silence]) -> str:
        texts = (
            tr("{} from {} to {}", names[at], clock.show(start), clock.show(end))
            for at, start, end, _ in sorted(silences, key=lambda silence: -silence.due)
        )
        return some(texts, 5)

    if health.outages:
        text = tr("These sensors read nothing while traffic went on: {}.", spans(health.outages))
        progress.fault(f"{text} {ending}")
    if health.unexplained:
        text = tr(
            "Some sensors were quiet for a long time: {}. The other sensors do not show that "
            "traffic passed them then, so none is added. If they were out of order, the flows "
            "past them are too low.",
            spans(health.unexplained),
        )
        progress.warn(text)


def tell_long_runners(
    trips: Trips, working: Sequence[Floats], names: list[str], clock: Clock, progress: Progress
) -> None:
    """Warn of a few sensors that ran much longer than the rest, if the layout gives no periods."""
    sensor = trips.sites.values
    size = len(names)
    busy = np.bincount(sensor, minlength=size) >= ENOUGH
    if np.isfinite(np.vstack(working)).any() or busy.sum() < 2:
        return
    # Time is counted in slots, since a survey may run for a few hours on each of several days.
    slots, slot = np.unique(trips.time // SHORTEST_OUTAGE, return_inverse=True)
    reads = adjacency(sensor, slot, max(size, len(slots)))[:size, : len(slots)]
    active = reads.sign()
    in_survey = active.T @ busy > busy.sum() / 2
    slots_alone = active @ ~in_survey
    share_alone = (reads @ ~in_survey) / (np.bincount(sensor, minlength=size) + 1)
    # At night the busiest sensors read alone too, but that is a small share of their reads.
    longer = busy & (slots_alone > max(in_survey.sum() / 2, 2)) & (share_alone > 0.1)
    rest_keep_hours = 2 * (share_alone[busy] < 0.05).sum() >= busy.sum()
    if 0 < longer.sum() <= max(busy.sum() / 4, 1) and rest_keep_hours:
        first, last = quantiles(sensor, trips.time, size, [0, 1])
        spans = (
            tr("{} from {} to {}", names[at], clock.show(first[at]), clock.show(last[at]))
            for at in np.flatnonzero(longer).tolist()
        )
        text = tr(
            "These sensors ran much longer than the rest: {}. The vehicles that they read alone "
            "distort the results. Set the options 'Period start' (--start) and 'Period end' "
            "(--end), or give each sensor's working periods in the layout's columns start and end.",
            some(spans, 5),
        )
        progress.fault(text)


def _rates(health: SensorHealth, sensors: Mask, names: list[str]) -> str:
    return some(f"{names[at]}: {health.rates.measured[at]:.0%}" for at in np.flatnonzero(sensors))


def _tell_unread(health: SensorHealth, names: list[str], ending: str, progress: Progress) -> None:
    unread = np.flatnonzero(health.unread)
    unread = unread[np.argsort(-health.due[unread], kind="stable")].tolist()
    dead = [at for at in unread if health.silent[at] and not health.rates.used[at]]
    doubted = [at for at in unread if not (health.rates.used[at] or health.silent[at])]
    if not (
        health.silent.any() or doubted or (unread and health.due[unread[0]] >= WORTH_A_WARNING)
    ):
        return
    sentences = [
        tr(
            "{:,} [sensor has|sensors have] no read at all: {}.",
            len(unread),
            some(names[at] for at in unread),
        )
    ]
    if dead:
        text = tr(
            "Those that traffic must have passed are out of order, or their roads were closed: {}.",
            some(names[at] for at in dead),
        )
        sentences += [text, ending]
    if doubted:
        text = tr(
            "The reads do not show whether these were off or their roads unused, so their links "
            "count as having no sensor: {}.",
            some(names[at] for at in doubted),
        )
        sentences.append(text)
    progress.fault(" ".join(sentences))


def tell_faults(
    health: SensorHealth, names: list[str], clock: Clock, allowed_for: bool, progress: Progress
) -> None:
    """Warn of each kind of fault. `allowed_for` says whether the estimate makes up for them."""
    ending = (
        tr("The estimate allows for that.")
        if allowed_for
        else tr("An estimate on the listed paths only does not allow for that.")
    )
    _tell_unread(health, names, ending, progress)
    tell_outages(health, names, clock, ending, progress)
    if (weak := health.state == WEAK).any():
        text = tr(
            "{:,} [sensor reads|sensors read] far less of [its|their] traffic than the others: {}.",
            int(weak.sum()),
            _rates(health, weak, names),
        )
        progress.fault(f"{text} {ending}")
    if health.rates.doubtful.any():
        text = tr(
            "Some sensors seem to read only a part of their traffic: {}. But drivers may go round "
            "them, or start or stop beside them, so nothing is added. If such a sensor is weak, "
            "give its rate in a column detection_rate of the layout.",
            _rates(health, health.rates.doubtful, names),
        )
        progress.warn(text)


def tell_facing(
    pairs: list[tuple[int, str, str]],
    misplaced: Ints,
    names: list[str],
    links: list[str],
    progress: Progress,
) -> None:
    """Warn of the cameras that `facing.py` has found."""
    if pairs:
        text = tr(
            "Two cameras on one link and direction read different traffic, so one probably faces "
            "the other way: {}. The flows of both directions are then wrong. Check the layout.",
            some(tr("{} and {} on link {}", one, two, links[at]) for at, one, two in pairs),
        )
        progress.fault(text)
    if len(misplaced):
        text = tr(
            "These sensors probably face the other way, or stand on another link: {}. They read "
            "other vehicles than those that pass there, so the flows near them are wrong. Check "
            "the layout.",
            some(names[at] for at in misplaced.tolist()),
        )
        progress.fault(text)


def _tell_groups(
    trips: Trips,
    health: SensorHealth,
    names: list[str],
    files: Mapping[int, str],
    progress: Progress,
) -> None:
    """Warn if two logs, or one sensor and all others, have no trip in common."""
    from scipy.sparse.csgraph import connected_components  # slow to import

    sensor = trips.sites.values
    steps = trips.steps
    graph = adjacency(sensor[steps], sensor[steps + 1], len(names))
    group = connected_components(graph, False)[1]
    reads = sum_by(group, health.reads)
    apart = np.flatnonzero((group != reads.argmax()) & (reads[group] >= ENOUGH)).tolist()
    logs = {files.get(at) for at in np.flatnonzero(group == reads.argmax()).tolist()}
    # Groups of sensors in one log are usually just the two directions of a road.
    apart = [at for at in apart if files.get(at) not in logs or (group == group[at]).sum() == 1]
    if apart:
        text = tr(
            "No trip joins these sensors to most of the others: {}. If traffic does, check their "
            "clocks, and that they write vehicle ids in the same way.",
            some(names[at] for at in apart),
        )
        progress.fault(text)


def tell_matched_sensors(
    trips: Trips,
    health: SensorHealth,
    names: list[str],
    files: Mapping[int, str],
    progress: Progress,
) -> None:
    """Warn of silent, weak and unconnected sensors. `files` names the log of each sensor."""
    if not len(trips.sites):
        progress.fault(tr("No trip is left to count. Check the period and the vehicle classes."))
        return
    if silent := [names[at] for at in np.flatnonzero(health.silent)]:
        progress.fault(tr("These sensors have no read at all: {}.", some(silent)))
    if (weak := health.state == WEAK).any():
        rates = _rates(health, weak, names)
        progress.fault(tr("These sensors read far less of their counts than others: {}.", rates))
    if health.parts.part_time:
        text = tr(
            "The sensors did not all work at the same times. Two sensors show a trip only while "
            "both work, so the cells of the matrix cover different times. For one matrix of the "
            "whole survey, run an estimate."
        )
        progress.warn(text)
    if len(trips.steps):
        _tell_groups(trips, health, names, files, progress)
    else:
        text = tr(
            "No trip has two reads, so nothing is matched. Check the column of the vehicle ids "
            "(--vehicle-field), and that all sensors write these in the same way."
        )
        progress.fault(text)
