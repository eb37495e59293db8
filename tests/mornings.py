"""Several mornings on the motorway, with cars and trucks. The first is a Monday."""

from collections import Counter
from datetime import datetime, timedelta

import numpy as np

import motorway
from traffic import table

MONDAY = datetime(2026, 3, 2)
HOUR, DAY = 3600, 86400
PERIODS = "AM=07:00-09:00,IP=09:00-10:00"


def drive(sizes=(900, 1000, 1100), start=6, hours=5, seed=0):
    """Return the trips of each day. A read is a plate, a link, a time and a class."""
    return [
        [
            [name, link, time + day * DAY + start * HOUR, "truck" if at % 5 == 0 else "car"]
            for name, link, time in reads
        ]
        for day, size in enumerate(sizes)
        for at, reads in enumerate(motorway.drive(size, hours, day + seed))
    ]


def stamp(seconds):
    return MONDAY + timedelta(seconds=int(seconds))


def log(trips, until=np.inf):
    reads = [read for reads in trips for read in reads if read[2] < until]
    rows = ((name, f"G{link}", stamp(time), kind) for name, link, time, kind in reads)
    return table("plate,link_id,time,class", rows)


def departing(trips, start, end, kind=None):
    """Return the trips that leave in some hours. A gantry stands at the end of its link."""
    return [
        reads
        for reads in trips
        if (reads[0][2] - motorway.SECONDS[reads[0][1]] - start * HOUR) % DAY < (end - start) * HOUR
        and kind in (None, reads[0][3])
    ]


def hourly_counts(trips):
    """Return the vehicles of each link and hour, as rows of a table."""
    passes = Counter((read[1], read[2] // HOUR) for reads in trips for read in reads)
    return [(f"G{link}", stamp(hour * HOUR), n) for (link, hour), n in sorted(passes.items())]
