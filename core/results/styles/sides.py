"""Mirror the styles that draw each direction of a road on its side, for traffic on the left.

All styles are written for traffic on the right.
"""

from __future__ import annotations

import re

from .qml import ON_THE_RIGHT

ON_THE_LEFT = 2  # QGIS's flag for a label on the left-hand side of its line's direction
FIXED_OFFSET = re.compile(r'(name="offset" value=")(?=[\d.]+,)')  # of a marker: across, along
OFFSET_EXPRESSION = re.compile(r'(name="offset">.*?name="expression" value=")([^"]*)', re.S)
LABEL_QUARTER = "(&quot;angle&quot; + 45)"  # chooses the side of a sensor on which its id stands


def _negated(match: re.Match[str]) -> str:
    start, offset = match.groups()
    is_pair = offset.startswith("array(")
    return start + (f"array_foreach({offset}, -@element)" if is_pair else f"-({offset})")


def mirrored(style: str) -> str:
    """Return a style with its symbols and labels on the other side of the road."""
    style = OFFSET_EXPRESSION.sub(_negated, FIXED_OFFSET.sub(r"\1-", style))
    style = style.replace(f'placementFlags="{ON_THE_RIGHT}"', f'placementFlags="{ON_THE_LEFT}"')
    return style.replace(LABEL_QUARTER, LABEL_QUARTER.replace("45", "225"))
