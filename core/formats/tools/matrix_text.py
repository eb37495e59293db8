"""Write an OD matrix as the text that Visum, Vissim, Emme, SATURN, TUBA, Aimsun and SUMO read.

All of these need whole numbers for their zones. Other ids are numbered from 1.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats
from .visum.matrix import NUMBERED_ZONES

MAX_ZONE_NUMBER = 2**31 - 1
CELLS_IN_A_LINE = 10


def are_zone_numbers(zones: Sequence[str]) -> bool:
    """Tell whether a model accepts these ids, which must be different whole numbers above 0."""
    values = {int(zone) for zone in zones if re.fullmatch(r"[0-9]{1,10}", zone)}
    return len(values) == len(zones) and all(0 < value <= MAX_ZONE_NUMBER for value in values)


def zone_numbers(zones: Sequence[str]) -> Sequence[str]:
    return zones if are_zone_numbers(zones) else [str(at + 1) for at in range(len(zones))]


class TextMatrix(NamedTuple):
    """A square matrix. Its period is in whole minutes from midnight, and `about` describes it."""

    zones: Sequence[str]
    cells: Floats
    start: int
    end: int
    about: str

    def filled(self, every_zone: bool = False) -> Iterator[tuple[str, str, str]]:
        """Yield the cells that have trips. With `every_zone`, each row has its diagonal too."""
        numbers = zone_numbers(self.zones)
        for at, (origin, row) in enumerate(zip(numbers, self.cells)):
            is_written = row.round(3) != 0
            is_written[at] |= every_zone
            dests = np.flatnonzero(is_written)
            for dest, trips in zip(dests.tolist(), row[dests].tolist()):
                yield origin, numbers[dest], f"{trips:.3f}"

    def ptv_head(self, kind: str) -> list[str]:
        """Return the first lines of PTV's formats, which give times as hours.minutes."""
        period = " ".join("{}.{:02}".format(*divmod(time, 60)) for time in (self.start, self.end))
        return [f"${kind};D3", "* From  To", period, "* Factor", "1.00", f"* {self.about}"]


def _write(path: Path, *parts: Iterable[str]) -> None:
    with path.open("w", encoding="utf-8", newline="\r\n") as file:
        for lines in parts:
            file.writelines(f"{line}\n" for line in lines)


def write_visum(matrix: TextMatrix, path: Path) -> None:
    """Write the format $O. SUMO's od2trips rejects a section $NAMES, so names are comments."""
    names = []
    if not are_zone_numbers(matrix.zones):
        ids = (" ".join(zone.splitlines()) for zone in matrix.zones)
        names = [NUMBERED_ZONES, *(f'* {at} "{zone}"' for at, zone in enumerate(ids, 1))]
    cells = (f"{origin:>10} {dest:>10} {trips}" for origin, dest, trips in matrix.filled(True))
    _write(path, matrix.ptv_head("O"), names, cells)


def _wrapped(words: Sequence[str]) -> Iterator[str]:
    for start in range(0, len(words), CELLS_IN_A_LINE):
        yield " ".join(words[start : start + CELLS_IN_A_LINE])


def write_vissim(matrix: TextMatrix, path: Path) -> None:
    """Write the format $V, which lists the zones and then every cell."""
    zones = [
        "* Number of zones",
        str(len(matrix.zones)),
        "* Zones",
        *_wrapped(zone_numbers(matrix.zones)),
    ]
    rows = (
        line for row in matrix.cells for line in _wrapped([f"{own:.3f}" for own in row.tolist()])
    )
    _write(path, matrix.ptv_head("V"), zones, ["* Trips"], rows)


def write_emme(number: int, name: str, matrix: TextMatrix, path: Path) -> None:
    """Write a batch file that adds the matrix mf`number`. It deletes no matrix of the user's."""
    head = [f"c {matrix.about}", "t matrices", f"a matrix=mf{number:02} {name[:40]} 0 'PathSight'"]
    _write(path, head, (f" {origin} {dest}:{trips}" for origin, dest, trips in matrix.filled()))


def write_list(matrix: TextMatrix, path: Path) -> None:
    """Write origin, destination and trips with commas and no header, as TUBA's format 2 has."""
    _write(path, map(",".join, matrix.filled()))
