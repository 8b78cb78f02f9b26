"""A lobe that is bolted to its web: the choice of bolts, what they weigh, and what they carry.

Sums are done with the lobe along +x, so that the bolts lie along x and side by side in y.
"""

import cmath
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from cq_balance.geometry.outlines import seated
from cq_balance.geometry.outlines.outline import Edge, Outline, arc
from cq_balance.geometry.outlines.primitives import Circle
from cq_balance.geometry.parts.bolts import BoltedJoint
from cq_balance.solver.quantities.materials import PER_MM3, STEEL
from cq_balance.solver.quantities.standard_sizes import BOLTS, Bolt, bolt_length, round_size
from cq_balance.solver.unbalance import Unbalance

_USUAL = 0.28  # of the hub's radius: the thickest bolt, unless the load needs more
_CORE = 0.7  # of the hub's radius: the heart of the journal, which no hole enters
_LAST_CORE = 0.5  # the same for a lone bolt, which has to point at the axis
_WALL = 0.12  # bolt diameters of metal round a counterbore
_SPARE = 1.03  # a new choice needs this much more room than one that is kept
PRELOAD = 0.7  # of the proof load
SAFE_PULL = PRELOAD / 2  # the seat then stays shut up to √2 times the speed


@dataclass(frozen=True)
class Bolting:
    """A lobe's bolts, at `offsets` from its centre line, in rising order."""

    bolt: Bolt
    length: float
    offsets: tuple[float, ...]

    def __str__(self) -> str:
        return f"{len(self.offsets)} M{self.bolt.diameter:g} × {self.length:g}"


