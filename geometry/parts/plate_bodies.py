"""A flat plate and its slugs as the bodies, dimensions and features of a part."""

from collections.abc import Iterable, Sequence

from cq_balance.geometry.kernel.solids import extrude
from cq_balance.geometry.outlines.outline import Profile
from cq_balance.geometry.outlines.plate import Plate
from cq_balance.solver.quantities.materials import PER_MM3
from cq_balance.solver.unbalance import beyond

from .features import Features, Slab
from .part import Body, Role


def slug_bodies(
    plate: Plate, density: float | None, front: float, back: float, label: str
) -> list[Body]:
    """A body for each slug in a plate."""
    solids = (extrude(Profile(slug), front, back) for slug in plate.slugs)
    return [
        Body(solid, density or 0.0, f"{label}-slug-{n}".lstrip("-"), role=Role.SLUG)
        for n, solid in enumerate(solids, 1)
    ]


def slug_sizes(plates: Iterable[Plate]) -> dict[str, float]:
    """The largest slug and the thinnest wall, for a part's dimensions."""
    patterns = [plate.pattern for plate in plates if plate.pattern]
    if not patterns:
        return {}
    diameter, wall = max(p.diameter for p in patterns), min(p.wall for p in patterns)
    return {"slug_diameter": diameter, "slug_wall": wall}


def flat_features(
    plates: Sequence[tuple[str, Plate, float, float]],
    density: float,
    scale: float,
    slug_density: float | None = None,
) -> Features:
    """For a part of flat plates, each with its name and its faces. It is drawn with its keyway
    upwards, or else its heavy side. `scale` is the m·r that its errors are shares of."""
    slabs = []
    for name, plate, front, back in plates:
        moment = plate.profile.moment * density
        moment += sum(slug.moment for slug in plate.slugs) * (slug_density or 0)
        way = plate.keyway or moment or 1
        turn = way / abs(way)
        mr = beyond(moment * (back - front) * PER_MM3, 1e-7 * scale) / turn
        own = plate.turned(1 / turn)
        slabs.append(
            Slab(name.capitalize(), own.profile, front, back, density, turn, mr, own.slugs)
        )
    name, first, _, _ = plates[0]
    heavy_side = f"the heavy side of {name}" if plates[1:] else "the heavy side"
    return Features(slabs[0].turn, "the keyway" if first.keyway else heavy_side, slabs=tuple(slabs))
