"""The options that say what a plan must achieve: objective, budget and redundancy.

Each field declares one option with its label and help text, for the dialogs and the command line
alike. Their values become a `Goal` (see `problem.py`).
"""

from __future__ import annotations

from dataclasses import dataclass

from ..common.language import later
from ..common.settings import POSITIVE, option
from .problem import MAX_REDUNDANCY

MAX_DAYS = 60


@dataclass(frozen=True)
class GoalSettings:
    objective: str = option(
        later("Objective"),
        later(
            "This is what the plan should achieve within the budget. To estimate flows from real "
            "traffic, choose the least error, which also counts the link volumes; if you want an "
            "OD matrix, also choose to tell apart OD pairs. If drivers keep to the listed paths, "
            "choose the most identified flow, the most identified paths, or the fewest pairs of "
            "paths that cannot be told apart. The automatic choice is flow if the paths have "
            "flows, and paths otherwise. With moved cameras, it is the least error of the OD "
            "matrix."
        ),
        {
            "auto": later("Automatic"),
            "flow": later("Flow"),
            "paths": later("Paths"),
            "pairs": later("Pairs of paths"),
            "error": later("Least error"),
        },
        "auto",
    )
    target: str = option(
        later("Tell apart"),
        later(
            "Choose whether the sensors must tell apart all paths, or only the paths of different "
            "OD pairs. The second is enough for an OD matrix."
        ),
        {"paths": later("Paths"), "od": later("OD pairs")},
        "paths",
    )
    ordered: bool = option(
        later("Use the order of reads"),
        later(
            "Also tell paths apart by the order in which they pass the sensors, and by how often. "
            "The sensors' clocks must be reliable for this."
        ),
        bool,
        False,
    )
    forbid_connectors: bool = option(
        later("Keep sensors off centroid connectors"),
        later(
            "Place no new sensor on the links that the data marks as centroid connectors, because "
            "they are not real roads."
        ),
        bool,
        False,
    )


@dataclass(frozen=True)
class BudgetSettings:
    max_sensors: int | None = option(
        later("Number of sensors"),
        later(
            "Place at most this many new sensors. Existing sensors do not count. A curve ends here."
        ),
        int,
        None,
        least=1,
    )
    budget: float | None = option(
        later("Budget in money"),
        later(
            "Spend at most this much on new sensors. It needs their prices, in the same unit. A "
            "curve ends here."
        ),
        float,
        None,
        least=POSITIVE,
    )


@dataclass(frozen=True)
class PriceSettings:
    unit_cost: float | None = option(
        later("Price of a camera"),
        later(
            "The price of one new sensor, which reads one direction. If the links have a column "
            "with the cost of a sensor, this price fills only its empty cells."
        ),
        float,
        None,
    )
    site_cost: float = option(
        later("Price of a site"),
        later(
            "The price of a pole with its power supply and permit. It is paid once where the two "
            "directions of a road both get a sensor, and not at all beside an existing sensor."
        ),
        float,
        0.0,
    )


@dataclass(frozen=True)
class DaySettings:
    survey_days: int | None = option(
        later("Survey days with moved cameras"),
        later(
            "Plan where the cameras stand on each of this many days. They are moved at night, to "
            "see the trips that the earlier days left in doubt."
        ),
        int,
        None,
        least=1,
        most=MAX_DAYS,
    )


@dataclass(frozen=True)
class RedundancySettings:
    redundancy: int = option(
        later("Redundancy"),
        later(
            "With 2, the paths stay identified when any one sensor fails. With 3, they stay "
            "identified when any two fail. With 1, the plan allows for no failure."
        ),
        int,
        1,
        least=1,
        most=MAX_REDUNDANCY,
    )
