"""Warnings about input that is valid, but more likely a mistake than a real machine.

One rule judges every length and mass. The machine's size and mass are found by medians, which one
mistake cannot move far. Each value is held against the share of them that is usual for its type.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import fmean, median, median_high

from cq_balance.solver.engine.kinematics import SliderCrank
from cq_balance.solver.model.machine import Machine, Mass
from cq_balance.solver.model.part_tables import Counterweight, TurningBalancer
from cq_balance.solver.quantities.proportions import (
    ADDED_MASS,
    LENGTH,
    MAIN_LENGTH,
    PITCH,
    PLACE,
    RADIUS,
    Measure,
    Usual,
    measures,
)
from cq_balance.solver.quantities.table import shortened
from cq_balance.solver.quantities.units import INCH, OUNCE

from .mechanism import Mechanism

_FASTEST_PISTON = 40  # m/s mean; racing engines reach 27

# A piston or rod weighs about 1 mg for each mm³ of stroke cubed, and so does a light rotor for
# each mm³ of its greatest length cubed. This is in kg/mm³.
_BULK = 1e-6
_SMALLEST = 2.5  # mm, for the radius of a crank or a rotor

# A mistake: what mends the value, the size of the unit that it was read in, and the unit meant.
_LENGTH_MISTAKES = (
    (INCH, 1, "inches", "in"),
    (10, 1, "centimetres", "cm"),
    (1000, 1, "metres", "m"),
    (1 / INCH, INCH, "millimetres", "mm"),
    (1e-3, 1000, "millimetres", "mm"),
)
_MASS_MISTAKES = (
    (1e-3, 1, "grams", "g"),
    (OUNCE, 1, "ounces", "oz"),
    (1000, 1e-3, "kilograms", "kg"),
)
_MR_MISTAKES = ((1e-3, 1, "g·mm", "g mm"),)
_PLURALS = {"mm": "lengths", "kg": "masses", "kg·mm": "unbalances"}
# For each kind: its unit, words for too little and too much, and the mistakes that are made.
_WORDS = {
    "length": ("mm", "short", "long", _LENGTH_MISTAKES),
    "mass": ("kg", "light", "heavy", _MASS_MISTAKES),
    "whole mass": ("kg", "light", "heavy", _MASS_MISTAKES),
    "unbalance": ("kg·mm", "small", "large", _MR_MISTAKES),
}


def plausibility_warnings(machine: Machine, mechanism: Mechanism) -> list[str]:
    """Each warning once, however many cylinders raise it."""
    cylinders = mechanism.cylinders
    found = list(_unit_warnings(machine, mechanism)) or [
        text for c in cylinders for text in _rod_warnings(c)
    ]
    stroke = 2 * max((c.crank_radius for c in cylinders), default=0)
    if (mean := stroke * machine.speed / 30_000) > _FASTEST_PISTON:
        found.append(
            f"at {machine.speed:g} rpm the mean piston speed is {mean:.0f} m/s; check the speed"
        )
    for number, balancer in enumerate(machine.balancers, 1):
        if isinstance(balancer, Counterweight) and balancer.factor_for(mechanism.rod_ratio) > 1:
            found.append(f"balancer.{number}.factor is above 1, which adds to the shaking")
    found += (f"{table}.{c.remark(why)}" for table, c in machine.outlines() for why in c.warnings)
    return shortened(list(dict.fromkeys(found)))


def _rod_warnings(cylinder: SliderCrank) -> Iterator[str]:
    """What is odd in a rod's own proportions. A wrong unit would explain it better."""
    rod, radius = cylinder.rod, cylinder.crank_radius
    if not 0.04 < cylinder.rod_ratio < 0.6:
        length = f"rod_length of {rod.length:g} mm is unusual for a {radius:g} mm crank"
        yield f"{length}; check its unit, and stroke against crank_radius"
    if rod.inertia is not None and not 0.01 < rod.inertia / (rod.mass * rod.length**2) < 0.5:
        yield f"rod_inertia of {rod.inertia:g} kg·mm² is unusual for this rod; check its unit"


