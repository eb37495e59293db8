"""Write the measured figures into docs/appendix/benchmarks.md.

A record is one case's figures together with its settings. Each function in `WRITERS` makes the
Markdown of one table from all records. That text replaces what stands between the page's comments
`<!-- NAME -->` and `<!-- end -->`, and the prose of the page is left as it is.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from itertools import product
from pathlib import Path
from statistics import mean
from typing import Any

import cases

Record = dict[str, Any]
Records = list[Record]
COSTS = ["Search (s)", "Whole (s)", "Peak MB"]
PAGE = Path(__file__).resolve().parents[1] / "docs" / "appendix" / "benchmarks.md"


def table(titles: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    lines = [titles, ["---"] * len(titles), *rows]
    return "\n".join("| " + " | ".join(map(cell, line)) + " |" for line in lines)


def cell(value: Any) -> str:
    """Return a value as text: numbers to one decimal, and lists with slashes between the values."""
    if isinstance(value, list):
        return " / ".join(map(cell, value))
    return "" if value is None else value if isinstance(value, str) else f"{round(value, 1):,.10g}"


def pick(records: Records, **wanted: Any) -> Records:
    """Return the records that have all the `wanted` values."""
    return [record for record in records if wanted.items() <= record.items()]


def each(records: Records, key: str) -> list[Any]:
    return [record[key] for record in records]


def costs(records: Records) -> list[Any]:
    """Return the cells under `COSTS`, each the largest among some runs."""
    return [
        max((r[key] for r in records if r.get(key) is not None), default=None)
        for key in ("seconds", "whole", "megabytes")
    ]


def full(records: Records) -> str:
    rows = []
    for name, limit, known in cases.FULL:
        runs = pick(records, table="full", instance=name, time_limit=limit)
        rows.append(
            [name, limit, known, each(runs, "sensors"), each(runs, "lower_bound"), *costs(runs)]
        )
    return table(["Instance", "Limit (s)", "Best known", "Sensors", "Lower bound", *COSTS], rows)


def scale(records: Records) -> str:
    small, large = runs = pick(records, table="scale")
    keys = ("entries", "seconds", "whole", "evaluate")
    rows = [[r["instance"], r["sensors"], *(r[key] for key in keys)] for r in runs]
    rows.append(["the ratio", None, *(large[key] / small[key] for key in keys)])
    titles = ["Instance", "Sensors", "Links in all paths", *COSTS[:2], "Whole `evaluate` (s)"]
    return table(titles, rows)


def methods(records: Records) -> str:
    def text(record: Record) -> str:
        seconds = [record[key] for key in ("seconds", "whole") if key in record]
        return f"{cell(record['sensors'] or 'no plan')} ({cell(seconds)} s)"

    tried = pick(records, table="methods")
    rows = [
        [
            method,
            *(text(pick(tried, instance=name, method=method)[0]) for name in cases.COMPARED_ON),
        ]
        for method in (*cases.METHODS, *cases.PEERS)
    ]
    return table(["Method", *cases.COMPARED_ON], rows)


def exact(records: Records) -> str:
    rows = [
        [
            r["instance"],
            r["sensors"],
            r["lower_bound"],
            "yes" if r["optimal"] else "no",
            *costs([r]),
        ]
        for r in pick(records, table="exact")
    ]
    return table(["Instance", "Sensors", "Lower bound", "Proven", *COSTS], rows)


def options(records: Records) -> str:
    rows = [
        [f"`--{name}{'' if value is True else f' {value}'}`", r["sensors"], *costs([r])]
        for r, option in zip(pick(records, table="options"), cases.OPTIONS)
        for name, value in option.items()
    ]
    return table(["Option", "Sensors", *COSTS], rows)


def _objective_value(record: Record) -> int:
    return int(record["uncovered_pairs" if record["objective"] == "pairs" else "identified"])


def budget_large(records: Records) -> str:
    rows = [
        [
            r["instance"],
            r["max_sensors"],
            f"`{r['objective']}`",
            r["known"],
            _objective_value(r),
            *costs([r]),
        ]
        for r in pick(records, table="budget_large")
    ]
    return table(["Instance", "Sensors", "Objective", "Best known", "Found", *COSTS], rows)


def _against_best_known(runs: Records) -> str:
    """Say how many runs equal, beat or miss the best known value, and how long they take."""
    gaps = [
        (_objective_value(r) / r["known"] - 1) * (-1 if r["objective"] == "pairs" else 1)
        for r in runs
    ]
    losses = [-gap for gap in gaps if gap < 0]
    return (
        f"Of {len(runs)} runs: {gaps.count(0)} equal, {sum(gap > 0 for gap in gaps)} better and "
        f"{len(losses)} worse{f', by {max(losses):.1%} at most' if losses else ''}. "
        "The longest search takes {} s, and the longest command {} s.".format(
            *map(cell, costs(runs))
        )
    )


def budget_city(records: Records) -> str:
    rows = [
        [
            f"`{r['objective']}`" + ", `--link-weight 0`" * ("link_weight" in r),
            r["method"],
            r["sensors"],
            f"{r['flow_share']:.1%}",
            r["settled"] and f"{r['settled']}%",
            *costs([r]),
        ]
        for r in pick(records, table="budget_city")
    ]
    titles = ["Objective", "Method", "Sensors", "Flow identified", "Flow settled", *COSTS]
    return table(titles, rows)


def region(records: Records) -> str:
    shares = {
        "fitted_flow_share": "Flow identified, own sample",
        "flow_share": "Second sample",
        "prior_error": "OD error of the prior",
        "od_error": "Forecast OD error",
    }
    rows = [
        [
            f"{r['area_km']} km square" if "area_km" in r else "whole",
            f"`{r['objective']}`, {r['method']}",
            r["sensors"],
            r["paths"],
            *(f"{r[key]:.1%}" for key in shares),
            *costs([r]),
        ]
        for r in pick(records, table="region")
    ]
    return table(["Area", "Plan", "Sensors", "Paths", *shares.values(), *COSTS], rows)


def routes(records: Records) -> str:
    rows = [
        [
            r["instance"],
            r["routed"],
            f"AequilibraE, `{r['method']}`" if "method" in r else "PathSight",
            r["seconds"],
            f"{r['routes'] / r['routed']:.2f}",
            f"{r['least_cost']:.3f}",
        ]
        for r in pick(records, table="routes")
    ]
    titles = ["Instance", "OD pairs", "Method", "Seconds", "Paths per pair", "Mean least cost"]
    return table(titles, rows)


def limits(records: Records) -> str:
    rows = [
        [r["zones"], r.get("max_pairs"), r["result"], *costs([r])]
        for r in pick(records, table="limits")
    ]
    return table(["Zones", "`--max-pairs`", "Result", *COSTS], rows)


def trials(records: Records) -> str:
    shares = {
        "od_error_of_prior": "OD error of the prior",
        "listed_only": "With listed paths only",
        "od_error": "OD error",
        "link_error": "Link error",
        "trips_found": "Trips found",
        "od_within_2_std_err": "Within two standard errors",
    }
    rows = [
        [
            r["instance"],
            r["sensors"],
            f"`{r['words']}`",
            *(f"{r[k]:.1%}" for k in shares),
            r["whole"],
        ]
        for r in pick(records, table="trials")
    ]
    return table(["Trial", "Sensors", "Scored with", *shares.values(), COSTS[1]], rows)


def questions(records: Records) -> str:
    rows = [
        [
            r["instance"],
            r["sensors"],
            r["link"],
            *(f"{own:.1%} ({prior:.1%})" for own, prior in zip(r["estimate"], r["prior"])),
            r["whole"],
        ]
        for r in pick(records, table="questions")
    ]
    titles = ["Turning movements", "Select link volumes", "Through trips", "Entry-to-exit matrix"]
    return table(["Trial", "Sensors", "Selected link", *titles, COSTS[1]], rows)


def objectives(records: Records) -> str:
    def row(title: str, way: str, key: str) -> list[Any]:
        runs = pick(records, table="objectives", way=way)
        return [title, *(f"{r[key]:.1%}" for r in runs), *costs(runs)[:2]]

    rows = [row(way, way, "od_error") for way in cases.PLANNING_RULES]
    rows.insert(1, row("its own forecast", cases.PLANNING_RULES[0], "forecast"))
    rows.insert(2, row("the forecast's distance", cases.PLANNING_RULES[0], "distance"))
    titles = (
        f"{name}, {size}, `--{role}`" + " `--sectors`" * sectors
        for name, role, size, sectors in cases.TRIAL_PLANS
    )
    return table(["Objective and target, or rule", *titles, *COSTS[:2]], rows)


def cordons(records: Records) -> str:
    keys = (
        "instance",
        "slack",
        "sensors",
        "lower_bound",
        "leaks",
        "trips_crossing",
        "trips_unread",
    )
    rows = [[*(r[key] for key in keys), *costs([r])[1:]] for r in pick(records, table="cordons")]
    titles = ["Trial", "Slack (m)", "Sensors", "Lower bound", "Leaks", "True trips that cross"]
    return table([*titles, "Of those, pass no sensor", *COSTS[1:]], rows)


def surveys(records: Records) -> str:
    rows = [
        [r["survey"], f"{r['found']:.1%}", r.get("result"), *costs([r])[1:]]
        for r in pick(records, table="surveys")
    ]
    return table(["Survey", "Trips found", "Also", *COSTS[1:]], rows)


def cities(records: Records) -> str:
    rows: list[list[Any]] = []
    for faults, name in product((False, True), cases.CITIES):
        runs = pick(records, table="cities", instance=name, faults=faults)
        counts = (
            sum(bool(r.get(key)) for r in runs)
            for key in ("false_alarms", "plain_count", "clock_found", "outage_found")
        )
        errors = (f"{mean(each(runs, key)):.1%}" for key in ("od_error", "od_error_of_prior"))
        found = list(counts)[: 4 if faults else 2] + [None] * (0 if faults else 2)
        kind = "two faults" if faults else "sound"
        rows.append([name, f"{len(runs)}, {kind}", *found, max(each(runs, "stops")), *errors])
    titles = ["City", "Logs", "With a false alarm", "Plain count", "Clock found", "Outage found"]
    return table([*titles, "Most false stops", "Mean OD error", "That of the prior"], rows)


def shares(record: Record, *keys: str) -> list[str]:
    return [f"{record[key]:.1%}" for key in keys]


def estimators(records: Records) -> str:
    """Return two tables: PathSight beside the other estimators, and its further figures."""
    compared: list[list[Any]] = []
    further: list[list[Any]] = []
    for own in pick(records, table="estimators", kind="planned_city"):
        layout = [own["instance"], own["sensors"]]
        runs = pick(records, table="estimators", instance=own["instance"], layout=own["layout"])
        cells = (
            " / ".join(shares(r, "od_error", "link_error")) + f" ({r['whole']:.1f} s)" for r in runs
        )
        compared.append([*layout, *cells])
        errors = shares(own, "turn_error", "od_period_error", "link_period_error")
        within = "od_within_2_std_err", "links_within_2_std_err", "turns_within"
        further.append(
            [*layout, *errors, *shares(own, *within, "od_periods_within", "link_periods_within")]
        )
    titles = ["Turn error", "OD error by period", "Link error by period", "Covered: OD pairs"]
    titles += ["Links", "Turns", "OD pairs by period", "Links by period"]
    methods = ["PathSight", "Least squares", "`routeSampler.py`"]
    return "\n\n".join(
        table(["City", "Sensors", *own], rows)
        for own, rows in ((methods, compared), (titles, further))
    )


def forgotten(records: Records) -> str:
    rows = [
        [r["instance"], r["sensors"], *shares(r, "od_error_of_prior", "od_error", "zone_found")]
        for r in pick(records, table="forgotten")
    ]
    titles = ["City", "Sensors", "OD error of the prior", "OD error", "The zone's trips found"]
    return table(titles, rows)


def few(records: Records) -> str:
    rows = []
    for name in cases.CITIES:
        runs = pick(records, table="few", instance=name)
        errors, found = each(runs, "od_error"), each(runs, "trips_found")
        figures = runs[0]["od_error_of_prior"], mean(errors), max(errors), min(found), max(found)
        rows.append([name, len(runs), *(f"{figure:.1%}" for figure in figures)])
    titles = ["City", "Layouts", "OD error of the prior", "Mean OD error", "Largest"]
    return table([*titles, "Fewest trips found", "Most"], rows)


def _error_pairs(record: Record, *keys: str) -> list[str]:
    return [" / ".join(f"{error:.1%}" for error in record[key]) for key in keys]


def plans(records: Records) -> str:
    rows = [
        [r["instance"], r["placed"], *_error_pairs(r, "score", "forecast", "plain"), r["whole"]]
        for r in pick(records, table="plans")
    ]
    return table(
        ["City", "Sensors", "Score", "Forecast", "A plan for the matrix alone", COSTS[1]], rows
    )


def days(records: Records) -> str:
    keys = "score", "forecast", "plain", "plain_forecast"
    rows = [
        [r["instance"], r["sites"], *_error_pairs(r, *keys), f"{r['covered']:.1%}", r["whole"]]
        for r in pick(records, table="days")
    ]
    titles = ["Trial", "Sites", "Moved", "Their forecast", "Left in place", "Their forecast"]
    return table([*titles, "Within two standard errors", COSTS[1]], rows)


def prices(records: Records) -> str:
    rows = [
        [
            r["instance"],
            r.get("budget") or "all paths",
            search,
            plan["sensors"],
            plan["sites"],
            plan["cost"],
            f"{plan['flow_share']:.1%}",
        ]
        for r in pick(records, table="prices")
        for search, plan in (("shares poles", r), ("plain", r["plain"]))
    ]
    return table(
        ["Instance", "Budget", "Search", "Sensors", "Sites", "Cost", "Flow identified"], rows
    )


def mean_days(records: Records) -> str:
    keys = "total", "trucks", "od_error", "prior_error", "covered", "passes", "prior_passes"
    rows = [[r["seed"], *shares(r, *keys)] for r in pick(records, table="mean_days")]
    titles = ["Seed", "Trips found", "Trucks found", "OD error", "OD error of the scaled prior"]
    titles += ["Within two standard errors", "Check counts that pass", "The same for the prior"]
    return table(titles, rows)


def journeys(records: Records) -> str:
    groups: dict[tuple[str, str], list[Record]] = {}
    for r in pick(records, table="journeys"):
        groups.setdefault((r["instance"], r["job"]), []).append(r)
    rows = []
    for (city, job), own in groups.items():
        errors = [
            [e for r in own for e in r[key]] for key in ("mean", "plain_mean", "p95", "plain_p95")
        ]
        cells = (f"{sum(one) / len(one):.1%} ({max(one):.1%})" for one in errors)
        rows.append([city, f"`{job}`", len(errors[0]), *cells])
    titles = ["City", "Job", "Corridors", "Error of the mean", "By the plain method"]
    return table([*titles, "Error of the 95th percentile", "By the plain method"], rows)


def comparisons(records: Records) -> str:
    found = pick(records, table="comparisons")
    rows = []
    for city in dict.fromkeys(r["instance"] for r in found):
        own = [r for r in found if r["instance"] == city]
        for run, words in (("same", "a second draw"), ("more", "more and slower")):
            marked = (
                sum(r[run][key] for r in own) / len(own)
                for key in ("od", "plain_od", "link", "total", "time")
            )
            rows.append([city, words, *(f"{share:.0%}" for share in marked)])
    return table(
        [
            "City",
            "The later survey",
            "OD pairs",
            "By the plain method",
            "Links",
            "Totals",
            "Journey times",
        ],
        rows,
    )


def round_trips(records: Records) -> str:
    keys = "at_sensors", "worst", "on_all"
    rows = [[r["seed"], *shares(r, *keys)] for r in pick(records, table="round_trips")]
    return table(["Seed", "Error at the sensors", "At the worst busy sensor", "On all links"], rows)


def logs(records: Records) -> str:
    def share(record: Record, key: str) -> str:
        return f"{record[key]:.1%}" if key in record else ""

    rows: list[list[Any]] = []
    for r in pick(records, table="logs"):
        name = f"{r['instance']}, {r['reads']:,} reads"
        if "--miss" in r["words"]:
            name = f"{r['instance']}, with 15% of the reads dropped"
            rows.append([name, "plain count", None, share(r, "first_last"), *[None] * 4])
        elif not r["words"]:
            plain = (share(r, key) for key in ("plain_trips", "first_last", "plain_link_error"))
            rows.append([name, "plain count", *plain, None, None, None])
        keys = "trips_found", "od_error", "link_error", "od_within_2_std_err"
        method = "`--trip-field trip`" if "trip" in r["words"] else "PathSight"
        rows.append([name, method, *(share(r, key) for key in keys), len(r["flagged"]), r["whole"]])
    titles = [
        "Log",
        "Method",
        "Trips found",
        "OD error",
        "Link error",
        "Within two standard errors",
    ]
    return table([*titles, "Sensors flagged", COSTS[1]], rows)


def tasks(records: Records) -> str:
    rows = [[r["task"], r["result"], *costs([r])] for r in pick(records, table="tasks")]
    return table(["Task", "Result", *COSTS], rows)


def matches(records: Records) -> str:
    rows: list[list[Any]] = []
    for r in pick(records, table="matches"):
        methods = (
            {"": "`--trip-field trip`"}
            if "trip_field" in r
            else {"plain_": "gap of two hours", "": "`match`"}
        )
        for prefix, method in methods.items():
            errors = (f"{r[f'{prefix}{kind}_error']:.1%}" for kind in ("stamped", "driven"))
            rows.append([r["instance"], method, *errors])
    return table(["Log", "Method", "Against the numbered trips", "Against the true routes"], rows)


WRITERS: dict[str, Callable[[Records], str]] = {
    **{writer.__name__: writer for writer in (full, scale, methods, exact, options, budget_large)},
    **{
        writer.__name__: writer
        for writer in (budget_city, trials, objectives, surveys, cities, days, logs, tasks)
    },
    **{writer.__name__: writer for writer in (journeys, comparisons, plans, prices)},
    **{writer.__name__: writer for writer in (estimators, forgotten, few, mean_days, round_trips)},
    "region": region,
    "limits": limits,
    "routes": routes,
    "cordons": cordons,
    "matches": matches,
    "questions": questions,
    "budget_small": lambda records: _against_best_known(pick(records, table="budget_small")),
    "ordered": lambda records: _against_best_known(pick(records, table="ordered")),
}


def write_page(records: Records) -> None:
    """Rewrite the tables that have records, and leave the others as they are."""
    text = PAGE.read_text(encoding="utf-8")
    for name in {record["table"] for record in records}:
        body = WRITERS[name](records)
        text = re.sub(rf"(?s)(<!-- {name} -->\n).*?(<!-- end -->)", rf"\g<1>{body}\n\g<2>", text)
    PAGE.write_text(text, encoding="utf-8")
