"""Fill the empty spatial index of a GeoPackage layer in one go.

The index is an R-tree of SQLite. Inserting its rows one by one takes longer than writing the layer
itself. So the tree is packed here by Sort-Tile-Recursive (Leutenegger, Lopez and Edgington, 1997),
and its nodes are stored in the format that SQLite's `rtree.c` documents. GDAL does likewise from
version 3.8. A box is the least and greatest x, and then the least and greatest y.
"""

from __future__ import annotations

import math
import sqlite3
import struct
from collections.abc import Sequence

import numpy as np

from ...common.arrays import Floats, Ints
from ...formats.sql import insert, quoted

ROOT = 1  # the number of the root node
NODE_HEAD = struct.Struct(">HH")  # the depth of the tree (in the root only), and the cell count
CELL = np.dtype([("id", ">i8"), ("box", ">f4", 4)])  # a row in a leaf, or else a child node


def fill_index(database: sqlite3.Connection, index: str, ids: Ints, boxes: Floats) -> None:
    """Enter the rows `ids` with their boxes into the empty R-tree named `index`."""
    try:
        _pack(database, index, ids, _rounded_outwards(boxes))
    except sqlite3.OperationalError:  # in its defensive mode, SQLite lets nobody write the nodes
        fields = ["id", "minx", "maxx", "miny", "maxy"]
        insert(database, index, fields, zip(ids.tolist(), *boxes.T.tolist()))


def enclosing(sides: Floats | Sequence[Floats], starts: Ints) -> Floats:
    """Return the box round each run of boxes, given their four sides. Runs begin at `starts`."""
    extremes = (np.minimum, np.maximum) * 2
    return np.column_stack([most.reduceat(side, starts) for most, side in zip(extremes, sides)])


def _rounded_outwards(boxes: Floats) -> Floats:
    """Return the boxes as the 32-bit numbers of the tree. None of them becomes smaller."""
    rounded = boxes.astype(np.float32)
    outwards = np.array([-1, 1, -1, 1], np.float32)
    shrunk = (boxes - rounded) * outwards > 0
    return np.where(shrunk, np.nextafter(rounded, outwards * np.float32(np.inf)), rounded)


def _tile_order(boxes: Floats, capacity: int) -> Ints:
    """Order boxes so that neighbours lie close: in strips from west to east, each from south."""
    strip_size = capacity * math.ceil(math.sqrt(len(boxes) / capacity))
    by_x = (boxes[:, 0] + boxes[:, 1]).argsort()
    y = (boxes[:, 2] + boxes[:, 3])[by_x]
    return by_x[np.lexsort((y, np.arange(len(boxes)) // strip_size))]


def _pack(database: sqlite3.Connection, index: str, ids: Ints, boxes: Floats) -> None:
    """Store the tree level by level. The nodes of one level are the cells of the next."""
    nodes = f"{index}_node"
    measure = f"SELECT length(data) FROM {quoted(nodes)}"  # nosec B608  # the name is quoted
    (node_bytes,) = database.execute(measure).fetchone()
    capacity = (node_bytes - NODE_HEAD.size) // CELL.itemsize
    database.execute(f"DELETE FROM {quoted(nodes)}")  # nosec B608  # the name is quoted
    depth = 0
    first_free = ROOT + 1
    is_root = False
    while not is_root:
        order = _tile_order(boxes, capacity)
        is_root = len(ids) <= capacity
        starts = np.arange(0, len(ids), capacity)
        numbers = np.arange(len(starts)) + (ROOT if is_root else first_free)
        cells = np.empty(len(ids), CELL)
        cells["id"], cells["box"] = ids[order], boxes[order]
        contents = (
            (NODE_HEAD.pack(depth * is_root, len(own)) + own.tobytes()).ljust(node_bytes, b"\0")
            for own in np.split(cells, starts[1:])
        )
        insert(database, nodes, ["nodeno", "data"], zip(numbers.tolist(), contents))
        holder = np.empty(len(ids), np.int64)
        holder[order] = numbers[np.arange(len(ids)) // capacity]
        table, *fields = (
            ("parent", "nodeno", "parentnode") if depth else ("rowid", "rowid", "nodeno")
        )
        insert(database, f"{index}_{table}", fields, zip(ids.tolist(), holder.tolist()))
        ids = numbers
        boxes = enclosing(boxes[order].T, starts)
        depth = depth + 1
        first_free = first_free + len(numbers)
