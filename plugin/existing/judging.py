"""Setting a measured part against its target and its balance grade."""

from collections.abc import Iterator
from dataclasses import replace

from cq_balance.solver.balance.as_built import handicap
from cq_balance.solver.balance.solution import Solution
from cq_balance.solver.correction.method import factor_now
from cq_balance.solver.errors import InputError, mistake
from cq_balance.solver.model.machine import Rotor
from cq_balance.solver.quantities.fields import Coordinate, Grade, SomeKilograms, Speed, TwoPlanes
from cq_balance.solver.quantities.table import Table
from cq_balance.solver.unbalance import Unbalance

from .inspection import Inspection

_SMALL_COUPLE = 0.05  # of the allowance or, with no grade, of the unbalance in the plane


class Service(Table):
    """How the rotor runs. What is None is taken from the target, and then from the part."""

    grade: Grade | None
    speed: Speed | None
    mass: SomeKilograms | None
    bearings: TwoPlanes | None
    centre_of_mass: Coordinate | None


def judged(found: Inspection, solution: Solution | None, service: Service) -> Inspection:
    """The measurement with its target, its factor, its grade, and any doubts about them."""
    assert found.unbalance
    measured, places = found.unbalance, [plane.z for plane in found.planes]
    target = solution.crank_unbalance if solution else Unbalance()
    pairs = zip(found.planes, target.in_planes(places), strict=True)
    planes = tuple(replace(plane, target=wanted) for plane, wanted in pairs)
    found = replace(found, planes=planes, target=target, service=_running(found, solution, service))
    engine = solution if solution and solution.cylinders else None
    # One web stands beside its rod, so its couple says nothing of the factor: only its force does.
    one_web = engine and (crank := engine.machine.crankshaft) and crank.style == "overhung"
    telling = places[:1] if one_web else places
    factor = factor_now(engine, measured, telling) if engine else None
    found = replace(found, factor=factor, quality=found.quality_with(found.excess))
    return replace(found, warnings=(*found.warnings, *service.notices, *_doubts(found, solution)))


def _running(
    found: Inspection, solution: Solution | None, service: Service
) -> tuple[Rotor, float] | None:
    """The rotor and its speed, if enough is known for a grade."""
    known = (solution.machine.rotor if solution else None) or Rotor()
    stated = service.model_dump(include=set(Rotor.model_fields), exclude_none=True)
    rotor = known.model_copy(update=stated)
    if whole := found.properties:
        weighed = {
            "mass": whole.mass,
            "centre_of_mass": whole.centre[2] if rotor.bearings else None,
        }
        rotor = rotor.model_copy(
            update={key: value for key, value in weighed.items() if getattr(rotor, key) is None}
        )
    speed = service.speed or (solution.machine.speed if solution else None)
    if rotor.grade and not (speed and rotor.mass):
        why = f"a grade needs the {'mass' if speed else 'speed'} too"
        raise InputError(mistake("grade", rotor.grade, why))
    return (rotor, speed) if rotor.mass and speed else None


def _doubts(found: Inspection, solution: Solution | None) -> Iterator[str]:
    """What could make the figures mislead."""
    if solution:
        yield from solution.warnings
        if lack := handicap(solution.machine):
            yield (
                f"the target is the solved balance, which a crank with {lack} may not reach by its "
                "nature; one that is made as drawn is off by what `build` reports as built"
            )
        has_share = any("rotating" in dict(c.pin_parts) for c in solution.cylinders)
        if has_share and not solution.machine.crankshaft:
            yield (
                "the target's rotating_mass must leave out the crank's own share, for that is in "
                "the measurement already"
            )
    if found.unbalance and len(found.planes) == 1:
        (plane,) = found.planes
        couple = abs(found.excess.about(plane.z))
        allowed = found.quality.permissible if found.quality else None
        matters = max(_SMALL_COUPLE * (allowed or abs(plane.excess)), 1e-6 * found.scale)
        # The couple is judged as it would load bearings that are the part's own size apart.
        if couple > matters * max(found.size or [1.0]):
            graded = found.quality and found.quality.at_bearings
            yield (
                f"one plane leaves out a couple of {couple:.4g} kg·mm² about z = {plane.z:g}, "
                f"from the correction{'' if graded else ' and from the grade'}; "
                "give two planes to count it"
            )
