"""Read a network or an OD matrix from an Emme batch file.

In such a file, a line `t name` opens a section, a line that starts with `c` is a comment, and a
line that starts with `a` adds a record. `a*` adds a centroid, and `a=` adds a link in both
directions. A file that changes an existing network is refused, because it does not hold the whole
network. A network package (`.nwp`) is a ZIP archive with a batch file for each section.
"""

from __future__ import annotations

import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...common.errors import InputError
from ...common.language import later, tr
from ...common.limits import require_within
from ...geometry.shape import LINE, Shape
from ...tables.columns import Reading
from ...tables.modes import MOTOR, NO_MOTOR, level_of
from ...tables.numbers import numbers
from ...tables.table import Table
from ...tables.understood import FORM
from ..streams import lines
from .matrices import MatrixCells, choose_matrix, table_of_cells

# The start of a batch file: any comment lines, and then the first section.
HEAD = re.compile(
    r"(?:c(?:[ \t].*)?[\r\n]+|\s)*t[ \t]+"
    r"(nodes|links|matrices|modes|turns|linkvertices|lines|vehicles|functions|extra_attributes)\b",
    re.I,
)
# The values of a record in each section, in the order in which they are written.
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
# The column for a value that is written as `keyword=value`, by the keyword's first letters.
KEYWORDS = {"len": "length", "mod": "modes", "typ": "type", "lan": "lanes", "xi": "x", "yi": "y"}
WORD = re.compile(r"""(?:'[^']*'|"[^"]*"|[^\s,])+""")
# The access levels of Emme's mode types 2 (transit) and 3 (walking). Types 1 and 4 are road
# traffic, and get their level from the mode's name.
MODE_TYPES = {"2": MOTOR, "3": NO_MOTOR}
ALL_CELLS = later("a value for all cells is not read. Export every cell that is not 0.")
# One `destination: trips` entry in a line of a matrix.
CELL = re.compile(r"([^\s:]+)\s*[:\s]\s*([^\s:]+)\s*")
# The batch files of a network package that are read. Only the first must be there.
PACKAGE_FILES = ("base.211", "modes.201", "turns.231", "shapes.251", "functions.411")
EXTRA_ATTRIBUTES = "exatt_links.241"
# The start of a volume-delay function, and the free-flow time in it, which names the speed.
DELAY_FUNCTION = re.compile(r"a\s+fd0*(\d+)\s*=(.*)", re.I)
FREE_FLOW_TIME = re.compile(r"(?:length\*60|60\*length|length(?=/[@\w]+\)?\*60))/(ul[123]|@\w+)")


class BatchLine(NamedTuple):
    """A line of a batch file, with the file's name, the line's number and its section."""

    source: str
    number: int
    section: str
    text: str


def _records(source: str, text_lines: Iterable[str]) -> Iterator[BatchLine]:
    """Yield the records of a batch file. A formula continues on indented lines."""
    section = ""
    for number, line in enumerate(text_lines, 1):
        text = line.strip()
        if opening := re.match(r"t\s+(\w+)", text, re.I):
            section = opening[1].lower()
        elif text and (text[0] not in "cC/" or (section == "functions" and line[0].isspace())):
            yield BatchLine(source, number, section, text)


def _error(source: str, number: int, cause: str) -> InputError:
    return InputError(tr("{}, row {}: {}", source, number, cause))


def _sections(name_of_file: str, batch: list[BatchLine]) -> dict[str, Table]:
    """Return a table for each section of a network file. A missing section gives an empty one."""
    by_section: dict[str, list[tuple[int, dict[str, Any]]]] = {name: [] for name in SECTIONS}
    sources = {}
    for source, number, section, text in batch:
        if section not in SECTIONS or (section == "linkvertices" and text[0] == "r"):
            continue
        sources[section] = source
        code = re.match(r"a[*=]?", text, re.I)
        if not code:
            cause = tr(
                "this line changes an existing scenario, so the file is not a complete "
                "network. Export the whole base network."
            )
            raise _error(source, number, cause)
        words = [word.strip("'\"") for word in WORD.findall(text[code.end() :])]
        record: dict[str, Any] = dict(zip(SECTIONS[section], (w for w in words if "=" not in w)))
        for key, _, value in (word.partition("=") for word in words if "=" in word):
            record[KEYWORDS.get(key[:3].lower(), key.lower())] = value
        record["is_centroid"] = code[0][1:] == "*"
        by_section[section].append((number, record))
        if section == "links" and code[0][1:] == "=":  # both directions
            reverse = {"from_node": record.get("to_node"), "to_node": record.get("from_node")}
            by_section[section].append((number, {**record, **reverse}))
    tables = {}
    for section, entries in by_section.items():
        names = [*SECTIONS[section], *(["is_centroid"] if section == "nodes" else [])]
        records = [[record.get(name) for name in names] for _, record in entries]
        rows = [row for row, _ in entries]
        tables[section] = Table.of(sources.get(section, name_of_file), names, records, rows=rows)
    return tables


