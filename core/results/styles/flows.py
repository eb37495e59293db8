"""The styles of flows and travel times, which stay readable however long their tables are.

Flows on links are bands, and flows between places are arrows, of which only the largest are drawn.
A table by class shows one class, and the legend has the others. A table by period shows one
period: the one in which the frame of QGIS's temporal controller starts, or else the busiest.
"""

from __future__ import annotations

import heapq
from collections import Counter
from itertools import cycle
from typing import Any, Callable

from ...common.language import later, tr
from ..output import Output
from . import qml
from .qml import LegendEntry, quoted_text

LARGEST = 30  # arrows are drawn for so many flows; more would hide each other
NUMBERED = 10  # so many of the largest arrows have their flow written beside them
LEAST_SHARE = 0.01  # of a selection, volumes under this share of the largest are not drawn
MOST_LABELS = 150  # every line is labelled once the map shows at most about so many
UNDATED_DAY = "2000-01-01"  # the day on which the temporal controller shows a log without dates
BLUE, ORANGE, GREY = "0,114,178", "230,159,0", "130,130,130"
GREEN = "0,140,105"
PURPLE = "170,40,150"
RED = "179,38,30"
PALE = "120,185,225"
# For each field that divides a table's rows: their values, with a label and a colour.
KINDS = {
    "basis": {
        "observed": (later("Observed"), BLUE),
        "split": (later("Split by the prior"), ORANGE),
        "prior": (later("Includes the prior"), GREY),
    },
    "selected": {"1": (later("Selected link"), PURPLE), "0": (later("Selected trips"), BLUE)},
    "inside": {"1": (later("In the area"), RED), "0": (later("Outside the area"), BLUE)},
    "turn": {
        "left": (later("Left turn"), ORANGE),
        "through": (later("Straight on"), BLUE),
        "right": (later("Right turn"), GREEN),
        "u-turn": (later("U-turn"), PURPLE),
    },
}
DELAYS = {
    "0": (later("Flowing"), PALE),
    "1": (later("Over 1.5 times free flow"), ORANGE),
    "2": (later("Over twice free flow"), RED),
}
DELAY = 'if("delay_s" > 0.5 * "median_s", 2, if("delay_s" > "median_s" / 3, 1, 0))'
# The share of the layer's extent that the map shows.
SHARE_IN_VIEW = (
    "coalesce(try(min(1, area(@map_extent) / area(if(coalesce(@layer_crs, '') = '', "
    "layer_property(@layer, 'extent'), "
    "transform(layer_property(@layer, 'extent'), @layer_crs, @map_crs))))), 0)"
)
Symbol = Callable[[str, str], str]  # makes a symbol from a colour and an expression for its width


def _values(output: Output, field: str) -> list[float]:
    return [cell or 0.0 for cell in output.columns[field]]


def _width(values: list[float], field: str = "estimate", widest: float = 3) -> str:
    return f'0.15 + {widest} * coalesce("{field}" / {float(max(values, default=0)) or 1!r}, 0)'


def _largest_first(output: Output, key: str, field: str) -> list[Any]:
    """Return the values of the field `key`, ordered by the sum of `field` over their rows."""
    totals: dict[Any, float] = {}
    for name, value in zip(output.columns[key], _values(output, field)):
        totals[name] = totals.get(name, 0) + value
    return sorted(totals, key=lambda name: -totals[name])


def _legend(
    output: Output, symbol: Symbol, width: str, title: str
) -> tuple[str, list[LegendEntry]]:
    """Return the expression that divides the rows, and an entry for each of its values."""
    if output.name.endswith("_by_class"):
        names = _largest_first(output, "class", "estimate")
        return '"class"', [
            LegendEntry(
                value=name,
                label=name,
                symbol=symbol(f"{colour},255", width),
                shown=name == names[0],
            )
            for name, colour in zip(names, cycle((BLUE, ORANGE, GREEN, PURPLE, RED)))
        ]
    for field in (field for field in KINDS if field in output.fields):
        present = set(map(str, output.columns[field]))
        return f'"{field}"', [
            LegendEntry(value, tr(label), symbol(f"{colour},255", width))
            for value, (label, colour) in KINDS[field].items()
            if value in present or field == "basis"
        ]
    return "'all'", [LegendEntry("all", title, symbol(f"{BLUE},255", width))]


def _moment(field: str, dated: bool) -> str:
    """Return an expression for the time in a field. Without a date, its hours may exceed 23."""
    if dated:
        return f'to_datetime("{field}")'
    hours, minutes, seconds = (
        f"to_int(string_to_array(\"{field}\", ':')[{part}])" for part in range(3)
    )
    return (
        f"to_datetime('{UNDATED_DAY}T00:00:00') + "
        f"make_interval(seconds:=3600 * {hours} + 60 * {minutes} + {seconds})"
    )


def _in_period(output: Output, category: str) -> tuple[str, str]:
    """Limit a category to the rows of one period, and return it with the temporal settings."""
    starts = set(output.columns.get("start", ())) - {None}
    if len(starts) < 2 or "end" not in output.fields:
        return category, ""
    busiest = _largest_first(output, "start", "trips" if "trips" in output.fields else "estimate")[
        0
    ]
    start, end = (_moment(field, "T" in busiest) for field in ("start", "end"))
    # The controller's times are marked as UTC and the table's are local, so compare their texts.
    frame = "to_datetime(format_date(@map_start_time, 'yyyy-MM-ddTHH:mm:ss'))"
    shown = (
        f'if(@map_start_time IS NULL, "start" = {quoted_text(busiest)}, '
        f"{start} <= {frame} AND {frame} < {end})"
    )
    return f"if({shown}, {category}, NULL)", qml.temporal(start, end)


