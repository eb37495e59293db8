"""Measure the answers to questions against a trial's true trips, for the table `questions`.

The questions are the turning movements, the volumes of a select link, and the through trips of an
area. Each error is the sum of the absolute differences over the true sum. The true answers are
counted here trip by trip, with no code of PathSight.
"""

from __future__ import annotations

import json
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np
import pandas
from commands import Figures, command, scratch
from shapely import geometry, wkt
from surveys import RATE, TrialTraffic


def _error(found: Any, truth: Counter[Any]) -> float:
    keys = {*found.keys(), *truth}
    return float(sum(abs(found.get(key, 0) - truth[key]) for key in keys) / sum(truth.values()))


def _area(folder: Path, lines: dict[str, Any], out: Path) -> tuple[Path, Any]:
    """Return the trial's own area, or else a box round the middle of its links."""
    if (file := folder / "area.geojson").exists():
        return file, geometry.shape(json.loads(file.read_text())["features"][0]["geometry"])
    corners = np.quantile([line.coords[0] for line in lines.values()], [0.3, 0.7], axis=0)
    area = geometry.box(*corners.ravel())
    (out / "area.csv").write_text(f'WKT\n"{area.wkt}"\n')
    return out / "area.csv", area


def answers(name: str, layout: str, selected: str | None) -> Figures:
    """Score the answers, and those of the prior. By default, select the busiest unwatched link."""
    traffic = TrialTraffic(name, layout)
    link = selected or traffic.volume.drop(traffic.sensors, errors="ignore").idxmax()
    links = pandas.read_csv(traffic.folder / "links.csv", dtype=str)
    lines = dict(zip(links["link_id"], map(wkt.loads, links["WKT"])))
    with scratch() as out:
        file, area = _area(traffic.folder, lines, out)
        traffic.write(traffic.reads(), out)
        given: Figures = {"paths": next(traffic.folder.glob("paths.csv*"))}
        given |= {"links": traffic.folder / "links.csv", "sensors": traffic.layout}
        given |= {"reads": out / "reads.csv", "detection_rate": RATE}
        if (nodes := traffic.folder / "nodes.csv").exists():
            given["nodes"] = nodes
        summary = command(out, "estimate", **given, select_link=link, area=file, format="csv")
        turns, volumes, gates = (
            pandas.read_csv(out / f"{table}.csv", dtype=dict.fromkeys(keys, str)).groupby(keys)
            for table, keys in (
                ("turn_flows", ["from_link", "to_link"]),
                ("select_links", ["link_id"]),
                ("through_matrix", ["from_link", "to_link"]),
            )
        )
    meets = {key for key, line in lines.items() if area.intersects(line)}
    starts, ends = (
        {key for key in meets if area.contains(geometry.Point(lines[key].coords[end]))}
        for end in (0, -1)
    )
    true_turns, true_selected, true_gates = Counter[Any](), Counter[Any](), Counter[Any]()
    for route in traffic.truth["links"].str.split().to_numpy()[traffic.route]:
        true_turns.update(zip(route, route[1:]))
        true_selected.update(route if link in route else ())
        within = [key for key in route if key in meets]
        if within and route[0] not in starts and route[-1] not in ends:
            true_gates[within[0], within[-1]] += 1
    figures = {"sensors": summary["sensors"], "link": link, "whole": summary["whole"]}
    for field in ("estimate", "prior"):
        through = summary["through_trips"] if field == "estimate" else gates[field].sum().sum()
        figures[field] = [
            _error(turns[field].sum(), true_turns),
            _error(volumes[field].sum(), true_selected),
            abs(through / sum(true_gates.values()) - 1),
            _error(gates[field].sum(), true_gates),
        ]
    return figures
