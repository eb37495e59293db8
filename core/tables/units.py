"""Read lengths, times and speeds whose cells may include a unit.

Visum writes values such as 0.176km, 50km/h and 1min 30s. They are converted to metres, seconds and
metres per second. A column may mix such cells with plain numbers.
"""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from ..common.arrays import Floats
from .numbers import numbers
from .table import Table

# The size of each unit in metres, seconds or metres per second.
UNITS = {"km/h": 1 / 3.6, "mph": 0.44704, "m/s": 1.0, "km": 1000.0, "mi": 1609.344, "ft": 0.3048}
UNITS |= {"min": 60.0, "m": 1.0, "h": 3600.0, "s": 1.0}
# The other spellings of the units of each quantity, in lower case and without punctuation.
SPELLINGS = {
    "length": {
        "m": "m meter meters metre metres",
        "km": "km kilometer kilometers kilometre kilometres",
        "mi": "mi mile miles",
        "ft": "ft foot feet",
    },
    "speed": {"km/h": "kmh kph kmph kmhr", "mph": "mph mih", "m/s": "ms mps msec"},
    "time": {"s": "s sec secs seconds", "min": "min mins minutes", "h": "h hr hrs hours"},
}
AMOUNT = re.compile(rf"(\d+(?:[.,]\d+)?) ?({'|'.join(UNITS)})(?![a-z/]) ?")
# The ways in which an infinite value is written.
INFINITY_TEXTS = {"inf", "+inf", "infinity", "∞"}


def unit_named(text: str, quantity: str) -> str | None:
    """Return the key of `UNITS` for a spelling such as kph, or None if it is no such unit."""
    word = re.sub(r"[\W_]", "", text.casefold())
    return next(
        (unit for unit, words in SPELLINGS[quantity].items() if word in words.split()), None
    )


def with_unit(text: str) -> float | None:
    """Return the value of a text such as 1min 30s, or None if it is not amounts with units."""
    text = re.sub(r"kph|kmh", "km/h", text.lower())
    if not text or AMOUNT.sub("", text):
        return None
    return sum(
        float(amount.replace(",", ".")) * UNITS[unit] for amount, unit in AMOUNT.findall(text)
    )


def measures(
    table: Table, name: str, decimal: str, unit: float = 1.0, signed: bool = False
) -> Floats:
    """Return a column as floats, with NaN for an empty or infinite cell.

    A number that has no unit in its cell is multiplied by `unit`.
    """
    texts = table.texts(name)
    value_of_text = {
        text: np.nan if text.casefold() in INFINITY_TEXTS else with_unit(text)
        for text in set(texts)
        if text and not text[-1].isdigit()
    }
    converted = [value_of_text.get(text) for text in texts]
    cells = [cell if value is None else None for cell, value in zip(table.columns[name], converted)]
    plain = (
        numbers(
            replace(table, columns={**table.columns, name: cells}), name, decimal, np.nan, signed
        )
        * unit
    )
    return np.where(np.isnan(plain), np.array(converted, float), plain)
