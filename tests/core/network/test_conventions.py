"""Directions and access are read correctly from the columns of each supplier and tool."""

import pytest

from pathsight.core.common.errors import InputError
from support import LINKS, PATHS, column, rows, run, warned


def imported(write, name, cells, **options):
    """Import a chain of links with one further column, or several."""
    text = "".join(f"{n},{n},{n + 1},{cell}\n" for n, cell in enumerate(cells))
    return run(
        "import", links=write("l.csv", f"link_id,from_node,to_node,{name}\n{text}"), **options
    )


def states(result):
    """Return for each link what it is closed to, or else its direction code."""
    return [row["closed_to"] or row["direction"] for row in rows(result, "links")]


@pytest.mark.parametrize(
    "name, cells, wanted",
    [
        ("ONEWAY", ["FT", "TF", "", "N"], [1, -1, 0, "motor"]),
        ("DIR_TRAVEL", ["F", "T"], [1, -1]),
        ("DIR_TRAVEL,AR_AUTO", ["B,Y", "B,N"], [0, "cars"]),
        ("TrafDir", ["W", "A", "T", "P"], [1, -1, 0, "motor"]),
        (
            "directionality",
            ["in direction", "in opposite direction", "both directions"],
            [1, -1, 0],
        ),
        ("oneway", ["YES", "REVERSED", "UNKNOWN"], [1, -1, 0]),
        ("oneway,highway,junction", [",motorway,", ",primary,roundabout", ",primary,"], [1, 1, 0]),
        ("cost,reverse_cost", ["1,1", "1,-1", "-1,1", "1,1000000"], [0, 1, -1, 1]),
        ("allowed_uses", ["auto;bike", "walk", "bus", ""], [1, "motor", "cars", 1]),
        ("modes", ["car", "pt", "rail", "bike"], [1, "cars", "motor", "motor"]),
        ("modes", ["ct", "c", "wb"], [1, 1, "cars"]),
        ("TSYSSET,R_TSYSSET", ["C,C", "C,W", "W,C", "W,"], [0, 1, -1, "motor"]),
        (
            "highway,access,motor_vehicle",
            ["path,,", "service,private,", "service,no,yes", "pedestrian,,yes", ",,"],
            ["motor", "cars", 1, 1, 1],
        ),
        ("highway", ["I-5", "US 101", "path"], [1, 1, 1]),
        ("highway,motor_vehicle", ["primary,", "proposed,designated"], [1, "motor"]),
        (
            "highway,oneway,oneway:motor_vehicle",
            ["primary,no,yes", "primary,,-1", "primary,yes,no", "primary,no,"],
            [1, -1, 0, 0],
        ),
        (
            "highway,oneway,motor_vehicle,motor_vehicle:backward,motor_vehicle:forward",
            ["primary,no,,no,", "primary,no,,,no", "primary,no,no,,yes", "primary,yes,,,no"],
            [1, -1, 1, "cars"],
        ),
        (
            "highway,other_tags",
            [
                'primary,"""oneway:motor_vehicle""=>""yes"""',
                'primary,"""vehicle:forward""=>""no"""',
            ],
            [1, -1],
        ),
        ("highway,oneway,tags", ['primary,,"{""motor_vehicle:backward"":""no""}"'], [1]),
        ("highway,oneway,motor_vehi", ["primary,no,no", "primary,no,"], ["cars", 0]),
        ("allowed_us,link_type_name", ["auto,primary", ",subway", ",primary"], [1, "motor", 1]),
        ("facility_t", ["arterial", "footway"], [1, "motor"]),
        ("directiona", ["in direction", "both directions"], [1, 0]),
        ("cost,reverse_co,cost_s", ["1,1,9", "1,-1,9"], [0, 1]),
        ("JTE_ID_BEG,BST_CODE", ["1,RB", "1,VP", "1,BUS"], [0, "motor", "cars"]),
        (
            "SENS,NATURE,ACCES_VL",
            [
                "Sens direct,Bretelle,A péage",
                "Double sens,Sentier,",
                ",,Restreint aux ayants droit",
            ],
            [1, "motor", "cars"],
        ),
    ],
)
def test_a_suppliers_columns_give_directions_and_access(name, cells, wanted, write):
    result = imported(write, name, cells)
    assert states(result) == wanted
    assert not warned(result, "look like directions")
    assert warned(result, "closed to cars") == any(isinstance(state, str) for state in wanted)


@pytest.mark.parametrize(
    "tag, value", [("oneway:motor_vehicle", "yes"), ("vehicle:backward", "no")]
)
def test_a_rule_for_one_direction_closes_one_of_two_osmnx_rows(tag, value, write):
    text = f"u,v,highway,oneway,{tag},reversed\n"
    text += f"1,2,primary,False,{value},False\n2,1,primary,False,{value},True\n"
    assert [state == 1 for state in states(run("import", links=write("l.csv", text)))] == [1, 0]
    unoriented = run("import", links=write("l.csv", text.replace("reversed", "other")))
    assert warned(unoriented, "do not show which direction")


