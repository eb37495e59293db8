"""Decide whether counts scale the flows up, because the sensors see only some of the vehicles.

Tag readers see only the vehicles that carry a device. Cameras see nearly all, so a shortfall of a
plate survey more likely shows counts that were misread.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Callable, NamedTuple

import numpy as np

from ...common.arrays import ratio
from ...common.language import tr
from ...common.progress import Progress
from ..flows.estimate import OBSERVED, SPLIT, Estimate, FlowColumns
from ..logs.id_kinds import DEVICES, OTHER_IDS, PLATES
from ..settings import SurveySettings
from .adjustment import variance_of
from .constants import (
    AGREEMENT,
    ALL_TAGGED,
    MOST_COUNTS,
    OBSERVED_ERROR,
    OUTLIER,
    SHARE_ERROR,
    SHARE_TOLERANCE,
)
from .count_table import TrafficCounts


class Comparison(NamedTuple):
    """The flows from the reads as a share of the counts, with that share's relative error."""

    share: float
    error: float
    consistent: bool  # there are several counts, and nearly all show this same share


class Scaling(NamedTuple):
    """The share of the vehicles that the sensors can see, and its relative error."""

    share: float = 1.0
    error: float = 0.0
    counts_fit: bool = True  # the counts are on the scale of the flows, so they can correct them


def compare(flows: Estimate, counts: TrafficCounts) -> Comparison:
    """Estimate the ratio of flows to counts by weighted least squares, without the outliers."""
    tagged = counts.of(flows.arcs.estimate)
    variance = counts.of(variance_of(flows.arcs))
    shares = ratio(tagged, counts.count)
    median_share = np.median(shares[counts.count >= np.median(counts.count[counts.count > 0])])
    due = median_share * counts.count
    noise = variance + due * max(1 - median_share, 0) + (SHARE_ERROR * due) ** 2 + 1
    deviation = np.abs(tagged - due) / np.sqrt(noise)
    weight = counts.count / noise * (deviation <= OUTLIER)
    share = float(ratio(weight @ tagged, weight @ counts.count)) or float(median_share)
    error = float(ratio(np.sqrt(weight**2 @ noise), weight @ tagged))
    agreeing = int((deviation <= AGREEMENT).sum())
    return Comparison(share, error, agreeing >= max(2, MOST_COUNTS * len(deviation)))


def _advice(found: Comparison, counts: TrafficCounts, cause: Callable[[], str]) -> str:
    """Return some sentences on why the flows and the counts may differ, and what to do about it."""
    text = cause()
    if not found.consistent and len(counts.count) > 1:
        text += " " + tr("The counts also disagree with each other. Check the output placements.")
    if found.share > 1:
        return f"{text} " + tr("They may also be of one class or lane, or on the wrong links.")
    return f"{text} " + tr(
        "If the sensors see only some of the vehicles, set the option 'The sensors read tags' "
        "(--tag-readers)."
    )


def scaling_of(
    flows: Estimate,
    counts: TrafficCounts | None,
    id_kind: str,
    options: SurveySettings,
    cause: Callable[[], str],
    progress: Progress,
) -> Scaling:
    """Decide whether the counts scale the flows, only correct them, or cannot be used.

    A shortfall of the reads is taken for a tagged share if the user says that the sensors read
    tags. Otherwise the counts must agree with each other, and the ids must be those of devices, or
    else be no plates and have counts of the survey's period. `cause` explains any other shortfall.
    """
    given = options.tagged_share
    if counts is None:
        if options.tag_readers and given is None:
            text = tr(
                "The sensors read tags, but no count shows their share. The flows are those of the "
                "tagged vehicles only. Give counts, or the option 'Share of vehicles with a tag' "
                "(--tagged-share)."
            )
            progress.fault(text)
        return Scaling(given or 1.0)
    if not counts.count.any():  # Only turns were counted.
        return Scaling(given or 1.0)
    found = compare(flows, counts)
    if given is not None:
        fits = abs(found.share / given - 1) <= SHARE_TOLERANCE + AGREEMENT * found.error
        if not fits:
            text = tr(
                "The counts contradict the tagged share of {:.1%} that was given: they show "
                "{:.1%}, so they correct nothing. Check that they are of the reads' period.",
                given,
                found.share,
            )
            progress.fault(text)
        return Scaling(given, 0.0, fits)
    if ALL_TAGGED[0] <= found.share <= ALL_TAGGED[1]:
        return Scaling()
    within_chance = abs(found.share - 1) <= AGREEMENT * found.error * found.share
    may_scale = id_kind == DEVICES or (id_kind != PLATES and counts.timed)
    is_shown = may_scale and found.consistent and not within_chance
    if 0 < found.share < 1 and (options.tag_readers or is_shown):
        text = tr(
            "By the counts, the sensors can see {:.1%} of the vehicles, so all flows are scaled "
            "up.",
            found.share,
        )
        if not counts.timed:
            text += " " + tr("That holds only if the counts are of the reads' period.")
        if not found.consistent:
            text += " " + tr("The counts are too few, or differ too much, to confirm each other.")
        if id_kind == OTHER_IDS and not options.tag_readers:
            text += " " + tr(
                "If the sensors are cameras, the counts are probably misread. {}", cause()
            )
        progress.fault(text)
        return Scaling(found.share, found.error)
    if within_chance:
        return Scaling()
    text = tr(
        "The reads give {:.0%} of the counted traffic. The counts are shown beside the flows, but "
        "do not scale or correct them.",
        found.share,
    )
    progress.warn(f"{text} {_advice(found, counts, cause)}")
    return Scaling(counts_fit=False)


def expanded(flows: Estimate, share: float, error: float) -> Estimate:
    """Scale the flows of the tagged vehicles to all. Which vehicles have a tag is chance."""

    def scaled(totals: FlowColumns) -> FlowColumns:
        tagged = totals.estimate
        variance = totals.error**2 + np.maximum(tagged, share) * (1 - share) + (error * tagged) ** 2
        vague = (totals.basis == OBSERVED) & (np.sqrt(variance) > OBSERVED_ERROR * tagged)
        return FlowColumns(
            tagged / share, np.sqrt(variance) / share, np.where(vague, SPLIT, totals.basis)
        )

    if share == 1:
        return flows
    found = [route._replace(flow=round(route.flow / share, 3)) for route in flows.found]
    return replace(
        flows,
        paths=scaled(flows.paths),
        by_pair=scaled(flows.by_pair),
        arcs=scaled(flows.arcs),
        starts=flows.starts / share,
        found=found,
        route_errors=flows.route_errors
        and flows.route_errors._replace(tagged_share=share, tagged_error=error),
    )
