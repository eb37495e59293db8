"""The names in `run.json`, and what a results folder's record says of its tables.

`docs/studies.md` describes the format. A change to it needs a new `FORMAT`, and a way to read the
earlier ones.
"""

from __future__ import annotations

import json
from collections.abc import Collection
from pathlib import Path
from typing import Any

RECORD = "run.json"
FORMAT = 1
StepEntry = dict[str, Any]  # one step as the file has it


def as_list(entry: Any) -> list[Any]:
    """Return the tables of an input, which a step gives as one or as a list."""
    return entry if isinstance(entry, list) else [entry]


def recorded_step(file: Path) -> StepEntry | None:
    """Return the only step of a record that a run wrote, or None if the file is no such record."""
    try:
        (step,) = json.loads(file.read_text(encoding="utf-8-sig"))["steps"]
        is_record = all(isinstance(step[key], dict) for key in ("tables", "inputs", "options"))
        return dict(step) if is_record and isinstance(step["command"], str) else None
    except (OSError, ValueError, LookupError, TypeError):
        return None


def earlier_record(command: str) -> str:
    """Return the name under which a record is kept when another command writes to its folder."""
    return f"run-{command}.json"


def is_overwritten(folder: Path, step: StepEntry, table: str) -> bool:
    """Tell whether the folder's latest run, of another command, has replaced a step's table."""
    later = recorded_step(folder / RECORD)
    return bool(
        later
        and later["command"] != step["command"]
        and later["tables"].get(table) == step["tables"].get(table)
    )


def latest_step(folder: Path, commands: Collection[str]) -> StepEntry | None:
    """Return the latest run of some commands in a folder."""
    earlier = (folder / earlier_record(command) for command in commands)
    files = [
        folder / RECORD,
        *sorted(filter(Path.is_file, earlier), key=lambda own: -own.stat().st_mtime_ns),
    ]
    return next(
        (step for step in map(recorded_step, files) if step and step["command"] in commands), None
    )
