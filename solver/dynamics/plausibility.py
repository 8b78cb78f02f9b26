"""Warnings about input that is valid, but more likely a slip of the unit than a real machine."""

from collections.abc import Iterator

from cq_balance.solver.engine.kinematics import SliderCrank
from cq_balance.solver.model.machine import Machine
from cq_balance.solver.model.part_tables import Counterweight

from .mechanism import Mechanism

# A real piston or rod weighs 0.2 to 5 mg for each mm³ of stroke cubed. These are kg/mm³.
_TOO_HEAVY = 1e-4
_TOO_LIGHT = 2e-9
_FASTEST_PISTON = 40  # m/s mean; racing engines reach 27


def doubts(machine: Machine, mechanism: Mechanism) -> list[str]:
    """Each doubt once, however many cylinders raise it."""
    found = [text for c in mechanism.cylinders for text in _of_cylinder(c, machine.speed)]
    for number, balancer in enumerate(machine.balancers, 1):
        if isinstance(balancer, Counterweight) and balancer.factor_for(mechanism.rod_ratio) > 1:
            found.append(f"balancer.{number}.factor is above 1, which adds to the shaking")
    return list(dict.fromkeys(found))


def _of_cylinder(cylinder: SliderCrank, speed: float) -> Iterator[str]:
    radius, stroke = cylinder.crank_radius, 2 * cylinder.crank_radius
    crank = f"a {radius:g} mm crank"
    if radius < 2.5:
        yield f"{crank} is tiny; bare lengths are in mm. Were metres or inches meant?"
        return
    parts = (*cylinder.piston_parts, ("rod", cylinder.rod.mass), *cylinder.pin_parts)
    for name, mass in parts:
        if mass > _TOO_HEAVY * stroke**3:
            hint = f'bare masses are in kg. For grams, write "{mass:g} g"'
            yield f"{name}_mass of {mass:g} kg is very heavy for {crank}; {hint}"
    if 0 < cylinder.piston_mass < _TOO_LIGHT * stroke**3:
        piston = f"piston_mass of {cylinder.piston_mass:g} kg"
        yield f"{piston} is very light for {crank}; check its unit"
    if not 0.04 < cylinder.rod_ratio < 0.6:
        length = f"rod_length of {cylinder.rod.length:g} mm"
        yield f"{length} is unusual for {crank}; check its unit, and stroke against crank_radius"
    rod = cylinder.rod
    if rod.inertia is not None and not 0.01 < rod.inertia / (rod.mass * rod.length**2) < 0.5:
        yield f"rod_inertia of {rod.inertia:g} kg·mm² is unusual for this rod; check its unit"
    if (piston_speed := stroke * speed / 30_000) > _FASTEST_PISTON:
        yield f"at {speed:g} rpm the mean piston speed is {piston_speed:.0f} m/s; check the speed"
