"""The report's plots, which `cq_balance.plots` makes public."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from cq_balance.solver.balance.balancers import Weight
from cq_balance.solver.balance.polygons import polygon_of
from cq_balance.solver.balance.solution import Solution, solve
from cq_balance.solver.errors import InputError, choose
from cq_balance.solver.model.part_tables import ORDERS, Counterweight
from cq_balance.solver.quantities.fields import checked
from cq_balance.solver.unbalance import polar

from .display import number, units_named
from .plot_style import AFTER, BEFORE, MARK, chart, legend, vector
from .solution_tables import LOADS, order_peaks, turning

_ANGLES = np.linspace(0, 360, 361)
_KINDS = dict(LOADS)
_TITLES = {"force": "Force", "couple": "Couple", "torque": "Roll torque"}
_MOTIONS = {"displacement": "length", "velocity": "velocity", "acceleration": "acceleration"}
_SHAFT_COLOURS = (AFTER, "#0b8a6f", "#8e4bb0", "#b8860b", "#c2417a", "#5b6b1f")


def _pick(key: str, value: str, choices: "list[str] | dict[str, str]") -> str:
    return checked(key, value, lambda name: choose(name, choices, key))


def _crowds(
    items: list[tuple[str, complex]], wide: float = 1.2, high: float = 1.2
) -> list[tuple[str, complex]]:
    """Labels that would overlap, joined. `wide` and `high` scale how near that is."""
    groups: list[tuple[list[str], complex]] = []
    for label, point in items:
        for names, at in groups:
            if abs((point - at).real) < 0.2 * wide and abs((point - at).imag) < 0.2 * high:
                names.append(label)
                break
        else:
            groups.append(([label], point))
    return [(",".join(n) if len(n) < 4 else f"{n[0]}…{n[-1]}", at) for n, at in groups]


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
    axes.annotate("0°", (1.47, 0), va="center", fontsize=8, color=BEFORE, annotation_clip=False)
    axes.annotate("90°", (0, 1.35), ha="center", va="center", fontsize=8, color=BEFORE)
    parts = [(label, at) for label, _, at in _turning_parts(solution)]
    for _, at in parts:
        axes.plot([0, at.real], [0, at.imag], color="#444", lw=2.5, marker="o", markevery=[1])
    for _, _, tip, colour in _weights(solution):
        vector(axes, 0j, tip, colour)
    for label, at in _crowds(parts + [(tag, tip) for tag, _, tip, _ in _weights(solution)]):
        spot = at * (1 + 0.2 / (abs(at) or 1)) + (0.13j if abs(at.imag) < 0.05 else 0)
        axes.text(spot.real, spot.imag, label, ha="center", va="center", fontsize=8)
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
    for label, z, at in _turning_parts(solution):
        axes.plot([z / size] * 2, [0, at.real], color="#444", lw=2.5, marker="o", markevery=[1])
        labels.append((label, complex(z / size, at.real)))
    for tag, weight, tip, colour in _weights(solution):
        axes.plot([weight.z / size] * 2, [0, tip.real], color=colour, marker="s", markevery=[1])
        labels.append((tag, complex(weight.z / size, tip.real)))
    low, high = (extreme(at.real for _, at in labels) for extreme in (min, max))
    spare = 0.15 * (high - low) or 50 / size
    axes.set_xlim(low - spare, high + spare)
    for label, at in _crowds(labels, 4 * spare):
        shift = (0, 7 if at.imag >= 0 else -13)
        axes.annotate(
            label, (at.real, at.imag), shift, textcoords="offset points", ha="center", fontsize=8
        )
    axes.set(ylim=(-1.35, 1.35), yticks=[], ylabel="Along +x")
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
    figure, axes = chart(f"{load.capitalize()} polygon, {shown.name(kind)}")
    sides = [(n, mr * (z - solution.reference_plane if couple else 1)) for n, z, mr in table.sides]
    corners = np.cumsum([0, *(side / shown.size(kind) for _, side in sides)])
    extent = max(np.ptp(corners.real), np.ptp(corners.imag)) or 1.0
    labels = []
    for (label, _), start, end in zip(sides, corners, corners[1:], strict=False):
        if abs(end - start) > 1e-6 * extent:
            vector(axes, start, end, "#444")
            beside = (start + end) / 2 + 0.06j * extent * (end - start) / abs(end - start)
            labels.append((label, beside / extent))
    for label, at in _crowds(labels, 0.3, 0.3):
        axes.text(at.real * extent, at.imag * extent, label, ha="center", va="center", fontsize=8)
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
    axes.set(aspect="equal", xlim=middle.real + extent * np.array([-0.85, 0.85]))
    axes.locator_params(nbins=5)
    axes.set(ylim=middle.imag + extent * np.array([-0.62, 0.62]))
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
        ("after", solution.residual, AFTER),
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
        ("after", solution.residual, AFTER, 1.5),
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
        ("after", solution.residual, AFTER, 0.2),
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
    balancers = (
        machine.balancers if solution.factor is not None else (Counterweight(), *machine.balancers)
    )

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
