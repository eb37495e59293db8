"""List all zones of the user's model in its own order, so that a matrix fits it."""

from __future__ import annotations

from collections.abc import Sequence

from ..routing.generate import UNKNOWN_ZONE
from ..tables.ids import Ids, distinct_ids
from .study import Study


def model_zones(study: Study, with_flows: Sequence[str]) -> Ids:
    """Return the zones, which include those `with_flows`.

    The order is that of the prior's matrix, or else that of the zones or of the network's file.
    Lists of zones that the flows do not use, as with node ids for zones, are passed over.
    """
    tables = study.request.tables
    nodes = study.network.nodes
    od = tables.get("od")
    lists = [
        od.zone_ids if od and od.has_zone_order else [],
        tables["zones"].zone_ids if "zones" in tables else [],
        study.network.table.zone_ids,
        distinct_ids([*nodes.zones, *nodes.zone_connectors]).texts,
    ]
    found: list[str] = []
    for names in map(Ids, lists):
        if 2 * sum(names.find(zone) is not None for zone in with_flows) > len(with_flows):
            known = Ids(found)
            found += [zone for zone in names.texts if known.find(zone) is None]
    unknown = {
        zone for pair in study.unrouted or [] if pair.reason == UNKNOWN_ZONE for zone in pair[:2]
    }
    others = [*with_flows, *(zone for zone in (od.zone_ids if od else []) if zone not in unknown)]
    known = Ids(found)
    return Ids([*found, *distinct_ids([zone for zone in others if known.find(zone) is None]).texts])
