"""PathSight: where to put vehicle-identification sensors so that path flows can be observed.

This is both the QGIS plugin and the Python package, so it imports neither side until asked.
"""

from __future__ import annotations

from importlib import import_module
from typing import Any

_HOMES = {
    **dict.fromkeys(("InputError", "InternalError", "Cancelled"), ".core.common.errors"),
    "Progress": ".core.common.progress",
    "Result": ".headless.result",
    **dict.fromkeys(("plan", "evaluate", "curve", "compare", "layouts", "cordon"), ".headless.api"),
    **dict.fromkeys(("generate_paths", "import_network"), ".headless.api"),
    **dict.fromkeys(
        ("estimate", "simulate", "match", "change", "check", "run_study"), ".headless.api"
    ),
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module(".core.common.version", __name__).VERSION
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return sorted([*globals(), *_HOMES, "__version__"])


def classFactory(iface: Any) -> Any:
    """The entry point that QGIS calls."""
    from .ui.missing_library import PluginWithoutLibrary, missing_library

    if library := missing_library():
        return PluginWithoutLibrary(iface, library)
    from .ui.entry import PathSightPlugin

    return PathSightPlugin(iface)
