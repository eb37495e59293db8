"""Rewrite an expression that depends on the moment, such as `is_selected()`, as a list of rows.

A run is stored with the rewritten expression, so that it means the same links after the selection
has changed or QGIS has been restarted.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from qgis.core import QgsExpression

FLEETING_FUNCTIONS = {"is_selected", "num_selected", "rand", "randf", "now", "uuid", "eval", "env"}


def is_fleeting(expression: Any) -> bool:
    """Tell whether an expression may give other values later, although the layer is the same."""
    variables = expression.referencedVariables()
    return bool(FLEETING_FUNCTIONS & expression.referencedFunctions() or variables)


def _is_key(values: Sequence[Any]) -> bool:
    return all(type(value) in (int, str) for value in values) and len(set(values)) == len(values)


def listing(fields: Mapping[str, Sequence[Any]], ids: Sequence[int], chosen: Sequence[bool]) -> str:
    """Return an expression that is true for just the chosen rows.

    It uses the first field that tells all rows apart, because feature ids can change on saving.
    """
    keys = ((QgsExpression.quotedColumnRef(n), v) for n, v in fields.items() if _is_key(v))
    key, values = next(keys, ("$id", ids))
    listed = [QgsExpression.quotedValue(value) for value, wanted in zip(values, chosen) if wanted]
    return f"{key} IN ({', '.join(listed)})" if listed else "false"
