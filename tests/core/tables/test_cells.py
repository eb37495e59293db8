"""Numbers, yes-or-no values, ids, sequences and times are read in their usual spellings."""

from datetime import datetime, timedelta

import numpy as np
import pytest

from pathsight.core.common.errors import InputError
from pathsight.core.tables.ids import Ids, id_texts
from pathsight.core.tables.moments import EPOCH
from pathsight.core.tables.numbers import flags, numbers
from pathsight.core.tables.sequences import Splitter
from pathsight.core.tables.table import Table
from pathsight.core.tables.times import read_times


def one_column(*cells, separator=","):
    return Table("t.csv", {"c": list(cells)}, separator=separator)


@pytest.mark.parametrize(
    "mark, group", [(".", ""), (".", ","), (".", "'"), (",", ""), (",", "."), (",", "\xa0")]
)
def test_numbers_in_any_local_spelling(mark, group):
    rng = np.random.default_rng(0)
    for _ in range(50):
        values = np.round(rng.random(5) * 10.0 ** rng.integers(0, 8, 5), 2)
        cells = [f"{v:,.2f}".translate({ord(","): group, ord("."): mark}) for v in values]
        assert numbers(one_column(*cells), "c").tolist() == values.tolist()


@pytest.mark.parametrize(
    "cells, separator",
    [
        (("1,234", "5"), ","),
        (("1.234", "5"), ";"),
        (("1.234", "8.000"), ";"),
        (("1.234", "5"), "\t"),
    ],
)
def test_a_number_that_reads_either_way_needs_the_option(cells, separator):
    table = one_column(*cells, separator=separator)
    with pytest.raises(InputError, match=r"t\.csv, row 1: .*--decimal"):
        numbers(table, "c")
    assert {numbers(table, "c", mark)[0] for mark in ("point", "comma")} == {1.234, 1234}


@pytest.mark.parametrize(
    "cell", ["nan", "inf", "n/a", "#REF!", "ca 5", "1_0", "1e999", "", "-1", "1,5"]
)
def test_a_bad_number_names_its_row(cell):
    with pytest.raises(InputError, match=r"t\.csv, row 2: .*'c'"):
        numbers(one_column("2.5", cell), "c")


@pytest.mark.parametrize(
    "other, separator, value", [("0,5", ";", 1234), ("0.5", "\t", 1.234), ("x", ",", 1.234)]
)
def test_another_column_can_show_the_decimal_mark(other, separator, value):
    table = Table("t.csv", {"c": ["1.234"], "d": [other]}, separator=separator)
    assert numbers(table, "c").tolist() == [value]


def test_flags():
    assert flags(one_column("Yes", "no", None, 1, 0.0, True, "2"), "c").tolist() == [
        1,
        0,
        0,
        1,
        0,
        1,
        1,
    ]
    with pytest.raises(InputError, match="neither yes nor no"):
        flags(one_column("maybe"), "c")


def test_ids_match_other_spellings_only_where_one_id_is_meant():
    ids = Ids(["09123", "12", "7", "07", "Main", "-5"])
    wanted = ["09123", "9123", "12.0", "1.2E+1", "7", "07", "7.0", "MAIN", "5", "-5.0"]
    assert [ids.find(text) for text in wanted] == [0, 0, 1, 1, 2, 3, None, 4, None, 5]
    assert id_texts(one_column("09123", 12.0, "13.0", 14), "c") == ["09123", "12", "13", "14"]
    assert id_texts(one_column("13.0", "13.1"), "c") == ["13.0", "13.1"]


@pytest.mark.parametrize(
    "ids", [["1", "22", "333"], ["109[1][0]+2", "-a#1", "b_c"], ["High St", "Low St", "x"]]
)
def test_sequences_split_whatever_the_separator(ids):
    rng, splitter = np.random.default_rng(0), Splitter(ids)
    separators = [";", "; ", ",", ", ", "|", " > ", "->", "\n", splitter.separator]
    for _ in range(200):
        tokens, separator = rng.choice(ids, rng.integers(1, 6)).tolist(), rng.choice(separators)
        cell = separator.join(tokens) + rng.choice(["", separator])
        cell = rng.choice([cell, f"[{cell}]", f"({cell})", repr(tokens)])
        assert next(split for split in splitter.readings(cell) if set(split) <= set(ids)) == tokens


@pytest.mark.parametrize(
    "form",
    [
        "%Y-%m-%dT%H:%M:%S", "%Y-%m-%d %H:%M:%S.000Z", "%Y/%m/%d %H:%M:%S", "%d.%m.%Y %H:%M:%S",
        "%d/%m/%y, %H:%M:%S", "%m/%d/%Y %I:%M:%S %p", "%d %b %Y %H:%M:%S", "%B %d, %Y %H:%M:%S",
        "%a, %d %b %Y %H:%M:%S GMT", "%Y%m%dT%H%M%S", "%Y%m%d%H%M%S",
    ],
)  # fmt: skip
def test_times_in_any_usual_spelling(form):
    seconds = [1_768_600_000, *np.random.default_rng(0).integers(1.6e9, 1.8e9, 60).tolist()]
    texts = [(EPOCH + timedelta(seconds=second)).strftime(form) for second in seconds]
    assert read_times(one_column(*texts), texts, "auto").seconds.tolist() == seconds


def test_zones_epochs_and_times_of_day():
    def read(*texts, form="auto"):
        return read_times(one_column(*texts), list(texts), form).seconds.tolist()

    noon = (datetime(2026, 3, 4, 12) - EPOCH).total_seconds()
    assert (
        read("2026-03-04T13:00:00+01:00", "04.03.2026 07:00 -0500", form="day-first") == [noon] * 2
    )
    assert read(f"{noon:.0f}") == read(f"{noon * 1000:.0f}") == [noon]
    assert (
        read("46085.5", form="spreadsheet")
        == read("03/04/2026 12:00", form="month-first")
        == [noon]
    )
    assert read("08:00:01", "25:00") == [28801, 90000]


@pytest.mark.parametrize(
    "texts, cause",
    [
        (["03/03/2026 08:00", "03/04/2026 08:00"], "row 2: the day and the month are ambiguous"),
        (["2026-03-04 08:00", "2026-02-30 08:00"], "row 2: the time is not"),
        (["1768600000", "1768600001", ""], "row 3: the time is empty"),
        (
            ["2026-03-04 08:00", "2026-03-04 08:00Z"],
            "row 2: only some of the times name a time zone",
        ),
        (["46085.25"], "spreadsheet"),
    ],
)
def test_doubtful_times_get_a_message(texts, cause):
    with pytest.raises(InputError, match=cause):
        read_times(one_column(*texts), texts, "auto")
