"""The audit in an estimate's report: counts, screenlines, and the change from the prior."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...common.arrays import Floats, sum_by
from ...common.language import tr
from ...estimation.days.named_periods import ALL
from ...estimation.validation.count_tests import CHECK, FIT, CountTest
from ...estimation.validation.limits import Limits, geh
from ...estimation.validation.prior_tests import Matrices, measures, regression
from ...network.model import Network
from ...results.output import Output
from ...results.tables.drawing import site_places
from ..maps import BLUE, GREY, INK, ORANGE, VERMILION, Canvas
from ..page import listing, paragraph, percent, section, side_by_side, subheading, table
from ..plots import Points, paired_bars, scatter_plot

MOST_PLOTS, MOST_MAPS, MOST_ROWS = 30, 12, 20
PRIOR_GREY = "#8a949e"


def _yes_no(passes: object) -> str | None:
    return None if passes is None else tr("yes") if passes else tr("no")


def _title(test: CountTest) -> str:
    period = tr("Whole survey") if test.period == ALL else test.period
    return period if test.vehicle_class == ALL else f"{period}, {test.vehicle_class}"


def _summary_row(test: CountTest, limits: Limits) -> tuple[object, ...]:
    count, flow = test.counted / test.hours, test.final / test.hours
    marks = (
        geh(flow, count) < limits.geh,
        limits.meets_flow(flow, count),
        limits.passes(flow, count),
    )
    prior = (
        None
        if test.prior is None
        else percent(float(limits.passes(test.prior / test.hours, count).mean()))
    )
    shares = (percent(float(own.mean())) for own in marks)
    return (
        _title(test),
        len(count),
        *shares,
        _yes_no(100 * marks[-1].mean() > limits.pass_pct),
        prior,
    )


def _scatter(tests: Sequence[CountTest]) -> str:
    """Plot the tests of one period and class."""
    priors = [
        (test.counted / test.hours, test.prior / test.hours)
        for test in tests
        if test.prior is not None
    ]
    series: list[Points] = []
    if priors:
        counted, expected = map(np.concatenate, zip(*priors))
        series.append((tr("Prior"), PRIOR_GREY, counted, expected))
    for test in tests:
        name, colour = (tr("Fitted"), BLUE) if test.use == FIT else (tr("Check"), ORANGE)
        series.append((name, colour, test.counted / test.hours, test.final / test.hours))
    return scatter_plot(_title(tests[0]), tr("Counted per hour"), tr("Estimated per hour"), series)


def _map(tests: Sequence[CountTest], network: Network, limits: Limits) -> str:
    places = np.vstack(
        [site_places(network, test.arcs.values[test.arcs.bounds[:-1]]) for test in tests]
    )
    passes = np.concatenate(
        [limits.passes(own.final / own.hours, own.counted / own.hours) for own in tests]
    )
    is_check = np.concatenate([np.full(len(test.counted), test.use == CHECK) for test in tests])
    canvas = Canvas(network)
    canvas.links(network.roads, GREY, 1.5)
    canvas.dots(places[is_check], 28, INK, tr("Check count"), under=20)
    canvas.dots(places[passes], 20, BLUE, tr("Within the limit"))
    canvas.dots(places[~passes], 20, VERMILION, tr("Beyond it"))
    return f"<div>{paragraph(_title(tests[0]), 'note')}{canvas.svg()}</div>"


def counts_section(
    tests: Sequence[CountTest], check: Output, network: Network, limits: Limits
) -> str:
    note = tr(
        "A count passes if the final estimate's hourly flow has a GEH under {:g}, or meets the "
        "flow criterion: within {:g} vehicles below {:,g}, within {:g}% up to {:,g}, and within "
        "{:g} above that. Over {:g}% of the counts should pass.",
        *(limits.geh, limits.low_diff, limits.low_flow, limits.flow_pct),
        *(limits.high_flow, limits.high_diff, limits.pass_pct),
    )
    parts = [paragraph(f"{note} {limits.source}", "note")]
    titles = [
        tr("Period and class"),
        tr("Counts"),
        tr("By GEH"),
        tr("By flow"),
        tr("By either"),
        tr("Enough"),
        tr("The prior, by either"),
    ]
    headings = {
        CHECK: tr("Check counts, which the estimate did not use"),
        FIT: tr("Fitted counts, which are no independent test"),
    }
    for use, heading in headings.items():
        if rows := [_summary_row(test, limits) for test in tests if test.use == use]:
            parts += [subheading(heading), table(titles, rows, [False, *[True] * 6])]
    groups: dict[tuple[str, str], list[CountTest]] = {}
    for test in sorted(tests, key=lambda test: test.vehicle_class != ALL):
        groups.setdefault((test.period, test.vehicle_class), []).append(test)
    parts.append(side_by_side(map(_scatter, list(groups.values())[:MOST_PLOTS])))
    if network.has_geometry:
        maps = (_map(own, network, limits) for own in list(groups.values())[:MOST_MAPS])
        parts.append(side_by_side(maps, 2))
    worst = np.argsort(check.columns["final_geh"], kind="stable")[::-1].tolist()
    rows_of_check = list(check.rows())
    fields = (
        "link_id",
        "direction",
        "period",
        "class",
        "use",
        "count",
        "corrected",
        "final_geh",
        "prior",
    )
    parts += [
        subheading(tr("The counts that fit worst")),
        listing(
            check.with_rows([rows_of_check[at] for at in worst]),
            fields,
            MOST_ROWS,
            {"corrected": tr("Estimate")},
        ),
    ]
    return section(tr("Audit: counts against the estimate"), *parts)


def screenlines_section(output: Output, limits: Limits) -> str:
    shown = output.with_rows(
        [row for row, own in zip(output.rows(), output.columns["class"]) if own == ALL]
    )
    note = tr(
        "{:,} of {:,} sums of all vehicles are within {:g}% of their counts. Nearly all should be.",
        sum(shown.columns["passes"]),
        len(shown),
        limits.screenline_pct,
    )
    shown.columns["passes"] = list(map(_yes_no, shown.columns["passes"]))
    for name in ("count", "estimate", "prior"):
        shown.columns[name] = [own and round(own) for own in shown.columns[name]]
    fields = (
        "screenline",
        "direction",
        "period",
        "use",
        "count",
        "estimate",
        "diff_pct",
        "passes",
        "prior",
        "uncounted",
    )
    return section(tr("Audit: screenlines"), paragraph(note, "note"), listing(shown, fields, 100))


def _prior_plots(both: Matrices) -> list[str]:
    def plot(title: str, prior: Floats, estimate: Floats) -> str:
        return scatter_plot(title, tr("Prior"), tr("Estimate"), [("", BLUE, prior, estimate)])

    ends = [
        (tr("Origins"), BLUE, *both.trip_ends(0)),
        (tr("Destinations"), ORANGE, *both.trip_ends(1)),
    ]
    plots = [
        plot(tr("Cells"), both.prior, both.estimate),
        scatter_plot(tr("Trip ends"), tr("Prior"), tr("Estimate"), ends),
    ]
    if both.sector is not None:
        plots.append(
            plot(
                tr("Sector totals"),
                sum_by(both.sector, both.prior),
                sum_by(both.sector, both.estimate),
            )
        )
    parts = [side_by_side(plots)]
    if bands := both.bands():
        series = [(tr("Prior"), PRIOR_GREY, bands[1]), (tr("Estimate"), BLUE, bands[2])]
        parts.append(paired_bars(tr("Trips by length"), tr("Kilometres"), bands[0], series))
    return parts


def prior_section(compared: Sequence[Matrices], limits: Limits) -> str:
    """Show every period's measures, and the plots of the period that is most like the prior."""
    rows: dict[tuple[str, str], list[str]] = {}
    for at, both in enumerate(compared):
        for own in measures(both, limits):
            mark = " ✗" if own.passes is not None and not own.passes else ""
            rows.setdefault((own.name, own.limit), [""] * len(compared))[at] = (
                f"{own.value:,.3f}{mark}"
            )
    titles = [
        tr("Measure"),
        tr("Limit"),
        *(tr("Value") if own.period == ALL else own.period for own in compared),
    ]
    note = tr(
        "These limits were written for matrices that were adjusted to counts. A plate survey "
        "measures origins and destinations, and may rightly exceed them. So a cross shows where "
        "the survey changed the prior, and is no fault in itself."
    )
    nearest = max(compared, key=lambda own: np.nan_to_num(regression(own.prior, own.estimate)[2]))
    return section(
        tr("Audit: change from the prior"),
        paragraph(f"{limits.source} {note}", "note"),
        table(
            titles,
            [(*key, *cells) for key, cells in rows.items()],
            [at > 1 for at in range(len(titles))],
        ),
        subheading(tr("{}, the period that is most like the prior", nearest.period))
        if len(compared) > 1
        else "",
        *_prior_plots(nearest),
    )
