"""Convert between the core's tables and the objects of pandas, geopandas and networkx.

A data frame or a graph becomes an input `Table`, and an `Output` becomes a data frame. The module
also supplies the core with coordinate transformation, through pyproj. These libraries are imported
only when they are needed.
"""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import numpy as np

from ..core.common.arrays import Floats
from ..core.common.language import tr
from ..core.geometry.wkb import parse_wkb
from ..core.results.output import Output
from ..core.tables.table import Table, as_text, flat

DTYPES = {str: object, int: "int64", float: "float64"}


@lru_cache(maxsize=8)
def _transformer(source: str, target: str) -> Any:
    import pyproj

    try:
        return pyproj.Transformer.from_crs(source, target, always_xy=True)
    except pyproj.exceptions.ProjError:
        return None


def transform(xy: Floats, source: str, target: str) -> Floats | None:
    """Return points in the CRS `target`, or None if there is no transformation from `source`."""
    transformer = _transformer(source, target)
    return transformer and np.column_stack(transformer.transform(xy[:, 0], xy[:, 1]))


def _cells(column: Any) -> list[Any]:
    """Return a column as plain Python values. A list of ids in a cell becomes text."""
    cells = column.astype(object).where(column.notna(), None).tolist()
    for index, cell in enumerate(cells):
        if isinstance(cell, np.generic):
            cells[index] = cell.item()
        elif isinstance(cell, (list, tuple, dict, np.ndarray)):
            cells[index] = flat(cell)
    return list(cells)


def frame_table(frame: Any, source: str) -> Table:
    """Convert a DataFrame or GeoDataFrame to a table. `source` names it in messages.

    The index becomes a column if it has a name. It also does if it shares a label with the columns,
    as in an OD matrix.
    """
    import pandas

    shared_labels = set(map(str, frame.index)) & set(map(str, frame.columns))
    if shared_labels or any(
        name is not None and name not in frame.columns for name in frame.index.names
    ):
        frame = frame.reset_index()
    geometry = next((name for name, kind in frame.dtypes.items() if str(kind) == "geometry"), None)
    plain = pandas.DataFrame(frame).drop(columns=[] if geometry is None else [geometry])
    columns = {as_text(name): _cells(column) for name, column in plain.items()}
    table = Table(source, columns, range(1, len(frame) + 1))
    if geometry is not None:
        crs = frame[geometry].array.crs
        table.shapes = []
        table.crs = crs.to_wkt() if crs else None
        for index, shape in enumerate(frame[geometry]):
            try:
                table.shapes.append(
                    None if shape is None or shape.is_empty else parse_wkb(shape.wkb)
                )
            except ValueError:
                raise table.error(index, tr("the geometry cannot be read.")) from None
    return table


def shape_frame(value: Any, crs: str | None) -> Any:
    """Return a shapely geometry or a GeoSeries as a GeoDataFrame, and any other value as it is."""
    import geopandas

    if isinstance(value, geopandas.GeoSeries):
        return geopandas.GeoDataFrame(geometry=value)
    return geopandas.GeoDataFrame(geometry=[value], crs=crs) if hasattr(value, "wkb") else value


def graph_table(graph: Any, source: str) -> Table:
    """Convert a networkx graph to a table of links, with its nodes attached.

    Edge attributes become columns, and `weight` is the travel time if there is no `time`. The links
    of a directed graph are one-way, and those of an undirected graph are two-way.
    """
    import geopandas
    import pandas

    edges = [
        {**data, "from_node": str(tail), "to_node": str(head)}
        for tail, head, data in graph.edges(data=True)
    ]
    links = pandas.DataFrame(edges).drop(
        columns=["direction", "dir", "oneway", "osmid"], errors="ignore"
    )
    links["direction"] = int(graph.is_directed())
    if "weight" in links and "time" not in links:
        links["time"] = links["weight"]
    if "geometry" in links:
        shapes = [edge.get("geometry") for edge in edges]
        links = geopandas.GeoDataFrame(links.drop(columns="geometry"), geometry=shapes)
    nodes = pandas.DataFrame(
        [{**data, "node_id": str(node)} for node, data in graph.nodes(data=True)]
    )
    table = frame_table(links, source)
    table.nodes = [frame_table(nodes.drop(columns="geometry", errors="ignore"), source)]
    table.crs = str(graph.graph["crs"]) if graph.graph.get("crs") else None
    return table


def output_frame(output: Output) -> Any:
    """Return a GeoDataFrame, or a DataFrame if the table has no geometry."""
    import geopandas
    import pandas

    columns = {}
    for name, kind in output.fields.items():
        cells = output.columns[name]
        columns[name] = pandas.Series(
            cells, dtype="Int64" if kind is int and None in cells else DTYPES[kind]
        )
    if output.geometries is None:
        return pandas.DataFrame(columns)
    shapes = geopandas.GeoSeries.from_wkb(np.array(list(output.geometries()), object))
    return geopandas.GeoDataFrame(columns, geometry=shapes, crs=output.crs)
