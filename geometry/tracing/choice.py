"""Which of a drawing's loops is the outline, and which are its holes."""

from collections.abc import Iterator, Sequence

from cq_balance.geometry.outlines.booleans import joined
from cq_balance.geometry.outlines.outline import Profile
from cq_balance.solver.errors import InputError

from .figure import NEAR, Figure
from .ruler import Ruler

_SMALLEST_SHEET = 120  # mm, on its short side
_SHOULDER = 0.6  # of the size of the shape that it is in, at most
_SPECK = 0.15  # of the largest shape's size: a letter, an arrowhead, a centre mark


def without_guides(
    figures: Sequence[Figure], labels: Sequence[complex], ruler: Ruler
) -> tuple[list[Figure], list[str]]:
    """Leave out borders, title blocks, pitch circles, shoulders and swept circles, and say which.
    `labels` are the places of the drawing's text."""
    kept, notices = list(figures), dict[str, str]()
    for figure in sorted(figures, key=lambda f: -f.outline.area):
        others = [other for other in kept if other is not figure]
        if not others or not (figure.is_box or figure.is_circle):
            continue
        if role := _box(figure, others, labels) if figure.is_box else _circle(figure, others):
            kept.remove(figure)
            notices.setdefault(role, f"{ruler.named(figure)} was left out, as {role}")
    return kept, list(notices.values())


def _box(box: Figure, others: Sequence[Figure], labels: Sequence[complex]) -> str:
    inside = [other for other in others if box.holds(other)]
    written = bool(box.forks) or any(map(box.covers, labels))
    parts = [f for f in inside if not f.bore and f.size > box.size / 10]
    if min(box.span.real, box.span.imag) >= _SMALLEST_SHEET and inside:
        own_bore = any(f.bore and abs(f.bore.centre) < NEAR for f in inside)
        large = inside if written else [f for f in inside if not f.bore]
        if any(f.holds(g) for f in large for g in inside) or (parts and not own_bore):
            return "a sheet's border; check that the drawing is at full size"
    elsewhere = any(not f.is_box and f not in inside and f.size > box.size / 10 for f in others)
    return "a title block" if written and elsewhere and not box.covers(0j) else ""


def _circle(circle: Figure, others: Sequence[Figure]) -> str:
    smaller = [f for f in others if f.size < circle.size]
    holes = [f for f in smaller if f.is_circle and circle.outline.distance(f.middle) < NEAR]
    if len(holes) + any(map(circle.holds, smaller)) > 1 and any(f.holds(holes[0]) for f in others):
        return "a pitch circle"
    bored = any(f.bore and f.is_about(circle.middle) and circle.holds(f) for f in smaller)
    if bored and any(f.holds(circle) and _SHOULDER * f.size > circle.size for f in others):
        return "a shoulder round a hole"
    parts = (f for f in smaller if not f.bore and f.size > circle.size / 2 and circle.holds(f))
    return "a swept circle" if any(f.holds(g) for f in parts for g in smaller) else ""


def outer_of(figures: Sequence[Figure]) -> Figure | None:
    """The shape round the origin, or else the largest with a round hole, or else the nearest.
    A bare circle gives way to a larger shape beside it, since it is the shaft."""
    if not figures:
        return None
    least = _SPECK * max(figure.size for figure in figures)
    large = [f for f in figures if f.size >= least]
    tops = [f for f in large if not any(other.holds(f) for other in large)]
    tops = [f for f in tops if not (f.is_circle and _gives_way(f, tops, figures))]
    if about := [f for f in tops if f.covers(0j) or f.is_about(0j)]:
        return min(about, key=lambda f: (f.distance(0j), -f.outline.area))
    if bored := [f for f in tops if any(g.bore and f.holds(g) for g in figures)]:
        return max(bored, key=lambda f: f.outline.area)
    return min(tops, key=lambda f: f.distance(0j))


def _gives_way(circle: Figure, tops: Sequence[Figure], figures: Sequence[Figure]) -> bool:
    shapes = [f for f in tops if not f.is_circle and f.distance(circle.middle) < f.size]
    if any(f.crossing(circle) is not None and f.size > circle.size / 2 for f in shapes):
        return True
    bare = not any(map(circle.holds, figures))
    return bare and any(f.size > 1.2 * circle.size for f in shapes)


def holes_of(outer: Figure, figures: Sequence[Figure], ruler: Ruler) -> list[Figure]:
    """The outermost loops within the outline. Raises InputError where one crosses itself."""
    inside = [figure for figure in figures if outer.holds(figure)]
    holes = [figure for figure in inside if not any(other.holds(figure) for other in inside)]
    rivals = [f for f in figures if f.size > outer.size / 2 and f is not outer]
    for figure in (outer, *holes, *rivals):
        if (point := figure.crossing(figure)) is not None:
            raise InputError(f"it crosses itself at {ruler.place(point)}")
    for figure in figures:
        shared = set(figure.forks) & set(outer.forks)
        if shared and figure is not outer and figure.size > _SPECK * outer.size:
            raise InputError(f"it crosses or touches itself at {ruler.place(shared.pop())}")
    return holes


def run_together(holes: Sequence[Figure]) -> list[Figure]:
    """Holes that overlap are one: a journal and its pin on a short stroke, or a bore and a key."""
    found: list[Figure] = []
    for hole in holes:
        for other in [other for other in found if other.crossing(hole) is not None]:
            both, *apart = joined([Profile(hole.outline)], [Profile(other.outline)])
            if not apart:
                found.remove(other)
                hole = Figure(both.outer)
        found.append(hole)
    return found


def doubts(
    outer: Figure, holes: Sequence[Figure], figures: Sequence[Figure], ruler: Ruler
) -> Iterator[str]:
    """What was left out that may have been meant."""
    rest = [f for f in figures if f is not outer and f not in holes]
    crossed = [(f, point) for f in rest if (point := outer.crossing(f)) is not None]
    for figure, point in sorted(crossed, key=lambda pair: -pair[0].size)[:1]:
        yield f"{ruler.named(figure)} crosses it at {ruler.place(point)}, and was left out"
    rest = [f for f in rest if all(f is not other for other, _ in crossed)]
    large = [f for f in rest if not outer.holds(f) and f.size > _SPECK * outer.size]
    if apart := [f for f in large if not any(other.holds(f) for other in large)]:
        yield f"of {len(apart) + 1} separate shapes, {ruler.named(outer)} was taken"
    for hole in [hole for hole in holes if any(map(hole.holds, rest))][:1]:
        yield f"{ruler.named(hole)} was taken as a hole, and what is drawn in it was left out"
    for fork in [fork for figure in (outer, *holes) for fork in figure.forks][:1]:
        yield f"its lines fork at {ruler.place(fork)}; the outermost were followed"
