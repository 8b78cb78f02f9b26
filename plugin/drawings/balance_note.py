"""What a balancing shop needs: the m·r to reach, the residual allowed, and what moves it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from cq_balance.geometry.parts.features import Features, Round, Slab, on_rim, on_thickness
from cq_balance.geometry.parts.part import Part
from cq_balance.reports.display import TextTable, Units, number
from cq_balance.reports.topics.bobweights import card_tables
from cq_balance.solver.balance.balanced import BalancedMachine
from cq_balance.solver.balance.bobweight import bobweight_cards
from cq_balance.solver.balance.rotor import permissible_unbalance, rotor_states
from cq_balance.solver.quantities.materials import MATERIALS, PER_MM3
from cq_balance.solver.quantities.units import INCH
from cq_balance.solver.unbalance import Unbalance, beyond, polar, total

from .datums import Datums, trimmed_table

_USUAL_GRADES = (2.5, 6.3, 16, 40)


def balance_tables(
    part: Part, length: float, solution: BalancedMachine | None, datums: Datums
) -> Iterator[TextTable]:
    """`length` is the part's, along its axis."""
    features = part.features
    planes = [] if part.required.any_couple else _planes(features, datums.front, length)
    engine = solution if part.traits.is_crank else None
    required = _required(part, planes, _bobweight_unbalance(engine) if engine else None, datums)
    yield replace(required, notes=[*required.notes, *_keyseat_notes(features, datums.units)])
    if engine and bobweight_cards(engine):
        yield from card_tables(engine, datums.units)
    elif engine:
        yield TextTable("Bobweight", [], [], ["None applies: balance the crank bare."])
    if not solution:
        yield TextTable("Permitted residual", [], [], ["The designer is to give it."])
    elif part.traits.motion == "turns":
        yield from _permitted(part, solution, len(planes), datums)
    if lobes := [slab for slab in features.slabs if slab.mr]:
        yield _lobes(part, lobes, datums)


def _planes(features: Features, front: float, length: float) -> list[tuple[str, float]]:
    """Where to correct it: the end lobes, or failing those the end journals or faces."""
    lobes = [slab for slab in features.slabs if slab.mr]
    mains = [each for each in features.rounds if each.is_main]
    if features.holes or (len(lobes) == 1 and not mains):
        return []
    choices: list[Sequence[Round | Slab]] = [lobes, mains, [*mains, *features.slabs]]
    for found in choices:
        if len(found) > 1:
            ends = sorted(found, key=lambda each: each.front)[:: len(found) - 1]
            return [(each.name.lower(), (each.front + each.back) / 2) for each in ends]
    return [("the front face", front), ("the rear face", front + length)]


def _bobweight_unbalance(solution: BalancedMachine) -> Unbalance | None:
    """The unbalance of the cards' bobweights, each in the middle of its rods."""
    cylinders = {cylinder.number: cylinder for cylinder in solution.cylinders}
    weights = [
        Unbalance.at(card.mass / len(rods) * cylinders[n].crankpin, cylinders[n].z)
        for card in bobweight_cards(solution)
        for rods in card.cylinders
        for n in rods
    ]
    return total(weights) if weights else None


def _required(
    part: Part, planes: Sequence[tuple[str, float]], bobweights: Unbalance | None, datums: Datums
) -> TextTable:
    required, units, rows = part.required, datums.units, []
    notes = ["Of the bare part. Each angle is of the heavy side."]
    turned = datums.angle(1) != 0

    def row(name: str, z: float | None, value: complex, kind: str, floor: float) -> list[str]:
        value, station = beyond(value, 1e-7 * floor), "" if z is None else datums.station(z)
        angles = [datums.direction(value), datums.in_model(value) * turned] if value else ["", ""]
        return [name, station, units.full(abs(value), kind), *angles]

    if (unbalance := required.unbalance) is not None:
        rows.append(row("Static m·r", None, unbalance.static, "mr", required.scale))
        if places := [z for _, z in planes]:
            middle, floor = sum(places) / 2, required.scale * required.length
            rows.append(row("Couple about", middle, unbalance.about(middle), "mrz", floor))
            for (name, z), mr in zip(planes, unbalance.in_planes(places), strict=True):
                rows.append(row(f"Or both, as m·r at {name}", z, mr, "mr", required.scale))
            spun = (unbalance + bobweights).in_planes(places) if bobweights else []
            if any(beyond(mr, 1e-6 * required.scale) for mr in spun):
                for (name, z), mr in zip(planes, spun, strict=True):
                    rows.append(row(f"With bobweights on, at {name}", z, mr, "mr", required.scale))
                notes.append(
                    "With bobweights and nothing else on, it must read as above, not zero."
                )
            elif spun:
                notes.append("With its bobweights on, it runs true.")
    if required.mass:
        rows.append(["Mass", "", units.mass(required.mass), "", ""])
    if part.traits.is_removed:
        notes = ["Of the metal that is drilled out."]
    header = ["", "Station", "Required", "Angle", "In the, model"]
    return trimmed_table("Balance", header, rows, notes if unbalance is not None else [])


