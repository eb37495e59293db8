"""The answers that every report has: the busiest streets, the turns and the vehicle classes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import Any, Callable

import numpy as np

from ...common.arrays import Floats, ratio
from ...common.language import later, tr
from ...network.model import DIRECTIONS
from ...results.answers import Answers
from ...results.output import Output
from ..page import paragraph, percent, section
from .wording import (
    SHOWN,
    Row,
    end_text,
    flow_table,
    scaled_prior,
    share_text,
)

MOST_MOVEMENTS = 20  # of the busiest junction
TURNS = {
    "left": later("Left"),
    "through": later("Straight on"),
    "right": later("Right"),
    "u-turn": later("U-turn"),
}


def _busiest_streets(answers: Answers, volume: Floats) -> list[int]:
    """Return the busiest arc of each of the busiest streets. Centroid connectors are no streets."""
    first: dict[object, int] = {}
    for arc in np.argsort(-volume, kind="stable").tolist():
        if len(first) == SHOWN or volume[arc] <= 0:
            break
        if not answers.network.connector[arc >> 1]:
            first.setdefault(answers.streets[arc >> 1] or arc, arc)
    return list(first.values())


def _named(answers: Answers, arc: int) -> str:
    return answers.describe(np.array([arc]))


def streets_table(answers: Answers, by_period: Output | None) -> str:
    """Return the busiest streets, each with its busiest period if there are periods."""
    questions, network = answers.questions, answers.network
    arcs = _busiest_streets(answers, questions.volume)
    prior = None if questions.prior is None else questions.loads(questions.prior).volume
    peaks = {(network.ids.texts[arc >> 1], DIRECTIONS[arc & 1]): (0.0, "") for arc in arcs}
    for start, link, direction, flow, *_ in by_period.rows() if by_period else ():
        if (link, direction) in peaks and flow > peaks[link, direction][0]:
            peaks[link, direction] = flow, start.replace("T", " ")
    titles = [tr("Busiest streets"), tr("Volume"), tr("Prior")]
    return flow_table(
        [*titles, tr("Busiest period begins"), tr("Volume in that period")],
        (
            (
                _named(answers, arc),
                questions.volume[arc],
                None if prior is None else scaled_prior(answers, prior[arc]),
                start or None,
                flow or None,
            )
            for arc, (flow, start) in zip(arcs, peaks.values())
        ),
    )


def _sums(rows: Iterable[Row], key: Callable[[Row], Any], field: str) -> dict[Any, float]:
    totals: dict[Any, float] = defaultdict(float)
    for row in rows:
        totals[key(row)] += row[field] or 0
    return totals


def turns_section(turns: Output) -> str:
    """Show all movements of the junction at which the most vehicles leave the main flow."""

    def approach(row: Row) -> tuple[str, str]:
        return row["from_link"], row["from_dir"]

    rows = list(turns.records())
    rows.sort(key=lambda row: -row["estimate"])
    main = {approach(row): row for row in reversed(rows)}
    others = (row for row in rows if row is not main[approach(row)] and row["node_id"])
    turning = _sums(others, lambda row: row["node_id"], "estimate")
    if not any(turning.values()):
        return ""
    node = max(turning, key=turning.__getitem__)
    rows = [row for row in rows if row["node_id"] == node]
    totals, priors = _sums(rows, approach, "estimate"), _sums(rows, approach, "prior")
    shown = [row for row in rows[:MOST_MOVEMENTS] if row["estimate"] >= 0.5 or row["prior"]]
    shown.sort(key=lambda row: (-totals[approach(row)], approach(row)))
    streets = dict.fromkeys(row[end] for row in shown for end in ("from_name", "to_name"))
    names = " / ".join(filter(None, streets))
    text = tr(
        "The traffic divides most at {}, which has a volume of {:,.0f}. These are its movements. "
        "The results have those of all junctions.",
        tr("{} (node {})", names, node) if names else tr("node {}", node),
        sum(totals.values()),
    )
    titles = [tr("From"), tr("Turn"), tr("To"), tr("Vehicles"), tr("Share of the approach")]
    movements = (
        (
            end_text(row, "from"),
            row["turn"] and tr(TURNS[row["turn"]]),
            end_text(row, "to"),
            row["estimate"],
            share_text(row["estimate"], totals[approach(row)]),
            share_text(row["prior"], priors[approach(row)]),
        )
        for row in shown
    )
    return section(
        tr("Turning movements"),
        paragraph(text),
        flow_table([*titles, tr("Share in the prior")], movements, 3),
    )


def classes_section(answers: Answers) -> str:
    """Show each vehicle class with its trips, its largest OD flow and its busiest street."""
    questions = answers.questions
    rows = []
    for name in answers.classes:
        subset = answers.subset(None, name)
        by_pair = questions.od_flows(subset)
        arcs = _busiest_streets(answers, questions.volumes(subset))
        rows.append(
            (
                name,
                tr("{} to {}", *questions.flows.pairs[by_pair.argmax()]) if by_pair.any() else None,
                _named(answers, arcs[0]) if arcs else None,
                int(questions.trips_of(subset).sum()),
                by_pair.sum(),
                percent(float(ratio(by_pair.sum(), questions.by_pair.sum()))),
            )
        )
    titles = [tr("Class"), tr("Largest OD flow"), tr("Busiest street"), tr("Trips read")]
    note = tr(
        "The trips read are the plain count. The estimate assumes that the sensors read all "
        "classes equally well."
    )
    return section(
        tr("Traffic by vehicle class"),
        flow_table([*titles, tr("Estimate"), tr("Share")], rows, 3),
        paragraph(note, "note") if rows else "",
    )
