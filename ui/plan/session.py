"""One plan in the results panel, with its layers and edits.

A session always has a `PlanRecord`, which is the part that the project stores. Once the plan's
inputs have been read, it also has a `Draft`: the core's editable layout, which recounts the paths'
statuses after each edit.
"""

from __future__ import annotations

from dataclasses import replace
from itertools import zip_longest

import numpy as np

from ...core.analysis.stages import Point
from ...core.common.errors import InputError, present
from ...core.common.language import tr
from ...core.common.progress import Stage, some
from ...core.jobs.describing import connector_warnings, summarise
from ...core.jobs.options import Options
from ...core.jobs.planning import assess
from ...core.reports.forecast_section import forecast_line
from ...core.reports.plan_report import headline, key_figures
from ...core.results.job_result import JobResult
from ...core.study.draft import Draft, Sensor
from ...core.study.sensor_edits import Edits
from ...core.study.study import Study
from ...plugin.events import FinishedRun
from .. import names
from ..copies import drop_copies, update_copies, update_day
from ..session import RunSession
from ..stored import PlanRecord, Sensors
from ..text import heading
from .history import History


class PlanSession(RunSession):
    record: PlanRecord

    def __init__(self, record: PlanRecord) -> None:
        self.record = record
        self.draft: Draft | None = None
        self.history = History()
        self._result: JobResult | None = None

    @classmethod
    def of(cls, run: FinishedRun, study: Study, key: str, title: str) -> PlanSession:
        """Return the session of a run that has just finished."""
        result = run.result
        session = cls(PlanRecord.of(run, key, title))
        session.draft = Draft(study, present(result.ranked), present(result.layout).days)
        record = session.record
        session._result = None if session.summary["cancelled"] else result
        record.curve = [list(point) for point in result.curve]
        record.plans = [
            session._stored_form(
                list(map(Sensor, sites, session.live.study.sensor_ids.name(sites)))
            )
            for sites in (ranked.tolist() for _, ranked in result.plans)
        ]
        errors = [result.errors.get(index, (None, None)) for index in range(len(result.plans))]
        record.errors = [od_error for od_error, _ in errors]
        record.link_errors = [link_error for _, link_error in errors]
        if session.draft.days:
            record.days = [
                [np.flatnonzero(np.isin(ranked, day)).tolist() for day in plan.days]
                for plan, ranked in result.plans
                or [(present(result.layout), session.draft.sensors)]
            ]
        session._record_sensors()
        return session

    @property
    def edited(self) -> bool:
        return self.record.edited

    @property
    def curve(self) -> tuple[list[Point], dict[int, tuple[float, float | None]]]:
        """The points of the curve, and the OD and link errors of those with a forecast."""
        both = enumerate(zip_longest(self.record.errors, self.record.link_errors))
        errors = {
            index: (od_error, link) for index, (od_error, link) in both if od_error is not None
        }
        return [Point(*point) for point in self.record.curve], errors

    @property
    def days(self) -> list[list[int]]:
        """For each day of moved cameras, the places of its sensors in the current layout."""
        record = self.record
        return record.days[-1 if record.point is None else record.point] if record.days else []

    @property
    def live(self) -> Draft:
        """The draft. This raises an error if the plan's inputs have not been read."""
        if self.draft is None:
            raise InputError(
                tr("{}: the inputs of this plan have not been read.", self.record.title)
            )
        return self.draft

    def headline(self) -> str:
        summary = self.summary
        record = self.record
        errors = self.curve[1]
        forecast = forecast_line(summary)
        if record.edited and summary["od_error"] is None:
            forecast = tr(
                "This layout has been edited. Save it as new layers to get a new forecast."
            )
        elif record.point is not None and summary["od_error"] is None:
            forecast = tr("This is the plan of point {} of the curve.", record.point)
            if record.point in errors:
                forecast += " " + tr("Its forecast OD error is {:.0%}.", errors[record.point][0])
            if link_error := errors.get(record.point or 0, (0, None))[1]:
                forecast += " " + tr("Its forecast link error is {:.0%}.", link_error)
        return heading(headline(summary), key_figures(summary)[1:], forecast)

    def _stored_form(self, sensors: list[Sensor]) -> Sensors:
        """Return sensors as the project stores them."""
        study = self.live.study
        stored = Sensors()
        for site, name, point, note in sensors:
            edits = [point and list(point), note] if point or note is not None else []
            stored.append([study.link_id(site), study.direction(site), name, *edits])
        return stored

    def _from_stored(self, study: Study, stored: Sensors) -> list[Sensor]:
        sensors = {}
        for link_id, direction, name, *edits in stored:
            if (link := study.network.ids.find(link_id)) is None:
                text = tr(
                    "{}: the link {!r} of sensor {} is no longer in the road links. Restore the "
                    "link, or run the algorithm again.",
                    self.record.title,
                    link_id,
                    name,
                )
                raise InputError(text)
            site = int(study.site_of[2 * link + (direction == "ba")])
            point, note = edits or (None, None)
            sensors[site] = Sensor(site, name, point and (point[0], point[1]), note)
        return list(sensors.values())

    def _start_draft(self, study: Study, stored: Sensors) -> Draft:
        sensors = self._from_stored(study, stored)
        sites = np.array([sensor.site for sensor in sensors], np.int64)
        self.draft = Draft(
            study, sites, tuple(np.sort(sites[np.array(day, int)]) for day in self.days)
        )
        self.draft.study.sensor_ids.adopt({}, self.record.next_id)
        self.draft.set_sensors(sensors)
        return self.draft

    def _record_sensors(self) -> None:
        self.record.sensors = self._stored_form(self.live.listed)
        self.record.next_id = self.live.study.sensor_ids.next

    def _record_recount(self) -> None:
        draft = self.live
        self._result = None
        self.record.summary = summarise(draft.study, draft.plan, None)
        self.record.warnings = [
            *draft.study.warnings,
            *connector_warnings(draft.study, draft.sensors),
        ]
        self._record_sensors()

    def resume(self, study: Study) -> None:
        """Rebuild the draft from inputs that were read again, and recount if they have changed."""
        record = self.record
        draft = self._start_draft(study, record.sensors)
        far = [s for s in draft.listed if s.point and not draft.is_near(s.site, np.array(s.point))]
        draft.set_sensors([s._replace(point=None) if s in far else s for s in draft.listed])
        before = record.summary
        now = summarise(study, draft.plan, None)
        changed = any(before[key] != now[key] for key in ("paths", "identified", "uncovered_pairs"))
        if changed or far or abs((before["flow_share"] or 0) - (now["flow_share"] or 0)) > 1e-9:
            self._record_recount()
            record.warnings.insert(
                0,
                tr(
                    "The inputs have changed since the run, so the figures have been calculated "
                    "again."
                ),
            )
            changed = True
            self.history = History()
        if far:
            text = tr(
                "The places that you gave these sensors are no longer near their links, so they "
                "were put back on the links: {}.",
                some(sensor.name for sensor in far),
            )
            record.warnings.insert(0, text)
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
            self.show_day(min(self.record.day, len(self.days)))

    def show_day(self, day: int) -> None:
        """Show the cameras of one day, counted from 1, or with 0 those of all days."""
        was_shown, self.record.day = self.record.day, day
        if (day or was_shown) and self.live.study.network.has_geometry:
            update_day(self.record, self.live)

    def day_text(self) -> str:
        """Say what the map shows of moved cameras."""
        day, days = self.record.day, self.days
        if not day:
            return tr(
                "The map shows the sites of all {:,} [day|days]. Move the slider to see each day.",
                len(days),
            )
        text = tr("Day {} of {} has {:,} [camera|cameras].", day, len(days), len(days[day - 1]))
        if day == 1:
            return text
        moved = len(set(days[day - 1]) - set(days[day - 2]))
        return f"{text} " + tr("In the night before, {:,} [is|are] moved along the arrows.", moved)

    def show_point(self, point: int) -> None:
        """Make the plan of one point of the curve the current layout."""
        record = self.record
        record.point = point
        self._start_draft(self.live.study, record.plans[point])
        record.edited = False
        self.history = History()
        self._record_recount()
        self.show_copies()

    def edit(self, sensors: list[Sensor], text: str) -> None:
        """Replace the sensors, in one step that can be undone. `text` says what has changed."""
        draft = self.live
        record = self.record
        if sensors == draft.listed:
            return
        self.history.remember(text, record)
        same_sites = [sensor.site for sensor in sensors] == draft.sensors.tolist()
        rows = draft.set_sensors(sensors)
        record.edited = True
        if same_sites:  # the figures and the curve still hold
            self._result = None
            self._record_sensors()
        else:
            record.curve = record.curve if record.plans else []
            self._record_recount()
        self.show_copies(rows)

    def toggle(self, site: int) -> None:
        """Add a sensor at a site, or remove the one that is there."""
        edits = Edits(self.live)
        text = edits.remove(sensor) if (sensor := edits.at(site)) else edits.add(site)
        self.edit(edits.sensors, text)

    def step(self, back: bool) -> str:
        """Undo or redo one edit, and return the sentence that describes it."""
        text = self.history.step(self.record, back)
        self._result = None
        sensors = self._from_stored(self.live.study, self.record.sensors)
        self.show_copies(self.live.set_sensors(sensors))
        return text

    def result(self, progress: Stage) -> JobResult:
        """Return all tables of the layout as it is now. This may run on any thread."""
        study = self.live.study
        quiet = Stage(progress, 0, 0.5)
        options = study.request.settings(Options)
        name = self.record.options.get(names.OPTION)
        if self._result is not None and options.plan_name == (name or None):
            return self._result
        options = replace(options, plan_name=name)  # the plan may have been renamed since
        quiet.warnings.extend(study.warnings)  # they go into the report, but are not shown again
        study = replace(study, request=replace(study.request, options=options, progress=quiet))
        result = assess(study, self.live.plan)
        progress.check()
        return result

    def saved(self, result: JobResult) -> None:
        """Record that the layout was saved as new layers, and remove its working copies."""
        record = self.record
        self._result = result
        record.edited = False
        record.summary = {k: v for k, v in result.summary.items() if k != "warnings"}
        record.curve = record.curve if record.plans else [list(point) for point in result.curve]
        self.history.saved()
        record.day = 0
        drop_copies(record)
