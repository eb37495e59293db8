"""Run an estimate from the reads to the checked flows.

The steps are: build trips, judge the sensors, fit the flows, audit them, predict hidden sensors,
scale from tagged vehicles to all, and correct by traffic counts. The jobs `estimate` and `simulate`
both call this.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats, Ragged, pack_keys, sum_by
from ..common.errors import present
from ..common.language import tr
from ..common.progress import Progress, Stage, stages
from ..study.study import Study
from .checks.audit import Audit
from .checks.holdout import Holdout, cross_validate, is_quick
from .counts.causes import likely_cause
from .counts.correction import TurnCheck, corrected, turn_check
from .counts.count_table import CountRows, TrafficCounts
from .counts.scaling import expanded, scaling_of
from .counts.survey_counts import SurveyCounts
from .flows.either_method import estimate_flows
from .flows.estimate import Estimate
from .flows.prior.route_prior import RoutePrior, expected_routes_of
from .logs.reads import Reads
from .moves.chance import Discs
from .moves.expected import ExpectedRoutes
from .periods import Periods, periods_of
from .sensors.facing import disagreeing_cameras, misplaced_sensors
from .sensors.health import SensorHealth, judge_rates, judge_times
from .sensors.layout import Sensors
from .sensors.messages import tell_facing, tell_faults, tell_long_runners, tell_rate
from .sensors.uneven_rates import tell_uneven_rates
from .sensors.working_periods import of_sensors
from .settings import SurveySettings
from .trips.build import Changes, TripBuilder
from .trips.departures import Approach, approach_of
from .trips.doubt import DoubtfulTrips, with_doubtful_ends, with_unknown_rate
from .trips.messages import tell_changes, tell_separate_groups
from .trips.model import Trips
from .trips.separate_groups import separate_groups


class Survey(NamedTuple):
    """The estimate of one survey, with the details that the tables and the report need."""

    flows: Estimate
    uncorrected: Estimate  # before the counts
    expected: ExpectedRoutes
    periods: Periods
    tagged_share: float
    share_error: float  # its relative standard error
    changes: Changes
    is_plain_count: bool  # the model's estimate failed its audit
    holdout: Holdout | None
    counts: TrafficCounts | None  # of the survey's period
    turns: TurnCheck | None
    count_table: SurveyCounts | None


class _Judged(NamedTuple):
    """The trips that an estimate counts, and what the whole log shows about the sensors."""

    trips: Trips
    health: SensorHealth
    changes: Changes
    doubtful: DoubtfulTrips
    approach: Approach  # by site


def _trips_and_sensors(
    study: Study,
    expected: ExpectedRoutes,
    sensors: Sensors,
    reads: Reads,
    names: list[str],
    progress: Progress,
) -> _Judged:
    """Build the trips, judge the sensors by all of them, and keep those that the user chose."""
    options = study.request.settings(SurveySettings)
    sites = sensors.sites.tolist()
    files = [reads.files.get(site, "") for site in sites]
    reads = reads._replace(site=expected.of_site[reads.site])
    building, judging = stages(progress, (3, 1))
    lines = (np.vstack([np.zeros((0, 2)), *study.network.parts[site >> 1]]) for site in sites)
    discs = Discs.around(list(lines), study.network.space)
    builder = TripBuilder(options, discs, expected, study.request.options.workers)
    trips = builder.build(reads, building)
    approach = approach_of(trips, expected)
    in_period, kept = builder.choose(trips, approach.departures(trips), reads)
    tell_changes(builder.changes, names, progress)
    working = of_sensors(reads.working, [sensors.rows_at.get(site, []) for site in sites])
    separate = separate_groups(trips.sites, trips.time, expected, working)
    tell_separate_groups(separate, names, files, progress)

    health, trips = judge_times(trips, working, sensors.rate[sensors.sites], in_period, kept)
    judging.reach(0.4)
    health = judge_rates(health, trips, working, expected, len(study.paths), options.ignore_order)
    misplaced = misplaced_sensors(trips.sites, trips.time, builder.roads)
    misplaced = np.union1d(misplaced, np.flatnonzero(health.rates.astray))
    links = list(map(study.link_id, sites))
    tell_facing(disagreeing_cameras(reads), misplaced, names, links, progress)
    judging.reach(1.0)
    doubtful = builder.doubtful_trips(trips, kept)
    trips = trips.chosen(kept, reads.clock)
    tell_uneven_rates(trips, expected, health, reads, progress)
    tell_long_runners(trips, working, names, reads.clock, progress)
    trips = trips._replace(sites=Ragged(trips.sites.bounds, expected.sites[trips.sites.values]))
    approach = approach._replace(seconds=approach.seconds[expected.of_site])
    return _Judged(trips, health.on_local_clock(reads.clock), builder.changes, doubtful, approach)


def _for_listed_paths(
    health: SensorHealth, stated: Floats, trips: Trips, progress: Progress
) -> SensorHealth:
    """Give the sensors their stated rates, or else 1, since this method learns nothing of them."""
    used = np.nan_to_num(stated, nan=1.0)
    rates = health.rates._replace(used=used, usual=used.mean(), stated=used.mean(), misread=0.0)
    if not len(trips.sites):
        progress.fault(tr("No trip is left to count. Check the period and the layout."))
    elif rates.learned and rates.contradicted:
        text = tr(
            "The reads show a detection rate of {:.0%}, and the estimate takes {:.0%}. Set "
            "the option 'Detection rate' (--detection-rate).",
            rates.learned,
            rates.stated,
        )
        progress.warn(text)
    if health.parts.part_time:
        text = tr(
            "An estimate on the listed paths only does not allow for the sensors' working periods, "
            "so its flows are wrong. Estimate each period on its own, with that period's sensors."
        )
        progress.fault(text)
    return replace(health, rates=rates)


def _in_both_directions(study: Study, volume: Floats) -> Floats:
    """Return each arc's volume together with that of all arcs between the same two nodes."""
    network = study.network
    ends = np.sort([network.tail, network.head], axis=0)
    road = np.unique(pack_keys(*ends), return_inverse=True)[1]
    road = np.arange(network.n_arcs) >> 1 if network.ends is None else road
    return sum_by(road, volume)[road]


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
    options = study.request.settings(SurveySettings)
    progress = study.request.progress
    expected = expected_routes_of(study, route_prior, sensors.sites)
    sites = sensors.sites.tolist()
    stated = sensors.rate[sensors.sites]
    ids = study.sensor_ids.name(sites)
    names = [tr("{} (link {})", name, study.link_id(site)) for name, site in zip(ids, sites)]
    table = SurveyCounts(count_rows, study.request, study.link_id, reads) if count_rows else None
    counts = table.during_survey() if table else None
    trips, health, changes, doubtful, approach = _trips_and_sensors(
        study, expected, sensors, reads, names, Stage(progress, 0.2, 0.32)
    )
    route_prior = route_prior if len(trips.sites) else None
    if route_prior:
        tell_rate(health.rates, stated, progress)
    tell_faults(health, names, reads.clock, route_prior is not None, progress)
    if not route_prior:
        health = _for_listed_paths(health, stated, trips, progress)

    with_holdout = validate == "on" or (
        validate == "auto" and is_quick(study, expected, len(reads.time), len(health.parts.share))
    )
    fitting, auditing, validating = stages(Stage(progress, 0.32, 0.95), (10, 1, 10 * with_holdout))
    periods = periods_of(trips.time, options.interval)._replace(approach=approach)
    flows = estimate_flows(study, route_prior, (expected, health, trips, periods), fitting)
    audit = Audit(study, route_prior, expected, auditing)
    flows, is_plain = audit.checked(flows, periods)
    flows = with_doubtful_ends(flows, expected, doubtful, study.paths.od)
    # If every trip has all the reads of a listed path, nothing suggests that any read was missed.
    if (
        route_prior
        and health.rates.learned is None
        and np.isnan(stated).any()
        and flows.unmatched_sequences
    ):
        flows = with_unknown_rate(flows)
    holdout = None
    if with_holdout and not is_plain:
        holdout = cross_validate(study, route_prior, expected, flows, validating)

    def cause() -> str:
        volume = np.nan_to_num(flows.arcs.estimate)
        return likely_cause(present(table), volume, _in_both_directions(study, volume))

    share, error, counts_fit = scaling_of(flows, counts, reads.id_kind, options, cause, progress)
    before = after = expanded(flows, share, error)
    turns = turn_check(before, counts.turns, Progress()) if counts and counts.turns else None
    if counts and counts_fit:
        after, moved = corrected(study, route_prior, expected, before, counts, turns, progress)
        after = audit.raised_to_reads(after)
        if failure := audit.failure(after, share):
            text = tr("The counts correct nothing, since the result failed its check: {}.", failure)
            progress.warn(text)
            after = before
        else:
            turns = moved
        after = audit.with_paths_fitted(after)
    return Survey(
        flows=after,
        uncorrected=before,
        expected=expected,
        periods=periods,
        tagged_share=share,
        share_error=error,
        changes=changes,
        is_plain_count=is_plain,
        holdout=holdout,
        counts=counts,
        turns=turns,
        count_table=table,
    )
