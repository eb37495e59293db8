"""The building blocks of every report: paragraphs, key figures, tables and sections.

All text is escaped here, since ids and file names come from the user. Only the `parts` of a
`section` are taken as finished HTML.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from itertools import islice
from typing import Any

from ..common.language import tr
from ..results.output import Output

MOST_ROWS = 2000


def number(value: Any) -> str:
    """Format a cell: thousands separators, and up to two decimals below 1,000. Text stays as is."""
    if isinstance(value, float) and not value.is_integer():
        return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:,.2f}".rstrip("0").rstrip(".")
    return "" if value is None else value if isinstance(value, str) else f"{value:,.0f}"


def percent(share: float) -> str:
    """Format a share as a percentage. A share below 1 is never rounded up to 100%."""
    if share > 1 - 1e-12:
        return f"{share:.0%}"
    return f"{min(share, 0.999):.1%}"


def paragraph(text: str, kind: str = "") -> str:
    return f'<p class="{kind}">{escape(text)}</p>'


def section(title: str, *parts: str) -> str:
    """Return a heading with its parts, or empty text if all parts are empty."""
    return f"<h2>{escape(title)}</h2>{''.join(parts)}" if any(parts) else ""


def subheading(title: str) -> str:
    return f"<h3>{escape(title)}</h3>"


def side_by_side(pictures: Iterable[str], in_a_row: int = 3) -> str:
    cells = "".join(f"<div>{own}</div>" for own in pictures if own)
    style = f"grid-template-columns:repeat({in_a_row},1fr)"
    return cells and f'<div class="small" style="{style}">{cells}</div>'


def count_figure(template: str, count: float) -> tuple[str, str]:
    """Return the value and the name of a key figure, from a text such as `{:,} [trip|trips]`."""
    value, _, name = tr(template, count).partition(" ")
    return value, name


def figures(items: Iterable[tuple[str, str]]) -> str:
    """Return a row of boxes, each with a key figure and its name."""
    cells = "".join(f"<div><b>{escape(value)}</b>{escape(name)}</div>" for value, name in items)
    return f'<div class="figures">{cells}</div>'


def table(
    titles: Sequence[str], rows: Iterable[Sequence[Any]], numeric: Sequence[bool] = ()
) -> str:
    """Return an HTML table. The columns marked in `numeric` are aligned to the right."""
    kinds = [' class="n"' if right else "" for right in (*numeric, *[False] * len(titles))]
    head = "".join(f"<th{kind}>{escape(title)}</th>" for title, kind in zip(titles, kinds))
    body = "".join(
        "<tr>"
        + "".join(f"<td{kind}>{escape(number(cell))}</td>" for cell, kind in zip(row, kinds))
        + "</tr>"
        for row in rows
    )
    whole = f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
    return f'<div class="wide">{whole}</div>'


def listing(
    output: Output,
    fields: Iterable[str],
    most: int = MOST_ROWS,
    titles: Mapping[str, str] | None = None,
    rows_of: str = "",
) -> str:
    """Show the first rows of some fields of a table, leaving out those with no values.

    A column is headed by its field's label, unless `titles` has another heading for it. `rows_of`
    says what the rows are, if they are not the whole table.
    """
    names = [n for n in fields if any(cell is not None for cell in output.columns.get(n, []))]
    if not names:
        return ""
    columns = (map(str, output.columns[n]) if n == "group_id" else output.columns[n] for n in names)
    rows = islice(zip(*columns), most)
    headings = [(titles or {}).get(n) or tr(output.spec.by_name[n].label) for n in names]
    shown = table(headings, rows, [output.fields[n] is not str for n in names])
    if len(output) > most:
        shown += paragraph(
            tr(
                "These are the first {:,} of {:,} rows of {}.",
                most,
                len(output),
                rows_of or tr("the table '{}'", tr(output.spec.label)),
            ),
            "note",
        )
    return shown
