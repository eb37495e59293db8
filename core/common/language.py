"""Translation of what users read. The core knows no Qt, so the plugin lends it a translator."""

from __future__ import annotations

from typing import Callable

_translators: list[Callable[[str], str]] = []


def set_translator(translate: Callable[[str], str] | None) -> None:
    _translators[:] = [translate] if translate else []


def tr(template: str, *values: object) -> str:
    """Translate a template and fill in its `{}` fields."""
    text = _translators[0](template) if _translators else template
    return text.format(*values) if values else text


def later(template: str) -> str:
    """Mark a constant for the translators; `tr` translates it when it is shown."""
    return template
