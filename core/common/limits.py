"""The largest inputs that are accepted. `docs/inputs.md` states them."""

from __future__ import annotations

from .errors import InputError
from .language import later, tr

LIMITS = {
    "bytes": (2**31, later("bytes once unpacked")),
    "line": (2**24, later("characters in one line or element")),
    "rows": (20_000_000, later("rows")),
    "links": (1_000_000, later("links")),
    "paths": (5_000_000, later("paths")),
    "entries": (200_000_000, later("links in all paths together")),
}


def limit(kind: str) -> int:
    return LIMITS[kind][0]


def require_within(source: str, kind: str, amount: float) -> None:
    most, unit = LIMITS[kind]
    if amount > most:
        raise InputError(tr("{}: it is over the limit of {:,} {}.", source, most, tr(unit)))
