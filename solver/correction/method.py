"""How to bring an existing part to its target: the options, and the answers that need no shape."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Annotated

from cq_balance.solver.balance.balanced import BalancedMachine
from cq_balance.solver.errors import InputError, mistake
from cq_balance.solver.quantities.fields import Angle, Length, Material, named, whole
from cq_balance.solver.quantities.materials import MATERIALS, PER_MM3
from cq_balance.solver.quantities.standard_sizes import round_size
from cq_balance.solver.quantities.table import Table
from cq_balance.solver.unbalance import Unbalance, angle_of, components, polar, wrapped

from .drilling import Hole, Site, Tool, left_by, plan_holes


class CorrectionMethod(Table):
    """How a part may be corrected. What is None is chosen."""

    by: Annotated[str, named(("holes", "slugs", "weights", "turning"), "kind of correction")] = (
        "holes"
    )
    radius: Length | None = None
    diameter: Length | None = None
    max_depth: Length | None = None
    direction: Annotated[str, named(("radial", "axial"), "direction")] | None = None
    wall: Length | None = None
    slug: Material = MATERIALS["tungsten"]
    positions: Annotated[int, whole(3, 720)] | None = None
    first_position: Angle = 0

    def tools(
        self, mr: float, radius: float, density: float, room: float = math.inf
    ) -> Iterator[Tool]:
        """Sizes to try for an m·r near `radius`, in metal `room` thick: the most natural first."""
        change = self.slug - density if self.by == "slugs" else -density
        if self.by == "slugs" and change <= 0:
            raise InputError(mistake("slug", self.slug, "must be denser than the part"))
        volume = mr / (abs(change) * PER_MM3 * 0.85 * radius)
        natural = min(math.cbrt(volume / 1.1), 0.28 * radius)
        if self.by == "slugs" and room < natural:
            natural = min(math.sqrt(volume / (0.7 * room)), 0.28 * radius)
        elif self.direction != "axial":
            natural = min(natural, 0.6 * room)
        sizes = [round_size(natural * share) for share in (1, 1.25, 0.75, 0.5)]
        for diameter in [self.diameter] if self.diameter else dict.fromkeys(sizes):
            yield Tool(
                diameter, change, self.wall or round_size(0.2 * diameter), self.by == "holes"
            )

    def deepest(self, tool: Tool) -> float:
        return self.max_depth or 3 * tool.diameter


@dataclass(frozen=True)
class AddedWeight:
    """A `mass` in kg to fix at `radius` and `angle`. `plane`, and the `position` round a bolt
    circle, count from 1."""

    plane: int
    z: float | None
    mass: float
    radius: float | None
    angle: float
    position: int | None = None


def added_weights(
    mass: complex, plane: int, z: float | None, radius: float | None, method: CorrectionMethod
) -> list[AddedWeight]:
    """One weight, or its equal at the two nearest positions of a bolt circle."""
    if not method.positions:
        return [AddedWeight(plane, z, abs(mass), radius, angle_of(mass))] if mass else []
    step = 360 / method.positions
    below = math.floor(wrapped(angle_of(mass) - method.first_position) / step)
    angles = [method.first_position + n * step for n in (below, below + 1)]
    shares = components(mass, *(polar(1, angle) for angle in angles)) or (0, 0)
    return [
        AddedWeight(plane, z, share, radius, wrapped(angle), (below + n) % method.positions + 1)
        for n, (share, angle) in enumerate(zip(shares, angles, strict=True))
        if share > 1e-9 * abs(mass)
    ]


def holes_in_a_round_part(
    excess: complex, z: float, way: int, radius: float, density: float, method: CorrectionMethod
) -> list[Hole]:
    """Holes for a part whose shape is not known: into a rim of `radius`, or on a circle of it."""
    plans = []
    for tool in method.tools(abs(excess), radius, density):
        deepest = method.deepest(tool) if way else min(method.deepest(tool), radius / 2)
        sag = 0.0 if way else tool.diameter**2 / (32 * radius)

        def site_at(angle: float, deepest: float = deepest, sag: float = sag) -> Site:
            return Site(angle, radius, z, way, deepest, sag)

        plans.append(plan_holes(excess, site_at, tool) if tool.diameter < radius else [])
        if left_by(plans[-1], excess) < 1e-6 * abs(excess):
            break
    return min(plans, key=lambda holes: left_by(holes, excess))


def factor_now(
    solution: BalancedMachine, crank: Unbalance, planes: Sequence[float]
) -> float | None:
    """The balance factor that best explains a crank's unbalance in these planes.

    The machine's separate counterweights count too. None if the factor has no effect on the net.
    """
    balance = solution.balance
    rest = sum(balance.rotating, Unbalance()) - solution.crank_unbalance + crank
    per_factor = (balance.reciprocating * -2).in_planes(planes)
    weight = sum(abs(vector) ** 2 for vector in per_factor)
    if weight <= (1e-6 * solution.shaking.reciprocating.size) ** 2:
        return None
    pairs = zip(rest.in_planes(planes), per_factor, strict=True)
    return sum((have * slope.conjugate()).real for have, slope in pairs) / weight
