"""The report of the jobs `plan`, `evaluate` and `curve`.

It shows what the layout identifies, its forecast, a map, charts, the largest ambiguous groups and
the list of sensors. The results panel shows the same headline and key figures.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ..common.errors import present
from ..common.language import later, tr
from ..results.job_result import JobResult
from ..study.made_up import made_up_demand
from ..study.study import Study
from .chart import curve_chart, error_chart
from .forecast_section import assumptions_section, forecast_line, gains_little, smaller_questions
from .frame import for_client, page
from .maps import plan_map
from .page import count_figure, figures, listing, number, paragraph, percent, section
from .plan_sections import corridors_section, curve_points, days_section
from .sites_section import short_sites_line

LARGEST_GROUPS = 15


def headline(summary: Mapping[str, Any]) -> str:
    """Return one line that says what the layout achieves."""
    line = _achievement(summary)
    days = summary.get("days") or 0
    return tr("Moved over {} days, {}", days, line) if days > 1 else line


def _achievement(summary: Mapping[str, Any]) -> str:
    sensors, identified, paths = summary["sensors"], summary["identified"], summary["paths"]
    is_for_matrix = summary["target"] == "od" or summary.get("objective") == "error"
    if is_for_matrix and (summary.get("od_error") or 1) < (summary.get("prior_error") or 0):
        errors = (
            f"{summary[key]:.{1 if summary.get('sectors') else 0}%}"
            for key in ("prior_error", "od_error")
        )
        return tr(
            "{:,} [sensor cuts|sensors cut] the error of the OD matrix from {} to {}",
            sensors,
            *errors,
        )
    if summary["target"] == "od":
        share = identified / paths if summary["flow_share"] is None else summary["flow_share"]
        return tr(
            "{:,} [sensor reveals|sensors reveal] the origin and destination of {} of the {}",
            sensors,
            percent(share),
            tr("paths") if summary["flow_share"] is None else tr("traffic"),
        )
    if identified == paths:
        return tr("{:,} [sensor identifies|sensors identify] all paths ({:,})", sensors, paths)
    return tr(
        "{:,} [sensor identifies|sensors identify] {:,} of {:,} paths", sensors, identified, paths
    )


def key_figures(summary: Mapping[str, Any]) -> list[tuple[str, str]]:
    """Return the layout's main figures as pairs of a formatted value and its name."""
    items = [count_figure(later("{:,.0f} [sensor|sensors]"), summary["sensors"])]
    if summary.get("sites") and (summary.get("days") or summary["cost"] > summary["sensors"]):
        items.append(count_figure(later("{:,.0f} [site|sites]"), summary["sites"]))
    if summary["cost"] != summary["sensors"] - summary["existing"]:
        items.append((number(summary["cost"]), tr("cost")))
    if summary["od_error"] is not None and summary.get("sectors"):
        items.append((f"{summary['od_error']:.1%}", tr("forecast error between sectors")))
    elif summary["od_error"] is not None:
        items.append((f"{summary['od_error']:.0%}", tr("forecast OD error")))
    has_link_error = summary.get("objective") == "error" and summary["od_error"] is not None
    if has_link_error:
        items.append((f"{summary['link_error']:.0%}", tr("forecast link error")))
    if summary["flow_share"] is not None:
        items.append((percent(summary["flow_share"]), tr("of the flow identified")))
    if has_link_error:  # such a plan does not seek to identify paths
        return items
    names = {
        "identified": tr("paths identified"),
        "ambiguous": tr("ambiguous"),
        "unseen": tr("unseen"),
    }
    return items + [(number(summary[status]), name) for status, name in names.items()]


