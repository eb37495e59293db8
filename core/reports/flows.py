"""The report of an estimate of flows, from real reads or simulated ones."""

from __future__ import annotations

from ..common.arrays import Array
from ..common.language import tr
from ..results.output import Output, Result
from ..study.study import Study
from .maps import flow_map
from .page import figures, listing, number, page, paragraph, percent, section

LARGEST = 20


def flows_report(command: str, study: Study, arc_flows: Array, result: Result) -> str:
    summary, outputs = result.summary, {output.name: output for output in result.outputs}
    title = tr(
        "{:,} trips give the flows of {:,} of {:,} paths",
        summary["trips"],
        summary["observed"],
        summary["paths"],
    )
    words = [
        tr(
            "The sensors made {:,} reads, of which {:,} were double reads.",
            summary["reads"],
            summary["double_reads"],
        ),
        tr(
            "{:,} paths share their reads with others, so their flows are split by the prior.",
            summary["split"],
        )
        * bool(summary["split"]),
        tr("{:,} paths pass no sensor and keep their prior flow.", summary["prior"])
        * bool(summary["prior"]),
        tr("{:,} trips began outside the period.", summary["outside_period"])
        * bool(summary["outside_period"]),
    ]
    items = [
        (number(summary["trips"]), tr("trips read")),
        (number(summary["unmatched_trips"]), tr("fit no path")),
        (number(round(summary["total_flow"])), tr("estimated total flow")),
    ]
    if "od_error" in summary:
        title = tr(
            "In a simulation, this layout gives the OD matrix within {}",
            percent(summary["od_error"]),
        )
        words.insert(
            0,
            tr(
                "These reads are simulated. An error is the sum of all absolute differences from "
                "the simulated traffic, as a share of that traffic."
            ),
        )
        if summary["split"] or summary["prior"]:
            words.append(
                tr("Here the prior flows are the true ones, so real errors will be larger.")
            )
        items += [
            (percent(summary["od_error"]), tr("error in OD flows")),
            (percent(summary["path_error"]), tr("error in path flows")),
        ]
    pairs = outputs["od_flows"]
    largest = Output.of(
        pairs.name, pairs.fields, sorted(pairs.rows(), key=lambda row: -(row[2] or 0))
    )
    titles = {
        "origin": tr("Origin"),
        "dest": tr("Destination"),
        "estimate": tr("Estimate"),
        "std_err": tr("Standard error"),
        "prior": tr("Prior"),
        "basis": tr("Basis"),
    }
    misfits = listing(
        outputs["unmatched"], {"trips": tr("Trips"), "links": tr("Links read")}, LARGEST
    )
    advice = tr(
        "These sequences show routes that the path set lacks, or reads that were missed if no "
        "detection rate was given. They count towards no flow."
    )
    return page(
        title,
        command,
        study.request,
        paragraph(" ".join(filter(None, words)), "lead"),
        figures(items),
        section(tr("Link volumes"), flow_map(study.network, arc_flows)),
        section(tr("Largest OD flows"), listing(largest, titles, LARGEST)),
        section(tr("Trips that fit no path"), misfits and paragraph(advice, "note"), misfits),
    )
