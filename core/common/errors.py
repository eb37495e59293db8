"""The errors that a user is meant to read."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from .language import tr


class InputError(ValueError):
    """Bad input or an impossible option. The message names the source, the row and the cause."""


class Cancelled(Exception):
    """The user stopped the run before there was any result to hand over."""


class InternalError(RuntimeError):
    """A result failed PathSight's own check, so it is not handed over."""


class WriteError(InputError):
    """A finished result could not be put where it was wanted."""


@contextmanager
def within_memory() -> Iterator[None]:
    """Turn running out of memory into one line."""
    try:
        yield
    except MemoryError:
        raise InputError(
            tr(
                "There is not enough memory for this input. Use fewer paths, reads or workers, or "
                "close other programs."
            )
        ) from None
