"""Moving sensors by hand, and what becomes of their ids, places and notes."""

import numpy as np
import pytest

from pathsight import InputError
from pathsight.core.analysis.stages import Point
from pathsight.core.jobs.planning import assess
from pathsight.core.reports.chart import error_chart
from pathsight.core.results.tables.surveys.turn_lines import turn_curves
from pathsight.core.results.writing.plain_files import save_csv
from pathsight.core.study.draft import Draft
from pathsight.core.study.sensor_edits import Edits
from support import LINKS, PATHS, column, rows, run


@pytest.fixture
def files(write):
    return {"links": write("links.csv", LINKS), "paths": write("paths.csv", PATHS)}


@pytest.fixture
def draft(files, write):
    layout = write("s.csv", "link_id,sensor_id,note\n2,S1,Lamp post\n5,S2,\n")
    result = run("evaluate", **files, sensors=layout, forbid=write("f.csv", "link_id\n4\n"))
    return Draft(result.study, np.sort(result.ranked))


def described(result):
    return {row["sensor_id"]: (row["link_id"], row["note"]) for row in rows(result, "sensors")}


def test_a_moved_sensor_takes_its_id_place_and_note_to_a_later_pack(draft, files, tmp_path):
    edits = Edits(draft)
    first = edits.sensors[0]
    edits.move(first, np.array([30.0, -4]))
    edits.add(first.site, note="")
    draft.set_sensors(edits.sensors)
    save_csv(assess(draft.study, draft.plan).outputs[0], tmp_path / "saved.csv")
    for given in (files, {"links": files["links"]}):
        pack = run("pack", **given, sensors=tmp_path / "saved.csv")
        assert described(pack) == {"S1": ("09", "Lamp post"), "S2": ("5", None), "S3": ("2", None)}
        row = column(pack, "sensors", "sensor_id").index("S1")
        assert np.frombuffer(list(pack.outputs[0].geometries())[row][5:]).tolist() == [30, -4]


@pytest.mark.parametrize(
    ("point", "cause"),
    [((150, 1), "forbidden"), ((125, -26), "already has the sensor S2"), ((0, 900), "no link")],
)
def test_an_impossible_move_says_why_and_changes_nothing(draft, point, cause):
    edits = Edits(draft)
    with pytest.raises(InputError, match=cause):
        edits.move(edits.sensors[0], np.array(point, float))
    assert edits.sensors == draft.listed


def test_a_rough_drop_on_a_small_map_lands_on_the_link(draft):
    edits = Edits(draft)
    edits.move(edits.sensors[0], np.array([50.0, 150]), reach=200)
    assert edits.sensors[0].point == (50, 50)


def test_turns_are_drawn_on_the_side_of_their_traffic(files):
    for left in (False, True):
        network = run("plan", **files, drive_on_left=left).study.network
        eastwards = [np.array([2 * network.ids.find(link)]) for link in ("09", "4")]
        curve = turn_curves(network, *eastwards)[0]
        assert curve[0, 0] < curve[-1, 0] and ((curve[:, 1] > 0) == left).all()


@pytest.mark.parametrize(("price", "axis"), [(1, "Sensors"), (500, "Cost")])
def test_the_curve_speaks_of_cost_only_if_sensors_have_a_price(price, axis):
    points = [Point(2 + new, price * new, new, None) for new in (1, 5)]  # two exist already
    assert f">{axis}<" in error_chart(points, {0: (0.5, 0.4), 1: (0.3, 0.1)})
