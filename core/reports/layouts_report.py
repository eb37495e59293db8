"""The report of the job `layouts`, which compares several layouts.

It has a table of their sizes, costs and forecast errors, and a map for each later layout of the
sensors that it keeps, adds or drops from the first.
"""

from __future__ import annotations

from collections import Counter

import numpy as np

from ..common.language import tr
from ..network.model import Network
from ..results.job_result import JobResult
from ..results.output import Output
from ..results.tables.drawing import site_places
from ..results.tables.layout_tables import CHANGES
from ..study.study import Study
from .forecast_section import assumptions_section
from .frame import page
from .maps import BLUE, GREY, INK, VERMILION, Canvas
from .page import paragraph, percent, section, table


def _change_map(network: Network, changes: Output, layout: str) -> str:
    """Return the map of one layout's changes, or only its caption if the links have no geometry."""
    rows = [row for row in changes.rows() if row[3] == layout]
    counts = Counter(row[2] for row in rows)
    caption = tr("{}: {:,} kept, {:,} added, {:,} dropped", layout, *(counts[c] for c in CHANGES))
    if not network.has_geometry:
        return f"<div>{paragraph(caption)}</div>"
    canvas = Canvas(network)
    canvas.links(network.roads, GREY, 1.2)
    names = tr("Kept"), tr("Added"), tr("Dropped")
    for change, colour, name in zip(CHANGES, (INK, BLUE, VERMILION), names):
        sites = [
            2 * network.ids.exact[row[0]] + (row[1] == "ba") for row in rows if row[2] == change
        ]
        size = (12 if len(rows) < 400 else 7) - 3 * (change == "kept")
        canvas.dots(site_places(network, np.array(sites, np.int64)), size, colour, name)
    return f"<div>{paragraph(caption, 'note')}{canvas.svg()}</div>"


def layouts_report(study: Study, result: JobResult) -> str:
    summary, (layouts, changes) = result.summary, result.outputs
    titles = [
        tr("Layout"),
        tr("Sensors"),
        tr("Cost"),
        tr("Paths identified"),
        tr("OD error"),
        tr("Link error"),
    ]
    rows = [(*row[:4], *map(percent, row[-2:])) for row in layouts.rows()]
    prior_errors = percent(summary["prior_error"]), percent(summary["prior_link_error"])
    maps = "".join(
        _change_map(study.network, changes, name)
        for name in dict.fromkeys(changes.columns["layout"])
    )
    return page(
        tr(
            "{} gives the best OD matrix, with a forecast error of {:.0%}",
            summary["best"],
            summary["od_error"],
        ),
        "layouts",
        study.request,
        table(titles, [*rows, (tr("No sensors"), 0, 0, 0, *prior_errors)], [False, *[True] * 5]),
        paragraph(
            tr("A difference of one percentage point between layouts may be due to chance."), "note"
        ),
        assumptions_section(summary, study),
        section(tr("Changes from {}", rows[0][0]), maps and f'<div class="maps">{maps}</div>'),
    )
