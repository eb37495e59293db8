"""The section of every report that shows how each input table was understood.

It lists what the readers recorded in `tables/understood.py`, so that the user can see a wrong guess
at a column, a unit or a direction before relying on the results.
"""

from __future__ import annotations

from collections.abc import Iterator
from html import escape

from ..common.language import tr
from ..common.progress import some
from ..study.input_labels import label_among
from ..study.request import Request
from ..tables.columns import has_no_header
from ..tables.table import Table
from ..tables.understood import LEFT_OUT, TOPICS

MOST_COLUMNS = 25  # of those that are not used
MOST_TABLES = 5  # of one input, such as the logs in a folder


def _facts(table: Table) -> Iterator[tuple[str, str]]:
    """Yield a heading and a text for each thing that is known about a table."""
    understood = table.understood
    taken = {
        name: meaning
        for name, meaning in understood.meanings.items()
        if name and name not in understood.made
    }
    unused = [name for name in table.columns if name not in taken]
    # In a log with no header, the names of the columns are the cells of a read.
    if not (table.private and has_no_header(table)):
        if taken:
            yield tr("Columns taken"), "; ".join(f"{n}: {text}" for n, text in taken.items())
        if unused:
            yield tr("Columns not used"), some(unused, MOST_COLUMNS)
    for topic in TOPICS:
        if topic in understood.notes:
            yield tr(topic), " ".join(understood.notes[topic])
    if LEFT_OUT not in understood.notes:
        yield tr(LEFT_OUT), tr("None.")


def _block(label: str, table: Table) -> str:
    title = tr("{}: {} (rows: {:,})", label, table.source, len(table))
    rows = "".join(
        f"<tr><td>{escape(heading)}</td><td>{escape(text)}</td></tr>"
        for heading, text in _facts(table)
    )
    return f'<table class="input"><tr><th colspan="2">{escape(title)}</th></tr>{rows}</table>'


def input_blocks(request: Request) -> Iterator[str]:
    """Yield the HTML for each input table, and for the tables that came with the network."""
    for role, given in request.tables.items():
        label = label_among(role, {})
        parts = (given, *given.more)
        for part in parts[:MOST_TABLES]:
            yield _block(label, part)
        if rest := [part.source for part in parts[MOST_TABLES:]]:
            text = tr("These tables were also read: {}.", some(rest))
            yield f'<p class="note">{escape(text)}</p>'
        companions: list[tuple[str, Table | None]] = [(tr("Nodes"), nodes) for nodes in given.nodes]
        companions += [(tr("Turns"), given.turns), (tr("Connectors"), given.connectors)]
        for title, companion in companions:
            if companion and companion.understood.meanings:
                yield _block(title, companion)
