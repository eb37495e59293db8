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
    output, change = Output.of(name, dict.fromkeys(ids, str), found.keys), found.change
    percent = np.where(
        np.nan_to_num(found.before) >= 1, 100 * ratio(change, np.nan_to_num(found.before)), np.nan
    )
    output.add("before", float, found.before.round(3)).add("after", float, found.after.round(3))
    output.add("change", float, change.round(3)).add("change_pct", float, percent.round(1))
    output.add("std_err", float, found.error.round(3))
    output.add("beyond_err", int, np.where(np.isnan(change), np.nan, found.marked))

    def geometries() -> Iterator[bytes | None]:
        for parts in found.lines:
            yield line_wkb(coordinate_bytes(np.vstack(parts))) if parts else None

    if any(found.lines):
        output.kind, output.geometries, output.crs = LINE, geometries, crs
    return output
