"""Bokeh expands a shorthand, such as "ctrl" for {"ctrl": True}, only while it validates.

HoloViews turns validation off for all threads as it draws, so a page that is built meanwhile must need none.
"""

import pytest
from bokeh.core.properties import validate


@pytest.mark.parametrize(
    "query",
    [
        "?data=penguins&histogram=true&band=exact",
        "?data=penguins&group=species&layout=raincloud&facet=sex",
        "?data=rain&view=tail",
        "?data=penguins&tab=two-columns",
    ],
)
def test_a_page_that_is_built_without_validation_is_valid(operate, query):
    with validate(False):
        desk = operate(query)
    settings = [
        (model, name, value)
        for model in desk.root.references()
        for name, value in model.properties_with_values(include_defaults=False).items()
        if model.lookup(name).property.alternatives
    ]
    assert settings
    assert [one for one in settings if not one[0].lookup(one[1]).property.is_valid(one[2])] == []
