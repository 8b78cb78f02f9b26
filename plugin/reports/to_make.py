"""What is to be made, in a few rows: each lobe, weight, disc and shaft, with like ones together."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from cq_balance.solver.balance.as_built import as_built_warnings
from cq_balance.solver.balance.solution import Solution
from cq_balance.solver.balance.weights import Weight
from cq_balance.solver.quantities.materials import material_name
from cq_balance.solver.unbalance import angle_of, beyond

from .display import TextTable, Units, direction, number
from .grouping import Item, grouped, mass_span, row_of, span
from .solution_tables import turning, why_as_built

if TYPE_CHECKING:
    from cq_balance.geometry.crank.study import CrankStudy
    from cq_balance.geometry.parts.part import Part


_ROWS = 8  # as many as a phone's first screen holds


def to_make(
    solution: Solution,
    units: Units,
    parts: Sequence["Part"] = (),
    study: "CrankStudy | None" = None,
) -> TextTable:
    """From the `parts` if there are any, and else as far as the solution can tell."""
    crank = next((part for part in parts if part.traits.is_crank), None)
    if parts:
        rows = [_crank_row(crank, units)] if crank else []
        items = list(_lobes(crank, study)) if crank and study else []
        items += [_of_part(part) for part in parts if part is not crank]
    else:
        on_crank = solution.crank_weights
        net = solution.machine.crankshaft or (solution.cylinders and len(on_crank) > 2)
        rows = list(_net_rows(solution, units)) if net else []
        items = [_of_weight(w) for w in solution.weights if not (net and w in on_crank)]
    rows += [row_of(group, units) for group in grouped(items, _ROWS - len(rows))]
    header = units.header("", ("m·r", "mr"), "Angle", "Mass each", ("Size and place", "length"))
    notes = list(_notes(solution, rows, bool(parts), units))
    return TextTable("To make", header, rows, notes, words=(0, 4))


def _notes(solution: Solution, rows: list[list[str]], built: bool, units: Units) -> Iterator[str]:
    if not rows:
        yield (
            "No weight is needed."
            if solution.machine.balancers
            else "The file has no [[balancer]]."
        )
    if any(as_built_warnings(solution)):
        yield f"As built, the balance is not the solved one. {why_as_built(solution)}"
    elif solution.factor is not None:
        factor = number(solution.factor, 4)
        if cards := [card.mass for card in solution.bobweights]:
            yield f"Balance factor {factor}; bobweight {span(cards, 'bobweight', 5, units)} g."
        else:
            yield f"Balance factor {factor}."
    if any("°" in row[2] for row in rows):
        yield "Angles are anticlockwise from +x, at θ = 0."
    if solution.machine.crankshaft and not built:
        yield "A build gives the crank web by web."


def _crank_row(crank: "Part", units: Units) -> list[str]:
    words = f"{material_name(crank.bodies[0].density)}, "
    words += f"{units.bare(crank.dimensions['length'], 'length', 4)} long"
    words += "" if any(lobe.mr for lobe in crank.lobes) else ", with no lobes"
    return ["Crankshaft", "", "", mass_span([crank.check.measured.mass], units), words]


def _net_rows(solution: Solution, units: Units) -> Iterator[list[str]]:
    """The solved weights lie in the rods' planes, where no metal can be. Only their sum is real."""
    net, weights = solution.crank_unbalance, solution.crank_weights
    size, plane = 1e-9 * sum(weight.mr for weight in weights), solution.reference_plane
    static = beyond(net.static, size)
    couple = beyond(net.about(plane), size * max([1.0, *(abs(w.z - plane) for w in weights)]))
    about = units.bare(plane, "length")
    if len(weights) == 1:
        yield ["Crankshaft, net", *row_of([_of_weight(weights[0])], units)[1:]]
    elif static:
        yield ["Crankshaft, net", *units.cells(static, "mr"), "–", f"at z = {about}"]
    elif not couple:
        yield ["Crankshaft, net", "0", "–", "–", "no force or couple of its own"]
    if couple and len(weights) > 1:
        amount = units.full(abs(couple), "mrz")
        yield ["Crankshaft, net couple", amount, direction(couple), "–", f"about z = {about}"]


def _lobes(crank: "Part", study: "CrankStudy") -> Iterator[Item]:
    for lobe, sized in zip(crank.lobes, study.sized.webs, strict=True):
        if lobe.mr:
            fitted = {"slug": lobe.slugs, "bolt": lobe.bolts}
            extras = "".join(f", {n} {what}{'s' * (n > 1)}" for what, n in fitted.items() if n)
            yield Item(
                name=str(lobe.web),
                family="Pockets" if lobe.mass < 0 else "Lobe",
                mrs=(lobe.mr,),
                angles=(lobe.angle,),
                mass=lobe.mass,
                words="R{} × {}" + extras,
                sizes=(lobe.radius, lobe.thickness),
                from_pin=lobe.angle - angle_of(sized.web.pins[0].centre),
            )


def _of_part(part: "Part") -> Item:
    sides, kind, motion = part.heavy_sides, part.kind, turning(part.order)
    if required := part.required.unbalance:
        sides = sides or ((part.required.z, required.static),)
    if part.traits.motion == "slides":
        motion = f"{part.order}×"
    if part.traits.is_removed:
        kind = "drill" if len(part.bodies) == 1 else f"drill {len(part.bodies)} holes"
    elif len(sides) > 1:
        kind += f", {len(sides)} lobes"
    told = {k: form for k, form in part.traits.main_sizes.items() if k in part.dimensions}
    return Item(
        name=part.name,
        family=part.kind,
        mrs=tuple(abs(mr) for _, mr in sides),
        angles=tuple(angle_of(mr) for _, mr in sides),
        mass=part.check.measured.mass * (-1 if part.traits.is_removed else 1),
        words=f"{kind} " + "".join(told.values()),
        sizes=tuple(part.dimensions[key] for key in told),
        planes=tuple(z for z, _ in sides),
        motion="" if part.order == 1 and not any(part.position) else motion,
    )


def _of_weight(weight: Weight) -> Item:
    words = {"reciprocating": "dummy piston", "rod-counterweight": "tail on the rod"}.get(
        weight.type, "remove" if weight.remove else "add"
    )
    moves = f"{weight.order}×" if weight.type == "reciprocating" else turning(weight.order)
    return Item(
        name=weight.name,
        family=weight.type,
        mrs=(weight.mr,),
        angles=(weight.angle,),
        mass=weight.mass,
        words=words + (" at radius {}" if weight.radius else ""),
        sizes=(weight.radius,) if weight.radius else (),
        planes=(weight.z,),
        motion="" if weight.type in ("counterweight", "rod-counterweight") else moves,
    )
