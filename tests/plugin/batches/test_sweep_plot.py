from types import SimpleNamespace

import pytest
from matplotlib.figure import Figure

from cq_balance.batches import summary


def rows(part, values):
    return [
        SimpleNamespace(inputs={"name": value, "mass.1.name": value}, figures={part: 2.0})
        for value in values
    ]


@pytest.mark.filterwarnings("error::UserWarning")  # matplotlib's, for each letter that it lacks
@pytest.mark.parametrize(
    ("name", "title", "tick"),
    [
        ("Гиря ü 270°", "Гиря ü 270°", "Гиря ü 270°"),
        ("配重", "First part", r"\u914d\u91cd"),
        ("$^$", r"\$^\$", r"\$^\$"),
    ],
)
def test_any_name_is_drawn_with_letters_that_the_font_has(name, title, tick):
    results = rows(f"part.{name}.mass", [name, "plain"])
    assert summary.sweep_png(results).startswith(b"\x89PNG")
    summary._draw(figure := Figure(), results)
    (axes,) = figure.axes
    assert axes.get_title() == f"{title}: mass, kg"
    assert [label.get_text() for label in axes.get_xticklabels()] == [tick, "plain"]
