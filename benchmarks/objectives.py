"""Compare ways of choosing sensors by the OD error that they leave, for the table `objectives`.

Each case makes a layout for a field trial, by an objective or by a rule of thumb. The estimate from
that layout is then scored against the trial's true trips, between zones or between sectors.
"""

from __future__ import annotations

import random
import sys
from collections import Counter
from importlib import import_module
from pathlib import Path

import trials
from commands import Figures, command, scratch
from instances import study_from

from pathsight.core.analysis.baselines import most_intercepted

RULES = {"most trips intercepted": most_intercepted}
ERROR_SECONDS, OTHER_SECONDS = 60, 10  # time limits for the objective `error`, and for the others
RATE = 0.9  # the detection rate
SECONDS_PER_LINK = 20  # as in the scoring script


def sector_error(folder: Path, files: dict[str, Path], layout: Path) -> float:
    """Score a layout between the trial's sectors, on the reads that the scoring script makes."""
    sys.path.append(str(trials.SCORER.parent))
    scorer = import_module(trials.SCORER.stem)
    truth = scorer.table(folder / "truth.csv.gz")
    sensors = {row["link_id"] for row in scorer.table(layout)}
    with scratch() as out:
        reads = out / "reads.csv"
        scorer.write_reads(reads, truth, sensors, SECONDS_PER_LINK, RATE, 0, random.Random(0))
        options = {"detection_rate": RATE, "validate": "off", "format": "csv"}
        command(out / "flows", "estimate", **files, sensors=layout, reads=reads, **options)
        estimate = scorer.table(out / "flows" / "od_flows.csv")
    sector = {row["zone_id"]: row["sector"] for row in scorer.table(folder / "sectors.csv")}

    def matrix(rows: list[dict[str, str]], dest: str, trips: str) -> Counter[tuple[str, str]]:
        cells: Counter[tuple[str, str]] = Counter()
        for row in rows:
            cells.update({(sector[row["origin"]], sector[row[dest]]): float(row[trips] or 0)})
        return cells

    return scorer.error(matrix(estimate, "dest", "estimate"), matrix(truth, "destination", "flow"))


def objective(name: str, know: str, size: int, way: str, sectors: bool = False) -> Figures:
    """Plan `size` sensors for a trial. Return the `od_error`, its `forecast` and their `distance`.

    `know` is the input that the plan is made from: "paths" or "od". `way` is one of
    `cases.PLANNING_RULES`. With `sectors`, the plan and the error are for the matrix between them.
    """
    folder = trials.TRIALS / name
    files = {
        role: file for role in ("links", "nodes", know) for file in folder.glob(f"{role}.csv*")
    }
    with scratch() as out:
        planned: Figures = {}
        layout = out / "sensors.csv"
        if way in RULES:
            study = study_from(files, forbid_connectors=True)
            links = map(study.link_id, RULES[way](study.problem, size).tolist())
            layout.write_text("\n".join(["link_id", *links]))
        else:
            goal, _, target = way.partition(", ")
            options = {"objective": goal, "target": target or "paths", "max_sensors": size}
            options |= {"forbid_connectors": True, "detection_rate": RATE, "format": "csv"}
            options |= {"forecast": "on" if goal == "error" else "off"}
            options |= {"sectors": folder / "sectors.csv"} if sectors else {}
            limit = ERROR_SECONDS if goal == "error" else OTHER_SECONDS
            planned = command(out, "plan", **files, **options, time_limit=limit, workers=2)
        if sectors:
            error = sector_error(folder, files, layout)
        else:
            flags = f"--rate {RATE} --know {know} -- --validate off"
            error = trials.score(name, layout, flags)["od_error"]
    forecast = planned.get("od_error")
    distance = None if forecast is None else round(abs(forecast - error), 4)
    return {**planned, "od_error": error, "forecast": forecast, "distance": distance}
