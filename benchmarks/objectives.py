"""Plan a trial's sensors in one way, and score the layout on the trips that really drove."""

from __future__ import annotations

from typing import Any

import trials
from instances import study_from
from tasks import command, scratch

from pathsight.core.analysis.thumb import busiest, most_intercepted

RULES = {"busiest links": busiest, "most trips intercepted": most_intercepted}
ERROR_SECONDS, OTHER_SECONDS = 60, 10


def objective(name: str, know: str, size: int, way: str) -> dict[str, Any]:
    folder = trials.TRIALS / name
    files = {
        role: file for role in ("links", "nodes", know) for file in folder.glob(f"{role}.csv*")
    }
    with scratch() as out:
        forecast = None
        if way in RULES:
            study = study_from(files, forbid_connectors=True)
            links = map(study.link_id, RULES[way](study.problem, size).tolist())
            (out / "sensors.csv").write_text("\n".join(["link_id", *links]))
        else:
            goal, _, target = way.partition(", ")
            options = {"objective": goal, "target": target or "paths", "max_sensors": size}
            options |= {"forbid_connectors": True, "detection_rate": 0.9, "format": "csv"}
            options |= {"forecast": "on" if goal == "error" else "off"}
            limit = ERROR_SECONDS if goal == "error" else OTHER_SECONDS
            forecast = command(out, "plan", **files, **options, time_limit=limit)[0]["od_error"]
        scores = trials.score(name, out / "sensors.csv", f"--rate 0.9 --know {know}")
    return {"od_error": scores["od_error"], "forecast": forecast}
