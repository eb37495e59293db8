"""Make plans and set each beside a plainer one, for the tables `plans`, `days` and `prices`."""

from __future__ import annotations

import csv
from pathlib import Path

from commands import Figures, command, scratch
from instances import files
from trials import SCORER, TRIALS, run_scorer

FOR_THE_MATRIX: Figures = {"objective": "error", "target": "od", "workers": 2, "format": "csv"}
QUICKLY = "--", "--validate", "off"
CAMERAS, DAYS = 30, 5
CAMERA_PRICE, SITE_PRICE = 2500, 4000


def _inputs(folder: Path, demand: str) -> Figures:
    return {
        role: file for role in ("links", "nodes", demand) for file in folder.glob(f"{role}.csv*")
    }


def _errors(figures: Figures) -> list[float]:
    return [figures["od_error"], figures["link_error"]]


def city_plan(name: str, sensors: int) -> Figures:
    """Plan for a simulated city, and score that plan and the city's own layout of that size."""
    folder = TRIALS.parent / "timed" / name
    script = SCORER.with_name("score_timed.py")
    with scratch() as out:
        planned = command(
            out, "plan", **_inputs(folder, "od"), **FOR_THE_MATRIX, max_sensors=sensors
        )
        score = run_scorer(script, folder, out / "sensors.csv", *QUICKLY)
    plain = run_scorer(script, folder, folder / f"layout-{sensors}.csv", *QUICKLY)
    return {
        **planned,
        "placed": planned["sensors"],
        "score": _errors(score),
        "forecast": _errors(planned),
        "plain": _errors(plain),
    }


def moved_cameras(name: str) -> Figures:
    """Plan moved cameras for a trial. Score them, and the cameras of day 1 left in place."""
    folder = TRIALS / name
    script = SCORER.with_name("score_days.py")
    with scratch() as out:
        options = {"max_sensors": CAMERAS, "survey_days": DAYS, "forbid_connectors": True}
        planned = command(out, "plan", **_inputs(folder, "paths"), **FOR_THE_MATRIX, **options)
        score = run_scorer(script, folder, out / "sensors.csv", *QUICKLY)
        with (out / "sensors.csv").open(encoding="utf-8") as file:
            first = [row["link_id"] for row in csv.DictReader(file) if row["day"] == "1"]
        rows = (f"{link},{day + 1}" for day in range(DAYS) for link in first)
        (out / "fixed.csv").write_text("\n".join(["link_id,day", *rows]))
        fixed = run_scorer(script, folder, out / "fixed.csv", *QUICKLY)
    return {
        **planned,
        "score": _errors(score),
        "forecast": _errors(planned),
        "plain": _errors(fixed),
        "plain_forecast": [planned["fixed_od_error"], planned["fixed_link_error"]],
        "covered": score["od_within_2_std_err"],
    }


def priced_plan(name: str, **goal: float) -> Figures:
    """Plan with shared poles, and with a price of a camera and a site for every sensor.

    Both plans are then costed with shared poles.
    """
    given: Figures = {**files(name), "forecast": "off"}
    prices = {"unit_cost": CAMERA_PRICE, "site_cost": SITE_PRICE}
    search: Figures = {**goal, "workers": 2, "time_limit": 15}
    with scratch() as out:
        planned = command(out / "shared", "plan", **given, **search, **prices)
        command(
            out / "plain",
            "plan",
            **given,
            **search,
            unit_cost=CAMERA_PRICE + SITE_PRICE,
            format="csv",
        )
        plain = command(
            out / "costed", "evaluate", **given, **prices, sensors=out / "plain" / "sensors.csv"
        )
    return {
        **planned,
        "plain": {key: plain[key] for key in ("sensors", "sites", "cost", "flow_share")},
    }
