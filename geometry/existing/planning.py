"""Choosing the cuts, holes, slugs or weights that bring a measured part to its target."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from cq_balance.geometry.parts.part import (
    MESH_LIMIT,
)
from cq_balance.solver.correction.lathe import is_too_light, share_cut, taken
from cq_balance.solver.correction.method import (
    CorrectionMethod,
    added_weights,
    holes_in_a_round_part,
)
from cq_balance.solver.errors import InputError, mistake
from cq_balance.solver.quantities.materials import PER_MM3
from cq_balance.solver.quantities.table import read_table
from cq_balance.solver.unbalance import Unbalance, beyond, total

from .correction_plan import CorrectionPlan
from .cutting import EXACT, drill
from .found_lobes import FoundLobe, find_lobes
from .measurement import Measurement, Plane
from .turning import (
    Stock,
    has_rim,
    leaving_some_to_drill,
    stock_of,
    turn,
    turned_meshes,
    turned_part,
)

_TOO_LIGHT = "the lobes are too light already, and turning would make them lighter"
_SMALLEST_HOLE = 0.1  # mm³: a 0.5 mm drill, as deep as it is wide


def plan_correction(found: Measurement, options: Mapping[str, object]) -> CorrectionPlan:
    method = read_table(CorrectionMethod, options)
    if method.by == "slugs" and method.direction == "radial":
        raise InputError(
            mistake("direction", "radial", "slugs lie along the axis, or they would fly out")
        )
    if method.positions and method.by != "weights":
        raise InputError(mistake("positions", method.positions, "a bolt circle is for weights"))
    if method.by == "turning":
        return _turned(found, method)
    return _trial_weights(found, method) if found.unbalance is None else _in_planes(found, method)


def _turned(found: Measurement, method: CorrectionMethod) -> CorrectionPlan:
    """The lathe takes what it can. The part that leaves it is then drilled like any other."""
    if not found.bodies or not found.unbalance:
        raise InputError(
            f"turning needs the lobes' shape, and {found.name} has only readings; "
            "inspect a STEP or STL file, or correct it with holes"
        )
    lobes, no_lobe = find_lobes(found.bodies, method)
    found, lobes = _lobes_and_planes(found, lobes)
    drilling = method.model_copy(update={"by": "holes"})
    noise = 0 if all(body.solid for body in found.bodies) else MESH_LIMIT * found.scale
    if why := _needless(found, method, noise):
        return _as_it_is(found, why)
    excess, places = found.excess, found.places
    # With no lobe to turn, the target shows where the counterweights are.
    pulls = [lobe.rim.beyond(lobe.rim.least).unbalance for lobe in lobes] or [found.target]
    if is_too_light(pulls, excess, places):
        return replace(_as_it_is(found), unturned=_TOO_LIGHT, too_light=True)
    stock = stock_of(lobes, found.bodies)
    radii = share_cut([each.rim for each in stock], excess, places)
    turned = turn(stock, radii, places, found.scale)
    left = found.changed_by(total(lobe.unbalance for lobe in turned))
    if turned and not _needless(left, method, noise):
        larger = _with_room_for_holes(found, stock, radii, drilling)
        turned = turned if larger == radii else turn(stock, larger, places, found.scale)
    if not turned:
        why = no_lobe or "what a lathe would take is not on the heavy side"
        return replace(_in_planes(found, drilling), unturned=why)
    bodies, change = turned_part(found.bodies, stock, turned)
    plan = _in_planes(replace(found.changed_by(change), bodies=bodies), drilling, noise)
    before = found.in_planes(plan.inspection.places)
    return replace(plan, inspection=before, turned=turned, undrilled=bodies)


def _with_room_for_holes(
    found: Measurement, stock: Sequence[Stock], radii: list[float], drilling: CorrectionMethod
) -> list[float]:
    """The deepest cut whose finishing holes keep to the lobes, and so out of a crankpin's arm."""
    options = list(leaving_some_to_drill(stock, radii, found.excess, found.places))
    for option in options if options[1:] else ():
        left = found.changed_by(-taken([each.rim for each in stock], option))
        cuts = [(each.lobe, radius) for each, radius in zip(stock, option, strict=True)]
        bodies = turned_meshes(found.bodies, cuts)
        trial = _in_planes(replace(left, bodies=bodies, planes_stated=True), drilling)
        sites = [hole.site for holes in trial.holes for hole in holes]
        if all(has_rim(stock, radii, site.z, site.angle) for site in sites):
            return option if trial.complete else options[0]
    return options[0] if options else radii


