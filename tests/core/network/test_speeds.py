"""Speeds give travel times, in whichever units a network states or implies."""

import pytest

from support import column, rows, run, warned

MILE = 1609.344


def times(write, header, *cells, name="l.csv"):
    text = "".join(f"{n},{n},{n + 1},{cell}\n" for n, cell in enumerate(cells))
    result = run("import", links=write(name, f"link_id,from_node,to_node,{header}\n{text}"))
    return column(result, "links", "time_ab"), result


@pytest.mark.parametrize(
    "header, cell, seconds",
    [
        ("length,free_speed", "1000,36", 100),
        ("length,free_speed", "1.5,36", 150),
        ("length_mi,speed", "1,60", 60),
        ("length,speed_mph", "1,60", 60),
        ("length,speed_mph", "5280,60", 60),
        ("Length (m),Speed (m/s)", "5,10", 0.5),
        ("length,speed", "1km,30 mph", 1000 / MILE * 120),
        ("length,freespeed,permlanes", "100,10,1", 10),
        ("LAENGE,V0IV", "12,60", 720),
        ("distance,speed_ab,speed_ba", "100,36,18", 10),
        ("length,speed_limi", "100,36", 10),
        ("length,speed,WKT", f'1,60,"LINESTRING (0 0, {MILE} 0)"', 60),
        ("length,speed,WKT", '2,60,"LINESTRING (0 0, 2000 0)"', 120),
        ("speed,WKT", '36,"LINESTRING (0 0, 2000 0)"', 200),
        ("length,highway,maxspeed", f"{MILE},primary,30 mph", 120),
        ("length,highway,maxspeed", "500,residential,DE:urban", 36),
        ("length,highway,maxspeed,maxspeed:forward", "100,primary,50,36", 10),
        ("length,highway,speed_kph", "100,primary,36", 10),
        ("length,free_flow_,free_speed", "100,55,36", 10),
        ("length,free_speed,time", "100,36,7", 7),
    ],
)
def test_a_length_and_a_speed_give_seconds(header, cell, seconds, write):
    assert times(write, header, cell)[0] == pytest.approx([seconds])


def test_gmns_states_its_units_in_the_config(write):
    write("config.csv", "dataset_name,short_length,long_length,speed\nx,foot,mile,mph\n")
    assert times(write, "length,free_speed", "30,60", name="link.csv")[0] == pytest.approx([1800])


def test_visum_states_its_units_in_the_version(write):
    text = "$VISION\n$VERSION:VERSNR;UNIT\n10;MI\n$LINK:NO;FROMNODENO;TONODENO;LENGTH;V0PRT\n"
    result = run("import", links=write("n.net", text + "1;1;2;1.500;30mph\n2;2;3;2;30mph\n"))
    assert column(result, "links", "time_ab") == pytest.approx([180, 240])


def test_a_missing_speed_is_the_median_and_a_missing_time_is_computed(write):
    found, result = times(write, "length,speed", "100,36", "100,36", "100,72", "200,0", "300,")
    assert found == pytest.approx([10, 10, 5, 20, 30]) and warned(result, "36 km/h: rows 5, 6")
    found, result = times(write, "length,speed,time", "100,36,1", "200,36,")
    assert found == pytest.approx([10, 20]) and warned(result, "'time' lacks times")


def test_a_column_of_speed_classes_is_ignored_with_a_warning(write):
    result = run("import", links=write("l.csv", "from,to,length,speed\n1,2,100,fast\n"))
    assert "time_ab" not in rows(result, "links")[0] and warned(result, "The column is ignored")


@pytest.mark.parametrize(
    "name, value, path",
    [
        ("T0PRT", "36s", "1 2"),
        ("TCUR_PRTSYS(C)", "400s", "2"),
        ("TCUR_PRTSYS(C)", "40", "1 2"),
        ("PEAK_MIN", "6", "2"),
        ("PEAK_MIN", "4", "1 2"),
        ("PEAKTIME", "0.7", "1 2"),
        ("TOLL", "4", "2"),
    ],
)
def test_a_named_time_column_keeps_the_connector_times(name, value, path, write):
    """Zone 10 reaches node 2 in 300 s by a connector, or in 10 s and then over link 1."""
    network = (
        f"$VISION\n$LINK:NO;FROMNODENO;TONODENO;TSYSSET;LENGTH;V0PRT;{name}\n"
        f"1;1;2;C;0.5km;50km/h;{value}\n2;2;3;C;0.5km;50km/h;{value}\n"
        "$CONNECTOR:ZONENO;NODENO;DIRECTION;T0_TSYS(C)\n10;1;O;10s\n10;2;O;300s\n20;3;D;10s\n"
    )
    files = {"links": write("n.net", network), "od": write("od.csv", "from,to,trips\n10,20,1\n")}
    result = run("paths", **files, time_field=name, per_od=1)
    assert column(result, "paths", "links") == [path]
    assert warned(result, "connectors do not count") == (name == "TOLL")
