"""Warn of what a matched log shows about its sensors, where no network can explain it."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ...common.arrays import adjacency
from ...common.language import tr
from ...common.progress import Progress, some
from ..trips.model import Trips
from .constants import ENOUGH
from .detection import SILENT, WEAK, Detection


def _tell_groups(
    trips: Trips,
    detection: Detection,
    names: list[str],
    files: Mapping[int, str],
    progress: Progress,
) -> None:
    """Warn if two logs, or one sensor and all others, have no trip in common."""
    from scipy.sparse.csgraph import connected_components  # slow to import

    sensor, steps = trips.sites.values, trips.steps
    graph = adjacency(sensor[steps], sensor[steps + 1], len(names))
    group = connected_components(graph, False)[1]
    reads = np.bincount(group, detection.reads)
    apart = np.flatnonzero((group != reads.argmax()) & (reads[group] >= ENOUGH)).tolist()
    logs = {files.get(at) for at in np.flatnonzero(group == reads.argmax()).tolist()}
    # Groups of sensors in one log are usually just the two directions of a road.
    apart = [at for at in apart if files.get(at) not in logs or (group == group[at]).sum() == 1]
    if apart:
        text = tr(
            "No trip joins these sensors to most of the others: {}. If traffic does, check their "
            "clocks, and that they write vehicle ids in the same way.",
            some(names[at] for at in apart),
        )
        progress.warn(text)


def tell_sensors(
    trips: Trips,
    detection: Detection,
    names: list[str],
    files: Mapping[int, str],
    progress: Progress,
) -> None:
    """Warn of silent, weak and unconnected sensors. `files` names the log of each sensor."""
    if not len(trips.sites):
        progress.warn(tr("No trip is left to count. Check the period and the vehicle classes."))
        return
    if silent := [names[at] for at in np.flatnonzero(detection.state == SILENT)]:
        progress.warn(tr("These sensors have no read at all: {}.", some(silent)))
    if weak := np.flatnonzero(detection.state == WEAK).tolist():
        rates = some(f"{names[at]}: {detection.measured[at]:.0%}" for at in weak)
        progress.warn(tr("These sensors read far less of their counts than others: {}.", rates))
    if len(trips.steps):
        _tell_groups(trips, detection, names, files, progress)
    else:
        text = tr(
            "No trip has two reads, so nothing is matched. Check the column of the vehicle ids "
            "(--vehicle-field), and that all sensors write these in the same way."
        )
        progress.warn(text)
