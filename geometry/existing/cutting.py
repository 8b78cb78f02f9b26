"""Correcting a real part: place holes where it has metal, cut them, and weigh it again."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache

from cq_balance.solver.correction.drilling import Hole, Site, SiteFinder, Tool, plan_holes
from cq_balance.solver.correction.method import CorrectionMethod
from cq_balance.solver.errors import InputError, mistake
from cq_balance.solver.unbalance import Unbalance, total

from .hole_sites import PartSurface, axial_radii, axial_site, radial_site
from .measurement import Measurement
from .survey.inspected_bodies import InspectedBody, unbalance_of

EXACT = 2e-7  # of the part's scale: corrections stop here, well inside the limit on a STEP


@dataclass(frozen=True)
class Drilling:
    """Holes for each plane, the unbalance over the target that they leave, and the cut part."""

    planes: Sequence[float]
    holes: tuple[tuple[Hole, ...], ...]
    left: Unbalance
    bodies: tuple[InspectedBody, ...] = ()

    @property
    def miss(self) -> float:
        """The most that is left in a plane."""
        return max(map(abs, self.left.in_planes(self.planes)))


def drill(part: Measurement, method: CorrectionMethod) -> Drilling:
    """The holes or slugs that cancel a part's excess in the first choice of planes that can take
    them; or else those that leave the least in its own planes. Solids are really cut."""
    bodies, excess, scale = part.bodies, part.excess, part.scale
    tried = []
    for planes, finders, tool in _setups(part, method):
        tried.append((_converge(excess, planes, finders, tool, scale), finders, tool))
        if tried[-1][0].miss <= EXACT * scale:
            break
    else:
        tried = [entry for entry in tried if entry[0].planes == tried[0][0].planes]
    best, finders, tool = min(tried, key=lambda entry: entry[0].miss)
    if not all(body.solid for body in bodies) or not any(best.holes):
        return best
    # A curved or sloping mouth is only estimated. Weigh the real cut, and plan for the difference.
    for _ in range(5):
        holes = [hole for plane in best.holes for hole in plane]
        cut = _cut(bodies, holes, part.density)
        effect = unbalance_of(cut) - unbalance_of(bodies)
        result = Drilling(best.planes, best.holes, excess + effect, cut)
        if result.miss <= EXACT * scale or best.miss > EXACT * scale:
            break
        bias = effect - total(hole.unbalance for hole in holes)
        best = _converge(excess + bias, best.planes, finders, tool, scale)
    from cq_balance.geometry.kernel.solids import from_true_surface

    solids = [body.solid for body in bodies if body.solid]
    exact = (tuple(from_true_surface(hole, solids) for hole in plane) for plane in result.holes)
    return replace(result, holes=tuple(exact))


def _setups(
    part: Measurement, method: CorrectionMethod
) -> Iterator[tuple[list[float], list[SiteFinder], Tool]]:
    """Each choice of planes, direction and size of hole to try, with a finder of sites for each
    plane."""
    surface = PartSurface.of(part.bodies, part.density)
    along = method.by == "slugs" or method.radius is not None
    directions = (
        [method.direction] if method.direction else ["axial"] if along else ["radial", "axial"]
    )
    for planes in _choices_of_planes(part, surface, method):
        reaches = [surface.reach_at(z) for z in planes]
        if not all(reaches):
            why = f"the part lies between z = {surface.z.min():.5g} and {surface.z.max():.5g}"
            raise InputError(mistake("planes", planes, why))
        largest = max(map(abs, part.excess.in_planes(planes)))
        room = min(map(surface.thickness_at, planes))
        for direction in directions:
            chosen = method.model_copy(update={"direction": direction})
            for tool in chosen.tools(largest, method.radius or min(reaches), part.density, room):
                pairs = zip(planes, reaches, strict=True)
                yield planes, [_finder(surface, z, reach, tool, chosen) for z, reach in pairs], tool


def _choices_of_planes(
    part: Measurement, surface: PartSurface, method: CorrectionMethod
) -> Iterator[list[float]]:
    """Planes that were only the default give way to others that have room."""
    yield part.places
    if part.planes[1:] and not part.planes_stated:
        yield from surface.other_planes(-part.excess if method.by == "slugs" else part.excess)


def _finder(
    surface: PartSurface, z: float, reach: float, tool: Tool, method: CorrectionMethod
) -> SiteFinder:
    deepest, half = method.deepest(tool), tool.diameter / 2 + tool.wall
    if deepest <= tool.shallowest:
        return lambda angle: None
    if method.direction == "radial":
        near = surface.only(
            (surface.z.min(axis=1) <= z + half) & (surface.z.max(axis=1) >= z - half)
        )
    else:  # faces that lie along the axis cannot be crossed by a ray along it
        sides = surface.xy[:, 1:] - surface.xy[:, :1]
        near = surface.only(abs((sides[:, 0].conj() * sides[:, 1]).imag) > 1e-10 * reach**2)
    radii = [method.radius] if method.radius else axial_radii(tool, reach)

    @cache
    def site_at(angle: float) -> Site | None:
        if method.direction == "radial":
            return radial_site(near, z, angle, tool, deepest, reach)
        return axial_site(near, z, angle, tool, deepest, radii)

    return site_at


def _converge(
    excess: Unbalance,
    planes: Sequence[float],
    finders: Sequence[SiteFinder],
    tool: Tool,
    scale: float,
) -> Drilling:
    """A hole along the axis lies a little off its plane, so ask again for what that leaves."""
    tried, asked = [], excess.in_planes(planes)
    for _ in range(25):
        holes = tuple(
            tuple(plan_holes(vector, finder, tool)) if abs(vector) > 0.2 * EXACT * scale else ()
            for vector, finder in zip(asked, finders, strict=True)
        )
        left = excess + total(hole.unbalance for plane in holes for hole in plane)
        tried.append(Drilling(planes, holes, left))
        stuck = len(tried) > 3 and tried[-1].miss > 0.9 * tried[-4].miss
        if tried[-1].miss <= 0.3 * EXACT * scale or stuck:
            break
        asked = [vector + more for vector, more in zip(asked, left.in_planes(planes), strict=True)]
    return min(tried, key=lambda drilling: drilling.miss)


def _cut(
    bodies: Sequence[InspectedBody], holes: Sequence[Hole], density: float
) -> tuple[InspectedBody, ...]:
    from cq_balance.geometry.kernel.solids import drill_solid

    cutters = [
        drill_solid(hole, lead=0.5 * hole.tool.diameter * (hole.tool.density < 0)) for hole in holes
    ]
    drilled = [body.cut(cutters) if body.density == density else body for body in bodies]
    slugs = [pair for pair in zip(holes, cutters, strict=True) if pair[0].tool.density > 0]
    fitted = [
        InspectedBody.of(solid, f"slug-{n}", bodies[-1].number + n, density + hole.tool.density)
        for n, (hole, solid) in enumerate(slugs, 1)
    ]
    return (*drilled, *fitted)
