"""The options for reading links, paths and sensor layouts.

Each field declares one option with its label, help text, type and default. The dialogs and the
command line are built from these declarations (see `common/settings.py`).
"""

from __future__ import annotations

from dataclasses import dataclass

from ..common.language import later
from ..common.settings import POSITIVE, option


@dataclass(frozen=True)
class LinkSettings:
    """How a link table is read as a network."""

    link_direction: str = option(
        later("Links with no direction field"),
        later(
            "Used if no column gives the directions. Automatic treats links with from and to "
            "nodes as one-way, and lines without nodes as two-way."
        ),
        {"auto": later("Automatic"), "one-way": later("One-way"), "two-way": later("Two-way")},
        "auto",
    )
    tolerance: float = option(
        later("Junction tolerance in metres"),
        later(
            "Used if the links have no node fields. The end of a line is joined to any line "
            "within this distance."
        ),
        float,
        0.5,
    )
    crs: str | None = option(
        later("CRS of inputs that have none"),
        later(
            "The coordinate reference system, such as EPSG:4326, of links or points that state "
            "none, as in a text file. Longitude and latitude are recognised without it."
        ),
        str,
        None,
    )
    modes: str | None = option(
        later("Modes that are cars"),
        later(
            "The mode codes of the links that count as cars, such as C,HGV. By default, cars are "
            "recognised by the names of the modes."
        ),
        str,
        None,
        takes_list=True,
    )
    all_links: bool = option(
        later("Let traffic use every link"),
        later(
            "Lets generated paths use footways, railways and other links that are closed to cars. "
            "By default they avoid these links."
        ),
        bool,
        False,
    )


@dataclass(frozen=True)
class LayoutSettings:
    """How a table of sensors is placed on the network."""

    both_directions: bool = option(
        later("One sensor covers both directions"),
        later(
            "A sensor on a two-way link reads vehicles in both directions, and cannot tell the "
            "directions apart."
        ),
        bool,
        False,
    )
    point: int | None = option(
        later("Curve point"),
        later(
            "If the sensor table holds the several plans of a budget curve, this is the number of "
            "the plan to use."
        ),
        int,
        None,
    )
    snap_distance: float = option(
        later("Snapping distance in metres"),
        later(
            "A sensor or a count that is given as a point is placed on a link within this distance."
        ),
        float,
        50.0,
        least=POSITIVE,
    )
    drive_on_left: bool = option(
        later("Traffic drives on the left"),
        later(
            "A sensor point beside a two-way road watches the traffic on its side of the road. "
            "Set this if traffic keeps to the left. The maps then draw each direction on the left."
        ),
        bool,
        False,
    )


@dataclass(frozen=True)
class PathSettings:
    """How a path table is matched to the network."""

    allow_gaps: bool = option(
        later("Allow paths with gaps"),
        later("Continue even if most paths have consecutive links that do not connect."),
        bool,
        False,
    )
    match_tolerance: float = option(
        later("Matching tolerance in metres"),
        later(
            "Used if the paths are given only as lines. A line may lie at most this far from the "
            "links that it follows."
        ),
        float,
        5.0,
        least=POSITIVE,
    )
