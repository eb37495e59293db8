"""Read directions, access and speed limits from the road segments of Overture Maps.

Overture stores these as a list of rules in each cell. A rule that applies to only a part of a
segment is applied here to the whole segment.
"""

from __future__ import annotations

import ast
import json
import re
from typing import Any

import numpy as np

from ...common.arrays import Array, Ints
from ...common.language import tr
from ...tables.columns import first_filled, matching
from ...tables.modes import CARS, MOTOR, NO_MOTOR
from ...tables.table import Table

RULES = "accessrestrictions accessres"  # the second name is the first as a shapefile shortens it
CAR_MODES = {"vehicle", "motor_vehicle", "car"}
PANDAS_ARRAY = re.compile(r"array\((\[.*?\]),\s*dtype=\w+\)", re.S)


def _records(table: Table, usual: str, meaning: str) -> list[list[dict[str, Any]]]:
    """Return each row's list of rules, from the column with one of the `usual` names."""
    name = first_filled(table, usual, meaning)
    if name is None:
        return [[]] * len(table)
    texts = table.texts(name)
    parsed: dict[str, Any] = {"": []}
    for index, text in enumerate(texts):
        if text not in parsed:
            try:
                value = _parse(text)
                parsed[text] = [
                    dict(record) for record in ([value] if isinstance(value, dict) else value or [])
                ]
            except (ValueError, SyntaxError, TypeError, RecursionError):
                cause = tr("the column {!r} holds no rules in JSON. Export it as GeoJSON.", name)
                raise table.error(index, cause) from None
    return [parsed[text] for text in texts]


def _parse(text: str) -> Any:
    try:
        return json.loads(text)
    except ValueError:  # pandas writes Python literals in place of JSON
        return ast.literal_eval(re.sub(r"}\s+{", "}, {", PANDAS_ARRAY.sub(r"\1", text)))


def _allowed(rules: list[dict[str, Any]], heading: str | None) -> bool:
    """Return whether cars may pass with this heading. None selects the rules with no heading.

    The last rule that holds for every car at all times decides. A rule for private users only
    counts as a closure.
    """
    allowed = True
    for rule in rules:
        when = {key: value for key, value in (rule.get("when") or {}).items() if value}
        if when.pop("heading", None) == heading and CAR_MODES & set(when.pop("mode", CAR_MODES)):
            if not when:
                allowed = rule.get("access_type") != "denied"
            elif when == {"recognized": ["as_private"]}:
                allowed = False
    return allowed


def ways(table: Table) -> Array | None:
    """Return whether each row is open forward and backward, or None without a column of rules."""
    if not matching(table.columns, RULES):
        return None
    rules = _records(table, RULES, tr("access rules"))
    return np.array(
        [[_allowed(row_rules, way) for way in ("forward", "backward")] for row_rules in rules]
    )


def levels(table: Table) -> Ints:
    """Return the access level of each row, as defined in `tables/modes.py`."""
    level = np.array(
        [
            CARS if _allowed(rules, None) else MOTOR
            for rules in _records(table, RULES, tr("access rules"))
        ]
    )
    if name := first_filled(table, "subtype", tr("road, rail or water")):
        level[np.isin(table.texts(name), ("rail", "water"))] = NO_MOTOR
    return level


def limits(table: Table) -> list[str]:
    """Return each row's speed limits, written as in OpenStreetMap's `maxspeed` tag."""
    if "speed_limits" not in table.columns:  # Other data has plain numbers under similar names.
        return [""] * len(table)
    return [
        ";".join(
            f"{limit.get('value')} {limit.get('unit')}"
            for rule in rules
            if (limit := rule.get("max_speed"))
        )
        for rules in _records(table, "speedlimits", tr("speed limits"))
    ]
