"""The differences between two surveys."""

import numpy as np
import pytest

from pathsight.core.common.errors import InputError
from support import column, rows, run, warned
from traffic import table

OD = "origin,dest,estimate,basis,std_err"
LINKS = "link_id,direction,estimate,basis,std_err,WKT"
HEALTH = "sensor_id,reads,state,first_read,last_read"


@pytest.fixture
def change(tmp_path):
    """Compare two folders, each given as the text of its tables."""

    def change(before, after):
        for role, tables in (("before", before), ("after", after)):
            (tmp_path / role).mkdir(exist_ok=True)
            for name, text in tables.items():
                (tmp_path / role / f"{name}.csv").write_text(text)
        return run("change", before=tmp_path / "before", after=tmp_path / "after")

    return change


def health(first="07:00", last="09:00", state="ok"):
    return f"{HEALTH}\nS1,400,{state},2026-01-05T{first}:00,2026-01-05T{last}:00\n"


def test_differences_beyond_both_errors_and_chance_are_marked(change):
    before = f"{OD}\nA,B,100,split,3\nB,A,100,split,30\nA,A,50,split,0\nA,C,9,split,1\n"
    after = f"{OD}\nA,B,144,split,6\nB,A,144,split,6\nB,B,2,split,0\n"
    result = change({"od_flows": before}, {"od_flows": after})
    assert [tuple(row.values())[:5] for row in rows(result, "od_change")] == [
        ("A", "A", 50, 0, -50),
        ("A", "B", 100, 144, 44),
        ("A", "C", 9, None, None),
        ("B", "A", 100, 144, 44),
        ("B", "B", 0, 2, 2),
    ]
    assert column(result, "od_change", "beyond_err") == [1, 1, None, 0, 0]
    assert column(result, "od_change", "std_err")[1] == 17
    assert warned(result, "only one survey, so their flows are not compared: C")
    assert warned(result, "lengths of the surveys are not known")


def test_one_in_twenty_unchanged_flows_is_marked(change):
    rng = np.random.default_rng(0)
    flows = rng.poisson(200, (2, 2000)) + rng.normal(0, 10, (2, 2000))
    before, after = (
        {"od_flows": table(OD, ((n, "Z", flow, "split", 10) for n, flow in enumerate(survey)))}
        for survey in flows.tolist()
    )
    assert change(before, after).summary["changed_pairs"] == pytest.approx(100, abs=25)


@pytest.mark.parametrize(
    "later, warning",
    [(health(last="12:00"), "differ in length"), (health("16:00", "18:00"), "times of day")],
)
def test_surveys_of_other_hours_get_a_warning(change, later, warning):
    same = {"od_flows": f"{OD}\nA,B,100,split,3\n", "sensor_health": health()}
    assert change(same, same).summary["warnings"] == []
    assert warned(change(same, {**same, "sensor_health": later}), warning)


def test_new_and_renumbered_links_get_a_warning(change):
    def links(*starts):
        lines = (f'{n},ab,90,split,1,"LINESTRING ({x} 0, {x} 100)"' for n, x in enumerate(starts))
        return {"link_flows": "\n".join([LINKS, *lines])}

    result = change(links(0, 500), links(0, 700, 900))
    assert column(result, "link_change", "change") == [0, 0, 90]
    assert warned(result, "traffic in only one survey, and count as 0 in the other: 2.")
    assert warned(result, "different places in the two surveys: 1.")


def test_an_estimate_and_a_match_are_compared_as_matched(change):
    matrix = "from_id,to_id,trips,estimate\nS1,S1,{},{}\n"
    before = {"site_matrix": matrix.format(400, 450), "od_flows": f"{OD}\nA,B,450,split,3\n"}
    after = {"site_matrix": matrix.format(300, ""), "sensor_health": health(state="outage")}
    result = change(before, after)
    assert column(result, "od_change", "change") == [-100]
    assert warned(result, "had a fault")


@pytest.mark.parametrize(
    "after, message",
    [
        ({}, "holds no results"),
        ({"od_flows": f"{OD}\nX,Y,1,split,1\n"}, "no zone or sensor in common"),
        ({"od_flows": f"{OD}\nA,B,1,split,1\nA,B,1,split,1\n"}, "row 3: row 2 has the same ids"),
        ({"od_flows": "origin,dest,demand\nA,B,1\n"}, "none of the tables"),
        ({"sensor_health": health()}, "no table of flows in common"),
    ],
)
def test_results_that_cannot_be_compared_are_refused(change, after, message):
    with pytest.raises(InputError, match=message):
        change({"od_flows": f"{OD}\nA,B,100,split,3\n"}, after)
