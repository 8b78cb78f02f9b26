"""Joining, intersecting and subtracting shapes of lines and arcs.

Each boundary is cut into runs at the nodes where it meets the other. A run is then wholly inside
the other shape, wholly outside it, or on its boundary, and those that are kept are chained again.
"""

import cmath
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cq_balance.solver.errors import DesignError

from .outline import TAU, Edge, Outline, Profile, meetings

Region = Sequence[Profile]  # pieces that do not overlap

# Of the shapes' size: points this close are one. The others are for a gap that is just that wide.
_TOLERANCES = (1e-8, 3e-7, 1e-5)
_PROBE = math.sqrt(2) - 1  # along an edge; not its middle, where symmetric shapes touch


class _Run(NamedTuple):
    first: int
    last: int
    edges: list[Edge]
    probe: complex


def joined(first: Region, second: Region) -> list[Profile]:
    """All that is in either, the largest piece first."""
    return _combined(_loops(first), _loops(second), (False, False))


def common(first: Region, second: Region) -> list[Profile]:
    """All that is in both."""
    return _combined(_loops(first), _loops(second), (True, True))


def without(first: Region, second: Region) -> list[Profile]:
    """All that is in the first alone."""
    return _combined(_loops(first), [loop.reversed() for loop in _loops(second)], (False, True))


def union(first: Outline, second: Outline) -> Outline:
    """The outline round two shapes that overlap."""
    return _combined([first], [second], (False, False))[0].outer


def _loops(region: Region) -> list[Outline]:
    return [loop for piece in region for loop in piece.loops]


def _combined(
    first: list[Outline], second: list[Outline], inside: tuple[bool, bool]
) -> list[Profile]:
    """The region bounded by the runs of each that lie `inside` the other, or else outside it."""
    edges = (edge for loop in (*first, *second) for edge in loop.edges)
    size = max((abs(edge.start) + edge.length for edge in edges), default=0.0)
    for tolerance in (share * size for share in _TOLERANCES):
        ours, theirs = _runs(first, second, tolerance)
        kept = []
        for run in ours:
            if twin := _twin(run, theirs, tolerance):
                theirs.remove(twin)
                ways = [each.edges[0].heading(run.probe) for each in (run, twin)]
                kept += [run] if (ways[0] / ways[1]).real > 0 else []
            elif _encloses(second, run.probe) == inside[0]:
                kept.append(run)
        kept += [run for run in theirs if _encloses(first, run.probe) == inside[1]]
        if (loops := _chained(kept)) is not None:
            return _nested(loops, tolerance * size)
    raise DesignError("two outlines graze one another and cannot be joined; change a dimension")


def _encloses(loops: list[Outline], point: complex) -> bool:
    return abs(sum(edge.subtended(point) for loop in loops for edge in loop.edges)) > math.pi


def _runs(
    first: list[Outline], second: list[Outline], tolerance: float
) -> tuple[list[_Run], list[_Run]]:
    """Both boundaries, cut at every node. A place on a loop is an edge's index plus a fraction."""
    nodes: list[complex] = []

    def node_at(point: complex) -> int:
        for n, node in enumerate(nodes):
            if abs(node - point) <= 4 * tolerance:
                return n
        nodes.append(point)
        return len(nodes) - 1

    def mark(loop: Outline, marks: dict[float, int], index: int, node: int) -> None:
        edge, point = loop.edges[index], nodes[node]
        if abs(point - edge.start) <= 4 * tolerance:
            place = float(index)
        elif abs(point - edge.end) <= 4 * tolerance:
            place = float((index + 1) % len(loop.edges))
        else:
            place = index + min(1.0, max(0.0, edge.fraction(point)))
        marks.setdefault(place % len(loop.edges), node)

    ours = [(loop, {0.0: node_at(loop.edges[0].start)}) for loop in first]
    theirs = [(loop, {0.0: node_at(loop.edges[0].start)}) for loop in second]
    for loop, marks in ours:
        for other, other_marks in theirs:
            for i, j, point in _contacts(loop, other, tolerance):
                node = node_at(point)
                mark(loop, marks, i, node)
                mark(other, other_marks, j, node)
    cut = [[run for pair in side for run in _cut(*pair, nodes)] for side in (ours, theirs)]
    return cut[0], cut[1]


def _contacts(
    first: Outline, second: Outline, tolerance: float
) -> Iterator[tuple[int, int, complex]]:
    """Where two loops cross, or a corner of one lies on the other, with the two edges' indices."""
    others = [(j, b, b.start + b.end, b.length + 2 * tolerance) for j, b in enumerate(second.edges)]
    for i, a in enumerate(first.edges):
        ends, length = a.start + a.end, a.length
        for j, b, other_ends, other_length in others:
            if abs(ends - other_ends) > length + other_length:
                continue
            if _touches(b, a.start, tolerance):
                yield i, j, a.start
            if _touches(a, b.start, tolerance):
                yield i, j, b.start
            for point in meetings(a, b):
                if _spans(a, point, tolerance) and _spans(b, point, tolerance):
                    yield i, j, point


