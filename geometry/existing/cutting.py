"""Correcting a real part: place holes where it has metal, cut them, and weigh it again."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache

from cq_balance.geometry.kernel.weigh import combined
from cq_balance.solver.correction.drilling import Hole, Site, SiteFinder, Tool, plan_holes
from cq_balance.solver.correction.method import Method
from cq_balance.solver.errors import InputError, mistake
from cq_balance.solver.unbalance import Unbalance, total

from .bodies import Piece
from .hole_sites import Stock, axial_radii, axial_site, radial_site

EXACT = 2e-7  # of the part's scale: corrections stop here, well inside the limit on a STEP


@dataclass(frozen=True)
class Attempt:
    """Holes for each plane, the unbalance over the target that they leave, and the cut part."""

    holes: tuple[tuple[Hole, ...], ...]
    left: Unbalance
    pieces: tuple[Piece, ...] = ()


def drill(
    pieces: Sequence[Piece],
    stock: Stock,
    density: float,
    excess: Unbalance,
    planes: Sequence[float],
    method: Method,
    scale: float,
) -> Attempt:
    """The holes or slugs that cancel `excess`, or leave the least. Solids are really cut."""

    def size(attempt: Attempt) -> float:
        return max(map(abs, attempt.left.in_planes(planes)))

    tried = []
    for finders, tool in _ways(stock, density, excess, planes, method):
        tried.append((_converge(excess, planes, finders, tool, scale), finders, tool))
        if size(tried[-1][0]) <= EXACT * scale:
            break
    best, finders, tool = min(tried, key=lambda entry: size(entry[0]))
    if not all(piece.solid for piece in pieces) or not any(best.holes):
        return best
    # A curved or sloping mouth is only estimated. Weigh the real cut, and plan for the difference.
    before, bias = combined(piece.properties for piece in pieces).unbalance, Unbalance()
    for _ in range(5):
        holes = [hole for plane in best.holes for hole in plane]
        cut = _cut(pieces, holes, density)
        effect = combined(piece.properties for piece in cut).unbalance - before
        result = Attempt(best.holes, excess + effect, cut)
        if size(result) <= EXACT * scale or size(best) > EXACT * scale:
            break
        bias = effect - total(hole.unbalance for hole in holes)
        best = _converge(excess + bias, planes, finders, tool, scale)
    from cq_balance.geometry.kernel.solids import from_true_surface

    solids = [piece.solid for piece in pieces if piece.solid]
    exact = (tuple(from_true_surface(hole, solids) for hole in plane) for plane in result.holes)
    return replace(result, holes=tuple(exact))


def _ways(
    stock: Stock, density: float, excess: Unbalance, planes: Sequence[float], method: Method
) -> Iterator[tuple[list[SiteFinder], Tool]]:
    """Each direction and size of hole to try, with a finder of sites for each plane."""
    reaches = [stock.reach_at(z) for z in planes]
    if not all(reaches):
        why = f"the part lies between z = {stock.z.min():.5g} and {stock.z.max():.5g}"
        raise InputError(mistake("planes", list(planes), why))
    along = method.by == "slugs" or method.radius is not None
    directions = (
        [method.direction] if method.direction else ["axial"] if along else ["radial", "axial"]
    )
    largest, room = max(map(abs, excess.in_planes(planes))), min(map(stock.thickness_at, planes))
    for direction in directions:
        chosen = method.model_copy(update={"direction": direction})
        for tool in chosen.tools(largest, method.radius or min(reaches), density, room):
            pairs = zip(planes, reaches, strict=True)
            yield [_finder(stock, z, reach, tool, chosen) for z, reach in pairs], tool


def _finder(stock: Stock, z: float, reach: float, tool: Tool, method: Method) -> SiteFinder:
    deepest, half = method.deepest(tool), tool.diameter / 2 + tool.wall
    if method.direction == "radial":
        near = stock.only((stock.z.min(axis=1) <= z + half) & (stock.z.max(axis=1) >= z - half))
    else:  # faces that lie along the axis cannot be crossed by a ray along it
        sides = stock.xy[:, 1:] - stock.xy[:, :1]
        near = stock.only(abs((sides[:, 0].conj() * sides[:, 1]).imag) > 1e-10 * reach**2)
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
) -> Attempt:
    """A hole along the axis lies a little off its plane, so ask again for what that leaves."""
    attempts, asked = [], excess.in_planes(planes)
    for _ in range(25):
        holes = tuple(
            tuple(plan_holes(vector, finder, tool)) if abs(vector) > 0.2 * EXACT * scale else ()
            for vector, finder in zip(asked, finders, strict=True)
        )
        attempt = Attempt(
            holes, excess + total(hole.unbalance for plane in holes for hole in plane)
        )
        left = attempt.left.in_planes(planes)
        attempts.append((max(map(abs, left)), attempt))
        stuck = len(attempts) > 3 and attempts[-1][0] > 0.9 * attempts[-4][0]
        if attempts[-1][0] <= 0.3 * EXACT * scale or stuck:
            break
        asked = [vector + more for vector, more in zip(asked, left, strict=True)]
    return min(attempts, key=lambda entry: entry[0])[1]


def _cut(pieces: Sequence[Piece], holes: Sequence[Hole], density: float) -> tuple[Piece, ...]:
    from cq_balance.geometry.kernel.solids import drill_solid, one_solid

    cutters = [
        drill_solid(hole, lead=0.5 * hole.tool.diameter * (hole.tool.density < 0)) for hole in holes
    ]
    result = [
        Piece(piece.name, one_solid(piece.solid.cut(*cutters), piece.name), None, density)
        if piece.solid and piece.density == density
        else piece
        for piece in pieces
    ]
    slugs = [
        (hole, solid) for hole, solid in zip(holes, cutters, strict=True) if hole.tool.density > 0
    ]
    return (
        *result,
        *(
            Piece(f"slug-{n}", s, None, density + h.tool.density)
            for n, (h, s) in enumerate(slugs, 1)
        ),
    )
