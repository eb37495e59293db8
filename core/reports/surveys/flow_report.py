"""The report of the jobs `estimate` and `simulate`.

It shows the total flow, the answers to the user's questions, the link volumes, the OD matrix, the
journey times and the survey. The method is in the appendix. A simulation also shows its errors.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from ...common.arrays import Floats
from ...common.language import later, tr
from ...results.job_result import JobResult
from ...results.output import Output
from ...study.study import Study
from ..forecast_section import assumptions_section, forecast_line
from ..frame import page
from ..maps import flow_map
from ..page import count_figure, figures, listing, number, paragraph, percent, section
from .heat_map import heat_map

LARGEST = 20  # the rows shown of the largest OD flows and of the unmatched trips


class ReportParts(NamedTuple):
    """The finished HTML that other modules give to the report."""

    dates: str
    sums: str  # what the flows are sums of
    asked: list[str]  # the sections about what the user asked
    streets: str  # the busiest streets
    journeys: str
    general: list[str]  # the sections with the other answers
    survey: list[str]  # the sections about the survey itself
    reads: str  # the section on what became of the reads
    by_chance: str  # the warning of a log whose matches may be chance
    prior_scale: float  # by which every figure of the prior is multiplied


def _method(summary: Mapping[str, Any]) -> tuple[list[str], list[tuple[str, str]]]:
    """Return the sentences and the figures on how the flows were estimated."""
    unlisted = summary["unlisted_share"]
    items = []
    if summary["plain_count"]:
        words = [
            tr(
                "The model's estimate failed its check against the reads. These flows are a plain "
                "count instead, in which each trip is counted only as it was read."
            )
        ]
    elif unlisted is None:
        words = [
            tr(
                "Only trips on the listed paths are counted. {:,} [trip fits|trips fit] no listed "
                "path, and [is|are] left out.",
                summary["unmatched_trips"],
            )
        ]
        items.append((number(summary["unmatched_trips"]), tr("trips fit no path")))
    else:
        words = [
            tr(
                "The estimate includes trips on listed paths and on unlisted routes. Trips that "
                "no sensor read are estimated from those that were read."
            )
        ]
        items.append((percent(unlisted), tr("on unlisted routes")))
    if summary["holdout_error"] is not None:
        errors = percent(summary["holdout_error"]), percent(summary["plain_holdout_error"])
        words.append(
            tr(
                "As a check, a quarter of the sensors were hidden at a time, and their link "
                "volumes were predicted from the others. The error was {}. The plain method, which "
                "scales the prior to the other sensors' counts, had an error of {}.",
                *errors,
            )
        )
        items += zip(errors, (tr("error at hidden sensors"), tr("by the plain method")))
    counts = {
        "misreads": later(
            "About {:,} [read was a misread plate, and is not counted as a trip|reads were "
            "misread plates, and are not counted as trips]."
        ),
        "outside_period": later("{:,} [trip|trips] began outside the period."),
        "observed": later("The flow of {:,} [path|paths] was observed."),
        "split": later(
            "{:,} [path gives|paths give] the same reads as other routes, so the model divides "
            "the flow among them."
        ),
        "prior": later("The estimate of {:,} [path|paths] comes mostly from the prior."),
    }
    return words + [tr(text, summary[key]) for key, text in counts.items() if summary[key]], items


def _key_figures(summary: Mapping[str, Any]) -> list[tuple[str, str]]:
    rate = summary["detection_rate"]
    is_learned = summary["learned_rate"] == rate
    items = [
        count_figure(later("{:,.0f} [vehicle|vehicles] estimated"), round(summary["total_flow"])),
        count_figure(later("{:,.0f} [trip|trips] read"), summary["trips"]),
        count_figure(later("{:,.0f} [sensor|sensors]"), summary["sensors"]),
        (
            percent(rate),
            tr("detection rate, from the reads") if is_learned else tr("detection rate"),
        ),
    ]
    if summary["tagged_share"] < 1:
        items.append((percent(summary["tagged_share"]), tr("of vehicles have a tag")))
    if summary.get("check_passes") is not None:
        items.append((percent(summary["check_passes"]), tr("of the check counts pass")))
    return items


def _answer(summary: Mapping[str, Any]) -> str:
    total = round(summary["total_flow"])
    if summary["plain_count"]:
        return tr("{:,} [trip was|trips were] made, by a plain count", total)
    if summary["unlisted_share"] is None:
        return tr("{:,} [trip was|trips were] made on the listed paths", total)
    return tr("An estimated {:,} [trip was|trips were] made during the survey", total)


def _findings(summary: Mapping[str, Any], largest: Output, links: Output) -> Iterator[str]:
    """Yield the main results in words. `largest` is `od_flows` with its largest rows first."""
    cells = zip(*(largest.columns[name] for name in ("origin", "dest", "estimate")))
    for cell in islice((own for own in cells if own[0] != own[1] and own[2]), 1):
        yield tr(
            "The largest flow between two zones is from {} to {}, with {:,.0f} [trip|trips].", *cell
        )
    if len(links):
        at = int(np.nan_to_num(np.array(links.columns["estimate"], float)).argmax())
        name = links.columns["name"][at] or tr("link {}", links.columns["link_id"][at])
        if volume := links.columns["estimate"][at]:
            yield tr(
                "The busiest road is {}, with {:,.0f} [vehicle|vehicles] in one direction.",
                name,
                volume,
            )
    if summary["holdout_error"] is not None:
        yield tr(
            "On a road with no sensor, expect the volume to be about {:.0%} off.",
            summary["holdout_error"],
        )


def flows_report(
    command: str, study: Study, arc_flows: Floats, result: JobResult, parts: ReportParts
) -> str:
    """Return the page."""
    summary = result.summary
    outputs = {output.name: output for output in result.outputs}
    method, about_method = _method(summary)
    title = _answer(summary)
    items = _key_figures(summary)
    words = []
    if "od_error" in summary:
        title = tr(
            "In a simulation, this layout gives the OD matrix with an error of {}",
            percent(summary["od_error"]),
        )
        words = [
            tr("These reads are simulated."),
            forecast_line(summary),
        ]
        items += [
            (percent(summary["od_error"]), tr("error in OD flows")),
            (percent(summary["prior_error"]), tr("OD error with no sensors")),
            (percent(summary["link_error"]), tr("error in link volumes")),
        ]
    pairs = outputs["od_flows"]
    origins, dests, flows = (pairs.columns[name] for name in ("origin", "dest", "estimate"))
    order = np.argsort(-np.nan_to_num(np.array(flows, float)), kind="stable")
    columns = {
        name: np.array(cells, object)[order].tolist() for name, cells in pairs.columns.items()
    }
    columns["prior"] = [flow and flow * parts.prior_scale for flow in columns["prior"]]
    largest = Output(pairs.name, pairs.fields, columns)
    fields = ("origin", "dest", "estimate", "std_err", "prior", "basis")
    for name in fields[2:5]:
        columns[name] = [flow and round(flow, 1 * (flow < 10)) for flow in columns[name]]
    about_basis = tr(
        "The prior is the matrix from before the survey. A flow is observed if the reads settle "
        "it, split if the model divided its reads among several flows, and prior if most of it "
        "was not read."
    )
    unmatched = listing(
        outputs["unmatched"], ("trips", "links"), LARGEST, {"links": tr("Links read")}
    )
    advice = tr(
        "These sequences of reads point to routes that are missing from the paths, or to missed "
        "reads."
    )
    unlisted = listing(outputs["found_paths"], ("origin", "dest", "flow", "links"), LARGEST // 2)
    about_unlisted = tr(
        "Each route is the most likely one for its reads. To include these routes in the next "
        "plan, add the table found_paths to its paths."
    )
    return page(
        title,
        command,
        study.request,
        paragraph(" ".join(words or _findings(summary, largest, outputs["link_flows"])), "lead"),
        assumptions_section(summary, study),
        figures(items),
        paragraph(parts.sums, "note"),
        *parts.asked,
        section(tr("Link volumes"), flow_map(study.network, arc_flows), parts.streets),
        section(tr("OD matrix"), heat_map(origins, dests, flows, tr("OD matrix"))),
        section(
            tr("Largest OD flows"),
            listing(largest, fields, LARGEST),
            paragraph(about_basis, "note"),
        ),
        parts.journeys,
        *parts.general,
        *parts.survey,
        dates=parts.dates,
        appendix=[
            section(
                tr("How the flows were estimated"),
                paragraph(" ".join(method)),
                figures(about_method) if about_method else "",
            ),
            parts.reads,
            section(
                tr("Most common unlisted routes"),
                unlisted and paragraph(about_unlisted, "note"),
                unlisted,
            )
            or section(
                tr("Trips that fit no path"), unmatched and paragraph(advice, "note"), unmatched
            ),
        ],
        by_chance=parts.by_chance,
    )
