"""Turning a real part's lobes: share the cut on its sections, and finish on the exact solid."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from cq_balance.geometry.kernel.weigh import weigh
from cq_balance.solver.correction.lathe import (
    Rim,
    Swarf,
    TurnedLobe,
    share_cut,
    size_in,
    taken,
    trim,
)
from cq_balance.solver.unbalance import Reals, Unbalance, angle_of, total

from .cutting import EXACT
from .found_lobes import FoundLobe, Sections
from .survey.inspected_bodies import InspectedBody, unbalance_of

if TYPE_CHECKING:
    import cadquery as cq

_Cuts = Sequence[tuple[FoundLobe, float]]  # each with the radius that it is turned to

_FACETS = 2e-5  # of a lobe's radius: how far the mesh of its spare metal may lie from it


@dataclass(frozen=True, eq=False)
class Stock:
    """A lobe's spare metal: its sections and, unless the part is a mesh, its exact `pieces`, each
    with its density."""

    lobe: FoundLobe
    rim: Rim
    pieces: tuple[tuple["cq.Solid", float], ...] = ()

    def beyond(self, radius: float) -> Swarf:
        """What turning to that radius takes off."""
        if not self.pieces or radius >= self.rim.reach:
            return self.rim.beyond(radius)
        ring = _ring(self.lobe, radius)
        cut = [
            weigh(solid, density)
            for piece, density in self.pieces
            for solid in (piece.intersect(ring) if radius > self.rim.least else piece).Solids()
        ]
        return Swarf(sum(piece.mass for piece in cut), total(piece.unbalance for piece in cut))


def stock_of(lobes: Sequence[FoundLobe], bodies: Sequence[InspectedBody]) -> list[Stock]:
    """One boolean parts the spare metal from a solid, and later trials need only that."""
    if not lobes or not all(body.solid for body in bodies):
        return [Stock(lobe, lobe.rim) for lobe in lobes]
    import cadquery as cq

    from cq_balance.geometry.kernel.meshing import triangles_of

    heights = np.array([v.Z for body in bodies if body.solid for v in body.solid.Vertices()])
    lobes, pieces = [_on_true_faces(lobe, heights) for lobe in lobes], []
    for n, body in enumerate(bodies):
        if body.solid and (rings := [_ring(x, x.rim.least) for x in lobes if n in x.bodies]):
            spare = body.solid.intersect(cq.Compound.makeCompound(rings)).Solids()
            pieces += [(solid.Center().z, solid, body.density) for solid in spare]
    stock = []
    for lobe in lobes:
        own = [(solid, density) for z, solid, density in pieces if lobe.front < z < lobe.back]
        sections = Sections.of([triangles_of(s, _FACETS * lobe.rim.reach) for s, _ in own])
        # The piece's inner face is the tool's own, and lies at or within the least radius.
        outer = sections.far > lobe.rim.least * (1 + 1e-6)
        rim = sections.rim(outer, [density for _, density in own], lobe.rim.least)
        stock.append(Stock(lobe, rim, tuple(own)))
    return stock


def _on_true_faces(lobe: FoundLobe, heights: Reals) -> FoundLobe:
    """A mesh's 32-bit heights would leave a foil against a gear that the lobe touches."""

    def true(z: float) -> float:
        nearest = float(heights[np.abs(heights - z).argmin()])
        return nearest if abs(nearest - z) < 1e-4 * lobe.rim.reach else z

    run = true(lobe.run[0]), true(lobe.run[1])
    return replace(lobe, front=true(lobe.front), back=true(lobe.back), run=run)


def _ring(lobe: FoundLobe, radius: float) -> "cq.Solid":
    """What the tool sweeps. Its seam lies away from the lobe."""
    import cadquery as cq

    front, back = lobe.run
    section = [(radius, front), (2 * lobe.rim.reach, front), (2 * lobe.rim.reach, back)]
    half = cq.Workplane("XZ").polyline([*section, (radius, back)]).close()
    ring = half.revolve(360, (0, 0, 0), (0, 1, 0)).findSolid().Solids()[0]
    return ring.rotate((0, 0, 0), (0, 0, 1), angle_of(-lobe.rim.beyond(0).unbalance.static))


