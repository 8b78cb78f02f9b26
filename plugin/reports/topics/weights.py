"""The solved weights: their table, their views, and the polygons that they close."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from cq_balance.reports.charts import (
    AFTER,
    BEFORE,
    MARK,
    WHOLE_TURN,
    Label,
    chart,
    default_settings,
    joined,
    legend,
    picked,
    place,
    scale_bar,
    svg,
    vector,
)
from cq_balance.reports.display import TextTable, Units, degrees, number, rotation_name, units_named
from cq_balance.reports.topic import LAST, Columns, Results, Section, Topic
from cq_balance.solver.balance.balanced import BalancedMachine
from cq_balance.solver.balance.polygons import Polygon, polygon_of, polygons
from cq_balance.solver.balance.weights import Weight
from cq_balance.solver.records import Record
from cq_balance.solver.unbalance import angle_of, beyond, polar

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


_KEYS = (
    "name",
    "type",
    "order",
    "z",
    "mr",
    "angle",
    "radius",
    "mass",
    "remove",
    "balancer",
    "position",
)
_SHAFT_COLOURS = (AFTER, "#0b8a6f", "#8e4bb0", "#b8860b", "#c2417a", "#5b6b1f")


def _record(results: Results) -> Record:
    return {"weights": [{key: getattr(w, key) for key in _KEYS} for w in results.solved.weights]}


def _columns(record: Record) -> Columns:
    keys = ("mr", "angle", "mass")
    return {f"weight.{w['name']}.{key}": w[key] for w in record["weights"] for key in keys}


def _warnings(results: Results) -> Iterable[str]:
    return results.solved.balance.warnings


def _tables(results: Results, units: Units) -> Iterator[TextTable]:
    yield _weights_table(results.solution, units)


def _sections(results: Results, units: Units) -> Iterator[Section]:
    solution = results.solution
    views = [svg(end_view(solution)), svg(side_view(solution, units.system))]
    table = _weights_table(solution, units)
    rows = [[f"W{n}", *row] for n, row in enumerate(table.rows, 1)]  # as the views tag them
    table = replace(table, header=["", *table.header], rows=rows, words=(0, 1, 2))
    yield Section("Cranks and weights", "", views, [table], overview=views[:1])

    drawn = []
    for each in polygons(solution):
        flat = all(z == solution.reference_plane for _, z, _ in each.sides)
        loads = ("force",) if flat else ("force", "couple")
        images = [svg(polygon(solution, each.key, load, units.system)) for load in loads]
        table = _polygon_table(each, solution.reference_plane, units)
        drawn.append(Section(each.title, images=images, tables=[table]))
    reference = units.full(solution.reference_plane, "length")
    text = (
        "Each side is a load divided by ω², so a higher order's m·r includes its coefficient. "
        f"z is measured from the reference plane at {reference}. "
        "The closing vector is what would balance the polygon."
    )
    yield Section("Force and couple polygons", text, parts=drawn, rank=LAST)


def _gathered(labels: list[Label], where: Callable[[Label], object]) -> list[Label]:
    """One label for all those of a colour that are in one place, at the outermost of them."""
    groups: dict[object, list[Label]] = {}
    for label in labels:
        groups.setdefault((where(label), label.colour), []).append(label)
    return [
        replace(max(group, key=lambda one: abs(one.side)), name=joined([g.name for g in group]))
        for group in groups.values()
    ]


def _turning_parts(solution: BalancedMachine) -> list[tuple[str, float, complex]]:
    """Each crankpin and mass: a label, its plane, and where it is on a scale of 1."""
    parts = [(str(c.number), c.z, c.crankpin) for c in solution.cylinders]
    largest = max([abs(at) for _, _, at in parts], default=1.0)
    masses = [(f"m{n}", m.z, m.unbalance.static) for n, m in enumerate(solution.machine.masses, 1)]
    heaviest = max([abs(mr) for _, _, mr in masses], default=0.0) or 1.0
    return [(n, z, at / largest) for n, z, at in parts] + [
        (n, z, mr / heaviest) for n, z, mr in masses
    ]


def _arrows(solution: BalancedMachine) -> list[tuple[str, Weight, complex, str]]:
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


def _shaft_legend(axes: Axes, solution: BalancedMachine) -> None:
    for order, colour in {w.order: colour for _, w, _, colour in _arrows(solution)}.items():
        axes.plot([], [], color=colour, label=rotation_name(order))
    legend(axes)


@default_settings()
def end_view(solution: BalancedMachine) -> Figure:
    """Cranks, masses and weights at θ = 0, seen along the shaft."""
    figure, axes = chart("End view at θ = 0", square=True)
    axes.set(xlim=(-1.5, 1.5), ylim=(-1.5, 1.5))
    axes.axis("off")
    for bank in {c.axis for c in solution.cylinders}:
        axes.plot([0, 1.45 * bank.real], [0, 1.45 * bank.imag], color="#c9ced6", lw=1, ls="--")
    rim = 1.45 * np.exp(1j * np.radians(WHOLE_TURN))
    axes.plot(rim.real, rim.imag, color="#e3e6ea", lw=1)
    labels = [Label(name, at, at) for name, _, at in _turning_parts(solution)]
    for at in (label.at for label in labels):
        axes.plot([0, at.real], [0, at.imag], color="#444", lw=2.5, marker="o", markevery=[1])
    for tag, _, tip, colour in _arrows(solution):
        vector(axes, 0j, tip, colour)
        labels.append(Label(tag, tip, tip, colour))
    labels = _gathered(labels, lambda label: round(angle_of(label.at)) % 360)
    lines = [(0j, label.at) for label in labels]
    marks = [Label("0°", 1.42 + 0j, 1, BEFORE), Label("90°", 1.5j, -1j, BEFORE)]
    place(axes, [*marks, *labels], lines)
    _shaft_legend(axes, solution)
    return figure


@default_settings()
def side_view(solution: BalancedMachine, units: str = "metric") -> Figure:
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
    for tag, weight, tip, colour in _arrows(solution):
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


@default_settings()
def polygon(
    solution: BalancedMachine, which: str | None = None, load: str = "force", units: str = "metric"
) -> Figure:
    """A force or couple polygon, with its closing vector marked.

    `which` is "rotating"; an order such as "2" for parallel cylinders; or else "+2" or "-2".
    """
    shown, table = units_named(units), polygon_of(solution, which)
    couple = picked("load", load, ["force", "couple"]) == "couple"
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


def _weights_table(solution: BalancedMachine, units: Units) -> TextTable:
    def action(weight: Weight) -> str:
        if weight.type == "reciprocating":
            return f"slides, {weight.order}×"
        if weight.type == "rod-counterweight":
            return "on the rod"
        return "remove" if weight.remove else rotation_name(weight.order)

    rows = [
        [
            w.name,
            action(w),
            units.bare(w.z, "length"),
            units.bare(w.mr, "mr"),
            degrees(w.angle),
            units.bare(w.radius, "length"),
            units.mass(w.mass),
        ]
        for w in solution.weights
    ]
    header = units.header(
        "Weight", "Motion", ("z", "length"), ("m·r", "mr"), "Angle", ("Radius", "length"), "Mass"
    )
    notes = []
    if not rows:
        notes.append(
            "None is needed." if solution.machine.balancers else "The file has no [[balancer]]."
        )
    if solution.factor is not None:
        notes.append(f"Balance factor {number(solution.factor, 4)}.")
    if solution.machine.crankshaft and solution.crank_weights:
        notes.append(
            "The counterweights without planes are as solved; the crank as built differs."
            if solution.solved
            else "The counterweights without planes are the crankshaft's net unbalance."
        )
    return TextTable("Weights, as solved", header, rows, notes, words=(0, 1))


def _polygon_table(table: Polygon, reference: float, units: Units) -> TextTable:
    size = sum(abs(mr) for _, _, mr in table.sides)
    lever = max(1.0, *(abs(z - reference) for _, z, _ in table.sides))
    closing = -table.resultant

    def cells(force: complex, couple: complex) -> list[str]:
        force, couple = beyond(force, 1e-9 * size), beyond(couple, 1e-9 * size * lever)
        return [*units.cells(force, "mr"), *units.cells(couple, "mrz")]

    rows = [
        [name, units.bare(z - reference, "length"), *cells(mr, mr * (z - reference))]
        for name, z, mr in table.sides
    ]
    rows.append(["Closing", "", *cells(closing.static, closing.about(reference))])
    header = units.header("", ("z", "length"), ("m·r", "mr"), "at", ("m·r·z", "mrz"), "at")
    return TextTable("", header, rows)


TOPIC = Topic(
    record=_record, columns=_columns, warnings=_warnings, tables=_tables, sections=_sections
)
