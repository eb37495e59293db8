"""The words of the log and the reports on what avoiding short stretches did to a plan."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ..common.language import tr


def short_sites_line(summary: Mapping[str, Any]) -> str:
    """Return a sentence or two on the option `min_length`, or empty text if it was not used."""
    if not summary.get("min_length"):
        return ""
    metres, before, after = summary["min_length"], summary["short_before"], summary["short_sites"]
    if not before:
        return tr("Every new sensor has at least {:g} m of road between two junctions.", metres)
    if after >= before and not summary["short_loss"]:
        return tr("Avoiding the stretches under {:g} m would lose too much.", metres)
    text = tr(
        "Avoiding stretches under {:g} m reduced the new sensors on them from {:,} to {:,}.",
        metres,
        before,
        after,
    )
    if not summary["short_loss"]:
        return f"{text} {tr('The plan lost nothing by it.')}"
    if summary["objective"]:
        return f"{text} {tr('The plan is {:.1%} worse by its objective.', summary['short_loss'])}"
    return f"{text} {tr('The plan costs {:.1%} more.', summary['short_loss'])}"
