"""The result of `solve`. The solver works out each answer, and its topic words it."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .reports import results
from .reports.topic import Results
from .reports.topics.pressure import solved_turning_moment
from .solver.balance.balanced import BalancedMachine, balance_machine
from .solver.balance.bobweight import Bobweight, ExistingBalance, bobweight_cards, existing_balance
from .solver.balance.locomotive import LocomotiveFigures, locomotive_figures
from .solver.balance.rotor import RotorState, rotor_states, solved_bending
from .solver.dynamics import state_of_balance
from .solver.dynamics.state_of_balance import Finding
from .solver.engine import kinematics as slider_crank
from .solver.engine.kinematics import PistonMotion
from .solver.errors import choose
from .solver.model.machine import Machine
from .solver.model.part_tables import ORDERS
from .solver.quantities.fields import checked
from .solver.shaft.beam import Bending

if TYPE_CHECKING:  # a plain solve does not need these, and so does not load them
    from .solver.dynamics.rod_forces import PistonForces
    from .solver.shaft.cycle import TurningMoment


@dataclass(frozen=True, eq=False)
class Solution(BalancedMachine):
    """The `weights` that a machine needs, and its loads before and after them."""

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """What may be a mistake in the input, and what a balancer could not do."""
        return results.warnings_of(Results(self))

    def to_dict(self) -> dict[str, Any]:
        """What `cq-balance solve --json` prints."""
        return results.record_of(Results(self))

    @property
    def unknowns(self) -> tuple[dict[str, float], ...]:
        """Each distinct answer for the values that were "?". `machine` has the first filled in."""
        return self.found.answers if self.found else ()

    @cached_property
    def state(self) -> tuple[Finding, ...]:
        """For each kind of load: whether it cancels by itself, and if not, what would cancel it."""
        return state_of_balance.state_of_balance(self.mechanism)

    @cached_property
    def index_of_unbalance(self) -> int | None:
        """Eraslan's index of the bare layout; None for a rotor."""
        return state_of_balance.index_of_unbalance(self.mechanism) if self.cylinders else None

    @property
    def bobweights(self) -> tuple[Bobweight, ...]:
        """The bobweight cards, for an engine with counterweights and plain rods."""
        return bobweight_cards(self)

    @cached_property
    def existing(self) -> ExistingBalance | None:
        """The factor of the crank in the `[existing]` table, and the loads with it."""
        return existing_balance(self)

    @cached_property
    def bending(self) -> Bending:
        """The bending of the shaft, spinning free with its solved weights and bobweights on."""
        return solved_bending(self)

    @cached_property
    def turning_moment(self) -> "TurningMoment | None":
        """The torque through a cycle, the power and the flywheel; None without `[pressure]`."""
        return solved_turning_moment(self)

    @cached_property
    def rotor(self) -> tuple[RotorState, RotorState] | None:
        """The shaft as a rigid rotor before and after, for a rotor or with a `[rotor]` table."""
        return rotor_states(self)

    @cached_property
    def locomotive(self) -> LocomotiveFigures | None:
        """Hammer blow, tractive variation, swaying couple and lift-off speed."""
        return locomotive_figures(self)

    def piston_motion(
        self, angle: ArrayLike, cylinder: int = 1, kinematics: str | None = None
    ) -> PistonMotion:
        """A piston's displacement, velocity and acceleration at shaft angles in degrees."""
        two_term, speed = _is_two_term(kinematics or self.machine.kinematics), self.machine.speed
        return slider_crank.piston_motion(self.cylinder(cylinder), angle, speed, two_term)

    def piston_forces(self, angle: ArrayLike, cylinder: int = 1) -> "PistonForces":
        """A piston's effort, rod force, side thrust and torque at shaft angles in degrees."""
        number = self.cylinder(cylinder).number
        return self.cycle.forces_at(np.asarray(angle, dtype=float))[number - 1]

    def piston_coefficients(
        self, cylinder: int = 1, kinematics: str | None = None
    ) -> dict[int, float]:
        """A1 to A8 of a piston's acceleration, rω² Σ An cos nθ."""
        two_term = _is_two_term(kinematics or self.machine.kinematics)
        return slider_crank.piston_coefficients([self.cylinder(cylinder)], ORDERS, two_term)[0]


def _is_two_term(kinematics: str) -> bool:
    return (
        checked("kinematics", kinematics, lambda v: choose(v, ("exact", "two-term"), "kind"))
        == "two-term"
    )


def solve(machine: Machine) -> Solution:
    """Find a machine's shaking loads, its balance weights, and what they leave."""
    return Solution(**vars(balance_machine(machine)))
