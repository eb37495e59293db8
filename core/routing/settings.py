"""The options for generating paths, and for planning without an OD table.

Each field declares one option with its label, help text, type and default. The dialogs and the
command line are built from these declarations (see `common/settings.py`).
"""

from __future__ import annotations

from dataclasses import dataclass

from ..common.language import later
from ..common.settings import option


@dataclass(frozen=True)
class RoutingSettings:
    """How paths are generated for each OD pair, and how its trips are split among them."""

    per_od: int = option(
        later("Paths per OD pair"),
        later("At most this many paths are generated for each OD pair."),
        int,
        3,
        least=1,
        most=1000,
    )
    max_pairs: int | None = option(
        later("Most OD pairs"),
        later(
            "If the OD table has more pairs than this, only an unbiased sample of this many gets "
            "paths. By default, only a table that is over the limits of size is sampled."
        ),
        int,
        None,
        least=1,
    )
    path_method: str = option(
        later("Path method"),
        later(
            "Fast finds plausible alternatives that differ from each other. Exact finds the k "
            "shortest paths, which can be very similar."
        ),
        {"fast": later("Fast"), "exact": later("Exact")},
        "fast",
    )
    detour: float = option(
        later("Detour limit"),
        later(
            "A path may cost at most this many times as much as the shortest path of its OD pair."
        ),
        float,
        1.5,
        least=1,
    )
    max_overlap: float = option(
        later("Overlap limit"),
        later(
            "With the fast method, a path may share at most this fraction of its cost with a path "
            "that was found before it."
        ),
        float,
        0.9,
        most=1,
    )
    logit_scale: float = option(
        later("Logit scale"),
        later(
            "The higher this is, the more strongly trips avoid detours. At 5, a path with a 10% "
            "detour gets 39% fewer trips than the shortest path."
        ),
        float,
        5.0,
    )
    by_length: bool = option(
        later("Route by true length"),
        later(
            "Find paths by the length of the links on the ground, even if the links have travel "
            "times."
        ),
        bool,
        False,
    )
    through_zones: str = option(
        later("Traffic through zone nodes"),
        later(
            "Sets whether paths may pass through the nodes of zones. Automatic blocks only "
            "centroids: nodes that are marked as such, and zone nodes whose links are all "
            "centroid connectors."
        ),
        {"auto": later("Automatic"), "block": later("Block"), "allow": later("Allow")},
        "auto",
    )


@dataclass(frozen=True)
class PairSettings:
    """How zones and demand are made up when there are no paths and no OD table."""

    all_pairs: bool = option(
        later("No paths or OD table: plan between all zones"),
        later(
            "Assumes equal demand between all zones, or demand in proportion to their weights. If "
            "there are no zones, PathSight makes them where main roads leave the area, and at "
            "some places inside it."
        ),
        bool,
        False,
    )
    inner_zones: int = option(
        later("Zones to make inside the area"),
        later(
            "If PathSight makes the zones, it places this many inside the area, in addition to "
            "the gateways where main roads leave it."
        ),
        int,
        12,
        most=1000,
    )
