"""The report's plots, which `cq_balance.plots` makes public."""

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from cq_balance.solver.balance.polygons import polygon_of
from cq_balance.solver.balance.solution import Solution, solve
from cq_balance.solver.balance.weights import Weight
from cq_balance.solver.errors import InputError, choose
from cq_balance.solver.model.part_tables import ORDERS, Counterweight
from cq_balance.solver.quantities.fields import checked
from cq_balance.solver.unbalance import angle_of, polar

from .display import number, units_named
from .labels import Label, joined, place
from .plot_style import AFTER, BEFORE, MARK, chart, legend, scale_bar, vector
from .solution_tables import LOADS, after, order_peaks, turning

_ANGLES = np.linspace(0, 360, 361)
_KINDS = dict(LOADS)
_TITLES = {"force": "Force", "couple": "Couple", "torque": "Roll torque"}
_MOTIONS = {"displacement": "length", "velocity": "velocity", "acceleration": "acceleration"}
_SHAFT_COLOURS = (AFTER, "#0b8a6f", "#8e4bb0", "#b8860b", "#c2417a", "#5b6b1f")


def _pick(key: str, value: str, choices: "list[str] | dict[str, str]") -> str:
    return checked(key, value, lambda name: choose(name, choices, key))


def _gathered(labels: list[Label], where: Callable[[Label], object]) -> list[Label]:
    """One label for all those of a colour that are in one place, at the outermost of them."""
    groups: dict[object, list[Label]] = {}
    for label in labels:
        groups.setdefault((where(label), label.colour), []).append(label)
    return [
        replace(max(group, key=lambda one: abs(one.side)), name=joined([g.name for g in group]))
        for group in groups.values()
    ]


def _turning_parts(solution: Solution) -> list[tuple[str, float, complex]]:
    """Each crankpin and mass: a label, its plane, and where it is on a scale of 1."""
    parts = [(str(c.number), c.z, c.crankpin) for c in solution.cylinders]
    largest = max([abs(at) for _, _, at in parts], default=1.0)
    masses = [(f"m{n}", m.z, m.unbalance.static) for n, m in enumerate(solution.machine.masses, 1)]
    heaviest = max([abs(mr) for _, _, mr in masses], default=0.0) or 1.0
    return [(n, z, at / largest) for n, z, at in parts] + [
        (n, z, mr / heaviest) for n, z, mr in masses
    ]


def _weights(solution: Solution) -> list[tuple[str, Weight, complex, str]]:
    """Each weight with its tag, an arrow that grows with its m·r, and its shaft's colour."""
    largest = max([weight.mr for weight in solution.weights], default=1.0)
    orders = list(dict.fromkeys(weight.order for weight in solution.weights))
    return [
        (
            f"W{n}",
            w,
            polar(0.45 + 0.55 * w.mr / largest, w.angle),
            _SHAFT_COLOURS[orders.index(w.order) % 6],
        )
        for n, w in enumerate(solution.weights, 1)
    ]


def _shaft_legend(axes: Axes, solution: Solution) -> None:
    for order, colour in {w.order: colour for _, w, _, colour in _weights(solution)}.items():
        axes.plot([], [], color=colour, label=turning(order))
    legend(axes)


def end_view(solution: Solution) -> Figure:
    """Cranks, masses and weights at θ = 0, seen along the shaft."""
    figure, axes = chart("End view at θ = 0", square=True)
    axes.set(xlim=(-1.5, 1.5), ylim=(-1.5, 1.5))
    axes.axis("off")
    for bank in {c.axis for c in solution.cylinders}:
        axes.plot([0, 1.45 * bank.real], [0, 1.45 * bank.imag], color="#c9ced6", lw=1, ls="--")
    rim = 1.45 * np.exp(1j * np.radians(_ANGLES))
    axes.plot(rim.real, rim.imag, color="#e3e6ea", lw=1)
    labels = [Label(name, at, at) for name, _, at in _turning_parts(solution)]
    for at in (label.at for label in labels):
        axes.plot([0, at.real], [0, at.imag], color="#444", lw=2.5, marker="o", markevery=[1])
    for tag, _, tip, colour in _weights(solution):
        vector(axes, 0j, tip, colour)
        labels.append(Label(tag, tip, tip, colour))
    labels = _gathered(labels, lambda label: round(angle_of(label.at)) % 360)
    lines = [(0j, label.at) for label in labels]
    marks = [Label("0°", 1.42 + 0j, 1, BEFORE), Label("90°", 1.5j, -1j, BEFORE)]
    place(axes, [*marks, *labels], lines)
    _shaft_legend(axes, solution)
    return figure


