"""The tables that answer questions: turns, selected trips, through traffic, periods and classes.

Rows with next to no flow are left out. `prior` is empty where the prior gives no answer.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ....common.arrays import (
    Array,
    Floats,
    Ints,
    Mask,
    high_part,
    low_part,
    pack_keys,
    places_in,
    ratio,
    sum_by,
)
from ....common.errors import present
from ....estimation.answers.questions import Loads, Movements
from ....estimation.counts.correction import TurnCheck
from ....estimation.counts.count_table import TurnCounts
from ....estimation.flows.estimate import Estimate
from ....estimation.validation.limits import geh
from ....network.links.turn_kinds import turn_kinds
from ....network.model import DIRECTIONS
from ....study.study import Study
from ...output import Output
from ...pooling import pooled
from ..drawing import site_places, with_arcs, with_lines, with_points
from .flow_tables import pair_lines
from .turn_lines import with_turns

LEAST_FLOW = 5e-4  # as in `od_by_period`


def _rows(flow: Floats, prior: Floats | None = None) -> Ints:
    return np.flatnonzero((flow >= LEAST_FLOW) | (False if prior is None else prior > 0))


def _taken(values: Floats | None, rows: Ints) -> Floats | None:
    return None if values is None else values[rows].round(6)


class Slice(NamedTuple):
    """The flows of one period or one class, with their standard errors if there are any."""

    label: str
    flow: Floats
    error: Floats | None


class _Rows(NamedTuple):
    labels: list[str]
    items: Ints
    flow: Floats
    error: Floats


def _stacked(slices: Iterable[Slice]) -> _Rows:
    """Return the rows of some slices, one after the other."""
    labels = []
    items = [np.zeros(0, np.int64)]
    flows = [np.zeros(0)]
    errors = [np.zeros(0)]
    for label, flow, error in slices:
        rows = _rows(flow)
        labels += [label] * len(rows)
        items.append(rows)
        flows.append(flow[rows].round(6))
        errors.append(np.full(len(rows), np.nan) if error is None else error[rows].round(3))
    return _Rows(labels, np.concatenate(items), np.concatenate(flows), np.concatenate(errors))


def _with_counted(turns: Movements, counts: TurnCounts) -> tuple[Movements, Ints]:
    """Add the counted turns that no route makes. Also return each turn's place among the counts."""
    counted = pack_keys(counts.before, counts.after)
    keys = pack_keys(turns.before, turns.after)
    keys = np.append(keys, np.setdiff1d(counted, keys))
    flow, prior, error = (
        None if values is None else np.pad(values, (0, len(keys) - len(values)))
        for values in turns[2:]
    )
    longer = Movements(high_part(keys), low_part(keys), present(flow), prior, error)
    return longer, places_in(counted, keys)


