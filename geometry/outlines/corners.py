"""Rounding chosen corners of a profile of any shape, as a ball would that rolls into them."""

from collections.abc import Callable, Iterator, Sequence
from itertools import product

from .edge import Edge
from .outline import SMOOTH, Outline, Profile, bend, filleted

_LONGEST = 12  # radii: how far from its corner a fillet may end
_KINK = 0.2  # radians: a fillet runs over a corner that turns the other way by no more


def softened(
    profile: Profile,
    radius: float,
    chosen: Callable[[complex], bool],
    allowed: Callable[[Edge], bool],
) -> Profile:
    """With a fillet at each `chosen` corner: less where `radius` has no room or is not `allowed`,
    or none. A fillet that takes metal away turns anticlockwise."""
    loops = [list(loop.edges) for loop in profile.loops]
    for n, loop in enumerate(loops if radius > 0 else ()):
        joints = [(bend(loop[i - 1], edge), edge.start) for i, edge in enumerate(loop)]
        others = [edge for other in loops if other is not loop for edge in other]
        for side in (1, -1):
            for corner in (at for turn, at in joints if side * turn > SMOOTH and chosen(at)):
                edges = loops[n]
                index = min(
                    range(len(edges)), key=[abs(e.start - corner) for e in edges].__getitem__
                )
                if abs(edges[index].start - corner) > 1e-9 * abs(corner):
                    continue  # an earlier fillet ran over it
                edges = edges[index:] + edges[:index]
                tries = (found for k in (1, 2, 4) for found in _fillets(edges, radius / k, others))
                loops[n] = next((found for found in tries if allowed(found[-1])), edges)
    outer, *holes = (Outline(tuple(loop)) for loop in loops)
    return Profile(outer, tuple(hole.reversed() for hole in holes))


def _fillets(edges: list[Edge], radius: float, others: Sequence[Edge]) -> Iterator[list[Edge]]:
    """The loop with its first corner rounded, if the fillet's whole circle crosses no edge."""
    side, corner = bend(edges[-1], edges[0]) > 0, edges[0].start

    def passable(way: Sequence[Edge], step: int) -> range:
        count, length = 0, way[0].length
        while count + 2 < len(way) and length < _LONGEST * radius:
            turn = bend(*(way[count], way[count + 1])[::step])
            if (turn > 0) != side and abs(turn) > _KINK:
                break
            count, length = count + 1, length + way[count + 1].length
        return range(count + 1)

    for back, on in sorted(product(passable(edges[::-1], -1), passable(edges, 1)), key=sum):
        if back + on + 2 <= len(edges) and (found := filleted(edges, radius, back, on)):
            fillet = found[-1]
            tip = max(abs(fillet.start - corner), abs(fillet.end - corner))
            clear = (e.distance(fillet.centre) > 0.9999 * radius for e in (*edges, *others))
            if all(clear) and all(abs(edge.start - corner) > tip for edge in others):
                yield found
                return


def without_specks(profile: Profile, speck: float) -> Profile:
    """With no edge shorter than `speck`, which a mesh could not hold."""

    def cleaned(outline: Outline) -> Outline:
        kept = [edge for edge in outline.edges if edge.length > speck]
        if len(kept) in (1, len(outline.edges)):
            return outline
        pairs = zip(kept, [*kept[1:], *kept[:1]], strict=True)
        return Outline(tuple(edge.stretched(edge.start, after.start) for edge, after in pairs))

    holes = (hole for hole in map(cleaned, profile.holes) if hole.area > 100 * speck**2)
    return Profile(cleaned(profile.outer), tuple(holes))
