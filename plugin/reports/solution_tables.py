"""A solution as tables."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from cq_balance.solver.balance.as_built import crank_limitation, unbuilt_warnings
from cq_balance.solver.balance.bobweight import runs_on_existing
from cq_balance.solver.balance.polygons import Polygon
from cq_balance.solver.balance.solution import Solution
from cq_balance.solver.balance.weights import Weight
from cq_balance.solver.dynamics.loads import Loads
from cq_balance.solver.dynamics.state_of_balance import Finding
from cq_balance.solver.model.part_tables import ORDERS
from cq_balance.solver.unbalance import beyond

from .display import TextTable, Units, degrees, number

LOADS = (("force", "force"), ("couple", "moment"), ("torque", "moment"))


def turning(order: int) -> str:
    return f"{abs(order)}× {'forward' if order > 0 else 'backward'}"


def weights(solution: Solution, units: Units) -> TextTable:
    def action(weight: Weight) -> str:
        if weight.type == "reciprocating":
            return f"slides, {weight.order}×"
        if weight.type == "rod-counterweight":
            return "on the rod"
        return "remove" if weight.remove else turning(weight.order)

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


def order_peaks(loads: Loads, order: int) -> tuple[float, float, float]:
    return loads[order].force.peak, loads[order].couple.peak, abs(loads[order].torque)


def after(solution: Solution) -> str:
    """What the loads that are left are called."""
    return "as built" if solution.solved else "after"


def peaks_table(
    title: str, both: Sequence[Loads], notes: list[str], units: Units, second: str = "after"
) -> TextTable:
    peaks = {str(n): [order_peaks(source, n) for source in both] for n in ORDERS}
    peaks = {n: pair for n, pair in peaks.items() if any(map(any, pair))}
    peaks["all"] = [(p.force, p.couple, p.torque) for p in (source.peaks for source in both)]
    rows = [
        [n, *(units.bare(side[i], kind, 4) for i, (_, kind) in enumerate(LOADS) for side in pair)]
        for n, pair in peaks.items()
    ]
    header = ["Order"]
    for load, kind in LOADS:
        header += [units.heading(load.capitalize(), kind), second]
    return TextTable(title, header, rows, notes)


def loads(solution: Solution, units: Units) -> TextTable:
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


def why_as_built(solution: Solution) -> str:
    lack = crank_limitation(solution.machine)
    crank = f"A crank with {lack}" if lack else "This crank"
    if solution.crank_weights:
        return f"{crank} cannot carry the solved weights."
    return f"{crank} cannot cancel the unbalance of its own metal."


def as_built(solution: Solution, units: Units) -> Iterator[TextTable]:
    """The solved loads beside the real ones, if the crank makes the first order differ."""
    if solved := solution.solved:
        about = units.full(solution.reference_plane, "length")
        notes = [f"{why_as_built(solution)} Couples are about z = {about}."]
        title = f"Peak loads at {number(solution.machine.speed)} rpm, as solved and as built"
        table = peaks_table(title, (solved.residual, solution.residual), notes, units, "as built")
        yield replace(table, rows=[row for row in table.rows if row[0] in ("1", "all")])


def remedy(finding: Finding) -> str:
    shafts = " and ".join(map(turning, finding.shafts))
    return {
        "none": "cancels by itself",
        "counterweights": "counterweights cancel it",
        "partly": f"counterweights cancel part; the rest needs a shaft at {shafts}",
        "shafts": f"needs {'shafts' if len(finding.shafts) > 1 else 'a shaft'} at {shafts}",
        "rod-inertia": "remains, unless each rod's inertia is M·a·b",
    }[finding.remedy]


def firing_notes(solution: Solution) -> Iterator[str]:
    """The firing intervals, and how the order was read."""

    def listed(intervals: tuple[float, ...]) -> str:
        gaps = [number(round(gap, 2)) + "°" for gap in intervals]
        return ", ".join(gaps if len(set(gaps)) > 1 else gaps[:1])

    if not (firing := solution.firing):
        return
    order = "-".join(map(str, firing.order))
    yield f"{firing.cycle}-stroke, firing {order} at intervals of {listed(firing.intervals)}."
    banks: dict[float, list[str]] = {}
    for c in solution.cylinders:
        banks.setdefault(c.bank_angle, []).append(str(c.number))
    if len(banks) > 1 and any(c.throw > 1 for c in solution.cylinders):
        places = "; ".join(f"{', '.join(names)} at {degrees(at)}" for at, names in banks.items())
        numbering = f'"{firing.numbering}"' if firing.numbering else "as written"
        yield f"The numbering is {numbering}" + (f": {places}." if len(banks) == 2 else ".")
    if firing.mirror_intervals:
        yield (
            f"The engine's mirror image fits the order too, at {listed(firing.mirror_intervals)}; "
            "for that, give [[cylinder]] tables."
        )


def state(solution: Solution) -> TextTable:
    rows = [[finding.load.capitalize(), remedy(finding)] for finding in solution.state]
    notes = []
    if solution.index_of_unbalance is not None:
        notes.append(f"Eraslan's index of unbalance: {solution.index_of_unbalance} (0 is best).")
    notes += firing_notes(solution)
    return TextTable("State of balance, before any balancer", ["", ""], rows, notes, words=(0, 1))


def instant(solution: Solution, angle: float, units: Units) -> Iterator[TextTable]:
    both = [source.at(angle) for source in (solution.unbalanced, solution.residual)]
    rows = [
        ["Force", *(units.vector(complex(at.force), "force") for at in both)],
        ["Couple", *(units.vector(complex(at.couple), "moment") for at in both)],
        ["Roll torque", *(units.full(round(float(at.torque), 9), "moment") for at in both)],
    ]
    yield TextTable(f"Loads at θ = {degrees(angle)}", ["", "Before", "After"], rows)
    kinds = {"displacement": "length", "velocity": "velocity", "acceleration": "acceleration"}
    rows = []
    for c in solution.cylinders:
        motion = solution.piston_motion(angle, c.number)
        values = (round(float(getattr(motion, name)), 7) for name in kinds)
        rows.append([str(c.number), *map(units.bare, values, kinds.values())])
    if rows:
        header = units.header("Piston", *((n.capitalize(), kind) for n, kind in kinds.items()))
        yield TextTable("Piston motion, down from top dead centre", header, rows)


def polygon(table: Polygon, reference: float, units: Units) -> TextTable:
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
    return TextTable(table.title, header, rows)