def _shapes(links: Table, nodes: Table, vertices: Table) -> list[Shape | None]:
    """Return each link's line through its shape points, or None if one of its nodes is unknown."""

    def points(table: Table) -> Any:
        return np.column_stack([numbers(table, name, "point", signed=True) for name in "xy"])

    node_xy = dict(zip(nodes.texts("node_id"), points(nodes)))
    inner_points: dict[tuple[str, str], list[Any]] = {}
    for tail, head, point in zip(
        vertices.texts("from_node"), vertices.texts("to_node"), points(vertices)
    ):
        inner_points.setdefault((tail, head), []).append(point)
    return [
        Shape(LINE, [np.array([node_xy[tail], *inner_points.get((tail, head), []), node_xy[head]])])
        if tail in node_xy and head in node_xy
        else None
        for tail, head in zip(links.texts("from_node"), links.texts("to_node"))
    ]


def _add_speeds(links: Table, batch: list[BatchLine]) -> None:
    """Add the column `free_speed`, if the volume-delay functions show which attribute is a speed.

    Emme has no attribute for the speed. A model divides the length by one of its own, as in
    `length * 60 / ul2`.
    """
    formulas: dict[str, str] = {}
    function = ""
    for record in (record for record in batch if record.section == "functions"):
        if start := DELAY_FUNCTION.match(record.text):
            function, formulas[start[1]] = start[1], start[2]
        elif re.match(r"[adm]\s", record.text):
            function = ""
        elif function:
            formulas[function] += record.text
    times = {key: FREE_FLOW_TIME.search("".join(text.split())) for key, text in formulas.items()}
    speed_of = {key: time[1] for key, time in times.items() if time and time[1] in links.columns}
    names = [speed_of.get(function) for function in links.texts("vdf")]
    if used := sorted(set(filter(None, names))):
        links.columns["free_speed"] = [n and links.columns[n][row] for row, n in enumerate(names)]
        for name in used:
            links.understood.column(name, tr("speed, according to the volume-delay functions"))
        links.understood.column("vdf", tr("volume-delay function"))


def _split(line: str) -> list[str]:
    """Return the cells of a line, which commas or else spaces separate."""
    return [cell.strip() for cell in line.split(",")] if "," in line else line.split()


def _add_extra_attributes(links: Table, text_lines: list[str]) -> None:
    """Add the columns of a package's table of extra attributes, which starts with the two nodes."""
    header, *records = map(_split, text_lines)
    by_nodes = {tuple(cells[:2]): cells for cells in records if len(cells) == len(header)}
    matched = [by_nodes.get(ends) for ends in zip(*map(links.texts, ("from_node", "to_node")))]
    for position, name in enumerate(header[2:], 2):
        links.columns.setdefault(name, [cells and cells[position] for cells in matched])


def package_files(path: Path) -> dict[str, list[str]] | None:
    """Return the lines of each file in a network package, or None for any other file."""
    if not zipfile.is_zipfile(path):
        return None
    try:
        with zipfile.ZipFile(path) as archive:
            members = {Path(entry.filename).name.lower(): entry for entry in archive.infolist()}
            if PACKAGE_FILES[0] not in members:
                return None
            names = [name for name in (*PACKAGE_FILES, EXTRA_ATTRIBUTES) if name in members]
            require_within(path.name, "bytes", sum(members[name].file_size for name in names))
            return {
                name: archive.read(members[name]).decode("utf-8-sig", "replace").splitlines()
                for name in names
            }
    except (zipfile.BadZipFile, zlib.error, OSError, RuntimeError) as error:
        raise InputError(tr("{}: the file cannot be read: {}.", path.name, error)) from None


