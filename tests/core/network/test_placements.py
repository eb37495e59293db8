"""Cameras and counts go on the right road, and the user sees what was understood."""

import csv

import pytest

from pathsight.core.common.errors import InputError
from pathsight.core.network.sites.facing import facings_in
from support import LINKS, OD, PATHS, SHARED, needs_shared, rows, run, warned

# A dual carriageway from west to east. At x = 300, a two-way street leads north from it.
ROADS = """link_id,from_node,to_node,direction,name,WKT
e1,1,2,1,Ring,"LINESTRING (0 0, 300 0)"
e2,2,3,1,Ring,"LINESTRING (300 0, 600 0)"
w,4,5,1,Ring,"LINESTRING (600 -16, 0 -16)"
n,2,6,0,Hill,"LINESTRING (300 0, 300 300)"
o,7,8,1,Back,"LINESTRING (320 300, 320 200)"
p,9,10,1,Lane,"LINESTRING (600 200, 600 300)"
q,11,12,1,Mews,"LINESTRING (610 300, 610 200)"
"""
ROUTES = "path_id,flow,links\neast,60,e1 e2\nwest,40,w\nup,30,e1 n\ndown,10,-n e2\n"


@pytest.fixture
def evaluate(write):
    def evaluate(sensors, **options):
        files = {"links": ROADS, "paths": ROUTES, "sensors": sensors}
        files |= {role: options.pop(role) for role in ("counts", "forbid") if role in options}
        given = {role: write(f"{role}.csv", text) for role, text in files.items()}
        return run("evaluate", **given, **options)

    return evaluate


def places(result, table="sensors"):
    return sorted(f"{row['link_id']} {row['direction']}" for row in rows(result, table))


@pytest.mark.parametrize(
    "cells, wanted, doubt",
    [
        ("100,-5,W", ["w ab"], None),
        ("100,-12,Eastbound", ["e1 ab"], None),
        ("100,-5,265", ["w ab"], None),
        ("100,-5,EB/WB", ["e1 ab", "w ab"], None),
        ("100,-5,both", ["e1 ab", "w ab"], None),
        ("302,100,N-S", ["n ab", "n ba"], None),
        ("302,100,", ["n ab"], None),
        ("300.5,100,", ["n ab"], "too near the centre line"),
        ("288,20,E", ["e1 ab"], "junction"),
        ("280,30,E", ["e1 ab"], "far from its link"),
        ("302,100,E", ["n ab"], "across its heading"),
        ("100,40,W", ["e1 ab"], "against its heading"),
        ("100,-3,uphill", ["e1 ab"], "cannot be read"),
    ],
)
def test_a_point_goes_by_its_heading_and_distance(evaluate, cells, wanted, doubt):
    result = evaluate(f"x,y,direction\n{cells}\n590,250,N\n")
    assert places(result) == sorted([*wanted, "p ab"])
    found = rows(result, "placements")[0]
    assert (found["input"], found["row"]) == ("sensors", 2)
    if doubt:
        assert doubt in found["doubt"] and warned(result, doubt)
    else:
        assert found["doubt"] is None and not warned(result, "doubt")


@pytest.mark.parametrize(
    "text, angles",
    [
        ("North-East", [45]),
        ("N/E", [0, 90]),
        ("NB & SB", [0, 180]),
        ("NBSB", [0, 180]),
        ("EW", [90, 270]),
        ("north and south", [0, 180]),
        ("90;270", [90, 270]),
        ("12,5", [12.5]),
        ("N/A", []),
    ],
)
def test_a_cell_may_hold_several_headings(text, angles):
    assert [facing.angle for facing in facings_in(text, degrees=True)] == pytest.approx(angles)


def test_headings_in_several_columns_are_all_watched(evaluate):
    result = evaluate("id,x,y,dir1,dir2\nK1,100,-5,WB,EB\nK2,298,100,NB,\n")
    assert places(result) == ["e1 ab", "n ab", "w ab"]


def test_a_camera_does_not_take_the_link_of_its_opposite_number(evaluate):
    result = evaluate("x,y,direction\n100,40,E\n100,40,W\n")
    assert places(result) == ["e1 ab"]
    assert warned(result, "no link nearby runs in its direction: row 3")


@pytest.mark.parametrize(
    "point, wanted",
    [("100,-3", ["e1 ab", "w ab"]), ("303,100", ["n ab", "n ba"]), ("602,250", ["p ab"])],
)
def test_a_count_with_no_direction_is_of_the_whole_road(evaluate, point, wanted):
    result = evaluate("link_id\ne1\n", counts=f"x,y\n{point}\n")
    assert places(result, "placements") == wanted


def test_nodes_name_a_link_and_its_direction(evaluate):
    assert places(evaluate("A,B\n6,2\n1,2\n")) == ["e1 ab", "n ba"]
    assert places(evaluate("link_id,from_node,to_node\nn,6,2\n")) == ["n ba"]
    assert places(evaluate("link_id,from,to\nn,High Street,Ring\n")) == ["n ab", "n ba"]
    with pytest.raises(InputError, match="row 3: no link runs from node '2' to node '1'"):
        evaluate("A,B\n1,2\n2,1\n")


