"""Give each row of a link table its link id.

The ids come from the table's id column. A row with no id, or every row if there is no such column,
is named after its position: L1, L2, and so on.
"""

from __future__ import annotations

from ...common.language import tr
from ...common.progress import some
from ...tables.columns import Reading, matching, normalise_name
from ...tables.ids import id_texts
from ...tables.table import Table
from ...tables.understood import FORM


def _holds_osm_way_ids(table: Table, name: str) -> bool:
    """Return whether a column holds OpenStreetMap way ids, which several links can share."""
    from_osm = matching(table.columns, "highway osmtype")
    return normalise_name(name) == "osmid" or (normalise_name(name) == "id" and bool(from_osm))


def read_link_ids(table: Table, reading: Reading) -> tuple[list[str], str | None]:
    """Return the id of each row, and the name of the id column if one was used."""
    named = "link_id_field" in reading.named
    for name in reading.candidates(table, "link_id_field"):
        texts = id_texts(table, name)
        if (
            not named
            and _holds_osm_way_ids(table, name)
            and ("" in texts or len(set(texts)) < len(texts))
        ):
            reading.progress.info(
                tr(
                    "{}: the column {!r} has missing or repeated ids, so it is not used as the "
                    "link id",
                    table.source,
                    name,
                )
            )
            continue
        empty = [index for index, text in enumerate(texts) if not text]
        if 2 * len(empty) > len(texts):
            raise table.error(
                empty[0],
                tr(
                    "the link id is empty here and in most other rows. Choose another column with "
                    "the option 'Link id' (--link-id-field)."
                ),
            )
        taken = set(texts)
        for index in empty:
            texts[index] = f"L{index + 1}"
            while texts[index] in taken:
                texts[index] = "L" + texts[index]
        if empty:
            names = some(tr("{} (row {})", texts[index], table.rows[index]) for index in empty)
            reading.progress.note(tr("{}: links with no id are named {}.", table.source, names))
        return texts, reading.use(table, "link_id_field", name)
    reading.progress.info(
        tr("{}: there is no link id column, so the links are named L1, L2, ...", table.source)
    )
    table.understood.note(FORM, tr("It has no link ids, so its rows are named L1, L2 and so on."))
    return [f"L{number}" for number in range(1, len(table) + 1)], None
