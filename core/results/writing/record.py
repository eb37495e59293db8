"""Write `run.json`, and name what an earlier run has left in the same folder."""

from __future__ import annotations

import json
import os
import shutil
from collections.abc import Collection, Iterator, Mapping
from datetime import datetime
from pathlib import Path
from typing import Any

from ...common.language import tr
from ...common.progress import Progress, some
from ...common.version import VERSION
from ...formats.files import split_address
from ...formats.results import GEOPACKAGE, layers_of
from ...formats.run_file import FORMAT, RECORD, StepEntry, as_list, earlier_record, recorded_step
from ...outputs.files import FILES, MATRIX_FOLDER, SUMMARY
from ...outputs.registry import TABLES
from ...runs.fingerprints import fingerprint
from ...runs.origin import InputCopy, InputFile, Origin, options_fingerprint
from .staging import Staging


def relative(address: str, folder: Path) -> str:
    """Return an address as seen from a folder. On another drive, it stays absolute."""
    path, layer = split_address(address)
    try:
        path = Path(os.path.relpath(path.resolve(), folder.resolve()))
    except ValueError:
        path = path.resolve()
    return path.as_posix() + (f"|layername={layer}" if layer else "")


def save_steps(steps: list[StepEntry], path: Path) -> None:
    date = datetime.now().astimezone().isoformat(timespec="seconds")
    whole = {"format": FORMAT, "version": VERSION, "date": date, "steps": steps}
    path.write_text(json.dumps(whole, indent=2, ensure_ascii=False) + "\n", encoding="utf-8")


def _input_entry(
    given: InputFile | InputCopy, name: str, folder: Path, staging: Staging
) -> dict[str, str]:
    if (
        isinstance(given, InputFile)
        and given.address.endswith(".csv")
        and Path(given.address) in staging.targets
        and name
    ):
        shutil.copy2(given.address, staging.path_for(folder / name))  # The run replaces it.
        return {"path": name, "fingerprint": given.fingerprint}
    if isinstance(given, InputFile):
        return {"path": relative(given.address, folder), "fingerprint": given.fingerprint}
    if not given.is_kept:
        return {"unsaved": given.name}
    staged = staging.path_for(folder / name)
    given.write(staged)
    return {"path": name, "fingerprint": fingerprint(str(staged), "")}


def _left_over(folder: Path, tables: Mapping[str, str], written: Collection[Path]) -> Iterator[str]:
    """Yield the tables and the matrices in a folder that this run does not replace."""
    for layer in layers_of(folder / GEOPACKAGE) if (folder / GEOPACKAGE).is_file() else ():
        if layer in TABLES and tables.get(layer) != f"{GEOPACKAGE}|layername={layer}":
            yield f"{layer} ({GEOPACKAGE})"
    files = [folder / f"{table}{ending}" for table in TABLES for ending in (".csv", ".shp")]
    files += [folder / own.name for own in FILES if own.name]
    for file in (*files, *sorted((folder / MATRIX_FOLDER.name).rglob("*"))):
        if (
            file.is_file()
            and file.absolute() not in written
            and not file.parent.name.startswith(".")
        ):
            yield file.relative_to(folder).as_posix()


def _keep_other_record(file: Path, command: str, staging: Staging) -> None:
    """Keep a file under another name, unless it is missing or is a record of the same command."""
    earlier = (recorded_step(file) or {}).get("command", "")
    if file.is_file() and earlier != command:
        name = earlier_record(earlier if earlier.isalpha() else "earlier")
        shutil.copy2(file, staging.path_for(file.with_name(name)))


def write_record(
    origin: Origin,
    folder: Path,
    form: str | None,
    tables: Mapping[str, str],
    staging: Staging,
    progress: Progress,
    file_name: str = RECORD,
) -> None:
    """Stage the record of a run whose other files are staged. `tables` holds their addresses."""
    tables = {name: relative(address, folder) for name, address in tables.items()}
    inputs: dict[str, Any] = {}
    for role, parts in origin.inputs.items():
        names = (
            f"inputs/{origin.command}-{role}{at + 1 if at else ''}.csv" for at in range(len(parts))
        )
        entries = [_input_entry(own, name, folder, staging) for own, name in zip(parts, names)]
        inputs[role] = entries if len(entries) > 1 else entries[0]
    step = {
        "name": origin.name or origin.command,
        "command": origin.command,
        "inputs": inputs,
        "options": origin.options,
        "out": ".",
        "table_format": form,
        "columns": origin.columns,
        "also_read": [_input_entry(own, "", folder, staging) for own in origin.companions],
        "options_fingerprint": options_fingerprint(origin.command, origin.options),
        "tables": tables,
        "files": sorted(
            {
                relative(str(own), folder)
                for own in staging.targets
                if folder.absolute() in own.parents
            }
            - {*tables.values()}
        ),
    }
    target = folder / file_name
    _keep_other_record(target, origin.command, staging)
    save_steps([step], staging.path_for(target))
    given = {
        split_address(own.address)[0]
        for parts in origin.inputs.values()
        for own in parts
        if isinstance(own, InputFile)
    }
    has_results = target.is_file() or (folder / SUMMARY.name).is_file()
    if has_results and (left := list(_left_over(folder, tables, {*staging.targets, *given}))):
        text = tr(
            "{}: these results are of an earlier run, and are left as they were: {}.",
            folder,
            some(left, 30),
        )
        progress.note(text)


def moved_record(old: Path, new: Path) -> None:
    """Correct the paths in the record of a folder that was copied."""
    if not (step := recorded_step(new / RECORD)):
        return
    given = [*step["inputs"].values(), step.get("also_read", [])]
    for entry in (own for parts in given for own in as_list(parts)):
        if entry.get("path", "").startswith(".."):
            entry["path"] = relative(str(old / entry["path"]), new)
    whole = {**json.loads((new / RECORD).read_text(encoding="utf-8")), "steps": [step]}
    (new / RECORD).write_text(
        json.dumps(whole, indent=2, ensure_ascii=False) + "\n", encoding="utf-8"
    )
