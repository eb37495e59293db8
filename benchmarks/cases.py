"""What the benchmark runs, and the values to hold each result against."""

from __future__ import annotations

from typing import Any, NamedTuple

SIOUX = [f"sioux-{number}" for number in range(1, 7)]
METHODS = ["johnson", "vasko1", "vasko2", "vasko3", "vasko4", "meta-raps", "exact"]
PEERS = ["cp-sat", "highs"]
SEEDS = (0, 1, 2)

# Time limit, and the fewest sensors known before PathSight.
FULL = {
    "nguyen-dupuis": (5, 18),
    **dict(zip(SIOUX, ((5, 25), (5, 28), (5, 28), (5, 34), (5, 34), (5, 36)))),
    "athens": (5, 193),
    "anaheim": (30, 215),
    "berlin": (60, 670),
    "chicago": (120, 1279),
    "berlin-center": (600, None),
}
# Sensors, and the best known values of `pairs` and `paths`.
BUDGETS = {
    "nguyen-dupuis": [(5, 181, 14), (9, 51, 25), (14, 7, 44)],
    "sioux-1": [(6, 724, 19), (12, 172, 52), (19, 25, 101)],
    "sioux-2": [(7, 1329, 26), (14, 260, 88), (21, 40, 171)],
    "sioux-3": [(7, 2358, 33), (14, 464, 114), (21, 80, 216)],
    "sioux-4": [(8, 2480, 33), (17, 397, 98), (25, 68, 174)],
    "sioux-5": [(8, 8246, 40), (17, 958, 151), (25, 175, 303)],
    "sioux-6": [(9, 18404, 71), (18, 2080, 283), (27, 288, 628)],
    "berlin": [(167, 419_582, 9311), (335, 38_540, 25_739), (502, 5222, 39_072)],
    "chicago": [(320, 1_384_545, 19_810), (640, 36_589, 34_140), (960, 4058, 41_446)],
}
ATHENS_PUBLISHED = dict(zip(range(20, 200, 20), (73, 137, 200, 257, 312, 357, 395, 426, 447)))
RIVALS = {"sioux-3": 5, "sioux-6": 5, "anaheim": 30, "berlin": 60}
OPTIONS = ("none", "existing", "forbid", "costs", "od", "ordered", "redundancy", "all")
TASKS = ("qgis_process", "paths", "estimate", "forecast", "edit", "cancel", "curve")
PLANNED = [
    ("shanghai", "paths", 120),
    ("shanghai", "od", 120),
    ("anaheim", "paths", 60),
    ("berlin", "paths", 300),
]
WAYS = (
    "error, od",
    "flow, od",
    "flow",
    "paths",
    "pairs",
    "most trips intercepted",
    "busiest links",
)
FAULTS = ("returning", "outage", "tags", "week")
TRIALS = [  # the layout, and the scorer's options
    ("shanghai", "291", "--rate 0.9"),
    ("shanghai", "120", "--rate 0.9"),
    ("shanghai", "120-from-od", "--rate 0.9 --know od"),
    ("anaheim", "245", "--rate 0.9"),
    ("berlin", "628", "--rate 0.9"),
    ("berlin", "300", "--rate 0.9"),
    ("anaheim", "245", "--rate 0.85 --unstated"),
    ("shanghai", "291", "--rate 0.85 --unstated"),
    ("anaheim", "245", "--rate 0.9 --misread 0.03"),
]


class Case(NamedTuple):
    """`kind` names a function in `measure.py`, which takes the instance and the settings."""

    table: str
    kind: str
    instance: str
    settings: dict[str, Any]


def seeded(seed: int) -> list[Case]:
    cases = [
        Case("full", "solve", name, {"time_limit": limit, "seed": seed})
        for name, (limit, _) in FULL.items()
    ]
    for name, rows in BUDGETS.items():
        table, limit = (
            ("budget_large", 90) if name in ("berlin", "chicago") else ("budget_small", 5)
        )
        for sensors, *_ in rows:
            for objective in ("pairs", "paths"):
                settings = {"max_sensors": sensors, "objective": objective, "time_limit": limit}
                cases.append(Case(table, "solve", name, {**settings, "seed": seed}))
    for sensors in ATHENS_PUBLISHED:
        settings = {"max_sensors": sensors, "objective": "paths", "ordered": True, "time_limit": 10}
        cases.append(Case("ordered", "solve", "athens", {**settings, "seed": seed}))
    cases.append(
        Case("workers", "solve", "chicago", {"time_limit": 60, "workers": 1, "seed": seed})
    )
    return cases


def all_cases() -> list[Case]:
    """Everything runs once before anything runs with a second seed."""
    cases = seeded(SEEDS[0])
    for name, limit in RIVALS.items():
        cases += [
            Case("methods", "solve", name, {"method": m, "time_limit": limit}) for m in METHODS
        ]
        cases += [Case("methods", "peer", name, {"method": p, "time_limit": limit}) for p in PEERS]
    cases += [
        Case("methods", "solve", name, {"method": "johnson", "time_limit": 600})
        for name in ("chicago", "berlin-center")
    ]
    cases += [
        Case("exact", "solve", name, {"method": "exact", "time_limit": 60})
        for name in ("nguyen-dupuis", "athens", *SIOUX)
    ]
    cases += [Case("options", "option", "berlin", {"option": option}) for option in OPTIONS]
    cases += [Case("tasks", task, "berlin", {}) for task in TASKS]
    cases.append(Case("tasks", "estimate", "berlin-center", {}))
    cases += [Case("trials", "trial", name, {"layout": n, "words": w}) for name, n, w in TRIALS]
    cases += [Case("surveys", "survey", "anaheim", {"layout": "245", "fault": f}) for f in FAULTS]
    cases += [
        Case("objectives", "objective", name, {"know": know, "size": size, "way": way})
        for way in WAYS
        for name, know, size in PLANNED
    ]
    return cases + [case for seed in SEEDS[1:] for case in seeded(seed)]
