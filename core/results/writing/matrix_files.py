"""Offer the OD matrices as files that transport models read.

Each function returns a writer for each file, by its name in an output folder. An OMX file is
offered only where a library for writing it is installed.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Callable, NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints, sum_by
from ...common.language import tr
from ...common.progress import Progress
from ...estimation.answers.questions import Questions
from ...estimation.days.matrices import MeanDay, MeanFlows
from ...estimation.days.mean_day import MeanPeriod
from ...estimation.days.named_periods import ALL, PCU, file_word
from ...estimation.logs.clock import Period
from ...formats.delimited import write_csv
from ...formats.tools import matrix_text, omx, sumo_flows
from ...formats.tools.matrix_text import TextMatrix
from ...outputs.files import MATRIX_FOLDER, OMX_MATRIX, PERIOD_OMX, VISUM_MATRIX
from ...tables.moments import DAY

Writers = dict[str, Callable[[Path], None]]
MOST_FULL_ZONES = 1000  # for Vissim's format, which lists every cell


class MatrixZones(NamedTuple):
    """All zones of a matrix in their order, and the origin and destination of each of its flows."""

    zones: Sequence[str]
    ends: Ints

    def square(self, flow: Floats) -> Floats:
        """Return the matrix. A cell with no estimate is 0."""
        size = len(self.zones)
        cell = self.ends[:, 0].astype(np.int64) * size + self.ends[:, 1]
        return sum_by(cell, np.nan_to_num(flow), size**2).reshape(size, size)

    def tell_numbering(self, progress: Progress) -> None:
        if not matrix_text.are_zone_numbers(self.zones):
            text = tr(
                "Transport models need zone numbers, so the text matrices number the zones from 1. "
                "Their ids are in the comments of the .mtx files"
            )
            progress.info(text)


def survey_files(zoning: MatrixZones, flow: Floats, begins: Floats, period: Period) -> Writers:
    """Return the files of the sum over the whole survey. Its trips began at the times `begins`."""
    first, last = (float(begins.min()), float(begins.max())) if len(begins) else (0.0, DAY)
    days = len(np.unique((begins - (period.start if period.daily else 0)) // DAY))
    if period.daily:
        first, last = period.start, period.start + ((period.end - period.start) % DAY or DAY)
    start = math.floor(first % DAY / 60)
    end = max(math.ceil((last - first // DAY * DAY) / 60), start + 1)
    about = tr("Estimated by PathSight: the sum over {:,} [day|days]", days)

    def write_visum(path: Path) -> None:
        matrix_text.write_visum(
            TextMatrix(zoning.zones, zoning.square(flow), start, end, about), path
        )

    def write_omx(path: Path) -> None:
        omx.write_matrices(path, zoning.zones, [("estimate", zoning.square(flow), about)])

    return {
        VISUM_MATRIX.name: write_visum,
        **({OMX_MATRIX.name: write_omx} if omx.can_write() else {}),
    }


def _about(period: MeanPeriod, is_estimated: bool = True) -> str:
    source = (
        tr("Estimated by PathSight")
        if is_estimated
        else tr("As matched by PathSight, with no allowance for missed reads")
    )
    return tr(
        "{}: {}, the mean of {:,} [day|days]", source, period.period.clock_text, len(period.days)
    )


def period_files(
    zoning: MatrixZones,
    matrices: Sequence[MeanFlows],
    of_sectors: bool = False,
    is_estimated: bool = True,
) -> Writers:
    """Return the files of each period and class on the mean day."""
    folder = f"{MATRIX_FOLDER.name}/sectors" if of_sectors else MATRIX_FOLDER.name
    writers: Writers = {}

    def save(write: Callable[[TextMatrix, Path], None], own: MeanFlows, path: Path) -> None:
        period = own.period
        cells = zoning.square(own.flow)
        write(
            TextMatrix(
                zoning.zones,
                cells,
                period.start // 60,
                period.end // 60,
                _about(period, is_estimated),
            ),
            path,
        )

    for number, own in enumerate(matrices, 1):
        formats: dict[str, Callable[[TextMatrix, Path], None]] = {
            ".mtx": matrix_text.write_visum,
            ".fma": matrix_text.write_vissim,
            ".311": partial(matrix_text.write_emme, number, own.name),
            ".csv": matrix_text.write_list,
        }
        if len(zoning.zones) > MOST_FULL_ZONES:
            del formats[".fma"]
        writers |= {
            f"{folder}/{own.name}{end}": partial(save, write, own) for end, write in formats.items()
        }
    if not matrix_text.are_zone_numbers(zoning.zones):
        rows = list(enumerate(zoning.zones, 1))
        writers[f"{folder}/zone-numbers.csv"] = lambda path: write_csv(
            path, ("number", "zone_id"), rows
        )
    if omx.can_write():

        def write_omx(path: Path) -> None:
            squares = (
                (own.name, zoning.square(own.flow), _about(own.period, is_estimated))
                for own in matrices
            )
            omx.write_matrices(path, zoning.zones, squares)

        writers[f"{folder}/sectors.omx" if of_sectors else PERIOD_OMX.name] = write_omx
    return writers


def route_files(day: MeanDay, questions: Questions) -> Writers:
    """Return a SUMO route file for each period, with the listed and the unlisted routes."""

    def save(period: MeanPeriod, path: Path) -> None:
        routes = questions.routes
        weights = period.weights(day.departures)
        trips = np.flatnonzero(weights)
        by_class = day.by_class(routes.flow_of, trips, weights[trips])
        names = [file_word(name) for name in day.classes if name not in (ALL, PCU)] or [ALL]
        # SUMO has neither centroid connectors nor trips that use no road.
        roads = routes.arcs.where(~questions.network.connector[routes.arcs.values >> 1])
        vehicles = sumo_flows.whole_vehicles(by_class * (roads.lengths > 0), roads)
        used = np.flatnonzero(vehicles.any(axis=0))
        edges = [" ".join(map(questions.network.token, arcs)) for arcs in roads.take(used).tuples()]
        numbers = dict(zip(names, vehicles[:, used]))
        sumo_flows.write_flows(
            path, file_word(period.name), edges, numbers, (period.start, period.end), _about(period)
        )

    return {
        f"{MATRIX_FOLDER.name}/{file_word(own.name)}.rou.xml": partial(save, own)
        for own in day.periods
    }
