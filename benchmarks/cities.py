"""Measure the estimate on simulated cities, for several tables.

The scripts in ../shared/tools make the reads, run PathSight and score the result.
"""

from __future__ import annotations

import importlib
import sys

from commands import Figures, scratch
from trials import SCORER, TRIALS, run_scorer


def city(name: str, seed: int, sensors: int, faults: bool) -> Figures:
    """Score one random layout on a city that SUMO drove, with or without two faulty sensors."""
    folder = TRIALS.parent / "timed" / name
    flags = ["--faults"] * faults
    script = SCORER.with_name("score_timed.py")
    return run_scorer(script, folder, sensors, "--seed", seed, *flags, "--", "--validate", "off")


def planned_city(name: str, layout: int, words: str) -> Figures:
    """Score one of a city's planned layouts. `words` holds the options of the scoring script.

    With periods, it also gives the shares of the turns and of the periods' flows that lie within
    two standard errors of the truth.
    """
    folder = TRIALS.parent / "timed" / name
    script = SCORER.with_name("score_timed.py")
    with scratch() as kept:
        given = folder, folder / f"layout-{layout}.csv", *words.split(), "--keep", kept
        figures = run_scorer(script, *given, "--", "--validate", "off")
        if "--interval" not in words:
            return figures
        sys.path.append(str(SCORER.parent))
        scorer = importlib.import_module("score_timed")
        period = 60 * int(words.split()[-1])
        truth = scorer.flows_of(scorer.trips_of(folder), period)

        def within(table: str, kind: str, *fields: str) -> float:
            def key(row: dict[str, str]) -> tuple[object, ...]:
                start = [scorer.seconds_of(row["start"]) // period] if "start" in row else []
                return (*start, *(row[field] for field in fields))

            return float(scorer.within(scorer.table(kept / "out" / table), truth[kind], key))

        return figures | {
            "turns_within": within("turn_flows.csv", "turn", "from_link", "to_link"),
            "od_periods_within": within("od_by_period.csv", "od_period", "origin", "dest"),
            "link_periods_within": within("link_by_period.csv", "link_period", "link_id"),
        }
