"""The reads of a survey as arrays of numbers, with a count of the rows that were left out.

Real logs and the simulator both give this, and `trips/build.py` takes it.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ...common.arrays import Array, Floats, Ints
from .classes import Classes
from .clock import Clock, Period
from .id_kinds import OTHER_IDS


class LeftOut(NamedTuple):
    """Each counts rows of the logs."""

    off_layout: int = 0  # of unknown cameras, or on links with no sensor
    no_plate: int = 0
    no_time: int = 0
    not_working: int = 0  # outside the working periods that the layout gives their sensor


class Reads(NamedTuple):
    """Each read has a `vehicle` number, a `site` and a `time` in seconds, in no set order."""

    vehicle: Ints
    site: Ints
    time: Floats
    clock: Clock = Clock()
    period: Period = Period()
    left_out: LeftOut = LeftOut()
    plates: Sequence[str] = ()  # per vehicle, without punctuation; no output may show them
    numbered_trips: int = 0  # the first so many vehicles each stand for one trip of the operator
    files: Mapping[int, str] = {}  # per site: the first log that has it
    vehicle_class: Ints | None = None  # per read: a place in `classes.names`; None if all are 0
    classes: Classes = Classes()
    camera: Ints | None = None  # per read: a place in `cameras`, if a site has several cameras
    cameras: Sequence[str] = ()  # their ids, as the logs give them
    working: Sequence[Array] = ()  # per row of the layout: its working periods, if any are given
    id_kind: str = OTHER_IDS  # plates, devices, or neither for certain

    def where(self, keep: Array) -> Reads:
        """Keep some reads."""
        return self._replace(
            vehicle=self.vehicle[keep],
            site=self.site[keep],
            time=self.time[keep],
            vehicle_class=None if self.vehicle_class is None else self.vehicle_class[keep],
            camera=None if self.camera is None else self.camera[keep],
        )
