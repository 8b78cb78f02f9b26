"""Plots of what the shaft carries."""

from typing import Protocol

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from cq_balance.solver.balance.solution import Solution
from cq_balance.solver.errors import InputError
from cq_balance.solver.shaft.beam import Bending
from cq_balance.solver.shaft.bearings import Bearing
from cq_balance.solver.shaft.cycle import shaft_torque
from cq_balance.solver.unbalance import Reals

from .display import units_named
from .plot_style import AFTER, BEFORE, MARK, chart, legend


class _Bent(Protocol):
    @property
    def bending(self) -> Bending: ...


def bearing_diagram(bearing: Bearing, units: str = "metric") -> Figure:
    """The polar diagram of one of a design's `bearings` or `crankpins`."""
    shown = units_named(units)
    title = f"Main at z = {shown.full(bearing.z, 'length', 4)}"
    title = f"Pin under rod {bearing.cylinder}" if bearing.cylinder else title
    figure, axes = chart(shown.heading(title, "force"), polar=True)
    bare = bearing.without_lobes
    paths = [("0° is outwards along the throw" if bearing.cylinder else "load", bearing, AFTER)]
    if bare and not np.array_equal(bare.force, bearing.force):
        paths = [("without lobes", bare, BEFORE), ("with lobes", bearing, AFTER)]
    for label, loaded, colour in paths:
        path = np.append(loaded.force, loaded.force[0]) / shown.size("force")
        axes.plot(np.angle(path), np.abs(path), color=colour, lw=1.2, label=label)
    axes.set_ylim(0, 1.05 * axes.dataLim.y1 or 1)
    axes.yaxis.set_major_locator(MaxNLocator(3, prune="lower"))
    legend(axes)
    return figure


def bending_diagram(solution: _Bent, units: str = "metric") -> Figure:
    """The size of the bending moment along the shaft. It takes a design too."""
    shown, bending = units_named(units), solution.bending
    stations = bending.stations
    figure, axes = chart(
        shown.heading("Bending, spinning free", "moment"), shown.heading("z", "length")
    )
    z = np.union1d(stations, np.linspace(stations[0], stations[-1], 200))
    size = np.abs(np.interp(z, stations, bending.moments)) / shown.size("moment")
    axes.plot(z / shown.size("length"), size, color=AFTER)
    axes.fill_between(z / shown.size("length"), size, color=AFTER, alpha=0.1, lw=0)
    peak = bending.z / shown.size("length"), bending.peak / shown.size("moment")
    axes.plot(*peak, "o", color=MARK, ms=4, label=f"peak {shown.full(bending.peak, 'moment', 4)}")
    axes.set_ylim(0, None)
    legend(axes)
    return figure


def turning_moment(solution: Solution, units: str = "metric") -> Figure:
    """The torque that the pistons give the shaft through a cycle."""
    shown, cycle = units_named(units), solution.cycle
    if not solution.cylinders:
        raise InputError("the turning moment needs cylinders, and this machine has none")
    figure, axes = chart(shown.heading("Turning moment", "moment"), "Crank angle θ")
    torque = shaft_torque(cycle.forces) / shown.size("moment")
    label = "gas and inertia" if solution.machine.pressure else "inertia alone"
    axes.plot(cycle.angles, torque, color=AFTER, lw=1.3, label=label)
    axes.fill_between(cycle.angles, torque, torque.mean(), color=AFTER, alpha=0.1, lw=0)
    axes.axhline(torque.mean(), color=MARK, lw=1, label="mean")
    _through_a_cycle(axes, cycle.angles)
    return figure


def piston_forces(solution: Solution, cylinder: int = 1, units: str = "metric") -> Figure:
    """A piston's effort, the gas and inertia forces that make it up, and its side thrust."""
    shown, angles = units_named(units), solution.cycle.angles
    forces = solution.piston_forces(angles, cylinder)
    figure, axes = chart(shown.heading(f"Forces on piston {cylinder}", "force"), "Crank angle θ")
    lines = [("effort", forces.effort, AFTER, "-"), ("side", forces.side, MARK, "-")]
    if solution.machine.pressure:
        lines[:0] = [("gas", forces.gas, BEFORE, "-"), ("inertia", forces.inertia, BEFORE, "--")]
    for label, force, colour, style in lines:
        axes.plot(angles, force / shown.size("force"), style, color=colour, lw=1.3, label=label)
    _through_a_cycle(axes, angles)
    return figure


def _through_a_cycle(axes: Axes, angles: Reals) -> None:
    period = round(angles[-1] + angles[1])
    axes.set(xlim=(0, period), xticks=range(0, period + 1, period // 4))
    legend(axes)
