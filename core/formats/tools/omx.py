"""Read and write OD matrices in the Open Matrix format (OMX).

An OMX file is an HDF5 file with matrices under `/data` and lists of zone ids, called lookups, under
`/lookup`. It is read with h5py or, if that is not installed, with GDAL. Writing needs h5py.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any, Callable

import numpy as np

from ...common.arrays import Array, Floats
from ...common.errors import InputError
from ...common.language import tr
from ...common.limits import require_within
from ...common.progress import some
from ...tables.coded import CodedColumn
from ...tables.columns import COLUMNS, Reading, matching
from ...tables.table import Table, as_text
from ...tables.understood import FORM
from .matrices import OD_COLUMNS, choose_matrix

SIGNATURE = b"\x89HDF\r\n\x1a\n"
# The arrays of an HDF5 group by name: the shape of each, and a function that reads its rows from
# one number up to another.
Group = dict[str, tuple[tuple[int, ...], Callable[[int, int], Any]]]
CELLS_AT_ONCE = 4_000_000


def _h5py_rows(array: Any, start: int, stop: int) -> Any:
    return array[start:stop]


def _gdal_rows(array: Any, start: int, stop: int) -> Any:
    from osgeo import gdal

    others = [side.GetSize() for side in array.GetDimensions()[1:]]
    is_text = array.GetDataType().GetClass() == gdal.GEDTC_STRING
    read = array.Read if is_text else array.ReadAsArray
    return read([start] + [0] * len(others), [stop - start, *others])


@contextmanager
def _with_h5py(path: Path) -> Iterator[list[Group]]:
    """Open a file with h5py, and yield its matrices and its lookups."""
    import h5py

    with h5py.File(path, "r") as file:

        def group(name: str) -> Group:
            # A link to another file, or data kept in one, is not followed.
            is_local = isinstance(file.get(name, getlink=True), h5py.HardLink)
            members: Any = file[name] if is_local else {}
            arrays = {
                k: members[k]
                for k in members
                if isinstance(members.get(k, getlink=True), h5py.HardLink)
            }
            return {
                key: (array.shape, partial(_h5py_rows, array))
                for key, array in arrays.items()
                if isinstance(array, h5py.Dataset) and not (array.external or array.is_virtual)
            }

        yield [group("data"), group("lookup")]


@contextmanager
def _with_gdal(path: Path) -> Iterator[list[Group]]:
    """Open a file with GDAL, and yield its matrices and its lookups."""
    from osgeo import gdal

    file = gdal.OpenEx(str(path), gdal.OF_MULTIDIM_RASTER, ["HDF5"])
    if file is None:
        raise OSError(gdal.GetLastErrorMsg() or tr("this GDAL does not read HDF5"))
    root = file.GetRootGroup()

    def group(name: str) -> Group:
        members = root.OpenGroup(name) if name in (root.GetGroupNames() or []) else None
        arrays = (
            {key: members.OpenMDArray(key) for key in members.GetMDArrayNames() or []}
            if members
            else {}
        )
        return {
            key: (
                tuple(side.GetSize() for side in array.GetDimensions()),
                partial(_gdal_rows, array),
            )
            for key, array in arrays.items()
        }

    yield [group("data"), group("lookup")]


def can_write() -> bool:
    """Tell whether h5py is installed."""
    return find_spec("h5py") is not None


def _values(group: Group, name: str, start: int, stop: int) -> Array:
    values = group[name][1](start, stop)
    if values is None:
        raise OSError(
            tr(
                "{!r} is damaged, or is compressed in a way that the installed HDF5 library cannot "
                "read",
                name,
            )
        )
    return np.asarray(values)


def _zones(source: str, lookups: Group, size: int, reading: Reading) -> list[str]:
    """Return the zone ids for a side of a matrix that has `size` zones.

    They come from a lookup of that size with no repeated id. If several such lookups differ, the
    option 'Zone lookup' or a usual name decides. With no lookup of that size, the zones are
    numbered from 1.
    """
    fitting = {
        name: [as_text(v.decode(errors="replace") if isinstance(v, bytes) else v) for v in values]
        for name in lookups
        if lookups[name][0] == (size,) and (values := _values(lookups, name, 0, size).tolist())
    }
    if not fitting and not reading.zone_lookup:
        text = tr(
            "{}: it has no zone lookup, so its zones are numbered from 1 to {:,}.", source, size
        )
        reading.progress.note(text)
        return [str(zone) for zone in range(1, size + 1)]
    names = [name for name, ids in fitting.items() if len(set(ids)) == size]
    if reading.zone_lookup:
        names = [name for name in names if name.casefold() == reading.zone_lookup.casefold()]
    elif len({tuple(fitting[name]) for name in names}) > 1:
        usual = COLUMNS["zone_field"].usual.removesuffix(" name")
        names = matching(names, f"{usual} zones zonenumber") or names
    if len({tuple(fitting[name]) for name in names}) != 1:
        text = tr(
            "{}: choose a lookup with a distinct id for each zone, with the option 'Zone lookup' "
            "(--zone-lookup). It has: {}.",
            source,
            some(lookups),
        )
        raise InputError(text)
    reading.progress.info(tr("{}: the zone ids are the lookup {!r}", source, names[0]))
    return fitting[names[0]]


def _cells(source: str, matrices: Group, name: str, reading: Reading) -> list[Array]:
    """Return the row, the column and the value of each cell that is a number other than 0.

    The matrix is read in blocks of rows, so that one with too many such cells is refused early.
    """
    height, width = matrices[name][0]
    blocks = []
    count = 0
    empty = 0
    step = max(CELLS_AT_ONCE // max(width, 1), 1)
    for start in range(0, height, step):
        reading.progress.reach(start / height)
        block = _values(matrices, name, start, min(start + step, height)).astype(float)
        lacking = np.isnan(block)
        rows, columns = np.nonzero((block != 0) & ~lacking)
        count = count + len(rows)
        empty = empty + int(lacking.sum())
        require_within(source, "cells", count)
        blocks.append(
            ((rows + start).astype(np.int32), columns.astype(np.int32), block[rows, columns])
        )
    if empty:
        reading.progress.warn(
            tr(
                "{}: {:,} [cell holds|cells hold] no number, and [counts|count] as 0.",
                source,
                empty,
            )
        )
    if not count:
        raise InputError(tr("{}: no OD pair has any demand.", source))
    return [np.concatenate(parts) for parts in zip(*blocks)]


def read_matrix(path: Path, reading: Reading) -> Table:
    """Return a matrix's non-zero cells as an OD table. Row numbers are the matrix's, from 1."""
    source = path.name
    if not (can_write() or find_spec("osgeo")):
        raise InputError(
            tr(
                "{}: reading OMX needs the Python package h5py. Install it, or export the matrix "
                "as CSV.",
                source,
            )
        )
    try:
        with (_with_h5py if can_write() else _with_gdal)(path) as (matrices, lookups):
            names = [name for name, (shape, _) in matrices.items() if len(shape) == 2]
            name = choose_matrix(source, dict.fromkeys(names, ()), reading)
            height, width = matrices[name][0]
            require_within(source, "bytes", 8 * height * width)
            origin_ids = _zones(source, lookups, height, reading)
            dest_ids = origin_ids if width == height else _zones(source, lookups, width, reading)
            origin, dest, trips = _cells(source, matrices, name, reading)
    except InputError:
        raise
    except (OSError, RuntimeError, ValueError, TypeError) as error:
        raise InputError(tr("{}: the file cannot be read: {}.", source, error)) from None
    columns = CodedColumn(origin_ids, origin), CodedColumn(dest_ids, dest), trips
    table = Table(f"{source} ({name})", dict(zip(OD_COLUMNS, columns)), origin + 1)
    table.understood.note(FORM, tr("Each row is a cell of the OMX matrix {} with trips.", name))
    table.understood.options |= {"matrix", "zone_lookup"}
    table.has_zone_order = True
    return table


def write_matrices(
    path: Path, zones: Sequence[str], matrices: Iterable[tuple[str, Floats, str]]
) -> None:
    """Write each matrix with its name and its description, and the lookup `zone`.

    The lookup has integers if all ids allow it.
    """
    import h5py

    all_integers = all(
        zone.isdecimal() and str(int(zone)) == zone and len(zone) < 10 for zone in zones
    )
    ids = np.array(zones).astype(np.int32) if all_integers else np.char.encode(zones, "utf-8")
    with h5py.File(path, "w") as file:
        file.attrs["OMX_VERSION"] = np.bytes_("0.2")
        file.attrs["SHAPE"] = np.array([len(zones)] * 2, np.int32)
        # OMX requires chunked storage, and allows only zlib (gzip) compression.
        for name, cells, about in matrices:
            data = file.create_dataset(f"data/{name}", data=cells, chunks=True, compression="gzip")
            data.attrs["description"] = np.bytes_(about.encode())
        file.create_dataset("lookup/zone", data=ids)
