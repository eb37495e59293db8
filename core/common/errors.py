"""The errors that a user is meant to read."""

from __future__ import annotations


class InputError(ValueError):
    """Bad input or an impossible option. The message names the source, the row and the cause."""


class Cancelled(Exception):
    """The user stopped the run before there was any result to hand over."""


class InternalError(RuntimeError):
    """A result failed PathSight's own check, so it is not handed over."""