def read_package(path: Path, files: dict[str, list[str]]) -> Table:
    """Return the network of a package, from the result of `package_files`."""
    batch = [
        record
        for name in PACKAGE_FILES
        for record in _records(f"{path.name} ({name})", files.get(name, []))
    ]
    return _network(path, batch, files.get(EXTRA_ATTRIBUTES, []))


def read_network(path: Path, reading: Reading) -> Table:
    """Return the network of a batch file."""
    return _network(path, list(_records(path.name, lines(path, reading))), [])


def _network(path: Path, batch: list[BatchLine], extra_attributes: list[str]) -> Table:
    """Return the one-way links, with the nodes, the modes and the banned turns attached."""
    tables = _sections(path.name, batch)
    links, nodes, turns, modes = (tables[name] for name in ("links", "nodes", "turns", "modes"))
    if not len(links):
        text = tr(
            "{}: this Emme file has no section 't links'. Export the base network.", path.name
        )
        raise InputError(text)
    links.understood.note(FORM, tr("It is an Emme network, in which every link is one-way."))
    if extra_attributes:
        _add_extra_attributes(links, extra_attributes)
    _add_speeds(links, batch)
    links.columns["direction"] = [1] * len(links)
    if len(nodes):
        links.nodes, links.shapes = [nodes], _shapes(links, nodes, tables["linkvertices"])
    for mode, name, kind in zip(*map(modes.texts, SECTIONS["modes"])):
        links.modes[mode] = max(MODE_TYPES.get(kind, 0), level_of(name) or 0)
    # A turn penalty function (tpf) of 0 bans the turn.
    banned = [index for index, function in enumerate(turns.texts("tpf")) if function == "0"]
    links.turns = turns.take(banned) if banned else None
    return links


def _cells(source: str, body: list[tuple[int, str]], reading: Reading) -> MatrixCells:
    for number, text in reading.progress.through(body, len(body), 4096):
        origin, rest = [*text.split(None, 1), ""][:2]
        if not rest or CELL.sub("", rest):
            raise _error(source, number, tr("expected an origin, and then 'destination: trips'."))
        for dest, trips in CELL.findall(rest):
            if "all" not in (origin.lower(), dest.lower()):
                yield number, origin, dest, trips
            elif trips.strip("0."):
                raise _error(source, number, tr(ALL_CELLS))


def read_matrix(path: Path, reading: Reading) -> Table:
    """Read a full matrix (`mf`), whose lines are `origin dest: trips dest: trips`."""
    names: dict[str, list[str]] = {}
    defaults: dict[str, tuple[int, str]] = {}
    bodies: dict[str, list[tuple[int, str]]] = {}
    body = None
    for _, number, section, text in _records(path.name, lines(path, reading)):
        head = re.match(r"([adm])\s+(?:matrix\s*=\s*)?(m[fods]\S+)(.*)", text, re.I)
        if section == "matrices" and head and head[1] not in "dD":
            key = head[2].lower()
            words = [w.strip("'\"") for w in WORD.findall(head[3])]
            properties = dict(zip(("name", "default"), words))
            properties |= {
                k.lower(): v.strip("'\"") for k, _, v in (w.partition("=") for w in words) if v
            }
            body = bodies.setdefault(key, [])
            if key.startswith("mf"):
                names[key] = [properties.get("name", "")]
                defaults[key] = number, properties.get("default", "0")
        elif section == "matrices" and not head:
            if body is None:
                raise _error(
                    path.name, number, tr("expected a line such as 'a matrix=mf01' first.")
                )
            body.append((number, text))
    chosen = choose_matrix(path.name, names, reading)
    if re.fullmatch(r"[\d.]*[1-9][\d.]*", defaults[chosen][1]):
        raise _error(path.name, defaults[chosen][0], tr(ALL_CELLS))
    table = table_of_cells(path.name, _cells(path.name, bodies[chosen], reading))
    table.understood.note(FORM, tr("It is the matrix {} of an Emme batch file.", chosen))
    table.understood.options.add("matrix")
    return table
