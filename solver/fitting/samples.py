"""The builds of a model so far: where each was, and what it weighed."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from cq_balance.solver.unbalance import Reals, Vectors

Values = tuple[float, ...]


@dataclass(frozen=True, eq=False)
class Aim:
    """The m·r that is `wanted` in one plane or two, in units of the size that errors are shares
    of. Without `angles`, only its size counts."""

    wanted: Vectors
    angles: bool = True

    def features(self, vectors: Vectors) -> Reals:
        """What counts of the vectors along the last index, as real numbers."""
        if self.angles:
            return np.concatenate([vectors.real, vectors.imag], axis=-1)
        return np.abs(vectors)

    def misses(self, vectors: Vectors) -> Reals:
        return self.features(vectors) - self.features(self.wanted)

    def error(self, vectors: Vectors) -> Reals:
        return np.asarray(np.linalg.norm(self.misses(vectors), axis=-1))


@dataclass(eq=False)
class Samples:
    """Every call of `weigh`, which gives the m·r in each plane, or None if the build fails.

    A point is a place in the unit box, whose faces are the `bounds`.
    """

    weigh: Callable[[Values], Sequence[complex] | None]
    bounds: Sequence[tuple[float, float]]
    made: list[tuple[Reals, Sequence[complex] | None]] = field(default_factory=list)

    def values(self, point: Reals) -> Values:
        pairs = zip(point.tolist(), self.bounds, strict=True)
        return tuple(min(max((1 - t) * low + t * high, low), high) for t, (low, high) in pairs)

    def build(self, point: Reals) -> bool:
        """Whether the model builds there."""
        self.made.append((point, self.weigh(self.values(point))))
        return self.made[-1][1] is not None

    def reweigh(self, vectors: Iterable[Sequence[complex]]) -> None:
        """Put these in place of what the sound builds weighed, in their order."""
        fresh = iter(vectors)
        self.made = [(point, found and next(fresh)) for point, found in self.made]

    @property
    def sound(self) -> Reals:
        return self._points([point for point, found in self.made if found is not None])

    @property
    def failed(self) -> Reals:
        return self._points([point for point, found in self.made if found is None])

    @property
    def tried(self) -> Reals:
        return self._points([point for point, _ in self.made])

    @property
    def vectors(self) -> Vectors:
        """A row for each sound point."""
        return np.array([found for _, found in self.made if found is not None], complex)

    @property
    def turns(self) -> Reals:
        """For a value that spans one turn, in degrees or radians, 1; and for any other, 0."""
        spans = np.ptp(self.bounds, axis=1)
        return np.isclose(spans[:, None], [360, 2 * np.pi], rtol=0.003).any(axis=1).astype(float)

    def _points(self, points: list[Reals]) -> Reals:
        return np.array(points).reshape(-1, len(self.bounds))

    def doubtful(self, points: Reals) -> Reals:
        """Positive for each point that is nearer to a failure than to a sound build."""
        return distance(points, self.sound) - distance(points, self.failed)

    def emptiest(self) -> tuple[Reals, float]:
        """The point that is furthest from every build, and how far that is."""
        points = lattice(len(self.bounds))
        room = distance(points, self.tried)
        return points[room.argmax()], float(room.max())


def distance(points: Reals, others: Reals) -> Reals:
    """From each point to the nearest of the others."""
    apart = np.linalg.norm(points[..., None, :] - others, axis=-1)
    return np.asarray(apart.min(axis=-1, initial=np.inf))


def lattice(count: int) -> Reals:
    """Points all over the unit box of that many values, its faces included."""
    steps = np.linspace(0, 1, {1: 129, 2: 17, 3: 7}.get(count, 5))
    return np.stack(np.meshgrid(*[steps] * count), axis=-1).reshape(-1, count)
