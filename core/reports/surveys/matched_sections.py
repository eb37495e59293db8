"""The sections on trips as they were matched, for the reports of `match` and `estimate`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping

from ...common.language import tr
from ...results.output import Output
from ..page import listing, paragraph, percent, section, table
from .heat_map import heat_map

LARGEST = 15  # the rows that are shown of each table


def ranked(output: Output, field: str, sign: int = -1) -> Output:
    """Return a table's rows from the largest value of a field down, or with `sign` 1 upwards."""
    at = list(output.fields).index(field)
    rows = sorted(output.rows(), key=lambda row: sign * (row[at] or 0))
    return output.with_rows(rows)


def matrix_section(matrix: Output, about_estimate: str) -> str:
    """`about_estimate` says where the column `estimate` comes from."""
    title = tr("Site-to-site matrix")
    columns = matrix.columns
    note = tr(
        "Each trip counts from the first sensor that read it to the last. A trip with one read "
        "starts and ends at the same sensor."
    )
    fields = ("from_id", "to_id", "trips", "estimate", "median_s")
    return section(
        title,
        paragraph(f"{note} {about_estimate}", "note") * bool(len(matrix)),
        heat_map(columns["from_id"], columns["to_id"], columns["trips"], title),
        listing(ranked(matrix, "trips"), fields, LARGEST),
    )


def chains_section(chains: Output, least: int) -> str:
    note = tr(
        "A chain lists the sensors that read a trip, in their order. Chains with fewer than {:,} "
        "trips are not shown.",
        least,
    )
    fields = ("sensors", "trips", "median_s")
    shown = listing(chains, fields, LARGEST)
    return section(tr("Most common trip chains"), shown and paragraph(note, "note"), shown)


def classes_section(outputs: Mapping[str, Output]) -> str:
    """Return the trips and the match rate of each vehicle class, if the log has classes."""
    if "travel_detail" not in outputs:
        return ""
    trips: Counter[str] = Counter()
    reads: Counter[str] = Counter()
    matched: dict[str, float] = {}
    cells, sensors = outputs["site_detail"].columns, outputs["sensor_detail"].columns
    for name, count in zip(cells["class"], cells["trips"]):
        trips[name] += count
    for name, count, rate in zip(sensors["class"], sensors["reads"], sensors["match_rate"]):
        reads[name] += count
        matched[name] = matched.get(name, 0) + count * rate
    total = sum(trips.values())
    rows = [
        (name, count, percent(count / total), percent(matched[name] / reads[name]))
        for name, count in trips.most_common()
    ]
    titles = [tr("Class"), tr("Trips as matched"), tr("Share"), tr("Match rate")]
    return section(
        tr("Vehicle classes"), table(titles, rows, (False, True, True, True)) * bool(rows)
    )
