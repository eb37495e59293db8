"""The names of plans, which their groups and their layers of sensors show.

A plan's name is its option `PLAN_NAME`. Without one, it is named after the number of its run.
"""

from __future__ import annotations

from typing import Any

from ..core.common.language import tr
from ..plugin.layers.sources import PLAN_PROPERTY
from .stored import run_number

OPTION = "PLAN_NAME"
PLAIN_NAME_PROPERTY = "pathsight/plain_name"  # a layer's name without that of its plan


def default_name(title: str) -> str:
    return tr("Plan {}", run_number(title))


def name_layer(layer: Any, plan: str) -> None:
    """Put a plan's name before that of its layer, where even a narrow list shows it."""
    plain = layer.customProperty(PLAIN_NAME_PROPERTY) or layer.name()
    layer.setCustomProperty(PLAIN_NAME_PROPERTY, plain)
    layer.setCustomProperty(PLAN_PROPERTY, plan)
    layer.setName(f"{plan}: {plain}")
