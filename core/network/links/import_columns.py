"""The extra columns of a link table that PathSight's import has written.

A source network can keep access, banned turns and zone connectors in separate tables. The import
stores them in these columns, so that the link table alone describes the whole network.
"""

from __future__ import annotations

from ...tables.modes import MOTOR, NO_MOTOR
from ...tables.table import Table

CLOSED_TO = "closed_to"
CLOSURES = {"cars": MOTOR, "motor": NO_MOTOR}  # the values of that column, and their access levels
BANS = ("ban_ab", "ban_ba")  # for each direction: the links onto which a turn is banned
# The banned sequences of three or more links that start on a link, as JSON: [["1", "-2", "3"]].
LONG_BANS = "ban_via"
# The zones connected to node a and to node b. `zones/zone_connectors.py` explains the cells.
ZONES = ("zones_a", "zones_b")


def is_imported(table: Table) -> bool:
    """Return whether PathSight's import wrote this link table.

    Such a table also keeps the columns of the source tool, but those no longer decide directions or
    access.
    """
    return CLOSED_TO in table.columns
