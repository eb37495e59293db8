"""Answer questions about an estimate with tables and a sentence, for the job and for the panel.

The object holds routes that come from single trips, so it stays in memory. It withholds the tables
about a selection of very few trips, because those would show where single vehicles drove.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..common.arrays import Floats, Ints, ratio
from ..common.errors import InputError
from ..common.language import later, tr
from ..common.progress import Progress, some
from ..estimation.answers.questions import WHOLE, Loads, Movements, Questions, Subset
from ..estimation.counts.correction import TurnCheck
from ..estimation.settings import SurveySettings
from ..network.links.chosen_links import chosen_arcs
from ..network.zones.area import Area
from ..network.zones.area_arcs import area_arcs
from ..study.study import Study
from .output import Output
from .tables.surveys.answer_tables import AnswerTables, Slice

NO_ARCS = np.zeros(0, np.int64)
ROUNDING = 1e-3
WELL_WATCHED = 0.5  # an area's answer is doubtful if its sensors see a smaller share of its trips
ZONE_TEXTS = {
    "origin": later("Trips that start in zone {}: {:,.0f}."),
    "dest": later("Trips that end in zone {}: {:,.0f}."),
    "both": later("Trips that start or end in zone {}: {:,.0f}."),
}


def _error_text(error: float | None) -> str:
    return "" if error is None else tr("The estimate's standard error is {:,.0f}.", error)


class Selection(NamedTuple):
    """The trips that use some links, or that start or end in a zone."""

    trips: float
    od: Output
    links: Output
    text: str
    prior: float | None
    withheld: bool
    arcs: Ints  # those that were selected
    error: float | None = None  # the standard error of `trips`

    @property
    def error_text(self) -> str:
        return _error_text(self.error)


class AreaTraffic(NamedTuple):
    """The trips that use an area. `links` and `matrix` are of the through trips."""

    through: float
    inbound: float
    outbound: float
    internal: float
    links: Output
    matrix: Output
    text: str
    prior: Floats | None  # the same four numbers
    withheld: bool
    arcs: Ints  # those that meet the area
    doubtful: bool  # the sensors of the area see few of its trips
    errors: Floats | None = None  # the standard errors of the four numbers

    @property
    def error_text(self) -> str:
        return _error_text(None if self.errors is None else self.errors[0])


def _place(wanted: str | None, known: Sequence[str], message: str) -> int | None:
    if wanted is not None and wanted not in known:
        raise InputError(tr(message, wanted, some(known) or tr("none")))
    return None if wanted is None else known.index(wanted)


class Answers:
    """The answers of one estimate. Most methods can keep to a `period` and a `vehicle_class`.

    `ends` gives the end of each period by its start, and `classes` the number of each class by its
    name. A selection must rest on at least `least_trips` trips.
    """

    def __init__(
        self,
        study: Study,
        questions: Questions,
        streets: Sequence[str],
        ends: dict[str, str],
        classes: dict[str, int],
        least_trips: float,
        counted_turns: TurnCheck | None = None,
    ) -> None:
        self.study = study
        self.network = study.network
        self.questions = questions
        self.periods = list(ends)
        self.classes = list(classes)
        self.streets = streets
        self._ends = ends
        self._class_numbers = list(classes.values())
        self._least = least_trips
        self._counted_turns = counted_turns
        pools = study.request.settings(SurveySettings).pool_small_cells
        self.least_cell = least_trips if pools else 0.0  # smaller cells of a matrix are pooled
        self._tables = AnswerTables(study, questions.flows, streets, self.least_cell)

    def subset(self, period: str | None = None, vehicle_class: str | None = None) -> Subset:
        """Return the numbers of a period and a class."""
        kind = _place(
            vehicle_class, self.classes, later("There is no vehicle class {!r}. The classes: {}.")
        )
        return Subset(
            _place(period, self.periods, later("No period starts at {!r}. The periods: {}.")),
            None if kind is None else self._class_numbers[kind],
        )

    @cached_property
    def rare_classes(self) -> list[str]:
        """The classes with so few trips that their link volumes and turns are withheld."""
        trips = (self.questions.route_flow(self.subset(None, name)).sum() for name in self.classes)
        return [name for name, count in zip(self.classes, trips) if self._too_few(count)]

    def _too_few(self, trips: float) -> bool:
        return bool(ROUNDING < trips < self._least * (1 - ROUNDING))

    def _volumes(self, period: str | None, vehicle_class: str | None) -> Floats:
        volumes = self.questions.volumes(self.subset(period, vehicle_class))
        return volumes * (vehicle_class not in self.rare_classes)

    def link_flows(self, period: str | None = None, vehicle_class: str | None = None) -> Output:
        return self._tables.link_flows(self._volumes(period, vehicle_class))

    def od_flows(self, period: str | None = None, vehicle_class: str | None = None) -> Output:
        return self._tables.od_flows(self.questions.od_flows(self.subset(period, vehicle_class)))

    def zone_totals(self, period: str | None = None, vehicle_class: str | None = None) -> Output:
        return self._tables.zone_totals(self.questions.od_flows(self.subset(period, vehicle_class)))

    def link_by_period(self, progress: Progress) -> Output:
        volumes = self.questions.volumes_by_period(progress) if self.periods else ()
        slices = (
            Slice(self.periods[at], volume, self.questions.volume_errors(volume, Subset(at)))
            for at, volume in volumes
        )
        return self._tables.link_by_period(slices, self._ends)

    def by_class(self) -> list[Output]:
        """Return `od_by_class` and `link_by_class`."""

        def of_pairs(name: str) -> Slice:
            flow = self.questions.od_flows(subset := self.subset(None, name))
            return Slice(name, flow, self.questions.pair_errors(flow, subset))

        def of_links(name: str) -> Slice:
            volume = self._volumes(None, name)
            return Slice(
                name, volume, self.questions.volume_errors(volume, self.subset(None, name))
            )

        return [
            self._tables.od_by_class(map(of_pairs, self.classes)),
            self._tables.link_by_class(map(of_links, self.classes)),
        ]

    def turn_flows(
        self,
        node_id: str | None = None,
        period: str | None = None,
        vehicle_class: str | None = None,
    ) -> Output:
        """Return the turning movements at one junction, or at all."""
        node = None if node_id is None else self.network.nodes.ids.find(str(node_id))
        if node is None and node_id is not None:
            raise InputError(tr("The network has no node {!r}.", node_id))
        turns = self.questions.turns(self.subset(period, vehicle_class))
        shown = turns.flow * (vehicle_class not in self.rare_classes)
        counted = self._counted_turns if period is None and vehicle_class is None else None
        return self._tables.turn_flows(turns._replace(flow=shown), node, counted)

    @cached_property
    def _junctions(self) -> tuple[Ints, Floats]:
        """The nodes that have turns and a place, and their places in metres."""
        network = self.network
        turns = self.questions.turns(WHOLE)
        arcs = [arc for arc in np.unique(turns.before).tolist() if network.parts[arc >> 1]]
        xy = np.array([network.arc_parts(arc)[-1][-1] for arc in arcs]).reshape(-1, 2)
        return network.head[arcs], network.space.metric(xy)

    def junction_near(self, x: float, y: float) -> str | None:
        """Return the id of the nearest node that has turns. The point is in the links' CRS."""
        nodes, places = self._junctions
        if self.network.ends is None or not len(nodes):
            return None
        distance = np.linalg.norm(places - self.network.space.metric(np.array([[x, y]])), axis=1)
        return self.network.nodes.ids.texts[nodes[distance.argmin()]]

    def _shown(self, loads: Loads, prior: Loads | None) -> tuple[Loads, Loads | None, str]:
        """Return the loads, or else empty ones and the reason why they are withheld."""
        if not self._too_few(loads.trips):
            return loads, prior, ""
        reason = tr(
            "These are so few that their routes are not shown, so that no single vehicle can be "
            "followed."
        )
        return Loads(0.0, 0 * loads.by_pair, 0 * loads.volume), None, " " + reason

    def _selection(self, loads: Loads, prior: Loads | None, arcs: Ints, text: str) -> Selection:
        shown, shown_prior, reason = self._shown(loads, prior)
        error = loads.errors.trips if loads.errors else None
        return Selection(
            trips=loads.trips,
            od=self._tables.select_od(shown, shown_prior),
            links=self._tables.select_links(shown, shown_prior, arcs),
            text=text + reason,
            prior=None if prior is None else prior.trips,
            withheld=bool(reason),
            arcs=arcs,
            error=error,
        )

    def describe(self, arcs: Ints) -> str:
        """Name some arcs by their streets and their links."""
        network = self.network
        chosen = set(arcs.tolist())
        ids = []
        for link in np.unique(arcs >> 1).tolist():
            whole = set(network.arcs_of(link)) <= chosen
            way = "" if whole else ":ab" if 2 * link in chosen else ":ba"
            ids.append(network.ids.texts[link] + way)
        links = tr("link {}", ids[0]) if len(ids) == 1 else tr("links {}", some(ids))
        streets = [*filter(None, dict.fromkeys(self.streets[arc >> 1] for arc in arcs.tolist()))]
        return f"{some(streets)} ({links})" if streets else links

    def select_link(
        self, links: str, period: str | None = None, vehicle_class: str | None = None
    ) -> Selection:
        """Return the trips that use any of some links, named as in the option `select_link`."""
        arcs = chosen_arcs(self.network, self.streets, str(links))
        loads, prior = self.questions.select_link(arcs, self.subset(period, vehicle_class))
        text = tr("Trips that use {}: {:,.0f}.", self.describe(arcs), loads.trips)
        return self._selection(loads, prior, arcs, text)

    def select_zone(
        self,
        zone: str,
        end: str = "origin",
        period: str | None = None,
        vehicle_class: str | None = None,
    ) -> Selection:
        """Return the trips that have a zone as their `end`: `origin`, `dest` or `both`."""
        if end not in ZONE_TEXTS:
            raise InputError(tr("The end of a trip must be one of {}.", ", ".join(ZONE_TEXTS)))
        zones, ends = self.questions.flows.ends
        at_zone = ends == zones.exact.get(str(zone), -1)
        if not at_zone.any():
            raise InputError(tr("The estimate has no zone {!r}.", zone))
        pairs = (at_zone & [end != "dest", end != "origin"]).any(axis=1)
        loads, prior = self.questions.select_pairs(pairs, self.subset(period, vehicle_class))
        return self._selection(loads, prior, NO_ARCS, tr(ZONE_TEXTS[end], zone, loads.trips))

    def area(
        self, area: Area, period: str | None = None, vehicle_class: str | None = None
    ) -> AreaTraffic:
        """Return the trips that pass through, enter, leave or stay in an area."""
        subset = self.subset(period, vehicle_class)
        arcs = area_arcs(self.network, area)
        found = self.questions.area(arcs, subset)
        kinds, gates, errors = found.kinds, found.gates, found.kind_errors
        loads, prior, reason = self._shown(found.through, found.prior_through)
        if reason:
            gates = Movements(before=NO_ARCS, after=NO_ARCS, flow=np.zeros(0), prior=None)
        volume = self.questions.estimated(self.questions.route_flow(subset)).volume
        through, inbound, outbound, internal = kinds.tolist()
        text = tr(
            "Trips that use the area: {:,.0f}. Through trips, which start and end outside it: "
            "{:,.0f} ({:.0%}).",
            kinds.sum(),
            through,
            float(ratio(through, kinds.sum())),
        )
        doubt = ""
        if (watched := self.questions.watched_share(arcs.meets)) < WELL_WATCHED:
            doubt = " " + tr(
                "Only {:.0%} of the area's trips pass a sensor in it or on its boundary. These "
                "figures depend on the model's choice of routes, and may be far off.",
                watched,
            )
        return AreaTraffic(
            through=through,
            inbound=inbound,
            outbound=outbound,
            internal=internal,
            links=self._tables.through_links(loads, prior, volume, arcs.meets),
            matrix=self._tables.through_matrix(gates),
            text=text + doubt + reason,
            prior=found.prior_kinds,
            withheld=bool(reason),
            arcs=np.flatnonzero(arcs.meets & self.network.open),
            doubtful=bool(doubt),
            errors=errors,
        )