def test_a_point_far_from_the_link_that_its_row_names_is_in_doubt(evaluate):
    result = evaluate("link_id,x,y\ne1,100,3\ne2,100,900\n")
    assert places(result) == ["e1 ab", "e2 ab"]
    assert warned(result, "far from the link that it names: 3")


def test_a_layout_with_no_sensor_left_is_an_error(evaluate):
    with pytest.raises(InputError, match=r"sensors\.csv: none of its points is within 50 m"):
        evaluate("x,y\n100,150\n")


def test_degrees_are_never_taken_for_metres(evaluate, write):
    with pytest.raises(InputError, match="longitude and latitude, but those of the links are not"):
        evaluate("lon,lat\n-2.1,51.3\n")
    links = 'link_id,from_node,to_node,WKT\n1,a,b,"LINESTRING (-96.73 43.5, -96.72 43.5)"\n'
    given = {"links": write("l.csv", links), "paths": write("p.csv", "path_id,links\np,1\n")}
    sensors = write("s.csv", "x,y\n-96.725,43.4999\n-96.725,43.51\n")
    result = run("evaluate", **given, sensors=sensors)
    assert [row["metres"] for row in rows(result, "placements")] == [11.1, None]
    assert warned(result, "look like degrees")
    in_miles = links.replace("-96.73 43.5, -96.72 43.5", "0 0.1, 0.3 0.1")
    given["links"] = write("miles.csv", in_miles)
    result = run("evaluate", **given, sensors=write("s.csv", "x,y\n0.1,0.2\n"))
    assert warned(result, "too short for their coordinates to be metres")


@pytest.mark.parametrize(
    "shape, wanted",
    [
        ("POLYGON ((90 -30, 110 -30, 110 30, 90 30, 90 -30))", {"e2", "n"}),
        ("LINESTRING (0 1, 600 1)", {"n", "w"}),
    ],
)
def test_polygons_and_lines_forbid_links(write, shape, wanted):
    given = {"links": write("l.csv", ROADS), "paths": write("p.csv", ROUTES)}
    result = run("plan", **given, forbid=write("f.csv", f'name,WKT\nzone,"{shape}"\n'))
    assert {row["link_id"] for row in rows(result, "sensors")} == wanted


def test_the_report_says_how_each_table_was_understood(evaluate):
    report = evaluate("camera,x,y,direction,owner\nK,100,-5,W,city\nL,100,900,E,city\n").report
    section = report.partition("How the inputs were understood")[2]
    for words in ("camera: id of a sensor", "direction: direction of travel", "<td>owner</td>"):
        assert words in section
    assert "no link is within 50 m: row 3" in section and "taken as metres" in section


@pytest.mark.parametrize(
    "option, value",
    [
        ("point", 1),
        ("per_od", 5),
        ("snap_distance", 10),
        ("demand_field", "trips"),
        ("matrix", "a"),
    ],
)
def test_an_option_with_no_effect_gets_a_warning(evaluate, option, value):
    result = evaluate("link_id\ne1\n", **{option: value})
    assert warned(result, f"(--{option.replace('_', '-')}) had no effect")
    assert "had no effect" in result.report


def test_an_option_with_an_effect_gets_no_warning(write):
    given = {"links": write("l.csv", LINKS), "od": write("od.csv", OD)}
    sensors = write("s.csv", "x,y\n50,-4\n")
    options = {"per_od": 5, "snap_distance": 10, "demand_field": "demand", "time_field": "time"}
    assert not warned(run("evaluate", **given, sensors=sensors, **options), "had no effect")
    paths = write("p.csv", PATHS)
    result = run("plan", links=given["links"], paths=paths, cost_field="price", flow_field="flow")
    assert not warned(result, "had no effect")


def test_one_error_names_every_missing_column(write):
    given = {
        "od": write("od.csv", "home,work,a,b\nA,C,1,2\n"),
        "zones": write("z.csv", "k,x,y\nA,0,0\n"),
    }
    with pytest.raises(InputError) as error:
        run("paths", links=write("l.csv", LINKS), **given)
    for option in ("zone-field", "od-origin-field", "od-dest-field", "demand-field"):
        assert f"(--{option})" in str(error.value)


@needs_shared
def test_every_approach_of_chicagos_cameras_is_watched(write):
    file = SHARED / "exports" / "chicago-cameras" / "Speed_Camera_Locations.csv"
    cameras = list(csv.DictReader(file.read_text(encoding="utf-8-sig").splitlines()))
    lines = ["link_id,from_node,to_node,direction,WKT"]
    for x, y in {(float(row["LONGITUDE"]), float(row["LATITUDE"])) for row in cameras}:
        for east, north in ((1e-4, 0), (0, 1e-4)):
            line = f"LINESTRING ({x - east} {y - north}, {x + east} {y + north})"
            lines.append(f'{len(lines)},a{len(lines)},b{len(lines)},0,"{line}"')
    given = {
        "links": write("l.csv", "\n".join(lines)),
        "paths": write("p.csv", "path_id,links\np,1\n"),
    }
    placed = rows(run("evaluate", **given, sensors=file), "placements")
    assert len(placed) == sum(
        len({row["FIRST APPROACH"], row["SECOND APPROACH"]} - {"", "NA"}) for row in cameras
    )
    for row in placed:
        assert "NESW"[round(row["angle"] / 90) % 4] in row["heading"].replace("B", "")
