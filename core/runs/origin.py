"""What a run was given: its command, its options, and where each input came from."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from ..formats.delimited import write_csv
from ..formats.files import split_address
from ..geometry.shape import to_wkt
from ..tables.table import Table
from .fingerprints import fingerprint

MOST_COPIED_CELLS = 5_000_000
NOT_OF_THE_LAYOUT = ("title", "plan_name", "forecast", "draws", "workers")


class InputFile(NamedTuple):
    """An input's file or folder, perhaps with a layer, by its absolute address."""

    address: str
    fingerprint: str

    @classmethod
    def of(cls, address: str, role: str) -> InputFile:
        path, layer = split_address(address)
        return cls(
            f"{path.absolute()}{f'|layername={layer}' if layer else ''}", fingerprint(address, role)
        )


class InputCopy:
    """An input that is no file, such as a data frame or a selection. A log is never copied."""

    def __init__(self, table: Table, role: str) -> None:
        self.name = table.source
        self.is_kept = role != "reads" and len(table) * len(table.columns) <= MOST_COPIED_CELLS
        self._table = (
            Table("", dict(table.columns), shapes=table.shapes, crs=table.crs)
            if self.is_kept
            else None
        )

    def write(self, path: Path) -> None:
        """Write it as a CSV file, with its geometry as WKT and its CRS in a .prj file."""
        if (table := self._table) is None:
            return
        columns = {name: table.texts(name) for name in table.columns}
        if table.shapes and any(table.shapes):
            columns["WKT"] = [to_wkt(shape) if shape else "" for shape in table.shapes]
        write_csv(path, list(columns), zip(*columns.values()))
        if table.crs:
            path.with_suffix(".prj").write_text(table.crs, encoding="utf-8")


def options_fingerprint(command: str, options: Mapping[str, Any]) -> str:
    """Return two hashes with a slash between: of the options that shape a plan, and of all."""
    of_plan = {name: own for name, own in options.items() if name not in NOT_OF_THE_LAYOUT}
    texts = (json.dumps([command, own], sort_keys=True) for own in (of_plan, options))
    return "/".join(hashlib.sha256(text.encode()).hexdigest()[:12] for text in texts)


def _companions(table: Table, address: str) -> Iterator[InputFile]:
    """Yield the other files that were read with a network, such as its nodes."""
    path = split_address(address)[0]
    parts = (own for own in (*table.nodes, table.turns, table.connectors) if own)
    for name in sorted({own.source for own in parts} - {path.name}):
        if (path.parent / name).is_file():
            yield InputFile.of(str(path.parent / name), "")


@dataclass
class Origin:
    """`options` are those that differ from their defaults.

    `columns` are the ones that were chosen.
    """

    command: str
    options: dict[str, Any]
    inputs: dict[str, list[InputFile | InputCopy]] = field(default_factory=dict)
    companions: list[InputFile] = field(default_factory=list)
    columns: dict[str, dict[str, str]] = field(default_factory=dict)  # by input and option
    name: str = ""  # of its step in a study

    def add(self, role: str, table: Table, addresses: Sequence[str | None]) -> None:
        """Note an input that was just loaded. An address is None for a table that is no file."""
        parts = [table, *table.more]
        self.inputs[role] = [
            InputFile.of(address, role)
            if address
            else InputCopy(parts[min(at, len(parts) - 1)], role)
            for at, address in enumerate(addresses)
        ]
        if addresses[0]:
            self.companions += _companions(table, addresses[0])
