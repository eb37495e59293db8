"""Read the turn restrictions of an OpenStreetMap extract (`.osm` or `.osm.pbf`).

A restriction is a relation with a way `from`, a node or some ways `via`, and a way `to`. It either
bans that manoeuvre, or allows only that one. Tables that were made from an extract, as by osmnx,
hold no relations, so they take those of an extract with the same name in their folder.
`network/links/osm_turns.py` finds the links of each restriction.
"""

from __future__ import annotations

import re
import zlib
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from ...common.errors import InputError
from ...common.language import tr
from ...common.progress import Progress
from ...tables.columns import Reading, matching
from ...tables.table import Table
from ...tables.understood import TURNS
from ..markup import file_elements
from . import osm_pbf
from .osm_barriers import read_barriers
from .osm_pbf import Relation

COLUMNS = ("relation", "only", "from_ways", "via_ways", "via_node", "via_lon_lat", "to_ways")
CAR_CLASSES = ("motorcar", "motor_vehicle", "vehicle")  # from specific to general
TIME_TAGS = {"restriction:conditional", "day_on", "hour_on", "time"}
TIME_TAGS |= {f"restriction:{name}:conditional" for name in CAR_CLASSES}


def _xml_relations(path: Path, progress: Progress) -> Iterator[Relation]:
    relation = Relation("", {}, [])
    for element in file_elements(path, {"member", "tag", "relation"}, progress):
        get = element.attributes.get
        if element.tag == "relation":
            if get("action") != "delete":
                yield relation._replace(id=get("id", ""))
            relation = Relation("", {}, [])
        elif element.tag == "member":
            relation.members.append((get("type", ""), get("ref", ""), get("role", "")))
        elif element.parent == "relation":
            relation.tags[get("k", "")] = get("v", "")


def _xml_positions(
    path: Path, nodes: Collection[str], progress: Progress
) -> dict[str, list[float]]:
    return {
        node.attributes["id"]: [float(node.attributes[name]) for name in ("lon", "lat")]
        for node in file_elements(path, {"node"}, progress)
        if node.attributes.get("id") in nodes
    }


def _rule_for_cars(tags: dict[str, str]) -> str:
    """Return a relation's rule for cars, such as `no_left_turn`, or "" if it has none."""
    if set(re.split(r"[;,\s]+", tags.get("except", ""))) & set(CAR_CLASSES):
        return ""
    keys = [f"restriction:{name}" for name in CAR_CLASSES]
    if tags["type"] in ("restriction", *keys):
        keys.append("restriction")
    rule = next((tags[key] for key in keys if key in tags), "")
    # A ban on turning at a red light does not ban the turn.
    return rule if rule.startswith(("no_", "only_")) and not rule.endswith("_on_red") else ""


def _members(relation: Relation, kind: str, role: str) -> tuple[str, ...]:
    return tuple(member[1] for member in relation.members if member[::2] == (kind, role))


@contextmanager
def _as_damaged(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (OSError, ValueError, LookupError, TypeError, OverflowError, zlib.error):
        cause = tr("{}: its turn restrictions cannot be read. Download it again.", path.name)
        raise InputError(cause) from None


def read_restrictions(path: Path, progress: Progress) -> tuple[Table, int]:
    """Return the restrictions that always hold for cars, and how many hold only at some times."""
    is_pbf = path.suffix.lower() == ".pbf"
    with _as_damaged(path):
        every = (osm_pbf.relations if is_pbf else _xml_relations)(path, progress)
        restrictions = [r for r in every if r.tags.get("type", "").startswith("restriction")]
        permanent = [r for r in restrictions if TIME_TAGS.isdisjoint(r.tags)]
        kept = [relation for relation in permanent if _rule_for_cars(relation.tags)]
        vias = [next(iter(_members(relation, "node", "via")), "") for relation in kept]
        nodes = set(vias) - {""}
        read_positions = osm_pbf.positions if is_pbf else _xml_positions
        lon_lat = read_positions(path, nodes, progress) if nodes else {}
    records = [
        (
            relation.id,
            _rule_for_cars(relation.tags).startswith("only_"),
            _members(relation, "way", "from"),
            _members(relation, "way", "via"),
            via,
            lon_lat.get(via),
            _members(relation, "way", "to"),
        )
        for relation, via in zip(kept, vias)
    ]
    return Table.of(path.name, COLUMNS, records), len(restrictions) - len(permanent)


def add_restrictions(links: Table, path: Path, reading: Reading) -> None:
    """Give OpenStreetMap links the restrictions and barriers of their file, or of one beside it."""
    if links.turns or not matching(links.columns, "highway fclass osmwayid"):
        return
    stem = path.name.partition(".")[0]
    extracts = [path] if path.suffix.lower() in (".osm", ".pbf") else []
    extracts += [path.with_name(stem + suffix) for suffix in (".osm.pbf", ".pbf", ".osm")]
    extract = next(filter(Path.is_file, extracts), None)
    if extract is None or matching(links.columns, "closedto"):  # An import lists its own bans.
        return
    if extract != path:
        reading.progress.info(tr("Also reading {}", extract.name))
    links.turns, timed = read_restrictions(extract, reading.progress)
    with _as_damaged(extract):
        links.barriers = read_barriers(extract, reading.progress)
    if timed:
        text = tr("Restrictions that depend on the time or the like are not applied: {:,}.", timed)
        links.understood.note(TURNS, text)
