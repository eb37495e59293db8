"""Run the command line in a process of its own, as a user does, and time it."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

Figures = dict[str, Any]


@contextmanager
def scratch() -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder)


def command(out: Path, job: str, **options: Any) -> Figures:
    """Return the summary, the `log`, the `whole` command's seconds and the peak `megabytes`."""
    words = [
        text
        for name, value in options.items()
        for text in ("--" + name.replace("_", "-"), str(value))[: 2 - (value is True)]
    ]
    code = "import instances, pathsight.headless.__main__"
    started = time.monotonic()
    process = subprocess.Popen(
        [sys.executable, "-c", code, job, *words, "--out", out],
        cwd=Path(__file__).parent,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    log = process.stdout.read() if process.stdout else ""
    _, status, usage = os.wait4(process.pid, 0)
    whole = time.monotonic() - started
    if status:
        raise RuntimeError(log)
    summary = json.loads((out / "summary.json").read_text())
    return {**summary, "log": log, "whole": whole, "megabytes": usage.ru_maxrss // 1024}


def timing(figures: Figures) -> Figures:
    return {key: figures[key] for key in ("whole", "megabytes")}
