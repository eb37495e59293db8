"""The codes with which tables say in which directions a link is open.

A `Way` is a pair of flags: open from node a to node b, and open from b to a. The same code can mean
different things in different sources, so `convention` chooses the set of codes from the column's
name and values.
"""

from __future__ import annotations

AB = (True, False)
BA = (False, True)
BOTH = (True, True)
NEITHER = (False, False)
Way = tuple[bool, bool]
Codes = dict[str, Way]


def _codes(ab: str, ba: str, both: str, neither: str = "") -> Codes:
    """Map codes to directions. Each argument lists codes, with `_` for a space inside a code."""
    kinds = ((AB, ab), (BA, ba), (BOTH, both), (NEITHER, neither))
    return {word.replace("_", " "): way for way, words in kinds for word in words.split()}


SIGNED = _codes(
    "1 ab ft forward yes y true oneway one-way",
    "-1 ba tf backward reverse reversed",
    "0 2 both no n false twoway two-way reversible alternating unknown",
)
LETTERS = _codes("f", "t", "b", "n")  # Geofabrik and HERE: from, to, both, neither
FROM_TO = {**SIGNED, **LETTERS}  # ArcGIS and TomTom, where N means closed
# For each column name: its codes, and the meaning of an empty cell.
CONVENTIONS = {
    "twoway": (_codes("0 no n false f", "", "1 yes y true t"), AB),
    "dirflag": (_codes("1 -1", "", "0"), AB),  # GMNS: -1 reverses the geometry, not the traffic
    "directed": ({**SIGNED, "t": AB, "f": BOTH}, AB),
    "dirtravel": (LETTERS, BOTH),  # HERE
    "trafdir": (_codes("w ft", "a tf", "t tw", "p nv"), NEITHER),  # New York
    "directionality": (  # Ordnance Survey and INSPIRE
        _codes(
            "in_direction indirection",
            "in_opposite_direction inoppositedirection",
            "both_directions bothdirections",
        ),
        BOTH,
    ),
    "rijrichtng": (_codes("h", "t", "b o"), BOTH),  # the Dutch NWB
    "ajosuunta": (_codes("4", "3", "2"), BOTH),  # Finland's Digiroad
    "sens": (  # France's BD TOPO
        _codes("direct sens_direct", "inverse sens_inverse", "double double_sens", "sans_objet"),
        BOTH,
    ),
}
CONVENTIONS["bidirectional"] = CONVENTIONS["twoway"]
CONVENTIONS["sensdecirculation"] = CONVENTIONS["sens"]
# The names as a shapefile cuts them.
CONVENTIONS["bidirectio"], CONVENTIONS["directiona"] = (
    CONVENTIONS["twoway"],
    CONVENTIONS["directionality"],
)


def convention(name: str, words: set[str]) -> tuple[Codes, Way]:
    """Return the codes of a direction column, and the meaning of an empty cell.

    `name` is the column's name as `normalise_name` returns it, and `words` are its distinct values.
    """
    if name in CONVENTIONS:
        return CONVENTIONS[name]
    if words & {"sens direct", "sens inverse", "double sens"}:
        return CONVENTIONS["sens"]
    if words & {"ft", "tf"}:
        return FROM_TO, BOTH
    if name == "oneway" and "3" in words and "2" in words:  # osm2pgrouting's reversible roads
        return {**SIGNED, "3": BOTH}, BOTH
    return (LETTERS if "b" in words or words <= {"f", ""} else SIGNED), BOTH