def test_the_modes_of_cars_can_be_named_or_all_links_opened(write):
    cells = ["xy", "y", "z"]
    assert warned(imported(write, "modes", cells), "--modes")
    assert states(imported(write, "modes", cells, modes="x,z")) == [1, "cars", 1]
    assert states(imported(write, "modes", ["car", "rail"], all_links=True)) == [1, 1]
    with pytest.raises(InputError, match="no mode 'q', only: x, y, z"):
        imported(write, "modes", cells, modes="q")


@pytest.mark.parametrize("name", ["TRAVEL_DIR", "Fahrtrichtung", "is_one_way", "lanes_ba"])
def test_an_unused_column_that_looks_like_a_direction_gets_a_warning(name, write):
    assert warned(imported(write, name, ["7", "8"]), f"are not used: {name}")


def test_a_directed_graphs_rows_are_one_way_each(write):
    links = write("l.csv", "u,v,key,oneway\n1,2,0,False\n2,1,0,False\n2,3,0,True\n")
    assert states(run("import", links=links)) == [1, 1, 1]


def test_a_disconnected_network_gets_a_warning(write):
    assert warned(imported(write, "lanes", "123456"), "falls apart")
    assert not warned(imported(write, "lanes", "123456", link_direction="two-way"), "falls apart")


def test_a_listed_path_over_a_closed_link_gets_no_sensor_there(write):
    links = write("l.csv", "link_id,from_node,to_node,modes\na,1,2,car\nb,2,3,tram\nc,2,4,bus\n")
    result = run("plan", links=links, paths=write("p.csv", "links\na\na b\na c\n"))
    assert sorted(column(result, "sensors", "link_id")) == ["a", "c"]
    assert warned(result, "1 path uses links closed to motor vehicles")


def test_paths_of_walkers_and_cyclists_are_left_out(write):
    links = write("l.csv", LINKS)
    paths = write("p.csv", "links,mode\n09,car\n2,bike\n3,car_passenger\n4,passenger_car\n5,x\n")
    assert column(run("import", links=links, paths=paths), "paths", "links") == ["09", "4", "5"]
    routes = """<routes><vType id="t" vClass="tram"/><route id="r" edges="2"/>
    <vTypeDistribution id="mix"><vType id="a" probability="3"/><vType id="b" vClass="bicycle"/>
    </vTypeDistribution><vehicle id="1" type="t" route="r"/>
    <flow id="f" type="mix" number="8"><route edges="09"/></flow></routes>"""
    result = run("import", links=links, paths=write("r.xml", routes))
    assert [(row["links"], row["flow"]) for row in rows(result, "paths")] == [("09", 6)]
    assert warned(result, "3 walkers, bicycles")


def test_links_with_no_id_are_found_by_the_paths_nodes(write):
    links = write("l.csv", "link_id,from_node,to_node\n,1,2\n7,2,3\n,3,4\n8,4,5\n9,5,6\n")
    paths = write("p.csv", "link_sequence,node_sequence\n;7;,1;2;3\n7;;8,2;3;4;5\n7;,2;3;4\n")
    result = run("import", links=links, paths=paths)
    assert column(result, "paths", "links") == ["L1 7", "7 L3 8", "7 L3"]
    assert warned(result, "named L1 (row 2), L3 (row 4)")


def test_a_path_that_misses_its_destination_gets_a_warning(write):
    links = write("l.csv", LINKS)
    result = run("import", links=links, paths=write("p.csv", PATHS + "p6,A,C,1,09\n"))
    assert warned(result, "1 path does not join its origin and destination: p6")
    zoned = write("z.csv", PATHS.replace(",A,", ",north,").replace(",C,", ",south,"))
    assert not run("import", links=links, paths=zoned).summary["warnings"]


def test_an_import_keeps_the_other_columns(write):
    result = imported(write, "name,lanes,code,fid", ["High Street,2,007,5", ",1,1,6"])
    first = rows(result, "links")[0]
    assert (first["name"], first["lanes"], first["code"]) == ("High Street", 2, "007")
    assert "fid" not in first


@pytest.mark.parametrize(
    "header, cell, wanted",
    [
        ("direction", "WB", "ba"),
        ("direction", "270", "ba"),
        ("cam_dir", "East", "ab"),
        ("dir", "ba", "ba"),
    ],
)
def test_a_sensor_point_faces_its_direction(header, cell, wanted, write):
    given = {
        "links": write("l.csv", LINKS),
        "paths": write("p.csv", PATHS),
        "link_direction": "two-way",
    }
    result = run("evaluate", **given, sensors=write("s.csv", f"x,y,{header}\n50,0,{cell}\n"))
    assert column(result, "sensors", "direction") == [wanted]
    odd = run("evaluate", **given, sensors=write("s.csv", f"x,y,{header}\n50,0,inbound\n"))
    assert warned(odd, f"are not used: {header}")
