"""A machine with its weights found. Every analysis starts from this."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

from cq_balance.solver.dynamics.loads import Loads, loads_of, newtons
from cq_balance.solver.dynamics.mechanism import (
    Mechanism,
    Shaking,
    mechanism_of,
    reference_plane,
    shaking_of,
)
from cq_balance.solver.dynamics.spectrum import NOISE
from cq_balance.solver.engine.firing import Firing, firing_of
from cq_balance.solver.engine.kinematics import SliderCrank
from cq_balance.solver.errors import InputError
from cq_balance.solver.model.machine import Machine
from cq_balance.solver.model.part_tables import ORDERS, Counterweight
from cq_balance.solver.unbalance import Unbalance, total

from .balancers import apply_balancers
from .carried import with_tails
from .counterweights import factor_reached
from .weights import Balance, Weight

if TYPE_CHECKING:  # a plain solve does not need these, and so does not load them
    from cq_balance.solver.shaft.cycle import WorkingCycle
    from cq_balance.solver.unknowns.answers import Found


@dataclass(frozen=True, eq=False)
class BalancedMachine:
    """The `weights` that a machine needs, and its loads before and after them."""

    machine: Machine
    reference_plane: float
    weights: tuple[Weight, ...]
    unbalanced: Loads = field(repr=False)
    residual: Loads = field(repr=False)
    # The working, for the other layers of this package.
    mechanism: Mechanism = field(repr=False)
    shaking: Shaking = field(repr=False)
    balance: Balance = field(repr=False)
    # If the loads are those with a crank as built, the solution that asked for another.
    solved: "BalancedMachine | None" = field(default=None, repr=False)
    found: "Found | None" = field(default=None, repr=False)

    @property
    def cylinders(self) -> tuple[SliderCrank, ...]:
        """The cylinders with their crank angles, rods and masses filled in."""
        return self.mechanism.cylinders

    def cylinder(self, number: int) -> SliderCrank:
        """The one with that number. Raises InputError if there is none."""
        if not 1 <= number <= len(self.cylinders):
            raise InputError(f"cylinder = {number}: the machine has {len(self.cylinders)}")
        return self.cylinders[number - 1]

    @property
    def factor(self) -> float | None:
        """The balance factor that the counterweights reach; None for a rotor, or without any.

        If the last has a given `mr`, it is the factor that they really come to, if any.
        """
        if self.solved:
            return self.solved.factor
        if (aim := self.asked_factor) is None or self.counterweight_tables[-1].mr is None:
            return aim
        return factor_reached(self.balance, self.mechanism, aim)

    @property
    def asked_factor(self) -> float | None:
        """The balance factor that the last counterweight asks for."""
        last = self.counterweight_tables[-1:] if self.cylinders else []
        return last[0].factor_for(self.mechanism.rod_ratio) if last else None

    @property
    def rod_moment(self) -> dict[int, float]:
        """The peak of the corrective rod moment by order, N·m. It is part of the roll torque."""
        floor = NOISE * sum(abs(c.rod.excess_inertia) for c in self.cylinders)
        peaks = {n: 2 * float(abs(self.shaking.rod_moment[n])) for n in ORDERS}
        scale = newtons(self.machine.speed) / 1000
        return {n: peak * scale if peak > floor else 0.0 for n, peak in peaks.items()}

    @cached_property
    def firing(self) -> Firing | None:
        """The firing intervals, if the machine has a firing order."""
        return firing_of(self.machine.engine, self.cylinders)

    @cached_property
    def cycle(self) -> "WorkingCycle":
        from cq_balance.solver.shaft.cycle import WorkingCycle

        return WorkingCycle(self.machine, with_tails(self.mechanism, self.weights), self.firing)

    @property
    def counterweight_tables(self) -> list[Counterweight]:
        return [b for b in self.machine.balancers if isinstance(b, Counterweight)]

    @property
    def balances_crank(self) -> bool:
        """Whether any counterweight has no `planes`, and so belongs on the crank's webs."""
        return any(not table.planes for table in self.counterweight_tables)

    @property
    def crank_weights(self) -> tuple[Weight, ...]:
        """The counterweights that have no `planes`: those that a crank carries on its webs."""
        return tuple(
            weight
            for weight in self.weights
            if isinstance(table := self.machine.balancers[weight.balancer - 1], Counterweight)
            and not table.planes
        )

    @property
    def crank_unbalance(self) -> Unbalance:
        """The net unbalance that the bare crankshaft must have."""
        return total(weight.unbalance for weight in self.crank_weights)


def balance_machine(machine: Machine) -> BalancedMachine:
    """Find a machine's shaking loads, its balance weights, and what they leave."""
    found = None
    if machine.unknowns:
        from cq_balance.solver.unknowns.answers import find_unknowns

        machine, found = find_unknowns(machine)
    mechanism = mechanism_of(machine)
    shaking = shaking_of(mechanism)
    balance = apply_balancers(machine, mechanism, shaking)
    plane = reference_plane(machine, mechanism)
    return BalancedMachine(
        machine=machine,
        reference_plane=plane,
        weights=balance.weights,
        unbalanced=loads_of(shaking.whole, machine.speed, plane),
        residual=loads_of(balance.left, machine.speed, plane),
        mechanism=mechanism,
        shaking=shaking,
        balance=balance,
        found=found,
    )
