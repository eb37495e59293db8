"""What the sections with answers share: tables, the names of streets, and the prior's figures."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ...common.language import tr
from ...results.answers import Answers
from ..page import percent, table

SHOWN = 8  # the rows of each table
SAME_TOTAL = 0.1  # a prior whose total differs by more is of another period, and is scaled
Row = dict[str, Any]


def flow_table(titles: Sequence[str], rows: Iterable[Sequence[Any]], texts: int = 1) -> str:
    """Return a table whose first columns are `texts`. Flows are rounded to whole vehicles."""
    cells = [[round(cell) if isinstance(cell, float) else cell for cell in row] for row in rows]
    kept = [at for at in range(len(titles)) if any(row[at] is not None for row in cells)]
    shown = ([row[at] for at in kept] for row in cells)
    return table([titles[at] for at in kept], shown, [at >= texts for at in kept]) if cells else ""


def share_text(part: float | None, whole: float | None) -> str | None:
    return None if part is None or not whole else percent(min(part / whole, 1))


def street_text(name: str | None, link: str) -> str:
    return tr("{} (link {})", name, link) if name else tr("link {}", link)


def end_text(row: Row, end: str) -> str:
    return street_text(row[f"{end}_name"], row[f"{end}_link"])


def prior_scale(answers: Answers) -> float:
    """Return the factor for the prior's figures. It is 1 if the prior has about the right total."""
    questions = answers.questions
    if questions.prior is None:
        return 1.0
    # The prior of the OD pairs also has the trips with no path.
    prior = (questions.prior if questions.flows.prior is None else questions.flows.prior).sum()
    names, ends = questions.flows.ends
    new_zones = [names.exact.get(zone, -1) for zone in questions.flows.new_zones]
    total = questions.by_pair[~np.isin(ends, new_zones).any(axis=1)].sum()
    return 1.0 if not total or abs(prior - total) <= SAME_TOTAL * total else float(total / prior)


def scaled_prior(answers: Answers, flow: float | None) -> float | None:
    return None if flow is None else flow * prior_scale(answers)


def prior_note(answers: Answers) -> str:
    """Say what the figures of the prior are, or that there are none."""
    if answers.questions.prior is None:
        return tr("No demand was given, so there is no prior to set beside these answers.")
    text = tr("The prior is what the flows of the paths alone give, without any read.")
    if (scale := prior_scale(answers)) == 1:
        return text
    return f"{text} " + tr(
        "Throughout this report, it is multiplied by {:,.4g}, to give it the total that "
        "its zones have in the estimate. The tables of the results have it as it was given.",
        scale,
    )
