"""The exceptions that the core raises for the plugin or the command line to report.

The message of an error is written for the user, and is shown without a traceback. `Cancelled` is
not an error: it ends a run that the user has stopped.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TypeVar

from .language import tr

Value = TypeVar("Value")


class InputError(ValueError):
    """Bad input or an impossible option. The message names the source, the row and the cause."""


class TooLarge(InputError):
    """An input is over one of the limits of size."""


class Cancelled(Exception):
    """The user stopped the run before it had any result."""


class InternalError(RuntimeError):
    """A result failed PathSight's final check, so it is not returned. This is a bug."""


class WriteError(InputError):
    """A result cannot be written to the place that the user chose."""


@contextmanager
def within_memory() -> Iterator[None]:
    """Turn a MemoryError into an InputError that tells the user what to do."""
    try:
        yield
    except MemoryError:
        raise InputError(
            tr(
                "There is not enough memory for this input. Use fewer paths, reads or workers, or "
                "close other programs."
            )
        ) from None


def present(value: Value | None) -> Value:
    """Return a value that the caller has made sure of. It is an internal error if it is None."""
    if value is None:
        raise InternalError("a value is missing")
    return value
