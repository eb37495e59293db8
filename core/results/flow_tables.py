"""The tables of an estimate: paths, OD pairs, links, and the trips that fit no path."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ..common.arrays import Array
from ..estimation.flows import BASES, Misfit, Totals
from ..estimation.reads import Reads
from ..network.model import DIRECTIONS
from ..study.study import Study
from ..tables.ids import distinct_ids
from ..tables.times import iso
from .drawing import with_arcs, with_lines
from .output import Output
from .plan_tables import path_rows

MOST_MISFITS = 1000


def _estimated(output: Output, totals: Totals, which: Array, share: Array = 1.0) -> Output:
    output.add("estimate", float, (totals.estimate[which] * share).round(6))
    output.add("basis", str, (BASES[basis] for basis in totals.basis[which].tolist()))
    return output.add("std_err", float, (totals.error[which] * share).round(6))


def path_flows_table(study: Study, totals: Totals, row_share: Array) -> Output:
    """Rows that are one path share its estimate, so the column adds up."""
    output = _estimated(path_rows("path_flows", study), totals, study.paths.path_of_row, row_share)
    output.columns["basis"] = [
        "split" if basis == "observed" and share < 1 else basis
        for basis, share in zip(output.columns["basis"], row_share.tolist())
    ]
    return output.add("prior", float, study.paths.row_flow)


def od_flows_table(study: Study, totals: Totals) -> Output:
    paths, network = study.paths, study.network
    output = Output.of("od_flows", {"origin": str, "dest": str}, paths.pairs)
    _estimated(output, totals, np.arange(len(paths.pairs)))
    output.add(
        "prior", float, None if paths.flow is None else np.bincount(paths.od, paths.flow).round(9)
    )

    def desire_lines() -> Iterator[Array | None]:
        for path in np.unique(paths.od, return_index=True)[1].tolist():
            first, last = (network.arc_parts(int(paths.arcs[path][end])) for end in (0, -1))
            yield np.array([first[0][0], last[-1][-1]]) if first and last else None

    return with_lines(output, network, desire_lines)


def od_matrix_table(study: Study, totals: Totals) -> Output:
    pairs = study.paths.pairs
    zones = distinct_ids([zone for pair in pairs for zone in pair])
    columns: dict[str, list[float | None]] = {zone: [0.0] * len(zones) for zone in zones.texts}
    for (origin, dest), value in zip(pairs, totals.estimate.tolist()):
        columns[dest][zones.exact[origin]] = value if value == value else None
    corner = "origin" if "origin" not in columns else ""
    fields: dict[str, type] = {corner: str, **dict.fromkeys(columns, float)}
    return Output("od_matrix", fields, {corner: zones.texts, **columns})


def link_flows_table(study: Study, totals: Totals) -> Output:
    arcs = np.flatnonzero(np.bincount(study.paths.arcs.values))
    output = Output("link_flows").add("link_id", str, map(study.link_id, arcs.tolist()))
    output.add("direction", str, (DIRECTIONS[arc & 1] for arc in arcs.tolist()))
    return with_arcs(_estimated(output, totals, arcs), study.network, arcs)


def misfits_table(study: Study, misfits: Sequence[Misfit]) -> Output:
    records = [
        (trips, " ".join(map(study.network.token, sites)))
        for sites, trips in misfits[:MOST_MISFITS]
    ]
    return Output.of("unmatched", {"trips": int, "links": str}, records)


def reads_table(study: Study, reads: Reads) -> Output:
    sites = reads.site.tolist()
    directions = {site: study.direction(site) for site in set(sites)}
    times = {second: iso(second) for second in np.unique(reads.time).tolist()}
    return (
        Output("simulated_reads")
        .add("vehicle_id", str, (f"sim-{number + 1}" for number in reads.vehicle.tolist()))
        .add("link_id", str, map(study.link_id, sites))
        .add("direction", str, map(directions.get, sites))
        .add("time", str, map(times.get, reads.time.tolist()))
    )
