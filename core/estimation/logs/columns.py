"""Choose the columns of a log that hold the vehicle, the camera and the time.

A name only proposes a column (`candidates.py`). The values decide: the reading that is taken must
match far above chance (`evidence.py`). Only a log that is too small to show that goes by its names.
Logs with the same columns are judged together, and an option overrides each choice.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints, pack_keys
from ...common.language import tr
from ...common.plate_guard import bare, could_be_id
from ...common.settings import flag
from ...tables.coded import coded
from ...tables.columns import COLUMNS, MissingColumns, normalise_name
from ...tables.moments import DAY
from ...tables.table import Table, as_text
from . import candidates
from .cameras import CAMERA_COLUMN, OPTION, Cameras
from .cells import SAMPLE, joined_rows, sample_of, spaced_rows
from .evidence import Matches, matches_of, share_regrouped
from .plates import STAND_INS
from .stamps import REAL_DATES, seconds_or_nan

MOST_ROWS = 20_000  # on which a reading is tested
MOST_TRIED = 5  # columns for each role
NEARLY_AS_GOOD = 0.8  # a proposed column is kept if it has this share of the best one's evidence
PLAUSIBLE = 0.7  # another column is named in a warning if it has this share
DIFFERENT_ROWS, DIFFERENT_SECONDS = 0.02, 5.0  # two readings give different results beyond these


class LogReading(NamedTuple):
    """One choice of a log's columns. The fields are the options that name them."""

    vehicle_field: str | None
    read_link_field: str
    read_time_field: str


class _SampleRows:
    """Some rows of the logs, on which readings are tested."""

    def __init__(self, table: Table, dates: list[str], form: str) -> None:
        self._table = table
        self._dates = dates
        self._form = form
        self._times: dict[str, Floats] = {}

    def time(self, name: str) -> Floats:
        if name not in self._times:
            date = next((other for other in self._dates if other != name), None)
            self._times[name] = seconds_or_nan(self._table, name, date, self._form)
        return self._times[name]

    def codes(self, name: str) -> Ints:
        return coded(self._table.columns[name]).codes

    def vehicles(self, name: str) -> Ints:
        column = coded(self._table.columns[name])
        is_unread = [bool(STAND_INS.fullmatch(as_text(v).upper())) for v in column.values]
        return np.where(np.array(is_unread)[column.codes], -1, column.codes)

    def matches(self, vehicle: str, camera: str, time: str) -> Matches:
        return matches_of(self.vehicles(vehicle), self.codes(camera), self.time(time))

    def differ(self, option: str, first: str, second: str) -> bool:
        """Tell whether two columns would give different results in one role."""
        if option != "read_time_field":
            return share_regrouped(self.codes(first), self.codes(second)) > DIFFERENT_ROWS
        apart = np.abs((self.time(first) - self.time(second) + DAY / 2) % DAY - DAY / 2)
        return bool(np.mean(np.nan_to_num(apart) > DIFFERENT_SECONDS) > DIFFERENT_ROWS)


