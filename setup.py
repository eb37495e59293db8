"""Tell setuptools the version, and the packages of the wheel. The rest is in pyproject.toml.

The repository's root is itself the package `pathsight`, which pyproject.toml cannot search. The
wheel holds the parts that run without QGIS.
"""

from runpy import run_path

from setuptools import find_namespace_packages, setup

FOUND = find_namespace_packages(
    include=["core*", "headless*", "resources.sample", "resources.styles"],
    exclude=["*__pycache__"],
)

setup(
    packages=["pathsight", *(f"pathsight.{name}" for name in FOUND)],
    version=run_path("core/common/version.py")["VERSION"],
)
