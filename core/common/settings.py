"""How an option is declared: once, with its words, as a field of the settings that use it.

Jobs list classes of settings, and both front ends build their flags and parameters from those.
"""

from __future__ import annotations

import math
from dataclasses import field, fields
from numbers import Real
from typing import Any, NamedTuple

from .errors import InputError
from .language import tr

POSITIVE = 1e-9  # as `least`: above zero


class Spec(NamedTuple):
    """`kind` is int, float, bool, str, or a dict of choices and their labels.

    Models store a choice by its position, so new ones go at the end.
    """

    label: str
    help: str
    kind: Any
    default: Any
    least: float
    most: float

    def checked(self, name: str, value: Any) -> Any:
        if self.kind in (bool, str):
            return self.kind(value)
        if isinstance(self.kind, dict):
            if value in tuple(self.kind):
                return value
            wanted = tr("one of {}", ", ".join(self.kind))
        else:
            number = float(value) if isinstance(value, Real) else math.nan
            within = math.isfinite(number) and self.least <= number <= self.most
            if within and self.kind(value) == value:
                return self.kind(value)
            wanted = tr("a whole number") if self.kind is int else tr("a number")
            wanted += (
                tr(" above 0") if self.least == POSITIVE else tr(" of at least {:g}", self.least)
            )
            wanted += tr(" and at most {:g}", self.most) if math.isfinite(self.most) else ""
        raise InputError(tr("The option {} must be {}; got {!r}.", flag(name), wanted, value))


def option(
    label: str, text: str, kind: Any, default: Any, least: float = 0, most: float = math.inf
) -> Any:
    return field(default=default, metadata={"spec": Spec(label, text, kind, default, least, most)})


def specs_of(*settings: Any) -> dict[str, Spec]:
    """Return the options of some classes of settings, by name."""
    entries = (entry for group in settings for entry in fields(group))
    return {entry.name: entry.metadata["spec"] for entry in entries if entry.metadata}


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")
