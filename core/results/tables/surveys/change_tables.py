"""The tables such as `od_change`, which set the flows or the times of two surveys side by side."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ....common.arrays import ratio
from ....estimation.change.differences import Differences
from ....geometry.shape import LINE
from ....geometry.wkb import coordinate_bytes, line_wkb
from ...output import Output


def change_table(
    name: str, ids: tuple[str, str], parts: Sequence[Differences], crs: str | None
) -> Output:
    """`ids` names the two fields that tell the rows apart."""
    found = Differences(
        keys=[key for own in parts for key in own.keys],
        before=np.concatenate([own.before for own in parts]),
        after=np.concatenate([own.after for own in parts]),
        error=np.concatenate([own.error for own in parts]),
        lines=[line for own in parts for line in own.lines],
    )
    output = Output.of(name, ids, found.keys)
    change = found.change
    percent = np.where(
        np.nan_to_num(found.before) >= 1, 100 * ratio(change, np.nan_to_num(found.before)), np.nan
    )
    output.add("before", found.before.round(3)).add("after", found.after.round(3))
    output.add("change", change.round(3)).add("change_pct", percent.round(1) + 0)
    output.add("std_err", found.error.round(3))
    output.add("beyond_err", np.where(np.isnan(change), np.nan, found.marked))
    if "period" not in ids and parts[0].period:
        output.add("period", (own.period for own in parts for _ in own.keys))

    def geometries() -> Iterator[bytes | None]:
        for line in found.lines:
            yield line_wkb(coordinate_bytes(np.vstack(line))) if line else None

    if any(found.lines):
        output.kind = LINE
        output.geometries = geometries
        output.crs = crs
    return output
