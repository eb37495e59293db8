"""The headline and the main rows of a cordon, of a comparison of two surveys, and of a check."""

from __future__ import annotations

from typing import Any, Callable

from ...core.common.language import tr
from ...core.reports.check_report import check_headline
from ...core.reports.cordon_report import cordon_headline
from ...core.reports.page import number
from ...plugin.parameters import parameter_name
from ..session import RunSession
from ..stored import OverviewRecord
from ..text import heading, listing, rows_of, sentence, street


class OverviewSession(RunSession):
    def __init__(self, record: OverviewRecord) -> None:
        self.record = record

    def describe(self) -> str:
        """Return the main rows of the run's layers, as HTML."""
        raise NotImplementedError


class CordonSession(OverviewSession):
    def headline(self) -> str:
        summary = self.summary
        figures = [(number(summary["slack"]), tr("metres of slack"))]
        if summary["cost"] != summary["sensors"] - summary["existing"]:
            figures.append((number(summary["cost"]), tr("cost")))
        if summary["slack"]:
            figures.append((number(summary["outline_sensors"]), tr("sensors with no slack")))
        return heading(cordon_headline(summary), figures)

    def describe(self) -> str:
        ways = {"in": tr("inbound"), "out": tr("outbound")}
        cells = [
            (row["sensor_id"], street(row), ways.get(row["crossing"], tr("both")))
            for row in rows_of(self.layer("sensors"), '-"rank"', most=-1)
        ]
        advice = tr("To move a sensor, forbid its link or raise the slack, and run again.")
        return sentence(advice) + listing((tr("Sensor"), tr("Link"), tr("Traffic")), cells, 0)


class ComparisonSession(OverviewSession):
    @property
    def _by_links(self) -> bool:
        """Whether it compares the volumes of links, and not the reads of sensors."""
        return bool(self.summary["compared"] == "estimates")

    def headline(self) -> str:
        summary = self.summary
        title = tr("The change between two surveys")
        if summary["flow_before"] is not None:
            title = tr(
                "From {:,.0f} to {:,.0f} [trip|trips]",
                summary["flow_before"],
                summary["flow_after"],
            )
        links = tr("links changed") if self._by_links else tr("sensors changed")
        counts = (summary["changed_pairs"], tr("pairs changed")), (summary["changed_links"], links)
        return heading(title, [(number(n), name) for n, name in counts if n is not None])

    def describe(self) -> str:
        def largest(table: str, title: str, name: Callable[[Any], str]) -> str:
            rows = rows_of(self.layer(table), 'abs("change")', '"beyond_err" = 1')
            cells = [
                (name(row), row["before"], row["after"], f"{row['change']:+,.0f}") for row in rows
            ]
            return listing((title, tr("Before"), tr("After"), tr("Change")), cells, 3)

        tables = largest("link_change", tr("Link") if self._by_links else tr("Sensor"), street)
        tables += largest(
            "od_change", tr("Pair"), lambda row: tr("{} to {}", row["origin"], row["dest"])
        )
        tables = (
            largest("time_change", tr("Journey time (s)"), lambda row: row["corridor"]) + tables
        )
        if not any(self.summary.get(f"changed_{own}") for own in ("pairs", "links", "times")):
            return sentence(tr("No difference is beyond its error."))
        return sentence(tr("These are the largest differences beyond their errors.")) + tables


class CheckSession(OverviewSession):
    """A check of some inputs. The user's corrections are kept among the record's options."""

    def headline(self) -> str:
        return heading(check_headline(self.summary["unread_inputs"], len(self.record.warnings)), [])

    def column(self, option: str) -> str | None:
        """Return the column that the user chose for an option, or else the one that was taken."""
        chosen: str | None = self.record.options.get(parameter_name(option))
        return chosen or self.summary["choices"].get(option)

    def choose(self, option: str, column: str | None) -> None:
        """Name an option's column. With None, PathSight chooses it again."""
        self.record.options.pop(parameter_name(option), None)
        if column:
            self.record.options[parameter_name(option)] = column

    def parameters_for(self, algorithm: Any) -> dict[str, Any]:
        """Return the inputs and the corrections that another algorithm can take."""
        known = {definition.name() for definition in algorithm.parameterDefinitions()}
        given = {"PATHS": None, "OD": None, **self.dialog_parameters()}
        return {name: value for name, value in given.items() if name in known}


OVERVIEWS: dict[str, type[OverviewSession]] = {
    "checkinputs": CheckSession,
    "plancordon": CordonSession,
    "comparesurveys": ComparisonSession,
}
