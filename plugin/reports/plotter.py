"""The report's plotted sections. They need no CAD, so another process may draw them meanwhile.

matplotlib is imported only where they are drawn.
"""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from cq_balance.second_process import InPlace
from cq_balance.solver.balance.solution import Solution

from .display import Units
from .section import Section

if TYPE_CHECKING:
    from cq_balance.geometry.crank.study import CrankStudy

_OfCrank = tuple[list[Section], dict[str, "CrankStudy"]]


class Plotter:
    """It begins on each thing as soon as it is told of it. With `crank_to_come`, the bending of
    the solved weights is left out, since that of the built crank takes its place."""

    def __init__(
        self,
        solution: Solution,
        units: Units,
        crank_to_come: bool = False,
        where: InPlace | None = None,
    ) -> None:
        self._solution, self._units, self.where = solution, units, where or InPlace()
        self._of_solution = self.where.begin(partial(_of_solution, solution, units, crank_to_come))
        self._crank: tuple[CrankStudy, Callable[[], _OfCrank]] | None = None

    def add_crank(self, study: "CrankStudy", mass: float, running: Solution) -> None:
        """`running` has the loads that this crank really leaves."""
        self._crank = study, self.where.begin(partial(_of_crank, study, mass, self._units))
        if running is not self._solution:
            self._of_solution = self.where.begin(partial(_of_solution, running, self._units, True))

    def sections(self) -> list[Section]:
        """All of them, in order. It waits for any that are not yet drawn."""
        shaking, working = self._of_solution()
        if not self._crank:
            return [*shaking, *working]
        study, drawn = self._crank
        crank, aims = drawn()
        study.keep_aims(aims)
        return [*shaking, *crank, *working]


def _of_solution(
    solution: Solution, units: Units, has_crank: bool
) -> tuple[list[Section], list[Section]]:
    from .plot_style import default_settings
    from .solution_sections import shaking, working

    with default_settings():
        return list(shaking(solution, units, not has_crank)), list(working(solution, units))


def _of_crank(study: "CrankStudy", mass: float, units: Units) -> _OfCrank:
    from .loads_section import of_crank
    from .plot_style import default_settings

    with default_settings():
        return list(of_crank(study, mass, units)), study.aims
