"""Read relations, and some of the nodes, from an OpenStreetMap PBF file.

GDAL reads the roads of such a file, but it drops the roles of a relation's members, which a turn
restriction needs. The file is a series of compressed blocks in the format Protocol Buffers. The
numbers of the fields are those of OpenStreetMap's `fileformat.proto` and `osmformat.proto`.
"""

from __future__ import annotations

import zlib
from collections.abc import Collection, Iterator
from itertools import accumulate
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.progress import Progress

MAX_BLOCK_BYTES = 1 << 25  # the limit that the format sets
MEMBER_KINDS = ("node", "way", "relation")
NODES, DENSE_NODES, RELATIONS = 1, 2, 4  # the fields of a group of objects
NANODEGREE = 1e-9


class Relation(NamedTuple):
    """A relation's id, its tags, and the kind, id and role of each member."""

    id: str
    tags: dict[str, str]
    members: list[tuple[str, str, str]]


def _varint(data: bytes, position: int) -> tuple[int, int]:
    """Return the number that starts at a position, and the position after it."""
    value = 0
    for count, byte in enumerate(data[position : position + 10]):
        value |= (byte & 0x7F) << (7 * count)
        if byte < 0x80:
            return value, position + count + 1
    raise ValueError("a number is cut off")


def _fields(data: bytes) -> Iterator[tuple[int, Any]]:
    """Yield the number of each field of a message, and its value as a number or as bytes."""
    position = 0
    while position < len(data):
        key, position = _varint(data, position)
        value, position = _varint(data, position)
        if key & 7 == 0:
            yield key >> 3, value
        elif key & 7 == 2:
            yield key >> 3, data[position : position + value]
            position += value
        else:
            raise ValueError("a field has an unknown type")


def _list(data: bytes) -> list[int]:
    """Return a short packed list of numbers."""
    values = []
    position = 0
    while position < len(data):
        value, position = _varint(data, position)
        values.append(value)
    return values


def _signed(value: Any) -> Any:
    """Undo the zigzag code, which stores 0, -1, 1, -2 as 0, 1, 2, 3."""
    return (value >> 1) ^ -(value & 1)


def _long_list(data: bytes) -> Ints:
    """Return what `_list` does, more quickly."""
    raw = np.frombuffer(data, np.uint8).astype(np.int64)
    ends = np.flatnonzero(raw < 0x80) + 1
    starts = np.append(0, ends[:-1])
    shifts = 7 * (np.arange(len(raw)) - starts.repeat(ends - starts))
    return np.add.reduceat((raw & 0x7F) << shifts, starts)


def _running_sums(data: bytes) -> Ints:
    """Return a long packed list of signed differences as the numbers that they add up to."""
    return np.cumsum(_signed(_long_list(data)))


def _blocks(path: Path, progress: Progress) -> Iterator[bytes]:
    """Yield the unpacked blocks of data. A damaged file raises ValueError or a similar error."""
    with path.open("rb") as file:
        while size := int.from_bytes(file.read(4), "big"):
            progress.check()
            header = dict(_fields(file.read(min(size, MAX_BLOCK_BYTES))))
            blob = dict(_fields(file.read(min(header[3], MAX_BLOCK_BYTES))))
            if header[1] == b"OSMData":
                yield blob.get(1) or zlib.decompressobj().decompress(blob[3], MAX_BLOCK_BYTES)


def _objects(block: bytes, *kinds: int) -> Iterator[tuple[int, dict[int, Any]]]:
    """Yield the kind and the fields of a block's objects. All objects of a group have one kind."""
    for number, group in _fields(block):
        if number == 2 and group and group[0] >> 3 in kinds:
            yield from ((kind, dict(_fields(message))) for kind, message in _fields(group))


def _texts(block: bytes) -> list[str]:
    return [text.decode(errors="replace") for _, text in _fields(dict(_fields(block))[1])]


def relations(path: Path, progress: Progress) -> Iterator[Relation]:
    """Yield all relations of the file."""
    for block in _blocks(path, progress):
        texts: list[str] = []
        for _, fields in _objects(block, RELATIONS):
            texts = texts or _texts(block)
            keys, values, roles, steps, kinds = (
                _list(fields.get(n, b"")) for n in (2, 3, 8, 9, 10)
            )
            members = zip(kinds, accumulate(map(_signed, steps)), roles)
            yield Relation(
                str(fields[1]),
                {texts[key]: texts[value] for key, value in zip(keys, values)},
                [(MEMBER_KINDS[kind], str(member), texts[role]) for kind, member, role in members],
            )


def _nodes(block: bytes) -> Iterator[tuple[int, dict[int, Any], Ints, Floats]]:
    """Yield the kind, the fields, the ids and the positions of each node or run of dense nodes."""
    settings = dict(_fields(block))
    # An offset is a signed number of 64 bits, which is stored without the zigzag code.
    offsets = np.array([settings.get(20, 0), settings.get(19, 0)], np.uint64).astype(np.int64)
    for kind, fields in _objects(block, NODES, DENSE_NODES):
        if fields.get(1):
            ids, lon, lat = (
                _running_sums(fields[n]) if kind == DENSE_NODES else np.array([_signed(fields[n])])
                for n in (1, 9, 8)
            )
            units = np.column_stack((lon, lat)).astype(float)
            yield kind, fields, ids, NANODEGREE * (offsets + settings.get(17, 100) * units)


def positions(path: Path, nodes: Collection[str], progress: Progress) -> dict[str, list[float]]:
    """Return the longitude and latitude of those of the `nodes` that the file has."""
    wanted = np.array([int(node) for node in nodes], np.int64)
    found: dict[str, list[float]] = {}
    for block in _blocks(path, progress):
        for _, _, ids, degrees in _nodes(block):
            chosen = np.isin(ids, wanted)
            found.update(zip(map(str, ids[chosen].tolist()), degrees[chosen].tolist()))
    return found


def nodes_with(
    key: str, path: Path, progress: Progress
) -> Iterator[tuple[dict[str, str], list[float]]]:
    """Yield the tags and the position of each node that has a tag with this key."""
    for block in _blocks(path, progress):
        texts = _texts(block) if key.encode() in block else []
        for kind, fields, _, degrees in _nodes(block) if key in texts else ():
            if kind == NODES:
                pairs = zip(_list(fields.get(2, b"")), _list(fields.get(3, b"")))
                numbers = np.array([*(number for pair in pairs for number in pair), 0])
            else:  # Keys and values alternate, and a 0 ends each node's.
                numbers = _long_list(fields.get(10) or b"\0")
            bounds = np.append(0, np.flatnonzero(numbers == 0) + 1)
            mentions = np.flatnonzero(numbers == texts.index(key))
            for node in np.unique(bounds.searchsorted(mentions, "right") - 1).tolist():
                words = [texts[at] for at in numbers[bounds[node] : bounds[node + 1] - 1].tolist()]
                tags = dict(zip(words[::2], words[1::2]))
                if key in tags:
                    yield tags, degrees[node].tolist()
