"""Link measures whose cells carry their unit, as Visum writes them: 0.176km, 50km/h, 1min 30s."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from ..common.arrays import Array
from .numbers import numbers
from .table import Table

# In metres, seconds, and metres a second.
UNITS = {"km/h": 1 / 3.6, "mph": 0.44704, "m/s": 1.0, "km": 1000.0, "mi": 1609.344, "ft": 0.3048}
UNITS |= {"min": 60.0, "m": 1.0, "h": 3600.0, "s": 1.0}
AMOUNT = re.compile(rf"(\d+(?:[.,]\d+)?) ?({'|'.join(UNITS)})(?![a-z/]) ?")
ENDLESS = {"inf", "+inf", "infinity", "∞"}


def with_unit(text: str) -> float | None:
    if not text or AMOUNT.sub("", text):
        return None
    return sum(float(n.replace(",", ".")) * UNITS[unit] for n, unit in AMOUNT.findall(text))


def measures(table: Table, name: str, decimal: str, unit: float = 1.0) -> Array:
    """Return a column; NaN where it is empty or infinite. A bare number counts `unit` times."""
    texts = table.texts(name)
    special = {
        text: np.nan if text.casefold() in ENDLESS else with_unit(text)
        for text in set(texts)
        if text and not text[-1].isdigit()
    }
    own = [special.get(text) for text in texts]
    cells = [cell if value is None else None for cell, value in zip(table.columns[name], own)]
    plain = numbers(replace(table, columns={name: cells}), name, decimal, np.nan) * unit
    return np.where(np.isnan(plain), np.array(own, float), plain)
