"""Read which links of a national road register are closed to cars.

These registers also hold footpaths, cycle paths and planned roads. They are the Dutch NWB, France's
BD TOPO and Finland's Digiroad. Their directions are in `links/direction_codes.py`.
"""

from __future__ import annotations

import numpy as np

from ...common.arrays import Ints
from ...common.language import tr
from ...tables.columns import first_filled, matching, normalise_name
from ...tables.modes import CARS, MOTOR, NO_MOTOR
from ...tables.table import Table

NWB_NODE = "jteidbeg"
BD_TOPO = "cleabs sens sensdecirculation"
# Each rule holds the columns by which a register is known, the names of one of its columns, and the
# values there that close a link to cars and to all motor vehicles. All are without punctuation.
RULES = (
    ("bstcode", "bstcode", "bu bus ovb cado", "fp vp rp vv vz vdf vdv"),
    (BD_TOPO, "nature", "chemin", "sentier escalier pistecyclable"),
    (BD_TOPO, "accesvehiculeleger accesvl", "restreintauxayantsdroit", "physiquementimpossible"),
    (BD_TOPO, "etatdelobjet etat", "", "enprojet enconstruction"),
    ("ajosuunta", "linkkityyp", "", "8 9"),
)


def levels(table: Table) -> tuple[Ints, list[str]]:
    """Return the access level of each row (see `tables/modes.py`), and the value that closes it."""
    level = np.full(len(table), CARS)
    reasons = [""] * len(table)
    for signs, usual, no_cars, no_motor in RULES:
        if matching(table.columns, signs) and (name := first_filled(table, usual, tr("access"))):
            codes = dict.fromkeys(no_cars.split(), MOTOR) | dict.fromkeys(
                no_motor.split(), NO_MOTOR
            )
            texts = table.texts(name)
            level_of_text = {text: codes.get(normalise_name(text), CARS) for text in set(texts)}
            for row, text in enumerate(texts):
                if level_of_text[text] > level[row]:
                    level[row] = level_of_text[text]
                    reasons[row] = f"{name} {text}"
    return level, reasons
