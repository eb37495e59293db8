"""OD matrices in each supported format are read correctly, and written matrices read back."""

import numpy as np
import pytest

from pathsight.core.common.errors import InputError
from pathsight.core.formats.tools import omx
from support import LINKS, PATHS, rows, run, warned


@pytest.fixture
def read(write):
    def read(od, **options):
        result = run("import", links=write("l.csv", LINKS), od=od, **options)
        return {(row["origin"], row["dest"]): row["demand"] for row in rows(result, "od")}

    return read


@pytest.mark.parametrize(
    "text",
    [
        "$VMR\n* mode\n4\n7.00 8.00\n2.00\n2\n5 9\n0 2\n3.5\n0\n",
        '$ON;D2\n5 9 4\n9 5 7,00\n$NAMES\n5 "x"\n',
        "c am\nt matrices\nd mf1\na matrix=mo2 o 0\n5 all: 3\na matrix=mf1 name=x default=0\n5 "
        "9:4\n9 5 7\n",
        "$VISION\n$BEZIEHUNG:VONBEZNR;NACHBEZNR;MATWERT(3)\n5;9;4\n9;5;7\n",
        "5 9 4\n9 5 7\n",
        "0,5,9\n5,0,4\n9,7,0\n",
        "Trips\n,,To\n,,5,9,All trips\nFrom,5,0,4,4\n,9,7,0,7\n,Arrivals,7,4,\n",
        "zone,Sum,5,9\nSum,11,7,4\n5,4,0,4\n9,7,7,0\n",
    ],
)
def test_every_matrix_format_gives_the_same_demand(text, read, write):
    assert read(write("od.txt", text)) == {("5", "9"): 4, ("9", "5"): 7}


@pytest.mark.parametrize(
    "text, cause",
    [
        ("$V\n0 0\n1\n2\n5 9\n0 2\n3\n", "row 7: expected 4 cells for 2 zones, and found 3"),
        ("$O\n5 9 4\n", "row 2: expected a period"),
        ("t matrices\na matrix=mf1 x 2\n5 9: 4\n", "row 2: a value for all cells"),
        ("t matrices\na matrix=mf1 am\n5 9: 4\na matrix=mf2 pm\n5 9: 1\n", "mf1 am, mf2 pm"),
        ("1,2,3,4\n2,3,5,6\n3,1,7,8\n1,3,9,9\n", "no header row"),
        ("0,7,3,4\n2,0,5,6\n8,1,0,8\n9,3,9,0\n", "no header row"),
    ],
)
def test_a_matrix_that_could_be_misread_is_refused(text, cause, read, write):
    with pytest.raises(InputError, match=cause):
        read(write("od.txt", text))


@pytest.mark.parametrize("library", ["h5py", "osgeo"])
def test_omx_with_a_choice_of_matrix_and_lookup(library, read, tmp_path, monkeypatch):
    h5py, path = pytest.importorskip("h5py"), tmp_path / "od.omx"
    pytest.importorskip(library)
    monkeypatch.setattr(omx, "can_write", lambda: library == "h5py")
    with h5py.File(path, "w") as file:
        file["data/am"], file["data/pm"] = np.array([[0, 4], [7, 0]]), np.array([[0, 1.5], [0, 0]])
        file["lookup/taz"], file["lookup/area"] = [5, 9], [1, 1]
        file["lookup/label"] = np.array([b"x", b"y"])
    assert read(path, matrix="AM") == {("5", "9"): 4, ("9", "5"): 7}
    assert read(f"{path}|pm", zone_lookup="label") == {("x", "y"): 1.5}
    with pytest.raises(InputError, match=r"--matrix\): am, pm"):
        read(path)
    with pytest.raises(InputError, match="distinct id"):
        read(path, matrix="am", zone_lookup="area")
    path.write_bytes(path.read_bytes()[:500])
    with pytest.raises(InputError, match="cannot be read"):
        read(path)


def test_estimated_matrix_files_read_back(read, write, tmp_path):
    reads = "vehicle_id,link_id,time\nv1,09,0\nv1,4,60\nv2,09,5\nv3,09,9\n"
    result = run(
        "estimate",
        links=write("links.csv", LINKS),
        paths=write("p.csv", PATHS),
        sensors=write("s.csv", "link_id\n09\n2\n4\n5\n"),
        reads=write("r.csv", reads),
        listed_paths_only=True,
        detection_rate=1,
    )
    matrices = [name for name in result.files if name.startswith("od_matrix")]
    assert matrices == ["od_matrix.mtx", "od_matrix.omx"][: 1 + omx.can_write()]
    for name in matrices:
        save = result.files[name]
        save(tmp_path / name)
        assert read(tmp_path / name) == pytest.approx({("A", "B"): 2, ("A", "C"): 1})
    assert not warned(result, "OMX")
