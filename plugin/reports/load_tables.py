"""What the shaft carries, as tables: bending, gas forces, bearings, strength, and the aims."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from cq_balance.solver.balance.solution import Solution
from cq_balance.solver.shaft.beam import Bending
from cq_balance.solver.unbalance import Reals

from .display import TextTable, Units, degrees, number, percent

if TYPE_CHECKING:
    from cq_balance.geometry.crank.study import CrankStudy
    from cq_balance.solver.shaft.bearings import Bearing

_LOAD_KEYS = ("peak", "mean", "pressure")
_PLACES = 6  # of those whose strength is estimated; the manifest has them all
_FORCES = ("Piston effort", "force"), ("Rod force", "force"), ("Side thrust", "force")


def _bending(found: Bending, units: Units, notes: Sequence[str] = ()) -> TextTable:
    peak = f"{units.full(found.peak, 'moment', 4)} at z = {units.full(found.z, 'length', 4)}"
    if found.held:
        planes = " and ".join(units.full(z, "length", 4) for z in found.held)
        notes = [*notes, f"It is out of balance, so it is taken as held at z = {planes}."]
    rows = [["Peak bending moment", peak if found.peak else "0"]]
    return TextTable("The shaft spinning free", ["", ""], rows, notes)


def solved_bending(solution: Solution, units: Units) -> Iterator[TextTable]:
    """With the solved weights, unless all lie in one plane."""
    notes = ["Its weights and bobweights are on."] if solution.cylinders else []
    if solution.machine.crankshaft:
        notes = ["This is with bobweights and the net weights. A build counts each web and lobe."]
    if solution.bending.peak:
        yield _bending(solution.bending, units, notes)


def built_bending(study: "CrankStudy", units: Units) -> TextTable:
    return _bending(study.bending, units, ["With its bobweights, and each web and lobe as drawn."])


def _range(values: Reals, kind: str, units: Units) -> str:
    least, most = (units.bare(round(float(x), 6), kind, 4) for x in (values.min(), values.max()))
    return f"{least} to {most}"


def output(solution: Solution, units: Units) -> Iterator[TextTable]:
    """What `[pressure]` gives."""
    if not (found := solution.turning_moment):
        return
    flywheel = f"Flywheel for a speed fluctuation of {percent(found.fluctuation)}"
    rows = [
        ["Peak pressure", units.full(found.peak_pressure, "pressure", 4)],
        ["Mean effective pressure", units.full(found.mep, "pressure", 3)],
        ["Mean torque", units.full(found.mean_torque, "moment", 4)],
        ["Power", units.full(found.power, "power", 4)],
        ["Turning moment", f"{_range(found.torque, 'moment', units)} {units.name('moment')}"],
        ["Roll torque, with gas", f"{_range(found.roll, 'moment', units)} {units.name('moment')}"],
        ["Energy swing", units.full(found.energy_swing, "energy", 4)],
        [flywheel, units.full(found.flywheel_inertia, "flywheel", 4)],
    ]
    notes = ["There is no friction. The flywheel's inertia includes all that turns with the shaft."]
    if found.mean_torque < 0:
        notes.append("The torque and the power are negative: the machine must be driven.")
    yield TextTable("Torque and flywheel", ["", ""], rows, notes)

    alike: dict[tuple[str, ...], list[str]] = {}
    for n, forces in enumerate(solution.cycle.forces, 1):
        sizes, unit = (forces.effort, forces.rod, forces.side), units.size("force")
        ends = ((s.min() / unit, s.max() / unit) for s in sizes)
        rounded = (unit * np.array([float(f"{x:.3g}") for x in pair]) for pair in ends)
        alike.setdefault(tuple(_range(r, "force", units) for r in rounded), []).append(str(n))
    rows = [["all" if len(alike) == 1 else ", ".join(ns), *cells] for cells, ns in alike.items()]
    note = "Effort is positive towards the shaft, and a rod's force in compression."
    yield TextTable("Forces through a cycle", units.header("Cylinder", *_FORCES), rows, [note])


def instant(solution: Solution, angle: float, units: Units) -> Iterator[TextTable]:
    rows, kinds = [], ("force",) * 5 + ("moment",)
    for n, f in enumerate(solution.cycle.forces_at(np.asarray(angle)), 1):
        floor = 1e-7 * np.abs(solution.cycle.forces[n - 1].effort).max()
        values = (float(x) for x in (f.gas, f.inertia, f.effort, f.rod, f.side, f.torque))
        rows.append([str(n), *map(units.bare, (x * (abs(x) > floor) for x in values), kinds)])
    columns = ("Gas", "force"), ("Inertia", "force"), *_FORCES, ("Torque", "moment")
    turn = f"{number(angle % (180 * solution.cycle.strokes))}° of the cycle"
    if rows:
        title = f"Forces at θ = {turn if solution.machine.pressure else degrees(angle)}"
        yield TextTable(title, units.header("Piston", *columns), rows)


def _cells(bearing: "Bearing", units: Units) -> list[str]:
    loads = (units.bare(load, "force", 4) for load in (bearing.peak, bearing.mean))
    return [*loads, units.bare(bearing.pressure, "stress", 3)]


def bearings(study: "CrankStudy", units: Units) -> Iterator[TextTable]:
    loads = ("Peak", "force"), ("Mean", "force"), ("Pressure", "stress")
    lobed = any(web.plate.mr for web in study.sized.webs)
    rows = []
    for n, main in enumerate(study.bearings, 1):
        bare = _cells(main.without_lobes, units)[:2] if lobed and main.without_lobes else []
        rows.append([str(n), units.bare(main.z, "length", 4), *_cells(main, units), *bare])
    without = (("Peak without lobes", "force"), ("Mean without lobes", "force")) if lobed else ()
    counted = "Gas and inertia" if study.strength.gas else "Inertia alone, with no [pressure]"
    notes = [f"{counted}. The shaft is taken as cut at each main; a stiff block may load one more."]
    if len(study.sized.crank.layout.mains) == 1:
        notes.append("The two bearings are taken to be the outer thirds of the main journal.")
    header = units.header("Main", ("z", "length"), *loads, *without)
    yield TextTable("Main bearings", header, rows, notes)
    rows = [
        [", ".join(str(pin.cylinder) for pin in pins), *_cells(pins[0], units)]
        for pins in like_crankpins(study.crankpins)
    ]
    yield TextTable("Crankpins", units.header("Big end of cylinder", *loads), rows)


def like_crankpins(crankpins: "Sequence[Bearing]") -> "list[list[Bearing]]":
    """In groups that carry the same loads."""
    groups: list[list[Bearing]] = []
    for pin in crankpins:
        for group in groups:
            pairs = ((getattr(each, key) for each in (pin, group[0])) for key in _LOAD_KEYS)
            if all(abs(a - b) <= 5e-4 * b for a, b in pairs):
                group.append(pin)
                break
        else:
            groups.append([pin])
    return groups


def strength(study: "CrankStudy", units: Units) -> TextTable:
    from cq_balance.geometry.crank.strength import LEAST_FACTOR  # a plain solve loads no geometry

    found = study.strength
    rows = [
        [
            place.place.capitalize(),
            *(units.bare(x, "stress", 3) for x in (place.stress, place.fatigue_strength)),
            place.shown_factor,
            "yes" if place.in_range else "no",
        ]
        for place in found.places[:_PLACES]
    ]
    tensile = units.full(found.tensile_strength, "stress", 4)
    given = "" if study.sized.crank.spec.table.tensile_strength else "typical "
    notes = [
        f"For a {given}tensile strength of {tensile}. "
        f"The factor should be at least {LEAST_FACTOR}.",
        "An estimate after IACS UR M53, not compliance with it. It leaves out torsional resonance, "
        "and gives no credit for rolled or nitrided fillets.",
    ]
    if not found.gas:
        notes.insert(0, "It counts inertia alone. Give [pressure] to count the gas force.")
    if found.crosshead:
        notes.append("The engine is taken to have crossheads.")
    reasons = dict.fromkeys(why for place in found.places[:_PLACES] for why in place.outside)
    notes += [f"Out of range: {why}." for why in list(reasons)[:4]]
    header = units.header(
        "Weakest places", ("Stress ±", "stress"), ("Limit ±", "stress"), "Factor", "In range"
    )
    return TextTable("Fatigue strength, estimated", header, rows, notes)


def aims(study: "CrankStudy", crank_mass: float, units: Units) -> Iterator[TextTable]:
    """What each aim would give, with the same journals and webs."""
    own = study.sized.crank.spec.table.aim
    rows = [
        [
            aim + " (built)" * (aim == own),
            units.bare(each.peak_load, "force", 4),
            units.bare(each.bending.peak, "moment", 4),
            units.mass(crank_mass - study.shaped_mass + each.shaped_mass, 4),
        ]
        for aim, each in study.aims.items()
    ]
    notes = ["Each has the same net balance. Choose with crankshaft.aim."]
    if same := [f'"{aim}"' for aim, each in study.aims.items() if each.sized.aim == "bays" != aim]:
        notes.append(f'For {" and ".join(same)}, no lobes were found that do better than "bays".')
    header = units.header("Aim", ("Peak on a main", "force"), ("Bending", "moment"), "Crank")
    if rows:
        yield TextTable("What the lobes could be placed for", header, rows, notes)


def of_crank(study: "CrankStudy", crank_mass: float, units: Units) -> Iterator[TextTable]:
    yield from bearings(study, units)
    yield built_bending(study, units)
    yield from aims(study, crank_mass, units)
    yield strength(study, units)
