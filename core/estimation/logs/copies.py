"""Warn if a log is given twice, whether as two files or as one file that holds it twice."""

from __future__ import annotations

import numpy as np

from ...common.language import tr
from ...common.progress import Progress
from ..moves.constants import LEAST_VEHICLES, MOST_SAMPLED_READS
from .reads import Reads

# Cameras repeat a few reads themselves, so a warning needs this share of a file's reads.
LEAST_COPIED = 0.4


def tell_copies(reads: Reads, sources: list[str], sizes: list[int], progress: Progress) -> None:
    """Warn of each file that repeats earlier rows. `sizes` holds each file's number of reads."""
    some = np.flatnonzero(reads.vehicle % (len(reads.time) // MOST_SAMPLED_READS + 1) == 0)
    columns = reads.time[some], reads.site[some], reads.vehicle[some]
    order = np.lexsort(columns)
    repeats = np.all([np.diff(column[order]) == 0 for column in columns], axis=0)
    file = np.cumsum(sizes).searchsorted(some[order], "right")
    for at, source in enumerate(sources):
        originals = file[:-1][repeats & (file[1:] == at)]
        if len(originals) < max(LEAST_COPIED * (file == at).sum(), 1):
            continue
        other = int(np.bincount(originals).argmax())
        share = len(originals) / (file == at).sum()
        if other != at:
            text = tr(
                "{}: {:.0%} of its reads are also in {}, so a log may be given twice.",
                source,
                share,
                sources[other],
            )
        elif len(originals) >= LEAST_VEHICLES:
            text = tr(
                "{}: {:.0%} of its reads repeat other rows, so it may hold a log twice.",
                source,
                share,
            )
        else:
            continue
        progress.warn(f"{text} " + tr("Each read counts once. Check that no other log is missing."))
