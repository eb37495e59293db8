"""The report of the jobs `estimate` and `simulate`.

It shows the total flow and how it was obtained, the answers to the user's questions, the link
volumes, the OD matrix, and then the sections about the survey and the unlisted routes.
A simulation also shows its errors.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ...common.arrays import Floats
from ...common.language import later, tr
from ...results.job_result import JobResult
from ...results.output import Output
from ...study.study import Study
from ..forecast_section import assumptions, forecast_line
from ..maps import flow_map
from ..page import count_figure, figures, listing, number, page, paragraph, percent, section
from .heat_map import heat_map

LARGEST = 20  # the rows shown of the largest OD flows and of the unmatched trips


class ReportParts(NamedTuple):
    """The finished HTML that other modules give to the report."""

    sums: str  # what the flows are sums of
    asked: list[str]  # the sections about what the user asked
    streets: str  # the busiest streets
    general: list[str]  # the sections with the other answers
    survey: list[str]  # the sections about the survey itself
    by_chance: str  # the warning of a log whose matches may be chance
    prior_scale: float  # by which every figure of the prior is multiplied


def _opening(summary: Mapping[str, Any]) -> tuple[str, list[str], list[tuple[str, str]]]:
    """Return the title, the first sentences and the key figures."""
    total = round(summary["total_flow"])
    unlisted = summary["unlisted_share"]
    rate = summary["detection_rate"]
    items = [
        count_figure(later("{:,.0f} [trip|trips] read"), summary["trips"]),
        count_figure(later("{:,.0f} [vehicle|vehicles] estimated"), total),
    ]
    if summary["plain_count"]:
        title = tr("{:,} [vehicle|vehicles], by a plain count", total)
        words = [
            tr(
                "The model's estimate failed its check against the reads. These flows are a plain "
                "count instead, in which each trip is counted only as it was read."
            )
        ]
    elif unlisted is None:
        title = tr("{:,} [vehicle|vehicles] on the listed paths", total)
        words = [
            tr(
                "Only trips on the listed paths are counted. {:,} [trip fits|trips fit] no listed "
                "path, and [is|are] left out.",
                summary["unmatched_trips"],
            )
        ]
        items.append((number(summary["unmatched_trips"]), tr("trips fit no path")))
    else:
        title = tr("{:,} [vehicle|vehicles], with {} on unlisted routes", total, percent(unlisted))
        words = [
            tr(
                "The estimate includes trips on listed paths and on unlisted routes. Trips that "
                "no sensor read are estimated from those that were read."
            )
        ]
        items.append((percent(unlisted), tr("on unlisted routes")))
    learned = summary["learned_rate"] == rate
    items.append(
        (percent(rate), tr("detection rate, from the reads") if learned else tr("detection rate"))
    )
    if summary["tagged_share"] < 1:
        items.append((percent(summary["tagged_share"]), tr("of vehicles have a tag")))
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
    return (
        title,
        words + [tr(text, summary[key]) for key, text in counts.items() if summary[key]],
        items,
    )


def flows_report(
    command: str, study: Study, arc_flows: Floats, result: JobResult, parts: ReportParts
) -> str:
    """Return the page."""
    summary = result.summary
    outputs = {output.name: output for output in result.outputs}
    title, words, items = _opening(summary)
    if "od_error" in summary:
        title = tr(
            "In a simulation, this layout gives the OD matrix with an error of {}",
            percent(summary["od_error"]),
        )
        words[:0] = [
            tr("These reads are simulated."),
            forecast_line(summary),
            assumptions(summary, study),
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
        paragraph(" ".join(filter(None, words)), "lead"),
        figures(items),
        paragraph(parts.sums, "note"),
        *parts.asked,
        section(tr("Link volumes"), flow_map(study.network, arc_flows), parts.streets),
        section(tr("OD matrix"), heat_map(origins, dests, flows, tr("OD matrix"))),
        section(tr("Largest OD flows"), listing(largest, fields, LARGEST)),
        *parts.general,
        *parts.survey,
        section(
            tr("Most common unlisted routes"),
            unlisted and paragraph(about_unlisted, "note"),
            unlisted,
        )
        or section(
            tr("Trips that fit no path"), unmatched and paragraph(advice, "note"), unmatched
        ),
        by_chance=parts.by_chance,
    )
