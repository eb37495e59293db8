"""Run an estimate from the reads to the checked flows.

The steps are: build trips, fit the flows, audit them, predict hidden sensors, scale from tagged
vehicles to all, and correct by traffic counts. The jobs `estimate` and `simulate` both call this.
"""

from __future__ import annotations

from typing import NamedTuple

from ..common.language import tr
from ..common.progress import Progress, Stage, stages
from ..study.study import Study
from .checks.audit import Audit
from .checks.holdout import Holdout, cross_validate, is_quick
from .counts.correction import corrected, expanded, scaling_of
from .counts.count_table import CountRows, TrafficCounts
from .counts.survey_counts import survey_counts
from .flows.either_method import estimate_flows
from .flows.estimate import Estimate
from .flows.mixture.route_prior import RoutePrior, expected_routes_of
from .logs.reads import Reads
from .moves.expected import ExpectedRoutes
from .periods import Periods, periods_of
from .sensors.layout import Sensors
from .sensors.messages import tell_faults, tell_rate
from .settings import SurveySettings
from .trips.build import Changes, TripBuilder
from .trips.doubt import with_doubtful_ends
from .trips.messages import tell_changes, tell_separate_groups
from .trips.model import Trips


class Survey(NamedTuple):
    """The estimate of one survey, with the details that the tables and the report need."""

    flows: Estimate
    uncorrected: Estimate  # before the counts
    expected: ExpectedRoutes
    periods: Periods
    tagged_share: float
    changes: Changes
    is_plain_count: bool  # the model's estimate failed its audit
    holdout: Holdout | None
    counts: TrafficCounts | None  # of the survey's period


def _tell_listed_only(flows: Estimate, trips: Trips, progress: Progress) -> None:
    if not len(trips.sites):
        progress.warn(tr("No trip is left to count. Check the period and the layout."))
    elif flows.detection.learned and flows.detection.contradicted:
        text = tr(
            "The reads show a detection rate of {:.0%}, and the estimate takes {:.0%}. Set "
            "the option 'Detection rate' (--detection-rate).",
            flows.detection.learned,
            flows.detection.stated,
        )
        progress.warn(text)


def estimate_survey(
    study: Study,
    route_prior: RoutePrior | None,
    sensors: Sensors,
    reads: Reads,
    count_rows: CountRows | None,
    validate: str = "off",
) -> Survey:
    """Estimate the flows from some reads.

    With no `route_prior`, only the listed paths count. `validate` is `auto`, `on` or `off`.
    """
    options, progress = study.request.settings(SurveySettings), study.request.progress
    expected, stated = (
        expected_routes_of(study, route_prior, sensors.sites),
        sensors.rate[sensors.sites],
    )
    sites = sensors.sites.tolist()
    ids = study.sensor_ids.name(sites)
    names = [tr("{} (link {})", name, study.link_id(site)) for name, site in zip(ids, sites)]
    with_holdout = validate == "on" or (
        validate == "auto" and is_quick(study, expected, len(reads.time))
    )
    building, fitting, auditing, validating = stages(
        Stage(progress, 0.2, 0.95), (2, 10, 1, 10 * with_holdout)
    )

    counts = survey_counts(count_rows, study.request, study.link_id, reads) if count_rows else None
    builder = TripBuilder(study, expected)
    trips = builder.build(reads, building)
    tell_changes(builder.changes, names, progress)
    tell_separate_groups(
        builder.separate_groups, names, [reads.files.get(at, "") for at in sites], progress
    )
    periods, route_prior = (
        periods_of(trips.time, options.interval),
        route_prior if len(trips.sites) else None,
    )
    flows = estimate_flows(study, route_prior, (expected, stated, trips, periods), fitting)
    if route_prior:
        tell_rate(flows.detection, stated, fitting)
    else:
        _tell_listed_only(flows, trips, fitting)
    tell_faults(flows.detection, names, reads.clock, route_prior is not None, progress)

    audit = Audit(study, route_prior, expected, auditing)
    flows, is_plain = audit.checked(flows, periods)
    flows = with_doubtful_ends(flows, expected, builder.doubtful_ends, study.paths.od)
    holdout = None
    if with_holdout and not is_plain:
        holdout = cross_validate(study, route_prior, expected, stated, flows, validating)

    share, error, counts_fit = scaling_of(flows, counts, options, progress)
    before = after = expanded(flows, share, error)
    if counts and counts_fit:
        after = audit.raised_to_reads(
            corrected(study, route_prior, expected, before, counts, progress)
        )
        if cause := audit.failure(after, share):
            text = tr("The counts correct nothing, since the result failed its check: {}.", cause)
            progress.warn(text)
            after = before
    return Survey(
        after, before, expected, periods, share, builder.changes, is_plain, holdout, counts
    )
