"""Write the measured figures into the marked places of docs/benchmarks.md."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import cases

Records = list[dict[str, Any]]
PAGE = Path(__file__).resolve().parents[1] / "docs" / "benchmarks.md"


def table(titles: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    lines = [titles, ["---"] * len(titles), *rows]
    return "\n".join("| " + " | ".join(map(cell, line)) + " |" for line in lines)


def cell(value: Any) -> str:
    if isinstance(value, list):
        return " / ".join(map(cell, value))
    return "" if value is None else value if isinstance(value, str) else f"{round(value, 1):,.10g}"


def pick(records: Records, **wanted: Any) -> Records:
    return sorted(
        (r for r in records if wanted.items() <= r.items()), key=lambda r: r.get("seed", 0)
    )


def each(records: Records, key: str) -> list[Any]:
    return [record[key] for record in records]


def most(records: Records, key: str) -> Any:
    return max(each(records, key), default=None)


def reached(record: dict[str, Any], sensors: int) -> Any:
    return next((seconds for seconds, found in record["trace"] if found <= sensors), "not reached")


def full(records: Records) -> str:
    rows = []
    for name, (limit, known) in cases.FULL.items():
        own = pick(records, table="full", instance=name)
        rows.append(
            [
                name,
                limit,
                known,
                each(own, "sensors"),
                each(own, "lower_bound"),
                most(own, "seconds"),
                most(own, "megabytes"),
            ]
        )
    return table(
        ["Instance", "Limit (s)", "Best known", "Sensors", "Lower bound", "Seconds", "Peak MB"],
        rows,
    )


def budgets(records: Records, kind: str) -> str:
    rows = []
    for name, levels in cases.BUDGETS.items():
        for sensors, *known in levels:
            own = pick(records, table=kind, instance=name, max_sensors=sensors)
            found = [each(pick(own, objective=key), key) for key in ("pairs", "paths")]
            rows += [
                [name, sensors, known[0], found[0], known[1], found[1], most(own, "megabytes")]
            ] * bool(own)
    return table(
        [
            "Instance",
            "Sensors",
            "`pairs`: best known",
            "`pairs`",
            "`paths`: best known",
            "`paths`",
            "Peak MB",
        ],
        rows,
    )


def methods(records: Records) -> str:
    names, rows = [*cases.RIVALS, "chicago", "berlin-center"], []
    for method in ("tabu", *cases.METHODS, *cases.PEERS):
        wanted = (
            {"table": "full", "seed": 0}
            if method == "tabu"
            else {"table": "methods", "method": method}
        )
        found = [pick(records, instance=name, **wanted) for name in names]
        rows.append(
            [
                method,
                *(
                    f"{cell(f[0]['sensors'] or 'no plan')} ({cell(f[0]['seconds'])} s)" if f else ""
                    for f in found
                ),
            ]
        )
    return table(["Method", *names], rows)


def workers(records: Records) -> str:
    runs = [
        (1, pick(records, table="workers")),
        (2, pick(records, table="full", instance="chicago")),
    ]
    marks = (1300, 1285, 1275)
    rows = [
        [count, *([reached(record, mark) for record in own] for mark in marks)]
        for count, own in runs
    ]
    return table(["Workers", *(f"Seconds to {mark:,} sensors" for mark in marks)], rows)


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
        [r["instance"], r["sensors"], f"`{r['words']}`", *(f"{r[key]:.1%}" for key in shares)]
        for r in pick(records, table="trials")
    ]
    return table(["Trial", "Sensors", "Scored with", *shares.values()], rows)


def objectives(records: Records) -> str:
    def row(title: str, way: str, key: str) -> list[str]:
        found = (
            pick(records, table="objectives", instance=name, know=know, way=way)
            for name, know, _ in cases.PLANNED
        )
        return [title, *(f"{own[0][key]:.1%}" if own else "" for own in found)]

    rows = [row(way, way, "od_error") for way in cases.WAYS]
    rows.insert(1, row("its own forecast", cases.WAYS[0], "forecast"))
    titles = (f"{name}, {size}, `--{know}`" for name, know, size in cases.PLANNED)
    return table(["Objective and target, or rule", *titles], rows)


def all_tables(records: Records) -> dict[str, str]:
    ordered = [
        [k, known, each(pick(records, table="ordered", max_sensors=k), "paths")]
        for k, known in cases.ATHENS_PUBLISHED.items()
    ]
    exact = [
        [
            r["instance"],
            r["sensors"],
            r["lower_bound"],
            "yes" if r["optimal"] else "no",
            r["seconds"],
        ]
        for r in pick(records, table="exact")
    ]
    options = [
        [r["option"], r["first"], r["sensors"], r["seconds"], r["megabytes"]]
        for r in pick(records, table="options")
    ]
    tasks = [
        [r["task"], r["result"], r.get("seconds"), r["megabytes"]]
        for r in pick(records, table="tasks")
    ]
    surveys = [
        [r["survey"], f"{r['found']:.1%}", r.get("result"), r["seconds"], r["megabytes"]]
        for r in pick(records, table="surveys")
    ]
    berlin = pick(records, table="full", instance="berlin")
    return {
        "full": full(records)
        + f"\n\n`berlin` reaches 680 sensors after {cell([reached(r, 680) for r in berlin])} s.",
        "budget_small": budgets(records, "budget_small"),
        "budget_large": budgets(records, "budget_large"),
        "ordered": table(["Sensors", "Published", "Paths identified"], ordered),
        "methods": methods(records),
        "workers": workers(records),
        "exact": table(["Instance", "Sensors", "Lower bound", "Proven", "Seconds"], exact),
        "options": table(
            ["Option", "Seconds to a valid plan", "Sensors", "Seconds", "Peak MB"], options
        ),
        "trials": trials(records),
        "objectives": objectives(records),
        "surveys": table(["Survey", "Trips found", "Also", "Seconds", "Peak MB"], surveys),
        "tasks": table(["Task", "Result", "Seconds", "Peak MB"], tasks),
    }


def write_page(records: Records) -> None:
    text = PAGE.read_text(encoding="utf-8")
    measured = {record["table"] for record in records}
    for name, body in all_tables(records).items():
        if name not in measured:  # a run of some tables leaves the others as they are
            continue
        text = re.sub(rf"(?s)(<!-- {name} -->\n).*?(<!-- end -->)", rf"\g<1>{body}\n\g<2>", text)
    PAGE.write_text(text, encoding="utf-8")
