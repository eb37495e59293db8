"""Tell whether a study's demand was made up, so that its flows are never shown as vehicles.

The outputs of such a run get the column `made_up`. A later run that reads those paths sees it.
"""

from __future__ import annotations

from ..tables.numbers import flags
from .request import Request

MADE_UP = "made_up"


def made_up_demand(request: Request) -> bool:
    paths = request.tables.get("paths")
    if paths is not None and MADE_UP in paths.columns:
        return bool(flags(paths, MADE_UP).any())
    return not request.tables.keys() & {"paths", "od"}
