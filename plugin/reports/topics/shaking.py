"""The shaking forces, couples and roll torque, by order, before and after the weights."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from cq_balance.reports.charts import (
    AFTER,
    BEFORE,
    MARK,
    WHOLE_TURN,
    chart,
    default_settings,
    legend,
    picked,
    svg,
)
from cq_balance.reports.display import TextTable, Units, number, units_named
from cq_balance.reports.topic import Columns, Headline, Results, Section, Topic
from cq_balance.solver.balance.as_built import unbuilt_warnings
from cq_balance.solver.balance.balanced import BalancedMachine, balance_machine
from cq_balance.solver.balance.carried import runs_on_existing
from cq_balance.solver.dynamics.loads import Loads
from cq_balance.solver.errors import InputError
from cq_balance.solver.model.part_tables import ORDERS, Counterweight
from cq_balance.solver.records import Record, loads_record

if TYPE_CHECKING:
    from matplotlib.figure import Figure


LOADS = {"force": "force", "couple": "moment", "torque": "moment"}  # the kind of each value
_TITLES = {"force": "Force", "couple": "Couple", "torque": "Roll torque"}


def _record(results: Results) -> Record:
    loads = {"unbalanced": results.solved.unbalanced, "residual": results.solved.residual}
    peaks = {when: vars(source.peaks) for when, source in loads.items()}
    return {when: loads_record(source) for when, source in loads.items()} | {"peaks": peaks}


def _columns(record: Record) -> Columns:
    """They are those with the crank as built, where that differs."""
    left = record.get("as_built") or record | {"peaks": record["peaks"]["residual"]}
    columns: Columns = {f"residual_{load}": peak for load, peak in left["peaks"].items()}
    for order, load in product("12", ("force", "couple")):
        columns[f"residual_{load}_{order}"] = left["residual"][order][load]["peak"]
    return columns


def _headlines(results: Results, units: Units) -> Iterator[Headline]:
    sources = results.solution.residual, results.solution.unbalanced, results.solved.residual
    for load in _present(results.solution):
        now, before, solved = (units.full(getattr(s.peaks, load), LOADS[load], 4) for s in sources)
        title = "Roll torque" if load == "torque" else f"Shaking {load}"
        yield Headline(title, now, before, "" if solved == now else f"{solved} as solved")


def _tables(results: Results, units: Units) -> Iterator[TextTable]:
    yield _loads_table(results.solution, units)


def _sections(results: Results, units: Units) -> Iterator[Section]:
    solution, system, present = results.solution, units.system, _present(results.solution)
    vectors = [load for load in present if load != "torque"]
    figures = [polar_diagram(solution, load, system) for load in vectors]
    figures += [against_angle(solution, load, system) for load in present]
    figures += [by_order(solution, load, system) for load in present if solution.cylinders]
    text = "The loads that are left are those with the crank as built." if solution.solved else ""
    yield Section("Shaking", text, list(map(svg, figures)), [_loads_table(solution, units)])
    if solution.cylinders:
        matters = [load for load in vectors if getattr(solution.unbalanced[1], load).peak]
        images = [svg(against_factor(solution, load, system)) for load in matters or ["force"]]
        text = (
            "The peak that is left over a turn, all orders together, with the other balancers kept."
        )
        if not matters:
            text = (
                "The first order cancels by itself, so the factor changes only the bearings' loads."
            )
        if solution.solved:
            text += " This is for a crank that could carry the weights, not for the one as built."
        yield Section("Which factor?", text, images)


def _present(solution: BalancedMachine) -> list[str]:
    """The loads that the machine has, before or after."""
    both = solution.unbalanced.peaks, solution.residual.peaks
    return [load for load in LOADS if any(getattr(peaks, load) for peaks in both)]


def order_peaks(loads: Loads, order: int) -> tuple[float, float, float]:
    return (
        loads[order].force.peak,
        loads[order].couple.peak,
        abs(loads[order].torque),
    )


def after(solution: BalancedMachine) -> str:
    """What the loads that are left are called."""
    return "as built" if solution.solved else "after"


def peaks_table(
    title: str, both: Sequence[Loads], notes: list[str], units: Units, second: str = "after"
) -> TextTable:
    peaks = {str(n): [order_peaks(source, n) for source in both] for n in ORDERS}
    peaks = {n: pair for n, pair in peaks.items() if any(map(any, pair))}
    peaks["all"] = [(p.force, p.couple, p.torque) for p in (source.peaks for source in both)]
    rows = [
        [
            n,
            *(
                units.bare(side[i], kind, 4)
                for i, kind in enumerate(LOADS.values())
                for side in pair
            ),
        ]
        for n, pair in peaks.items()
    ]
    header = ["Order"]
    for load, kind in LOADS.items():
        header += [units.heading(load.capitalize(), kind), second]
    return TextTable(title, header, rows, notes)


def _loads_table(solution: BalancedMachine, units: Units) -> TextTable:
    about = units.full(solution.reference_plane, "length")
    notes = [f"Couples are about z = {about}. The torque is the roll about the shaft."]
    if moments := [
        f"{units.full(m, 'moment', 4)} in order {n}" for n, m in solution.rod_moment.items() if m
    ]:
        notes.append(
            "The torque includes a corrective rod moment of " + ", ".join(moments[:3]) + "."
        )
    if solution.solved:
        notes.append("The loads before leave out the crank's own metal.")
    elif runs_on_existing(solution.machine):
        notes.append("The loads after are those with the existing crank.")
    notes += [f"{text.capitalize()}." for text in unbuilt_warnings(solution)]
    title = f"Peak loads at {number(solution.machine.speed)} rpm, before and {after(solution)}"
    both = (solution.unbalanced, solution.residual)
    return peaks_table(title, both, notes, units, after(solution))


@default_settings()
def polar_diagram(solution: BalancedMachine, load: str = "force", units: str = "metric") -> Figure:
    """The path of the force or couple vector through one turn, before and after."""
    shown, load = units_named(units), picked("load", load, ["force", "couple"])
    figure, axes = chart(
        shown.heading(f"{load.capitalize()} through a turn", LOADS[load]), polar=True
    )
    for label, loads, colour in (
        ("before", solution.unbalanced, BEFORE),
        (after(solution), solution.residual, AFTER),
    ):
        path = getattr(loads.at(WHOLE_TURN), load) / shown.size(LOADS[load])
        axes.plot(
            np.angle(path), np.abs(path), color=colour, label=label, marker="o", ms=4, markevery=[0]
        )
    axes.set_ylim(0, None)
    legend(axes)
    return figure


@default_settings()
def against_angle(solution: BalancedMachine, load: str = "force", units: str = "metric") -> Figure:
    """The size of the force or couple, or the signed "torque", against crank angle."""
    shown, load = units_named(units), picked("load", load, LOADS)
    figure, axes = chart(shown.heading(_TITLES[load], LOADS[load]), "Crank angle θ")
    for label, loads, colour, width in (
        ("before", solution.unbalanced, BEFORE, 3),
        (after(solution), solution.residual, AFTER, 1.5),
    ):
        values = getattr(loads.at(WHOLE_TURN), load) / shown.size(LOADS[load])
        axes.plot(
            WHOLE_TURN,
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


@default_settings()
def by_order(solution: BalancedMachine, load: str = "force", units: str = "metric") -> Figure:
    """A bar for the peak of each order of the force, couple or "torque"."""
    shown, load = units_named(units), picked("load", load, LOADS)
    figure, axes = chart(shown.heading(f"Peak {load} by order", LOADS[load]), "Order")
    for label, loads, colour, shift in (
        ("before", solution.unbalanced, BEFORE, -0.2),
        (after(solution), solution.residual, AFTER, 0.2),
    ):
        peaks = [
            order_peaks(loads, n)[list(LOADS).index(load)] / shown.size(LOADS[load]) for n in ORDERS
        ]
        axes.bar([n + shift for n in ORDERS], peaks, 0.4, color=colour, label=label)
    axes.set(xticks=ORDERS, ylim=(0, None))
    legend(axes)
    return figure


@default_settings()
def against_factor(solution: BalancedMachine, load: str = "force", units: str = "metric") -> Figure:
    """The peak that is left at each balance factor, with the other balancers as they are."""
    shown, load = units_named(units), picked("load", load, ["force", "couple"])
    machine, size = solution.machine, shown.size(LOADS[load])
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
        residual = balance_machine(
            machine.model_copy(update={"balancers": tuple(changed)})
        ).residual
        return float(getattr(residual.peaks, load)) / size

    factors = np.linspace(0, max(1.0, solution.factor or 0), 51)
    peaks = [peak(float(factor)) for factor in factors]
    figure, axes = chart(shown.heading(f"Peak {load} left", LOADS[load]), "Balance factor")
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


TOPIC = Topic(
    record=_record, columns=_columns, headlines=_headlines, tables=_tables, sections=_sections
)
