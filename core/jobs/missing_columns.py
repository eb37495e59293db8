"""Name all the columns that a run's inputs lack in one error, so that one attempt finds all."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Callable

from ..common.errors import InputError
from ..network.zones.od_table import read_cells
from ..tables.columns import MissingColumns, Reading
from ..tables.table import Table

# For the inputs that can be checked without the network: a function that looks for their columns.
CHECKS: dict[str, Callable[[Table, Reading], object]] = {
    "nodes": lambda table, reading: reading.require(table, "node_id_field"),
    "zones": lambda table, reading: reading.require(table, "zone_field"),
    "od": read_cells,
}


def with_all_missing(
    error: MissingColumns, tables: Mapping[str, Table], reading: Reading
) -> InputError:
    """Return an error with the message of `error`, and with those of the other inputs."""
    messages = [str(error)]
    for role in (role for role in CHECKS if role in tables):
        try:
            CHECKS[role](tables[role], reading)
        except MissingColumns as other:
            messages.append(str(other))
        except InputError:  # another fault, which the next attempt will name
            continue
    return InputError("\n".join(dict.fromkeys(messages)))
