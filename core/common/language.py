"""Translate the messages and labels that users read.

Such text is passed through `tr`, or marked with `later` if it is a constant. The core does not
import Qt, so the plugin supplies its translation function through `set_translator`. Without one,
the text stays in English.

A template may hold a singular and a plural, as in `{:,} [read has|reads have] no plate`. The last
number before them decides.
"""

from __future__ import annotations

import re
from numbers import Real
from typing import Callable

FIELD_OR_PAIR = re.compile(r"\{[^{}]*\}|\[(?P<singular>[^][|]*)\|(?P<plural>[^][|]*)\]")
_translators: list[Callable[[str], str]] = []


def set_translator(translate: Callable[[str], str] | None) -> None:
    """Set the function that translates a template. None turns translation off."""
    _translators[:] = [translate] if translate else []


def _with_grammatical_number(template: str, values: tuple[object, ...]) -> str:
    """Keep the singular or the plural of each pair in a template."""
    remaining = iter(values)
    is_one = False

    def chosen(found: re.Match[str]) -> str:
        nonlocal is_one
        if found["singular"] is not None:
            return found["singular" if is_one else "plural"]
        value = next(remaining)
        if isinstance(value, Real):
            is_one = found[0].format(value) == "1"
        return found[0]

    return FIELD_OR_PAIR.sub(chosen, template)


def tr(template: str, *values: object) -> str:
    """Translate a template and fill in its `{}` fields."""
    text = _translators[0](template) if _translators else template
    if values and "|" in text:
        text = _with_grammatical_number(text, values)
    return text.format(*values) if values else text


def amount(value: float) -> str:
    """Return a number of trips or vehicles: whole from 100 on, and with three digits below that."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{float(f'{value:.3g}'):g}"


def later(template: str) -> str:
    """Mark a constant text for translation, and return it unchanged. Call `tr` to show it."""
    return template