def side_view(solution: Solution, units: str = "metric") -> Figure:
    """The planes along the shaft. Each arm is drawn by how far it points along +x."""
    shown = units_named(units)
    figure, axes = chart("Side view at θ = 0", shown.heading("z", "length"))
    size = shown.size("length")
    axes.axhline(0, color="#444", lw=2)
    axes.axvline(solution.reference_plane / size, color="#c9ced6", ls="--", lw=1)
    labels = []
    for name, z, at in _turning_parts(solution):
        axes.plot([z / size] * 2, [0, at.real], color="#444", lw=2.5, marker="o", markevery=[1])
        labels.append(Label(name, complex(z / size, at.real), 1j * round(at.real, 6)))
    for tag, weight, tip, colour in _weights(solution):
        axes.plot([weight.z / size] * 2, [0, tip.real], color=colour, marker="s", markevery=[1])
        labels.append(Label(tag, complex(weight.z / size, tip.real), 1j * tip.real, colour))
    low, high = (extreme(label.at.real for label in labels) for extreme in (min, max))
    spare = 0.15 * (high - low) or 50 / size
    axes.set_xlim(low - spare, high + spare)
    axes.set(ylim=(-1.35, 1.35), yticks=[], ylabel="Along +x")
    labels = _gathered(labels, lambda x: (round(10 * x.at.real / spare), round(10 * x.at.imag)))
    lines = [(complex(low - spare), complex(high + spare))]
    place(axes, labels, [*lines, *((complex(label.at.real), label.at) for label in labels)])
    _shaft_legend(axes, solution)
    return figure


def polygon(
    solution: Solution, which: str | None = None, load: str = "force", units: str = "metric"
) -> Figure:
    """A force or couple polygon, with its closing vector marked.

    `which` is "rotating"; an order such as "2" for parallel cylinders; or else "+2" or "-2".
    """
    shown, table = units_named(units), polygon_of(solution, which)
    couple = _pick("load", load, ["force", "couple"]) == "couple"
    kind = "mrz" if couple else "mr"
    figure, axes = chart(f"{load.capitalize()} polygon, {shown.name(kind)}", square=True)
    sides = [(n, mr * (z - solution.reference_plane if couple else 1)) for n, z, mr in table.sides]
    corners = np.cumsum([0, *(side / shown.size(kind) for _, side in sides)])
    extent = max(np.ptp(corners.real), np.ptp(corners.imag)) or 1.0
    labels = []
    for (name, _), start, end in zip(sides, corners, corners[1:], strict=False):
        if abs(end - start) > 1e-6 * extent:
            vector(axes, start, end, "#444")
            labels.append(Label(name, (start + end) / 2, 1j * (end - start)))
    gap = -complex(corners[-1])
    if abs(gap) > 1e-6 * extent:
        vector(axes, -gap, 0j, MARK, dashed=True)
        text = "closing vector: " + shown.vector(gap * shown.size(kind), kind)
    else:
        text = "it closes by itself"
    axes.plot([], [], color=MARK, ls="--", label=text)
    middle = (
        complex(corners.real.min() + corners.real.max(), corners.imag.min() + corners.imag.max())
        / 2
    )
    axes.set_xlim(*(middle.real + extent * np.array([-0.85, 0.85])))
    axes.set_ylim(*(middle.imag + extent * np.array([-0.75, 0.62])))
    axes.axis("off")
    if corners.any():
        scale_bar(axes, middle - extent * (0.8 + 0.68j), 0.45 * extent, shown.name(kind))
    labels = _gathered(labels, lambda x: (np.round(20 * x.at / extent), round(angle_of(x.side))))
    place(axes, labels, pairwise([*corners, 0j]))
    legend(axes)
    return figure


def polar_diagram(solution: Solution, load: str = "force", units: str = "metric") -> Figure:
    """The path of the force or couple vector through one turn, before and after."""
    shown, load = units_named(units), _pick("load", load, ["force", "couple"])
    figure, axes = chart(
        shown.heading(f"{load.capitalize()} through a turn", _KINDS[load]), polar=True
    )
    for label, loads, colour in (
        ("before", solution.unbalanced, BEFORE),
        (after(solution), solution.residual, AFTER),
    ):
        path = getattr(loads.at(_ANGLES), load) / shown.size(_KINDS[load])
        axes.plot(
            np.angle(path), np.abs(path), color=colour, label=label, marker="o", ms=4, markevery=[0]
        )
    axes.set_ylim(0, None)
    axes.yaxis.set_major_locator(MaxNLocator(3, prune="lower"))
    legend(axes)
    return figure


