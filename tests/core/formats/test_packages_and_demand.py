"""Packed files, SUMO's trips, Visum's count locations and zone names are read rightly."""

import io
import sys
import zipfile

import numpy as np
import pytest

from pathsight.core.common.errors import InputError
from pathsight.core.estimation.logs.clock import Period
from pathsight.core.formats import zstandard_files
from pathsight.core.formats.files import read_file
from pathsight.core.results.writing.matrix_files import MatrixZones, survey_files
from pathsight.core.tables.columns import Reading
from pathsight.core.tables.moments import parse_time
from support import column, rows, run, warned

SUMO_NET = (
    "<net>"
    + "".join(
        f'<edge id="{n}" from="{a}" to="{b}"><lane/></edge>' for n, a, b in ("a12", "b23", "c32")
    )
    + "</net>"
)


def zipped(files):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return packed.getvalue()


def flows(result):
    return {row["links"]: row["flow"] for row in rows(result, "paths")}


@pytest.mark.parametrize("name", ["town.nwp", "town.zip"])
def test_an_emme_package_gives_modes_turns_and_speeds(name, write):
    links = ((1, 2, "c", 1), (2, 3, "c", 1), (2, 4, "c", 2), (4, 3, "c", 1), (1, 3, "w", 1))
    package = {
        "modes.201": "t modes\na c 'Car' 1 1\na w 'Walk' 3 1\n",
        "base.211": "t links\n"
        + "".join(f"a {a} {b} 1 {m} 1 1 {f} 0 60 0\n" for a, b, m, f in links),
        "turns.231": "t turns\na 2 1 3 0\n",
        "functions.411": "t functions\na fd1 =(length * 60\n / ul2) * 2\na fd2 =length / @v * 60\n",
        "exatt_links.241": "inode, jnode, @v\n2, 4, 30\n",
    }
    files = {"links": write(name, zipped(package)), "od": write("od.csv", "o,d,trips\n1,3,5\n")}
    assert flows(run("paths", **files)) == {"L1 L3 L4": 5}
    assert column(run("import", **files), "links", "time_ab") == pytest.approx(
        [60, 60, 120, 60, 60]
    )


def test_another_archive_is_not_called_empty(write):
    with pytest.raises(InputError, match=r"ZIP archive.*Unzip it.*roads\.csv"):
        run("import", links=write("n.pack", zipped({"roads.csv": "a,b\n1,2\n"})))


def zstandard_frame(content):
    """Return a frame with one block that is stored as it is, for up to 255 bytes."""
    header = bytes([0x20, len(content)]) + (len(content) << 3 | 1).to_bytes(3, "little")
    return zstandard_files.SIGNATURE + header + content


def test_zstandard_is_read_if_python_can(write):
    try:
        zstandard_files._library("")
    except InputError:
        pytest.skip("this Python has no module for Zstandard")
    packed = zstandard_frame(b'<network><link id="a" from="1" ') + zstandard_frame(
        b'to="2"/></network>'
    )
    assert column(run("import", links=write("n.xml.zst", packed)), "links", "link_id") == ["a"]
    with pytest.raises(InputError, match="ends in the middle"):
        run("import", links=write("l.csv.zst", zstandard_frame(b"from,to\n1,2\n2,3\n")[:-4]))


def test_without_a_module_for_zstandard_the_error_says_what_to_do(write, monkeypatch):
    for name in zstandard_files.MODULES:
        monkeypatch.setitem(sys.modules, name, None)
    with pytest.raises(InputError, match=r"zstd -d n\.xml\.zst"):
        run("import", links=write("n.xml.zst", zstandard_frame(b"<network/>")))


@pytest.mark.parametrize("job, role", [("paths", "od"), ("import", "paths")])
def test_sumo_trips_are_routed_between_edges_and_junctions(job, role, write):
    trips = """<routes><trip id="t" from="a" to="b"/><flow id="f" number="9" from="a" to="b"/>
    <trip id="j" fromJunction="3" toJunction="2"/><trip id="bike" type="bike" from="a" to="b"/>
    <trip id="xy" fromXY="0,0" toXY="5,5"/></routes>"""
    result = run(job, links=write("n.xml", SUMO_NET), **{role: write("t.xml", trips)})
    assert flows(result) == {"a b": 10, "c": 1}
    assert warned(result, "are left out: xy") and warned(result, "1 walkers")