def _explanation(summary: Mapping[str, Any]) -> str:
    """Return a paragraph that explains the statuses, and what is proven about the plan."""
    words = [
        tr(
            "A path is identified when no other path passes the same sensors, so its traffic can "
            "be counted directly."
        )
    ]
    if summary["target"] == "od":
        words = [
            tr("A path counts as identified when its sensors reveal its origin and destination.")
        ]
    if summary["existing"]:
        words.append(tr("{:,} of the sensors [exists|exist] already.", summary["existing"]))
    if summary["ambiguous"]:
        words.append(
            tr("{:,} [path|paths] can be counted only together with others.", summary["ambiguous"])
        )
    if summary["unseen"]:
        words.append(tr("{:,} [path passes|paths pass] no sensor.", summary["unseen"]))
    if summary["optimal"]:
        words.append(tr("This plan is proven optimal: no better plan exists."))
    elif summary["lower_bound"]:
        text = tr(
            "No plan can cost less than {}. This is only a lower bound, so the plan shown here "
            "may already be the best possible.",
            number(summary["lower_bound"]),
        )
        words.append(text)
    return " ".join(words)


def _scope(study: Study, summary: Mapping[str, Any]) -> str:
    """Return a paragraph on the sample of OD pairs and on the area, or else an empty text."""
    words = []
    if "area" in study.request.tables:
        words.append(
            tr(
                "The paths are cut at the outline of the area. Where they cross it are zones, so "
                "the OD matrix is that of the area."
            )
        )
    if study.sample:
        text = tr(
            "These figures are for a sample of {:,} of the {:,} OD pairs. A path is compared only "
            "with the sample's other paths, so less is identified among all pairs.",
            study.sample.kept,
            study.sample.pairs,
        )
        words.append(text)
    if summary.get("fitted_flow_share") is not None:
        text = tr(
            "The plan was made on another sample, of which it identifies {} of the flow.",
            percent(summary["fitted_flow_share"]),
        )
        words.append(text)
    return " ".join(words)


def plan_report(command: str, study: Study, result: JobResult) -> str:
    summary = result.summary
    outputs = {output.name: output for output in result.outputs}
    about_curve = tr(
        "The chart shows how much is identified as the sensors are installed in the order of "
        "their rank."
    )
    points = ""
    if "curve" in outputs:
        about_curve = tr("Each point is a separate plan, optimised for its budget.")
        points = curve_points(result)
    chart = curve_chart(result.curve, summary["paths"])
    titles_of_flows = {}
    if made_up_demand(study.request):
        titles_of_flows = {
            "flow": tr("Made-up flow"),
            "lost_flow": tr("Made-up flow lost if it fails"),
        }
    groups = ("group_id", "status", "n_paths", "flow", "split_link", "reason", "path_ids")
    sensors = (
        "day",
        "rank",
        "sensor_id",
        *(["pole"] if study.problem.sites.poles else []),
        "name",
        "heading",
        "link_id",
        "direction",
        "cost",
        "n_paths",
        "flow",
        "lost_paths",
        "lost_flow",
    )
    title = headline(summary)
    explanation = [_explanation(summary), short_sites_line(summary)]
    scope = _scope(study, summary)
    if "sectors" in study.request.tables:
        explanation.insert(1, tr("Here, origins and destinations are sectors, not zones."))
    return page(
        title,
        command,
        study.request,
        paragraph(for_client(forecast_line(summary)), "lead"),
        figures(key_figures(summary)),
        paragraph(" ".join(explanation).strip()),
        scope and paragraph(scope),
        assumptions_section(summary, study),
        section(tr("Forecast error of each plan"), error_chart(result.curve, result.errors)),
        section(tr("Map"), plan_map(study, present(result.ranked), outputs["link_status"])),
        days_section(summary, outputs.get("camera_moves")),
        corridors_section(study, outputs["sensors"]),
        section(
            tr("What each sensor adds"), chart and paragraph(about_curve, "note"), chart, points
        ),
        section(tr("Sensors"), listing(outputs["sensors"], sensors, titles=titles_of_flows)),
        appendix=[
            section(
                tr("Advice"), paragraph(smaller_questions(summary)) if gains_little(summary) else ""
            ),
            section(
                tr("Largest ambiguous groups"),
                listing(outputs["groups"], groups, LARGEST_GROUPS, titles_of_flows)
                or paragraph(tr("There are none.")),
            ),
        ],
    )
