import io

import numpy as np
import pytest
from pytest import approx

from cq_balance import plots
from support.machines import COUNTERWEIGHT, MRW2, solved


@pytest.mark.parametrize("name", plots.__all__)
def test_each_plot_is_a_figure_that_draws(name):
    file = io.BytesIO()
    getattr(plots, name)(solved("twin-270", COUNTERWEIGHT)).savefig(file, format="png")
    assert file.getvalue().startswith(b"\x89PNG")


def test_the_factor_plot_follows_the_textbook_and_marks_the_chosen_one():
    solution = solved("single", COUNTERWEIGHT | {"factor": 0.6}, tables={"kinematics": "two-term"})
    curve, *_, chosen = plots.against_factor(solution).axes[0].lines
    theta = np.linspace(0, 2 * np.pi, 3601)
    for factor, peak in [*curve.get_xydata()[::10], *chosen.get_xydata()]:
        force = np.cos(theta) + np.cos(2 * theta) / 4 - factor * np.exp(1j * theta)
        assert peak == approx(MRW2 * np.abs(force).max(), rel=1e-5)
    assert chosen.get_xdata() == [0.6]


def test_a_polygon_names_its_closing_vector():
    (legend,) = plots.polygon(solved("twin-270"), "1").legends
    assert legend.get_texts()[0].get_text() == "closing vector: 28.284 kg·mm at 135°"


def test_a_polygons_scale_bar_is_as_long_as_it_says():
    (axes,) = plots.polygon(solved("twin-270"), "1").axes  # its sides are 20 kg·mm
    assert np.ptp(axes.lines[-1].get_xdata()) == approx(5)
    assert any(text.get_text().startswith("5 kg·mm") for text in axes.texts)
