"""Make this checkout importable as `pathsight`, whatever its folder is called."""

from __future__ import annotations

import sys
from importlib import util
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def load_package() -> None:
    spec = util.spec_from_file_location("pathsight", ROOT / "__init__.py")
    if "pathsight" not in sys.modules and spec and spec.loader:
        sys.modules["pathsight"] = util.module_from_spec(spec)
        spec.loader.exec_module(sys.modules["pathsight"])
