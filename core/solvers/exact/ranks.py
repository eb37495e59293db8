"""Solve a set cover over a few links exactly, by testing all subsets at once in a table of bits.

The rank is the fewest sensors that cover the rows. The table has one bit for each set of links that
could be left without a sensor. Such a set is allowed if it contains no whole row, and the other
links are then a cover. The table is an array of 64-bit words: the first six links choose the bit
within a word, and the other links choose the word.
"""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from ...common.arrays import Ints, Words

IN_WORD = 6  # links that choose the bit within a word, since 2 ** 6 == 64
ONE = np.uint64(1)


def _bits(flags: list[bool]) -> np.uint64:
    """Pack 64 flags into one word."""
    return np.uint64(sum(1 << bit for bit, is_set in enumerate(flags) if is_set))


# Masks of the bits in a word whose sets lack a given link, and whose sets have a given size.
WITHOUT = [_bits([not bit >> link & 1 for bit in range(64)]) for link in range(IN_WORD)]
OF_SIZE = [_bits([bin(bit).count("1") == size for bit in range(64)]) for size in range(IN_WORD + 1)]


@lru_cache(maxsize=8)
def _words_by_size(links: int) -> list[Ints]:
    """List the words' numbers by how many of the `links` that choose a word are in its sets."""
    sizes = np.zeros(1, np.int8)
    for _ in range(links):
        sizes = np.concatenate((sizes, sizes + 1))
    return [np.flatnonzero(sizes == size) for size in range(links + 1)]


def _allowed(rows: Ints, count: int) -> Words:
    """Return the table that marks the sets which contain no whole row. `rows` are bit masks."""
    words, place = np.unique(rows >> IN_WORD, return_inverse=True)
    bits = np.zeros(len(words), np.uint64)
    np.bitwise_or.at(bits, place, ONE << (rows & 63).astype(np.uint64))
    for link, without in enumerate(WITHOUT):
        bits |= (bits & without) << np.uint64(1 << link)
    table = np.zeros(1 << (count - IN_WORD), np.uint64)
    table[words] = bits
    for link in range(count - IN_WORD):
        halves = table.reshape(-1, 2, 1 << link)
        if link < 3:  # numpy is slow on such short rows
            for column in range(1 << link):
                halves[:, 1, column] |= halves[:, 0, column]
        else:
            halves[:, 1] |= halves[:, 0]
    return ~table


class Covers:
    """All covers of some rows, which are bit masks over `count` links.

    `rank` is the number of sensors in the smallest cover.
    """

    def __init__(self, rows: Ints, count: int) -> None:
        self._count = count
        self._padded = max(count, IN_WORD)
        self._table = _allowed(rows.astype(np.int64), self._padded)
        size = self._padded // 2
        while size < self._padded and len(self._sets(size)[0]):
            size += 1
        while not len(self._sets(size)[0]):
            size -= 1
        self.rank = self._padded - size

    def _sets(self, size: int) -> tuple[Ints, Words]:
        """Return the words that hold allowed sets of this size, and those sets' bits."""
        by_size = _words_by_size(self._padded - IN_WORD)
        words, bits = [np.zeros(0, np.int64)], [np.zeros(0, np.uint64)]
        for inner, mask in enumerate(OF_SIZE):
            if 0 <= size - inner < len(by_size):
                allowed = self._table.take(by_size[size - inner]) & mask
                nonempty = (allowed != 0).nonzero()[0]
                words.append(by_size[size - inner][nonempty])
                bits.append(allowed[nonempty])
        return np.concatenate(words), np.concatenate(bits)

    def of_size(self, sensors: int) -> Ints:
        """List the covers that have this number of sensors, as bit masks."""
        words, bits = self._sets(self._padded - sensors)
        flags = np.unpackbits(bits.astype("<u8").view(np.uint8), bitorder="little")
        word, bit = np.nonzero(flags.reshape(-1, 64))
        covers = ~(words[word] << IN_WORD | bit) & (1 << self._padded) - 1
        return covers[covers < 1 << self._count].astype(np.int32)

    def needless(self, order: list[int]) -> list[int]:
        """Return links that can be dropped, with their rows, and leave the rank the same.

        The links are tried in the given `order`.
        """
        size = self._padded - self.rank
        dropped = []
        outer = 0
        inner = ~np.uint64(0)
        words, bits = self._sets(size)
        for link in order:
            # A link can be dropped if it is in every largest allowed set. Those sets then all lose
            # one link, as the region does, so the rank stays.
            lacking = (bits & WITHOUT[link]) if link < IN_WORD else ~words >> (link - IN_WORD) & 1
            if lacking.any():
                continue
            dropped.append(link)
            if link < IN_WORD:
                inner &= WITHOUT[link]
            else:
                outer |= 1 << (link - IN_WORD)
            size -= 1
            words, bits = self._sets(size)
            kept = (words & outer == 0) & (bits & inner != 0)
            words = words[kept]
            bits = bits[kept] & inner
        return dropped