def test_a_sumo_route_keeps_all_its_repeats(write):
    routes = '<routes><vehicle id="v"><route edges="b c" repeat="{}"/></vehicle></routes>'
    network = write("n.xml", SUMO_NET)
    result = run("import", links=network, paths=write("r.xml", routes.format(1500)))
    assert flows(result) == {" ".join(["b c"] * 1501): 1}
    with pytest.raises(InputError, match="row 1, with its repeats: it is over the limit"):
        run("import", links=network, paths=write("r.xml", routes.format(10**12)))


@pytest.mark.parametrize("role", ["sensors", "existing", "forbid", "counts"])
@pytest.mark.parametrize(
    "header, code, sensor",
    [
        ("$COUNTLOCATION:NO;CODE;FROMNODENO;TONODENO;LINKNO", "", "7"),
        ("$ZAEHLSTELLE:NR;CODE;VONKNOTNR;NACHKNOTNR;STRNR", "Nord", "Nord"),
    ],
)
def test_visum_count_locations_come_before_the_links(role, header, code, sensor, write):
    text = f"$VISION\n$LINK:NO;FROMNODENO;TONODENO\n1;1;2\n2;2;3\n{header}\n7;{code};3;2;2\n"
    table = read_file(write("n.net", text), role, Reading(), None)
    cells = [table.texts(name) for name in ("sensor_id", "LINKNO", "FROMNODENO", "TONODENO")]
    assert cells == [[sensor], ["2"], ["3"], ["2"]]


def test_a_visum_matrix_numbers_named_zones_and_states_its_period(tmp_path):
    file, day = tmp_path / "m.mtx", 20_000 * 86400
    begins = np.array([day + 7 * 3600 + 320, day + 7 * 3600 + 2690])
    zones = MatrixZones(["Old Town", "2"], np.array([[0, 1], [1, 0]]))
    survey_files(zones, np.array([10.0, 4]), begins, Period())["od_matrix.mtx"](file)
    lines = [line.split() for line in file.read_text().splitlines()]
    assert ["7.05", "7.45"] in lines and ["1", "2", "10.000"] in lines
    table = read_file(str(file), "od", Reading(), None)
    cells = [row for row in zip(*table.columns.values()) if row[2]]
    assert cells == [("Old Town", "2", 10), ("2", "Old Town", 4)]


@pytest.mark.parametrize("days", [0.5, 40.5, 41.5, 400.25])
def test_a_long_duration_in_a_workbook_stays_a_duration(days, write):
    book = {
        "xl/_rels/workbook.xml.rels": '<r><Relationship Id="a" Target="s.xml"/></r>',
        "xl/workbook.xml": '<w><sheet name="S" id="a"/></w>',
        "xl/styles.xml": '<s><cellXfs><xf numFmtId="46"/></cellXfs></s>',
        "xl/s.xml": f'<s><row><c t="str"><v>time</v></c></row><row><c><v>{days}</v></c></row></s>',
    }
    table = read_file(write("t.xlsx", zipped(book)), "reads", Reading(), None)
    moment = parse_time(table.texts("time")[0], True)
    assert (moment.clock, moment.dated) == (days * 86400, False)


def test_census_zones_are_found_by_their_codes_and_outside_trips_are_listed(write):
    links = 'link_id,from,to,WKT\na,1,2,"LINESTRING (0 0, 900 0)"\n'
    zones = "id,name,MSOA21CD,x,y\n1,West,E01,0,0\n2,East,E02,900,0\n"
    od = "Area of residence,Area of workplace,All categories: Method of travel to work,Bus\n"
    files = {"links": write("l.csv", links), "zones": write("z.csv", zones)}
    result = run("paths", **files, od=write("od.csv", od + "E01,E02,30,1\nE01,OD9,10,1\n"))
    assert flows(result) == {"a": 30} and warned(result, "10 trips (25.0% of all)")
    assert column(result, "unreachable", "reason") == ["unknown zone"]
    with pytest.raises(InputError, match="unknown zone 'OD9'"):
        run("paths", **files, od=write("od.csv", od + "E01,OD9,10,1\n"))
