"""Declare the options of a job, and check their values.

Each option is declared once, with `option`, as a field of the dataclass of settings that uses it.
The declaration holds its label, help text, type, default and range. Jobs list these dataclasses,
and the command line's flags and the plugin's parameters are built from them.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import field, fields
from numbers import Real
from typing import Any, NamedTuple

from .errors import InputError
from .language import tr

# Give this as `least` for an option that must be above zero.
POSITIVE = 1e-9
TRUTH_OF_TEXT = {
    **dict.fromkeys(("true", "yes", "on", "1"), True),
    **dict.fromkeys(("false", "no", "off", "0"), False),
}


class Spec(NamedTuple):
    """The declaration of one option. `least` and `most` are the limits of a number.

    `kind` is int, float, bool, str, or a dict of choices and their labels. QGIS models store a
    choice by its position, so new choices must go at the end. Text that `takes_list` holds several
    values with commas between them, and may be given as a list in Python.
    """

    label: str
    help: str
    kind: Any
    default: Any
    least: float
    most: float
    takes_list: bool = False

    def checked(self, name: str, value: Any) -> Any:
        """Return a value as the option's type. Raise InputError if the value is not allowed."""
        if self.takes_list:
            return listed_text(name, value)
        if _is_list(value):
            wanted = tr("a single value")
        elif self.kind is str:
            return str(value)
        elif self.kind is bool:
            if not isinstance(value, str):
                return bool(value)
            if (word := value.strip().lower()) in TRUTH_OF_TEXT:
                return TRUTH_OF_TEXT[word]
            wanted = tr("true or false")
        elif isinstance(self.kind, dict):
            if "on" in self.kind and (word := str(value).lower()) in TRUTH_OF_TEXT:
                return "on" if TRUTH_OF_TEXT[word] else "off"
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


def _is_list(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str)


def listed_text(name: str, value: Any) -> str:
    """Return a list of values, or a single one, as the text of the option `name`."""
    texts = [str(one) for one in value] if _is_list(value) else [str(value)]
    if not texts:
        raise InputError(tr("The option {} is an empty list.", flag(name)))
    return ",".join(texts)


def option(
    label: str,
    text: str,
    kind: Any,
    default: Any,
    least: float = 0,
    most: float = math.inf,
    takes_list: bool = False,
) -> Any:
    """Return a dataclass field that declares an option. `text` is its help text; see `Spec`."""
    spec = Spec(label, text, kind, default, least, most, takes_list)
    return field(default=default, metadata={"spec": spec})


def specs_of(*settings: Any) -> dict[str, Spec]:
    """Return the options of some classes of settings, by name."""
    entries = (entry for group in settings for entry in fields(group))
    return {entry.name: entry.metadata["spec"] for entry in entries if entry.metadata}


def flag(name: str) -> str:
    """Return an option's flag on the command line, such as `--max-sensors` for `max_sensors`."""
    return "--" + name.replace("_", "-")