def against_angle(solution: Solution, load: str = "force", units: str = "metric") -> Figure:
    """The size of the force or couple, or the signed "torque", against crank angle."""
    shown, load = units_named(units), _pick("load", load, _KINDS)
    figure, axes = chart(shown.heading(_TITLES[load], _KINDS[load]), "Crank angle θ")
    for label, loads, colour, width in (
        ("before", solution.unbalanced, BEFORE, 3),
        (after(solution), solution.residual, AFTER, 1.5),
    ):
        values = getattr(loads.at(_ANGLES), load) / shown.size(_KINDS[load])
        axes.plot(
            _ANGLES,
            values if load == "torque" else np.abs(values),
            color=colour,
            lw=width,
            label=label,
        )
    axes.update_datalim([(0, 0)])
    axes.autoscale_view()
    axes.set(xlim=(0, 360), xticks=range(0, 361, 90))
    legend(axes)
    return figure


def by_order(solution: Solution, load: str = "force", units: str = "metric") -> Figure:
    """A bar for the peak of each order of the force, couple or "torque"."""
    shown, load = units_named(units), _pick("load", load, _KINDS)
    figure, axes = chart(shown.heading(f"Peak {load} by order", _KINDS[load]), "Order")
    for label, loads, colour, shift in (
        ("before", solution.unbalanced, BEFORE, -0.2),
        (after(solution), solution.residual, AFTER, 0.2),
    ):
        peaks = [
            order_peaks(loads, n)[list(_KINDS).index(load)] / shown.size(_KINDS[load])
            for n in ORDERS
        ]
        axes.bar([n + shift for n in ORDERS], peaks, 0.4, color=colour, label=label)
    axes.set(xticks=ORDERS, ylim=(0, None))
    legend(axes)
    return figure


def piston_motion(
    solution: Solution, what: str = "acceleration", cylinder: int = 1, units: str = "metric"
) -> Figure:
    """A piston's "displacement", "velocity" or "acceleration": exact beside two-term."""
    shown, what = units_named(units), _pick("what", what, _MOTIONS)
    figure, axes = chart(
        shown.heading(f"Piston {cylinder} {what}", _MOTIONS[what]), "Crank angle θ"
    )
    for kinematics, colour, style in (("exact", AFTER, "-"), ("two-term", MARK, "--")):
        values = getattr(solution.piston_motion(_ANGLES, cylinder, kinematics), what)
        axes.plot(
            _ANGLES, values / shown.size(_MOTIONS[what]), color=colour, ls=style, label=kinematics
        )
    axes.set(xlim=(0, 360), xticks=range(0, 361, 90))
    legend(axes)
    return figure


def against_factor(solution: Solution, load: str = "force", units: str = "metric") -> Figure:
    """The peak that is left at each balance factor, with the other balancers as they are."""
    shown, load = units_named(units), _pick("load", load, ["force", "couple"])
    machine, size = solution.machine, shown.size(_KINDS[load])
    if not solution.cylinders:
        raise InputError("a rotor has no balance factor")
    balancers = list(machine.balancers)
    if places := [n for n, b in enumerate(balancers) if isinstance(b, Counterweight)]:
        # The last counterweight sets the factor, and cannot while its size is given.
        balancers[places[-1]] = balancers[places[-1]].model_copy(update={"mr": None})
    else:
        balancers.insert(0, Counterweight())

    def peak(factor: float) -> float:
        changed = (
            b.model_copy(update={"factor": factor}) if isinstance(b, Counterweight) else b
            for b in balancers
        )
        residual = solve(machine.model_copy(update={"balancers": tuple(changed)})).residual
        return float(getattr(residual.peaks, load)) / size

    factors = np.linspace(0, max(1.0, solution.factor or 0), 51)
    peaks = [peak(float(factor)) for factor in factors]
    figure, axes = chart(shown.heading(f"Peak {load} left", _KINDS[load]), "Balance factor")
    axes.plot(factors, peaks, color=AFTER)
    if np.ptp(peaks) > 1e-6 * max(peaks):
        best = int(np.argmin(peaks))
        axes.plot(
            factors[best], peaks[best], "v", color=AFTER, label=f"least near {factors[best]:.2f}"
        )
    if solution.factor is not None:
        axes.plot(
            solution.factor,
            peak(solution.factor),
            "o",
            color=MARK,
            label=f"chosen: {number(solution.factor, 3)}",
        )
    axes.set_ylim(0, 1.1 * max(peaks) or 1)
    legend(axes)
    return figure
