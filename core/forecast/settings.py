"""The options of the forecast: whether to make one, and how the traffic differs from the prior.

Each field declares an option with its label, help text, type and default. The dialogs and the
command line are built from these declarations.
"""

from __future__ import annotations

from dataclasses import dataclass

from ..common.language import later
from ..common.settings import option
from .constants import DEFAULT_DRIFT, DEFAULT_LINK_WEIGHT


@dataclass(frozen=True)
class TrafficSettings:
    """How far the simulated traffic departs from the listed paths and their flows."""

    drift: float = option(
        later("Error of the known OD matrix"),
        later(
            "How far the simulated OD flows differ from the prior (the flows known before the "
            "survey). It is the sum of the absolute differences, divided by the total flow."
        ),
        float,
        DEFAULT_DRIFT,
        most=1.5,
    )
    stray: float | None = option(
        later("Share of trips on unlisted routes"),
        later(
            "The share of the simulated trips that take a route which is not among the paths, "
            "from 0 to 1. If it is not set, it is estimated where the paths are a sample of trips "
            "or were generated. Otherwise it is 0.15, or less if the paths hold nearly every "
            "plausible route."
        ),
        float,
        None,
        most=1,
    )


@dataclass(frozen=True)
class LeastErrorSettings:
    """What the objective `error` counts."""

    link_weight: float = option(
        later("Weight of link volumes"),
        later(
            "For the least error, this says how much accurate link volumes count beside an "
            "accurate OD matrix, which has the weight 1. With 0, the plan serves the matrix alone."
        ),
        float,
        DEFAULT_LINK_WEIGHT,
        most=100,
    )


@dataclass(frozen=True)
class DrawSettings:
    """How often a forecast simulates the survey."""

    draws: int | None = option(
        later("Simulated surveys"),
        later(
            "The forecast is the mean of this many simulated surveys, each with other traffic. It "
            "also gives their range. If this is not set, it is 3, or 1 for a large model."
        ),
        int,
        None,
        least=1,
        most=100,
    )


@dataclass(frozen=True)
class ForecastSettings(DrawSettings):
    """Whether a job that gives a layout also forecasts its errors."""

    forecast: str = option(
        later("Forecast the error"),
        later(
            "Simulate a survey with the layout, to forecast the error of the estimated OD matrix. "
            "For a large model, 'Automatic' uses a simpler estimator, which takes seconds. "
            "'Always' uses the full one at any size, which can take minutes."
        ),
        {"auto": later("Automatic"), "on": later("Always"), "off": later("Never")},
        "auto",
    )