class AnswerTables:
    """Makes the tables for one estimate. `streets` holds each link's name.

    The cells of a matrix that have under `least` trips are pooled.
    """

    def __init__(self, study: Study, flows: Estimate, streets: Sequence[str], least: float) -> None:
        self._least = least
        self._network = study.network
        self._pairs = flows.pairs
        self._streets = streets
        self._lines = pair_lines(study, flows)
        self._ends = flows.ends

    def _ids(self, arcs: Ints) -> Iterator[str]:
        return (self._network.ids.texts[arc >> 1] for arc in arcs.tolist())

    def _names(self, arcs: Ints) -> Iterator[str | None]:
        return (self._streets[arc >> 1] or None for arc in arcs.tolist())

    def _on_arcs(self, output: Output, arcs: Ints, flow: Floats) -> Output:
        output.add("link_id", self._ids(arcs))
        output.add("direction", (DIRECTIONS[arc & 1] for arc in arcs.tolist()))
        return with_arcs(output.add("estimate", flow), self._network, arcs)

    def _on_pairs(self, output: Output, pairs: Ints, flow: Floats) -> Output:
        for end, name in enumerate(("origin", "dest")):
            output.add(name, (self._pairs[pair][end] for pair in pairs.tolist()))

        def lines() -> Iterator[Array | None]:
            return (line if np.isfinite(line).all() else None for line in self._lines[pairs])

        return with_lines(output.add("estimate", flow), self._network, lines)

    def link_flows(self, volume: Floats) -> Output:
        arcs = _rows(volume)
        output = self._on_arcs(Output("link_flows"), arcs, volume[arcs].round(6))
        return output.add("name", self._names(arcs))

    def od_flows(self, by_pair: Array) -> Output:
        pairs = _rows(by_pair)
        return pooled(
            self._on_pairs(Output("od_flows"), pairs, by_pair[pairs].round(6)), self._least
        )

    def zone_totals(self, by_pair: Floats) -> Output:
        """Return `zone_totals`, with a point for each zone where its lines of `od_flows` end."""
        zones = self._ends[0]
        zone = self._ends[1].ravel()
        output = Output("zone_totals").add("zone_id", zones.texts)
        for end, name in enumerate(("sent", "received")):
            output.add(name, sum_by(zone[end::2], by_pair, len(zones)).round(6))
        xy = self._lines.reshape(-1, 2)
        known = np.isfinite(xy).all(axis=1)
        count = np.bincount(zone[known], minlength=len(zones))
        sums = np.column_stack([sum_by(zone[known], axis, len(zones)) for axis in xy[known].T])
        return with_points(output, self._network, sums / np.where(count, count, np.nan)[:, None])

    def link_by_period(self, volumes: Iterable[Slice], ends: dict[str, str]) -> Output:
        """Return `link_by_period`. `ends` gives the end of the period with each start."""
        starts, arcs, flow, error = _stacked(volumes)
        output = self._on_arcs(Output("link_by_period").add("start", starts), arcs, flow)
        return output.add("end", map(ends.get, starts)).add("std_err", error)

    def link_by_class(self, volumes: Iterable[Slice]) -> Output:
        classes, arcs, flow, error = _stacked(volumes)
        output = self._on_arcs(Output("link_by_class").add("class", classes), arcs, flow)
        return output.add("std_err", error)

    def od_by_class(self, flows: Iterable[Slice]) -> Output:
        classes, pairs, flow, error = _stacked(flows)
        output = self._on_pairs(Output("od_by_class").add("class", classes), pairs, flow)
        return pooled(output.add("std_err", error), self._least)

    def select_od(self, loads: Loads, prior: Loads | None) -> Output:
        expected = None if prior is None else prior.by_pair
        pairs = _rows(loads.by_pair, expected)
        output = self._on_pairs(Output("select_od"), pairs, loads.by_pair[pairs].round(6))
        output.add("share", _taken(ratio(loads.by_pair, loads.trips), pairs))
        output.add("prior", _taken(expected, pairs))
        output.add("std_err", loads.errors and _taken(loads.errors.by_pair, pairs))
        return pooled(output, self._least)

    def _loaded_links(
        self,
        name: str,
        loads: Loads,
        prior: Loads | None,
        whole: Floats | float,
        mark: tuple[str, Array],
    ) -> Output:
        expected = None if prior is None else prior.volume
        arcs = _rows(loads.volume, expected)
        output = self._on_arcs(Output(name), arcs, loads.volume[arcs].round(6))
        output.add("share", _taken(np.minimum(ratio(loads.volume, whole), 1), arcs))
        output.add(mark[0], mark[1][arcs]).add("name", self._names(arcs))
        output.add("prior", _taken(expected, arcs))
        return output.add("std_err", loads.errors and _taken(loads.errors.volume, arcs))

    def select_links(self, loads: Loads, prior: Loads | None, selected: Ints) -> Output:
        """Return `select_links`. Its `share` is of the selected trips."""
        mark = "selected", np.bincount(selected, minlength=len(loads.volume))
        return self._loaded_links("select_links", loads, prior, loads.trips, mark)

    def through_links(
        self, loads: Loads, prior: Loads | None, volume: Floats, inside: Mask
    ) -> Output:
        """Return `through_links`. Its `share` is of each link's whole `volume`."""
        return self._loaded_links("through_links", loads, prior, volume, ("inside", inside))

    def _movements(self, name: str, movements: Movements, rows: Ints) -> Output:
        before, after = movements.before[rows], movements.after[rows]
        output = Output(name).add("from_link", self._ids(before))
        output.add("to_link", self._ids(after))
        output.add("estimate", _taken(movements.flow, rows))
        for field, arcs in (("from_dir", before), ("to_dir", after)):
            output.add(field, (DIRECTIONS[arc & 1] for arc in arcs.tolist()))
        return output

    def _with_streets(self, output: Output, movements: Movements, rows: Ints) -> Output:
        output.add("from_name", self._names(movements.before[rows]))
        output.add("to_name", self._names(movements.after[rows]))
        output.add("prior", _taken(movements.prior, rows))
        return output.add("std_err", _taken(movements.error, rows))

    def turn_flows(
        self, turns: Movements, node: int | None = None, counted: TurnCheck | None = None
    ) -> Output:
        """Return `turn_flows` for one node or for all, with the rows of each node together."""
        network = self._network
        rows = _rows(turns.flow, turns.prior)
        if counted:
            turns, place = _with_counted(turns, counted.counts)
            rows = np.union1d(rows, np.flatnonzero(place >= 0))
        nodes = network.head[turns.before[rows]]
        rows = rows[nodes.argsort(kind="stable") if node is None else nodes == node]
        before, after = turns.before[rows], turns.after[rows]
        output = self._movements("turn_flows", turns, rows)
        names = (network.nodes.ids.texts[at] for at in network.head[before].tolist())
        output.add("node_id", None if network.ends is None else names)
        output.add("turn", turn_kinds(network, before, after))
        self._with_streets(output, turns, rows)
        if counted:
            fit = geh(counted.estimate, counted.counts.vehicles).round(2)
            for name, values in (("count", counted.counts.vehicles), ("geh", fit)):
                output.add(name, np.append(values, np.nan)[place[rows]])
        return with_turns(output, network, before, after)

    def through_matrix(self, gates: Movements) -> Output:
        """Return `through_matrix`, with a straight line from each entry to each exit."""
        rows = _rows(gates.flow, gates.prior)
        output = self._with_streets(self._movements("through_matrix", gates, rows), gates, rows)

        def lines() -> Iterator[Array | None]:
            ends = (site_places(self._network, arcs[rows])[:, :2] for arcs in gates[:2])
            for line in np.stack(list(ends), axis=1):
                yield line if np.isfinite(line).all() else None

        return pooled(with_lines(output, self._network, lines), self._least)
