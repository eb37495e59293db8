"""Path tables are read in each of their forms, and bad input gets a clear error."""

import pytest

from pathsight.core.common.errors import InputError
from pathsight.core.network.paths import bulk_links, path_table
from support import LINKS, PATHS, column, rows, run, warned

TWO_WAY = "link_id,a_node,b_node,direction\n1,A,B,0\n2,C,B,0\n3,C,D,1\n4,C,D,1\n5,E,D,-1\n"
CHAIN = "link_id,from_node,to_node\n" + "".join(f"{1000 + n},{n},{n + 1}\n" for n in range(90))


@pytest.fixture
def read(write):
    def read(paths, links=LINKS, **options):
        return run(
            "import", links=write("links.csv", links), paths=write("paths.csv", paths), **options
        )

    return read


@pytest.mark.parametrize(
    "paths",
    [
        "links\n1 -2 4 -5\n",
        "links\n1 2 4 5\n",
        'route set\n"[ 1 -2\n 4 -5]"\n',
        "path,route\nx,1-2-4-5\n",
        "node_sequence,link_sequence\nA;B;C;D;E;,1;99;4;5;\n",
        "path_id,seq,link_id\np,3,4\np,1,1\np,10,5\np,2,2\n",
    ],
)
def test_signs_nodes_or_connectivity_give_the_direction(read, paths):
    assert [(r["origin"], r["dest"], r["links"]) for r in rows(read(paths, TWO_WAY), "paths")] == [
        ("A", "E", "1 -2 4 -5")
    ]


def test_a_single_two_way_link_starts_at_its_origin(read):
    assert column(read("origin,dest,links\nB,A,1\nA,B,1\n", TWO_WAY), "paths", "links") == [
        "-1",
        "1",
    ]


def test_using_the_nodes_and_guessing_a_parallel_link_get_warnings(read):
    result = read("path_id,nodes,links\nq,B C D,77 78\n", TWO_WAY)
    assert column(result, "paths", "links") == ["-2 3"]
    assert warned(result, "so the nodes are used: q")
    assert warned(result, "parallel links")


def test_loops_are_valid_and_gaps_get_a_warning(read):
    result = read("path_id,links\nloop,1 -1 1\ngap,1 3\n", TWO_WAY)
    assert result.summary["warnings"] == ["paths.csv: 1 path has links that do not connect: gap."]
    assert column(result, "paths", "links") == ["1 -1 1", "1 3"]


def test_links_with_no_direction_field_are_reversed_only_if_the_path_then_connects(read):
    result = read("path_id,links\nback,4 09\n")
    assert column(result, "paths", "links") == ["-4 -09"]
    assert warned(result, "counts as two-way: back")


def test_equal_rows_are_one_path_and_each_keeps_its_status(write):
    paths = write("p.csv", PATHS + "p6,A,B,2,9.0\np7,Z,B,1,09\n")
    result = run("plan", links=write("l.csv", LINKS), paths=paths)
    assert (result.summary["paths"], result.summary["ambiguous"]) == (6, 2)
    assert column(result, "path_status", "flow")[4:] == [5, 2, 1]
    assert [(g["flow"], g["reason"]) for g in rows(result, "groups")] == [(8, "same links")]


def test_one_sensor_can_cover_both_directions(write):
    files = {"links": write("l.csv", TWO_WAY), "paths": write("p.csv", "links\n1\n2 -1\n")}
    files["sensors"] = write("s.csv", "link_id,direction\n1,ba\n")
    assert column(run("evaluate", **files), "path_status", "status") == ["unseen", "identified"]
    both = run("evaluate", **files, both_directions=True)
    assert column(both, "path_status", "status") == ["ambiguous", "ambiguous"]
    assert column(both, "sensors", "direction") == ["both"]


def test_cut_off_sequences_are_refused_and_complete_ones_of_that_length_pass(read):
    whole = " ".join(str(1000 + n) for n in range(90))
    with pytest.raises(InputError, match="row 3: path 'b': its sequence is cut off at 254"):
        read(f"path_id,origin,dest,links\na,0,1,1000\nb,0,90,{whole[:254]}\n", CHAIN)
    assert read(f"origin,dest,links\n0,51,{whole[:254]}\n", CHAIN).summary["paths"] == 1


