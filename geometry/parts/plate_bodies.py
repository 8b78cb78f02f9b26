"""A plate's slugs as bodies and dimensions of its part."""

from collections.abc import Iterable

from cq_balance.geometry.kernel.solids import extrude
from cq_balance.geometry.outlines.outline import Profile
from cq_balance.geometry.outlines.plate import Plate

from .part import Body


def slug_bodies(
    plate: Plate, density: float | None, front: float, back: float, label: str
) -> list[Body]:
    """A body for each slug in a plate."""
    return [
        Body(extrude(Profile(slug), front, back), density or 0.0, f"{label}-slug-{n}".lstrip("-"))
        for n, slug in enumerate(plate.slugs, 1)
    ]


def slug_sizes(plates: Iterable[Plate]) -> dict[str, float]:
    """The largest slug and the thinnest wall, for a part's dimensions."""
    patterns = [plate.pattern for plate in plates if plate.pattern]
    if not patterns:
        return {}
    diameter, wall = max(p.diameter for p in patterns), min(p.wall for p in patterns)
    return {"slug_diameter": diameter, "slug_wall": wall}
