"""Turn many link sequences into arcs at once, without a Python object for each link id.

This serves the usual table, whose ids are short and in ASCII. It gives the same arcs as
`SequenceParser.of_links`, to which it leaves every batch of cells that has anything unusual.
"""

from __future__ import annotations

import numpy as np

from ...common.arrays import Ints, Ragged, Words, offsets, random_words
from .arc_sequences import SequenceParser

WORD_BYTES = 8  # the longest id; the bytes of an id are handled as one 64-bit word
ID_MASKS = np.array([2 ** (8 * length) - 1 for length in range(WORD_BYTES + 1)], np.uint64)
SPACE = ord(" ")
SPARE_BITS = 3  # the cache has 2 ** this many slots for each arc, so that few ids share a slot


class BulkLinks:
    """Reads batches of link sequences, and remembers the ids that it has looked up.

    Invariant: the id whose word is `_word[slot]` stands for the arc `_arc[slot]`. An id's slot is
    given by a multiplicative hash of its word. No id has the word 0.
    """

    def __init__(self, parser: SequenceParser) -> None:
        self._parser = parser
        self._to_spaces = parser.by_link.ascii_translation()
        bits = parser.network.n_arcs.bit_length() + SPARE_BITS
        self._factor = random_words(1, stream=6)[0]
        self._shift = np.uint64(64 - bits)
        self._word = np.zeros(2**bits, np.uint64)
        self._arc = np.zeros(2**bits, np.int32)

    def read(self, cells: list[str]) -> Ragged | None:
        """Return the arcs of each cell, or None if the cells must be read one by one."""
        text = " ".join(["", *cells, " " * WORD_BYTES])
        if self._to_spaces is None or not text.isascii() or "\0" in text:
            return None
        raw = text.encode().translate(self._to_spaces)
        blank = np.frombuffer(raw, np.uint8) == SPACE
        edges = np.flatnonzero(blank[1:] != blank[:-1]) + 1
        starts = edges[::2]
        lengths = edges[1::2] - edges[::2]
        cell_starts = offsets(np.fromiter(map(len, cells), np.int64, len(cells)) + 1) + 1
        bounds = starts.searchsorted(cell_starts)
        if not np.diff(bounds).all() or lengths.max() > WORD_BYTES:
            return None
        word_at_byte = np.ndarray(len(raw) - WORD_BYTES + 1, "<u8", raw, strides=(1,))
        arcs = self._arcs_of(word_at_byte[starts] & ID_MASKS.take(lengths))
        return None if arcs is None else Ragged(bounds, arcs)

    def _arcs_of(self, words: Words) -> Ints | None:
        """Return the arc of each id, or None if one is unknown."""
        slots = (words * self._factor >> self._shift).view(np.int64)
        arcs = self._arc.take(slots)
        missed = np.flatnonzero(self._word.take(slots) != words)
        new, first, which = np.unique(words[missed], return_index=True, return_inverse=True)
        tokens = [token.decode() for token in new.astype("<u8").view(f"S{WORD_BYTES}").tolist()]
        found = self._parser.of_ids(tokens)
        if found is None:
            return None
        arcs[missed] = np.array(found, np.int32)[which]
        places = missed[first]
        places = places[np.unique(slots[places], return_index=True)[1]]  # one id for each slot
        self._word[slots[places]], self._arc[slots[places]] = words[places], arcs[places]
        return arcs
