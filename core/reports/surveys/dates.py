"""Say in words when a survey ran."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date, timedelta

from ...common.language import tr
from ...tables.moments import DAY, FIRST_DATED, HOUR


def _date(seconds: float) -> str:
    day = date(1970, 1, 1) + timedelta(days=seconds // DAY)
    return f"{day:%a} {day.day} {day:%B %Y}"


def _time(seconds: float, is_end: bool = False) -> str:
    minutes = int(seconds % DAY // 60)
    return "{:02}:{:02}".format(*divmod(minutes or 1440 * is_end, 60))


def dates_text(spans: Sequence[Sequence[float]]) -> str:
    """Describe the times at which a survey ran. Each span begins with its start and its end."""
    if not spans:
        return ""
    first, last = spans[0][0], spans[-1][1]
    days = len({own[0] // DAY for own in spans})
    times = {tr("{} to {}", _time(own[0]), _time(own[1], True)) for own in spans}
    hours = sum(own[1] - own[0] for own in spans) / HOUR
    if first < FIRST_DATED:
        return (
            times.pop() if len(spans) == 1 else tr("{:,.0f} hours on {:,} [day|days]", hours, days)
        )
    if len(spans) == 1:
        return f"{_date(first)}, {times.pop()}"
    if len(times) == 1:
        return tr(
            "{} to {}, {} on each of {:,} days",
            _date(first),
            _date(spans[-1][0]),
            times.pop(),
            days,
        )
    ends = f"{_date(first)}, {_time(first)}", f"{_date(last - 1)}, {_time(last, True)}"
    return tr("{} to {} ({:,.0f} hours on {:,} [day|days])", *ends, hours, days)
