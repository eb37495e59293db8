"""Run the cases one at a time, each in a fresh process, and write the tables. See `run`."""

from __future__ import annotations

import argparse
import json
import subprocess
import sys
from pathlib import Path

from cases import SEEDS, all_cases
from tables import write_page

HERE = Path(__file__).resolve().parent
RECORDS = HERE.parent / "out" / "benchmarks.jsonl"
PEER_PYTHON = HERE.parent / ".venv-peers" / "bin" / "python"


def main() -> None:
    parser = argparse.ArgumentParser(prog="benchmarks/run")
    parser.add_argument("--resume", action="store_true", help="keep the results that are there")
    parser.add_argument("--seeds", type=int, default=len(SEEDS))
    parser.add_argument("--only", nargs="*", help="run only these tables or instances")
    parser.add_argument("--skip", nargs="*", default=[], help="leave out these tables or instances")
    given = parser.parse_args()
    RECORDS.parent.mkdir(exist_ok=True)
    kept = RECORDS.read_text() if given.resume and RECORDS.exists() else ""
    RECORDS.write_text(kept)
    records = [json.loads(line) for line in kept.splitlines()]
    for table, kind, instance, settings in all_cases():
        key, names = (
            {"table": table, "kind": kind, "instance": instance, **settings},
            {table, instance},
        )
        wanted = (given.only is None or names & set(given.only)) and not names & set(given.skip)
        if (
            not wanted
            or settings.get("seed", 0) >= given.seeds
            or any(key.items() <= r.items() for r in records)
        ):
            continue
        python = str(PEER_PYTHON) if kind == "peer" else sys.executable
        words = [python, str(HERE / "measure.py"), kind, instance, json.dumps(settings)]
        records.append({**key, **json.loads(subprocess.check_output(words).splitlines()[-1])})
        with RECORDS.open("a") as file:
            print(json.dumps(records[-1]), file=file)
        print({name: value for name, value in records[-1].items() if name != "trace"}, flush=True)
    write_page(records)


if __name__ == "__main__":
    main()
