"""The options of a budget curve, and of a comparison of layouts.

Each field declares an option with its label, help text, type and default. The dialogs and the
command line are built from these declarations.
"""

from __future__ import annotations

from dataclasses import dataclass

from ..common.language import later
from ..common.settings import option


@dataclass(frozen=True)
class CurveSettings:
    """The options of the job `curve`."""

    points: int = option(
        later("Points on the curve"),
        later(
            "The number of evenly spaced budgets to plan for, up to the number of sensors or the "
            "budget. With neither, they go up to the cost of full observability."
        ),
        int,
        10,
        least=1,
        most=100,
    )


@dataclass(frozen=True)
class BaselineSettings:
    """The options of the job `layouts`."""

    rules_of_thumb: bool = option(
        later("Add two rules of thumb"),
        later(
            "Also compare two simple layouts, with as many new sensors as the first layout. One "
            "takes the busiest links. The other puts each sensor where it reads the most trips "
            "that pass no sensor yet."
        ),
        bool,
        False,
    )


@dataclass(frozen=True)
class CordonSettings:
    """The options of the job `cordon`."""

    slack: float = option(
        later("Slack in metres"),
        later(
            "The cordon may run up to this far outside the area, where that saves sensors or "
            "closes a leak. With 0, it follows the outline of the area."
        ),
        float,
        0.0,
    )


@dataclass(frozen=True)
class NameSettings:
    """The options that name a study and a plan."""

    title: str | None = option(
        later("Title of the study"), later("The report opens with it."), str, None
    )
    plan_name: str | None = option(
        later("Name of the plan"),
        later("The report shows this name. In QGIS, so do the panel and the layer of sensors."),
        str,
        None,
    )


@dataclass(frozen=True)
class MountingSettings:
    """The options that keep new sensors on sites where they can be mounted."""

    min_length: float | None = option(
        later("Shortest stretch in metres"),
        later(
            "New sensors avoid stretches that have less than this length of road between two "
            "junctions, as long as the plan loses little by it. If this is not set, it is 30 "
            "for made-up demand, and otherwise 0."
        ),
        float,
        None,
    )
