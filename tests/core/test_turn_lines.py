"""The diagram of the turning movements at a junction."""

import numpy as np

from pathsight.core.results.tables.surveys.turn_lines import turn_curves
from support import run

CROSSING = """link_id,from_node,to_node,WKT
s,S,X,"LINESTRING (0 -100, 0 0)"
w,X,W,"LINESTRING (0 0, -100 0)"
n,X,N,"LINESTRING (0 0, 0 100)"
e,X,E,"LINESTRING (0 0, 100 0)"
"""


def test_the_turns_from_one_arm_lie_side_by_side_on_its_right(write):
    files = {"links": write("l.csv", CROSSING), "paths": write("p.csv", "links\ns w\ns n\ns e\n")}
    network = run("plan", **files).study.network
    south, *others = (2 * network.ids.find(name) for name in "swne")
    curves = turn_curves(network, np.full(3, south), np.array(others))
    (left, straight, right), ends = curves[:, 0], curves[:, -1]
    assert 0 < left[0] < straight[0] < right[0] and np.allclose(curves[:, 0, 1], -40)
    assert np.sign(ends).tolist() == [[-1, 1], [1, 1], [1, -1]]
