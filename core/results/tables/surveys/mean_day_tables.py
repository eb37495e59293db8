"""The tables of the mean day: matrices, link volumes and turns by period and class."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ....common.arrays import Array, Ints
from ....estimation.answers.questions import Movements
from ....estimation.days.matrices import MeanFlows
from ....network.model import DIRECTIONS, Network
from ...output import Output
from ...pooling import pooled
from ...writing.matrix_files import MatrixZones

LEAST_FLOW = 5e-4  # a smaller flow gets no row


def _table(
    name: str, parts: Sequence[MeanFlows], keys: Mapping[str, Array], order: Ints | None = None
) -> Output:
    """Return a row for each cell that has a flow. `keys` has the columns that name the cells."""
    order = np.arange(len(parts[0].flow)) if order is None else order
    rows = [order[own.flow[order] >= LEAST_FLOW] for own in parts]
    sizes = list(map(len, rows))

    def repeated(values: Sequence[Any]) -> Array:
        return np.array(values, object).repeat(sizes)

    def joined(field: str) -> Array:
        columns = (getattr(own, field) for own in parts)
        taken = [
            np.full(len(at), np.nan) if own is None else own[at] for own, at in zip(columns, rows)
        ]
        return np.concatenate(taken).round(3)

    output = Output(name).add("period", repeated([own.period.name for own in parts]))
    output.add("class", repeated([own.vehicle_class for own in parts]))
    for field, cells in keys.items():
        output.add(field, cells[np.concatenate(rows)])
    output.add("estimate", joined("flow")).add("std_err", joined("error"))
    if "days" in output.spec.by_name:
        output.add("day_sd", joined("day_sd"))
        output.add("days", repeated([len(own.period.days) for own in parts]))
    return output


def matrices_table(
    name: str, parts: Sequence[MeanFlows], zoning: MatrixZones, least: float
) -> Output:
    """Return the cells in the zones' order. Those of under `least` trips a day are pooled."""
    ids = np.array(zoning.zones, object)
    keys = {"origin": ids[zoning.ends[:, 0]], "dest": ids[zoning.ends[:, 1]]}
    return pooled(_table(name, parts, keys, np.lexsort(zoning.ends.T[::-1])), least)


def _arc_columns(network: Network, arcs: Ints, link: str, direction: str) -> dict[str, Array]:
    ids = np.array(network.ids.texts, object)
    return {link: ids[arcs >> 1], direction: np.array(DIRECTIONS, object)[arcs & 1]}


def links_table(parts: Sequence[MeanFlows], network: Network) -> Output:
    keys = _arc_columns(network, np.arange(network.n_arcs), "link_id", "direction")
    return _table("period_links", parts, keys)


def turns_table(parts: Sequence[MeanFlows], turns: Movements, network: Network) -> Output:
    node = network.head[turns.before]
    keys = {
        "node_id": np.array([*network.nodes.ids.texts, None], object)[node],
        **_arc_columns(network, turns.before, "from_link", "from_dir"),
        **_arc_columns(network, turns.after, "to_link", "to_dir"),
    }
    return _table("period_turns", parts, keys, node.argsort(kind="stable"))
