"""Which of a drawing's loops is the outline, which are holes, and which was meant to be closed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from cq_balance.geometry.outlines.booleans import joined
from cq_balance.geometry.outlines.outline import Edge, Profile
from cq_balance.solver.errors import InputError

from .figure import NEAR, Figure, Ruler, is_ruled
from .network import Network, figures_of, leaving

_SMALLEST_SHEET = 120  # mm, on its short side
_SHOULDER = 0.6  # of the size of the shape that it is in, at most
_SPECK = 0.15  # of the largest shape's size: a letter, an arrowhead, a centre mark
_MOST_ENDS = 600  # those of the longest chains are tried


def without_guides(
    figures: Sequence[Figure], labels: Sequence[complex], ruler: Ruler
) -> tuple[list[Figure], list[str]]:
    """Leave out borders, title blocks, pitch circles, shoulders and swept circles, and say which.
    `labels` are the places of the drawing's text."""
    kept, warnings = list(figures), dict[str, str]()
    for figure in sorted(figures, key=lambda f: -f.outline.area):
        others = [other for other in kept if other is not figure]
        if not others or not (figure.is_box or figure.is_circle):
            continue
        if role := _box(figure, others, labels) if figure.is_box else _circle(figure, others):
            kept.remove(figure)
            warnings.setdefault(role, f"{ruler.named(figure)} was left out, as {role}")
    return kept, list(warnings.values())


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
    tops = _outermost([f for f in figures if f.size >= least])
    tops = [f for f in tops if not (f.is_circle and _gives_way(f, tops, figures))]
    if about := [f for f in tops if f.covers(0j) or f.is_about(0j)]:
        return min(about, key=lambda f: (f.distance(0j), -f.outline.area))
    if bored := [f for f in tops if any(g.bore and f.holds(g) for g in figures)]:
        return max(bored, key=lambda f: f.outline.area)
    return min(tops, key=lambda f: f.distance(0j))


def _outermost(figures: Sequence[Figure]) -> list[Figure]:
    return [figure for figure in figures if not any(other.holds(figure) for other in figures)]


def _gives_way(circle: Figure, tops: Sequence[Figure], figures: Sequence[Figure]) -> bool:
    shapes = [f for f in tops if not f.is_circle and f.distance(circle.middle) < f.size]
    if any(f.crossing(circle) is not None and f.size > circle.size / 2 for f in shapes):
        return True
    bare = not any(map(circle.holds, figures))
    return bare and any(f.size > 1.2 * circle.size for f in shapes)


def holes_of(outer: Figure, figures: Sequence[Figure], ruler: Ruler) -> list[Figure]:
    """The outermost loops within the outline. Raises InputError where one crosses itself."""
    holes = _outermost([figure for figure in figures if outer.holds(figure)])
    rivals = [f for f in figures if f.size > outer.size / 2 and f is not outer]
    for figure in (outer, *holes, *rivals):
        if (point := figure.crossing(figure)) is not None:
            raise InputError(f"it crosses itself at {ruler.place(point)}")
    for figure in figures:
        shared = set(figure.forks) & set(outer.forks)
        if shared and figure is not outer and figure.size > _SPECK * outer.size:
            raise InputError(f"it crosses or touches itself at {ruler.place(shared.pop())}")
    return holes


def joined_holes(holes: Sequence[Figure]) -> list[Figure]:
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


def loop_warnings(
    outer: Figure, holes: Sequence[Figure], figures: Sequence[Figure], ruler: Ruler
) -> Iterator[str]:
    """What was left out that may have been meant."""
    rest = [f for f in figures if f is not outer and f not in holes]
    crossed = [(f, point) for f in rest if (point := outer.crossing(f)) is not None]
    for figure, point in sorted(crossed, key=lambda pair: -pair[0].size)[:1]:
        yield f"{ruler.named(figure)} crosses it at {ruler.place(point)}, and was left out"
    rest = [f for f in rest if all(f is not other for other, _ in crossed)]
    large = [f for f in rest if not outer.holds(f) and f.size > _SPECK * outer.size]
    if apart := _outermost(large):
        yield f"of {len(apart) + 1} separate shapes, {ruler.named(outer)} was taken"
    for hole in [hole for hole in holes if any(map(hole.holds, rest))][:1]:
        yield f"{ruler.named(hole)} was taken as a hole, and what is drawn in it was left out"
    for fork in [fork for figure in (outer, *holes) for fork in figure.forks][:1]:
        yield f"its lines fork at {ruler.place(fork)}; the outermost were followed"


