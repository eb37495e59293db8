"""A packed R-tree is one that SQLite accepts, searches and can change."""

import sqlite3
from contextlib import closing

import numpy as np
import pytest

from pathsight.core.results.writing import spatial_index


@pytest.fixture
def database():
    with closing(sqlite3.connect(":memory:")) as database:
        if ("ENABLE_RTREE",) not in database.execute("PRAGMA compile_options").fetchall():
            pytest.skip("this SQLite has no R*Tree")
        database.execute("CREATE VIRTUAL TABLE tree USING rtree(id, minx, maxx, miny, maxy)")
        yield database


def refuse(*arguments):
    raise sqlite3.OperationalError("table tree_node may not be modified")


@pytest.mark.parametrize("count, packed", [(1, 1), (51, 1), (52, 1), (2602, 1), (60, 0)])
def test_every_box_is_found_and_the_tree_can_be_edited(database, count, packed, monkeypatch):
    if not packed:
        monkeypatch.setattr(spatial_index, "_pack", refuse)
    rng = np.random.default_rng(count)
    boxes = rng.uniform(-5e6, 5e6, (count, 2)).repeat(2, axis=1)
    boxes[:, 1::2] += rng.uniform(0, 1e6, (count, 2))
    ids = 1 + 2 * np.arange(count)
    spatial_index.fill_index(database, "tree", ids, boxes)
    query = "SELECT id FROM tree WHERE minx <= ? AND maxx >= ? AND miny <= ? AND maxy >= ?"
    for left, right, bottom, top in boxes[:50].tolist():
        for x, y in ((left, top), (right, bottom)):
            inside = ((boxes[:, ::2] <= (x, y)) & (boxes[:, 1::2] >= (x, y))).all(axis=1)
            found = sorted(row for (row,) in database.execute(query, (x, x, y, y)))
            assert found == ids[inside].tolist()
    assert database.execute("SELECT rtreecheck('tree')").fetchone() == ("ok",)
    database.execute("DELETE FROM tree WHERE id % 3 = 1")
    database.execute("INSERT INTO tree VALUES (2, 0, 1, 0, 1)")
    assert database.execute("SELECT count(*) FROM tree").fetchone()[0] == (ids % 3 != 1).sum() + 1
    assert database.execute("SELECT rtreecheck('tree')").fetchone() == ("ok",)
