"""The cases that the benchmark runs, and the best known values to compare their results with.

A case names a table of docs/appendix/benchmarks.md, a measuring function, an instance and the
settings. `suite.py` runs `all_cases()`, and `tables.py` lays out its rows from the same lists.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product
from typing import Any, NamedTuple

SIOUX = [f"sioux-{number}" for number in range(1, 7)]
METHODS = ["tabu", "johnson", "vasko1", "vasko2", "vasko3", "vasko4", "meta-raps"]
PEERS = ["cp-sat", "highs"]
# Path generation: the instance, and the size of the sample of its pairs, or None for all of them.
ROUTE_SETS = [("berlin", None), ("chicago-regional", 2_000), ("chicago-regional", 40_000)]
PEER_ROUTE_METHODS = ["bfsle", "link-penalisation"]
SEEDS = (0, 1, 2)

# Full observability: the instance, the seconds allowed, and the fewest sensors that were known.
FULL = [
    ("nguyen-dupuis", 3, 18),
    *zip(SIOUX, [3] * 6, (25, 28, 28, 34, 34, 36)),
    ("athens", 3, 193),
    ("anaheim", 10, 214),
    ("berlin", 15, 670),
    ("chicago", 120, 1267),
    ("berlin-center", 120, 4319),
]
# Each budget: the number of sensors, and the best known values of `pairs` and of `paths`.
SMALL_BUDGETS = {
    "nguyen-dupuis": [(5, 181, 14), (9, 51, 25), (14, 7, 44)],
    "sioux-1": [(6, 724, 19), (12, 172, 52), (19, 25, 101)],
    "sioux-2": [(7, 1329, 26), (14, 260, 88), (21, 40, 171)],
    "sioux-3": [(7, 2358, 33), (14, 464, 114), (21, 80, 216)],
    "sioux-4": [(8, 2480, 33), (17, 397, 98), (25, 68, 174)],
    "sioux-5": [(8, 8246, 40), (17, 958, 151), (25, 175, 303)],
    "sioux-6": [(9, 18404, 71), (18, 2080, 283), (27, 288, 628)],
}
LARGE_BUDGETS = {"berlin": [(335, 38_540, 25_739)], "chicago": [(640, 36_589, 34_140)]}
# For each number of sensors: the paths that the layout published with the data identifies.
ATHENS_PUBLISHED = dict(zip(range(20, 200, 20), (73, 137, 200, 257, 312, 357, 395, 426, 447)))
SMALL_SECONDS, ATHENS_SECONDS = 2, 10  # the time limits for the small budgets and for `athens`
# The instances on which methods and peers are compared, with their time limits.
COMPARED_ON = {"sioux-6": 5, "anaheim": 10, "berlin": 15}
OPTIONS: list[dict[str, Any]] = [{"target": "od"}, {"ordered": True}, {"redundancy": 2}]
CITY_GOALS: list[dict[str, Any]] = [
    {"objective": "flow"},
    {"objective": "error"},
    {"objective": "error", "link_weight": 0},
]
PRICED_PLANS: list[tuple[str, dict[str, Any]]] = [
    ("anaheim", {}),
    ("chicago", {}),
    ("anaheim", {"budget": 400_000}),
    ("chicago", {"budget": 3_000_000}),
]
TASKS = ("qgis_process", "forecast", "curve", "paths", "estimate", "edit", "cancel")
REGIONAL_PLANS: list[dict[str, Any]] = [
    {"max_sensors": 500, "objective": "error"},
    {"max_sensors": 500, "objective": "flow", "method": "johnson"},
    {"max_sensors": 200, "objective": "error", "area_km": 10, "time_limit": 15},
]
DENSE_MATRICES: list[dict[str, Any]] = [
    {"zones": 4000, "max_sensors": 500, "method": "johnson"},
    {"zones": 4000, "max_pairs": 16_000_000},
    {"zones": 8000},
]
TRIAL_PLANS = [  # the trial, the input that the plan is made from, the sensors, and if by sectors
    ("shanghai", "paths", 291, False),
    ("shanghai", "paths", 120, False),
    ("shanghai", "paths", 60, True),
    ("shanghai", "od", 120, False),
    ("anaheim", "paths", 60, False),
    ("berlin", "paths", 300, False),
]
# How those layouts are made: "objective, target", an objective alone, or a rule of thumb.
PLANNING_RULES = ("error, od", "flow", "most trips intercepted")
FAULTS = ("returning", "driving on", "outage", "hours", "bursts", "tags", "week")
TRIALS = [  # the trial, its layout, and the options of the scoring script
    ("shanghai", "291", "--rate 0.9"),
    ("shanghai", "120", "--rate 0.9"),
    ("shanghai", "120-from-od", "--rate 0.9 --know od"),
    ("anaheim", "245", "--rate 0.9"),
    ("berlin", "628", "--rate 0.9"),
    ("berlin", "300", "--rate 0.9"),
    ("anaheim", "245", "--rate 0.85 --unstated"),
    ("shanghai", "291", "--rate 0.85 --unstated"),
    ("anaheim", "245", "--rate 0.9 --misread 0.03"),
    ("shanghai", "291", "--rate 0.9 --unstated --faults rates,dirty,twins,clocks"),
    ("anaheim", "245", "--rate 0.9 --unstated --faults twins,clocks"),
]
QUESTIONS = [  # the trial, its layout, and the selected link; None for the busiest with no sensor
    ("shanghai", "291", "32"),
    ("shanghai", "120", "32"),
    ("anaheim", "245", None),
    ("anaheim", "60", None),
]
CITIES = "hamburg", "bologna", "hersfeld"
LOGS = [  # the log, and the options of the scoring script
    ("expressway", ""),
    ("expressway", "--columns trip -- --trip-field trip"),
    ("expressway", "--miss 0.15"),
    ("quebec", ""),
]


class Case(NamedTuple):
    """One measurement, for one `table` of the page.

    `kind` names a function of `measure.MEASURES`, which takes the instance and the settings.
    """

    table: str
    kind: str
    instance: str
    settings: dict[str, Any]
    known: int | None = None  # the best value of its objective before PathSight


def _full_observability_cases() -> Iterator[Case]:
    for name in SIOUX:
        yield Case("exact", "plan", name, {"method": "exact", "time_limit": 120})
    for name in ("berlin", "berlin-center"):
        yield Case("scale", "scale", name, {})
    for name, limit, _ in FULL:
        for seed in SEEDS:
            yield Case("full", "plan", name, {"time_limit": limit, "seed": seed})
    for name, method in product(COMPARED_ON, [*METHODS, *PEERS]):
        settings = {"method": method, "time_limit": COMPARED_ON[name]}
        yield Case("methods", "peer" if method in PEERS else "plan", name, settings)
    for option in OPTIONS:
        yield Case("options", "plan", "berlin", {**option, "time_limit": 15})


def _budget_cases() -> Iterator[Case]:
    for table, budgets, limit in (
        ("budget_large", LARGE_BUDGETS, 30),
        ("budget_small", SMALL_BUDGETS, SMALL_SECONDS),
    ):
        for name, rows in budgets.items():
            for (sensors, *known), index in product(rows, (0, 1)):
                settings = {"max_sensors": sensors, "objective": ("pairs", "paths")[index]}
                yield Case(table, "plan", name, {**settings, "time_limit": limit}, known[index])
    for sensors, paths in ATHENS_PUBLISHED.items():
        settings = {"max_sensors": sensors, "objective": "paths", "ordered": True}
        yield Case("ordered", "plan", "athens", {**settings, "time_limit": ATHENS_SECONDS}, paths)
    for goal, method in product(CITY_GOALS, ("johnson", "tabu")):
        yield Case(
            "budget_city",
            "settled_plan",
            "berlin-center",
            {"max_sensors": 1000, **goal, "method": method},
        )
    for name, goal in PRICED_PLANS:
        yield Case("prices", "priced_plan", name, goal)


def _regional_cases() -> Iterator[Case]:
    for settings in REGIONAL_PLANS:
        yield Case("region", "regional_plan", "chicago-regional", settings)
    for settings in DENSE_MATRICES:
        yield Case("limits", "dense_matrix", "chicago-regional", settings)


def _route_cases() -> Iterator[Case]:
    for name, pairs in ROUTE_SETS:
        yield Case("routes", "own_routes", name, {"pairs": pairs})
        for method in PEER_ROUTE_METHODS:
            yield Case("routes", "peer_routes", name, {"pairs": pairs, "method": method})


def _estimation_cases() -> Iterator[Case]:
    for name, layout, flags in TRIALS:
        yield Case("trials", "trial", name, {"layout": layout, "words": flags})
    for name, layout, link in QUESTIONS:
        yield Case("questions", "answers", name, {"layout": layout, "selected": link})
    for way, (name, role, size, sectors) in product(PLANNING_RULES, TRIAL_PLANS):
        given = {"know": role, "size": size, "way": way, "sectors": sectors}
        yield Case("objectives", "objective", name, given)
    for slack in (0, 300):
        yield Case("cordons", "cordon", "shanghai", {"slack": slack})
    for fault in FAULTS:
        yield Case("surveys", "survey", "anaheim", {"layout": "245", "fault": fault})
    yield Case("surveys", "dead_cameras", "shanghai", {"layout": "120"})
    for faults, layouts in ((False, 10), (True, 5)):
        for name, seed in product(CITIES, range(100, 100 + layouts)):
            given = {"seed": seed, "sensors": 60 + 37 * seed % 91, "faults": faults}
            yield Case("cities", "city", name, given)
    for name, sensors in product(CITIES, (30, 60, 120)):
        given = {"layout": sensors, "words": "--interval 15"}
        yield Case("estimators", "planned_city", name, given)
        for method in ("least squares", "routeSampler"):
            yield Case("estimators", "other_estimator", name, {"layout": sensors, "method": method})
    for name, sensors in product(CITIES, (30, 60)):
        yield Case("plans", "city_plan", name, {"sensors": sensors})
    for name in CITIES:
        yield Case("forgotten", "planned_city", name, {"layout": 60, "words": "--forget-zone"})
    for name, seed in product(CITIES, range(100, 120)):
        yield Case("few", "city", name, {"seed": seed, "sensors": 30, "faults": False})
    for name in ("anaheim", "shanghai"):
        yield Case("days", "moved_cameras", name, {})
    for seed in range(3):
        yield Case("mean_days", "mean_weekday", "hersfeld", {"seed": seed})
        yield Case("round_trips", "sumo_round_trip", "sumo-bologna", {"seed": seed})
    for name, job, seed in product(CITIES, ("estimate", "match"), range(3)):
        yield Case("journeys", "journey_times", name, {"job": job, "seed": seed})
    for name, seed in product(CITIES, range(3)):
        yield Case("comparisons", "comparisons", name, {"seed": seed})
    for name, flags in LOGS:
        yield Case("logs", "real_log", name, {"words": flags})
    for name in ("expressway", "quebec"):
        for options in ({}, {"trip_field": "trip"}):
            yield Case("matches", "matched_log", name, options)


def all_cases() -> list[Case]:
    tasks = [Case("tasks", task, "berlin", {}) for task in TASKS]
    return [
        *tasks,
        Case("tasks", "estimate", "berlin-center", {}),
        Case("tasks", "watch", "berlin-center", {}),
        Case("tasks", "thirty_days", "hersfeld", {}),
        Case("tasks", "workbook", "anaheim", {"layout": "245"}),
        *_regional_cases(),
        *_route_cases(),
        *_budget_cases(),
        *_full_observability_cases(),
        *_estimation_cases(),
    ]
