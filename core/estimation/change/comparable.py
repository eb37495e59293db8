"""Warn where two surveys differ in more than their traffic: in time, zones, roads or sensors."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import numpy as np

from ...common.arrays import Floats
from ...common.language import tr
from ...common.progress import Progress, some
from ...tables.ids import distinct_ids
from ...tables.moments import DAY, FIRST_DATED, HOUR, is_weekend
from ..logs.clock import Clock
from .results import Flows, Results, SurveySpans

# These limits are assumptions.
OTHER_LENGTH = 0.05  # of the longer survey, and at least `LAST_TRIPS`
LAST_TRIPS = 900.0  # seconds by which the last read may vary between surveys of one length
OTHER_HOURS = (
    0.1  # the share of the shorter survey that may be at times of day that the other lacks
)
OTHER_DAYS = 0.2  # by so much, the weekend's share of two surveys may differ
MOVED = 0.02  # of the extent of all lines: an end that moved further is another place
LEAST_VOLUME = 5.0  # a link with less may simply have no row in the other survey


def _by_hour(spans: SurveySpans) -> Floats:
    """Return the share of a survey's time that lies in each hour of the day."""
    minutes = np.concatenate(
        [np.arange(start, end + 1, 60) for start, end in zip(spans.start, spans.end)]
    )
    return np.bincount((minutes // HOUR % 24).astype(int), minlength=24) / len(minutes)


def _weekend_share(spans: SurveySpans) -> float:
    return float(np.average(is_weekend(spans.start // DAY), weights=spans.end - spans.start + 1))


def tell_days(spans: Sequence[SurveySpans], progress: Progress) -> None:
    shares = list(map(_weekend_share, spans))
    if (
        all(own.start.min() > FIRST_DATED for own in spans)
        and abs(shares[0] - shares[1]) > OTHER_DAYS
    ):
        text = tr(
            "The surveys ran on different kinds of day: {:.0%} of the earlier one was at a "
            "weekend, and {:.0%} of the later one. Choose the same days for both (--days).",
            *shares,
        )
        progress.warn(text)


def tell_times(before: Results, after: Results, progress: Progress) -> list[float]:
    """Warn of surveys of different lengths or hours. Return their lengths in hours, if known."""
    spans = [span for span in (before.spans(), after.spans()) if span]
    if len(spans) < 2:
        text = tr(
            "The lengths of the surveys are not known. Check that they are the same, or give all "
            "results of each run."
        )
        progress.warn(text)
        return []
    lengths = [float((own.end - own.start).sum()) for own in spans]
    if abs(lengths[0] - lengths[1]) > max(OTHER_LENGTH * max(lengths), LAST_TRIPS):
        text = tr(
            "The surveys differ in length: {:,.1f} hours before, and {:,.1f} after. That alone "
            "changes the flows, which are not scaled. To compare mean days, name the same periods "
            "in both runs (--periods).",
            *(length / HOUR for length in lengths),
        )
        progress.fault(text)
    unshared = min(lengths) - np.minimum(*map(_by_hour, spans)).sum() * max(lengths)
    if unshared > max(OTHER_HOURS * min(lengths), 2 * LAST_TRIPS):
        starts = (Clock(False).show(own.start[0] % DAY)[:5] for own in spans)
        progress.fault(
            tr("The surveys ran at different times of day, and began at {} and {}.", *starts)
        )
    tell_days(spans, progress)
    return [length / HOUR for length in lengths]


def tell_classes(before: Results, after: Results, progress: Progress) -> None:
    kept = [own.names("survey_times", "classes")[:1] for own in (before, after)]
    if all(kept) and kept[0] != kept[1]:
        text = tr(
            "The surveys count different vehicle classes: {} before, and {} after. Their flows "
            "cannot be compared.",
            *(own[0] or tr("all") for own in kept),
        )
        progress.fault(text)


def tell_unshared(text: str, known: Sequence[Collection[str]], progress: Progress) -> None:
    """Warn of the ids that only one survey has. `text` has a place for them."""
    if alone := set(known[0]) ^ set(known[1]):
        progress.warn(text.format(some(distinct_ids(list(alone)).texts)))


def tell_new_links(before: Flows, after: Flows, progress: Progress) -> None:
    alone = set(before.keys) ^ set(after.keys)
    busy = [
        key[0]
        for flows in (before, after)
        for key, flow in zip(flows.keys, flows.flow.tolist())
        if key in alone and flow >= LEAST_VOLUME
    ]
    text = tr(
        "These links have traffic in only one survey, and count as 0 in the other: {}. Unless they "
        "were opened or closed, check that both runs used the same road links."
    )
    tell_unshared(text, (busy, ()), progress)


def tell_moved(before: Flows, after: Flows, links: bool, progress: Progress) -> None:
    """Warn of ids that stand for different places, as they do after a layer is numbered anew."""
    earlier, later = (
        {
            (key[0], key[1], end) if links else (key[end], "", 0): line[end][end]
            for key, line in zip(flows.keys, flows.lines)
            for end in (0, -1)
            if line
        }
        for flows in (before, after)
    )
    if not (shared := [key for key in earlier if key in later]):
        return
    xy = np.array([[places[key] for key in shared] for places in (earlier, later)])
    far = np.hypot(*(xy[0] - xy[1]).T) > MOVED * np.ptp(xy[0], axis=0).max()
    text = (
        tr("These links lie in different places in the two surveys: {}.")
        if links
        else tr("These origins or destinations lie in different places in the two surveys: {}.")
    )
    text += " " + tr("Their differences mean nothing unless each id still stands for the same one.")
    tell_unshared(text, ([shared[at][0] for at in np.flatnonzero(far)], ()), progress)
