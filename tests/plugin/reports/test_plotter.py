"""Plots that a second process draws."""

import pytest

from cq_balance import second_process
from cq_balance.reports import plotter
from cq_balance.reports.display import units_named
from support.built import built
from support.machines import crank


@pytest.mark.slow
def test_they_are_those_drawn_in_place_and_leave_this_process_nothing_to_do(monkeypatch):
    design = built(crank("inline-3"))

    def begun(where):
        plots = plotter.Plotter(design.solution, units_named("inch"), True, where)
        plots.add_crank(design._built.study, 20.0, design._running)
        return plots

    monkeypatch.setattr(second_process, "cores", lambda: 2)
    with second_process.second_process() as elsewhere:
        there, expected = begun(elsewhere), begun(None).sections()
        monkeypatch.setattr("matplotlib.figure.Figure.savefig", None)
        assert there.sections() == expected
    assert [section.title for section in expected].count("Bearing loads") == 1
