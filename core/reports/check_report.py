"""The report of the job `check`: the columns, the reads, the counts and the placements."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..common.language import later, tr
from ..estimation.counts.beside_reads import CountsBesideReads
from ..estimation.logs.id_kinds import DEVICES, PLATES
from ..estimation.logs.reads import Reads
from ..network.model import Network
from ..results.job_result import JobResult
from ..study.input_labels import label_among
from ..study.request import Request
from ..tables.ids import natural
from .frame import page
from .maps import BLUE, GREY, INK, ORANGE, VERMILION, Canvas
from .page import listing, paragraph, percent, section, table
from .surveys.time_charts import reads_picture, steps_chart

MOST_SENSORS = 120
ID_KINDS = {
    PLATES: later("The ids look like number plates, so counts never scale the flows unasked."),
    DEVICES: later("The ids look like devices or tags, so counts may scale the flows up."),
}


class Findings(NamedTuple):
    """What could be read. `names` has each sensor's id, by the sites of the `reads`."""

    network: Network | None
    reads: Reads | None
    names: dict[int, str]
    counts: CountsBesideReads | None


def _reads_section(reads: Reads | None, names: dict[int, str]) -> str:
    if not (reads and len(reads.time)):
        return ""
    total = np.bincount(reads.site, minlength=max(names) + 1)
    chosen = sorted(names, key=lambda site: (total[site] > 0, -total[site]))[:MOST_SENSORS]
    rows = [
        (site, f"{names[site][-13:]} ({total[site]:,})", not total[site])
        for site in sorted(chosen, key=lambda site: natural(names[site]))
    ]
    title = tr("Reads by sensor and hour")
    local = reads.time + reads.clock.ahead(reads.time)
    picture, step = reads_picture(rows, reads.site, local, reads.clock, title)
    words = [
        tr(
            "{:,} of {:,} rows are usable reads. Each row of the picture is a sensor with its "
            "reads, by {}. Darker blue means more reads, and grey means none. Look for gaps, and "
            "for a sensor whose peaks are shifted.",
            len(reads.time),
            len(reads.time) + sum(reads.left_out),
            step,
        )
    ]
    if len(chosen) < len(names):
        words.append(tr("Of {:,} sensors, the silent and the busiest ones are shown.", len(names)))
    if reads.id_kind in ID_KINDS:
        words.append(tr(ID_KINDS[reads.id_kind]))
    return section(title, paragraph(" ".join(words), "note"), picture)


def _counts_section(found: CountsBesideReads | None, reads: Reads | None) -> str:
    if not (found and reads):
        return ""
    title = tr("Counts beside the reads")
    note = (
        tr("Both lines are of the places that have a counter and a sensor.")
        if found.places
        else tr("The counters and the sensors are at different places, so compare only the shapes.")
    )
    if np.isnan(found.counted).all():
        note = tr("No count has a time near that of the reads.")
    else:
        note += " " + tr(
            "If one line is shifted against the other, check the time zone and whether the times "
            "label the intervals' ends."
        )
    series = [
        (tr("Counted vehicles per hour"), ORANGE, found.counted),
        (tr("Reads per hour"), BLUE, found.read),
    ]
    rows = [
        (name, round(count), read, percent(read / count) if count else None)
        for name, count, read in found.places
    ]
    headings = [tr("Place"), tr("Count during the survey"), tr("Reads"), tr("Reads over count")]
    return section(
        title,
        paragraph(note, "note"),
        steps_chart(found.times, series, reads.clock, title),
        table(headings, rows[:MOST_SENSORS], (False, True, True, True)) if rows else "",
    )


def _map_section(request: Request, network: Network | None) -> str:
    if not (network and network.has_geometry):
        return ""
    placed = [
        (role, one) for role, own in request.tables.items() for one in own.understood.placements
    ]
    drawn = [(role, one, one.line) for role, one in placed if one.line is not None]
    ends = np.array([[*line[-1], np.nan_to_num(one.angle)] for _, one, line in drawn]).reshape(
        -1, 3
    )
    canvas = Canvas(network)
    canvas.links(network.roads, GREY, 1.0, tr("Road"))
    is_count = np.array([role == "counts" for role, _, _ in drawn], bool)
    in_doubt = np.array([bool(one.doubt) for _, one, _ in drawn], bool)
    canvas.dots(ends[in_doubt], 22, VERMILION, tr("In doubt or left out"), under=10)
    canvas.dots(ends[is_count], 15, ORANGE, tr("Count"), under=10)
    canvas.dots(ends[~is_count], 10, INK, tr("Sensor or site"))
    named = [at for at, (_, one, _) in enumerate(drawn) if one.name]
    canvas.labels(ends[named], 14, [drawn[at][1].name for at in named])
    doubts = [
        (label_among(role, {}), str(one.row), one.name, one.doubt)
        for role, one in placed
        if one.doubt
    ]
    note = tr("Each dot lies on the side of the traffic that it reads or counts.")
    return section(
        tr("Placements") if placed else tr("Road links"),
        paragraph(note, "note") if placed else "",
        canvas.svg(),
        table([tr("Input"), tr("Row"), tr("Name"), tr("Reason for doubt")], doubts[:MOST_SENSORS])
        if doubts
        else "",
    )


def check_headline(unread: int, warnings: int) -> str:
    if unread:
        return tr("{:,} [input|inputs] cannot be read", unread)
    if warnings:
        return tr("The inputs can be read, with {:,} [point|points] to check", warnings)
    return tr("The inputs can be read")


def check_report(request: Request, result: JobResult, found: Findings) -> str:
    advice = tr(
        "If a column is wrong, name the right one with its option. In QGIS, choose it in the "
        "PathSight panel."
    )
    columns = listing(result.outputs[0], ("input", "role", "column", "reason", "doubt", "option"))
    return page(
        check_headline(len(request.errors), len(request.progress.warnings)),
        "check",
        request,
        section(tr("Columns"), paragraph(advice, "note"), columns),
        _reads_section(found.reads, found.names),
        _counts_section(found.counts, found.reads),
        _map_section(request, found.network),
    )
