"""The options of the jobs that estimate flows from reads and that simulate reads."""

from __future__ import annotations

from dataclasses import dataclass

from ..common.language import later
from ..common.settings import POSITIVE, option
from .days.settings import PeriodSettings
from .validation.limits import AuditSettings


@dataclass(frozen=True)
class EstimateSettings:
    """The options that hold for both real and simulated reads."""

    detection_rate: float | None = option(
        later("Detection rate"),
        later(
            "The share of passing vehicles that a sensor reads, where its own row gives none. If "
            "it is not set, an estimate learns it from the reads, a simulation takes 1, and a "
            "plan's forecast 0.9."
        ),
        float,
        None,
        least=POSITIVE,
        most=1,
    )
    listed_paths_only: bool = option(
        later("Count listed paths only"),
        later("Leave out the trips that fit no listed path. Real traffic is then undercounted."),
        bool,
        False,
    )
    tagged_share: float | None = option(
        later("Share of vehicles with a tag"),
        later(
            "For Bluetooth and toll readers, which see only the vehicles that carry a device. If "
            "it is not set, it is 1, unless counts show it and the ids are no plates."
        ),
        float,
        None,
        least=POSITIVE,
        most=1,
    )
    interval: float | None = option(
        later("Interval in minutes"),
        later("Also give an OD matrix, and the travel times, for each period of this length."),
        float,
        None,
        least=1,
    )
    keep_stops: bool = option(
        later("Do not end trips at stops"),
        later(
            "By default, a pause ends a trip unless the log shows that it is a rest. With this "
            "option, only the trip gap ends one, or else a pause of over two hours."
        ),
        bool,
        False,
    )
    trip_gap: float | None = option(
        later("Trip gap in seconds"),
        later(
            "A longer time between two reads of a vehicle always starts a new trip. If it is not "
            "set, each pause is judged by the driving time between its two sensors."
        ),
        float,
        None,
        least=POSITIVE,
    )
    merge_seconds: float = option(
        later("Double reads within seconds"),
        later("Successive reads of a vehicle at one sensor within this time count as one."),
        float,
        60.0,
    )
    ignore_order: bool = option(
        later("Ignore the order of reads"),
        later("Match trips by their set of reads alone, for sensors whose clocks disagree."),
        bool,
        False,
    )


@dataclass(frozen=True)
class LogSettings:
    """The options that hold for real reads only."""

    start: str | None = option(
        later("Period start"),
        later(
            "Count the trips that begin at or after this time. A time of day holds on every day."
        ),
        str,
        None,
    )
    end: str | None = option(
        later("Period end"), later("Count the trips that begin before this time."), str, None
    )
    time_format: str = option(
        later("Time format"),
        later("For times such as 03/04/2026 that read either way."),
        {
            "auto": later("Automatic"),
            "day-first": later("Day first"),
            "month-first": later("Month first"),
            "seconds": later("Seconds"),
            "spreadsheet": later("Spreadsheet day numbers"),
            "digits": later("Digits: hhmmss or hhmm"),
        },
        "auto",
    )
    keep_plates: bool = option(
        later("Do not join look-alike plates"),
        later(
            "By default, two plates that differ in one character count as one vehicle if their "
            "reads together make one trip."
        ),
        bool,
        False,
    )
    keep_clocks: bool = option(
        later("Do not correct the sensors' clocks"),
        later("By default, a clock that the reads show to be wrong is corrected."),
        bool,
        False,
    )
    validate: str = option(
        later("Check the estimate on hidden sensors"),
        later(
            "Hides some sensors in turn, predicts their flows from the others, and reports the "
            "error. This takes about as long as the estimate. Automatic does it where it is quick."
        ),
        {"auto": later("Automatic"), "on": later("On"), "off": later("Off")},
        "auto",
    )
    tag_readers: bool = option(
        later("The sensors read tags"),
        later(
            "The sensors see only the vehicles that carry a device, and the counts are of the "
            "reads' period. All flows are then scaled up to the counts."
        ),
        bool,
        False,
    )
    count_unit: str = option(
        later("Unit of the counts"),
        later(
            "Whether a row gives the vehicles in its interval, or a rate per hour. Automatic goes "
            "by the column's name and values."
        ),
        {
            "auto": later("Automatic"),
            "vehicles": later("Vehicles in the interval"),
            "per-hour": later("Vehicles per hour"),
        },
        "auto",
    )
    classes: str | None = option(
        later("Vehicle classes to keep"),
        later("Count only the trips of these classes, such as truck,bus. By default, all count."),
        str,
        None,
        takes_list=True,
    )
    least_trips: int = option(
        later("Fewest trips to show"),
        later(
            "Rarer trip chains are pooled, and no travel time or route is given for fewer trips, "
            "to protect single vehicles. Link volumes keep their small values."
        ),
        int,
        5,
        least=1,
    )
    pool_small_cells: bool = option(
        later("Pool small matrix cells"),
        later(
            "For tables that will be published: the cells with fewer trips than 'Fewest trips to "
            "show' become one row, (other). No square matrix and no file for a model is written."
        ),
        bool,
        False,
    )


@dataclass(frozen=True)
class SimulationSettings:
    """The size of a simulated survey, and the faults that it has."""

    scale: float = option(
        later("Vehicles per unit of flow"),
        later("Multiplies the path flows to simulate."),
        float,
        1.0,
        least=POSITIVE,
    )
    hours: float = option(
        later("Hours of the survey"),
        later("The simulated trips begin within this time."),
        float,
        1.0,
        least=POSITIVE,
        most=8784,
    )
    return_share: float = option(
        later("Share of vehicles that drive on"),
        later("These stop for 10 to 20 minutes, and then make another trip."),
        float,
        0.0,
        most=1,
    )
    misread_share: float = option(
        later("Share of reads misread"),
        later("These get a plate that no vehicle has."),
        float,
        0.0,
        most=0.5,
    )
    no_plate_share: float = option(
        later("Share of reads with no plate"),
        later("These get the stand-in NOREAD."),
        float,
        0.0,
        most=0.5,
    )
    failing_sensors: int = option(
        later("Sensors that fail"),
        later("So many of the busiest read nothing in the second half of the survey."),
        int,
        0,
    )


@dataclass(frozen=True)
class SurveySettings(
    AuditSettings, PeriodSettings, SimulationSettings, LogSettings, EstimateSettings
):
    """All options of this package, for real reads and for simulated ones."""
