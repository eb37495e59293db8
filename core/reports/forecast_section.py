"""The sentences that state a forecast and its assumptions.

They are made from a job's summary, and appear in the reports, the log and the results panel.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ..common.language import tr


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
    return tr(
        "On real traffic, expect the OD matrix to be {:.0%} off; without sensors it is {:.0%} "
        "off. Expect the link volumes to be {:.0%} off.",
        summary["od_error"],
        summary["prior_error"],
        summary["link_error"],
    )


def assumptions(summary: Mapping[str, Any]) -> str:
    """Return what the forecast assumed and how errors are measured; empty text if there is none."""
    if summary.get("od_error") is None:
        return ""
    return tr(
        "The forecast comes from one simulated survey. In it, the prior OD matrix is {:.0%} off, "
        "{:.0%} of the trips take unlisted routes, and the sensors read {:.0%} of the passing "
        "vehicles on average. An error is the sum of the absolute differences between "
        "estimated and simulated flows, divided by the sum of the simulated flows.",
        summary["prior_error"],
        summary["stray"],
        summary["detection_rate"],
    )
