"""The sentences that state a forecast and its assumptions.

They are made from a job's summary, and appear in the reports, the log and the results panel.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..common.language import tr
from ..estimation.settings import EstimateSettings
from ..forecast.constants import DEFAULT_DRIFT
from ..forecast.rates import stated_rates
from ..forecast.settings import TrafficSettings
from ..forecast.trip_samples import trips_by_path
from ..study.study import Study
from .page import paragraph, section, table

LITTLE_GAIN = 0.2  # a layout gains little if it removes less than this share of the prior's error


def gains_little(summary: Mapping[str, Any]) -> bool:
    """Tell whether the forecast OD error is nearly as large as with no sensors."""
    if summary.get("od_error") is None or not summary["prior_error"]:
        return False
    return bool(summary["od_error"] > (1 - LITTLE_GAIN) * summary["prior_error"])


def smaller_questions(summary: Mapping[str, Any]) -> str:
    """Return advice on what few sensors can measure well."""
    matrix = tr("the matrix between a few groups of zones, with the input 'Sectors' (--sectors)")
    if summary.get("sectors"):
        matrix = tr("the matrix between fewer sectors")
    return tr(
        "Few sensors answer a smaller question better: the traffic into, out of and through one "
        "area, with a cordon (pathsight cordon), or {}.",
        matrix,
    )


def _with_range(summary: Mapping[str, Any], error: str, digits: int = 0) -> str:
    """Return an error as "20% off", with its range among the simulated surveys if it has one."""
    text = tr("{} off", f"{summary[error]:.{digits}%}")
    if (summary.get("draws") or 0) < 2:
        return text
    low, high = (100 * summary[f"{error}_{end}"] for end in ("low", "high"))
    return tr("{} ({:.1f} to {:.1f}%)", text, low, high)


def forecast_line(summary: Mapping[str, Any]) -> str:
    """Return the forecast errors in words, or a caution if there is no forecast.

    It is shown with the number of identified paths, which alone would promise too much.
    """
    if summary.get("od_error") is None:
        return tr(
            "The number of identified paths assumes that every driver takes a listed path and is "
            "read by every sensor on it. This layout has no forecast for real traffic; run "
            "'Simulate reads' to get one."
        )
    text = tr(
        "On real traffic, expect the OD matrix to be {}; without sensors it is {:.0%} off.",
        _with_range(summary, "od_error"),
        summary["prior_error"],
    )
    if summary.get("sectors"):
        text = tr(
            "On real traffic, expect the matrix between the {:,} sectors to be {}; without "
            "sensors it is {:.1%} off.",
            summary["sectors"],
            _with_range(summary, "od_error", 1),
            summary["prior_error"],
        )
    sentences = [text, tr("Expect the link volumes to be {}.", _with_range(summary, "link_error"))]
    if summary.get("fixed_od_error") is not None:
        text = tr(
            "Fixed cameras would leave errors of {:.0%} and {:.0%}.",
            summary["fixed_od_error"],
            summary["fixed_link_error"],
        )
        sentences.append(text)
    text = tr(
        "This rests on {} simulated [survey|surveys], with {:.0%} of the trips on unlisted routes "
        "and {:.0%} of the vehicles read.",
        summary.get("draws") or 1,
        summary["stray"],
        summary["detection_rate"],
    )
    sentences.append(text)
    if gains_little(summary):
        warning = tr("This layout gains little over having no sensors.")
        sentences = [warning, *sentences, smaller_questions(summary)]
    return " ".join(sentences)


def _source_of_stray(study: Study) -> str:
    if study.request.settings(TrafficSettings).stray is not None:
        return tr("It was given.")
    if trips_by_path(study) is not None:
        return tr("The paths are a sample of trips, and this share of them occurs only once.")
    if study.unrouted is not None:
        return tr(
            "Only a few paths were generated for each OD pair. This share of the plausible routes "
            "starts, ends or turns elsewhere. It is high where zones are large."
        )
    return tr("It is a usual value for the paths of a model, and was not measured here.")


def _scope(summary: Mapping[str, Any], study: Study) -> str:
    """Return what the errors are of, and how far their range can be trusted."""
    sentences = [
        tr(
            "An error is the sum of the absolute differences between estimated and simulated "
            "flows, divided by the sum of the simulated flows."
        ),
        tr(
            "The forecast is the mean of {} simulated surveys. Their range shows chance alone. If "
            "an assumption is wrong, the real error can lie outside it.",
            summary["draws"],
        )
        if summary.get("draws", 1) > 1
        else tr("The forecast comes from one simulated survey, so it has no range."),
    ]
    if study.sample and (study.is_cut or summary.get("sectors")):
        sentences.append(tr("The errors are those of the sample of OD pairs, not of all pairs."))
    elif study.sample:
        text = tr(
            "The errors are worked out for the whole matrix from a sample of its OD pairs. That "
            "overstates the error of the link volumes, because the sample has its trips on fewer "
            "routes."
        )
        sentences.append(text)
    return " ".join(sentences)


def assumptions_section(summary: Mapping[str, Any], study: Study) -> str:
    """Return what the forecast assumed, and why. It is empty text if there is no forecast."""
    if summary.get("od_error") is None:
        return ""
    request = study.request
    given, usual = tr("It was given."), tr("It is a usual value, and was not measured here.")
    has_rate = (
        request.settings(EstimateSettings).detection_rate or np.isfinite(stated_rates(study)).any()
    )
    rows = [
        (
            tr("Error of the known matrix between sectors")
            if summary.get("sectors")
            else tr("Error of the known OD matrix"),
            f"{summary['prior_error']:.0%}",
            usual if request.settings(TrafficSettings).drift == DEFAULT_DRIFT else given,
        ),
        (tr("Trips on unlisted routes"), f"{summary['stray']:.0%}", _source_of_stray(study)),
        (
            tr("Vehicles that a sensor reads"),
            f"{summary['detection_rate']:.0%}",
            given if has_rate else usual,
        ),
    ]
    return section(
        tr("What the forecast rests on"),
        table([tr("Assumption"), tr("Value"), tr("Source")], rows, [False, True]),
        paragraph(_scope(summary, study)),
    )