@dataclass(frozen=True)
class BoltedLobe:
    """A web's `foot` and its lobe, between two heights. The `blank` is the lobe before it is
    machined, turned to lie along +x; all else is in the web's frame. `density` is in kg/m³.

    A flat is milled on the rim wherever a counterbore starts, so that the drill does not wander.
    """

    foot: Outline
    blank: Outline
    direction: complex
    front: float
    back: float
    density: float
    bolting: Bolting

    @property
    def mass(self) -> float:
        """What the flats, holes and bolts add to the same outline in solid metal, kg."""
        return self._change[0]

    @property
    def correction(self) -> Unbalance:
        """What they add to its unbalance."""
        return Unbalance.at(self._change[1] * self.direction, (self.front + self.back) / 2)

    def load(self, rpm: float) -> float:
        """The pull of the lobe and its bolts on each bolt's thread, N."""
        count = len(self.bolting.offsets)
        metal = self.milled.moment.real * (self.back - self.front) - count * self.joint.drilled[1]
        mr = PER_MM3 * (self.density * metal + STEEL * count * self.joint.steel[1])
        return mr / 1000 * (rpm * math.pi / 30) ** 2 / count

    def share_of_proof(self, rpm: float) -> float:
        return self.load(rpm) / self.bolting.bolt.proof_load

    @cached_property
    def joint(self) -> BoltedJoint:
        """The head sinks further than it must, if a stock bolt's thread would else be too short."""
        bolt, length = self.bolting.bolt, self.bolting.length
        seat, mouth = self.blank.edges[0].start.real, self._on_rim(self.flat[1]).real
        floor = min(mouth - bolt.diameter, seat + length - _thread(bolt, self.density))
        return BoltedJoint(bolt, length, seat, floor, mouth)

    @property
    def rim(self) -> Edge:
        return self.blank.edges[len(self.blank.edges) // 2 - 1]

    @property
    def flat(self) -> tuple[float, float]:
        """From what y to what y the flat on the +y side runs."""
        bolt, offsets = self.bolting.bolt, self.bolting.offsets
        half = bolt.counterbore / 2 + _WALL * bolt.diameter
        return offsets[len(offsets) // 2] - half, offsets[-1] + half

    def _on_rim(self, y: float) -> complex:
        return complex(math.sqrt(max(0.0, self.rim.radius**2 - y**2)), y)

    @cached_property
    def milled(self) -> Outline:
        rim, (inner, outer) = self.rim, map(self._on_rim, self.flat)
        crown, run_out, end = map(cmath.phase, (inner, outer, rim.end))
        cut = [Edge(outer.conjugate(), outer)]
        if crown > 0:
            step = complex(outer.real, inner.imag)
            cut = [
                Edge(outer.conjugate(), step.conjugate()),
                Edge(step.conjugate(), inner.conjugate()),
                arc(0j, rim.radius, -crown, crown),
                Edge(inner, step),
                Edge(step, outer),
            ]
        cut = [arc(0j, rim.radius, -end, -run_out), *cut, arc(0j, rim.radius, run_out, end)]
        return Outline(tuple(e for old in self.blank.edges for e in (cut if old is rim else [old])))

    @cached_property
    def _change(self) -> tuple[float, float]:
        """In mass, and in m·r along the lobe."""
        joint, count, thickness = self.joint, len(self.bolting.offsets), self.back - self.front
        flats = (
            self.blank.area - self.milled.area,
            (self.blank.moment - self.milled.moment).real,
        )
        mass, mr = (
            count * (STEEL * steel - self.density * (tapped + drilled))
            - self.density * flat * thickness
            for steel, tapped, drilled, flat in zip(
                joint.steel, joint.tapped, joint.drilled, flats, strict=True
            )
        )
        return mass * PER_MM3, mr * PER_MM3


def bolted(
    outline: Outline,
    hub: float,
    direction: complex,
    front: float,
    back: float,
    density: float,
    rpm: float = 0.0,
    avoid: Sequence[Circle] = (),
    earlier: Bolting | None = None,
) -> BoltedLobe | None:
    """Bolts for what `seated.outline` drew, with holes that stay off the circles to `avoid`; None
    if none have room. An `earlier` choice is kept while it fits, so that trimming converges.

    A pair is usual. Thicker bolts, or four, are for a pair that would be overloaded at `rpm`.
    """
    if not (pieces := seated.split(outline)):
        return None
    foot, blank = pieces[0], pieces[1].moved(direction.conjugate())
    if earlier:
        kept = BoltedLobe(foot, blank, direction, front, back, density, earlier)
        if _has_room(kept, hub, avoid, 1.0):
            return kept

    def fitting(count: int, thickest: float) -> Iterator[BoltedLobe]:
        for bolting in _patterns(count, min(thickest, (back - front) / 2), blank):
            lobe = _with_length(BoltedLobe(foot, blank, direction, front, back, density, bolting))
            if _has_room(lobe, hub, avoid, _SPARE):
                yield lobe

    usual = next(fitting(2, max(_USUAL * hub, 2)), None) or next(fitting(1, hub), None)
    if usual is None or usual.share_of_proof(rpm) <= SAFE_PULL:
        return usual
    options = [usual, *filter(None, (next(fitting(count, hub), None) for count in (2, 4)))]
    return min(options, key=lambda lobe: max(SAFE_PULL, lobe.share_of_proof(rpm)))


def _thread(bolt: Bolt, density: float) -> float:
    """The least thread that holds: more in iron than in steel, and most in light alloy."""
    return bolt.diameter * (1.2 if density > 7500 else 1.5 if density > 4000 else 2.0)


def _patterns(count: int, thickest: float, blank: Outline) -> Iterator[Bolting]:
    """The thickest bolts first, and of those the furthest apart. They have no length yet."""
    half_seat = -blank.edges[0].start.imag
    for bolt in reversed([bolt for bolt in BOLTS if bolt.diameter <= thickest]):
        if count == 1:
            yield Bolting(bolt, 0, (0.0,))
            continue
        pitch = round_size(bolt.counterbore + 0.3 * bolt.diameter, math.ceil)
        for share in (0.7, 0.6, 0.5, 0.4, 0.3):
            outer = round_size(2 * share * half_seat) / 2
            side = [outer - n * pitch for n in range(count // 2)]
            if side[-1] >= 0.75 * pitch:
                yield Bolting(bolt, 0, (*(-y for y in side), *reversed(side)))


def _with_length(lobe: BoltedLobe) -> BoltedLobe:
    """The longest stock bolt that needs little more than the least thread."""
    bolt, joint = lobe.bolting.bolt, lobe.joint
    longest = joint.mouth - joint.seat - 0.6 * bolt.diameter + _thread(bolt, lobe.density)
    return replace(lobe, bolting=replace(lobe.bolting, length=bolt_length(longest)))


def _has_room(lobe: BoltedLobe, hub: float, avoid: Sequence[Circle], spare: float) -> bool:
    """Whether there is metal under each head and round each hole. A hole must also stay within
    the hub's radius on the pin's side, since the web is tapered beyond it."""
    joint, size = lobe.joint, lobe.bolting.bolt.diameter * spare
    inmost = min(map(abs, lobe.bolting.offsets))
    core = hub * (_CORE if inmost else _LAST_CORE)
    holes = [
        Edge(complex(joint.bottom, y) * lobe.direction, complex(joint.seat, y) * lobe.direction)
        for y in lobe.bolting.offsets
    ]
    return (
        joint.floor - joint.seat >= 0.75 * size
        and lobe.back - lobe.front >= joint.bolt.counterbore + 2 * _WALL * joint.bolt.diameter
        and max(lobe.bolting.offsets[-1] + size, lobe.flat[1]) <= -lobe.blank.edges[0].start.imag
        and lobe.flat[1] + 0.1 * size <= lobe.rim.end.imag
        and math.hypot(max(joint.bottom, 0), max(inmost - size / 2, 0)) >= core * spare
        and all(max(hole.start.real, hole.end.real) + size / 2 <= hub for hole in holes)
        and all(hole.distance(c) >= radius + size for hole in holes for c, radius in avoid)
    )


@dataclass(frozen=True)
class BoltReport:
    """For a part: its `dimensions` in mm, and its words."""

    dimensions: dict[str, float]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def bolt_report(lobes: Sequence[BoltedLobe], rpm: float) -> BoltReport:
    """The dimensions are those of the bolt that works hardest."""
    if not lobes:
        return BoltReport({}, (), ())
    worst = max(lobes, key=lambda lobe: lobe.share_of_proof(1))
    bolt, share = worst.bolting.bolt, worst.share_of_proof(rpm)
    kinds = " or ".join(dict.fromkeys(str(lobe.bolting) for lobe in lobes))
    pull = (
        f"At {rpm:g} rpm the worst pulls {_force(worst.load(rpm))} on each M{bolt.diameter:g}, "
        f"{_percent(share)} of the proof load of class 10.9"
    )
    note = (
        f"Each lobe has {kinds} socket-head bolts, weighed with it. {pull}. That is the steady "
        "pull alone: key or dowel the seats against torsional vibration."
    )
    opens = worst.share_of_proof(1) ** -0.5 * math.sqrt(PRELOAD)
    warning = (
        f"crankshaft: a lobe's bolts have too little in hand. {pull}; tightened to "
        f"{_percent(PRELOAD)}, they let the seat open at {round_size(opens, math.floor):g} rpm. "
        'Run it slower, or use style = "one-piece".'
    )
    return BoltReport(
        {"lobe_bolt_diameter": float(bolt.diameter), "lobe_bolt_length": worst.bolting.length},
        (note,),
        (warning,) if share > SAFE_PULL else (),
    )


def _force(newtons: float) -> str:
    newtons = float(f"{newtons:.3g}")
    return f"{newtons / 1000:g} kN" if newtons >= 1000 else f"{newtons:g} N"


def _percent(share: float) -> str:
    return f"{100 * share:.0f} %" if share >= 0.01 else "under 1 %"