class ColumnChooser:
    """Chooses for some logs that have the same columns. `taken` is the column of trip numbers."""

    def __init__(
        self, tables: Sequence[Table], cameras: Cameras, form: str, taken: str | None
    ) -> None:
        self._tables = tables
        self._cameras = cameras
        self._reading = cameras.reading
        self._form = form
        self._taken = taken
        self.sample = spaced_rows(tables)
        self._dates = self._named("read_date_field") or candidates.date_candidates(self.sample)
        self._rows: dict[str | None, _SampleRows] = {}
        self._found: dict[LogReading, Matches] = {}
        self._tests_first_rows = True

    def _named(self, option: str) -> list[str]:
        """Return the column that the user named for an option, in a list, or an empty list."""
        if option not in self._reading.named:
            return []
        for table in self._tables[1:]:
            table.understood.options.add(option)
        return self._reading.candidates(self._tables[0], option)

    @cached_property
    def _times(self) -> list[str]:
        return self._named("read_time_field") or candidates.time_candidates(self.sample)

    @cached_property
    def _named_cameras(self) -> list[str]:
        self._named("read_link_field")
        taken = {self._taken, *self._times[:1], *self._named("vehicle_field")}
        return self._cameras.candidates(self.sample, taken)

    @cached_property
    def _named_ids(self) -> list[str]:
        names = self._named("vehicle_field") or candidates.named_ids(self.sample)
        return [name for name in names if name != self._taken]

    @cached_property
    def _few_words(self) -> set[str]:
        """The columns such as a body type, which may match by chance on a quiet road."""
        words = {name for name in self.sample.columns if candidates.holds_words(self.sample, name)}
        return words - set(self._named("vehicle_field"))

    def _all_ids(self) -> list[str]:
        others = [] if self._named("vehicle_field") else candidates.id_like_columns(self.sample)
        return [n for n in dict.fromkeys([*self._named_ids, *others]) if n != self._taken]

    def _all_cameras(self) -> list[str]:
        others = [] if self._named("read_link_field") else self._cameras.possible(self.sample)
        return list(dict.fromkeys([*self._named_cameras, *others]))

    def _rows_for(self, vehicle: str | None) -> _SampleRows:
        """Return the first rows, or else all rows of some of the ids in a column.

        The first rows are quick to get, but show no moves in a log that is sorted by camera.
        """
        is_small = sum(map(len, self._tables)) <= MOST_ROWS
        key = None if is_small or self._tests_first_rows else vehicle
        if key not in self._rows:
            share = MOST_ROWS // len(self._tables) + 1
            rows = [range(len(t) if is_small else min(len(t), share)) for t in self._tables]
            if key is not None:
                wanted = set(self.sample.columns[key][:: max(len(self.sample) // SAMPLE, 1)])
                marks = (map(wanted.__contains__, t.columns[key]) for t in self._tables)
                rows = [
                    np.flatnonzero(np.fromiter(own, bool))[: 5 * share].tolist() for own in marks
                ]
            self._rows[key] = _SampleRows(joined_rows(self._tables, rows), self._dates, self._form)
        return self._rows[key]

    def _matches(self, reading: LogReading) -> Matches:
        vehicle, camera, time = reading
        if vehicle is None or len(set(reading)) < len(reading):
            return Matches()
        if vehicle in self._few_words:
            return Matches()
        if reading not in self._found:
            self._found[reading] = self._rows_for(vehicle).matches(vehicle, camera, time)
        return self._found[reading]

    def _follows(self, name: str, camera: str) -> bool:
        """Tell whether a column only gives each camera another name."""
        pairs = set(zip(sample_of(self.sample, camera), sample_of(self.sample, name)))
        return len(pairs) == len({one for one, _ in pairs}) == len({two for _, two in pairs}) > 1

    def _proposed(self) -> tuple[str | None, str | None]:
        """Return the vehicle's and the camera's column as the names propose them."""
        camera = next(iter(self._named_cameras), None)
        ids = [name for name in self._named_ids if name not in (camera, *self._times[:1])]
        if camera and not self._named("vehicle_field"):
            ids = [
                n for n in ids if normalise_name(n) != "deviceid" or not self._follows(n, camera)
            ]
        return next(iter(ids), None), camera

    def _by_evidence(self, proposed: LogReading | None) -> LogReading | None:
        """Return the first reading in the order of the names that is nearly as good as the best."""
        ids, cameras = self._named_ids, self._named_cameras
        if not (proposed and self._matches(proposed).is_clear):
            self._tests_first_rows = False
            self._found.clear()
        if not (proposed and self._matches(proposed).is_clear):
            ids, cameras = self._all_ids(), self._all_cameras()
        columns = ids[:MOST_TRIED], cameras[:MOST_TRIED], self._times[:MOST_TRIED]
        readings = [LogReading(*one) for one in product(*columns)]
        if proposed:
            others = self._all_cameras()[:MOST_TRIED]
            readings += [proposed._replace(read_link_field=name) for name in others]
        clear = [one for one in filter(None, [proposed, *readings]) if self._matches(one).is_clear]
        best = max((self._matches(one).share for one in clear), default=0.0)
        return next((r for r in clear if self._matches(r).share >= NEARLY_AS_GOOD * best), None)

    def _is_swapped(self, vehicle: str, camera: str) -> bool:
        """Tell whether the cameras look like plates, and the plates like a few cameras."""
        ids, names = (set(sample_of(self.sample, name)) for name in (vehicle, camera))
        plates = [name for name in names if could_be_id(name) and not bare(name).isdigit()]
        return (
            2 * len(plates) > len(names)
            and len(plates) > 2 * sum(map(could_be_id, ids))
            and len(names) > len(ids)
        )

    def _without_evidence(self, vehicle: str | None, camera: str | None) -> LogReading:
        """Go by the names. A role with no such name takes the only column that could have it."""
        taken = {self._taken, vehicle, camera, *self._times[:1], *self._dates[:1]}
        if camera is None and vehicle:
            likely = [n for n in self._cameras.possible(self.sample, True) if n not in taken]
            camera = likely[0] if len(likely) == 1 else None
        is_unfit = vehicle and not self._named("vehicle_field") and not self._is_like_ids(vehicle)
        if (vehicle is None or is_unfit) and camera and not self._taken:
            likely = [n for n in self._all_ids() if n not in taken and self._repeats(n, camera)]
            likely = [n for n in likely if n not in self._few_words] or ([] if vehicle else likely)
            long = [n for n in likely if all(map(could_be_id, sample_of(self.sample, n)[:20]))]
            likely = long or likely
            vehicle = likely[0] if len(likely) == 1 else vehicle
        if vehicle and camera and not self._named(OPTION):
            camera = self._most_changing(vehicle, camera)
        found = vehicle or self._taken, camera, next(iter(self._times), None)
        absent = [option for option, name in zip(LogReading._fields, found) if not name]
        if absent or camera is None:
            raise MissingColumns(self._tables[0], *absent)
        if vehicle and self._is_swapped(vehicle, camera):
            cause = tr(
                "the column of the cameras seems to hold plates, and that of the vehicles the "
                "cameras. Check the header, or name them with --vehicle-field and "
                "--read-link-field."
            )
            raise self._tables[0].error(None, cause)
        return LogReading(vehicle, camera, self._times[0])

    def _is_like_ids(self, name: str) -> bool:
        """Tell whether a column holds neither a few words, nor a new number in every row."""
        cells = self._tables[0].columns[name][: 5 * MOST_ROWS]
        return len(set(cells)) < len(cells) and not candidates.holds_words(self.sample, name)

    def _most_changing(self, vehicle: str, camera: str) -> str:
        """Return `camera`, unless another named column changes more between a vehicle's reads."""
        rows = self._rows_for(vehicle)
        ids = rows.codes(vehicle)
        changes = {
            name: len(np.unique(pack_keys(ids, rows.codes(name)))) - len(np.unique(ids))
            for name in (camera, *self._named_cameras)
            if name == camera or name not in (vehicle, CAMERA_COLUMN)
        }
        return next(
            name for name in changes if changes[name] >= NEARLY_AS_GOOD * max(changes.values())
        )

    def _repeats(self, name: str, camera: str) -> bool:
        """Tell whether a column's values stand a few times each, unlike the ids of records."""
        cells = self._tables[0].columns[name][: 5 * MOST_ROWS]
        is_text = candidates.kind_of(self.sample, name) is None
        return is_text and len(set(cells)) < len(cells) and not self._follows(name, camera)

    def choose(self) -> LogReading:
        """Return the reading, and record it. The error names all columns that are missing."""
        vehicle, camera = self._proposed()
        proposed = LogReading(vehicle, camera, self._times[0]) if camera and self._times else None
        # Trip numbers need no vehicle id, and then none is searched for.
        found = None if proposed and self._taken and not vehicle else self._by_evidence(proposed)
        chosen = found or self._without_evidence(vehicle, camera)
        by_name = self._named_ids, self._named_cameras, candidates.named_times(self.sample)
        for option, name, names in zip(LogReading._fields, chosen, by_name):
            if name:
                self._record(option, name, name in names, chosen)
        return chosen

    def date_column(self, chosen: LogReading) -> str | None:
        """Return the column of the dates, unless the times have their own."""
        seconds = seconds_or_nan(self.sample, chosen.read_time_field, None, self._form)
        has_dates = np.mean(np.nan_to_num(seconds) > REAL_DATES[0]) > 0.5 and not self._named(
            "read_date_field"
        )
        return (
            None if has_dates else next((name for name in self._dates if name not in chosen), None)
        )

    def _rivals(self, option: str, chosen: LogReading) -> list[str]:
        """Return the other columns that fit a role nearly as well, and give other results."""
        name = getattr(chosen, option)
        own = self._matches(chosen).share
        least = PLAUSIBLE * own
        others = [
            getattr(other, option)
            for other, matches in self._found.items()
            if other != chosen and other._replace(**{option: name}) == chosen
            if matches.is_clear
            and matches.share >= least
            and getattr(other, option) != CAMERA_COLUMN
            if option != OPTION
            or other.read_link_field in self._named_cameras
            or matches.share > own
        ]
        rows = self._rows_for(chosen.vehicle_field)
        return [other for other in others if rows.differ(option, name, other)]

    def _record(self, option: str, name: str, is_named: bool, chosen: LogReading) -> None:
        """Log why a column was taken, and warn if the choice is in doubt."""
        matches = self._matches(chosen)
        label = tr(COLUMNS[option].label)
        reason = doubt = ""
        if option in self._reading.named:
            pass
        elif matches.is_clear and name != CAMERA_COLUMN:
            reason = tr(
                "With this id, camera and time, {:.0%} of the reads fit a drive from another "
                "camera. By chance, {:.0%} would.",
                matches.real / matches.reads,
                matches.by_chance / matches.reads,
            )
            if rivals := self._rivals(option, chosen):
                doubt = tr(
                    "the column {!r} is taken as '{}', but {!r} fits too and gives other results. "
                    "To take that one, set {}.",
                    name,
                    label,
                    rivals[0],
                    flag(option),
                )
        elif name == CAMERA_COLUMN:
            reason = tr("No column tells the cameras apart, but the names of the files do.")
        elif not is_named:
            reason = tr("No other column has cells of the right form.")
            if option != "read_time_field":
                doubt = tr(
                    "no column is named like '{}', and the reads are too few to confirm the one "
                    "that was taken. Check it, or set {}.",
                    label,
                    flag(option),
                )
        first, *others = self._tables
        self._reading.use(first, option, name, reason, doubt)
        for table in others:
            table.understood.column(name, first.understood.meanings[name])
            table.understood.choices[name] = first.understood.choices[name]
