"""Emme's batch files. A line `t name` opens a section, `c` is a comment, and `a` adds a record."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ...common.errors import InputError
from ...common.language import tr
from ...geometry.shape import LINE, Shape
from ...tables.columns import Reading
from ...tables.modes import MOTOR, NO_MOTOR, level_of
from ...tables.numbers import numbers
from ...tables.table import Table
from ..streams import lines
from .matrices import choose_matrix, od_table

HEAD = re.compile(
    r"(?:c(?:[ \t].*)?[\r\n]+|\s)*t[ \t]+"
    r"(nodes|links|matrices|modes|turns|linkvertices|lines|vehicles|functions|extra_attributes)\b",
    re.I,
)
SECTIONS = {
    "nodes": ("node_id", "x", "y"),
    "links": (
        "from_node",
        "to_node",
        "length",
        "modes",
        "type",
        "lanes",
        "vdf",
        "ul1",
        "ul2",
        "ul3",
    ),
    "turns": ("via_node", "from_node", "to_node", "tpf"),
    "linkvertices": ("from_node", "to_node", "index", "x", "y"),
    "modes": ("mode", "name", "type"),
}
KEYWORDS = {"len": "length", "mod": "modes", "typ": "type", "lan": "lanes", "xi": "x", "yi": "y"}
WORD = re.compile(r"""(?:'[^']*'|"[^"]*"|[^\s,])+""")
MODE_TYPES = {"2": MOTOR, "3": NO_MOTOR}  # transit and walking; 1 and 4 drive
CELL = re.compile(r"([^\s:]+)\s*[:\s]\s*([^\s:]+)\s*")


def _records(path: Path, reading: Reading) -> Iterator[tuple[int, str, str]]:
    """Yield each line's number, section and text."""
    section = ""
    for number, line in enumerate(lines(path, reading), 1):
        text = line.strip()
        if opening := re.match(r"t\s+(\w+)", text, re.I):
            section = opening[1].lower()
        elif text and text[0] not in "cC/":
            yield number, section, text


def _error(path: Path, number: int, cause: str) -> InputError:
    return InputError(tr("{}, row {}: {}", path.name, number, cause))


def _sections(path: Path, reading: Reading) -> dict[str, Table]:
    found: dict[str, list[tuple[int, dict[str, Any]]]] = {name: [] for name in SECTIONS}
    for number, section, text in _records(path, reading):
        if section not in SECTIONS or (section == "linkvertices" and text[0] == "r"):
            continue
        code = re.match(r"a[*=]?", text, re.I)
        if not code:
            cause = tr("this changes a scenario, and holds none. Export the whole base network.")
            raise _error(path, number, cause)
        words = [word.strip("'\"") for word in WORD.findall(text[code.end() :])]
        record: dict[str, Any] = dict(zip(SECTIONS[section], (w for w in words if "=" not in w)))
        for key, _, value in (word.partition("=") for word in words if "=" in word):
            record[KEYWORDS.get(key[:3].lower(), key.lower())] = value
        record["is_centroid"] = code[0][1:] == "*"
        found[section].append((number, record))
        if section == "links" and code[0][1:] == "=":  # both directions
            back = {"from_node": record.get("to_node"), "to_node": record.get("from_node")}
            found[section].append((number, {**record, **back}))
    tables = {}
    for section, entries in found.items():
        names = [*SECTIONS[section], *["is_centroid"] * (section == "nodes")]
        records = [[record.get(name) for name in names] for _, record in entries]
        tables[section] = Table.of(path.name, names, records, rows=[row for row, _ in entries])
    return tables


def _shapes(links: Table, nodes: Table, bends: Table) -> list[Shape | None]:
    def points(table: Table) -> Any:
        return np.column_stack([numbers(table, name, "point", signed=True) for name in "xy"])

    place = dict(zip(nodes.texts("node_id"), points(nodes)))
    between: dict[tuple[str, str], list[Any]] = {}
    for a, b, point in zip(bends.texts("from_node"), bends.texts("to_node"), points(bends)):
        between.setdefault((a, b), []).append(point)
    return [
        Shape(LINE, [np.array([place[a], *between.get((a, b), []), place[b]])])
        if a in place and b in place
        else None
        for a, b in zip(links.texts("from_node"), links.texts("to_node"))
    ]


def read_network(path: Path, reading: Reading) -> Table:
    tables = _sections(path, reading)
    links, nodes, turns, modes = (tables[name] for name in ("links", "nodes", "turns", "modes"))
    if not len(links):
        text = tr(
            "{}: this Emme file has no section 't links'. Export the base network.", path.name
        )
        raise InputError(text)
    links.columns["direction"] = [1] * len(links)
    if len(nodes):
        links.nodes, links.shapes = [nodes], _shapes(links, nodes, tables["linkvertices"])
    for mode, name, kind in zip(*map(modes.texts, SECTIONS["modes"])):
        links.modes[mode] = max(MODE_TYPES.get(kind, 0), level_of(name) or 0)
    banned = [at for at, function in enumerate(turns.texts("tpf")) if function == "0"]
    links.turns = turns.take(banned) if banned else None
    return links


def read_matrix(path: Path, reading: Reading) -> Table:
    """Read a full matrix (`mf`), whose lines are `origin dest: trips dest: trips`."""
    names: dict[str, list[str]] = {}
    defaults: dict[str, tuple[int, str]] = {}
    bodies: dict[str, list[tuple[int, str]]] = {}
    body = None
    for number, section, text in _records(path, reading):
        head = re.match(r"([adm])\s+(?:matrix\s*=\s*)?(m[fods]\S+)(.*)", text, re.I)
        if section == "matrices" and head and head[1] not in "dD":
            key, words = head[2].lower(), [w.strip("'\"") for w in WORD.findall(head[3])]
            given = dict(zip(("name", "default"), words))
            given |= {
                k.lower(): v.strip("'\"") for k, _, v in (w.partition("=") for w in words) if v
            }
            body = bodies.setdefault(key, [])
            if key.startswith("mf"):
                names[key] = [given.get("name", "")]
                defaults[key] = number, given.get("default", "0")
        elif section == "matrices" and not head:
            if body is None:
                raise _error(path, number, tr("expected a line such as 'a matrix=mf01' first."))
            body.append((number, text))
    chosen = choose_matrix(path.name, names, reading)
    everywhere = tr("a value for all cells is not read. Export every cell that is not 0.")
    if re.fullmatch(r"[\d.]*[1-9][\d.]*", defaults[chosen][1]):
        raise _error(path, defaults[chosen][0], everywhere)
    records, rows = [], []
    for number, text in bodies[chosen]:
        origin, rest = [*text.split(None, 1), ""][:2]
        if not rest or CELL.sub("", rest):
            raise _error(path, number, tr("expected an origin, and then 'destination: trips'."))
        for dest, trips in CELL.findall(rest):
            if "all" not in (origin.lower(), dest.lower()):
                records.append((origin, dest, trips))
                rows.append(number)
            elif trips.strip("0."):
                raise _error(path, number, everywhere)
    table = od_table(path.name, records, rows)
    table.columns["demand"] = numbers(table, "demand", "point").tolist()
    return table