@dataclass(frozen=True)
class _Opening:
    """The `figure` that lines across some `gaps` would close."""

    figure: Figure
    gaps: list[Edge]

    @property
    def share(self) -> float:
        """Of the way round, that is not drawn."""
        return _length(self.gaps) / _length(self.figure.outline.edges)

    @property
    def is_ruled(self) -> bool:
        """Whether all that is drawn of it is level or upright, as dimensions and borders are."""
        spans = {frozenset(gap[:2]) for gap in self.gaps}
        return all(is_ruled(e) or frozenset(e[:2]) in spans for e in self.figure.outline.edges)

    def message(self, ruler: Ruler) -> str:
        gap = max(self.gaps, key=lambda edge: edge.length)
        ends = f"from {ruler.place(gap.start)} to {ruler.place(gap.end)}"
        more = f", and {len(self.gaps) - 1} more" * (len(self.gaps) > 1)
        return f"it is open: there is a gap of {ruler.length(gap.length)} {ends}{more}"


def why_open(network: Network, chosen: Figure | None, ruler: Ruler) -> str | None:
    """Why the drawing is open, if nothing was chosen, or what was may be only a hole."""
    bare = not chosen or not any(map(chosen.holds, network.figures))
    for opening in _openings(network, lone_lines=bare):
        if not chosen or _outranks(opening, chosen, bare):
            return opening.message(ruler)
    runs = [chain for chain in network.loose if not (chosen and is_lone_line(chain))]
    chain = max(runs, key=_length, default=[])
    if chosen and not (bare and chosen.bore and _length(chain) > 4 * chosen.size):
        return None
    if not chain:
        return "it has no closed shape"
    ends = f"{ruler.place(chain[0].start)} and {ruler.place(chain[-1].end)}"
    return f"it is open: its longest run of lines ends at {ends}"


def is_lone_line(chain: Sequence[Edge]) -> bool:
    return len(chain) == 1 and not chain[0].sweep


def _length(edges: Sequence[Edge]) -> float:
    return sum(edge.length for edge in edges)


def _outranks(opening: _Opening, chosen: Figure, bare: bool) -> bool:
    figure = opening.figure
    if figure.outline.area <= chosen.outline.area:
        return False
    if bare and chosen.bore:
        return opening.share < 0.2 or figure.size > 1.5 * chosen.size
    if figure.distance(0j) > chosen.distance(0j):
        return False
    return opening.share < 0.2 and (not opening.is_ruled or (bare and len(opening.gaps) == 1))


def _openings(network: Network, lone_lines: bool) -> Iterator[_Opening]:
    """The largest first. Lone lines are at first left out, since most are centre lines."""
    ways = leaving(network.edges)
    longest = sorted(network.loose, key=_length, reverse=True)
    runs = [chain for chain in longest if not is_lone_line(chain)]
    for chains, most in [(runs, 0.5), (longest, 0.2)][: 1 + lone_lines]:
        ends = [end for c in chains for end in (c[0].start, c[-1].end) if len(ways[end]) == 1]
        gaps = list(_paired(ends[:_MOST_ENDS]))
        found = []
        for figure in figures_of([*network.edges, *gaps]) if gaps else ():
            own = [gap for gap in gaps if _lies_on(gap, figure)]
            if own and figure.outline.area > NEAR * figure.size:
                found.append(_Opening(figure, own))
        yield from sorted((o for o in found if o.share < most), key=lambda o: -o.figure.size)


def _lies_on(gap: Edge, figure: Figure) -> bool:
    near = abs(gap.start - figure.middle) < figure.size
    return near and figure.outline.distance(gap.at(0.5)) < 1e-3


def _paired(ends: Sequence[complex]) -> Iterator[Edge]:
    """Lines that join the ends two by two, the nearest first."""
    first, second = np.triu_indices(len(ends), 1)
    points, free = np.array(ends), set(range(len(ends)))
    order = np.argsort(abs(points[first] - points[second]))
    for a, b in zip(first[order].tolist(), second[order].tolist(), strict=True):
        if a in free and b in free:
            free -= {a, b}
            yield Edge(ends[a], ends[b])
