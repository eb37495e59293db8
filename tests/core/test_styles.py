"""The styles that are stored with layers."""

import re

import pytest

from pathsight.core.common.resources import RESOURCES
from pathsight.core.geometry.wkb import point_wkb
from pathsight.core.results.output import Output
from pathsight.core.results.styles.lookup import style_text

AGGREGATE = r"\b(aggregate|count|maximum|minimum|mean|median|sum|layer_property)\("


@pytest.mark.parametrize("name", sorted(file.stem for file in (RESOURCES / "styles").glob("*.qml")))
def test_no_style_computes_an_aggregate_while_it_draws(name):
    style = style_text(Output(name, kind="line").add_undeclared("estimate", float, [1]))
    assert "<renderer-v2" in style and not re.search(AGGREGATE, style)


def test_widths_are_scaled_by_the_largest_value():
    output = Output("link_status", kind="line").add("n_paths", [3, 12, None])
    style = style_text(output.add("flow", None))
    assert "&quot;flow&quot; / NULL, &quot;n_paths&quot; / 12.0" in style


@pytest.mark.parametrize("name, kind", [("sensors", "point"), ("link_flows", "line")])
def test_the_layers_extent_is_written_into_the_style(name, kind):
    points = [point_wkb(1, 5), None, point_wkb(3, 2)]
    output = Output(name, kind=kind, geometries=lambda: points)
    output.add_undeclared("estimate", float, [1, 2, 3])
    style = style_text(output)
    assert "make_point(1.0, 2.0), make_point(3.0, 5.0)" in style and "layer_property" not in style
