"""The sentences that state a forecast and its assumptions.

They are made from a job's summary, and appear in the reports, the log and the results panel.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ..common.language import tr
from ..study.study import Study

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
        "On real traffic, expect the OD matrix to be {:.0%} off; without sensors it is {:.0%} off.",
        summary["od_error"],
        summary["prior_error"],
    )
    if summary.get("sectors"):
        text = tr(
            "On real traffic, expect the matrix between the {:,} sectors to be {:.1%} off; without "
            "sensors it is {:.1%} off.",
            summary["sectors"],
            summary["od_error"],
            summary["prior_error"],
        )
    sentences = [text, tr("Expect the link volumes to be {:.0%} off.", summary["link_error"])]
    if gains_little(summary):
        warning = tr("This layout gains little over having no sensors.")
        sentences = [warning, *sentences, smaller_questions(summary)]
    return " ".join(sentences)


def assumptions(summary: Mapping[str, Any], study: Study) -> str:
    """Return what the forecast assumed and how errors are measured; empty text if there is none."""
    if summary.get("od_error") is None:
        return ""
    text = tr(
        "The forecast comes from one simulated survey. In it, the prior {} is {:.0%} off, "
        "{:.0%} of the trips take unlisted routes, and the sensors read {:.0%} of the passing "
        "vehicles on average. An error is the sum of the absolute differences between "
        "estimated and simulated flows, divided by the sum of the simulated flows.",
        tr("matrix between sectors") if summary.get("sectors") else tr("OD matrix"),
        summary["prior_error"],
        summary["stray"],
        summary["detection_rate"],
    )
    if not study.sample:
        return text
    if study.is_cut or summary.get("sectors"):
        return tr("{} The errors are those of the sample of OD pairs, not of all pairs.", text)
    return tr(
        "{} The errors are worked out for the whole matrix from a sample of its OD pairs. That "
        "overstates the error of the link volumes, because the sample has its trips on fewer "
        "routes.",
        text,
    )