@dataclass(frozen=True)
class _MachineSize:
    """What a machine is `called` in a warning, and its measure of each kind; 0 if not known."""

    called: str
    of: dict[str, float]
    engine: bool = False

    def limits(self, usual: Usual) -> tuple[float, float]:
        size = self.of.get(usual.kind, 0.0)
        # Nothing about a rotor says how light it may be.
        least = min(usual.low * size, usual.enough) if self.engine or usual.kind == "length" else 0
        return least, usual.high * size or math.inf


def _unit_warnings(machine: Machine, mechanism: Mechanism) -> Iterator[str]:
    """A warning for each value that is more likely in another unit."""
    given = list(measures(machine))
    cylinders = mechanism.cylinders
    scale = _engine_size(mechanism) if cylinders else _rotor_size(machine, mechanism, given)
    if 0 < scale.of["length"] < _SMALLEST * (2 if cylinders else 1):
        yield f"{scale.called} is tiny; bare lengths are in mm. Were metres or inches meant?"
        return
    eccentric = set(map(id, _eccentric(machine.masses, scale)))
    for measure in given:
        if measure.usual is PITCH and all(c.throw == 1 for c in cylinders):
            continue  # with one throw it is never used
        if measure.usual is PLACE:
            yield from _place_warnings(measure, mechanism, scale)
        elif id(measure.table) not in eccentric:
            for size in _sizes(measure):
                yield from _size_warnings(f"{measure.key} of", size, measure.usual, scale)
    for table, contour in machine.outlines():
        low, high = scale.limits(MAIN_LENGTH)
        if not low <= (size := contour.size) <= high:
            why = f"at about {size:.3g} mm across, it is very {'small' if size < low else 'large'}"
            fix = 'check its unit, which may follow a file\'s name, as in "lobe.dxf (in)"'
            yield f"{table}.{contour.remark(f'{why} for {scale.called}; {fix}')}"
    if machine.cylinders:
        for what, gap, usual in _spacings(cylinders):
            yield from _size_warnings(f"cylinder.z, with {what} apart by", gap, usual, scale)


def _size_warnings(what: str, value: float, usual: Usual, scale: _MachineSize) -> Iterator[str]:
    low, high = scale.limits(usual)
    if not value or low <= value <= high:
        return
    unit, little, much, made = _WORDS[usual.kind]
    text = f"{what} {value:g} {unit} is very {little if value < low else much} for {scale.called}"
    for times, read, name, meant in made:
        if low <= value * times <= high:
            cause = (
                f"bare {_PLURALS[unit]} are in {unit}"
                if read == 1
                else "check its unit, and [units]"
            )
            yield f'{text}; {cause}. For {name}, write "{value / read:g} {meant}"'
            return
    yield f"{text}; check its unit"


def _engine_size(mechanism: Mechanism) -> _MachineSize:
    """The stroke, the rod and the piston each imply a size, and the middle one is taken."""
    cylinders = mechanism.cylinders
    radius = median(c.crank_radius for c in cylinders)
    piston = median_high(dict(c.piston_parts)["piston"] for c in cylinders)
    rod = median_high(c.rod.mass for c in cylinders)
    by_rod = median(c.crank_radius / c.rod_ratio for c in cylinders) / 2
    size = median([2 * radius, by_rod, (piston / _BULK) ** (1 / 3) or 2 * radius])
    typical = _BULK * (size * max(2 * radius, size / 5)) ** 1.5  # a long rod adds little mass
    masses = [mass for mass in (piston, rod) if 0.01 < mass / typical < 100]
    mass = masses[0] if len(masses) == 1 else median([*masses, typical])
    place = max(2 * size, mechanism.planes[-1] - mechanism.planes[0])
    of = {"length": size, "place": place, "mass": mass, "unbalance": mass * size}
    called = f"a {radius:g} mm crank" if 0.1 < radius / size < 2 else "this engine"
    return _MachineSize(called, of | {"whole mass": 2000 * mass}, engine=True)


