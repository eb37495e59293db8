"""The options for the matrices of named periods, and for the audit."""

from __future__ import annotations

from dataclasses import dataclass

from ...common.language import later
from ...common.settings import option


@dataclass(frozen=True)
class PeriodSettings:
    """Any of these asks for the matrices of the mean day."""

    periods: str | None = option(
        later("Named periods"),
        later(
            "Gives a matrix for each period and vehicle class on the mean day, also as files for "
            "transport models. Write AM=07:00-09:00,PM=16:00-18:00."
        ),
        str,
        None,
        takes_list=True,
    )
    days: str | None = option(
        later("Days to use"),
        later(
            "Write all, weekdays, weekend, or some days such as tue,wed,thu. The default is all."
        ),
        str,
        None,
        takes_list=True,
    )
    pcu: str | None = option(
        later("Passenger car units"),
        later("Adds the class pcu, with a factor for each vehicle class. Write car=1,truck=2."),
        str,
        None,
        takes_list=True,
    )
