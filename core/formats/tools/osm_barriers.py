"""Find the nodes of an OpenStreetMap extract that cars cannot pass, such as bollards."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from ...common.progress import Progress
from ..markup import file_elements
from . import osm_pbf

ACCESS_TAGS = ("motorcar", "motor_vehicle", "vehicle", "access")  # from specific to general
# These stop cars unless a tag lets them pass. Any other barrier, such as a gate, needs a ban.
BLOCKING = {"bollard", "block", "bus_trap", "sump_buster", "cycle_barrier", "motorcycle_barrier"}
BLOCKING |= {"jersey_barrier", "planter", "chain", "stile", "kissing_gate", "turnstile", "log"}
BANS = {"no", "private", "agricultural", "forestry", "emergency", "permit"}


def stops_cars(tags: dict[str, str]) -> bool:
    rule = next((tags[key] for key in ACCESS_TAGS if key in tags), None)
    return "barrier" in tags and (rule in BANS if rule else tags["barrier"] in BLOCKING)


def _of_xml(path: Path, progress: Progress) -> Iterator[list[float]]:
    tags: dict[str, str] = {}
    for element in file_elements(path, {"tag", "node"}, progress):
        own = element.attributes
        if element.parent == "node":
            tags[own.get("k", "")] = own.get("v", "")
        elif element.tag == "node":
            if stops_cars(tags) and own.get("action") != "delete":
                yield [float(own["lon"]), float(own["lat"])]
            tags = {}


def read_barriers(path: Path, progress: Progress) -> list[list[float]]:
    """Return the longitude and latitude of each."""
    if path.suffix.lower() != ".pbf":
        return list(_of_xml(path, progress))
    return [at for tags, at in osm_pbf.nodes_with("barrier", path, progress) if stops_cars(tags)]
