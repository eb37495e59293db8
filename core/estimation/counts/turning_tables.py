"""Recognise a turning count, and give it a row for each movement.

A movement is given by its approach and its turn, as in a column `NBL` or in two columns. It may
also be given by its two links, or by three nodes. `turn_places.py` finds it on the network.
"""

from __future__ import annotations

import re
from typing import NamedTuple

from ...common.language import tr
from ...network.sites.compass import compass_vector
from ...tables.columns import Reading, first_filled, normalise_name
from ...tables.table import Table
from .wide_tables import Label, melted, part_named, words_of

TURNS = {
    "left": "l|lt|left|links",
    "through": "t|th|thru|through|straight|ahead|gerade|geradeaus",
    "right": "r|rt|right|rechts",
    "u-turn": "u|ut|uturn|wenden",
}
ARRIVES_FROM = re.compile(r"(?i)from|approach|leg|arm|appr|von")  # the opposite of a heading
JOINED = re.compile(r"(?i)\b([nsew]{1,2}b)([ltru])\b")  # such as NBL


class MovementColumns(NamedTuple):
    """A table with a row for each movement. Its `names` are the columns of one of three `kind`s."""

    table: Table
    kind: str  # approach, links or nodes
    names: tuple[str, ...]


def turn_named(text: str) -> str | None:
    """Return the kind of turn, as `turn_flows` names it."""
    key = re.sub(r"(?<=..)turns?$", "", normalise_name(text))
    return next((kind for kind, words in TURNS.items() if re.fullmatch(words, key)), None)


def heading_named(text: str) -> tuple[float, float] | None:
    """Return the direction of travel on an approach. `NB` goes north, and `from north` south."""
    step = compass_vector(ARRIVES_FROM.sub("", text))
    is_heading = re.search(r"(?i)(b|bound|wards?)$", text.strip())
    return step if is_heading or step is None else (-step[0], -step[1])


def _movement_label(name: str) -> Label | None:
    """Read a name such as `NBL`, `Eastbound Thru`, `from north left` or `SBR_hgv`."""
    words = JOINED.sub(r"\1 \2", " ".join(words_of(name))).split()
    words = [word for word in words if word.casefold() not in ("turn", "turns")]
    for at, word in enumerate(words):
        approach = " ".join(words[:at])
        kind = turn_named(word)
        if kind and heading_named(approach) and (part := part_named(words[at + 1 :])):
            return Label((approach, kind), part)
    return None


def movement_columns(table: Table, reading: Reading) -> MovementColumns | None:
    """Return the movements of a turning count, or None for a table of another kind."""
    labels = {name: label for name in table.columns if (label := _movement_label(name))}
    if len(labels) > 1 and "count_field" not in reading.named:
        names = ("approach", "turn")
        form = tr("It is a turning count, with a column for each movement.")
        return MovementColumns(melted(table, names, labels, form), "approach", names)
    turn = first_filled(table, "turn movement turntype manoeuvre maneuver turningmovement")
    approach = first_filled(table, "approach leg arm from direction bound")
    if turn and all(map(JOINED.fullmatch, set(table.texts(turn)))):
        table.understood.column(turn, tr("movement"))
        table.columns["approach"] = [text[:-1] for text in table.texts(turn)]
        table.columns["turn"] = [text[-1] for text in table.texts(turn)]
        return MovementColumns(table, "approach", ("approach", "turn"))
    forms = {
        "links": ("fromlink fromlinkid fromedge inlink", "tolink tolinkid toedge outlink"),
        "nodes": (
            "fromnode fromnodeno anode",
            "vianode vianodeno atnode via",
            "tonode tonodeno cnode",
        ),
    }
    found = {kind: [first_filled(table, own) for own in usual] for kind, usual in forms.items()}
    if turn and any(map(turn_named, set(table.texts(turn)))):
        found["approach"] = [approach, turn]
    for kind, columns in found.items():
        if all(columns):
            taken = (table.understood.column(name or "", tr("movement")) for name in columns)
            return MovementColumns(table, kind, tuple(taken))
    return None
