"""Read a study or a record, and check all that needs no input. It is data, and runs no code."""

from __future__ import annotations

import json
import re
from collections.abc import Collection, Mapping
from difflib import get_close_matches
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import Any, NamedTuple

from ..common.errors import InputError
from ..common.language import tr
from ..common.progress import some
from ..formats.run_file import FORMAT, as_list

TOP_KEYS = ("format", "version", "date", "steps")
STEP_KEYS = ("name", "command", "inputs", "options", "out", "table_format", "layout")
RECORDED_KEYS = (
    "columns",
    "also_read",
    "options_fingerprint",
    "tables",
    "files",
)  # only a run writes these
INPUT_KEYS = ("path", "fingerprint", "step", "table", "unsaved")
TABLE_FORMATS = ("gpkg", "shp", "csv")


class StepInput(NamedTuple):
    """A file by its `address`, or else a `table` of an earlier `step`."""

    address: str = ""
    step: str = ""
    table: str = ""


class Step(NamedTuple):
    """`out` is its folder, relative to the study's. `layout` is a file of sensors to keep."""

    name: str
    command: str
    inputs: dict[str, list[StepInput]]
    options: dict[str, Any]
    out: Path
    table_format: str | None
    layout: str


def require_known(given: Collection[str], known: Collection[str], what: str) -> None:
    for name in (name for name in given if name not in known):
        similar = get_close_matches(name, list(known), 1)
        advice = (
            tr("Did you mean {!r}?", similar[0])
            if similar
            else tr("There are: {}.", some(known, 16))
        )
        raise InputError(tr("there is no {} {!r}. {}", what, name, advice))


def _typed(entry: Mapping[str, Any], key: str, default: Any) -> Any:
    """Return a value that must have the type of its default."""
    value = default if entry.get(key) is None else entry[key]
    if type(value) is not type(default):
        kinds = {str: tr("text in quotes"), dict: "{…}", list: "[…]", int: tr("a whole number")}
        raise InputError(tr("{!r} must be {}.", key, kinds[type(default)]))
    return value


def _input(role: str, given: Any, folder: Path) -> StepInput:
    entry = _typed({role: {"path": given} if isinstance(given, str) else given}, role, {})
    require_known(entry, INPUT_KEYS, tr("key"))
    path, step, table, unsaved = (
        _typed(entry, key, "") for key in ("path", "step", "table", "unsaved")
    )
    if unsaved and not path:
        raise InputError(
            tr("its input {} ({}) was no file. Save it as one, and give its 'path'.", role, unsaved)
        )
    if bool(path) == bool(step):
        raise InputError(tr("the input {} needs either a 'path' or a 'step'.", role))
    return StepInput(path and str(folder / path), step, table)


def _step(entry: Mapping[str, Any], folder: Path) -> Step:
    require_known(entry, (*STEP_KEYS, *RECORDED_KEYS), tr("key"))
    command = _typed(entry, "command", "")
    name = _typed(entry, "name", command)
    out = Path(_typed(entry, "out", re.sub(r"[^\w-]+", "-", name).strip("-")))
    if out.anchor or ".." in out.parts:
        raise InputError(tr("'out' must be a folder inside that of the study."))
    form, layout = (_typed(entry, key, "") for key in ("table_format", "layout"))
    require_known([form] if form else [], TABLE_FORMATS, "table_format")
    inputs = {
        role: [_input(role, own, folder) for own in as_list(given)]
        for role, given in _typed(entry, "inputs", {}).items()
        if given not in (None, [])
    }
    options = _typed(entry, "options", {})
    return Step(name, command, inputs, options, out, form or None, layout and str(folder / layout))


def step_error(file: Path, step: object, error: Exception) -> InputError:
    return InputError(tr("{}, step {}: {}", file.name, step, error))


def _distinct_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    keys = [key for key, _ in pairs]
    for key in (key for key in keys if keys.count(key) > 1):
        raise InputError(tr("the key {!r} is given twice.", key))
    return dict(pairs)


def _entries(file: Path) -> list[Any]:
    try:
        whole = json.loads(file.read_text(encoding="utf-8-sig"), object_pairs_hook=_distinct_keys)
        if not isinstance(whole, dict) or not whole.get("steps"):
            raise InputError(tr("it has no 'steps', so it is no study and no record of a run."))
        if _typed(whole, "format", FORMAT) > FORMAT:
            raise InputError(
                tr("a later version of PathSight wrote it. Update PathSight to run it.")
            )
        require_known(whole, TOP_KEYS, tr("key"))
        return list(_typed(whole, "steps", []))
    except json.JSONDecodeError as error:
        raise InputError(
            tr("{}, line {}: this is not valid JSON: {}.", file.name, error.lineno, error.msg)
        ) from None
    except InputError as error:
        raise InputError(f"{file.name}: {error}") from None
    except (OSError, UnicodeError, RecursionError) as error:
        raise InputError(tr("{}: the file cannot be read: {}.", file, error)) from None


def read_steps(file: Path) -> list[Step]:
    """Return the steps, each after those whose outputs it takes."""
    if file.is_dir():
        raise InputError(tr("{}: this is a folder. Name a file, such as its run.json.", file))
    steps: dict[str, Step] = {}
    for number, entry in enumerate(_entries(file), 1):
        try:
            step = _step(_typed({"step": entry}, "step", {}), file.parent)
            for other in steps.values():
                if step.name == other.name or str(step.out).casefold() == str(other.out).casefold():
                    raise InputError(
                        tr("it has the name or the folder of the step {!r}.", other.name)
                    )
        except InputError as error:
            raise step_error(file, number, error) from None
        steps[step.name] = step
    needs = {
        name: [own.step for parts in step.inputs.values() for own in parts if own.step]
        for name, step in steps.items()
    }
    for name, needed in needs.items():
        try:
            require_known(needed, steps, tr("step"))
        except InputError as error:
            raise step_error(file, name, error) from None
    try:
        return [steps[name] for name in TopologicalSorter(needs).static_order()]
    except CycleError as error:
        raise InputError(
            tr(
                "{}: these steps need each other in a circle: {}.",
                file.name,
                " → ".join(error.args[1]),
            )
        ) from None
