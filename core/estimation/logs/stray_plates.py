"""Find the plates that a damaged row has put into another column of a log.

The cells of the cameras, the directions and the classes become names in the results. So such a
cell counts as empty if it seems to hold a plate.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

import numpy as np

from ...common.arrays import Ints, Mask
from ...common.language import tr
from ...common.plate_guard import PlateGuard, bare, could_be_id, shape_of
from ...common.progress import Progress
from .cells import Cells, sample_of

COMMON_SHAPE = 0.02  # a form is one of the log's plates if this share of them has it
SHORTEST_NUMBER = 7  # digits of a tag's number
# A text is no plate if it stands more often than as a plate, and more often than this. The second
# limit is for a text that has the form of a plate.
FEWEST_READS, MOST_READS = 5, 50
FEWEST_VARIED = 4  # texts, to show the form of plates by themselves


def _varied_shapes(texts: list[str], reads: Ints) -> set[str]:
    """Return the forms that several rare texts have, which differ in their letters as plates do."""
    rare: dict[str, list[str]] = {}
    for text, count in zip(texts, reads.tolist()):
        if could_be_id(text) and count <= MOST_READS and not bare(text).isdigit():
            rare.setdefault(shape_of(text), []).append(bare(text))

    def vary(keys: list[str]) -> bool:
        letters = [own for own in zip(*keys) if own[0].isalpha()]
        return sum(len(set(own)) > min(len(keys) / 2, FEWEST_VARIED) for own in letters) > 1

    return {shape for shape, keys in rare.items() if len(keys) >= FEWEST_VARIED and vary(keys)}


class StrayPlates:
    """Judges the other columns of a log by its `plates`."""

    def __init__(self, plates: Cells | None, guard: PlateGuard, progress: Progress) -> None:
        self._guard = guard
        self._progress = progress
        self._plates = plates
        texts = sample_of(plates.table, "") if plates else []
        shapes = Counter(shape_of(text) for text in texts if could_be_id(text))
        self._shapes = {own for own, count in shapes.items() if count >= COMMON_SHAPE * len(texts)}

    def _are_odd(self, texts: list[str], reads: Ints) -> Mask:
        """Mark the texts that have the form of plates, also with a word stuck to them.

        Cameras may have ids of that form too. They then have most of the reads, and many each.
        """
        shapes = self._shapes | _varied_shapes(texts, reads)
        has_shape = np.array(
            [could_be_id(t) and any(own in shape_of(t) for own in shapes) for t in texts]
        )
        are_many = reads[has_shape].sum() >= reads.sum() / 2
        return has_shape & (bool(_varied_shapes(texts, reads)) or not are_many)

    def _reads_as_plate(self, text: str) -> int:
        if not self._plates or text not in (values := self._plates.table.columns[""]):
            return 0
        return int(np.count_nonzero(self._plates.which == values.index(text)))

    def _is_suspect(self, text: str, is_odd: bool) -> bool:
        """`is_odd` says that a text has the plates' form, unlike most of its column."""
        if text.isdigit():  # Small numbers are the ids of vehicles and of links alike.
            return is_odd and len(text) >= SHORTEST_NUMBER
        return is_odd or self._guard.holds_plate(text)

    def _is_a_name(self, text: str, reads: int, is_odd: bool) -> bool:
        """Tell whether a text stands too often in its column to be one vehicle."""
        most = MOST_READS if is_odd else FEWEST_READS
        return reads > most and reads > self._reads_as_plate(text)

    def removed(self, cells: Cells, label: str) -> Cells:
        """Return a column without the cells that seem to hold a plate. `label` names it."""
        texts = cells.texts
        reads = np.bincount(cells.which, minlength=len(texts))
        is_odd = self._are_odd(texts, reads)
        strays = [
            at
            for at, text in enumerate(texts)
            if self._is_suspect(text, is_odd[at])
            and not self._is_a_name(text, int(reads[at]), is_odd[at])
        ]
        self._guard.hide(texts[at] for at in strays)
        for at in strays:
            texts[at] = ""
        self._guard.allow(texts)
        if not strays:
            return cells
        cause = tr(
            "{:,} [row seems|rows seem] to be damaged, since a plate stands in place of the {}. "
            "Such cells count as empty.",
            int(reads[strays].sum()),
            label,
        )
        self._progress.warn(str(cells.table.error(strays[0], cause)))
        return cells._replace(table=replace(cells.table, columns={"": texts}))
