"""The tables that only some machines have: cylinders, bobweights, a rotor, a locomotive."""

from collections.abc import Iterator, Sequence

from cq_balance.solver.balance.bobweight import runs_on_existing
from cq_balance.solver.balance.rotor import Quality
from cq_balance.solver.balance.solution import Solution

from .display import TextTable, Units, degrees, number
from .solution_tables import after, peaks_table


def cylinders(solution: Solution, units: Units) -> Iterator[TextTable]:
    rows = []
    for c in solution.cylinders:
        terms = solution.piston_coefficients(c.number)
        place = [units.bare(c.z, "length"), degrees(c.crank_angle), degrees(c.bank_angle)]
        masses = map(units.mass, (c.reciprocating_mass, c.rotating_mass))
        coefficients = (number(round(terms[n], 6), 6) for n in (2, 4))
        rows.append([str(c.number), *place, *masses, *coefficients])
    notes = []
    for rod in dict.fromkeys(c.rod for c in solution.cylinders if c.rod.mass):
        ends = (
            f"{units.mass(rod.big_end)} at the big end and {units.mass(rod.small_end)} at the small"
        )
        notes.append(f"A rod of {units.full(rod.length, 'length')} acts as {ends}.")
        if rod.inertia is not None:
            small, far = map(units.mass, rod.exact_masses)
            where = f"{units.full(rod.percussion, 'length')} beyond its centre of mass"
            notes.append(
                f"Exactly: {small} at the small end, {far} at the centre of percussion, {where}."
            )
    header = units.header("Cylinder", ("z", "length"), "Crank", "Bank", "Reciprocating", "Rotating")
    if rows:
        yield TextTable("Cylinders", [*header, "A2", "A4"], rows, notes)


def bobweights(solution: Solution, units: Units) -> Iterator[TextTable]:
    notes = []
    if solution.solved:
        notes.append("This card is as solved. The crank as built does not spin true with it.")
    elif solution.crank_weights and any(
        w.type == "counterweight" and w not in solution.crank_weights for w in solution.weights
    ):
        notes.append("Spin the crank with the counterweights that have planes fitted to it.")
    if any(cylinder.offset for cylinder in solution.cylinders):
        notes.append(
            "An offset cylinder turns the solved weight a little, so the crank does not spin quite "
            "true with this card. Its drawing gives the readings to aim for."
        )
    for card in solution.bobweights:
        cells = [
            [name.capitalize(), number(100 * share, 4) + " %"]
            + [units.bare(value, "bobweight") for value in (mass, share * mass)]
            for share, masses in ((1.0, card.rotating), (card.factor, card.reciprocating))
            for name, mass in masses.items()
        ]
        cells.append(["Bobweight", "", "", units.bare(card.mass, "bobweight")])
        header = units.header(
            "For one crankpin", "Share", ("Mass", "bobweight"), ("Counts", "bobweight")
        )
        pins = ", ".join("+".join(map(str, rods)) for rods in card.cylinders)
        yield TextTable(
            f"Bobweight card: cylinder{'s' * (not pins.isdecimal())} {pins}", header, cells, notes
        )
    if existing := solution.existing:
        pistons = [("in the file", existing.factor)]
        pistons += [
            (f"of {units.full(mass, 'bobweight')}", factor)
            for mass, factor in existing.other_pistons
        ]
        cells = [[f"With pistons {which}", number(factor, 4)] for which, factor in pistons]
        title = (
            f"The existing crank, with a bobweight of {units.full(existing.bobweight, 'bobweight')}"
        )
        yield TextTable(title, ["", "Factor"], cells)
        if not runs_on_existing(solution.machine):
            title = "Peak loads with the existing crank in place of the counterweights"
            yield peaks_table(title, (solution.unbalanced, existing.residual), [], units)


def grade_rows(qualities: Sequence[Quality], units: Units) -> Iterator[list[str]]:
    """The grade, with a column for each state of a rotor, and what is left where it is judged."""
    yield ["ISO 21940-11 grade", *(_grade(quality, units) for quality in qualities)]
    where = "at the bearing" if qualities[0].at_bearings else "in the plane"
    allowed = qualities[0].permissible
    for planes in zip(*(quality.planes for quality in qualities), strict=True):
        z, share = planes[0].z, planes[0].share
        limit = f" of {units.full(share * allowed, 'small mr')} allowed" if allowed else ""
        cells = (units.full(round(plane.mr, 9), "small mr") + limit for plane in planes)
        yield [f"… {where} z = {units.full(z, 'length')}", *cells]


def _grade(quality: Quality, units: Units) -> str:
    text = f"G{number(quality.reached, 3)}"
    if quality.grade is None:
        return text + (f", within G{quality.standard_grade:g}" if quality.standard_grade else "")
    allowed = f"G{quality.grade:g} allows {units.full(quality.permissible, 'small mr', 4)}"
    return f"{text}: {'met' if quality.met else 'not met'} ({allowed})"


def rotor(solution: Solution, units: Units) -> Iterator[TextTable]:
    if not (states := solution.rotor):
        return
    rows = [
        ["Static balance", *("yes" if s.static else "no" for s in states)],
        ["Dynamic balance", *("yes" if s.dynamic else "no" for s in states)],
    ]
    for pair in zip(*(s.bearings for s in states), strict=True):
        cells = [
            units.full(b.peak, "force") + (f" at {degrees(b.angle)}" if b.peak else "")
            for b in pair
        ]
        rows.append([f"Bearing at z = {units.full(pair[0].z, 'length')}", *cells])
    if qualities := [state.quality for state in states if state.quality]:
        rows += grade_rows(qualities, units)
    header = ["", "Before", after(solution).capitalize()]
    yield TextTable("The shaft as a rotor", header, rows, words=(0, 1, 2))


def locomotive(solution: Solution, units: Units) -> Iterator[TextTable]:
    if not (figures := solution.locomotive):
        return
    rows = [
        ["Hammer blow", units.full(figures.hammer_blow, "force")],
        ["Tractive variation", "± " + units.full(figures.tractive_variation, "force")],
        ["Swaying couple", "± " + units.full(figures.swaying_couple, "moment")],
    ]
    if figures.lift_off_speed:
        road = units.full(figures.lift_off_road_speed, "road speed", 4)
        rows.append(["A wheel lifts at", f"{number(figures.lift_off_speed, 4)} rpm, {road}"])
    if figures.max_factor:
        rows.append(["Largest factor within max_hammer_blow", number(figures.max_factor, 4)])
    yield TextTable(
        f"Locomotive at {units.full(figures.road_speed, 'road speed', 4)}", ["", ""], rows
    )


def details(solution: Solution, units: Units) -> Iterator[TextTable]:
    """The tables that only some machines have."""
    for tables_of in (bobweights, rotor, locomotive, cylinders):
        yield from tables_of(solution, units)
