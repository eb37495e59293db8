"""Find the style of an output table, by the table's name."""

from __future__ import annotations

import re

from ...common.resources import RESOURCES
from ..output import Output
from . import changes, flows, sides

BUILDERS = {
    **dict.fromkeys(
        ("link_flows", "link_by_period", "link_by_class", "select_links", "through_links"),
        flows.bands,
    ),
    **dict.fromkeys(
        ("od_flows", "od_by_class", "select_od", "through_matrix", "site_matrix"), flows.arrows
    ),
    **dict.fromkeys(("od_change", "link_change"), changes.differences),
    "turn_flows": flows.turns,
    "travel_times": flows.travel_times,
}


def style_text(output: Output) -> str | None:
    """Return the QGIS style of a layer as QML text, if it has one."""
    style = _for_traffic_on_the_right(output)
    is_mirrored = output.drive_on_left and output.name in sides.BY_SIDE
    return sides.mirrored(style) if style and is_mirrored else style


def _for_traffic_on_the_right(output: Output) -> str | None:
    """Build a layer's style, or read it from its file.

    Some files scale their symbols by `maximum("field")` or `count(1)`, which are replaced here by
    their values. QGIS 3.22 computes such aggregates in its drawing threads, and can then crash.
    """
    name = "sensors" if output.name == "curve_sensors" else output.name
    if output.kind and name in BUILDERS:
        return BUILDERS[name](output)
    path = RESOURCES / "styles" / f"{name}.qml"
    if not output.kind or not path.is_file():
        return None

    def largest(match: re.Match[str]) -> str:
        values = [cell for cell in output.columns.get(match[1], ()) if cell is not None]
        return repr(float(max(values))) if values else "NULL"

    style = path.read_text(encoding="utf-8").replace("count(1)", str(len(output)))
    return re.sub(r"maximum\(&quot;(\w+)&quot;\)", largest, style)
