"""The names of runs, which their groups and their layers show.

A run's name is its option `PLAN_NAME`. Without one, it is named after its kind and its number.
"""

from __future__ import annotations

from typing import Any

from ..core.common.language import later, tr
from ..plugin.layers.run_layers import TABLE_PROPERTY
from ..plugin.layers.sources import PLAN_PROPERTY
from .stored import run_number

OPTION = "PLAN_NAME"
PLAIN_NAME_PROPERTY = "pathsight/plain_name"  # a layer's name without that of its run
KINDS = {
    "estimateflows": later("Estimate {}"),
    "matchreads": later("Match {}"),
    "comparesurveys": later("Comparison {}"),
    "checkinputs": later("Check {}"),
}


def default_name(title: str, algorithm: str = "") -> str:
    return tr(KINDS.get(algorithm, later("Plan {}")), run_number(title))


def name_layer(layer: Any, run: str) -> None:
    """Put a run's name before that of its layer, where even a narrow list shows it."""
    plain = layer.customProperty(PLAIN_NAME_PROPERTY) or layer.name()
    layer.setCustomProperty(PLAIN_NAME_PROPERTY, plain)
    if layer.customProperty(TABLE_PROPERTY) == "sensors":
        layer.setCustomProperty(PLAN_PROPERTY, run)
    layer.setName(f"{run}: {plain}")
