"""Inspecting a part from its files, its shape or its readings, against its target and its grade."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from cq_balance.files.cad import read_part
from cq_balance.files.toml import is_toml, load, load_table
from cq_balance.geometry.existing.hole_sites import PartSurface
from cq_balance.geometry.existing.measurement import Plane
from cq_balance.geometry.existing.survey.densities import Densities
from cq_balance.geometry.existing.survey.frame import Axis, frame_of
from cq_balance.geometry.existing.survey.inspected_bodies import contents_of
from cq_balance.geometry.existing.survey.survey import Choices, Survey, survey
from cq_balance.geometry.kernel.shells import box_of
from cq_balance.geometry.kernel.weigh import combined
from cq_balance.output.disk import StrPath
from cq_balance.solution import Solution, solve
from cq_balance.solver.balance.as_built import crank_limitation
from cq_balance.solver.correction.method import factor_now
from cq_balance.solver.correction.readings import Readings
from cq_balance.solver.correction.trial_runs import solve_trial
from cq_balance.solver.errors import InputError, mistake
from cq_balance.solver.model.machine import Machine, Rotor
from cq_balance.solver.quantities.fields import (
    Angle,
    Coordinate,
    Grade,
    Planes,
    SomeKilograms,
    Speed,
    TwoPlanes,
    Value,
    checked,
)
from cq_balance.solver.quantities.materials import density_of
from cq_balance.solver.quantities.table import Table, misreadings, read_table
from cq_balance.solver.quantities.units import unit_size
from cq_balance.solver.unbalance import Unbalance, from_planes

from .inspection import Inspection

if TYPE_CHECKING:
    import cadquery as cq


_SMALL_COUPLE = 0.05  # of the allowance or, with no grade, of the unbalance in the plane


class _Unstated(str):
    """An axis of "z" that is only the default."""


_UNSTATED = _Unstated("z")


class Service(Table):
    """How the rotor runs. What is None is taken from the target, and then from the part."""

    grade: Grade | None
    speed: Speed | None
    mass: SomeKilograms | None
    bearings: TwoPlanes | None
    centre_of_mass: Coordinate | None


class _Options(Service):
    planes: Planes | None
    zero: Angle


def inspect(
    part: "StrPath | Sequence[StrPath] | Readings | cq.Shape | cq.Workplane | cq.Assembly",
    density: Value = "steel",
    *,
    bodies: Mapping[str | int, Value] | None = None,
    only: Iterable[str | int] | str | int | None = None,
    axis: Axis = _UNSTATED,
    zero: Value = 0,
    stl_unit: str | None = None,
    planes: Sequence[Value] | None = None,
    target: Machine | StrPath | None = None,
    grade: Value | None = None,
    speed: Value | None = None,
    mass: Value | None = None,
    bearings: Sequence[Value] | None = None,
    centre_of_mass: Value | None = None,
) -> Inspection:
    """Find the unbalance of STEP or STL files, a CadQuery object, or readings in code or TOML.

    `only` picks bodies, and `bodies` gives them other densities, by name or by number. Unless it
    is stated, a file's `axis` is found from its journals and bores; a shape's is z, or is found if
    it is "auto". `target` is the machine that the part is the crank of; without one it should
    have no unbalance at all.
    """
    given = locals()
    options = read_table(_Options, {key: given[key] for key in _Options.model_fields})
    if options.planes and len(options.planes) > 2:
        raise InputError(mistake("planes", options.planes, "give one plane or two"))
    usual = checked("density", density, density_of)
    machine = target if target is None or isinstance(target, Machine) else load(target)
    solution = solve(machine) if machine else None
    paths = list(part) if isinstance(part, list | tuple) else []
    paths += [part] if isinstance(part, str | os.PathLike) else []
    if len(paths) == 1 and is_toml(paths[0]):
        readings = load_table(Readings, paths[0], name=Path(paths[0]).stem[:200])
        try:
            return _of_readings(readings, usual, solution, options)
        except InputError as error:
            raise error.within(paths[0]) from None
    if isinstance(part, Readings):
        return _of_readings(part, usual, solution, options)
    seek = (axis is _UNSTATED and bool(paths)) or str(axis).strip().lower() == "auto"
    others = (bodies or {}).items()
    choices = Choices(
        Densities.read(usual, bodies),
        only=[only] if isinstance(only, str | int) else list(only or ()),
        frame=None if seek else checked("axis", axis, frame_of),
        zero=options.zero,
    )
    unit = (
        checked("stl_unit", stl_unit, lambda name: unit_size(name, "length")) if stl_unit else None
    )
    contents = [read_part(path, unit, picking=bool(choices.only)) for path in paths]
    try:
        rotor = survey(contents or [contents_of(part, "part")], choices, solution)
    except InputError as error:
        raise error.within(", ".join(map(str, paths))) if paths else error from None
    typed = {"density": density} | {f"body {key}": value for key, value in others}
    rotor = replace(rotor, warnings=(*rotor.warnings, *misreadings(typed)))
    found = _of_bodies(Path(paths[0]).stem if paths else "part", rotor, options)
    sources = tuple(Path(path).absolute() for path in paths)
    return judged(replace(found, sources=sources), solution, options)


def _of_bodies(name: str, rotor: Survey, options: _Options) -> Inspection:
    bodies, warnings = rotor.bodies, list(rotor.warnings)
    whole = combined(body.properties for body in bodies)
    density = max(bodies, key=lambda body: body.integrals.volume).density
    low, high = box_of(np.array([body.bounds for body in bodies]))
    x, y, z = (high - low).tolist()
    if not 3 < max(x, y, z) < 3e4:
        warnings.append(
            f"the part is {max(x, y, z):.4g} mm long; if that is wrong, state the STL's unit"
        )
    if not all(low[i] < 0 < high[i] for i in (0, 1)):
        warnings.append("the axis does not pass through the part; check `axis`")
    planes = options.planes or PartSurface.of(bodies, density).usual_planes()
    measured = list(map(Plane, planes, whole.unbalance.in_planes(planes)))
    return Inspection(
        name,
        whole.unbalance,
        tuple(measured),
        properties=whole,
        size=(x, y, z),
        warnings=tuple(warnings),
        density=density,
        bodies=bodies,
        placing=rotor.placing,
        planes_stated=bool(options.planes),
    )


def _of_readings(
    readings: Readings, density: float, solution: Solution | None, options: _Options
) -> Inspection:
    runs = readings.planes
    trial = solve_trial(readings) if runs else None
    warnings = (*readings.warnings, *(trial.warnings if trial else ()))
    found = Inspection(
        readings.name, None, (), trial=trial, warnings=warnings, density=density, readings=readings
    )
    if not trial:
        sign = 1 if readings.shows == "heavy" else -1
        planes = [Plane(r.z, sign * r.unbalance.static, radius=r.radius) for r in readings.readings]
    elif trial.limited:  # these weights then say nothing of the whole unbalance
        if solution or options.grade or options.planes:
            why = "it holds a weight back; a target, grade or planes need the whole correction"
            raise InputError(mistake("max_mass", readings.limits[trial.limited[0] - 1], why))
        return found
    elif all(run.radius and (run.z is not None or not runs[1:]) for run in runs):
        pairs = zip(runs, trial.corrections, strict=True)
        planes = [Plane(r.z or 0.0, -mass * (r.radius or 0), radius=r.radius) for r, mass in pairs]
    elif solution or options.grade or options.planes:
        missing = f"{readings.key}.radius or {readings.key}.z is missing"
        raise InputError(f"{missing}; a target, grade or planes need both")
    else:
        return found
    unbalance = from_planes((plane.measured for plane in planes), (plane.z for plane in planes))
    if options.planes:
        planes = list(map(Plane, options.planes, unbalance.in_planes(options.planes)))
    return judged(replace(found, unbalance=unbalance, planes=tuple(planes)), solution, options)


def judged(found: Inspection, solution: Solution | None, service: Service) -> Inspection:
    """The measurement with its target, its factor, its grade, and any warnings about them."""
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
    return replace(
        found, warnings=(*found.warnings, *service.warnings, *_warnings(found, solution))
    )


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


def _warnings(found: Inspection, solution: Solution | None) -> Iterator[str]:
    """What could make the figures mislead."""
    if solution:
        yield from solution.warnings
        if lack := crank_limitation(solution.machine):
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
