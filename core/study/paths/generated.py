"""Generate the paths of a run that was given none.

The demand comes from the OD table or, with the option `all_pairs`, is made up between all zones. If
there are no zones either, they are made from the road network. An estimate needs no such
option, and makes its zones round the cameras. `core/routing` finds the paths.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...common.errors import present
from ...common.language import tr
from ...common.progress import SilentStage
from ...network.links.streets import street_names
from ...network.model import Network, ZoneConnectors
from ...network.sites.sensor_tables import read_layout
from ...network.zones.all_pairs import all_pairs
from ...network.zones.camera_zones import camera_zones
from ...network.zones.od_table import read_cells
from ...network.zones.synthetic_zones import make_zones
from ...network.zones.zone_nodes import centroid_zones, declared_zones
from ...routing.generate import generate_paths
from ...tables.columns import Reading, missing
from ..request import Request
from .sampled import StudyPaths, Zoning, paths_of


def _between_cameras(request: Request, network: Network, reading: Reading) -> StudyPaths:
    """Make zones round the cameras, and an even demand on the paths that pass a camera.

    Nothing is known of the other trips, so they get no demand, and none is invented for them.
    """
    # The layout is read again later, and pairs that no road joins are no fault of the user's.
    quietly = replace(reading, progress=SilentStage(reading.progress))
    request.tables["sensors"].require_rows()
    layout = read_layout(request.tables["sensors"], network, request.options, quietly)
    arcs = np.unique(layout.all_arcs)
    zones = camera_zones(network, arcs, street_names(network, reading))
    network.nodes.zones = zones.nodes
    connectors = {name: ZoneConnectors.at(nodes) for name, nodes in zones.at_cameras.items()}
    demand = all_pairs(connectors, zones.table, network.table, quietly).demand()
    paths, _ = generate_paths(network, demand, connectors, zones.table, request.options, quietly)
    seen = paths.arcs.sums(np.isin(paths.arcs.values, arcs)) > 0
    paths = replace(
        paths,
        flow=present(paths.flow) * seen,
        row_flow=present(paths.row_flow) * seen[paths.path_of_row],
    )
    text = tr(
        "There are no paths, OD table or zones, so {:,} zones were made round the sensors. They "
        "are in the output 'zones'. The flows are those of the traffic that passes a sensor. Where "
        "it starts, ends and drives away from the sensors is only a guess.",
        len(zones.table),
    )
    reading.progress.warn(text)
    return StudyPaths(paths, [], zones.table)


def generated(
    request: Request, network: Network, reading: Reading, to_plan: bool, keeps_intrazonal: bool
) -> StudyPaths:
    """Find the zones and the demand between them, and generate the paths (see `paths_of`)."""
    if network.ends is None:
        raise network.table.error(None, missing(network.table, "from_field"))
    options = request.options
    zones = request.tables.get("zones")
    made = None
    demand = read_cells(request.tables["od"], reading) if "od" in request.tables else None
    declared = declared_zones(zones, network, options, reading, demand)
    if demand is None:
        declared = declared or centroid_zones(network)
        if zones is None and len(declared) < 2:
            if "zone_weight_field" in reading.named:
                raise network.table.error(
                    None,
                    tr("the zones can be weighted only if the input 'Zones' (--zones) is given."),
                )
            if not options.all_pairs:
                return _between_cameras(request, network, reading)
            zones = made = make_zones(network, options.inner_zones, street_names(network, reading))
            declared = declared_zones(made, network, options, reading) if len(made) else {}
            reading.progress.info(
                tr("Made {:,} [zone, which is|zones, which are] in the output 'zones'", len(made))
            )
        demand = all_pairs(declared, zones, network.table, reading)
    zoning = Zoning(network, declared, zones, keeps_intrazonal)
    return paths_of(demand, zoning, options, reading, to_plan)._replace(made_zones=made)
