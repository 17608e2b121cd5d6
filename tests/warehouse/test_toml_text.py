"""Settings in which a heading stands twice."""

import pytest

from warehouse.settings.toml_text import parse


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_keys_under_a_repeated_heading_join_the_earlier_ones(ending):
    lines = [
        "[a.b]",
        "x = 1",
        "[c]",
        'sql = """',
        "[a.b]",
        '"""',
        '[ a."b" ] # again',
        "x = 1",
        "y = 2",
        "[c]",
        "z = 3",
    ]
    assert parse(ending.join(lines)) == {"a": {"b": {"x": 1, "y": 2}}, "c": {"sql": "[a.b]\n", "z": 3}}


@pytest.mark.parametrize(
    ("text", "message"),
    [("[a.b]\nx = 1\n[a.b]\nx = 2", r"a\.b\.x is given twice"), ("[a]\n[a]\n[a]\n\nx = = 2\n", "line 5")],
)
def test_a_contradiction_is_refused_and_a_later_error_keeps_its_line(text, message):
    with pytest.raises(ValueError, match=message):
        parse(text)
