"""The state of balance of a bare engine, and Eraslan's index of unbalance."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from statistics import fmean
from typing import Any

from cq_balance.solver.engine.kinematics import Rod, SliderCrank

from .mechanism import Mechanism, shaking_of
from .spectrum import Spectrum

# A load cancels if it is below this share of its parts' sum, which forgives 51.43° for 360°/7.
_CANCELS = 1e-4


@dataclass(frozen=True)
class Finding:
    """How one load can be cancelled.

    `remedy` is "none" (it cancels by itself), "counterweights", "partly" (counterweights cancel
    the forward half), "shafts", or "rod-inertia". `shafts` has the signed speed ratio of each
    balance shaft needed, and `points` the load's part of Eraslan's index.
    """

    load: str
    remedy: str
    shafts: tuple[int, ...]
    points: int


def state_of_balance(mechanism: Mechanism) -> tuple[Finding, ...]:
    """What cancels in a machine before any balancer, with couples taken about its middle.

    Every crankpin is given a rotating mass and every rod a corrective moment, in proportion to
    the reciprocating mass, since real ones have them whatever the file leaves out.
    """
    plain = not any(c.offset or c.link for c in mechanism.cylinders)
    if plain and _alike(mechanism) and not any(shaft.masses for shaft in mechanism.shafts):
        return _of_layout(tuple((c.z, c.crank_angle, c.bank_angle) for c in mechanism.cylinders))
    nominal = replace(mechanism, cylinders=tuple(map(_nominal, mechanism.cylinders)))
    return tuple(_findings(nominal))


def index_of_unbalance(mechanism: Mechanism) -> int:
    """Eraslan's index of the bare layout: no offsets or link rods, each throw in one plane."""
    throws = {c.throw for c in mechanism.cylinders}
    z = {throw: fmean(c.z for c in mechanism.cylinders if c.throw == throw) for throw in throws}
    if _alike(mechanism):
        places = tuple((z[c.throw], c.crank_angle, c.bank_angle) for c in mechanism.cylinders)
        return sum(finding.points for finding in _of_layout(places))
    cylinders = tuple(
        _nominal(c, c.crank_radius / c.rod_ratio, z=z[c.throw], offset=0.0, link=None)
        for c in mechanism.cylinders
    )
    bare = replace(mechanism.only(cylinders), planes=tuple(sorted(z.values())))
    return sum(finding.points for finding in _findings(bare))


def _alike(mechanism: Mechanism) -> bool:
    """Whether its cylinders differ only in where they are."""
    kinds = {
        (c.crank_radius, c.rod.length, c.reciprocating_mass, c.rotating_mass)
        for c in mechanism.cylinders
    }
    return len(kinds) == 1 and mechanism.cylinders[0].reciprocating_mass > 0


@lru_cache(maxsize=16)
def _of_layout(places: tuple[tuple[float, float, float], ...]) -> tuple[Finding, ...]:
    """For like cylinders, at each z, crank angle and bank angle. Their size and mass then make no
    difference, so the rows of a sweep share one answer."""
    any_size = _nominal(SliderCrank(1, Rod(4), (("piston", 1),)))
    cylinders = tuple(replace(any_size, z=z, crank_angle=c, bank_angle=b) for z, c, b in places)
    planes = tuple(sorted(z for z, _, _ in places))
    return tuple(_findings(Mechanism(cylinders, (), planes, two_term=False, samples=64)))


def _nominal(cylinder: SliderCrank, length: float | None = None, **changes: Any) -> SliderCrank:
    mass, length = cylinder.reciprocating_mass, length or cylinder.rod.length
    pin = mass if cylinder.rotating_mass == 0 else cylinder.rotating_mass
    return replace(
        cylinder,
        rod=Rod(length, inertia=mass * length**2),
        piston_parts=(("piston", mass),),
        pin_parts=(("rotating", pin),),
        **changes,
    )


def _findings(mechanism: Mechanism) -> Iterator[Finding]:
    shaking = shaking_of(mechanism)
    span = max(mechanism.planes[-1] - mechanism.planes[0], 1.0)

    def judge(source: Spectrum, name: str, order: int, size: float) -> Iterator[Finding]:
        forces = {k: source[k].mr for k in (order, -order)}
        couples = {k: abs(source[k].about(mechanism.middle)) / span for k in (order, -order)}
        for load, sizes in (("force", forces), ("couple", couples)):
            turning = tuple(k for k, value in sizes.items() if value > _CANCELS * size)
            yield _finding(f"{name} {load}", turning)

    yield from judge(shaking.rotating, "rotating", 1, shaking.rotating.size)
    if not mechanism.cylinders:
        return
    size = shaking.reciprocating.size
    yield from judge(shaking.reciprocating, "first-order", 1, size)
    yield from judge(shaking.reciprocating, "second-order", 2, size * mechanism.rod_ratio)
    cancels = all(
        abs(shaking.rod_moment[n])
        <= _CANCELS * sum(c.rod.excess_inertia * c.rod_ratio**n for c in mechanism.cylinders)
        for n in (1, 3)
    )
    yield Finding("rod moment", "none" if cancels else "rod-inertia", (), 0 if cancels else 1)


def _finding(load: str, turning: tuple[int, ...]) -> Finding:
    match turning:
        case ():
            return Finding(load, "none", (), 0)
        case (1,):
            return Finding(load, "counterweights", (), 2)
        case (1, -1):
            return Finding(load, "partly", (-1,), 3)
        case (-1,):
            return Finding(load, "shafts", turning, 4)
        case _:
            return Finding(load, "shafts", turning, 2)