def _keyseat_notes(features: Features, units: Units) -> Iterator[str]:
    """A shop fills a keyseat with half a key, by ISO 21940-32, unless it is told not to."""
    for n, seat in enumerate(features.keyseats, 1):
        mr = seat.volume_unbalance.mr * MATERIALS["steel"] * PER_MM3
        adds = units.full(mr, _unit_kind(mr), 2)
        yield f"Leave keyseat {n} empty. A steel half key would add about {adds} on that side."


def _permitted(
    part: Part, solution: BalancedMachine, planes: int, datums: Datums
) -> Iterator[TextTable]:
    """What turns with the main shaft shares the rotor's allowance, if that has a mass."""
    units, rotor = datums.units, solution.machine.rotor
    speed = abs(part.order) * solution.machine.speed
    grade = rotor.grade if rotor else None
    with_rotor = rotor and rotor.mass and part.order == 1 and not any(part.position)
    if part.traits.is_removed and not with_rotor:
        yield TextTable("Permitted residual", [], [], ["Give rotor.mass and rotor.grade for this."])
        return
    mass = rotor.mass if rotor and rotor.mass and with_rotor else part.check.measured.mass
    shares = {"In each, plane": 0.5} if planes > 1 else {}
    states = rotor_states(solution) if with_rotor else None
    quality = states[1].quality if states else None
    if quality and quality.at_bearings:
        shares = {f"Bearing at, {datums.station(p.z)}": p.share for p in quality.planes}
    allowed = permissible_unbalance(1, mass, speed)
    kind = _unit_kind(allowed)
    rows = [
        [f"G{each:g}"]
        + [units.full(share * each * allowed, kind, 3) for share in (1, *shares.values())]
        for each in ([grade] if grade else _USUAL_GRADES)
    ]
    whose = "the whole rotor's" if with_rotor else "this part's"
    note = f"By ISO 21940-11, for {whose} {units.mass(mass)} at {number(speed)} rpm."
    if part.order == 1 and not (with_rotor or any(part.position) or part.traits.is_crank):
        note += " The rotor that carries it is allowed more, in proportion to its mass."
    note += "" if grade else " No grade was given: the designer is to choose one."
    yield TextTable("Permitted residual", ["Grade", "In all", *shares], rows, [note])


def _unit_kind(mr: float) -> str:
    """The unit for a small m·r: a larger one on a very large part."""
    return "small mr" if mr < 2 else "mr"


def _lobes(part: Part, slabs: Sequence[Slab], datums: Datums) -> TextTable:
    units, rows = datums.units, []
    step, words = (0.004 * INCH, "0.004 in") if datums.figures.inch else (0.1, "0.1 mm")
    kind = _unit_kind(min(on_thickness(slab, step) for slab in slabs))
    finished = {lobe.web: lobe for lobe in part.lobes}
    for slab in slabs:
        mr, rim = slab.mr * slab.turn, slab.profile.outer.reach
        if lobe := finished.get(slab.number):  # with its tapers and bolts
            mr, rim = polar(lobe.mr, lobe.angle), lobe.radius
        changes = (on_rim(slab, step), on_thickness(slab, step))
        where = datums.station((slab.front + slab.back) / 2)
        row = [slab.name, where, datums.figures.length(rim)]
        row += [units.bare(abs(mr), "mr"), datums.direction(mr)]
        rows.append(row + [units.bare(change, kind, 3) for change in changes])
    small = units.name(kind)
    header = ["", "Station", "Rim, R", units.heading("m·r", "mr"), "Angle"]
    header += [f"{words} on, {what}, {small}" for what in ("the rim", "thickness")]
    note = f"The last two are what {words} more adds to the m·r: on the rim's radius, and on the "
    note += (
        "lobe's thickness. Each m·r is what a lobe adds to its web." if finished else "thickness."
    )
    return TextTable("Lobes" if finished else "Weights", header, rows, [note])
