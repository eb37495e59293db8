"""Plans without demand, the status of links, the contractor's pack, and the headings of options."""

import re
from collections import Counter

import pytest

from pathsight.core.common.errors import InputError
from pathsight.core.jobs.catalogue import JOBS
from pathsight.core.jobs.sections import by_section
from pathsight.core.results.writing.plain_files import save_csv
from support import LINKS, PATHS, column, read_csv, rows, run, warned


def grid():
    """Five streets by five, with a divided road out to the east and a two-way one to the west."""
    lines = [
        (f"{a} 0, " + ", ".join(f"{a} {b}" for b in range(100, 500, 100)), "residential", "")
        for a in range(0, 500, 100)
    ]
    lines += [
        (", ".join(f"{a} {b}" for a in range(0, 500, 100)), "residential", "")
        for b in range(0, 500, 100)
    ]
    lines += [("400 200, 700 190", "primary", "yes"), ("700 210, 400 200", "primary", "yes")]
    lines += [("0 200, -300 200", "secondary", ""), ("200 400, 200 700", "footway", "")]
    lines += [("200 0, 200 -300", "service", "")]
    text = "".join(
        f'{n},{kind},{way},"LINESTRING ({line})"\n' for n, (line, kind, way) in enumerate(lines)
    )
    return "id,highway,oneway,WKT\n" + text


def demand(result):
    total = Counter()
    for row in rows(result, "paths"):
        total[row["origin"], row["dest"]] += row["flow"]
    return total


def test_zones_are_made_and_can_be_used_again(write, tmp_path):
    links = write("l.csv", grid())
    result = run("paths", links=links, all_pairs=True, inner_zones=4)
    assert column(result, "zones", "kind") == ["gateway"] * 2 + ["inner"] * 4
    assert list(demand(result).values()) == pytest.approx([100] * 30)
    used = set(" ".join(column(result, "paths", "links")).split())
    assert {"10", "11", "12", "-12"} <= used and not {"13", "14"} & used
    save_csv(
        next(output for output in result.outputs if output.name == "zones"), tmp_path / "z.csv"
    )
    again = run("paths", links=links, all_pairs=True, zones=tmp_path / "z.csv")
    assert rows(again, "paths") == rows(result, "paths") and warned(again, "made up")
    assert "zones" not in [output.name for output in again.outputs]


def test_zones_are_weighted_by_a_field(write):
    zones = write("z.csv", "zone,x,y,people\na,0,0,1\nb,400,0,2\nc,0,400,4\nd,400,400,0\n")
    given = {"links": write("l.csv", grid()), "zones": zones, "all_pairs": True}
    trips = demand(run("paths", **given, zone_weight_field="people"))
    assert len(trips) == 6 and trips["b", "c"] == pytest.approx(4 * trips["a", "b"])
    assert len(demand(run("paths", **given))) == 12


def test_a_networks_own_centroids_are_its_zones(write):
    links = "link_id,from_node,to_node,dir,connector\n1,z1,a,0,1\n2,a,b,0,0\n3,b,z2,0,1\n"
    assert set(demand(run("paths", links=write("l.csv", links), all_pairs=True))) == {
        ("z1", "z2"),
        ("z2", "z1"),
    }


def test_with_no_demand_the_error_names_the_option(write):
    with pytest.raises(InputError, match="--all-pairs"):
        run("plan", links=write("l.csv", LINKS))


def test_link_status_is_the_identified_share_of_each_links_flow(write):
    given = {"links": write("l.csv", LINKS), "sensors": write("s.csv", "link_id\n2\n5\n")}
    result = run("evaluate", **given, paths=write("p.csv", PATHS))
    status = {
        row["link_id"]: (row["flow"], row["ident_pct"]) for row in rows(result, "link_status")
    }
    assert (status["09"], status["4"], status["5"]) == ((1435.5, 2.1), (1420.5, 1.4), (40, 100))
    assert (
        result.report.index("<svg")
        < result.report.index(">S1</text>")
        < result.report.index(">50 map units")
    )


@pytest.mark.parametrize("with_paths", [False, True])
def test_a_pack_says_where_each_site_is(with_paths, write, tmp_path):
    # At 60 degrees north a degree east is half as long, so this link runs north, not north-east.
    links = 'id,name,from,to,dir,WKT\na,<Høj> & Low,1,2,0,"LINESTRING (10 60, 10.006 60.01)"\n'
    given = {
        "links": write("l.csv", links),
        "sensors": write("s.csv", "link_id,direction,camera\na,ba,C7\n"),
    }
    given |= {"paths": write("p.csv", "links\n-a\n")} if with_paths else {}
    result = run("pack", **given, crs="EPSG:4326")
    site = rows(result, "sensors")[0]
    assert [site[key] for key in ("sensor_id", "name", "heading", "lon", "lat")] == [
        "C7",
        "<Høj> & Low",
        "S",
        10.003,
        60.005,
    ]
    for name, save in result.files.items():
        save(tmp_path / name)
    assert read_csv(tmp_path / "sites.csv")[0]["Street"] == "<Høj> & Low"
    assert re.search(r"&amp;lt;Høj.*10\.003,60\.005", (tmp_path / "sites.kml").read_text("utf-8"))
    given["links"] = write("m.csv", links.replace("10 60, 10.006 60.01", "0 0, 300 1000"))
    assert warned(run("pack", **given), "no KML")
    assert not with_paths or ">200 m<" in result.report  # a quarter of 1,114 m, rounded down


def test_warnings_head_the_report(write):
    report = run("plan", links=write("l.csv", grid()), all_pairs=True, inner_zones=2).report
    assert report.index("demand is made up") < report.index("<h2>")


@pytest.mark.parametrize("job", JOBS.values(), ids=JOBS)
def test_every_input_and_option_has_one_heading(job):
    names = {*job.required, *job.optional, *job.options}
    assert sorted(name for section in by_section(names).values() for name in section) == sorted(
        names
    )
