"""The report's sections on what the shaft carries."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from cq_balance.solver.balance.solution import Solution

from . import load_plots, load_tables
from .display import Units
from .plot_style import svg
from .section import Section

if TYPE_CHECKING:
    from cq_balance.geometry.crank.study import CrankStudy

_MOST_MAINS, _MOST_PINS = 9, 3  # polar diagrams


def of_solution(solution: Solution, units: Units, with_bending: bool) -> Iterator[Section]:
    if solution.machine.pressure:
        figures = [
            load_plots.turning_moment(solution, units.system),
            load_plots.piston_forces(solution, units=units.system),
        ]
        tables = list(load_tables.output(solution, units))
        yield Section("Gas force", images=list(map(svg, figures)), tables=tables)
    for table in load_tables.solved_bending(solution, units) if with_bending else ():
        figure = load_plots.bending_diagram(solution, units.system)
        yield Section("Bending", images=[svg(figure)], tables=[table])


def of_crank(study: "CrankStudy", crank_mass: float, units: Units) -> Iterator[Section]:
    heaviest = sorted(study.bearings, key=lambda main: -main.peak)[:_MOST_MAINS]
    groups = sorted(load_tables.like_crankpins(study.crankpins), key=lambda pins: -pins[0].peak)
    drawn = [*sorted(heaviest, key=lambda main: main.z), *(g[0] for g in groups[:_MOST_PINS])]
    figures = [load_plots.bearing_diagram(bearing, units.system) for bearing in drawn]
    text = "Each polar diagram follows the load through a cycle. On a main, 0° is +x."
    if len(drawn) < len(study.bearings) + len(groups):
        text += " Only the most heavily loaded are drawn."
    tables = list(load_tables.bearings(study, units))
    yield Section("Bearing loads", text, list(map(svg, figures)), tables)
    figure = load_plots.bending_diagram(study, units.system)
    tables = [load_tables.built_bending(study, units), *load_tables.aims(study, crank_mass, units)]
    yield Section("Bending, and the lobes' aim", images=[svg(figure)], tables=tables)
    strength = load_tables.strength(study, units)
    yield Section(strength.title, tables=[replace(strength, title="")])
