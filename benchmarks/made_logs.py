"""Make logs of one survey in many layouts, sound and damaged. The tests use them too."""

from __future__ import annotations

import csv
import io
from datetime import datetime, timedelta
from typing import Any, NamedTuple

import numpy as np

START = datetime(2026, 5, 19, 7)
LETTERS = list("BCDFGHJKLMNPRSTVWXYZ")
# The headings of the plate, the camera and the time.
HEADINGS = {
    "usual": (("plate", "camera", "time"), ("vehicle_id", "site_id", "timestamp")),
    "unusual": (("immat", "poste", "passage"), ("reg_mark", "pole", "seen_at"), ("c1", "c2", "c3")),
}
Columns = dict[str, list[Any]]


class Traffic(NamedTuple):
    """Each list has a value for each read, in the order of time."""

    plate: list[str]
    camera: list[str]
    time: list[datetime]

    def columns(self) -> Columns:
        return {"plate": self.plate, "camera": self.camera, "time": list(map(str, self.time))}


def traffic(rng: np.random.Generator, vehicles: int) -> Traffic:
    """Return the reads of vehicles that each drive a part of a road with 3 to 9 cameras."""
    gaps = rng.uniform(60, 400, rng.integers(2, 9))
    hours = rng.choice([1, 3, 12])
    reads = []
    for _ in range(vehicles):
        first, second = ("".join(rng.choice(LETTERS, count)) for count in (2, 3))
        plate = f"{first}{rng.integers(10, 99)}{second}"
        start, end = rng.integers(0, len(gaps) + 1, 2).tolist()
        step = 1 if end >= start else -1
        seconds = rng.uniform(0, 3600 * hours)
        for camera in range(start, end + step, step):
            if rng.random() < 0.9:
                reads.append((START + timedelta(seconds=round(seconds)), plate, f"K{camera + 1}"))
            seconds += gaps[(camera - (step < 0)) % len(gaps)] * rng.lognormal(0, 0.15)
    time, plates, cameras = map(list, zip(*sorted(reads)))
    return Traffic(plates, cameras, time)


def decoys(rng: np.random.Generator, reads: Traffic) -> Columns:
    """Return columns that are named like an id, a camera or a time, and are none."""
    size = len(reads.time)
    body = {plate: rng.choice(["Saloon", "Van", "Estate", "Lorry"]) for plate in reads.plate}
    batches = (
        START + timedelta(minutes=((at - START).seconds // 1200 + 1) * 20) for at in reads.time
    )
    return {
        "vehicle": [body[plate] for plate in reads.plate],
        "tag": [f"R{900000 + at}" for at in range(size)],
        "ocr_time": rng.integers(40, 400, size).tolist(),
        "datetime": list(map(str, batches)),  # when the read was uploaded
        "sensor": rng.choice(["ir", "colour"], size).tolist(),
        "speed": rng.normal(50, 8, size).round(1).tolist(),
    }


def laid_out(rng: np.random.Generator, reads: Traffic, headings: str, with_decoys: bool) -> Columns:
    """Return the reads under some headings, with the columns and perhaps the rows in any order."""
    names = HEADINGS[headings][rng.integers(len(HEADINGS[headings]))]
    columns = dict(zip(names, reads.columns().values()))
    if with_decoys:
        columns |= {name: cells for name, cells in decoys(rng, reads).items() if rng.random() < 0.6}
    rows = np.argsort(reads.camera, kind="stable") if rng.random() < 0.5 else range(len(reads.time))
    return {
        str(name): [columns[name][row] for row in rows] for name in rng.permutation(list(columns))
    }


def as_csv(columns: Columns) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([columns, *zip(*columns.values())])
    return text.getvalue()


def damaged(rng: np.random.Generator, text: str) -> str:
    """Return a log with one to three faults of a failed transfer or a careless edit."""
    lines = text.splitlines()
    for _ in range(rng.integers(1, 4)):
        at = int(rng.integers(1, len(lines) - 1))
        cells = lines[at].split(",")
        some = slice(at, at + int(rng.choice([1, 3, 40])))
        order = rng.permutation(len(lines[0].split(",")))

        def shuffled(line: str, order: Any = order) -> str:
            parts = line.split(",")
            return ",".join(parts[place] for place in order if place < len(parts))

        fault = rng.integers(10)
        if fault == 0:
            lines[some] = map(shuffled, lines[some])
        elif fault == 1:
            lines[at : at + 2] = [lines[at] + lines[at + 1].split(",")[rng.integers(2) - 1]]
        elif fault == 2:
            lines[at] = ",".join(cells[1:])
        elif fault == 3:
            lines[at] = lines[at].replace(",", "", 1)
        elif fault == 4:
            del lines[0]
        elif fault == 5:
            lines[0] = shuffled(lines[0])
        elif fault == 6:
            lines[at:] = map(shuffled, [lines[0], *lines[at:]])
        elif fault == 7:
            lines[some] = [line.replace(",", ";") for line in lines[some]]
        elif fault == 8:
            lines[at] = lines[at].replace(",", ',"', 1)
            lines[-2] += '"'
        else:
            lines[:2] = [f"{lines[0]}{lines[1]}"]
    return "\n".join(lines) + "\n"
