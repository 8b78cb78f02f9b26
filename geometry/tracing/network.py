"""Joining strokes end to end, and finding the loops that they make.

Strokes that merely cross are not joined, so centre lines and dimensions fall away as loose ends.
Once welded, two edges meet where their ends are equal numbers.
"""

import cmath
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise, product

import numpy as np

from cq_balance.geometry.outlines.outline import Edge, Outline
from cq_balance.solver.unbalance import Reals

from .curves import merged, swung, thinned
from .figure import Figure, boxes

_GAP = 0.05  # mm: ends this near are joined
_WELD = 0.002  # mm: the same, while a curve may still be many short lines


@dataclass(frozen=True)
class Network:
    """The `figures` that strokes close, and the chains of edges that are left `loose`.
    `edges` are all of them, and `widest` is the line across the widest gap that was closed."""

    figures: list[Figure]
    loose: list[list[Edge]]
    edges: list[Edge]
    widest: Edge


def network_of(strokes: Iterable[Edge], trimmed: bool = False) -> Network:
    """If `trimmed`, a stroke with a free end counts as far as the last one that ends on it."""
    edges = [half for stroke in strokes for half in _halves(stroke)]
    edges = [edge for run in _chains(_moved(edges, _welds(edges, _WELD))) for edge in thinned(run)]
    edges = list(_uncovered(edges))
    edges = _moved(edges, closed := _welds(edges, _GAP))
    edges = _split(edges, _rests(edges)) if trimmed else edges
    rests = _rests(edges)
    held = _held(edges, rests)
    loose = _chains(edge for edge in edges if edge not in held)
    joined = _split([edge for edge in edges if edge in held], rests)
    gaps = (Edge(*gap) for gap in closed.items())
    widest = max(gaps, key=lambda gap: gap.length, default=Edge(0j, 0j))
    return Network(figures_of(joined), loose, edges, widest)


def leaving(edges: Iterable[Edge]) -> dict[complex, list[Edge]]:
    """The edges at each point, turned so as to leave it."""
    found = defaultdict(list)
    for edge in edges:
        found[edge.start].append(edge)
        found[edge.end].append(edge.reversed())
    return found


def _chains(edges: Iterable[Edge]) -> list[list[Edge]]:
    """Runs of edges between ends and forks. A ring starts with its longest edge."""
    ways = leaving(edges)
    every = (edge for here in ways.values() for edge in here)
    seen: set[Edge] = set()
    found = []
    for edge in sorted(every, key=lambda e: (len(ways[e.start]) == 2, -e.length)):
        chain = []
        while edge not in seen:
            chain.append(edge)
            seen |= {edge, back := edge.reversed()}
            if len(onward := ways[edge.end]) == 2:
                edge = onward[onward[0] == back]
        found += [chain] if chain else []
    return found


def _halves(edge: Edge) -> list[Edge]:
    """Moving an end of an arc that is nearly a circle would move all of it."""
    return [edge.between(0, 0.5), edge.between(0.5, 1)] if abs(edge.sweep) > 3.2 else [edge]


def _welds(edges: Sequence[Edge], reach: float) -> dict[complex, complex]:
    """Where each end goes: to the nearest that stays, if one is within reach and is not merely the
    other end of a short edge. Lines give way to arcs."""
    ways = leaving(sorted(edges, key=lambda edge: not edge.sweep))
    cells: dict[tuple[float, float], list[complex]] = defaultdict(list)
    moves = {}
    for point, here in ways.items():
        x, y = point.real // reach, point.imag // reach
        own = [edge.end for edge in here if edge.length > _WELD]
        around = product((x - 1, x, x + 1), (y - 1, y, y + 1))
        near = (p for cell in around for p in cells.get(cell, ()) if p not in own)
        nearest = min(near, key=lambda p: abs(p - point), default=None)
        if nearest is not None and abs(nearest - point) <= reach:
            moves[point] = nearest
        else:
            cells[x, y].append(point)
    return moves


def _uncovered(edges: Sequence[Edge]) -> Iterator[Edge]:
    """The edges that do not lie wholly on a longer one."""
    limits = boxes(edges, _GAP)
    for edge in edges:
        hosts = (edges[n] for n in _boxes_holding(limits, edge.at(0.5)))
        longer = (host for host in hosts if host.length > edge.length > 4 * _GAP)
        if not any(all(h.distance(edge.at(t)) < _GAP / 2 for t in (0, 0.5, 1)) for h in longer):
            yield edge


def _boxes_holding(limits: Reals, point: complex) -> list[int]:
    """Which boxes hold a point."""
    x, y = point.real, point.imag
    inside = (limits[0] < x) & (x < limits[2]) & (limits[1] < y) & (y < limits[3])
    return list(np.flatnonzero(inside))


