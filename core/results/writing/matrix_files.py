"""Write the estimated OD matrix in formats that transport models read: Visum's .mtx, and OMX.

The OMX file is offered only where a library for writing it is installed.
"""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Callable

import numpy as np

from ...common.language import tr
from ...estimation.flows.estimate import Estimate
from ...formats.tools import omx
from ...formats.tools.visum import matrix as visum_matrix
from ...outputs.files import OMX_MATRIX, VISUM_MATRIX
from ...routing.generate import UNKNOWN_ZONE
from ...study.study import Study
from ...tables.ids import distinct_ids
from ...tables.moments import DAY


def matrix_files(study: Study, flows: Estimate) -> dict[str, Callable[[Path], None]]:
    """Return a function that writes each file, by the file's name.

    A model needs all its zones, so zones without a path are included. An unknown cell is 0.
    The period of the Visum matrix runs from the start of the first trip to that of the last.
    """
    in_pairs, ends = flows.ends
    names = set(in_pairs.texts)
    declared = {*study.network.nodes.zones, *study.network.nodes.zone_connectors}
    names |= declared if names <= declared else set()
    unrouted = (pair for pair in study.unrouted or [] if pair.reason != UNKNOWN_ZONE)
    zones = distinct_ids([*names, *(zone for pair in unrouted for zone in pair[:2])])
    places = np.array([zones.exact[zone] for zone in in_pairs.texts])[ends]

    def writer(write: Callable[..., None]) -> Callable[[Path], None]:
        def save(path: Path) -> None:
            cells = np.zeros((len(zones),) * 2)
            cells[tuple(places.T)] = np.nan_to_num(flows.by_pair.estimate)
            write(path, zones.texts, cells)

        return save

    if not visum_matrix.are_zone_numbers(zones.texts):
        text = tr(
            "Visum needs zone numbers, so the matrix for Visum numbers the zones from 1 and keeps "
            "their ids as names"
        )
        study.request.progress.info(text)
    begins = flows.trips.begins
    period = (float(begins.min()), float(begins.max())) if len(begins) else (0, DAY)
    writers: dict[str, Callable[..., None]] = {
        VISUM_MATRIX.name: partial(visum_matrix.write_matrix, period=period),
        OMX_MATRIX.name: omx.write_matrix,
    }
    return {
        name: writer(write_matrix)
        for name, write_matrix in writers.items()
        if name != OMX_MATRIX.name or omx.can_write()
    }
