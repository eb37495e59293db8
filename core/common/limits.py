"""The limits on the size of inputs, and the function that checks them.

Readers call `require_within` while they read, so that an input that is too large ends with a
message. `docs/inputs.md` lists the limits for users.
"""

from __future__ import annotations

from .errors import TooLarge
from .language import later, tr

# For each kind of limit: the largest amount that is accepted, and its unit for the message.
LIMITS = {
    "bytes": (2**31, later("bytes once unpacked")),
    "line": (2**24, later("characters in one line or element")),
    "rows": (20_000_000, later("rows")),
    "cells": (36_000_000, later("cells in an OD matrix")),
    "links": (1_000_000, later("links")),
    "paths": (5_000_000, later("paths")),
    "entries": (200_000_000, later("links in all paths together")),
}


def limit(kind: str) -> int:
    return LIMITS[kind][0]


def require_within(source: str, kind: str, amount: float) -> None:
    """Raise TooLarge if an amount is over the limit of this kind. `source` names the input."""
    maximum, unit = LIMITS[kind]
    if amount > maximum:
        text = tr("{}: it is over the limit of {:,} {}.", source, maximum, tr(unit))
        advice = tr("Check that it is the right file, or use a smaller part of the data.")
        raise TooLarge(f"{text} {advice}")
