"""The limits on the size of inputs, and the function that checks them.

Readers call `require_within` while they read, so that an input that is too large ends with a
message. `docs/inputs.md` lists the limits for users.
"""

from __future__ import annotations

from .errors import TooLarge
from .language import later, tr
from .memory import most_bytes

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


# A plan needs more memory than this for each link of each path.
LEAST_BYTES_PER_ENTRY = 50


def limit(kind: str) -> int:
    """Return a limit. The limit on the links in all paths is lower where memory is short."""
    maximum = LIMITS[kind][0]
    return int(min(maximum, most_bytes() / LEAST_BYTES_PER_ENTRY)) if kind == "entries" else maximum


def require_within(source: str, kind: str, amount: float) -> None:
    """Raise TooLarge if an amount is over the limit of this kind. `source` names the input."""
    maximum = limit(kind)
    usual, unit = LIMITS[kind]
    if amount > maximum:
        words = [tr("{}: it is over the limit of {:,} {}.", source, maximum, tr(unit))]
        if maximum < usual:
            words.append(tr("More do not fit into {:.1f} GB of memory.", most_bytes() / 1e9))
        words.append(tr("Check that it is the right file, or use a smaller part of the data."))
        raise TooLarge(" ".join(words))
