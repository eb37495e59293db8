"""The sensors of a survey as the tables and maps of observed trips show them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats
from ...geometry.space import Space


class Places(NamedTuple):
    """Each sensor's id, link, direction and point. Sensors are numbered from 0."""

    ids: list[str]
    links: Sequence[str | None]
    directions: Sequence[str | None]
    xy: Floats  # NaN where it is not known
    angle: Floats  # the heading of travel in degrees, or NaN
    space: Space

    @property
    def drawn(self) -> bool:
        return bool(np.isfinite(self.xy).any())
