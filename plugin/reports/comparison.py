"""Several solutions side by side."""

from collections.abc import Iterator, Sequence

from cq_balance.solver.balance.solution import Solution

from .display import TextTable, Units, number
from .solution_tables import LOADS, order_peaks


def comparison(solutions: Sequence[Solution], files: Sequence[object], units: Units) -> TextTable:
    """A column for each solution, under its name or, if names repeat, its file."""
    names = [solution.machine.name for solution in solutions]
    names = names if len(set(names)) == len(names) else list(map(str, files))
    columns = [dict(_column(solution, units)) for solution in solutions]
    rows = [[title, *(column[title] for column in columns)] for title in columns[0]]
    rows = [row for row in rows if set(row[1:]) != {"–"}]
    differ = len({s.machine.speed for s in solutions}) > 1
    notes = ["The speeds differ, and loads grow with speed squared; use --speed."] if differ else []
    return TextTable("Peak loads side by side", ["", *names], rows, notes)


def _column(solution: Solution, units: Units) -> Iterator[tuple[str, str]]:
    """Each row's title, and one machine's cell in it."""
    geared = [w for w in solution.weights if w.type in ("shaft", "contra-rotating")]
    summed = sum(weight.mr for weight in solution.weights)
    gaps = [number(gap) + "°" for gap in solution.firing.intervals] if solution.firing else ["–"]
    yield "Speed, rpm", number(solution.machine.speed)
    yield "Index of unbalance", number(solution.index_of_unbalance)
    yield "Balance factor", number(solution.running_factor, 4)
    yield "Balance shafts", str(len({(weight.balancer, weight.order) for weight in geared}))
    yield units.heading("Weights' summed m·r", "mr"), units.bare(summed, "mr", 4)
    yield "Firing intervals", " ".join(gaps if len(set(gaps)) > 1 else gaps[:1])
    for key, kind in (("mean_torque", "moment"), ("energy_swing", "energy")):
        title, value = (
            key.replace("_", " ").capitalize(),
            getattr(solution.turning_moment, key, None),
        )
        yield units.heading(title, kind), units.bare(value, kind, 4)
    for index, (load, kind) in enumerate(LOADS):
        peaks = {
            "before": getattr(solution.unbalanced.peaks, load),
            "left": getattr(solution.residual.peaks, load),
            **{f"left in order {n}": order_peaks(solution.residual, n)[index] for n in (1, 2)},
        }
        for when, peak in peaks.items():
            yield units.heading(f"{load.capitalize()} {when}", kind), units.bare(peak, kind, 4)
