"""The frame and the building blocks of every report: paragraphs, key figures, tables and sections.

`page` adds the run's warnings at the top, and its inputs and settings at the end. All text is
escaped here, since ids and file names come from the user. Only the `parts` of `section` and `page`
are taken as finished HTML.
"""

from __future__ import annotations

import shlex
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from itertools import islice
from typing import Any

from ..common.language import tr
from ..common.settings import flag, specs_of
from ..common.version import VERSION
from ..formats.results import RESULT_ROLES
from ..results.output import Output
from ..study.idle_options import warn_of_idle_options
from ..study.input_labels import label_among
from ..study.request import Request
from .inputs_section import input_blocks

STYLE = """
body{font:15px/1.5 system-ui,sans-serif;color:#1c2530;max-width:52em;margin:2em auto;padding:0 1em}
h1{font-size:1.7em;line-height:1.2;margin:.2em 0 .5em}h2{font-size:1.15em;margin:1.8em 0 .4em}
.brand,.note{color:#56616d;font-size:.9em}.lead{font-size:1.1em}
.figures{display:flex;flex-wrap:wrap;gap:.6em;margin:1em 0}
.figures div{flex:1 1 5em;border:1px solid #d5dbe1;border-radius:6px;padding:.5em .8em}
.figures b{display:block;font-size:1.45em}
.wide{overflow-x:auto}table{border-collapse:collapse;width:100%;font-size:.9em}
th,td{text-align:left;padding:.2em .6em;border-bottom:1px solid #e2e6ea;vertical-align:top}
th{border-bottom:2px solid #9aa5b1;vertical-align:bottom}.n{text-align:right;white-space:nowrap}
svg{width:100%;height:auto;max-height:40em}svg text{font:13px system-ui,sans-serif;fill:#1c2530}
pre{white-space:pre-wrap;overflow-wrap:anywhere;background:#f3f5f7;padding:.7em}
.maps{display:flex;flex-wrap:wrap;gap:1em}.maps div{flex:1 1 14em}
h3{font-size:1em;margin:1.2em 0 .3em;break-after:avoid}
.small{display:grid;grid-template-columns:repeat(3,1fr);gap:.8em}
th.n{white-space:normal}li{overflow-wrap:break-word}
.check{background:#fff4dc;border-left:4px solid #e69f00;padding:.4em .9em;font-size:.9em;
max-height:15em;overflow:auto}.check ul{margin:.2em 0;padding-left:1.2em}
.input{margin-bottom:1em;table-layout:auto}.input td:first-child{width:9em;color:#56616d}
.input td{overflow-wrap:anywhere}
@page{margin:16mm}
@media print{body{margin:0;font-size:10pt;max-width:none}h2{break-after:avoid}
tr,svg,.figures{break-inside:avoid}svg{max-height:140mm}
.maps svg{max-height:80mm}.maps~.wide{display:none}.check{max-height:none}
.wide{overflow:visible}table{font-size:.8em}}
"""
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


def side_by_side(pictures: Iterable[str]) -> str:
    """Return small pictures, three in a row."""
    return f'<div class="small">{"".join(f"<div>{own}</div>" for own in pictures if own)}</div>'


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
                rows_of or output.name,
            ),
            "note",
        )
    return shown


def _settings(command: str, request: Request) -> str:
    """Return the section with the changed options and a command to repeat the run."""
    options = request.options
    words = ["pathsight", command]
    specs = specs_of(options)
    rows: list[tuple[str, str]] = []
    for role, given in request.tables.items():
        sources = [part.source for part in (given, *given.more)]
        if role in RESULT_ROLES:  # all its tables are of one folder or GeoPackage
            sources = [given.source.partition("|")[0] if "|" in given.source else role]
        words += [word for source in sources for word in (flag(role), source)]
    changed = {
        n: getattr(options, n) for n, spec in specs.items() if getattr(options, n) != spec.default
    }
    for name, value in {**changed, **options.columns}.items():
        text = f"{value:.12g}" if isinstance(value, float) else str(value)
        rows.append((label_among(name, specs), tr("yes") if value is True else text))
        words += [flag(name)] if value is True else [flag(name), text]
    note = tr(
        "Made with PathSight {}. All other options had their defaults. A search that ends at its "
        "time limit may find a slightly different plan on another computer.",
        VERSION,
    )
    line = f"<pre>{escape(shlex.join([*words, '--out', 'out']))}</pre>"
    return section(
        tr("Settings"),
        table([tr("Setting"), tr("Value")], rows) if rows else "",
        paragraph(note, "note"),
        line,
    )


def page(title: str, command: str, request: Request, *parts: str, by_chance: str = "") -> str:
    """Return a whole report. `command` is the job's name on the command line.

    `by_chance` is the warning of a log whose matches may be chance, which comes before all else.
    """
    warn_of_idle_options(request)
    texts = sorted(request.progress.warnings, key=lambda text: text != by_chance)
    warnings = "".join(f"<li>{escape(text)}</li>" for text in texts)
    if by_chance:
        title = tr("These results may be chance: {}", title)
    check = (
        warnings and f'<div class="check"><b>{escape(tr("To check"))}</b><ul>{warnings}</ul></div>'
    )
    if name := getattr(request.options, "plan_name", None):
        title = f"{name}: {title}"
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{escape(title)}</title><style>{STYLE}</style></head><body>"
        f'<div class="brand">PathSight</div><h1>{escape(title)}</h1>{check}{"".join(parts)}'
        f"{section(tr('How the inputs were understood'), *input_blocks(request))}"
        f"{_settings(command, request)}</body></html>\n"
    )
