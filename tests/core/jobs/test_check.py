"""The job `check`, with any of the inputs."""

from itertools import combinations

import pytest

from pathsight.core.common.errors import InputError
from support import LINKS, OD, PATHS, column, rows, run

READS = "when,pole,reg\n" + "".join(
    f"2026-03-10 08:{n + at:02}:{n:02},{camera},AB{n:02}CD\n"
    for n in range(50)
    for at, camera in enumerate(("north", "east"))
)
FILES = {
    "links": LINKS,
    "paths": PATHS,
    "od": OD,
    "sensors": "link_id,sensor_id\n09,north\n4,east\n",
    "reads": READS + "never,north,AB99CD\n",
    "counts": "link_id,sensor_id,hour,count\n09,north,8,52\n",
}


@pytest.fixture
def check(write):
    def check(roles=FILES, **others):
        files = {**{role: FILES[role] for role in roles}, **others}
        return run("check", **{role: write(f"{role}.csv", text) for role, text in files.items()})

    return check


@pytest.mark.parametrize("roles", [own for size in (1, 2, 6) for own in combinations(FILES, size)])
def test_any_inputs_can_be_checked(check, roles):
    result = check(roles)
    assert result.summary["errors"] == [] and set(column(result, "understood", "input")) == set(
        roles
    )


def test_it_says_what_was_taken_and_why(check):
    result = check()
    of_log = {row["column"]: row for row in rows(result, "understood") if row["input"] == "reads"}
    assert (
        of_log["pole"]["option"] == "--read-link-field" and "By chance" in of_log["reg"]["reason"]
    )
    assert result.summary["choices"]["read_time_field"] == "when"
    assert column(result, "placements", "input") == ["counts", "sensors", "sensors"]
    for words in ("no valid time: 1", "Reads by sensor and hour", "114%", "<h2>Placements"):
        assert words in result.report


def test_an_unreadable_input_does_not_stop_the_others(check):
    result = check(od="origin,destination,demand\nA,C,many\n", counts="")
    assert result.summary["unread"] == ["counts", "od"] and result.summary["reads"] == 101
    assert "od.csv, row 2" in column(result, "understood", "doubt")[-1]


def test_it_needs_an_input():
    with pytest.raises(InputError, match="at least one input"):
        run("check")
