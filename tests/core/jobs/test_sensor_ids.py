"""An id, once given, stays with its sensor, and a sensor keeps the directions that it has."""

import pytest

from pathsight.core.jobs.planning import assess
from pathsight.core.results.writing.plain_files import save_csv
from pathsight.core.study.draft import Draft
from support import LINKS, PATHS, column, rows, run, warned


@pytest.fixture
def files(write):
    return {"links": write("links.csv", LINKS), "paths": write("paths.csv", PATHS)}


def ids(result):
    return {row["link_id"]: row["sensor_id"] for row in rows(result, "sensors")}


@pytest.mark.parametrize("name", ["sensor_id", "Camera", "id", "name"])
def test_the_users_ids_stay_and_new_ids_do_not_repeat_them(files, write, name):
    layout = write("s.csv", f"link_id,{name}\n5,S7\n4,007\n09,\n")
    assert ids(run("evaluate", **files, sensors=layout)) == {"5": "S7", "4": "007", "09": "S8"}


def test_ids_stay_through_edits_ranking_and_extending_and_none_is_reused(files, tmp_path):
    planned = run("plan", **files)
    before, draft = ids(planned), Draft(planned.study, planned.ranked)
    assert list(before.values()) == ["S1", "S2", "S3"]
    spare = next(link for link in ("3", "6", "5") if link not in before)
    for link in (list(before)[-1], spare):
        draft.toggle(draft.site_named(link, "ab"))
    kept = dict(list(before.items())[:2])
    assert ids(assess(draft.study, draft.plan)) == {**kept, spare: "S4"}

    draft.toggle(draft.site_named(spare, "ab"))
    save_csv(assess(draft.study, draft.plan).outputs[0], tmp_path / "saved.csv")
    extended = ids(run("plan", **files, existing=tmp_path / "saved.csv"))
    assert [name for link, name in extended.items() if kept.get(link) != name] == ["S5"]


def test_a_site_has_one_id_in_all_plans_of_a_curve(files):
    pairs = {(r["link_id"], r["sensor_id"]) for r in rows(run("curve", **files), "curve_sensors")}
    assert len(pairs) == len(dict(pairs)) == len({name for _, name in pairs}) >= 3


def test_ids_that_clash_are_named(files, write):
    layout = write("s.csv", "link_id,sensor_id\n5,a\n5,b\n4,a\n")
    result = run("evaluate", **files, sensors=layout)
    assert warned(result, "with the first id: b = a")
    assert warned(result, "more than one link: a")


def test_an_existing_one_way_camera_is_not_upgraded_for_free(write, tmp_path):
    given = {
        "links": write("l.csv", "link_id,from_node,to_node,two_way\na,1,2,1\n"),
        "paths": write("p.csv", "path_id,links\nP1,a:ba\n"),
        "both_directions": True,
    }
    camera = write("e.csv", "link_id,direction\na,ab\n")
    result = run("plan", **given, existing=camera)
    assert (result.summary["cost"], column(result, "sensors", "direction")) == (1, ["ab", "ba"])
    save_csv(result.outputs[0], tmp_path / "s.csv")
    assert run("evaluate", **given, sensors=tmp_path / "s.csv").summary["sensors"] == 2
    assert warned(run("evaluate", **given, sensors=camera), "counted for both directions: a")
