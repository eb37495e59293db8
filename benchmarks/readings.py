"""Measure how often a log's columns are chosen rightly, and how often damage shows a plate.

Run it as `.venv/bin/python benchmarks/readings.py [LOGS]`. It prints two tables.
"""

from __future__ import annotations

import logging
import sys
import tempfile
from collections import Counter
from itertools import product
from pathlib import Path
from typing import Any

import instances  # noqa: F401  (it makes the checkout importable)
import made_logs
import numpy as np

import pathsight

OUTCOMES = ("right", "right, with a needless warning", "refused", "wrong, with a warning", "wrong")


class Messages(pathsight.Progress):
    def __init__(self) -> None:
        self.lines: list[str] = []

    def info(self, message: str) -> None:
        self.lines.append(message)

    warn = info


def matched(text: str, folder: Path, messages: Messages) -> Any:
    """Return the result of matching a log, or None if it is refused."""
    (file := folder / "reads.csv").write_text(text)
    try:
        return pathsight.match(file, progress=messages)
    except pathsight.InputError as error:
        messages.lines.append(str(error))
        return None


def outcome(seed: int, vehicles: int, headings: str, with_decoys: bool, folder: Path) -> str:
    rng = np.random.default_rng(seed)
    reads = made_logs.traffic(rng, vehicles)
    right = matched(made_logs.as_csv(reads.columns()), folder, Messages())
    columns = made_logs.laid_out(rng, reads, headings, with_decoys)
    found = matched(made_logs.as_csv(columns), folder, Messages())
    if found is None:
        return "refused"
    has_warned = len(found.summary["warnings"]) > len(right.summary["warnings"])
    if found.site_matrix.equals(right.site_matrix):
        return OUTCOMES[has_warned]
    return OUTCOMES[4 - has_warned]


def shows_a_plate(seed: int, folder: Path) -> tuple[bool, bool]:
    """Return whether a damaged log is refused, and whether any text of the run has a plate."""
    rng = np.random.default_rng(seed)
    reads = made_logs.traffic(rng, int(rng.choice([15, 200])))
    columns = {**reads.columns(), "class": ["car"] * len(reads.time)}
    messages = Messages()
    found = matched(made_logs.damaged(rng, made_logs.as_csv(columns)), folder, messages)
    if found is not None:
        messages.lines += [found.report, *(getattr(found, own).to_csv() for own in found.tables)]
    shown = "\n".join(messages.lines).upper()
    return found is None, any(plate in shown for plate in set(reads.plate))


def main(logs: int) -> None:
    logging.disable()
    with tempfile.TemporaryDirectory() as name:
        print("vehicles, headings, decoys:", " | ".join(OUTCOMES))
        for layout in product((20, 100, 1000), made_logs.HEADINGS, (False, True)):
            found = Counter(outcome(seed, *layout, Path(name)) for seed in range(logs))
            print(*layout, *(found[own] for own in OUTCOMES))
        refused, shown = np.sum([shows_a_plate(seed, Path(name)) for seed in range(20 * logs)], 0)
        print(f"Of {20 * logs} damaged logs, {refused} were refused, and {shown} showed a plate.")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 50)
