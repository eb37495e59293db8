"""The quick readers of long text files and columns give what the general ones give."""

import gzip

import numpy as np
import pytest

from pathsight.core.common import limits
from pathsight.core.common.errors import InputError
from pathsight.core.common.progress import Progress
from pathsight.core.formats import plain_text
from pathsight.core.formats.files import read_file
from pathsight.core.jobs.options import Options
from pathsight.core.tables import numbers
from pathsight.core.tables.table import Table

READING = Options().reading(Progress())
LINES = ["Trips of a day", "origin,dest,trips", *(f"{n // 9},Zö{n % 9},{n}.5" for n in range(150))]
ODD_LINES = [
    "",
    ",,",
    "1,2",
    "1,2,3,",
    "1,2,3,4",
    '1,"2,5",3',
    "1, 2,3",
    "'-1,2,3",
    "```",
    "1,\0,3",
]
ODD_LINES += ["1,2,3\r4,5,6", "\xa0,,\xa0", "1,2,3\n\n", "1,2,", ",2,3", "1,\udce9,3", '1,"2']


def outcome(function, *arguments, **options):
    try:
        return function(*arguments, **options)
    except InputError as error:
        return str(error)


def cells(path, role):
    table = read_file(str(path), role, READING, None)
    return table.columns, list(table.rows), table.separator


@pytest.mark.parametrize("odd", [None, *ODD_LINES])
def test_a_long_file_gives_the_same_table(tmp_path, monkeypatch, odd):
    rng, path, quick = np.random.default_rng(0), tmp_path / "table.csv", []
    original = plain_text._with_rest
    monkeypatch.setattr(
        plain_text, "_with_rest", lambda *a: quick.append(original(*a)) or quick[-1]
    )
    for place in (50, 101, 120, 151, 152):
        lines = LINES[:place] + [odd] * (odd is not None) + LINES[place:]
        end, last = ("\n", "\r\n")[rng.integers(2)], int(rng.integers(3))
        data = (end.join(lines) + end * last).encode(errors="surrogateescape")
        path.write_bytes(gzip.compress(data) if rng.random() < 0.3 else data)
        role = rng.choice(["od", "reads"])
        monkeypatch.setattr(plain_text, "FIRST_ROWS", 1000)
        slow = outcome(cells, path, role)
        monkeypatch.setattr(plain_text, "FIRST_ROWS", 100)
        monkeypatch.setattr(plain_text, "BLOCK_BYTES", int(rng.integers(5, 300)))
        assert outcome(cells, path, role) == slow
    assert odd is not None or quick == [True] * 5


def test_plain_numbers_are_read_as_any_others(monkeypatch):
    rng = np.random.default_rng(0)
    pool = ["1", "1.234", "0.5", "", "-2", "1e3", "1e999", "1.2.3", "+.5", "e", "1,5", "1_0", "nan"]
    pool += [2, 2.5, float("nan"), None, "١"]
    cases = []
    for _ in range(1500):
        column = [pool[index] for index in rng.integers(rng.choice([6, len(pool)]), size=2)]
        table = Table("t", {"x": column}, separator=rng.choice([",", ";", ""]))
        options = rng.choice(["auto", "point", "comma"]), [None, 7.0][rng.integers(2)]
        cases.append((table, "x", *options, bool(rng.integers(2))))
    quick = [str(outcome(numbers.numbers, *case)) for case in cases]
    monkeypatch.setattr(numbers, "_plain_numbers", lambda *_: None)
    assert quick == [str(outcome(numbers.numbers, *case)) for case in cases]


def test_a_matrix_with_too_many_cells_is_refused_before_it_is_read(tmp_path, monkeypatch):
    monkeypatch.setitem(limits.LIMITS, "cells", (50, "cells"))
    lines = [",".join(map(str, range(10)))] + [f"{zone}" + ",1" * 9 for zone in range(1, 10)]
    (tmp_path / "od.csv").write_text("\n".join([*lines, '"a quote that is never closed']))
    monkeypatch.setattr("pathsight.core.formats.counting.HEAD_ROWS", 5)
    with pytest.raises(InputError, match=r"od\.csv: it is over the limit of 50 cells"):
        cells(tmp_path / "od.csv", "od")