def leaving_some_to_drill(
    stock: Sequence[Stock], radii: list[float], excess: Unbalance, planes: Sequence[float]
) -> Iterator[list[float]]:
    """Those radii and ever larger ones, wherever the rest of `excess` points at a rim.

    A wrong angle leaves an m·r square to the lobe, where it may have no rim to drill. Turning a
    little less swings that round towards the lobe's middle.
    """
    rims = [each.rim for each in stock]
    most = taken(rims, radii)
    ratio = size_in(excess - most, planes) / size_in(most, planes)
    for share in dict.fromkeys(max(0.0, 1 - less * ratio) for less in (0, 0.25, 0.5, 1, 2, 4)):
        left = (excess - most * share).in_planes(planes)
        floor = 1e-3 * max(map(abs, left))
        due = [(z, angle_of(mr)) for z, mr in zip(planes, left, strict=True) if abs(mr) > floor]
        if all(has_rim(stock, radii, z, angle, 12) for z, angle in due):
            yield share_cut(rims, most * share, planes) if share < 1 else radii


def has_rim(
    stock: Sequence[Stock], radii: Sequence[float], z: float, angle: float, either_side: int = 0
) -> bool:
    """Whether the lobe nearest to z reaches well out at that angle, and for so many degrees.

    A crankpin's boss may reach as far, on the other side.
    """
    n = min(range(len(stock)), key=lambda n: abs(stock[n].lobe.z - z))
    lobe = stock[n].lobe
    round_about = (round(angle) + np.arange(-either_side, either_side + 1)) % 360
    middle = angle_of(lobe.rim.beyond(lobe.rim.least).unbalance.static)
    own_side = abs((angle - middle + 180) % 360 - 180) < 120
    return own_side and bool(lobe.outline[round_about].min() > 0.85 * radii[n])


def turn(
    stock: Sequence[Stock], radii: list[float], planes: Sequence[float], scale: float
) -> tuple[TurnedLobe, ...]:
    """The cuts that really take off what those radii do on the sections."""
    rims = [each.rim for each in stock]
    wanted, before = taken(rims, radii), Unbalance()
    for rounds_left in reversed(range(5)):
        cuts = [each.beyond(radius) for each, radius in zip(stock, radii, strict=True)]
        miss = wanted - total(cut.unbalance for cut in cuts)
        if (
            not rounds_left
            or min(size_in(m, planes) for m in (miss, miss - before)) < EXACT * scale
        ):
            break
        radii, before = trim(rims, radii, miss, planes), miss
    return tuple(
        TurnedLobe(
            each.lobe.number,
            each.lobe.front,
            each.lobe.back,
            before=2 * each.rim.reach,
            diameter=2 * radius,
            least=2 * each.rim.least,
            limit=each.lobe.limit,
            mass=-cut.mass,
            unbalance=-cut.unbalance,
            per_mm=each.rim.skin(radius * (1 + 2e-6)).unbalance * 0.5,
        )
        for each, radius, cut in zip(stock, radii, cuts, strict=True)
        if radius < each.rim.reach
    )


def turned_part(
    bodies: Sequence[InspectedBody], stock: Sequence[Stock], turned: Sequence[TurnedLobe]
) -> tuple[tuple[InspectedBody, ...], Unbalance]:
    """The bodies as they leave the lathe, and the change in their unbalance."""
    lobes = {each.lobe.number: each.lobe for each in stock}
    cuts = [(lobes[cut.number], cut.diameter / 2) for cut in turned]
    if not all(body.solid for body in bodies):
        return turned_meshes(bodies, cuts), total(cut.unbalance for cut in turned)
    after = tuple(_cut(body, _own(cuts, n)) for n, body in enumerate(bodies))
    return after, unbalance_of(after) - unbalance_of(bodies)


def turned_meshes(bodies: Sequence[InspectedBody], cuts: _Cuts) -> tuple[InspectedBody, ...]:
    """Their meshes, with corners moved in to the new radii, which is enough to place holes by."""
    return tuple(_turned_mesh(body, _own(cuts, n)) for n, body in enumerate(bodies))


def _own(cuts: _Cuts, body: int) -> _Cuts:
    return [(lobe, radius) for lobe, radius in cuts if body in lobe.bodies]


def _cut(body: InspectedBody, cuts: _Cuts) -> InspectedBody:
    return body.cut([_ring(lobe, radius) for lobe, radius in cuts]) if cuts else body


def _turned_mesh(body: InspectedBody, cuts: _Cuts) -> InspectedBody:
    mesh = body.triangles.copy()
    for lobe, radius in cuts:
        inside = (lobe.run[0] <= mesh[..., 2]) & (mesh[..., 2] <= lobe.run[1])
        reach = np.maximum(np.hypot(mesh[..., 0], mesh[..., 1]), radius)
        mesh[..., :2] *= np.where(inside, radius / reach, 1)[..., None]
    return replace(body, solid=None, mesh=mesh)
