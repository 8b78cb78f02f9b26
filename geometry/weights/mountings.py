"""Where separate counterweights sit on the shaft, and how much room each has there."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from cq_balance.geometry.motion.running_gear import swing_limit
from cq_balance.geometry.outlines.envelopes import profile_of
from cq_balance.geometry.parts.refusals import no_fit
from cq_balance.solver.balance.weights import Weight
from cq_balance.solver.errors import DesignError
from cq_balance.solver.model.part_tables import Counterweight
from cq_balance.solver.unbalance import total

from .specs import CounterweightSpec, Surroundings


@dataclass(frozen=True)
class Mounting:
    """Weights that share one place. In a rod's plane they become two halves, either side of `rods`.

    `room` is the greatest thickness of the one plate or of each half.
    """

    around: Surroundings
    spec: CounterweightSpec
    weights: tuple[Weight, ...]
    rods: tuple[float, float] | None
    room: float

    @property
    def name(self) -> str:
        return self.weights[0].name

    @property
    def table(self) -> Counterweight:
        return self.spec.tables[self.weights[0].balancer]

    @property
    def key(self) -> str:
        return f"balancer.{self.weights[0].balancer}"

    @property
    def largest(self) -> float:
        """The largest m·r of this balancer, so that all its weights get one bore and thickness."""
        sizes = (w.mr for w in self.spec.weights if w.balancer == self.weights[0].balancer)
        return max(*sizes, total(w.unbalance for w in self.weights).mr) / (2 if self.rods else 1)

    def plates(self, thickness: float) -> list[tuple[float, complex]]:
        """The mid-plane and the m·r of each plate."""
        planes = [self.weights[0].z]
        if self.rods:
            offset = self.around.margin + thickness / 2
            planes = [self.rods[0] - offset, self.rods[1] + offset]
        vectors = total(weight.unbalance for weight in self.weights).in_planes(planes)
        return list(zip(planes, vectors, strict=True))

    def limit(self, thickness: float) -> float:
        """How far plates of that thickness may swing."""
        pistons = self.around.pistons if self.weights[0].axle == 1 else ()
        spans = ((z - thickness / 2, z + thickness / 2) for z, _ in self.plates(thickness))
        skirts = min(swing_limit(pistons, *span, self.around.margin) for span in spans)
        return min(skirts, self.table.max_radius or math.inf)

    def refusal(self, needed: float, most: float, thickness: float) -> DesignError:
        limit = self.limit(thickness)
        advice = []
        if (outline := self.table.outline) and profile_of(outline).outer.reach <= limit:
            advice.append(f"enlarge {self.key}.outline")
        elif limit == self.table.max_radius:
            advice.append(f"raise {self.key}.max_radius from {limit:g} mm")
        elif limit < math.inf:
            advice.append(f"lengthen rod_length, for the skirt holds it to {limit:.4g} mm")
        if self.table.thickness:
            advice.append(f"change {self.key}.thickness from {thickness:g} mm")
        elif self.room < math.inf:
            advice.append(f"move its plane, where it can be only {self.room:.3g} mm thick")
        advice += [f"change {self.key}.radius"] if self.table.radius else []
        advice.append("use a denser material")
        text = ", or ".join(advice)
        whole = sum(abs(mr) for _, mr in self.plates(thickness))
        factor = _factor_reached(self.spec.factor, self.weights, whole * most / needed)
        return no_fit(self.name, whole, whole * most / needed, text[0].upper() + text[1:], factor)


def mountings(around: Surroundings, spec: CounterweightSpec) -> list[Mounting]:
    """The weights, grouped by the place that holds them. Raises DesignError if one has no room."""
    places: dict[object, list[Weight]] = defaultdict(list)
    for weight in spec.weights:
        throw = None if around.crank or weight.axle > 1 else around.throw_at(weight.z)
        places[weight.axle, throw, None if throw else weight.z].append(weight)
    return [
        _mounting(around, spec, group)
        for group in places.values()
        if _counts(group, spec.negligible, around.margin)
    ]


def _counts(group: Sequence[Weight], floor: float, lever: float) -> bool:
    """Weights that cancel one another, or that come of rounding in the input, need no part."""
    net = total(w.unbalance for w in group)
    return net.mr > floor or abs(net.about(group[0].z)) > floor * lever


def _mounting(around: Surroundings, spec: CounterweightSpec, group: list[Weight]) -> Mounting:
    group = sorted(group, key=lambda weight: not spec.tables[weight.balancer].is_shaped)
    first, table = group[0], spec.tables[group[0].balancer]
    for other in (spec.tables[w.balancer] for w in group if spec.tables[w.balancer].is_shaped):
        if (other.lobe, other.outline) != (table.lobe, table.outline):
            why = f"another balancer shares its weight at z = {first.z:g}, and has another shape"
            raise DesignError(f"balancer.{first.balancer}.{table.shape_mistake(why)}")
    throws = {p.cylinder.throw for p in around.pistons} if first.axle == 1 else set()
    own = None if around.crank or not throws else around.throw_at(first.z)
    front, back = around.throw_span(own) if own else (first.z, first.z)
    blocks = [around.throw_span(throw) for throw in throws - {own}]
    if around.crank and throws:
        blocks = [(around.crank.layout.journals[0].back, around.crank.layout.journals[-1].front)]
    others = [w.z for w in spec.weights if w not in group and w.axle == first.axle]
    # Neighbours share the gap between them; a rod with no weight beside it needs only a margin.
    halves = [
        max(a - back, front - b) / (2 if any(a <= z <= b for z in others) else 1)
        for a, b in [*blocks, *((z, z) for z in others)]
    ]
    room = (min(halves, default=math.inf) - 1.01 * around.margin) * (1 if own else 2)
    if room <= 0 or (table.thickness or 0) > room + 2 * around.margin:
        inside = blocks[0] if around.crank and blocks[0][0] <= first.z <= blocks[0][1] else None
        why = (
            f"lies among the crankshaft's webs, from z = {inside[0]:.4g} to {inside[1]:.4g}; move "
            "it outside them, or leave `planes` out to carry the weight on the webs"
            if inside
            else f"has room for a plate {max(room, 0):.3g} mm thick; move it, or make it thinner"
        )
        raise DesignError(
            f"{first.name}: the plane z = {first.z:g} of balancer.{first.balancer} {why}"
        )
    return Mounting(around, spec, tuple(group), (front, back) if own else None, room)


def _factor_reached(factor: float | None, weights: Sequence[Weight], most: float) -> float | None:
    """The balance factor at which these counterweights together come down to `most`."""
    now = sum(weight.unbalance.static for weight in weights)
    slope = sum(weight.per_factor for weight in weights)
    if factor is None or abs(slope) < 1e-9 * abs(now):
        return None
    along = (now / slope).real
    squared = along**2 - (abs(now) ** 2 - most**2) / abs(slope) ** 2
    return factor - along + math.sqrt(squared) if squared >= 0 else None