def _rows_drawn(output: Output) -> int:
    """Return about how many rows are drawn at once: those of one period and one class."""
    keys = [output.columns[name] for name in ("start", "class") if name in output.fields]
    return max(Counter(zip(*keys)).values(), default=len(output))


def _few_in_view(output: Output) -> str:
    return f"{_rows_drawn(output)} * {SHARE_IN_VIEW} <= {MOST_LABELS}"


def _at_least(flow: float, category: str) -> str:
    """Limit a category to the rows that have this flow, and that round to a vehicle or more."""
    return f'if("estimate" >= {max(flow, 0.5)!r}, {category}, NULL)'


def _numbers(field: str, values: list[float], width: str, shown: str) -> str:
    """Return labels with the flows, of which the larger win where they collide."""
    return qml.labels(
        f'round("{field}")',
        {
            "Show": f'"{field}" >= 0.5 AND ({shown})',
            "LabelDistance": f"{width} + 0.2",
            "Priority": _width(values, field, 4),
        },
    )


def bands(output: Output) -> str:
    """Draw volumes as bands, each direction on its right-hand side."""
    values = _values(output, "estimate")
    width = _width(values)
    category, entries = _legend(output, qml.band, width, tr("Volume"))
    category, times = _in_period(output, category)
    shown = _few_in_view(output)
    if "share" in output.fields:  # a selection has a few large volumes, and traces everywhere
        category = _at_least(max(values, default=0) * LEAST_SHARE, category)
        shown = f'"estimate" >= {min(heapq.nlargest(2 * LARGEST, values), default=0)!r} OR {shown}'
    if "inside" in output.fields:
        shown += ' OR "inside" = 1'
    return qml.document(
        qml.renderer(category, entries, '"estimate"'),
        _numbers("estimate", values, width, shown),
        times,
    )


def _among_largest(groups: dict[Any, list[float]], field: str, count: int) -> str:
    """Return an expression that is true for the largest rows of each class."""
    tests = []
    for name, values in groups.items():
        # Values that tie with the first one left out are left out too, unless none would remain.
        # Shapefiles round the values, so the limit lies a little under the last that is wanted.
        largest = heapq.nlargest(count + 1, values)
        wanted = [value for value in largest if len(values) <= count or value > largest[-1]]
        test = f'"{field}" > {(wanted or largest)[-1] * (1 - 1e-6)!r}'
        tests.append(test if name is None else f'("class" = {quoted_text(name)} AND {test})')
    return " OR ".join(tests) or "FALSE"


def arrows(output: Output) -> str:
    """Draw the largest flows between places as arrows. The legend can switch the others on."""
    field = "trips" if output.name == "site_matrix" else "estimate"
    start, end = [name for name in output.fields if name != "class"][:2]
    classes = output.columns.get("class", [None] * len(output))
    groups: dict[Any, list[float]] = {}
    rows = zip(classes, output.columns[start], output.columns[end], _values(output, field))
    for name, origin, dest, value in rows:
        if origin != dest:  # a flow within one place has no line
            groups.setdefault(name, []).append(value)
    values = [max(group) for group in groups.values()]
    width = _width(values, field, 2.4)
    category, entries = _legend(output, qml.half_arrow, width, tr("Largest flows"))
    category = f'if("{field}" > 0 AND length($geometry) > 0, {category}, NULL)'
    if any(len(group) > LARGEST for group in groups.values()):
        category = f"if({_among_largest(groups, field, LARGEST)}, {category}, '(smaller)')"
        label = tr("Smaller flows")
        entries.append(
            LegendEntry(
                value="(smaller)", label=label, symbol=qml.band(f"{GREY},90", width), shown=False
            )
        )
    return qml.document(
        qml.renderer(category, entries, f'"{field}"', clip=False),
        _numbers(field, values, width, _among_largest(groups, field, NUMBERED)),
    )


def turns(output: Output) -> str:
    """Draw each turning movement as an arrow, with its flow at its tail."""
    width = _width(_values(output, "estimate"), widest=3.5)
    category, entries = _legend(output, qml.pointed_line, f"0.15 + {width}", tr("Turn"))
    heading = "azimuth(point_n($geometry, 1), point_n($geometry, 2))"
    behind = f"array(-4 * sin({heading}), 3 * cos({heading}))"
    settings = {"Show": _few_in_view(output), "OffsetXY": behind}
    return qml.document(
        qml.renderer(_at_least(0, category), entries, '-"estimate"', clip=False),
        qml.labels('round("estimate")', settings, "start_point($geometry)"),
    )


def travel_times(output: Output) -> str:
    """Colour the roads between sensors by their delay, and label them with the median time."""
    width = f"0.35 + 0.45 * {DELAY}"
    entries = [
        LegendEntry(value, tr(label), qml.band(f"{colour},255", width))
        for value, (label, colour) in DELAYS.items()
    ]
    category, times = _in_period(output, DELAY)
    minutes = "floor(round(\"median_s\") / 60) || ':' || lpad(round(\"median_s\") % 60, 2, '0')"
    # Many pairs of sensors share a road, so only the busier ones and the delayed ones get a label.
    count = max(len(output) // 5, LARGEST * len(output) // (_rows_drawn(output) or 1))
    busy = f'"trips" >= {min(heapq.nlargest(count, _values(output, "trips")), default=0)!r}'
    shown = f"({busy} OR {DELAY} > 0) AND {_few_in_view(output)}"
    settings = {"Show": shown, "LabelDistance": f"{width} + 0.2"}
    text = f"' ' || \"from_id\" || '-' || \"to_id\" || ' ' || {minutes} || ' '"
    return qml.document(
        qml.renderer(category, entries, '"delay_s" / "median_s"'),
        qml.labels(text, settings),
        times,
    )
