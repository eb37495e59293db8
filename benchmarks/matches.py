"""Measure `match` on real logs, for the table `matches`.

The operator's matrix counts each numbered trip from its first sensor to its last. Some reads are
stamped out of order or were missed, so the result is also set against the true routes.
"""

from __future__ import annotations

import pandas
from commands import Figures, command, scratch
from logs import PLAIN_GAP, SURVEYS


def _matrix(reads: pandas.DataFrame, trip: pandas.Series) -> pandas.Series:
    ends = reads["link_id"].groupby(trip).agg(["first", "last"])
    return ends.groupby(["first", "last"]).size()


def _error(found: pandas.Series, true: pandas.Series) -> float:
    found = found.rename_axis(true.index.names)
    return float(found.sub(true, fill_value=0).abs().sum() / true.sum())


def matched_log(name: str, **options: str) -> Figures:
    """Return the errors of the site-to-site matrix, beside those of a fixed gap between trips."""
    file = SURVEYS / name / "reads.csv.gz"
    with scratch() as out:
        figures = command(out, "match", reads=file, format="csv", **options)
        cells = pandas.read_csv(out / "site_matrix.csv", dtype={"from_id": str, "to_id": str})
    reads = pandas.read_csv(file, dtype=str, parse_dates=["time"])
    reads = reads.sort_values(["vehicle_id", "time"], kind="stable")
    numbered = reads.groupby(["vehicle_id", "trip"]).ngroup()
    by_gap = (~(reads.groupby("vehicle_id")["time"].diff() <= PLAIN_GAP)).cumsum()

    truth = pandas.read_csv(SURVEYS / name / "truth.csv.gz", dtype={"links": str})
    truth = truth.dropna(subset=["links"])
    watched = set(reads["link_id"])
    passed = truth["links"].map(lambda links: [one for one in links.split() if one in watched])
    driven = truth["flow"].groupby([passed.str[0].rename("first"), passed.str[-1].rename("last")])
    found = {"": cells.set_index(["from_id", "to_id"])["trips"], "plain_": _matrix(reads, by_gap)}
    for prefix, matrix in found.items():
        figures[f"{prefix}stamped_error"] = _error(matrix, _matrix(reads, numbered))
        figures[f"{prefix}driven_error"] = _error(matrix, driven.sum())
    return figures
