"""Size limits, damaged files, XML entities, and CSV cells that must not become formulas."""

import gzip
import zipfile

import numpy as np
import pytest

from pathsight.core.common import limits
from pathsight.core.common.errors import InputError
from pathsight.core.formats import files
from pathsight.core.formats.delimited import read_delimited, write_csv
from pathsight.core.tables.columns import Reading
from support import LINKS, PATHS, read_csv, run

NETWORK = """<network><nodes><node id="a" x="0" y="0"/><node id="b" x="1" y="0"/></nodes>
<links><link id="{}" from="a" to="b"/></links></network>"""


def lower_limit(monkeypatch, kind, most):
    monkeypatch.setitem(limits.LIMITS, kind, (most, limits.LIMITS[kind][1]))


@pytest.mark.parametrize(
    "kind, most",
    [("bytes", 100), ("line", 40), ("rows", 4), ("links", 5), ("paths", 4), ("entries", 10)],
)
def test_each_limit_is_enforced(write, monkeypatch, kind, most):
    lower_limit(monkeypatch, kind, most)
    with pytest.raises(InputError, match=rf"\.csv: it is over the limit of {most} "):
        run("import", links=write("l.csv", LINKS), paths=write("p.csv", PATHS))


def test_packed_files_count_by_their_unpacked_size(write, tmp_path, monkeypatch):
    lower_limit(monkeypatch, "bytes", 100_000)
    with zipfile.ZipFile(tmp_path / "l.xlsx", "w", zipfile.ZIP_DEFLATED) as book:
        book.writestr("xl/sharedStrings.xml", " " * 200_000)
    for file in (tmp_path / "l.xlsx", write("l.csv.gz", gzip.compress(b"1,2,3\n" * 50_000))):
        with pytest.raises(InputError, match="100,000 bytes once unpacked"):
            run("import", links=file)


def test_xml_entities_are_refused_and_no_definition_is_loaded(write):
    with pytest.raises(InputError, match="declares an entity"):
        run(
            "import",
            links=write("n.xml", '<!DOCTYPE network [<!ENTITY e "x">]>' + NETWORK.format("&e;")),
        )
    definitions = write("n.dtd", "this is not a valid DTD <<<")
    network = write("n.xml", f'<!DOCTYPE network SYSTEM "{definitions}">' + NETWORK.format("x"))
    assert run("import", links=network).summary["links"] == 1


@pytest.mark.parametrize(
    "name, whole",
    [
        ("l.csv", LINKS.encode()),
        ("l.csv.gz", gzip.compress(LINKS.encode())),
        ("n.xml", NETWORK.format("x").encode()),
    ],
)
def test_a_damaged_file_gives_a_result_or_a_message_and_never_a_crash(write, name, whole):
    rng, messages = np.random.default_rng(0), 0
    for _ in range(150):
        position = rng.integers(len(whole))
        damaged = (
            whole[:position] + rng.bytes(rng.integers(3)) + whole[position + rng.integers(30) :]
        )
        try:
            run("import", links=write(name, damaged))
        except InputError as error:
            messages += str(error).startswith(name)
    assert messages > 30


def test_csv_holds_no_formula_and_reads_back_intact(tmp_path):
    rng, path = np.random.default_rng(0), tmp_path / "t.csv"
    texts = [
        "".join(rng.choice(list("=+-@'\",; 1a\n"), rng.integers(1, 6))) + "z" for _ in range(500)
    ]
    texts = [text.lstrip() for text in texts] + ["-12", "-12 13 -14", "-E1#0", "=1+1"]
    write_csv(path, ["link_id", "n"], [(text, 1) for text in texts])
    bare = [row["link_id"] for row in read_csv(path) if row["link_id"][0] in "=+-@"]
    assert bare[-2:] == ["-12", "-E1#0"]  # Other tools must get such ids unchanged.
    assert all(text[0] == "-" and text[1:].replace("-", "").isalnum() for text in bare[:-1])
    assert read_delimited(path, "linkid", Reading()).texts("link_id") == texts


@pytest.mark.parametrize(
    "role, text",
    [
        ("paths", PATHS),
        ("paths", "path_id,link_id\n" + "".join(f"p{n % 5},2\n" for n in range(10))),
        ("links", LINKS),
    ],
)
def test_too_many_rows_are_refused_before_any_is_kept(write, monkeypatch, role, text):
    lower_limit(monkeypatch, role, 4)
    monkeypatch.setattr(files, "read_delimited", None)
    with pytest.raises(InputError, match=f"over the limit of 4 {role}"):
        files.read_file(write("t.csv", text), role, Reading(), None)


def test_a_path_may_have_more_rows_than_there_may_be_paths(write, monkeypatch):
    lower_limit(monkeypatch, "paths", 1)
    paths = write("p.csv", "path_id,link_id\np,2\np,3\np,4\n")
    assert run("import", links=write("l.csv", LINKS), paths=paths).summary["paths"] == 1


def test_our_own_csv_is_read_as_utf_8_beside_inputs_in_another_encoding(write):
    given = {
        "links": write("l.csv", "link_id\n도로\n".encode("cp949")),
        "paths": write("p.csv", "links\n도로\n".encode("cp949")),
        "sensors": write("s.csv", "link_id\n도로\n"),
    }
    write("s.csvt", "String\n")
    assert run("evaluate", **given, encoding="windows-949").summary["identified"] == 1
