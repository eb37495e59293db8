"""The notes of sensors, such as the pole on which one is to be mounted.

A note comes from the column `note` of a layout, or from the results panel. It goes into the output
`sensors`, and from there into the contractor's pack.
"""

from __future__ import annotations

from ..common.arrays import Ints
from ..common.language import tr
from .sites import Layouts
from .study import Study

NOTE = "note"  # the name of the column
LONGEST_NOTE = 200  # characters that the panel accepts; more would not fit on a site's page


def given_notes(layouts: Layouts, site_of: Ints) -> dict[int, str]:
    """Return the notes that the inputs `sensors` and `existing` give for their sites."""
    notes: dict[int, str] = {}
    for table, rows, _ in (layouts[role] for role in ("sensors", "existing") if role in layouts):
        if NOTE not in table.columns:
            continue
        for text, arcs in zip(table.texts(table.understood.column(NOTE, tr("note"))), rows):
            for site in site_of[arcs].tolist() if text else ():
                notes.setdefault(site, text)
    return notes


def notes_of(study: Study) -> dict[int, str]:
    return {**given_notes(study.layouts, study.site_of), **study.edited_notes}
