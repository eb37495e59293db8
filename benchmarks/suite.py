"""Run the benchmark's cases and write their tables. Start here, or with the script `run`.

Each case of `cases.py` is measured by `measure.py` in a fresh process, one at a time. Its record
is added to out/benchmarks.jsonl at once, so that an interrupted run can be resumed. At the end,
`tables.py` writes the records into docs/appendix/benchmarks.md.
"""

from __future__ import annotations

import argparse
import json
import subprocess
import sys
import time
from pathlib import Path

from cases import all_cases
from tables import write_page

HERE = Path(__file__).resolve().parent
RECORDS = HERE.parent / "out" / "benchmarks.jsonl"
PEER_PYTHON = HERE.parent / ".venv-peers" / "bin" / "python"


def main() -> None:
    parser = argparse.ArgumentParser(prog="benchmarks/run")
    parser.add_argument("--resume", action="store_true", help="skip the cases already measured")
    parser.add_argument("--only", nargs="+", help="measure and rewrite only these tables")
    given = parser.parse_args()
    RECORDS.parent.mkdir(exist_ok=True)
    kept = RECORDS.read_text() if given.resume and RECORDS.exists() else ""
    RECORDS.write_text(kept)
    records = [json.loads(line) for line in kept.splitlines()]
    for table, kind, instance, settings, known in all_cases():
        key = {"table": table, "kind": kind, "instance": instance, "settings": settings}
        if table not in (given.only or [table]) or any(key.items() <= r.items() for r in records):
            continue
        python = str(PEER_PYTHON) if kind.startswith("peer") else sys.executable
        started = time.monotonic()
        command = [python, str(HERE / "measure.py"), kind, instance, json.dumps(settings)]
        figures = json.loads(subprocess.check_output(command).splitlines()[-1])
        records.append({**figures, **settings, **key, "known": known})
        with RECORDS.open("a") as file:
            print(json.dumps(records[-1]), file=file)
        print(table, kind, instance, settings, f"{time.monotonic() - started:.0f} s", flush=True)
    write_page(records)


if __name__ == "__main__":
    main()
