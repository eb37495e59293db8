"""OMX: HDF5 with matrices under `/data`, and lists of zone ids under `/lookup`.

It is read through h5py or, where QGIS comes without that, through GDAL. Only h5py writes it.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import Any, Callable

import numpy as np

from ...common.arrays import Array
from ...common.errors import InputError
from ...common.language import tr
from ...common.limits import require_within
from ...common.progress import some
from ...tables.columns import COLUMNS, Reading, matching
from ...tables.table import Table, as_text
from .matrices import OD_COLUMNS, choose_matrix

SIGNATURE = b"\x89HDF\r\n\x1a\n"
Group = dict[str, tuple[tuple[int, ...], Callable[[], Any]]]  # each array's shape, and its reader


@contextmanager
def _with_h5py(path: Path) -> Iterator[list[Group]]:
    import h5py

    with h5py.File(path, "r") as file:

        def group(name: str) -> Group:
            # A link to another file, or data kept in one, is not followed.
            own: Any = file[name] if isinstance(file.get(name, getlink=True), h5py.HardLink) else {}
            arrays = {k: own[k] for k in own if isinstance(own.get(k, getlink=True), h5py.HardLink)}
            return {
                key: (array.shape, array.__array__)
                for key, array in arrays.items()
                if isinstance(array, h5py.Dataset) and not (array.external or array.is_virtual)
            }

        yield [group("data"), group("lookup")]


@contextmanager
def _with_gdal(path: Path) -> Iterator[list[Group]]:
    from osgeo import gdal

    file = gdal.OpenEx(str(path), gdal.OF_MULTIDIM_RASTER, ["HDF5"])
    if file is None:
        raise OSError(gdal.GetLastErrorMsg() or tr("this GDAL does not read HDF5"))
    root = file.GetRootGroup()

    def group(name: str) -> Group:
        own = root.OpenGroup(name) if name in (root.GetGroupNames() or []) else None
        arrays = {key: own.OpenMDArray(key) for key in own.GetMDArrayNames() or []} if own else {}
        return {
            key: (
                tuple(side.GetSize() for side in array.GetDimensions()),
                array.Read
                if array.GetDataType().GetClass() == gdal.GEDTC_STRING
                else array.ReadAsArray,
            )
            for key, array in arrays.items()
        }

    yield [group("data"), group("lookup")]


def can_write() -> bool:
    return find_spec("h5py") is not None


def _values(group: Group, name: str) -> Array:
    values = group[name][1]()
    if values is None:
        raise OSError(tr("{!r} is damaged, or packed in a way that this HDF5 lacks", name))
    return np.asarray(values)


def _zones(source: str, lookups: Group, size: int, reading: Reading) -> list[str]:
    """Of several lookups, one can be the zone ids only if no id stands twice in it."""
    fitting = {
        name: [as_text(v.decode(errors="replace") if isinstance(v, bytes) else v) for v in values]
        for name in lookups
        if lookups[name][0] == (size,) and (values := _values(lookups, name).tolist())
    }
    if not fitting and not reading.zone_lookup:
        text = tr("{}: it has no zone lookup, so its zones count as 1 to {:,}.", source, size)
        reading.progress.warn(text)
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


def read_matrix(path: Path, reading: Reading) -> Table:
    """Messages cite the rows of the matrix, from 1."""
    source = path.name
    if not (can_write() or find_spec("osgeo")):
        raise InputError(tr("{}: reading OMX needs the Python package h5py.", source))
    try:
        with (_with_h5py if can_write() else _with_gdal)(path) as (matrices, lookups):
            names = [name for name, (shape, _) in matrices.items() if len(shape) == 2]
            name = choose_matrix(source, dict.fromkeys(names, ()), reading)
            height, width = matrices[name][0]
            require_within(source, "bytes", 8 * height * width)
            starts, stops = (_zones(source, lookups, size, reading) for size in (height, width))
            cells = _values(matrices, name).astype(float)
    except InputError:
        raise
    except (OSError, RuntimeError, ValueError, TypeError) as error:
        raise InputError(tr("{}: the file cannot be read: {}.", source, error)) from None
    if empty := int(np.isnan(cells).sum()):
        reading.progress.warn(tr("{}: {:,} cells hold no number, and count as 0.", source, empty))
    origin, dest = np.nonzero((cells != 0) & ~np.isnan(cells))
    require_within(source, "rows", len(origin))
    ends = [starts[at] for at in origin.tolist()], [stops[at] for at in dest.tolist()]
    columns = dict(zip(OD_COLUMNS, (*ends, cells[origin, dest].tolist())))
    return Table(f"{source} ({name})", columns, (origin + 1).tolist())


def write_matrix(path: Path, zones: Sequence[str], cells: Array) -> None:
    import h5py

    whole = all(zone.isdecimal() and str(int(zone)) == zone and len(zone) < 10 for zone in zones)
    ids = np.array(zones).astype(np.int32) if whole else np.char.encode(zones, "utf-8")
    with h5py.File(path, "w") as file:
        file.attrs["OMX_VERSION"] = np.bytes_("0.2")
        file.attrs["SHAPE"] = np.array(cells.shape, np.int32)
        # The format asks for chunks, and for no other packing than zlib.
        file.create_dataset("data/estimate", data=cells, chunks=True, compression="gzip")
        file.create_dataset("lookup/zone", data=ids)
