"""The shaft as a rotor: whether it is in balance, its bearings' loads, its bending and its grade.

The grades are those of ISO 21940-11. A grade G is the eccentricity times ω, in mm/s.
"""

from collections.abc import Sequence
from dataclasses import asdict, dataclass

from cq_balance.solver.dynamics.loads import loads_of
from cq_balance.solver.dynamics.spectrum import Spectrum
from cq_balance.solver.model.machine import Rotor
from cq_balance.solver.quantities.units import RPM
from cq_balance.solver.records import Record
from cq_balance.solver.shaft.beam import Bending, free_bending
from cq_balance.solver.unbalance import Unbalance, angle_of, total

from .balanced import BalancedMachine
from .bobweight import bobweight_factor
from .carried import spinning

_GRADES = (0.4, 1, 2.5, 6.3, 16, 40, 100, 250, 630, 1600, 4000)
_INBOARD, _OVERHUNG = (0.3, 0.7), (0.3, 1.3)  # the least and greatest share of one bearing
# A rotor is called balanced if less than this share of its summed m·r is left.
_BALANCED = 1e-6


def permissible_unbalance(grade: float, mass: float, speed: float) -> float:
    """The residual unbalance in kg·mm that a grade allows a rotor of `mass` kg at `speed` rpm."""
    return grade * mass / (speed * RPM)


@dataclass(frozen=True)
class TolerancePlane:
    """The `mr` in kg·mm that is left at `z`, and the `share` of the allowance that it may have."""

    z: float
    mr: float
    share: float


@dataclass(frozen=True)
class Quality:
    """`reached` is the grade of the worse of the `planes`, which are the bearings if those are
    known. `permissible` is the whole rotor's allowance at the `grade` asked for, in kg·mm."""

    reached: float
    grade: float | None
    permissible: float | None
    planes: tuple[TolerancePlane, ...] = ()
    at_bearings: bool = False

    @property
    def met(self) -> bool | None:
        """Whether the grade asked for is met."""
        return None if self.grade is None else self.reached <= self.grade

    @property
    def standard_grade(self) -> float | None:
        """The finest standard grade that is met."""
        return next((grade for grade in _GRADES if self.reached <= grade), None)

    def record(self) -> Record:
        return asdict(self) | {"met": self.met, "standard_grade": self.standard_grade}


def quality_of(left: Unbalance, rotor: Rotor, speed: float, planes: Sequence[float]) -> Quality:
    """The quality of a rotor that has this unbalance left. Without bearings, `planes` stand in."""
    assert rotor.mass
    ends = rotor.bearings or planes
    shares = _shares(ends, rotor.centre_of_mass)
    judged = tuple(map(TolerancePlane, ends, map(abs, left.in_planes(ends)), shares))
    worst = max(plane.mr / plane.share for plane in judged)
    at_grade_1 = permissible_unbalance(1, rotor.mass, speed)
    allowed = rotor.grade * at_grade_1 if rotor.grade else None
    return Quality(worst / at_grade_1, rotor.grade, allowed, judged, bool(rotor.bearings))


def _shares(ends: Sequence[float], centre: float | None) -> list[float]:
    """Two bearings share the allowance as they share the weight, within the standard's bounds."""
    if len(ends) != 2 or centre is None:
        return [1 / len(ends)] * len(ends)
    least, most = _INBOARD if min(ends) <= centre <= max(ends) else _OVERHUNG
    span = abs(ends[1] - ends[0])
    return [min(most, max(least, abs(other - centre) / span)) for other in reversed(ends)]


@dataclass(frozen=True)
class BearingLoad:
    """The peak load in N on the bearing at `z`, and the direction of its turning part at θ = 0."""

    z: float
    peak: float
    angle: float


@dataclass(frozen=True)
class RotorState:
    """`static`: the centre of mass is on the axis. `dynamic`: there is no couple either."""

    static: bool
    dynamic: bool
    bearings: tuple[BearingLoad, ...]
    quality: Quality | None


def rotor_states(balanced: BalancedMachine) -> tuple[RotorState, RotorState] | None:
    """Before and after, for a rotor or with a `[rotor]` table. An engine has its bobweights on."""
    machine, shaking, balance = balanced.machine, balanced.shaking, balanced.balance
    if balanced.cylinders and not machine.rotor:
        return None
    table, share = machine.rotor or Rotor(), 2 * bobweight_factor(balanced)
    planes = [*balanced.mechanism.planes, *(weight.z for weight in balanced.weights)]
    before = shaking.rotating[1] + shaking.reciprocating[1] * share
    after = total(balance.rotating) + balance.reciprocating * share
    return (
        _state(shaking.whole, before, planes, table, machine.speed),
        _state(balance.left, after, planes, table, machine.speed),
    )


def solved_bending(balanced: BalancedMachine) -> Bending:
    """The bending of the shaft, spinning free with its solved weights and bobweights on."""
    machine, mechanism = balanced.machine, balanced.mechanism
    turning = spinning(machine, mechanism, balanced.weights, bobweight_factor(balanced))
    planes = [*mechanism.planes, *turning.z]
    bearings = machine.rotor.bearings if machine.rotor and not balanced.cylinders else None
    supports = bearings or {min(planes), max(planes)}
    return free_bending(turning, sorted(map(float, supports)), machine.speed)


def _state(
    shaking: Spectrum, unbalance: Unbalance, planes: Sequence[float], rotor: Rotor, speed: float
) -> RotorState:
    """Judge `unbalance`, what turns with the shaft; load the bearings with all of `shaking`.

    The grade is judged at the bearings or, without them, in the outermost of `planes`.
    """
    ends = sorted({min(planes), max(planes)})
    lever = max(max(planes) - min(planes), 1.0)
    static = unbalance.mr <= _BALANCED * shaking.size
    dynamic = static and abs(unbalance.about(planes[0])) <= _BALANCED * shaking.size * lever
    left = Unbalance() if dynamic else unbalance
    bearings = []
    if rotor.bearings:
        for z, other in (rotor.bearings, rotor.bearings[::-1]):
            # Moments about the other bearing, `span` metres away, give this one's load.
            loads, span = loads_of(shaking, speed, other), (z - other) / 1000
            angle = angle_of(loads[1].couple.forward / span)
            bearings.append(BearingLoad(z, loads.peaks.couple / abs(span), angle))
    quality = quality_of(left, rotor, speed, ends) if rotor.mass else None
    return RotorState(static, dynamic, tuple(bearings), quality)
