"""Tell the user the detection rate that was learned, and which sensors have a fault.

These are the messages for what `detection.py` has found.
"""

from __future__ import annotations

import numpy as np

from ...common.arrays import Array
from ...common.language import tr
from ...common.progress import Progress, some
from ..logs.clock import Clock
from .detection import SILENT, WEAK, Detection
from .outages import Silence

WORTH_A_WARNING = 3  # reads that a silent sensor should have made


def tell_rate(detection: Detection, stated: Array, progress: Progress) -> None:
    if detection.learned is None:
        if np.isnan(stated).any():
            progress.warn(
                tr(
                    "The reads are too few, or the sensors too far apart, to learn the detection "
                    "rate from, so it is taken as 1. If it is lower, set the option 'Detection "
                    "rate' (--detection-rate)."
                )
            )
        return
    text = tr(
        "The reads show a detection rate of {:.1%}, from {:,.0f} passes that are certain",
        detection.learned,
        detection.passes,
    )
    progress.info(text)
    if detection.misread:
        text = tr(
            "About {:.1%} of the reads are misread plates, which are no trips", detection.misread
        )
        progress.info(text)
    if detection.contradicted:
        text = tr(
            "The reads contradict the detection rate of {:.0%} that was given: they show {:.0%}. "
            "The estimate uses the given one; leave it out to use the learned one.",
            detection.stated,
            detection.learned,
        )
        progress.warn(text)


def tell_outages(
    detection: Detection, names: list[str], clock: Clock, ending: str, progress: Progress
) -> None:
    """Warn of outages and of long silences. `ending` says what an outage does to the results."""

    def spans(silences: list[Silence]) -> str:
        texts = (
            tr("{} from {} to {}", names[at], clock.show(start), clock.show(end))
            for at, start, end, _ in sorted(silences, key=lambda silence: -silence.lost)
        )
        return some(texts, 5)

    if detection.outages:
        text = tr("Sensors read nothing while traffic went on: {}.", spans(detection.outages))
        progress.warn(f"{text} {ending}")
    if detection.unexplained:
        text = tr(
            "Some sensors were quiet for a long time: {}. The other sensors do not show that "
            "traffic passed them then, so none is added. If they were out of order, the flows "
            "past them are too low.",
            spans(detection.unexplained),
        )
        progress.warn(text)


def tell_faults(
    detection: Detection, names: list[str], clock: Clock, allowed_for: bool, progress: Progress
) -> None:
    """Warn of each kind of fault. `allowed_for` says whether the estimate makes up for them."""
    ending = (
        tr("The estimate allows for that.")
        if allowed_for
        else tr("An estimate on the listed paths only does not allow for that.")
    )
    silent = np.flatnonzero(detection.state == SILENT)
    silent = silent[np.argsort(-detection.due[silent], kind="stable")].tolist()
    dead = [at for at in silent if not detection.working[at]]
    if dead or (silent and detection.due[silent[0]] >= WORTH_A_WARNING):
        text = tr(
            "{:,} sensors have no read at all: {}.", len(silent), some(names[at] for at in silent)
        )
        if dead:
            text += " " + tr(
                "Those that traffic must have passed are out of order, or their roads were "
                "closed: {}.",
                some(names[at] for at in dead),
            )
            text += " " + ending
        progress.warn(text)

    tell_outages(detection, names, clock, ending, progress)

    def rates(sensors: Array) -> str:
        return some(f"{names[at]}: {detection.measured[at]:.0%}" for at in np.flatnonzero(sensors))

    if (weak := detection.state == WEAK).any():
        text = tr(
            "{:,} sensors read far less of their traffic than the others: {}.",
            int(weak.sum()),
            rates(weak),
        )
        progress.warn(f"{text} {ending}")
    if detection.doubtful.any():
        text = tr(
            "Some sensors seem to read only a part of their traffic: {}. But drivers may go round "
            "them, or start or stop beside them, so nothing is added. If such a sensor is weak, "
            "give its rate in a column detection_rate of the layout.",
            rates(detection.doubtful),
        )
        progress.warn(text)
