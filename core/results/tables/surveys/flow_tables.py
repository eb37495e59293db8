"""The tables of estimated flows: by path, by OD pair and by link.

Each estimate comes with its basis and its standard error. The module also builds the tables of
unlisted routes, of trips that fit no listed path, and of simulated reads.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import count

import numpy as np

from ....common.arrays import Array, Floats, Ints, Ragged, sum_by
from ....estimation.flows.estimate import (
    BASES,
    Estimate,
    FlowColumns,
    UnlistedRoute,
    UnmatchedSequence,
)
from ....estimation.logs.reads import Reads
from ....network.model import DIRECTIONS
from ....study.study import Study
from ....tables.moments import iso
from ...output import Output
from ...pooling import POOLED
from ..drawing import with_arcs, with_lines, with_walks
from ..network_tables import link_sequences
from ..plan_tables import path_rows

MOST_UNMATCHED = 1000  # the most rows of the table `unmatched`
LEAST_VOLUME = 0.005  # a link on no listed path gets a row only from this volume upwards


def _with_estimates(
    output: Output, totals: FlowColumns, which: Ints, share: Floats | float = 1.0
) -> Output:
    """Add the estimate, basis and standard error. Row i gets `share[i]` of flow `which[i]`."""
    output.add("estimate", (totals.estimate[which] * share).round(6))
    output.add("basis", np.array(BASES, object)[totals.basis[which]])
    return output.add("std_err", (totals.error[which] * share).round(6))


def path_flows_table(study: Study, totals: FlowColumns, row_share: Floats) -> Output:
    """Return `path_flows`, with a row for each row of the path table.

    Rows that are the same path divide its estimate by `row_share`, so that the column adds up.
    """
    output = _with_estimates(
        path_rows("path_flows", study), totals, study.paths.path_of_row, row_share
    )
    output.columns["basis"] = [
        "split" if basis == "observed" and share < 1 else basis
        for basis, share in zip(output.columns["basis"], row_share.tolist())
    ]
    return output.add("prior", study.paths.row_flow)


def pair_lines(study: Study, flows: Estimate) -> Floats:
    """Return the point of each OD pair's origin and of its destination, or NaN for none.

    Where the zones have no places, these are the two ends of the pair's first path.
    """
    if flows.places:
        zones, ends = flows.ends
        return np.array([flows.places[zone] for zone in zones.texts])[ends]
    paths = study.paths
    network = study.network
    lines = np.full((len(flows.pairs), 2, 2), np.nan)
    for pair, path in enumerate(np.unique(paths.od, return_index=True)[1].tolist()):
        first, last = (network.arc_parts(int(paths.arcs[path][end])) for end in (0, -1))
        if first and last:
            lines[pair] = first[0][0], last[-1][-1]
    return lines


def od_flows_table(study: Study, flows: Estimate) -> Output:
    """Return `od_flows`, with a straight line from each pair's origin to its destination."""
    paths = study.paths
    size = len(flows.pairs)
    output = Output("od_flows")
    zones, ends = flows.ends
    for name, zone in zip(("origin", "dest"), ends.T):
        output.add(name, np.array(zones.texts, object)[zone])
    _with_estimates(output, flows.by_pair, np.arange(size))
    prior = None if paths.flow is None else sum_by(paths.od, paths.flow, size).round(9)
    prior = prior if flows.prior is None else flows.prior

    def lines() -> Iterator[Array | None]:
        return (line if np.isfinite(line).all() else None for line in pair_lines(study, flows))

    return with_lines(output.add("prior", prior), study.network, lines)


def od_matrix_table(flows: Estimate) -> Output:
    """Return the OD flows as a square table, with origins as rows and destinations as columns."""
    zones, ends = flows.ends
    flow = flows.by_pair.estimate
    cells = np.full((len(zones),) * 2, 0.0, object)
    cells[ends[:, 1], ends[:, 0]] = np.where(np.isnan(flow), np.array(None), flow)
    columns = dict(zip(zones.texts, cells.tolist()))
    corner = "origin" if "origin" not in columns else ""
    fields: dict[str, type] = {corner: str, **dict.fromkeys(columns, float)}
    return Output("od_matrix", fields, {corner: zones.texts, **columns})


def link_flows_table(study: Study, totals: FlowColumns, streets: Sequence[str]) -> Output:
    """Return `link_flows`, with a row for each arc that has a listed path or some flow."""
    listed = np.bincount(study.paths.arcs.values, minlength=study.network.n_arcs) > 0
    arcs = np.flatnonzero(listed | (totals.estimate >= LEAST_VOLUME))
    output = Output("link_flows").add("link_id", map(study.link_id, arcs.tolist()))
    output.add("direction", (DIRECTIONS[arc & 1] for arc in arcs.tolist()))
    _with_estimates(output, totals, arcs)
    output.add("name", (streets[arc >> 1] or None for arc in arcs.tolist()))
    return with_arcs(output, study.network, arcs)


def found_paths_table(study: Study, routes: Sequence[UnlistedRoute]) -> Output:
    """Return `found_paths`: the unlisted routes that the reads revealed.

    Their ids differ from those of the listed paths, so that the two tables can be merged.
    """
    taken = set(study.paths.row_ids)
    ids = (name for number in count(1) if (name := f"U{number}") not in taken)
    fields = ("path_id", "origin", "dest", "flow")
    output = Output.of(
        "found_paths", fields, [(name, *route[:3]) for route, name in zip(routes, ids)]
    )
    walks = Ragged.of([route.arcs for route in routes])
    output.add("links", link_sequences(study.network, walks))
    return with_walks(output, study.network, walks, np.arange(len(routes)))


def unmatched_table(study: Study, sequences: Sequence[UnmatchedSequence], least: int) -> Output:
    """Return `unmatched`: the commonest sequences of reads that fit no listed path.

    The last row pools all others, among them those with fewer than `least` trips.
    """
    records = [
        (trips, " ".join(map(study.network.token, sites)))
        for sites, trips in sequences[:MOST_UNMATCHED]
        if trips >= least
    ]
    if others := sum(sequence.trips for sequence in sequences[len(records) :]):
        records.append((others, POOLED))
    return Output.of("unmatched", ("trips", "links"), records)


def reads_table(study: Study, reads: Reads) -> Output:
    """Return `simulated_reads`, in the form of a log that the job `estimate` can read."""
    sites = reads.site.tolist()
    directions = {site: study.direction(site) for site in set(sites)}
    times = {second: iso(second) for second in np.unique(reads.time).tolist()}
    return (
        Output("simulated_reads")
        .add(
            "vehicle_id",
            (f"sim-{n + 1}" if n >= 0 else "NOREAD" for n in reads.vehicle.tolist()),
        )
        .add("link_id", map(study.link_id, sites))
        .add("direction", map(directions.get, sites))
        .add("time", map(times.get, reads.time.tolist()))
    )
