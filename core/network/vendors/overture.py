"""Overture's segments, whose rules are lists of records. A rule for a part counts for the whole."""

from __future__ import annotations

import ast
import json
import re
from typing import Any

import numpy as np

from ...common.arrays import Array
from ...common.language import tr
from ...tables.columns import first_filled, matching
from ...tables.modes import CARS, MOTOR, NO_MOTOR
from ...tables.table import Table

RULES = "accessrestrictions accessres"  # the second is a shapefile's cut
OUR_MODES = {"vehicle", "motor_vehicle", "car"}
PANDAS_ARRAY = re.compile(r"array\((\[.*?\]),\s*dtype=\w+\)", re.S)


def _records(table: Table, usual: str) -> list[list[dict[str, Any]]]:
    name = first_filled(table, usual)
    if name is None:
        return [[]] * len(table)
    texts = table.texts(name)
    parsed: dict[str, Any] = {"": []}
    for index, text in enumerate(texts):
        if text not in parsed:
            try:
                value = _parse(text)
                parsed[text] = [
                    dict(one) for one in ([value] if isinstance(value, dict) else value or [])
                ]
            except (ValueError, SyntaxError, TypeError, RecursionError):
                cause = tr("the column {!r} holds no rules in JSON. Export it as GeoJSON.", name)
                raise table.error(index, cause) from None
    return [parsed[text] for text in texts]


def _parse(text: str) -> Any:
    try:
        return json.loads(text)
    except ValueError:  # pandas writes Python's own spelling
        return ast.literal_eval(re.sub(r"}\s+{", "}, {", PANDAS_ARRAY.sub(r"\1", text)))


def _allowed(rules: list[dict[str, Any]], heading: str | None) -> bool:
    """Of the rules for this heading, the last that holds for any car at any time decides."""
    allowed = True
    for rule in rules:
        when = {key: value for key, value in (rule.get("when") or {}).items() if value}
        if when.pop("heading", None) == heading and OUR_MODES & set(when.pop("mode", OUR_MODES)):
            if not when:
                allowed = rule.get("access_type") != "denied"
            elif when == {"recognized": ["as_private"]}:
                allowed = False
    return allowed


def ways(table: Table) -> Array | None:
    """Return for each row whether traffic runs forward and backward."""
    if not matching(table.columns, RULES):
        return None
    rules = _records(table, RULES)
    return np.array([[_allowed(own, way) for way in ("forward", "backward")] for own in rules])


def levels(table: Table) -> Array:
    level = np.array([CARS if _allowed(own, None) else MOTOR for own in _records(table, RULES)])
    if name := first_filled(table, "subtype"):
        level[np.isin(table.texts(name), ("rail", "water"))] = NO_MOTOR
    return level


def limits(table: Table) -> list[str]:
    """Spell each row's speed limits as OpenStreetMap does."""
    return [
        ";".join(
            f"{limit.get('value')} {limit.get('unit')}"
            for rule in own
            if (limit := rule.get("max_speed"))
        )
        for own in _records(table, "speedlimits")
    ]
