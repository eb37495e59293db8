"""Write the manual's pages of options and outputs from their declarations.

Run `python3 scripts/make_reference.py` after a change to an option or an output. A test fails if
the pages are out of date.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence

from checkout import ROOT, load_package

load_package()

from pathsight.core.common.settings import flag  # noqa: E402
from pathsight.core.jobs.options import SPECS, help_text, label  # noqa: E402
from pathsight.core.jobs.sections import by_section  # noqa: E402
from pathsight.core.outputs.declaration import MOMENT, Field, TableSpec  # noqa: E402
from pathsight.core.outputs.files import FILES  # noqa: E402
from pathsight.core.outputs.registry import FIGURES, GROUPS, TABLES  # noqa: E402
from pathsight.core.study.input_labels import INPUTS  # noqa: E402
from pathsight.core.tables.columns import COLUMNS  # noqa: E402

NOTICE = "<!-- scripts/make_reference.py writes this page. -->"
USUAL_NAMES = 3  # so many of a column's names are shown

OPTIONS_INTRODUCTION = """\
Each algorithm has the options that apply to it. A dialog shows the rarer ones under *Advanced \
Parameters*. [Inputs](inputs.md) describes the input tables.

The flag `--time-limit` is `time_limit` in Python and `TIME_LIMIT` in Processing, which takes a \
choice by its position, from 0. In Processing, `--sensors` is `LAYOUT`, `--existing-field` is \
`EXISTING_EXPRESSION` and `--forbid-field` is `FORBID_EXPRESSION`. Only the dialogs have \
`MORE_READS`, `READS_FOLDER`, `OTHER_LAYOUTS`, `MORE_BEFORE`, `MORE_AFTER`, and the pack's \
`TITLE`, `BACKGROUND` and `FOLDER`."""
OUTPUTS_INTRODUCTION = """\
A run writes the tables that its inputs allow. If the links have geometry, most are styled layers. \
In Processing, an output has its name in capitals, unless another is given here. A share runs from \
0 to 1, and a yes-or-no field holds 1 or 0. A run may leave out a field \
that does not apply to it."""


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [f"| {' | '.join(cells)} |" for cells in (headings, *rows)]
    return "\n".join([lines[0], "|---" * len(headings) + "|", *lines[1:]])


def _code(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def _option(name: str) -> str:
    return f"*{label(name)}* (`{flag(name)}`)"


def _option_meaning(name: str) -> str:
    """Return an option's help text, with its choices or its default."""
    spec = SPECS[name]
    if isinstance(spec.kind, dict):
        choices = _code(choice for choice in spec.kind if choice != spec.default)
        return f"{help_text(name)} Choices: `{spec.default}` (default), {choices}."
    has_default = spec.kind is not bool and spec.default is not None
    return help_text(name) + (f" Default: {spec.default:g}." if has_default else "")


def options_page() -> str:
    parts = ["# Options", NOTICE, OPTIONS_INTRODUCTION]
    parts += ["## Input tables", ", ".join(map(_option, INPUTS)) + "."]
    for title, names in by_section(SPECS).items():
        rows = [(_option(name), _option_meaning(name)) for name in names]
        parts += [f"## {title}", _table(("Option", "Meaning"), rows)]
    parts += ["## Columns", "Set one of these if a column has none of the names that are known."]
    for table in dict.fromkeys(column.table for column in COLUMNS.values()):
        rows = [
            (_option(name), _code(column.usual.split()[:USUAL_NAMES]))
            for name, column in COLUMNS.items()
            if column.table == table
        ]
        parts.append(_table((f"Column of the {table} table", "Some known names"), rows))
    return "\n\n".join(parts) + "\n"


def _output(table: TableSpec) -> str:
    parameters = dict.fromkeys(use.parameter for use in table.uses if use.parameter)
    return f"*{table.label}* ({_code([table.name, *parameters])})"


def _field_meaning(field: Field) -> str:
    is_plain = (
        not field.unit
        or field.unit == MOMENT
        or "(" in field.label
        or field.unit == field.label.lower()
    )
    unit = "" if is_plain else f" ({field.unit})"
    return f"{field.label}{unit}. {field.meaning}".strip()


def _field_rows() -> list[tuple[str, str]]:
    """Return a row for each field. A rarer meaning of a name says in which tables it holds."""
    uses = Counter(field for table in TABLES.values() for field in table.fields)
    meanings: dict[str, list[str]] = {}
    for field, _ in uses.most_common():
        known = meanings.setdefault(field.name, [])
        where = _code(name for name, table in TABLES.items() if field in table.fields)
        is_usual = not known and not any(
            other.name == field.name and other != field and uses[other] == uses[field]
            for other in uses
        )
        known.append(_field_meaning(field) if is_usual else f"In {where}: {_field_meaning(field)}")
    return [(f"`{name}`", " ".join(texts)) for name, texts in sorted(meanings.items())]


def outputs_page() -> str:
    parts = ["# Outputs", NOTICE, OUTPUTS_INTRODUCTION]
    for title, tables in GROUPS.items():
        rows = [(_output(table), table.meaning, _code(table.by_name)) for table in tables]
        parts += [f"## {title}", _table(("Output", "Contents", "Fields"), rows)]
    files = [
        (f"*{file.label}* ({_code(filter(None, (file.name, file.parameter)))})", file.meaning)
        for file in FILES
    ]
    parts += ["## Files", _table(("File", "Contents"), files)]
    parts += ["## Fields", _table(("Field", "Meaning"), _field_rows())]
    figures = [(_code(filter(None, (key, f.parameter))), f.label) for key, f in FIGURES.items()]
    about = "It also holds the run's main settings, `cancelled`, and the `warnings`."
    parts += ["## The summary", about, _table(("Key", "Meaning"), figures)]
    return "\n\n".join(parts) + "\n"


PAGES = {"options.md": options_page, "outputs.md": outputs_page}

if __name__ == "__main__":
    for file_name, page in PAGES.items():
        (ROOT / "docs" / file_name).write_text(page(), encoding="utf-8")
