"""The styles of comparisons: of two surveys, and of the counts with an estimate."""

from __future__ import annotations

import heapq

from ...common.language import tr
from ..output import Output
from . import qml
from .flows import BLUE, GREY, LARGEST, NUMBERED, RED
from .qml import LegendEntry

SIZE = 'abs(coalesce("change", 0))'


def differences(output: Output) -> str:
    """Draw links as bands and OD pairs as arrows. Only marked differences get a width.

    Of the OD pairs, only the largest marked ones are drawn until the user ticks the others.
    """
    is_links = output.name == "link_change"
    symbol = qml.band if is_links else qml.half_arrow
    columns = output.columns
    sizes = [abs(size) for size, mark in zip(columns["change"], columns["beyond_err"]) if mark]
    largest = heapq.nlargest(LARGEST, sizes) or [1.0]
    least = 0.0 if is_links else largest[-1]
    width = f"0.3 + 2.7 * {SIZE} / {largest[0]!r}"
    kind = (
        f"if(coalesce(\"beyond_err\", 0) = 0, 'within', if({SIZE} < {least!r}, 'smaller', "
        "if(\"change\" > 0, 'rise', 'fall')))"
    )
    entries = [
        LegendEntry("rise", tr("Rise"), symbol(f"{BLUE},255", width)),
        LegendEntry("fall", tr("Fall"), symbol(f"{RED},255", width)),
        LegendEntry(
            value="within",
            label=tr("Within its error"),
            symbol=symbol(f"{GREY},140", "0.15"),
            shown=is_links,
        ),
    ]
    if len(sizes) > LARGEST and not is_links:
        thin = symbol(f"{GREY},255", width)
        entries.insert(
            2, LegendEntry(value="smaller", label=tr("Smaller changes"), symbol=thin, shown=False)
        )
    numbered = largest[: LARGEST if is_links else NUMBERED][-1]
    text = (
        f'if("beyond_err" = 1 and {SIZE} >= {numbered!r}, '
        "if(\"change\" > 0, '+', '') || format_number(\"change\", 0), NULL)"
    )
    order = f'{SIZE} * coalesce("beyond_err", 0)'
    return qml.document(qml.renderer(kind, entries, order, is_links), qml.labels(text, {}))


def count_tests(output: Output) -> str:
    """Draw the counts of all vehicles in the first period, as passed or failed."""
    first = next(iter(output.columns["period"]), "").replace("'", "''")
    kind = f'if("class" = \'all\' and "period" = \'{first}\', "passes", -1)'
    entries = [
        LegendEntry("1", tr("Within the limit"), qml.band(f"{BLUE},255", "1.2")),
        LegendEntry("0", tr("Beyond the limit"), qml.band(f"{RED},255", "2")),
    ]
    return qml.document(qml.renderer(kind, entries, '1 - "passes"', True))
