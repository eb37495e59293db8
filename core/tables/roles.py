"""Recognise from a table's columns and geometry which input it is.

A role is the name of an input, such as `links`, `paths` or `reads`. The plugin uses these functions
to suggest layers in its dialogs. Jobs use them to give a clear message when two inputs have been
swapped.
"""

from __future__ import annotations

from ..common.language import later, tr
from ..geometry.shape import AREA, LINE, POINT
from .columns import COLUMNS, LINK, SEQUENCES, first_filled
from .table import Table
from .times import is_time

ROLE_NAMES = {
    "links": later("road links"),
    "paths": later("paths"),
    "od": later("an OD table"),
    "sensors": later("sensors"),
    "reads": later("reads"),
    "result": later("a result of PathSight"),
}
PATH_IDS = "pathid pathno uniquerouteid agentid pathindex"


def role_of(table: Table) -> str | None:
    """Return the role that a table's columns clearly show, or None if it is uncertain.

    The first rows of the table are enough. An output of PathSight that cannot be an input has the
    role `result`.
    """

    def has(*options: str) -> bool:
        return all(
            first_filled(table, COLUMNS[option].usual if option in COLUMNS else option)
            for option in options
        )

    if has("rank", "npaths", "linkid") or has("rank", "crossing", "linkid"):
        return "sensors"
    if has("status", "groupid") or has("identpct") or has("basis", "estimate"):
        return "od" if has("origin", "dest", "basis") and not has("pathid") else "result"
    if has("vehicle_field", "read_link_field", "read_time_field") and not has("from_field"):
        return "reads"
    zones = has("origin orig ozoneid originid", "destination dest dzoneid destinationid")
    if has(SEQUENCES) and (has(PATH_IDS) or zones) and not has(LINK):
        return "paths"
    if has(LINK, "from_field", "to_field") and not has(
        f"{SEQUENCES} {PATH_IDS} routeid tripid id path route"
    ):
        return "links"
    return "od" if zones and has("demand_field") and not has(f"{LINK} path route") else None


def fitness(table: Table, role: str) -> int:
    """Return how well a table suits a role: 2 if it clearly does, 1 if it may, 0 if it does not."""
    if known := role_of(table):
        return 2 * (known == role)
    kind = next((shape.kind for shape in table.shapes or [] if shape), None)

    def has(usual: str) -> bool:
        return bool(first_filled(table, usual))

    ends = has(COLUMNS["from_field"].usual) and has(COLUMNS["to_field"].usual)
    if role == "links" and kind == LINE and has("highway"):
        return 2
    sequence = has(f"{SEQUENCES} {PATH_IDS}")
    return {
        "links": kind not in (POINT, AREA) and (kind == LINE or ends) and not has(PATH_IDS),
        "paths": sequence and kind != POINT and not ends,
        "sensors": has(LINK) and kind != LINE and not (ends or sequence),
    }.get(role, False)


def refuse_log(table: Table, label: str) -> None:
    """Raise InputError if a table that is given as another input is a log with no header.

    This is checked early, because later messages quote cells and could show plates. `label` is the
    input's label.
    """
    names = [name for name in table.columns if ":" in name and is_time(name)]
    if any(all(map(is_time, table.take(range(min(len(table), 5))).texts(name))) for name in names):
        cause = tr(
            "it is given as '{}', but it has no header row, and looks like a log of reads. Check "
            "that no two inputs are swapped.",
            label,
        )
        raise table.error(None, cause)


def require_role(table: Table, role: str) -> None:
    """Raise InputError if a table that is given as the links or paths is clearly something else."""
    refused_roles = {
        "links": ("paths", "sensors", "reads", "result"),
        "paths": ("links", "sensors"),
    }
    if (actual_role := role_of(table)) in refused_roles.get(role, ()):
        cause = tr(
            "it is given as the {}, but it holds {}. Check that no two inputs are swapped.",
            tr(ROLE_NAMES[role]),
            tr(ROLE_NAMES[actual_role or ""]),
        )
        raise table.error(None, cause)
