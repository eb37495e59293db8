"""The input of a job: its tables, its options and a listener for progress.

A front end (the QGIS plugin, the command line or the Python API) loads layers or files as plain
tables. `Job.run` puts them into a `Request`, and the job's function takes nothing else.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Callable, TypeVar

from ..common.plate_guard import PlateGuard
from ..common.progress import Progress, Stage
from ..geometry.space import Transform
from ..network.links.link_table import read_network
from ..network.model import Network
from ..tables.columns import Reading
from ..tables.table import Table
from .options import StudyOptions

Settings = TypeVar("Settings")
# The position of the progress bar once the tables are loaded, and once the network is read.
LOADING, NETWORK = 0.03, 0.04


@dataclass(frozen=True)
class Request:
    """A table for each given input, under a name such as `links`, and the options.

    `transform` converts coordinates between reference systems. `before_work` is called once the
    network is read, with whether the links have geometry, so that a front end can check its outputs
    before the long work begins.
    """

    tables: dict[str, Table]
    options: StudyOptions = field(default_factory=StudyOptions)
    progress: Stage = field(default_factory=lambda: Stage(Progress()))
    transform: Transform | None = None
    before_work: Callable[[bool], None] | None = None
    guard: PlateGuard = field(default_factory=PlateGuard)
    errors: dict[str, str] = field(
        default_factory=dict
    )  # by input, in a job that goes on after one

    @property
    def reading(self) -> Reading:
        return self.options.reading(self.progress)

    def settings(self, kind: type[Settings]) -> Settings:
        """Return the options, typed as the settings of a later part such as estimation."""
        if not isinstance(self.options, kind):
            raise TypeError(kind)
        return self.options

    def network(self, split: bool) -> Network:
        """Read the network. With `split`, plain lines are cut into links at their junctions."""
        links = self.tables["links"]
        nodes = self.tables.get("nodes")
        reading = self.options.reading(Stage(self.progress, LOADING, NETWORK))
        network = read_network(links, nodes, self.options, reading, self.transform, split)
        network.drive_on_left = self.options.drive_on_left
        self.progress.reach(NETWORK)
        if self.before_work:
            self.before_work(network.has_geometry)
        return network
