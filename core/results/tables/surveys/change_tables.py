"""The tables `od_change` and `link_change`, which set the flows of two surveys side by side."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ....common.arrays import ratio
from ....estimation.change.differences import Differences
from ....geometry.shape import LINE
from ....geometry.wkb import coordinate_bytes, line_wkb
from ...output import Output


def change_table(name: str, ids: tuple[str, str], found: Differences, crs: str | None) -> Output:
    """`ids` names the two fields that tell the rows apart."""
    output = Output.of(name, ids, found.keys)
    change = found.change
    percent = np.where(
        np.nan_to_num(found.before) >= 1, 100 * ratio(change, np.nan_to_num(found.before)), np.nan
    )
    output.add("before", found.before.round(3)).add("after", found.after.round(3))
    output.add("change", change.round(3)).add("change_pct", percent.round(1))
    output.add("std_err", found.error.round(3))
    output.add("beyond_err", np.where(np.isnan(change), np.nan, found.marked))

    def geometries() -> Iterator[bytes | None]:
        for parts in found.lines:
            yield line_wkb(coordinate_bytes(np.vstack(parts))) if parts else None

    if any(found.lines):
        output.kind = LINE
        output.geometries = geometries
        output.crs = crs
    return output