def _moved(edges: Iterable[Edge], moves: Mapping[complex, complex]) -> list[Edge]:
    """With their ends moved, and without those that then vanish or repeat another."""
    between: dict[frozenset[complex], list[Edge]] = defaultdict(list)
    for edge in edges:
        start, end = moves.get(edge.start, edge.start), moves.get(edge.end, edge.end)
        if start != end:
            edge = swung(start, end, edge.sweep)
            others = between[frozenset((start, end))]
            if all(abs(other.at(0.5) - edge.at(0.5)) > _GAP for other in others):
                others.append(edge)
    return [edge for group in between.values() for edge in group]


def _rests(edges: Sequence[Edge]) -> dict[complex, list[Edge]]:
    """The edges on whose middles each end rests: where it is loose, or runs along them.

    A line that is loose at both ends rests only where it is tangent, so hatching joins nothing.
    """
    ways, limits = leaving(edges), boxes(edges, _GAP)
    rests = defaultdict(list)
    for point, here in ways.items():
        way = here[0]
        for host in (edges[n] for n in _boxes_holding(limits, point)):
            if min(abs(point - end) for end in host[:2]) <= _WELD or host.distance(point) > _GAP:
                continue
            if len(here) > 1:
                beyond = (e.at(min(0.5, 1 / e.length)) for e in here)
                fits = max(host.distance(point), min(map(host.distance, beyond))) < _WELD
            else:
                lone = not way.sweep and len(ways[way.end]) == 1
                fits = not lone or abs((host.heading(point) / way.heading(point)).imag) < 0.02
            if fits and 0 < host.fraction(point) < 1:
                rests[point].append(host)
    return rests


def _held(edges: Sequence[Edge], rests: Mapping[complex, list[Edge]]) -> set[Edge]:
    """The edges that are left when those with a free end have been taken off, over and over."""
    held, at, carried = set(edges), defaultdict(set), defaultdict(list)
    for edge in edges:
        for end in edge[:2]:
            at[end].add(edge)
    for point, hosts in rests.items():
        for host in hosts:
            carried[host].append(point)
    due = list(at)
    while due:
        point = due.pop()
        if len(here := at[point] & held) == 1 and held.isdisjoint(rests.get(point, ())):
            held.remove(edge := here.pop())
            due += [*edge[:2], *carried[edge]]
    return held


def _split(edges: Sequence[Edge], rests: Mapping[complex, list[Edge]]) -> list[Edge]:
    """Cut where the end of another rests."""
    cuts: dict[Edge, list[tuple[float, complex]]] = defaultdict(list)
    for point in leaving(edges):
        for host in rests.get(point, ()):
            cuts[host].append((host.fraction(point), point))
    pieces = []
    for edge in edges:
        stops = [(0.0, edge.start), *sorted(cuts[edge], key=lambda cut: cut[0]), (1.0, edge.end)]
        pieces += [swung(a, b, edge.sweep * (t - s)) for (s, a), (t, b) in pairwise(stops)]
    return _moved(pieces, {})


def figures_of(edges: Sequence[Edge]) -> list[Figure]:
    """The outermost loop round each group of edges that hangs together by more than one point."""
    ways = leaving(edges)
    following: dict[Edge, Edge] = {}
    for point, here in ways.items():
        step = min(1.0, *(edge.length / 2 for edge in here))  # far enough to part tangent edges
        here.sort(key=lambda edge: cmath.phase(edge.at(step / edge.length) - point))
        following |= {a.reversed(): b for a, b in pairwise([*here, here[0]])}
    found: dict[frozenset[complex], Figure] = {}
    while following:
        walk = [next(iter(following))]
        while (edge := following.pop(walk[-1])) != walk[0]:
            walk.append(edge)
        for loop in _simple(walk):
            if sum(edge.swept()[0] for edge in loop) > -1e-6:  # it runs outside
                forks = (edge.start for edge in loop if len(ways[edge.start]) > 2)
                corners = frozenset(edge.start for edge in loop)
                found.setdefault(corners, Figure(Outline(merged(loop)), tuple(forks)))
    return list(found.values())


def _simple(walk: Sequence[Edge]) -> Iterator[list[Edge]]:
    """The loops of a closed walk, parted wherever it comes back to a point."""
    path: list[Edge] = []
    places: dict[complex, int] = {}
    for edge in walk:
        places[edge.start] = len(path)
        path.append(edge)
        if edge.end in places:
            loop, path = path[places[edge.end] :], path[: places[edge.end]]
            for gone in loop:
                del places[gone.start]
            if len(loop) > 2 or loop[0] != loop[-1].reversed():
                yield loop