def _touches(edge: Edge, point: complex, tolerance: float) -> bool:
    if edge.sweep:
        off = abs(point - edge.centre) - abs(edge.start - edge.centre)
    else:
        off = ((point - edge.start) / (way := edge.end - edge.start)).imag * abs(way)
    return abs(off) <= tolerance and _spans(edge, point, tolerance)


def _spans(edge: Edge, point: complex, tolerance: float) -> bool:
    """Whether a point of an edge's whole line or circle is on the edge."""
    beyond = abs(edge.fraction(point) - 0.5) - 0.5
    return beyond <= 0 or beyond * edge.length <= tolerance


def _cut(loop: Outline, marks: dict[float, int], nodes: list[complex]) -> Iterator[_Run]:
    places = sorted(marks)
    for start, end in zip(places, [*places[1:], len(loop.edges)], strict=True):
        edges = [
            edge if start <= n <= end - 1 else edge.between(max(start - n, 0), min(end - n, 1))
            for n, edge in enumerate(loop.edges[int(start) : math.ceil(end)], int(start))
        ]
        first, last = marks[start], marks[end % len(loop.edges)]
        probe = edges[len(edges) // 2].at(_PROBE)
        if first != last or len(edges) > 1:
            edges[0] = _with_ends(edges[0], nodes[first], edges[0].end)
            edges[-1] = _with_ends(edges[-1], edges[-1].start, nodes[last])
        elif abs(edges[0].sweep) < math.pi:
            continue  # it lies within one node
        yield _Run(first, last, edges, probe)


def _with_ends(edge: Edge, start: complex, end: complex) -> Edge:
    moved = abs(edge.start - start) + abs(edge.end - end)
    slight = moved <= 1e-13 * (abs(start) + abs(end)) or abs(edge.sweep) >= TAU
    return edge if slight else edge.stretched(start, end)


def _twin(run: _Run, others: list[_Run], tolerance: float) -> _Run | None:
    """The run that lies along this one, whichever way it goes."""
    for other in others if len(run.edges) == 1 else ():
        alike = (other.first, other.last) in ((run.first, run.last), (run.last, run.first))
        if alike and len(other.edges) == 1 and other.edges[0].distance(run.probe) <= 8 * tolerance:
            return other
    return None


def _chained(runs: list[_Run]) -> list[Outline] | None:
    """None if they do not close. Pieces that touch at a point are kept apart."""
    loops = []
    while runs:
        chain = [runs.pop(0)]
        while chain[-1].last != chain[0].first:
            if not (onward := [run for run in runs if run.first == chain[-1].last]):
                return None
            if len(onward) > 1:
                onward.sort(key=lambda run: _clockwise_from(chain[-1].edges[-1], run.edges[0]))
            runs.remove(onward[0])
            chain.append(onward[0])
        loops.append(_mended([edge for run in chain for edge in run.edges]))
    return loops


def _clockwise_from(arriving: Edge, leaving: Edge) -> float:
    """The angle between two edges at a node, taken a little way out so that tangents differ."""
    step = 1e-3 * min(arriving.length, leaving.length)
    back = arriving.at(1 - step / arriving.length) - arriving.end
    return cmath.phase(back / (leaving.at(step / leaving.length) - leaving.start)) % TAU


def _mended(edges: list[Edge]) -> Outline:
    """With the pieces of one arc or line made one edge again."""
    whole = [edges[0]]
    for edge in edges[1:]:
        if merged := _merged(whole[-1], edge):
            whole[-1] = merged
        else:
            whole.append(edge)
    if len(whole) == 1:
        return Outline((whole[0]._replace(sweep=math.copysign(TAU, whole[0].sweep)),))
    if merged := _merged(whole[-1], whole[0]):
        whole = [merged, *whole[1:-1]]
    return Outline(tuple(whole))


def _merged(before: Edge, after: Edge) -> Edge | None:
    if before.sweep or after.sweep:
        same = before.sweep * after.sweep > 0 and before.centre == after.centre
    else:
        same = abs(cmath.phase((after.end - after.start) / (before.end - before.start))) < 1e-12
    return (
        Edge(before.start, after.end, before.centre, before.sweep + after.sweep) if same else None
    )


def _nested(loops: list[Outline], speck: float) -> list[Profile]:
    """Each hole goes to the smallest piece that is round it."""
    if len(loops) == 1 and loops[0].area > speck:
        return [Profile(loops[0])]
    outers = sorted((loop for loop in loops if loop.area > speck), key=lambda loop: loop.area)
    holes: list[list[Outline]] = [[] for _ in outers]
    for hole in (loop for loop in loops if loop.area < -speck):
        for outer, own in zip(outers, holes, strict=True):
            if outer.area > -hole.area and outer.contains(hole.edges[0].at(_PROBE)):
                own.append(hole.reversed())
                break
    return [Profile(outer, tuple(own)) for outer, own in zip(outers, holes, strict=True)][::-1]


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
