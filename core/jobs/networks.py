"""The jobs `paths` and `import`, which prepare inputs for the other jobs.

`paths` generates paths from an OD table. `import` turns another planning tool's files into ordinary
tables of links, nodes, paths and demand. Neither places sensors.
"""

from __future__ import annotations

from dataclasses import replace

from ..common.language import tr
from ..common.limits import require_within
from ..network.links.connectivity import warn_if_disconnected
from ..network.zones.od_table import read_cells
from ..results.job_result import JobResult
from ..results.tables import network_tables as tables
from ..routing.costs import link_times
from ..study.request import Request
from ..study.study import prepare
from .second_sample import sample_figures


def paths(request: Request) -> JobResult:
    """Generate paths and their flows, and list the OD pairs that got none."""
    study = prepare(request, 0.95)
    network = study.network
    unrouted = study.unrouted or []
    outputs = tables.generated_tables(study)
    if (
        network.nodes_from_geometry
    ):  # the paths name links and nodes that were made from the geometry
        outputs.append(tables.links_table(network))
    summary = {
        "paths": len(study.paths),
        "od_pairs": len(study.paths.pairs),
        "unreachable": sum(pair.reason == "unreachable" for pair in unrouted),
        "total_flow": round(sum(outputs[0].columns["flow"]), 6),
        "unrouted_flow": round(sum(pair.demand for pair in unrouted), 6),
        **sample_figures(study),
    }
    return JobResult(outputs, summary)


def import_network(request: Request) -> JobResult:
    """Return the links and nodes as ordinary tables, with the paths and the demand if given."""
    given = request.tables
    outputs = []
    summary = {"paths": 0, "od_pairs": 0}
    if "paths" in given:
        study = prepare(replace(request, tables={k: v for k, v in given.items() if k != "od"}), 0.9)
        network = study.network
        summary["paths"] = len(study.paths)
        outputs.append(tables.paths_table(study))
    else:
        network = request.network(split=True)
        warn_if_disconnected(network, request.progress)
    if "od" in given:
        cells = read_cells(given["od"], request.reading)
        require_within(cells.table.source, "rows", len(cells.trips))
        demand = cells.demand()
        summary["od_pairs"] = len(demand.pairs)
        outputs.append(tables.demand_table(demand))
        if demand.table.connectors:
            text = tr(
                "{}: its zones are SUMO's edges or junctions, which the output 'od' does not say. "
                "To generate paths, give this file as the OD table, and not that output.",
                demand.table.source,
            )
            request.progress.warn(text)
    if areas := given["links"].zone_areas:
        outputs.append(tables.zone_areas_table(network, areas))
    time = link_times(network, request.reading)
    links = tables.links_table(network, time and time[1])
    nodes = tables.nodes_table(network)
    request.progress.info(
        tr("Imported {:,} [link|links] and {:,} [node|nodes]", len(links), len(nodes))
    )
    return JobResult(
        [*outputs, links, nodes], {"links": len(links), "nodes": len(nodes), **summary}
    )
