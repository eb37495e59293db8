"""Write a Qt Linguist file of all texts: `python3 scripts/make_translation.py FILE.ts`."""

from __future__ import annotations

import ast
import sys
from html import escape
from pathlib import Path

from checkout import ROOT


def texts() -> list[str]:
    """Return the templates given to `tr` and `later`."""
    files = sorted(
        file for name in ("core", "plugin", "ui") for file in (ROOT / name).rglob("*.py")
    )
    calls = [
        node
        for file in files
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") in ("tr", "later")
    ]
    return list(
        dict.fromkeys(str(c.args[0].value) for c in calls if isinstance(c.args[0], ast.Constant))
    )


if __name__ == "__main__":
    entry = '<message><source>{}</source><translation type="unfinished"/></message>\n'
    body = "".join(entry.format(escape(text)) for text in texts())
    head = '<?xml version="1.0" encoding="utf-8"?>\n'
    head += '<TS version="2.1"><context><name>PathSight</name>\n'
    with Path(sys.argv[1]).open("x", encoding="utf-8") as target:
        target.write(f"{head}{body}</context></TS>\n")
