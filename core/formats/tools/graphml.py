"""GraphML, as osmnx and networkx write it."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from ...common.progress import Progress
from ...tables.table import Table
from ..markup import attribute, file_elements


def _table(source: str, entries: list[tuple[int, dict[str, Any]]], crs: str | None) -> Table:
    names = list(dict.fromkeys(name for _, record in entries for name in record))
    records = [[record.get(name) for name in names] for _, record in entries]
    return Table.of(source, names, records, rows=[row for row, _ in entries], crs=crs)


def read_network(path: Path, progress: Progress) -> Table:
    names: dict[str, str] = {}
    found: dict[str, list[tuple[int, dict[str, Any]]]] = {"node": [], "edge": []}
    data: dict[str, Any] = {}
    crs = None
    for element in file_elements(path, {"key", "data", "node", "edge"}, progress):
        given = element.attributes
        if element.tag == "key":
            names[given.get("id", "")] = given.get("attr.name", given.get("id", ""))
        elif element.tag == "data":
            name = names.get(given.get("key", ""), "")
            if element.parent in found:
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
                    data.pop("oneway", None)  # a two-way street is two edges
                    data["direction"] = 1
                elif "oneway" not in data:
                    data["direction"] = 0
                elif "from" in data and "to" in data:  # osmnx keeps the way of travel here
                    data["from_node"], data["to_node"] = data.pop("from"), data.pop("to")
            found[element.tag].append((element.line, data))
            data = {}
    links = _table(path.name, found["edge"], crs)
    links.nodes = [_table(path.name, found["node"], crs)] if found["node"] else []
    return links
