"""What is to be made, in a few rows: each lobe, weight, disc and shaft, with like ones together."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import TYPE_CHECKING

from cq_balance.solver.balance.as_built import as_built_warnings
from cq_balance.solver.balance.balanced import BalancedMachine
from cq_balance.solver.balance.bobweight import bobweight_cards
from cq_balance.solver.balance.weights import Weight
from cq_balance.solver.quantities.materials import material_name
from cq_balance.solver.unbalance import angle_of, beyond

from .display import TextTable, Units, degrees, direction, number, rotation_name
from .topics.as_built import why_as_built

if TYPE_CHECKING:
    from cq_balance.geometry.crank.study import CrankStudy
    from cq_balance.geometry.parts.part import Part


_ROWS = 8  # as many as a phone's first screen holds


_ALIKE = (1.01, 1.05, 1.3, 2.0)  # ratios of size, tried in turn until the rows are few enough
_LISTED = 4  # names, angles or planes in one cell


@dataclass(frozen=True)
class Item:
    """One thing to make. `mrs`, `angles` and `planes` have an entry for each of its lobes.

    Items can share a row if they have the same `family`. `words` describes one, with a {} for each
    of its `sizes`. `from_pin` is a lobe's angle from its own crankpin.
    """

    name: str
    family: str
    mrs: tuple[float, ...]
    angles: tuple[float, ...]
    mass: float | None
    words: str
    sizes: tuple[float, ...] = ()
    planes: tuple[float, ...] = ()
    motion: str = ""
    from_pin: float | None = None


def to_make(
    solution: BalancedMachine,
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


def _notes(
    solution: BalancedMachine, rows: list[list[str]], built: bool, units: Units
) -> Iterator[str]:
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
        if cards := [card.mass for card in bobweight_cards(solution)]:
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


def _net_rows(solution: BalancedMachine, units: Units) -> Iterator[list[str]]:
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
    sides, kind, motion = part.heavy_sides, part.kind, rotation_name(part.order)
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
    moves = f"{weight.order}×" if weight.type == "reciprocating" else rotation_name(weight.order)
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


def grouped(items: Sequence[Item], most: int) -> list[list[Item]]:
    """Like items together. If that takes too many rows, less alike ones too."""
    for ratio in (*_ALIKE, None):
        groups: list[list[Item]] = []
        for item in items:
            if group := next((g for g in groups if _alike(g[0], item, ratio)), None):
                group.append(item)
            else:
                groups.append([item])
        if len(groups) <= most:
            break
    return groups


def _alike(a: Item, b: Item, ratio: float | None) -> bool:
    """Things that turn differently share a row only if their sizes no longer matter."""
    if (a.family, a.words) != (b.family, b.words):
        return False
    if ratio is None:
        return True
    ours, theirs = ([*each.sizes, abs(each.mass or 0), *each.mrs] for each in (a, b))
    pairs = zip(ours, theirs, strict=False)
    same = (a.motion, len(a.mrs)) == (b.motion, len(b.mrs))
    return same and all(max(pair) <= ratio * min(pair) for pair in pairs)


def row_of(group: Sequence[Item], units: Units) -> list[str]:
    """Their names, m·r, angles, mass, and size and place."""
    first = group[0]
    sizes = zip(*(item.sizes for item in group), strict=True)
    words = [first.words.format(*(span(values, "length", 4, units) for values in sizes))]
    if planes := [z for item in group for z in item.planes]:
        each = [units.bare(round(z, 6), "length", 4) for z in planes]
        ends = (each[planes.index(end(planes))] for end in (min, max))
        words.append("z = " + (_few(each) or " to ".join(ends)))
    words += dict.fromkeys(item.motion for item in group if item.motion)
    mrs = span([mr for item in group for mr in item.mrs], "mr", 5, units)
    masses = mass_span([item.mass for item in group if item.mass is not None], units)
    return [_names(group), mrs, _angles(group), masses, "; ".join(words)]


def _names(group: Sequence[Item]) -> str:
    names, family = [item.name for item in group], group[0].family
    if group[0].from_pin is not None:
        noun = family.rstrip("s") + "s" if names[1:] else family
        runs = list(_runs(map(int, names)))
        return (
            f"{noun} {', '.join(runs)}"
            if len(runs) <= 2 * _LISTED
            else f"{len(names)} {noun.lower()}"
        )
    if len(names) > _LISTED:
        return f"{names[0]} and {len(names) - 1} more"
    stem = names[0].rpartition("-")[0] + "-"
    return ", ".join([names[0], *(name.removeprefix(stem) for name in names[1:])])


def _runs(numbers: Iterable[int]) -> Iterator[str]:
    """Three or more in a row are given by their ends."""
    for _, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]):
        texts = [str(n) for _, n in run]
        yield from [f"{texts[0]} to {texts[-1]}"] if len(texts) > 2 else texts


def _angles(group: Sequence[Item]) -> str:
    angles = [degrees(angle) for item in group for angle in item.angles]
    if few := _few(angles):
        return few
    if from_pins := [round(i.from_pin, 1) % 360 for i in group if i.from_pin is not None]:
        ends = dict.fromkeys(degrees(end(from_pins)) for end in (min, max))
        return "–".join(ends) + " from pin"
    return "see below" if angles else "–"


def _few(texts: Sequence[str]) -> str:
    """One value if all have it, or each in order if they are few."""
    return texts[0] if len(set(texts)) == 1 else ", ".join(texts) * (len(texts) <= _LISTED)


def mass_span(masses: Sequence[float], units: Units) -> str:
    kind = units.mass_kind(masses)
    return f"{span(masses, kind, 4, units)} {units.name(kind)}" if masses else "–"


def span(values: Sequence[float], kind: str, digits: int, units: Units) -> str:
    """One value if all agree to that many digits or one fewer, and else their range."""
    if not values:
        return "–"
    ends = [end(values) / units.size(kind) for end in (min, max)]
    if number(ends[0], digits) == number(ends[1], digits):
        return number(ends[0], digits)
    decimals = max(0, digits - 2 - math.floor(math.log10(max(map(abs, ends)))))
    texts = dict.fromkeys(f"{end:.{decimals}f}" for end in ends)
    return (" to " if ends[0] < 0 else "–").join(texts)
