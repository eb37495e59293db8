"""Build the parts of a QML style for a layer of lines.

QML is the XML in which QGIS stores a style. Sizes are in millimetres on the screen. A setting that
differs between features is *data-defined*: its value is a QGIS expression.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from html import escape
from typing import NamedTuple

ON_THE_RIGHT = 4  # QGIS's flag for a label on the right-hand side of its line's direction
FROM_EXPRESSIONS = 4  # QGIS's temporal mode in which expressions give a feature's start and end


class LegendEntry(NamedTuple):
    """A category of features, with its symbol. The user can tick one that is not `shown`."""

    value: str
    label: str
    symbol: str  # the layers of the symbol, in which `@@` stands for its name
    shown: bool = True


def element(tag: str, attributes: Mapping[str, object], *children: str) -> str:
    written = "".join(f' {name}="{escape(str(value))}"' for name, value in attributes.items())
    return f"<{tag}{written}>{''.join(children)}</{tag}>\n"


def quoted_text(text: str) -> str:
    """Return a text as a constant of a QGIS expression."""
    return "'" + text.replace("\\", "\\\\").replace("'", "''") + "'"


def _option(name: str, value: object, kind: str = "QString") -> str:
    return element("Option", {"type": kind, "name": name, "value": value})


def _data_defined(tag: str, expressions: Mapping[str, str]) -> str:
    settings = (
        element(
            "Option",
            {"type": "Map", "name": name},
            _option("active", "true", "bool"),
            _option("type", 3, "int"),
            _option("expression", expression),
        )
        for name, expression in expressions.items()
    )
    listed = element("Option", {"type": "Map", "name": "properties"}, *settings)
    return element(
        tag, {}, element("Option", {"type": "Map"}, _option("type", "collection"), listed)
    )


def _symbol_layer(
    kind: str, settings: Mapping[str, object], expressions: Mapping[str, str], *inner: str
) -> str:
    options = element("Option", {"type": "Map"}, *(_option(*pair) for pair in settings.items()))
    defined = _data_defined("data_defined_properties", expressions)
    return element("layer", {"class": kind, "enabled": 1}, options, defined, *inner)


def band(colour: str, width: str) -> str:
    """Return a line that is drawn on the right-hand side of its direction, as wide as `width`."""
    settings = {"line_color": colour, "line_width": 0.8, "capstyle": "round", "joinstyle": "round"}
    expressions = {"outlineWidth": width, "offset": f"({width}) / 2 + 0.1"}
    return _symbol_layer("SimpleLine", settings, expressions)


def area_style() -> str:
    """Return a whole style that draws polygons with a light fill, under the roads."""
    colours = {"color": "170,40,150,14", "outline_color": "170,40,150,140", "outline_width": 0.3}
    symbol = element(
        "symbol", {"type": "fill", "name": 0}, _symbol_layer("SimpleFill", colours, {})
    )
    return document(
        element("renderer-v2", {"type": "singleSymbol"}, element("symbols", {}, symbol))
    )


def half_arrow(colour: str, width: str) -> str:
    """Return the right half of a straight arrow, so that the opposite arrow fits beside it."""
    outline = {"outline_color": "255,255,255,200", "outline_width": 0.15, "joinstyle": "round"}
    fill = _symbol_layer("SimpleFill", {"color": colour, **outline}, {})
    settings = {"arrow_type": 2, "is_curved": 0, "offset": 0.2, "arrow_width": 2}
    expressions = {
        "arrowWidth": f"2 * ({width})",
        "arrowStartWidth": f"2 * ({width})",
        "arrowHeadLength": f"3 + 1.5 * ({width})",
        "arrowHeadThickness": f"1 + 1.4 * ({width})",
    }
    return _symbol_layer(
        "ArrowLine",
        {**settings, "arrow_start_width": 2, "head_length": 3, "head_thickness": 2},
        expressions,
        element("symbol", {"name": "@@", "type": "fill", "alpha": 1}, fill),
    )


def pointed_line(colour: str, width: str) -> str:
    """Return a line with an arrowhead at its end."""
    line = {"line_color": colour, "line_width": 0.8, "capstyle": "flat", "joinstyle": "round"}
    head = {"name": "filled_arrowhead", "color": colour, "outline_style": "no", "size": 3}
    marker = _symbol_layer(
        "SimpleMarker",
        head,
        {"size": f"2.6 + 1.6 * ({width})", "offset": f"array(1.1 + 0.7 * ({width}), 0)"},
    )
    return _symbol_layer("SimpleLine", line, {"outlineWidth": width}) + _symbol_layer(
        "MarkerLine",
        {"placement": "lastvertex", "rotate": 1},
        {},
        element("symbol", {"name": "@@", "type": "marker", "alpha": 1}, marker),
    )


def renderer(category: str, entries: Sequence[LegendEntry], order: str, clip: bool = True) -> str:
    """Return a renderer that draws the features for which `category` is the value of an entry.

    Those with the highest `order` lie on top. Without `clip`, lines are not cut at the map's edge.
    """
    categories = []
    symbols = []
    for number, entry in enumerate(entries):
        listed = {"value": entry.value, "label": entry.label, "symbol": number}
        categories.append(element("category", {**listed, "render": str(entry.shown).lower()}))
        symbols.append(
            element(
                "symbol",
                {"name": number, "type": "line", "alpha": 1, "clip_to_extent": int(clip)},
                entry.symbol.replace("@@", f"@{number}@0"),
            )
        )
    clause = element("orderByClause", {"asc": 1, "nullsFirst": 1}, escape(order))
    return element(
        "renderer-v2",
        {"type": "categorizedSymbol", "attr": category, "enableorderby": 1},
        element("categories", {}, *categories),
        element("symbols", {}, *symbols),
        element("orderby", {}, clause),
    )


def labels(text: str, expressions: Mapping[str, str], at: str | None = None) -> str:
    """Return labels that run beside the lines, or that stand on the point which `at` gives."""
    halo = {"bufferDraw": 1, "bufferSize": 0.7, "bufferColor": "255,255,255,255"}
    font = {"fontSize": 8, "fontSizeUnit": "Point", "fontWeight": 75, "textColor": "20,20,20,255"}
    place: dict[str, object] = {"placement": 2, "placementFlags": ON_THE_RIGHT}
    if at:
        point = {"geometryGeneratorEnabled": 1, "geometryGeneratorType": "PointGeometry"}
        place = {"placement": 1, "quadOffset": 4, "geometryGenerator": at, **point}
    settings = element(
        "settings",
        {},
        element(
            "text-style",
            {"fieldName": text, "isExpression": 1, "textOpacity": 1, **font},
            element("text-buffer", {**halo, "bufferSizeUnits": "MM", "bufferOpacity": 0.9}),
        ),
        element("placement", {**place, "distUnits": "MM", "offsetUnits": "MM", "priority": 2}),
        element("rendering", {"drawLabels": 1, "obstacle": 0}),
        _data_defined("dd_properties", expressions),
    )
    return element("labeling", {"type": "simple"}, settings)


def temporal(start: str, end: str) -> str:
    """Return the settings by which QGIS's temporal controller finds each feature's period."""
    times = {"startExpression": start, "endExpression": end}
    return element("temporal", {"enabled": 1, "mode": FROM_EXPRESSIONS, **times})


def document(*parts: str) -> str:
    kinds = "Symbology|Labeling|Temporal"
    style = {"version": "3.22.0", "styleCategories": kinds, "labelsEnabled": 1}
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + element("qgis", style, *parts)
