"""Warnings about input that is valid, but more likely a mistake than a real machine."""

from collections.abc import Iterator

from cq_balance.solver.engine.kinematics import SliderCrank
from cq_balance.solver.model.machine import Machine
from cq_balance.solver.model.part_tables import Counterweight
from cq_balance.solver.quantities.wording import shortened

from .mechanism import Mechanism
from .slips import slips

_FASTEST_PISTON = 40  # m/s mean; racing engines reach 27


def doubts(machine: Machine, mechanism: Mechanism) -> list[str]:
    """Each doubt once, however many cylinders raise it."""
    cylinders = mechanism.cylinders
    found = list(slips(machine, mechanism)) or [text for c in cylinders for text in _of_rod(c)]
    stroke = 2 * max((c.crank_radius for c in cylinders), default=0)
    if (mean := stroke * machine.speed / 30_000) > _FASTEST_PISTON:
        found.append(
            f"at {machine.speed:g} rpm the mean piston speed is {mean:.0f} m/s; check the speed"
        )
    for number, balancer in enumerate(machine.balancers, 1):
        if isinstance(balancer, Counterweight) and balancer.factor_for(mechanism.rod_ratio) > 1:
            found.append(f"balancer.{number}.factor is above 1, which adds to the shaking")
    found += (f"{table}.{c.remark(why)}" for table, c in machine.outlines() for why in c.notices)
    return shortened(list(dict.fromkeys(found)))


def _of_rod(cylinder: SliderCrank) -> Iterator[str]:
    """What is odd in a rod's own proportions. A slip of the unit would explain it better."""
    rod, radius = cylinder.rod, cylinder.crank_radius
    if not 0.04 < cylinder.rod_ratio < 0.6:
        length = f"rod_length of {rod.length:g} mm is unusual for a {radius:g} mm crank"
        yield f"{length}; check its unit, and stroke against crank_radius"
    if rod.inertia is not None and not 0.01 < rod.inertia / (rod.mass * rod.length**2) < 0.5:
        yield f"rod_inertia of {rod.inertia:g} kg·mm² is unusual for this rod; check its unit"
