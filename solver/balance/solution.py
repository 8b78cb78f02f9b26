"""Solve a machine, and everything that can be asked of the answer."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from cq_balance.solver.dynamics.loads import Loads, loads_of, newtons
from cq_balance.solver.dynamics.mechanism import (
    Mechanism,
    Shaking,
    mechanism_of,
    reference_plane,
    shaking_of,
)
from cq_balance.solver.dynamics.plausibility import plausibility_warnings
from cq_balance.solver.dynamics.spectrum import NOISE, of_weights
from cq_balance.solver.dynamics.state_of_balance import (
    Finding,
    index_of_unbalance,
    state_of_balance,
)
from cq_balance.solver.engine.firing import Firing, firing_of, firing_warnings
from cq_balance.solver.engine.kinematics import (
    PistonMotion,
    SliderCrank,
    piston_coefficients,
    piston_motion,
)
from cq_balance.solver.errors import InputError, choose
from cq_balance.solver.model.machine import Machine, Rotor
from cq_balance.solver.model.part_tables import ORDERS, Counterweight
from cq_balance.solver.quantities.fields import FORMAT, checked
from cq_balance.solver.shaft.beam import Bending, free_bending
from cq_balance.solver.unbalance import Unbalance, total

from .balancers import apply_balancers
from .bobweight import (
    Bobweight,
    ExistingBalance,
    bobweights,
    existing_balance,
    existing_warnings,
    existing_weights,
    runs_on_existing,
)
from .carried import spinning, with_tails
from .counterweights import factor_reached
from .locomotive import LocomotiveFigures, locomotive_figures, locomotive_warnings
from .records import (
    Record,
    bending_record,
    cylinder_record,
    existing_record,
    fields_record,
    firing_record,
    loads_record,
    pressure_record,
    rotor_record,
    weight_record,
)
from .rotor import RotorState, rotor_state
from .weights import Balance, Weight

if TYPE_CHECKING:  # a plain solve does not need these, and so does not load them
    from cq_balance.solver.dynamics.rod_forces import PistonForces
    from cq_balance.solver.shaft.cycle import TurningMoment, WorkingCycle
    from cq_balance.solver.unknowns.answers import Found


@dataclass(frozen=True, eq=False)
class Solution:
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
    solved: "Solution | None" = field(default=None, repr=False)
    found: "Found | None" = field(default=None, repr=False)

    @property
    def unknowns(self) -> tuple[dict[str, float], ...]:
        """Each distinct answer for the values that were "?". `machine` has the first filled in."""
        return self.found.answers if self.found else ()

    @property
    def cylinders(self) -> tuple[SliderCrank, ...]:
        """The cylinders with their crank angles, rods and masses filled in."""
        return self.mechanism.cylinders

    @property
    def factor(self) -> float | None:
        """The balance factor that the counterweights reach; None for a rotor, or without any.

        If the last has a given `mr`, it is the factor that they really come to, if any.
        """
        if self.solved:
            return self.solved.factor
        if (aim := self._aim) is None or self._counterweights[-1].mr is None:
            return aim
        return factor_reached(self.balance, self.mechanism, aim)

    @property
    def _aim(self) -> float | None:
        """The balance factor that the last counterweight asks for."""
        last = self._counterweights[-1:] if self.cylinders else []
        return last[0].factor_for(self.mechanism.rod_ratio) if last else None

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """The warnings about the input, and what a balancer could not do."""
        found = [
            *self.machine.warnings,
            *(self.found.warnings if self.found else ()),
            *plausibility_warnings(self.machine, self.mechanism),
            *firing_warnings(
                self.firing, self.machine.engine, self.machine.cylinders, self.cylinders
            ),
            *existing_warnings(self.machine, self.cylinders),
            *(self.cycle.warnings() if self.machine.pressure else ()),
            *self.balance.warnings,
        ]
        if self.locomotive:
            found += locomotive_warnings(self.locomotive, self.machine, self.factor)
        return tuple(found)

    @cached_property
    def state(self) -> tuple[Finding, ...]:
        """For each kind of load: whether it cancels by itself, and if not, what would cancel it."""
        return state_of_balance(self.mechanism)

    @cached_property
    def index_of_unbalance(self) -> int | None:
        """Eraslan's index of the bare layout; None for a rotor."""
        return index_of_unbalance(self.mechanism) if self.cylinders else None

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

    @property
    def bobweights(self) -> tuple[Bobweight, ...]:
        """The bobweight cards, for an engine with counterweights and plain rods."""
        tails = any(weight.type == "rod-counterweight" for weight in self.weights)
        if self.factor is None or tails or self.machine.locomotive:
            return ()
        return bobweights(self.cylinders, self.factor)

    @cached_property
    def existing(self) -> ExistingBalance | None:
        """The factor of the crank in the `[existing]` table, and the loads with it."""
        if self.solved:
            return self.solved.existing
        if not (existing := self.machine.existing):
            return None
        left = self.balance.left
        if not runs_on_existing(self.machine):
            taken_off = [-w.unbalance for w in self.weights if w.type == "counterweight"]
            swap = [*taken_off, *existing_weights(self.cylinders, existing)]
            left += of_weights(swap, 1, self.mechanism.samples)
        loads = loads_of(left, self.machine.speed, self.reference_plane)
        return existing_balance(self.cylinders, existing, loads)

    @property
    def running_factor(self) -> float | None:
        """The balance factor behind `residual`: the counterweights', or an existing crank's."""
        if self.existing and runs_on_existing(self.machine) and not self.solved:
            return self.existing.factor
        return self.factor

    @property
    def bobweight_factor(self) -> float:
        """The share of the reciprocating mass in the bobweights that the shaft is judged with."""
        return (self._aim if self.running_factor is None else self.running_factor) or 0.0

    @cached_property
    def bending(self) -> Bending:
        """The bending of the shaft, spinning free with its solved weights and bobweights on."""
        machine = self.machine
        turning = spinning(machine, self.mechanism, self.weights, self.bobweight_factor)
        planes = [*self.mechanism.planes, *turning.z]
        bearings = machine.rotor.bearings if machine.rotor and not self.cylinders else None
        supports = bearings or {min(planes), max(planes)}
        return free_bending(turning, sorted(map(float, supports)), machine.speed)

    @cached_property
    def cycle(self) -> "WorkingCycle":
        from cq_balance.solver.shaft.cycle import WorkingCycle

        return WorkingCycle(self.machine, with_tails(self.mechanism, self.weights), self.firing)

    @cached_property
    def turning_moment(self) -> "TurningMoment | None":
        """The torque through a cycle, the power and the flywheel; None without `[pressure]`."""
        if not (table := self.machine.pressure):
            return None
        from cq_balance.solver.shaft.cycle import turning_moment

        return turning_moment(self.cycle, table.fluctuation, self.residual)

    @cached_property
    def rotor(self) -> tuple[RotorState, RotorState] | None:
        """The shaft as a rigid rotor before and after, for a rotor or with a `[rotor]` table.

        An engine's shaft is judged with its bobweights on.
        """
        if self.cylinders and not self.machine.rotor:
            return None
        table, speed = self.machine.rotor or Rotor(), self.machine.speed
        planes = [*self.mechanism.planes, *(weight.z for weight in self.weights)]
        share = 2 * self.bobweight_factor
        before = self.shaking.rotating[1] + self.shaking.reciprocating[1] * share
        after = total(self.balance.rotating) + self.balance.reciprocating * share
        return (
            rotor_state(self.shaking.whole, before, planes, table, speed),
            rotor_state(self.balance.left, after, planes, table, speed),
        )

    @cached_property
    def locomotive(self) -> LocomotiveFigures | None:
        """Hammer blow, tractive variation, swaying couple and lift-off speed."""
        if not self.machine.locomotive:
            return None
        return locomotive_figures(
            self.machine.locomotive,
            self.mechanism,
            self.machine.speed,
            wheels=(self._counterweights[-1].planes or ()) if self._counterweights else (),
            reciprocating=self.balance.reciprocating,
            rotating=self.balance.rotating,
            residual=self.balance.left,
        )

    @property
    def balances_crank(self) -> bool:
        """Whether any counterweight has no `planes`, and so belongs on the crank's webs."""
        return any(not table.planes for table in self._counterweights)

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

    def piston_motion(
        self, angle: ArrayLike, cylinder: int = 1, kinematics: str | None = None
    ) -> PistonMotion:
        """A piston's displacement, velocity and acceleration at shaft angles in degrees."""
        two_term = self._two_term(kinematics)
        return piston_motion(self._cylinder(cylinder), angle, self.machine.speed, two_term)

    def piston_forces(self, angle: ArrayLike, cylinder: int = 1) -> "PistonForces":
        """A piston's effort, rod force, side thrust and torque at shaft angles in degrees."""
        number = self._cylinder(cylinder).number
        return self.cycle.forces_at(np.asarray(angle, dtype=float))[number - 1]

    def piston_coefficients(
        self, cylinder: int = 1, kinematics: str | None = None
    ) -> dict[int, float]:
        """A1 to A8 of a piston's acceleration, rω² Σ An cos nθ."""
        two_term = self._two_term(kinematics)
        return piston_coefficients([self._cylinder(cylinder)], ORDERS, two_term)[0]

    def to_dict(self) -> dict[str, Any]:
        """What `cq-balance solve --json` prints."""
        machine, loads = self.machine, {"unbalanced": self.unbalanced, "residual": self.residual}
        record: Record = {
            "format": FORMAT,
            "name": machine.name,
            "speed": machine.speed,
            "kinematics": machine.kinematics,
            "reference_plane": self.reference_plane,
            "weights": list(map(weight_record, self.weights)),
            **{when: loads_record(source) for when, source in loads.items()},
            "peaks": {when: fields_record(source.peaks) for when, source in loads.items()},
            "state": list(map(fields_record, self.state)),
            "bending": bending_record(self.bending),
            "warnings": list(self.warnings),
        }
        if self.found:
            record["unknowns"] = list(map(dict, self.unknowns))
            record["find"] = {"exact": self.found.exact, "conditions": self.found.conditions}
        if self.cylinders:
            record["index_of_unbalance"] = self.index_of_unbalance
            record["factor"] = self.factor
            terms = piston_coefficients(self.cylinders, ORDERS, self.mechanism.two_term)
            record["cylinders"] = list(map(cylinder_record, self.cylinders, terms))
            record["rod_moment"] = {str(n): peak for n, peak in self.rod_moment.items()}
        if firing := self.firing:
            record["firing"] = firing_record(firing)
        if self.turning_moment:
            record["pressure"] = pressure_record(self.turning_moment, self.cycle)
        if cards := self.bobweights:
            record["bobweights"] = [fields_record(card) | {"mass": card.mass} for card in cards]
        if existing := self.existing:
            record["existing"] = existing_record(existing)
        if self.rotor:
            record["rotor"] = dict(zip(loads, map(rotor_record, self.rotor), strict=True))
        if self.locomotive:
            record["locomotive"] = fields_record(self.locomotive)
        return record

    @property
    def _counterweights(self) -> list[Counterweight]:
        return [b for b in self.machine.balancers if isinstance(b, Counterweight)]

    def _cylinder(self, number: int) -> SliderCrank:
        if not 1 <= number <= len(self.cylinders):
            raise InputError(f"cylinder = {number}: the machine has {len(self.cylinders)}")
        return self.cylinders[number - 1]

    def _two_term(self, kinematics: str | None) -> bool:
        name = kinematics or self.machine.kinematics
        choices = ("exact", "two-term")
        return checked("kinematics", name, lambda v: choose(v, choices, "kind")) == "two-term"


def solve(machine: Machine) -> Solution:
    """Find a machine's shaking loads, its balance weights, and what they leave."""
    found = None
    if machine.unknowns:
        from cq_balance.solver.unknowns.answers import find_unknowns

        machine, found = find_unknowns(machine)
    mechanism = mechanism_of(machine)
    shaking = shaking_of(mechanism)
    balance = apply_balancers(machine, mechanism, shaking)
    plane = reference_plane(machine, mechanism)
    return Solution(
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
