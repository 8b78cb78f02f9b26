"""What a model is fitted to, and how its miss is judged."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cq_balance.geometry.kernel.weigh import MassProperties
from cq_balance.geometry.parts.part import Requirement
from cq_balance.solution import Solution
from cq_balance.solver.balance.weights import Weight
from cq_balance.solver.errors import InputError, mistake
from cq_balance.solver.fitting.samples import Aim
from cq_balance.solver.quantities.fields import Angle, MassRadius, Value
from cq_balance.solver.quantities.table import Table, read_table
from cq_balance.solver.unbalance import Unbalance, polar, total

Wanted = Solution | Weight | Sequence[Weight] | Unbalance
_NONE = 1e-9  # of a part's own scale: a target this small is only the rounding of no unbalance


class _Static(Table):
    mr: MassRadius
    angle: Angle | None


@dataclass(frozen=True)
class Target:
    """An `unbalance`, of which the `angle` and the `couple` may be left free.

    Errors are shares of `scale`, and a couple counts as two forces at `z` ± `length`.
    """

    unbalance: Unbalance
    angle: bool
    couple: bool
    warnings: tuple[str, ...] = ()
    scale: float = 1.0
    z: float = 0.0
    length: float = 1.0

    @property
    def settles(self) -> int:
        """How many values it can determine."""
        return 4 if self.couple else 2 if self.angle else 1

    def sized_by(self, part: MassProperties, half_length: float) -> "Target":
        """A part that should have no unbalance is judged as an inspected one is."""
        gyration = math.sqrt(part.polar_inertia / part.mass)
        placed = replace(self, scale=1, z=part.centre[2], length=max(half_length, gyration))
        size = sum(map(abs, placed.vectors(self.unbalance)))
        own = part.mass * gyration / 4
        return replace(placed, scale=size if size > _NONE * own else own)

    def vectors(self, unbalance: Unbalance) -> list[complex]:
        """What the search is given: the m·r in one plane or two, over the scale."""
        planes = [self.z - self.length, self.z + self.length] if self.couple else [self.z]
        return [mr / self.scale for mr in unbalance.in_planes(planes)]

    @property
    def aim(self) -> Aim:
        return Aim(np.array(self.vectors(self.unbalance), complex), self.angle)

    def requirement(self, reached: Unbalance) -> Requirement:
        """What the proof holds a part to. What was left free must stay as it was `reached`."""
        static = self.unbalance.static if self.angle else polar(self.unbalance.mr, reached.angle)
        free = Unbalance.at(static, self.z) + Unbalance(0j, reached.about(self.z))
        held = self.unbalance if self.couple else free
        return Requirement(held, self.scale, self.z, self.length, any_couple=not self.couple)


def read_target(mr: Value | None, angle: Value | None, target: Wanted | None, count: int) -> Target:
    """For `count` varied values. Raises InputError."""
    if (mr is None) == (target is None):
        raise InputError(f"give mr or target{'' if mr is None else ', not both'}")
    if target is None:
        given = read_table(_Static, {"mr": mr, "angle": angle})
        aimed = given.angle is not None or not given.mr
        found = Target(Unbalance(polar(given.mr, given.angle or 0)), aimed, False, given.warnings)
    elif angle is not None:
        raise InputError(mistake("angle", angle, "a target has its own angle; leave it out"))
    else:
        unbalance, warnings = _unbalance_of(target)
        found = Target(unbalance, True, True, warnings)
    if count > found.settles:
        raise InputError(
            f"vary has {count} values: mr alone settles one, mr and angle two, and a target four; "
            "move the rest to fixed"
        )
    return found


def _unbalance_of(target: object) -> tuple[Unbalance, tuple[str, ...]]:
    if isinstance(target, Unbalance):
        if not all(map(cmath.isfinite, (target.static, target.moment))):
            raise InputError(f"target = {target}: must be finite")
        return target, ()
    if isinstance(target, Solution):
        return _counterweights(target)
    weights: list[Any] = list(target) if isinstance(target, list | tuple) else [target]
    if not weights or not all(isinstance(weight, Weight) for weight in weights):
        raise InputError(
            f"target is a {type(target).__name__}; give cb.solve(machine), some of its weights, "
            "or an Unbalance. For a number, use mr"
        )
    return _on_one_shaft(weights), ()


def _counterweights(solution: Solution) -> tuple[Unbalance, tuple[str, ...]]:
    """The force and couple that all of a solution's counterweights must supply together."""
    weights = [weight for weight in solution.weights if weight.type == "counterweight"]
    if not weights:
        raise InputError(
            "target has no counterweight; add one to its balancers, or give the weights to fit, "
            "such as target=solution.weights[0]"
        )
    warnings = solution.warnings
    if len({weight.balancer for weight in weights}) > 1:
        names = ", ".join(weight.name for weight in weights)
        warnings += (f"the target is the sum of {names}; for only some, give those weights",)
    return _on_one_shaft(weights), warnings


def _on_one_shaft(weights: Sequence[Weight]) -> Unbalance:
    if len({(weight.order, weight.axle, weight.position) for weight in weights}) > 1:
        raise InputError(
            "target has weights on more than one shaft; give those of one, from solution.weights"
        )
    return total(weight.unbalance for weight in weights)
