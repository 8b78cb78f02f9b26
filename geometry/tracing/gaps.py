"""Finding the outline that was meant to be closed, so that its bore is never taken for it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from cq_balance.geometry.outlines.edge import Edge

from .figure import NEAR, Figure, is_ruled
from .network import Network, figures_of, leaving
from .ruler import Ruler

_MOST_ENDS = 600  # those of the longest chains are tried


@dataclass(frozen=True)
class Opening:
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

    def told(self, ruler: Ruler) -> str:
        gap = max(self.gaps, key=lambda edge: edge.length)
        ends = f"from {ruler.place(gap.start)} to {ruler.place(gap.end)}"
        more = f", and {len(self.gaps) - 1} more" * (len(self.gaps) > 1)
        return f"it is open: there is a gap of {ruler.length(gap.length)} {ends}{more}"


def refusal(network: Network, chosen: Figure | None, ruler: Ruler) -> str | None:
    """Why the drawing is open, if nothing was chosen, or what was may be only a hole."""
    bare = not chosen or not any(map(chosen.holds, network.figures))
    for opening in _openings(network, lone_lines=bare):
        if not chosen or _outranks(opening, chosen, bare):
            return opening.told(ruler)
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


def _outranks(opening: Opening, chosen: Figure, bare: bool) -> bool:
    figure = opening.figure
    if figure.outline.area <= chosen.outline.area:
        return False
    if bare and chosen.bore:
        return opening.share < 0.2 or figure.size > 1.5 * chosen.size
    if figure.distance(0j) > chosen.distance(0j):
        return False
    return opening.share < 0.2 and (not opening.is_ruled or (bare and len(opening.gaps) == 1))


def _openings(network: Network, lone_lines: bool) -> Iterator[Opening]:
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
                found.append(Opening(figure, own))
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
