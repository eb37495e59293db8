"""The headings, short tables and sentences of the panel, as the HTML that Qt can show."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import Any

from qgis.core import QgsFeatureRequest

from ..core.reports.page import number
from ..plugin.layers.features import python_value

MOST_ROWS = 12
Row = Mapping[str, Any]


def rows_of(layer: Any, order: str, where: str = "", most: int = MOST_ROWS) -> list[Row]:
    """Return a layer's rows for which `where` is true, from the highest value of `order` down.

    Rows with equal values keep their order in the layer.
    """
    if layer is None:
        return []
    request = QgsFeatureRequest().setFlags(QgsFeatureRequest.Flag.NoGeometry)
    request.addOrderBy(order, False, False).addOrderBy("$id").setLimit(most)
    if where:
        request.setFilterExpression(where)
    names = layer.fields().names()
    return [dict(zip(names, map(python_value, f.attributes()))) for f in layer.getFeatures(request)]


def street(row: Row, link: str = "link_id", name: str = "name") -> str:
    """Return a link's id, after the name of its street if it has one."""
    text = f"{row[link]}:ba" if row.get("direction") == "ba" else str(row[link])
    return f"{row[name]} ({text})" if row.get(name) else text


def heading(title: str, figures: Iterable[tuple[str, str]], remark: str = "") -> str:
    """Return a title, a remark if there is one, and a line of figures, each with its name."""
    listed = " · ".join(f"<b>{escape(value)}</b>&nbsp;{escape(name)}" for value, name in figures)
    return f"<big><b>{escape(title)}</b></big>{sentence(remark) if remark else '<br>'}{listed}"


def sentence(text: str) -> str:
    return f"<p>{escape(text)}</p>"


def listing(titles: Sequence[str], rows: Iterable[Sequence[Any]], numbers: int = 1) -> str:
    """Return a table whose last columns hold `numbers`, or nothing if it has no rows."""
    sides = ["left"] * (len(titles) - numbers) + ["right"] * numbers

    def line(tag: str, cells: Sequence[Any]) -> str:
        texts = (number(round(cell) if isinstance(cell, float) else cell) for cell in cells)
        parts = (
            f'<{tag} align="{side}">{escape(text)}</{tag}>' for side, text in zip(sides, texts)
        )
        return f"<tr>{''.join(parts)}</tr>"

    body = "".join(line("td", row) for row in rows)
    return body and f'<p><table width="100%">{line("th", titles)}{body}</table></p>'