def _rotor_size(machine: Machine, mechanism: Mechanism, given: Sequence[Measure]) -> _MachineSize:
    """A rotor's size is its middle radius, and it cannot weigh much more than a solid block."""
    radii = [mass.radius for mass in machine.masses if mass.radius and mass.radius >= _SMALLEST]
    radii += [b.radius for b in machine.balancers if isinstance(b, TurningBalancer) and b.radius]
    spans = [max(m.values) - min(m.values) for m in given if m.usual is PLACE]
    apart = mechanism.planes[-1] - mechanism.planes[0]
    length = max([apart, *spans])
    if not radii or (len(radii) == 1 and not length and radii[0] >= _SMALLEST):
        tiny = length if length < _SMALLEST else 0.0
        return _MachineSize(f"a rotor {length:g} mm long", {"length": tiny})
    radius = median_high(radii)
    block = 10 * _BULK * max(length, 2 * max(radii)) ** 3
    whole = machine.rotor.mass if machine.rotor else None
    heaviest = min(whole or math.inf, block if length > 2 * max(radii) else 10 * block)
    if len(masses := [mass.mass for mass in machine.masses if mass.mass]) > 2:
        heaviest = min(heaviest, 300 * median(masses))
    of = {"length": radius, "place": max(apart, 4 * radius), "whole mass": 10 * block}
    of |= {"mass": heaviest / ADDED_MASS.high, "unbalance": heaviest * radius / 50}
    return _MachineSize(f"a rotor of {radius:g} mm radius", of)


def _eccentric(masses: Sequence[Mass], scale: _MachineSize) -> list[Mass]:
    """Bodies that outweigh the rest and lie almost on the axis, such as a flywheel."""
    near = scale.limits(RADIUS)[0]
    others = [mass.mass or 0.0 for mass in masses if (mass.radius or 0) > near]
    usual = scale.of["mass"] if scale.engine else median(others or [0.0])
    return [m for m in masses if m.mass and (m.radius or 0) <= near and m.mass > 5 * usual]


def _sizes(measure: Measure) -> list[float]:
    """Each of a key's values; for points in the plane, each one's distance from the axis."""
    values = measure.values
    if measure.usual.kind == "length" and measure.key.endswith(("position", "positions")):
        return list(map(math.hypot, values[::2], values[1::2]))
    return list(map(abs, values))


def _place_warnings(measure: Measure, mechanism: Mechanism, scale: _MachineSize) -> Iterator[str]:
    """A z has no size of its own: judge how far out it lies, and how far apart planes are."""
    far = max(measure.values, key=lambda z: abs(z - mechanism.middle))
    if abs(far - mechanism.middle) > scale.limits(PLACE)[1]:
        yield f"{measure.key} of {far:g} mm is very far out for {scale.called}; check its unit"
    elif len(measure.values) > 1:
        front, back = min(measure.values), max(measure.values)
        ends = (mechanism.planes[0], mechanism.planes[-1])
        lever = max(abs(z - (front + back) / 2) for z in ends)
        size = max(lever, scale.of["length"] / (1 if scale.engine else 8))  # discs are thin
        if back - front < MAIN_LENGTH.low * size:
            yield (
                f"{measure.key} are only {back - front:g} mm apart, which is very close for "
                f"{scale.called}; bare lengths are in mm. Were metres or inches meant?"
            )


def _spacings(cylinders: Sequence[SliderCrank]) -> Iterator[tuple[str, float, Usual]]:
    """What `pitch` and `bank_offset` would be, for cylinders that each have their own z."""
    throws: dict[int, list[float]] = {}
    for cylinder in cylinders:
        throws.setdefault(cylinder.throw, []).append(cylinder.z)
    middles = list(map(fmean, throws.values()))
    yield "throws", (max(middles) - min(middles)) / (len(middles) - 1 or 1), PITCH
    yield "a throw's rods", max(max(rods) - min(rods) for rods in throws.values()), LENGTH
