"""Read a road network from a GraphML file, as osmnx and networkx write it.

Each edge becomes a link, and its data become columns. The edges of a directed graph are one-way
links. Those of an undirected graph are two-way, unless their `oneway` value says otherwise.
"""

from __future__ import annotations

from pathlib import Path
from typing import Any

from ...common.language import tr
from ...tables.columns import Reading
from ...tables.table import Table
from ...tables.understood import FORM
from ..markup import attribute, file_elements


def _table(source: str, entries: list[tuple[int, dict[str, Any]]], crs: str | None) -> Table:
    """Build a table from pairs of a line number and a record, with a column for every key."""
    names = list(dict.fromkeys(name for _, record in entries for name in record))
    records = [[record.get(name) for name in names] for _, record in entries]
    return Table.of(source, names, records, rows=[row for row, _ in entries], crs=crs)


def read_network(path: Path, reading: Reading) -> Table:
    """Return the table of links, with the nodes attached."""
    names: dict[str, str] = {}
    records: dict[str, list[tuple[int, dict[str, Any]]]] = {"node": [], "edge": []}
    data: dict[str, Any] = {}
    crs = None
    for element in file_elements(path, {"key", "data", "node", "edge"}, reading.progress):
        attributes = element.attributes
        if element.tag == "key":
            names[attributes.get("id", "")] = attributes.get("attr.name", attributes.get("id", ""))
        elif element.tag == "data":
            name = names.get(attributes.get("key", ""), "")
            if element.parent in records:
                data[name] = element.text
            elif name == "crs":
                crs = element.text.strip().replace("epsg:", "EPSG:")
        else:
            if element.tag == "node":
                data["node_id"] = attribute(element, "id", path.name)
            else:
                data["from_node"] = attribute(element, "source", path.name)
                data["to_node"] = attribute(element, "target", path.name)
                if (element.within("graph") or {}).get("edgedefault") == "directed":
                    data.pop("oneway", None)  # A two-way street already has two edges.
                    data["direction"] = 1
                elif "oneway" not in data:
                    data["direction"] = 0
                elif "from" in data and "to" in data:  # osmnx's direction of travel
                    data["from_node"], data["to_node"] = data.pop("from"), data.pop("to")
            records[element.tag].append((element.line, data))
            data = {}
    links = _table(path.name, records["edge"], crs)
    links.understood.note(FORM, tr("Each edge of the GraphML file is a link."))
    links.nodes = [_table(path.name, records["node"], crs)] if records["node"] else []
    return links
