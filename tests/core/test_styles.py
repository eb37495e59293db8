"""The styles that are stored with layers."""

import re

import pytest

from pathsight.core.common.resources import RESOURCES
from pathsight.core.results.output import Output
from pathsight.core.results.styles.lookup import style_text

AGGREGATE = r"\b(aggregate|count|maximum|minimum|mean|median|sum)\("


@pytest.mark.parametrize("name", sorted(file.stem for file in (RESOURCES / "styles").glob("*.qml")))
def test_no_style_computes_an_aggregate_while_it_draws(name):
    style = style_text(Output(name, kind="line").add("estimate", float, [1]))
    assert "<renderer-v2" in style and not re.search(AGGREGATE, style)


def test_widths_are_scaled_by_the_largest_value():
    output = Output("link_status", kind="line").add("n_paths", int, [3, 12, None])
    style = style_text(output.add("flow", float, None))
    assert "&quot;flow&quot; / NULL, &quot;n_paths&quot; / 12.0" in style
