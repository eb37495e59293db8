"""Let the results panel offer the inputs of the run in view to a dialog that opens.

The panel sets `OFFERS.source`. Without a panel, as in `qgis_process`, nothing is offered.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Callable


class Offers:
    def __init__(self) -> None:
        self.source: Callable[[Any], dict[str, Any]] | None = None
        self._withheld = False

    def to(self, algorithm: Any) -> dict[str, Any]:
        """Return the parameters with which an algorithm's dialog should start."""
        return self.source(algorithm) if self.source and not self._withheld else {}

    @contextmanager
    def withheld(self, withhold: bool) -> Iterator[None]:
        """Offer nothing meanwhile, because the dialog is about to get parameters of its own."""
        self._withheld = withhold
        try:
            yield
        finally:
            self._withheld = False


OFFERS = Offers()
