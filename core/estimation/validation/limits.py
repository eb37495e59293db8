"""The limits of the audit. The defaults are those of the UK's TAG unit M3.1."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats, Mask, ratio
from ...common.errors import InputError
from ...common.language import later, tr
from ...common.progress import some
from ...common.settings import option
from ..days.named_periods import read_numbers


@dataclass(frozen=True)
class AuditSettings:
    limits: str | None = option(
        later("Limits of the audit"),
        later(
            "Replaces some limits of the UK's TAG unit M3.1, as in geh=4,screenline_pct=10. The "
            "manual lists their names."
        ),
        str,
        None,
        takes_list=True,
    )


def geh(estimate: Floats, count: Floats) -> Floats:
    """Return the GEH statistic, the usual measure of how well a modelled flow meets a count."""
    return np.sqrt(ratio(2 * (estimate - count) ** 2, estimate + count))


class Limits(NamedTuple):
    """Flows are vehicles per hour, and names that end in `_pct` are percentages."""

    geh: float = 5
    low_flow: float = 700  # Below this, a flow may differ by `low_diff`.
    low_diff: float = 100
    flow_pct: float = 15
    high_flow: float = 2700  # Above this, a flow may differ by `high_diff`.
    high_diff: float = 400
    pass_pct: float = 85  # More than this share of the counts, or of the corridors, must pass.
    screenline_pct: float = 5
    cell_slope: float = 0.02  # The slopes may differ from 1 by so much.
    cell_r2: float = 0.95
    end_slope: float = 0.01
    end_r2: float = 0.98
    length_pct: float = 5
    sector_pct: float = 5
    time_pct: float = 15  # A journey time may differ by this, or by `time_s` seconds.
    time_s: float = 60

    @classmethod
    def of(cls, options: AuditSettings) -> Limits:
        given = {
            name.lower(): own
            for name, own in read_numbers(options.limits, "--limits", "geh=4").items()
        }
        for name in given.keys() - set(cls._fields):
            raise InputError(
                tr(
                    "There is no limit {!r} (--limits). The limits are: {}.",
                    name,
                    some(cls._fields, 20),
                )
            )
        limits = cls(**given)
        if (
            not 1 < limits.pass_pct <= 100
            or max(limits.cell_r2, limits.end_r2) > 1
            or limits.low_flow > limits.high_flow
        ):
            cause = tr(
                "Check the limits (--limits): pass_pct is a percentage, an R² is at most 1, and "
                "low_flow is below high_flow."
            )
            raise InputError(cause)
        return limits

    def meets_flow(self, flow: Floats, count: Floats) -> Mask:
        """Mark the hourly flows that meet the flow criterion."""
        others = np.where(count > self.high_flow, self.high_diff, count * self.flow_pct / 100)
        return np.abs(flow - count) <= np.where(count < self.low_flow, self.low_diff, others)

    def passes(self, flow: Floats, count: Floats) -> Mask:
        """Mark the hourly flows that meet either the GEH or the flow criterion."""
        return (geh(flow, count) < self.geh) | self.meets_flow(flow, count)

    def meets_time(self, modelled: float, measured: float) -> bool:
        """Tell whether a model's journey time is near enough, in seconds."""
        return abs(modelled - measured) <= max(measured * self.time_pct / 100, self.time_s)

    @property
    def source(self) -> str:
        """A sentence on where the limits come from."""
        own = [
            f"{name} = {value:g}"
            for name, value, usual in zip(self._fields, self, Limits())
            if value != usual
        ]
        if not own:
            return tr("The limits are those of the UK's TAG unit M3.1.")
        return tr(
            "These limits are your own: {}. The others are those of the UK's TAG unit M3.1.",
            some(own, 20),
        )