@pytest.mark.parametrize(
    "links, paths, message",
    [
        (
            LINKS,
            PATHS.replace("2 3 4", "2 33 4"),
            r"paths.csv, row 4: path 'p3': unknown link id '33'",
        ),
        (
            LINKS,
            "path_id,link_id\np,2\np,33\n",
            r"paths.csv, row 3: path 'p': unknown link id '33'",
        ),
        (LINKS.replace("\n5,", "\n3,"), PATHS, r"links.csv, row 6: duplicate link id '3'; row 4"),
        (LINKS, "path_id,links\n", r"paths.csv: the table is empty"),
        ("", PATHS, r"links.csv: the file is empty"),
        (LINKS, "path_id,stuff\n1,2\n", r"paths.csv: a column is missing.*--links-field.*stuff"),
        (LINKS.replace("link_id", "x"), PATHS, r"links.csv: a column is missing.*--link-id-field"),
        (
            LINKS,
            PATHS.replace(",30,", ",-30,"),
            r"paths.csv, row 3: '-30' in the column 'flow' is negative",
        ),
        (LINKS, "path_id,nodes,links\np6,[],\n", r"paths.csv, row 2: path 'p6': it has no links"),
        (
            LINKS,
            "path_id,links\np,2,3,4\n",
            r"paths.csv, row 2: it has 4 cells and the header has 2",
        ),
        (
            LINKS,
            'path_id,links\np,"2 3\nq,4\n',
            r"paths.csv, row 2: a quote opens and never closes",
        ),
        (LINKS, "nodes\nA C\n", r"paths.csv, row 2: .*no link leads from node 'A' to node 'C'"),
        (LINKS.replace("(0 0, 50 50)", "(0 0, 50"), PATHS, r"links.csv, row 3: .* not valid WKT"),
    ],
)
def test_bad_input_names_the_file_the_row_and_the_cause(read, links, paths, message):
    with pytest.raises(InputError, match=message):
        read(paths, links)


def test_an_option_overrides_a_guess(read):
    result = read("flow,pm,links\n1,2,09\n", flow_field="PM")
    assert column(result, "paths", "flow") == [2]
    with pytest.raises(InputError, match="no column 'am'"):
        read(PATHS, flow_field="am")


def test_swapped_inputs_are_refused(read):
    numbered = "fid,path_id,origin,dest,links\n1,p,A,B,1 2\n2,q,A,B,2\n"
    with pytest.raises(InputError, match="given as the road links, but it holds paths"):
        read("link_id,from_node,to_node\n1,A,B\n2,B,C\n", numbered)
    with pytest.raises(InputError, match="given as the paths, but it holds road links"):
        read(LINKS)
    with pytest.raises(InputError, match="given as the road links, but it holds sensors"):
        read("links\n4\n", "link_id,rank,n_paths\n4,1,2\n")


def test_paths_that_mostly_do_not_connect_are_refused_unless_gaps_are_allowed(read):
    paths = "path_id,links\nwhole,2 3\ngap,2 6\nhole,09 6\n"
    with pytest.raises(InputError, match=r"row 3: 2 of 3 paths, first 'gap', .* do not connect"):
        read(paths)
    assert warned(read(paths, allow_gaps=True), "do not connect: gap, hole")


@pytest.mark.parametrize("name", ["{}", "abcdef{}", "abcdefg{}", "é{}", "a {}", "a/{}"])
def test_sequences_read_in_bulk_are_those_read_one_by_one(read, name, monkeypatch):
    monkeypatch.setattr(path_table, "PATHS_AT_ONCE", 3)
    monkeypatch.setattr(bulk_links, "SPARE_BITS", -3)  # so that many ids share a slot
    ids = [name.format(n) for n in range(50)]
    links = "link_id,a_node,b_node,direction\n" + "".join(
        f"{text},{n},{n + 1},0\n" for n, text in enumerate(ids)
    )
    cells = [
        form.format(mark.join(ids[n : n + 1 + n % 7]))
        for n, (form, mark) in enumerate([("{}", ";"), ("[{}]", ", "), ("|{}|", "|")] * 12)
    ]
    cells.append(f"-{ids[2]};-{ids[1]}")
    paths = "links\n" + "".join(f'"{cell}"\n' for cell in cells)
    quick = rows(read(paths, links), "paths")
    monkeypatch.setattr(bulk_links.BulkLinks, "read", lambda self, cells: None)
    assert quick == rows(read(paths, links), "paths")
    assert [row["origin"] for row in quick] == [*map(str, range(36)), "3"]
