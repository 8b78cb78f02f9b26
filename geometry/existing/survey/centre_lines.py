"""A part's round faces, gathered into the lines that they are round about."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cq_balance.solver.unbalance import Reals

from .frame import ShaftFrame

_WIDEST_GAP = math.radians(100)  # that a keyway or a flat leaves in a journal


@dataclass(frozen=True, eq=False)
class RoundFace:
    """A face of body `number` that is round about the line between its two `ends`.

    `spokes` are directions from that line in which it has surface. The line is known to within
    `slack` mm. A face is `straight` if it is a cylinder, or a taper such as a hub sits on.
    """

    number: int
    ends: Reals
    radius: float
    area: float
    convex: bool
    spokes: Reals
    slack: float
    straight: bool = True

    @property
    def middle(self) -> Reals:
        return np.asarray(self.ends.mean(axis=0))


@dataclass(frozen=True, eq=False)
class CentreLine:
    """Faces that are round about one line."""

    faces: tuple[RoundFace, ...]

    @cached_property
    def area(self) -> float:
        return sum(face.area for face in self.faces)

    @cached_property
    def slack(self) -> float:
        return min(face.slack for face in self.faces if face.area >= self.faces[0].area / 4)

    @cached_property
    def frame(self) -> ShaftFrame:
        """From the line's nearest point to the origin. What is zero within the slack is zero."""
        ends = np.concatenate([face.ends for face in self.faces])
        weights = np.repeat([face.area / face.slack**2 for face in self.faces], 2)
        middle = np.average(ends, axis=0, weights=weights)
        way = np.linalg.svd((ends - middle) * np.sqrt(weights)[:, None], full_matrices=False)[2][0]
        way[np.abs(way) * np.ptp(ends @ way) < self.slack] = 0
        way *= np.sign(way[np.round(np.abs(way), 6).argmax()]) / np.linalg.norm(way)
        foot = middle - way * (middle @ way)
        return ShaftFrame.along(np.where(np.abs(foot) < self.slack, 0, foot), way)

    @cached_property
    def journals(self) -> list[RoundFace]:
        """The journals, pins, rims and bores, from the lowest up: each cylinder that goes all the
        way round, as one face, however many it is drawn with."""
        found = []
        for ring in self._rings():
            spokes = np.concatenate([face.spokes for face in ring])
            x, y, _ = self.frame.axes @ spokes.T
            angles = np.sort(np.arctan2(y, x))
            if np.diff(angles, append=angles[0] + math.tau).max() < _WIDEST_GAP:
                ends = np.concatenate([face.ends for face in ring])
                ends = ends[np.argsort(ends @ self.frame.way)[[0, -1]]]
                area = sum(face.area for face in ring)
                found.append(replace(ring[0], ends=ends, area=area, spokes=spokes))
        return found

    def _rings(self) -> list[list[RoundFace]]:
        """Straight faces that are parts of one surface."""
        rings: list[list[RoundFace]] = []
        reaching: dict[int, float] = {}  # how far each ring has come, while it may go further
        faces = [face for face in self.faces if face.straight]
        for face in sorted(faces, key=lambda face: float((face.ends @ self.frame.way).min())):
            front, back = np.sort(face.ends @ self.frame.way)
            reaching = {n: end for n, end in reaching.items() if end >= front - face.slack}
            n = next((n for n in reaching if _alike(rings[n][0], face)), len(rings))
            rings += [[]] if n == len(rings) else []
            rings[n].append(face)
            reaching[n] = max(reaching.get(n, back), back)
        return rings

    def lies_on(self, frame: ShaftFrame) -> bool:
        """Whether this is that frame's axis, as nearly as can be told."""
        face = self.faces[0]
        return bool(np.hypot(*frame.local(face.ends).T[:2]).max() <= 2 * face.slack)

    def is_parallel(self, frame: ShaftFrame) -> bool:
        return bool(abs(np.dot(self.frame.way, frame.way)) > 1 - 1e-5)

    def outflanks(self, other: "CentreLine") -> bool:
        """Whether it has journals beyond both ends of the other's, as a crank has of its pins."""
        if not other.journals or not self.is_parallel(other.frame):
            return False
        ours = [j.middle @ self.frame.way for j in self.journals if j.convex]
        theirs = np.concatenate([j.ends for j in other.journals]) @ self.frame.way
        return bool(ours) and min(ours) < theirs.min() and max(ours) > theirs.max()


def _alike(one: RoundFace, other: RoundFace) -> bool:
    same = (one.number, one.convex) == (other.number, other.convex)
    return same and math.isclose(one.radius, other.radius, rel_tol=2e-3)


def centre_lines(faces: Iterable[RoundFace]) -> list[CentreLine]:
    """The lines with the most area first."""
    return sorted(_coaxial(sorted(faces, key=lambda f: -f.area)), key=lambda line: -line.area)


def _coaxial(faces: Sequence[RoundFace]) -> Iterator[CentreLine]:
    ends, slacks = np.array([face.ends for face in faces]), np.array([f.slack for f in faces])
    left = np.arange(len(faces))
    while len(left):
        start, end = ends[left[0]]
        length = np.linalg.norm(end - start)
        way, away = (end - start) / length, ends[left] - start
        along = away @ way
        off = np.linalg.norm(away - along[..., None] * way, axis=2)
        # The further from the first face, the more its own slack is magnified.
        allowed = slacks[left, None] + slacks[left[0]] * (1 + 0.2 * np.abs(along) / length)
        same = (off <= allowed).all(axis=1)
        same[0] = True
        yield CentreLine(tuple(faces[n] for n in left[same]))
        left = left[~same]
