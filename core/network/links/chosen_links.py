"""Find the arcs that a user names in an option: by link id and direction, or by street name."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ...common.arrays import Ints
from ...common.errors import InputError
from ...common.language import tr
from ..model import DIRECTIONS, Network


def _links(network: Network, name: str) -> list[int]:
    link = network.ids.find(name)
    return network.pieces_of(name) if link is None else [link]


def _arcs(network: Network, streets: Sequence[str], word: str) -> list[int]:
    """Return the arcs that one word names. It is tried as an id first, and as a street last."""
    if links := _links(network, word):
        return [arc for link in links for arc in network.arcs_of(link)]
    name, _, way = word.rpartition(":")
    if word.startswith("-") and way.lower() not in DIRECTIONS:
        name = word[1:]
        way = "ba"
    if way.lower() in DIRECTIONS and (links := _links(network, name)):
        arcs = [2 * link + DIRECTIONS.index(way.lower()) for link in links]
        if not all(arc in network.arcs_of(arc >> 1) for arc in arcs):
            text = tr("The selected link {!r} cannot be driven in the direction {}.", name, way)
            raise InputError(text)
        return arcs
    links = [link for link, street in enumerate(streets) if street.casefold() == word.casefold()]
    return [arc for link in links for arc in network.arcs_of(link)] if word else []


def chosen_arcs(network: Network, streets: Sequence[str], text: str) -> Ints:
    """Return the arcs of a list such as `12, -15, 17:ab, High Street`.

    An id with no direction stands for all directions of its link. Ids and names may themselves hold
    commas or spaces, so the whole text is tried first.
    """

    def found(words: str, separators: Sequence[str]) -> list[int]:
        if arcs := _arcs(network, streets, words):
            return arcs
        if not separators:
            return []
        parts = [part.strip() for part in re.split(separators[0], words) if part.strip()]
        each = [found(part, separators[1:]) for part in parts]
        if all(each):
            return [arc for arcs in each for arc in arcs]
        if len(separators) == 1:
            return []
        raise unknown(parts[each.index([])])

    def unknown(word: str) -> InputError:
        return InputError(
            tr("The selected link {!r} (--select-link) is no link id and no street name.", word)
        )

    if not (arcs := found(text.strip(), ("[,;]", r"\s+"))):
        raise unknown(text)
    return np.unique(arcs)
