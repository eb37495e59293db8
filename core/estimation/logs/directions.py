"""Compare the directions of travel that a log, a list of sensors and the counts give as text."""

from __future__ import annotations

import numpy as np

from ...network.links.direction_codes import AB, BA, SIGNED
from ...network.sites.compass import compass_vector
from ...tables.ids import normalise_id
from .trip_numbers import NO_NUMBER

ALONG_LINK, COMPASS, WORD = range(3)  # the kinds of direction


def direction_key(text: str) -> tuple[int, object] | None:
    """Return a direction's kind, and one value for all its spellings; None if there is none."""
    key = normalise_id(text)
    if NO_NUMBER.fullmatch(key) or key in (
        "both",
        "unknown",
        "unk",
        "undefined",
        "unspecified",
        "unbekannt",
    ):
        return None
    if step := compass_vector(key):
        return COMPASS, tuple(np.round(step, 3).tolist())
    return (ALONG_LINK, SIGNED[key]) if SIGNED.get(key) in (AB, BA) else (WORD, key)


def facing(directions: list[str], text: str) -> list[int]:
    """Return the places of the directions that equal a text, or else of those that it allows."""
    keys = list(map(direction_key, directions))
    wanted = direction_key(text)
    if wanted is None:
        return list(range(len(keys)))

    def possible(key: tuple[int, object] | None) -> bool:
        if key is None or key[0] != wanted[0]:
            return True
        return key[0] == COMPASS and bool(np.dot(np.array(key[1]), np.array(wanted[1])) > 0)

    same = [at for at, key in enumerate(keys) if key == wanted]
    return same or [at for at, key in enumerate(keys) if possible(key)]
