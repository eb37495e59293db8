"""Where the styles, icons, models and the sample town are."""

from pathlib import Path

RESOURCES = Path(__file__).resolve().parents[2] / "resources"
