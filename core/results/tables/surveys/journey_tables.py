"""The tables `corridor_times` and `corridor_points`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ....estimation.days.named_periods import ALL
from ....estimation.journeys.survey_journeys import SurveyJourneys, TimedCorridor
from ....estimation.validation.limits import Limits
from ....outputs.registry import TABLES
from ...output import Output


def _rounded(value: float, digits: int = 1) -> float | None:
    return round(float(value), digits) if np.isfinite(value) else None


def _table(name: str, rows: list[dict[str, Any]]) -> Output:
    fields = list(TABLES[name].by_name)
    return Output.of(name, fields, [[row[field] for field in fields] for row in rows])


def times_table(
    journeys: SurveyJourneys, corridors: Sequence[TimedCorridor], limits: Limits
) -> Output:
    rows = []
    for own in corridors:
        for (period, vehicle_class), time in own.times.items():
            model = own.model(period) if vehicle_class == ALL else np.nan
            off = model - time.mean
            mean = time.mean or np.nan
            rows.append(
                {
                    "corridor": own.corridor.name,
                    "period": period,
                    "class": vehicle_class,
                    "trips": time.trips,
                    "mean_s": _rounded(time.mean),
                    "std_err": _rounded(time.error, 2),
                    "median_s": _rounded(time.median),
                    "p95_s": _rounded(time.p95),
                    "speed_kmh": _rounded(3.6 * own.metres[-1] / mean),
                    "day_sd": _rounded(time.day_sd),
                    "days": time.days,
                    "method": "chained" if time.is_chained else "direct",
                    "length_km": _rounded(own.metres[-1] / 1000, 3),
                    "from_id": journeys.places.ids[own.journey.way[0]],
                    "to_id": journeys.places.ids[own.journey.way[-1]],
                    "sensors": "; ".join(journeys.places.ids[at] for at in own.journey.way),
                    "model_s": _rounded(model),
                    "diff_pct": _rounded(100 * off / mean),
                    "passes": int(limits.meets_time(model, time.mean))
                    if np.isfinite(off)
                    else None,
                }
            )
    return _table("corridor_times", rows)


def points_table(journeys: SurveyJourneys, corridors: Sequence[TimedCorridor]) -> Output:
    rows = [
        {
            "corridor": own.corridor.name,
            "period": period.name,
            "sensor_id": journeys.places.ids[sensor],
            "length_km": _rounded(metres / 1000, 3),
            "mean_s": _rounded(seconds),
        }
        for own in corridors
        for period in journeys.periods
        for sensor, metres, seconds in zip(
            own.journey.way, own.metres, own.journey.seconds_to_sensors(period)
        )
    ]
    return _table("corridor_points", rows)
