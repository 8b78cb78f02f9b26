"""Several solutions side by side, and a ranking of cranks, as tables."""

from collections.abc import Iterator, Sequence

from cq_balance.solver.balance.balanced import BalancedMachine
from cq_balance.solver.balance.bobweight import running_factor
from cq_balance.solver.dynamics.state_of_balance import index_of_unbalance
from cq_balance.solver.search.ranking import Candidate, Ranking
from cq_balance.solver.search.scores import BENDING, LEFT

from .display import TextTable, Units, number
from .topics.pressure import solved_turning_moment
from .topics.shaking import LOADS, order_peaks

_BY = {LEFT: "what counterweights leave", BENDING: "bending"}
_SHOWN = ("force.1", "force.2", "couple.1", "couple.2")


def comparison(
    solutions: Sequence[BalancedMachine], files: Sequence[object], units: Units
) -> TextTable:
    """A column for each solution, under its name or, if names repeat, its file."""
    names = [solution.machine.name for solution in solutions]
    names = names if len(set(names)) == len(names) else list(map(str, files))
    columns = [dict(_column(solution, units)) for solution in solutions]
    rows = [[title, *(column[title] for column in columns)] for title in columns[0]]
    rows = [row for row in rows if set(row[1:]) != {"–"}]
    differ = len({s.machine.speed for s in solutions}) > 1
    notes = ["The speeds differ, and loads grow with speed squared; use --speed."] if differ else []
    return TextTable("Peak loads side by side", ["", *names], rows, notes)


def _column(solution: BalancedMachine, units: Units) -> Iterator[tuple[str, str]]:
    """Each row's title, and one machine's cell in it."""
    geared = [w for w in solution.weights if w.type in ("shaft", "contra-rotating")]
    summed = sum(weight.mr for weight in solution.weights)
    gaps = [number(gap) + "°" for gap in solution.firing.intervals] if solution.firing else ["–"]
    yield "Speed, rpm", number(solution.machine.speed)
    yield (
        "Index of unbalance",
        number(index_of_unbalance(solution.mechanism) if solution.cylinders else None),
    )
    yield "Balance factor", number(running_factor(solution), 4)
    yield "Balance shafts", str(len({(weight.balancer, weight.order) for weight in geared}))
    yield units.heading("Weights' summed m·r", "mr"), units.bare(summed, "mr", 4)
    yield "Firing intervals", " ".join(gaps if len(set(gaps)) > 1 else gaps[:1])
    output = solved_turning_moment(solution)
    for key, kind in (("mean_torque", "moment"), ("energy_swing", "energy")):
        title = units.heading(key.replace("_", " ").capitalize(), kind)
        yield title, units.bare(getattr(output, key, None), kind, 4)
    for index, (load, kind) in enumerate(LOADS.items()):
        peaks = {
            "before": getattr(solution.unbalanced.peaks, load),
            "left": getattr(solution.residual.peaks, load),
            **{f"left in order {n}": order_peaks(solution.residual, n)[index] for n in (1, 2)},
        }
        for when, peak in peaks.items():
            yield units.heading(f"{load.capitalize()} {when}", kind), units.bare(peak, kind, 4)


def ranking_tables(ranking: Ranking, units: Units) -> Iterator[TextTable]:
    cranks = ranking.cranks
    loads = [load for load in _SHOWN if any(_peak(crank, load) for crank in cranks)]
    loads = sorted({*loads, ranking.by} - set(_BY), key=lambda load: ("force" not in load, load))
    rows = [
        [
            f"{number}{'*' * crank.own}",
            crank.keys["firing_order"],
            *(units.bare(_peak(crank, load), _kind(load), 4) for load in loads),
            units.bare(crank.left, "force", 4),
            units.bare(crank.bending, "moment", 4),
            str(crank.neighbours),
        ]
        for number, crank in enumerate(cranks, 1)
    ]
    columns = ((load.capitalize().replace(".", " "), _kind(load)) for load in loads)
    header = units.header("", "Firing order", *columns, ("Left", "force"), ("Bending", "moment"))
    by, speed = _BY.get(ranking.by, ranking.by), ranking.machine.speed
    notes = [
        f"Ranked by {by}, at {speed:g} rpm, out of {ranking.tried:,}. Mirror images count once.",
        "Loads are peaks by order, before any balancer. Those of orders 1 and 2 not shown are nil.",
        "Left: what counterweights cannot remove, with couples as forces over half the length.",
        "Bending: of the bare shaft with its bobweights. In turn: neighbours that fire in turn.",
        *["* The file's own crank, or its mirror image."] * any(crank.own for crank in cranks),
    ]
    title = f"{ranking.machine.name}: evenly firing cranks"
    yield TextTable(title, [*header, "In turn"], rows, notes, words=(0, 1))
    yield TextTable("Lines for [engine], in place of any that it has with these keys", [], [])


def _kind(load: str) -> str:
    return "force" if load.startswith("force") else "moment"


def _peak(crank: Candidate, load: str) -> float:
    name, order = load.split(".")
    found = getattr(crank.unbalanced[int(order)], name)
    return float(abs(found) if name == "torque" else found.peak)