def _lobes_and_planes(
    found: Measurement, lobes: Sequence[FoundLobe]
) -> tuple[Measurement, list[FoundLobe]]:
    """Stated planes that all lie in lobes pick those. Default ones that do not, as in a flywheel,
    move to the outermost lobes."""
    holding = [[x for x in lobes if x.run[0] <= plane.z <= x.run[1]] for plane in found.planes]
    if found.planes_stated:
        picked = [lobe for lobe in lobes if any(lobe in each for each in holding)]
        return found, picked if all(holding) else list(lobes)
    if lobes[1:] and not (all(holding) and holding[1:]):
        found = found.in_planes([round(lobes[n].z, 1) for n in (0, -1)]).changed_by(Unbalance())
    return found, list(lobes)


def _as_it_is(found: Measurement, why: str = "") -> CorrectionPlan:
    left, couple = tuple(plane.excess for plane in found.planes), _couple(found, found.excess)
    return CorrectionPlan(found, (), (), left, couple, found.bodies, why)


def _couple(found: Measurement, unbalance: Unbalance) -> complex:
    """The part of an unbalance that a single plane cannot reach; two planes reach it all."""
    return 0j if found.planes[1:] else unbalance.about(found.planes[0].z)


def _in_planes(found: Measurement, method: CorrectionMethod, noise: float = 0) -> CorrectionPlan:
    """Holes, slugs or weights."""
    if why := _needless(found, method, noise):
        return _as_it_is(found, why)
    couple, places = _couple(found, found.excess), found.places
    due = [beyond(p.excess, EXACT * found.scale) for p in found.planes]
    if method.by == "weights":
        weights = []
        for number, (plane, mr) in enumerate(zip(found.planes, due, strict=True), 1):
            radius = _radius(found, plane, method)
            weights += added_weights(-mr / radius, number, plane.z, radius, method)
        return CorrectionPlan(found, (), tuple(weights), (0j,) * len(due), couple)
    if not any(due):
        return CorrectionPlan(found, (), (), tuple(due), couple, found.bodies)
    if found.bodies:
        return _drilled(found, method)
    holes, left, axial = [], [], method.by == "slugs" or method.direction == "axial"
    for plane, mr in zip(found.planes, due, strict=True):
        way = 0 if not axial else 1 if plane.z <= sum(places) / len(places) else -1
        radius = _radius(found, plane, method)
        own = holes_in_a_round_part(mr, plane.z, way, radius, found.density, method) if mr else []
        holes.append(tuple(own))
        left.append(mr + sum(hole.unbalance.static for hole in own))
    return CorrectionPlan(found, tuple(holes), (), tuple(left), couple)


def _drilled(found: Measurement, method: CorrectionMethod) -> CorrectionPlan:
    done = drill(found, method)
    found = found if done.planes == found.places else found.in_planes(done.planes)
    left = tuple(done.left.in_planes(done.planes))
    return CorrectionPlan(found, done.holes, (), left, _couple(found, done.left), done.bodies)


def _needless(found: Measurement, method: CorrectionMethod, noise: float = 0) -> str:
    """Why the part is good as it is, if it is."""
    if found.quality and found.quality.met is not None:
        return f"the part meets G{found.quality.grade:g} as it is" if found.quality.met else ""
    if all(abs(plane.excess) < noise for plane in found.planes):
        return "it is off by less than a mesh can show"
    if method.by == "weights" or method.diameter or not found.size:
        return ""
    least = _SMALLEST_HOLE * found.density * PER_MM3 * max(found.size[:2]) / 2
    small = all(abs(plane.excess) < least for plane in found.planes)
    return "it is off by less than the smallest drill would take" if small else ""


def _radius(found: Measurement, plane: Plane, method: CorrectionMethod) -> float:
    if radius := method.radius or plane.radius:
        return radius
    raise InputError(f"radius is missing; say at what radius {found.name} can take {method.by}")


def _trial_weights(found: Measurement, method: CorrectionMethod) -> CorrectionPlan:
    """Trial runs without radii can only be answered with masses where the trial weights were."""
    assert found.trial and found.readings
    if method.by != "weights" or method.radius:
        lack = f"{found.readings.key}.radius or {found.readings.key}.z is missing"
        why = "max_mass holds a weight back" if found.trial.limited else lack
        raise InputError(f"{why}, so only weights at the trial weights' radius can be given")
    pairs = enumerate(zip(found.readings.planes, found.trial.corrections, strict=True), 1)
    weights = [
        w for n, (run, mass) in pairs for w in added_weights(mass, n, run.z, run.radius, method)
    ]
    return CorrectionPlan(found, (), tuple(weights), ())
