"""One plan in the results panel, with its layers and edits.

A session always has a `PlanRecord`, which is the part that the project stores. Once the plan's
inputs have been read, it also has a `Draft`: the core's editable layout, which recounts the paths'
statuses after each edit.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...core.analysis.stages import Point
from ...core.common.arrays import Array
from ...core.common.errors import InputError
from ...core.common.language import tr
from ...core.common.progress import Stage
from ...core.jobs.planning import assess, connector_warnings, summarise
from ...core.model.plan import Plan
from ...core.reports.forecast_section import forecast_line
from ...core.reports.plan_report import headline, key_figures
from ...core.results.output import JobResult
from ...core.study.draft import Draft
from ...core.study.study import Study
from ...plugin.events import FinishedRun
from ..copies import drop_copies, update_copies
from ..session import RunSession
from ..stored import PlanRecord, Sensors
from ..text import heading


class PlanSession(RunSession):
    record: PlanRecord

    def __init__(self, record: PlanRecord) -> None:
        self.record = record
        self.draft: Draft | None = None
        self._result: JobResult | None = None

    @classmethod
    def of(cls, run: FinishedRun, study: Study, key: str, title: str) -> PlanSession:
        """Return the session of a run that has just finished."""
        result, session = run.result, cls(PlanRecord.of(run, key, title))
        session.draft, record = Draft(study, result.ranked), session.record
        session._result = None if session.summary["cancelled"] else result
        record.curve = [list(point) for point in result.curve]
        record.plans = [session._stored_form(plan) for plan in result.plans]
        record.errors = [result.errors.get(index) for index in range(len(result.plans))]
        session._record_sensors()
        return session

    @property
    def edited(self) -> bool:
        return self.record.edited

    @property
    def curve(self) -> tuple[list[Point], dict[int, float]]:
        """The points of the curve, and the forecast OD error of those that have one, by index."""
        errors = {
            index: error for index, error in enumerate(self.record.errors) if error is not None
        }
        return [Point(*point) for point in self.record.curve], errors

    @property
    def live(self) -> Draft:
        """The draft. This raises an error if the plan's inputs have not been read."""
        if self.draft is None:
            raise InputError(
                tr("{}: the inputs of this plan have not been read.", self.record.title)
            )
        return self.draft

    def headline(self) -> str:
        summary, record, errors = self.summary, self.record, self.curve[1]
        forecast = forecast_line(summary)
        if record.edited:
            forecast = tr(
                "This layout has been edited. Save it as new layers to get a new forecast."
            )
        elif record.point is not None and summary["od_error"] is None:
            forecast = tr("This is the plan of point {} of the curve.", record.point)
            if record.point in errors:
                forecast += " " + tr("Its forecast OD error is {:.0%}.", errors[record.point])
        return heading(headline(summary), key_figures(summary)[1:], forecast)

    def _stored_form(self, sites: Array) -> Sensors:
        """Return the link id, direction and sensor id of each site, as the project stores them."""
        study, numbers = self.live.study, sites.tolist()
        return [
            [study.link_id(site), study.direction(site), sensor_id]
            for site, sensor_id in zip(numbers, study.sensor_ids.name(numbers))
        ]

    def _sites(self, study: Study, sensors: Sensors) -> Array:
        """Return the sites of stored sensors, and tell the study their sensor ids."""
        sites = {}
        for link_id, direction, name in sensors:
            if (link := study.network.ids.find(link_id)) is None:
                text = tr(
                    "{}: the link {!r} of sensor {} is no longer in the road links. Restore the "
                    "link, or run the algorithm again.",
                    self.record.title,
                    link_id,
                    name,
                )
                raise InputError(text)
            sites[int(study.site_of[2 * link + (direction == "ba")])] = name
        study.sensor_ids.adopt(sites, self.record.next_id)
        return np.array(list(sites), np.int64)

    def _record_sensors(self) -> None:
        self.record.sensors = self._stored_form(self.live.sensors)
        self.record.next_id = self.live.study.sensor_ids.next

    def _record_recount(self) -> None:
        draft, self._result = self.live, None
        self.record.summary = summarise(draft.study, Plan(draft.sensors, draft.recount), None)
        self.record.warnings = [
            *draft.study.warnings,
            *connector_warnings(draft.study, draft.sensors),
        ]
        self._record_sensors()

    def resume(self, study: Study) -> None:
        """Rebuild the draft from inputs that were read again, and recount if they have changed."""
        record = self.record
        self.draft = Draft(study, self._sites(study, record.sensors))
        before, now = (
            record.summary,
            summarise(study, Plan(self.draft.sensors, self.draft.recount), None),
        )
        changed = any(before[key] != now[key] for key in ("paths", "identified", "uncovered_pairs"))
        if changed or abs((before["flow_share"] or 0) - (now["flow_share"] or 0)) > 1e-9:
            self._record_recount()
            record.warnings.insert(
                0,
                tr(
                    "The inputs have changed since the run, so the figures have been calculated "
                    "again."
                ),
            )
            changed = True
        # A temporary layer that was not saved comes back empty.
        if (
            changed
            or record.copies
            or ((layer := self.layer("sensors")) is not None and not layer.featureCount())
        ):
            self.show_copies()

    def placed(self, table: str) -> None:
        if self.record.plans and self.record.point is None:
            self.show_point(len(self.record.plans) // 2)

    def release_memory(self) -> None:
        """Drop the draft of a plan that is no longer shown, unless it has unsaved edits."""
        if not self.record.edited:
            self.draft = self._result = None

    def show_copies(self, rows: list[int] | None = None) -> None:
        """Create or update the working copies. `rows` are the paths that changed, if known."""
        if self.live.study.network.has_geometry:
            update_copies(self.record, self.live, rows)

    def show_point(self, point: int) -> None:
        """Make the plan of one point of the curve the current layout."""
        record, study = self.record, self.live.study
        sites = self._sites(study, record.plans[point])
        self.draft, record.point, record.edited = Draft(study, sites), point, False
        self._record_recount()
        self.show_copies()

    def toggle(self, site: int) -> None:
        """Add a sensor at a site, or remove the one that is there."""
        rows, record = self.live.toggle(site), self.record
        record.edited, record.curve = True, record.curve if record.plans else []
        self._record_recount()
        self.show_copies(rows)

    def result(self, progress: Stage) -> JobResult:
        """Return all tables of the layout as it is now. This may run on any thread."""
        if self._result is not None:
            return self._result
        study, quiet = self.live.study, Stage(progress, 0, 0.5)
        quiet.warnings.extend(study.warnings)  # they go into the report, but are not shown again
        study = replace(study, request=replace(study.request, progress=quiet))
        result = assess(study, np.sort(self.live.sensors))
        progress.check()
        return result

    def saved(self, result: JobResult) -> None:
        """PlanRecord that the layout was saved as new layers, and remove its working copies."""
        record, self._result = self.record, result
        record.edited, record.summary = (
            False,
            {k: v for k, v in result.summary.items() if k != "warnings"},
        )
        record.curve = record.curve if record.plans else [list(point) for point in result.curve]
        drop_copies(record)
