"""The surrogate: a cheap stand-in for a model, through all of its builds so far.

It is the series about the best build that passes through the others with the least coefficients.
Many are tried: in the values, their logarithms or their sines; for the vector, or for a power of
its size and its angle; and with terms that die away quickly or slowly. The one that best predicts
each build from the rest is kept. So R³, a straight line and a turning weight are each near exact.
"""

import math
from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np

from cq_balance.solver.unbalance import Reals, Vectors

from .samples import Aim, Samples

# Of the size: 0 is its logarithm, and None the vector itself. A sector goes as a cube, and a
# segment as the power 3/2.
_POWERS = (0.0, 1.0, None, 1 / 3, 1 / 2, 2 / 3, 2.0)
# How each term of the series compares with the one before, and how far a build may stray from the
# series for the square of its distance. Straying lets a model have kinks.
_SMOOTHNESS = ((0.5, 0.0), (0.1, 0.0), (1.5, 0.0), (4.0, 0.0), (1.0, 1.0))
_OVERTONES = 0.05  # of an angle, beside its first harmonic
_NOISE = 1e-11
_WEIGHT_DECAY = 0.8  # how much each build counts in the choice, beside the next nearer one
_NEAREST = 24  # builds that are used


@dataclass(frozen=True)
class _Scale:
    """How one value is measured: by the logarithm of 1 + `bend` × t, which for a slight bend is
    t itself; or as an angle, of `turn` radians from bound to bound."""

    bend: float = 1e-9
    turn: float = 0.0

    def powers(self, places: Reals, centre: float, count: int) -> Reals:
        """The offset from `centre` to each power, along a new last index. An angle's repeat."""
        orders = np.arange(count)
        if self.turn:
            angle = self.turn * (places[..., None] - centre)
            waves = np.sin(angle) ** (orders % 2) * (1 - np.cos(angle)) ** (orders // 2)
            return np.asarray(waves * np.where(orders > 2, _OVERTONES, 1))
        offsets = np.log1p(
            np.maximum(self.bend * (places - centre) / (1 + self.bend * centre), -1 + 1e-12)
        )
        offsets *= max(1 / math.log1p(self.bend), 0.5 * (1 / self.bend + centre))
        return np.asarray(offsets[..., None] ** orders)


@dataclass(frozen=True, eq=False)
class _Axes:
    centre: Reals
    scales: tuple[_Scale, ...]

    def terms(self, points: Reals) -> Reals:
        """The series' terms at each point, along the last index."""
        exponents, terms = _exponents(len(self.centre)), np.ones(1)
        for n, scale in enumerate(self.scales):
            powers = scale.powers(points[..., n], self.centre[n], exponents[-1, 0] + 1)
            terms = terms * powers[..., exponents[:, n]]
        return terms


@dataclass(frozen=True, eq=False)
class Surrogate:
    axes: _Axes
    power: float | None
    coefficients: Vectors

    def __call__(self, points: Reals) -> Vectors:
        """The m·r in each plane, along the last index."""
        return _untransformed(self.axes.terms(points) @ self.coefficients, self.power)


def surrogate(samples: Samples, aim: Aim) -> Surrogate:
    points, vectors = samples.sound, samples.vectors
    angles, count = _unwrapped_angles(points, vectors), points.shape[1]
    centre = points[aim.error(vectors).argmin()]
    near = np.linalg.norm(points - centre, axis=1).argsort()[:_NEAREST]
    points, vectors, angles = points[near], vectors[near], angles[near]
    forms = np.array([_transformed(vectors, angles, power) for power in _POWERS])
    rises = forms - forms[:, :1]
    stray = ((points - centre) ** 2).sum(axis=1)
    noise = np.array([np.diag(_NOISE + rough * stray) for _, rough in _SMOOTHNESS])
    sizes, every = _term_sizes(count), [_Axes(centre, scales) for scales in _scales(samples)]
    terms = np.array([axes.terms(points) for axes in every])[:, None] * sizes[:, None]
    system = np.concatenate([terms, np.broadcast_to(noise, (len(every), *noise.shape))], axis=-1)
    inverse = np.linalg.pinv(system, rcond=1e-15)  # by axes, smoothness, term and build

    best: tuple[int, ...] = (0, 0, 0)  # a power law, until there are builds enough to judge by
    if len(points) > count + 1:
        # A build's miss, if left out, is (K⁻¹y)ᵢ / (K⁻¹)ᵢᵢ, where K is system × its transpose.
        precision = inverse.swapaxes(-1, -2) @ inverse
        precision /= np.diagonal(precision, axis1=-2, axis2=-1)[..., None]
        predicted = forms - precision[:, :, None] @ rises
        left_out = np.stack(
            [_untransformed(predicted[:, :, n], power) for n, power in enumerate(_POWERS)], axis=2
        )
        off = np.linalg.norm(aim.features(left_out) - aim.features(vectors), axis=-1)
        scores = np.log(off + 1e-10) @ _WEIGHT_DECAY ** np.arange(len(points))
        best = tuple(map(int, np.unravel_index(scores.argmin(), scores.shape)))
    elif aim.angles and not aim.wanted.all():
        best = (len(every) - 1, 0, _POWERS.index(None))
    axes, smoothness, form = best
    coefficients = (
        sizes[smoothness, :, None] * (inverse[axes, smoothness] @ rises[form])[: sizes.shape[1]]
    )
    coefficients[0] += forms[form, 0]
    return Surrogate(every[axes], _POWERS[form], coefficients)


def _scales(samples: Samples) -> list[tuple[_Scale, ...]]:
    """Each way to measure the values: first by logarithms where they have them, last plainly."""
    choices = []
    for low, high in samples.bounds:
        logarithm = [_Scale(bend=(high - low) / max(low, 0.01 * high))] if low >= 0 else []
        degrees = [_Scale(turn=math.radians(high - low))] if 90 <= high - low <= 720 else []
        curved = logarithm + degrees
        choices.append([*(curved[-1:] if samples.bounds[2:] else curved), _Scale()])
    return list(product(*choices))


@cache
def _exponents(count: int) -> np.ndarray[tuple[int, ...], np.dtype[np.intp]]:
    degree = {1: 9, 2: 6}.get(count, 4)
    return np.array([e for e in product(range(degree + 1), repeat=count) if sum(e) <= degree])


def _term_sizes(count: int) -> Reals:
    """What each coefficient is expected to be, for each smoothness."""
    exponents = _exponents(count)
    degrees = exponents.sum(axis=1)
    spread = np.array([math.prod(map(math.factorial, row)) for row in exponents.tolist()]) ** -0.5
    first = np.where(degrees == 0, 100.0, np.where(degrees == 1, 3.0, 1.0))
    return np.array([first * spread * r ** np.maximum(degrees - 1, 0) for r, _ in _SMOOTHNESS])


def _unwrapped_angles(points: Reals, vectors: Vectors) -> Reals:
    """The vectors' angles, each with the whole turns that the builds before it suggest."""
    angles = np.angle(vectors)
    for n in range(1, len(points)):
        nearest = np.linalg.norm(points[:n] - points[n], axis=1).argmin()
        offsets, turns = points[:n] - points[nearest], angles[:n] - angles[nearest]
        slopes = np.linalg.lstsq(offsets, turns, rcond=0.01)[0]
        expected = angles[nearest] + (points[n] - points[nearest]) @ slopes
        angles[n] += math.tau * np.round((expected - angles[n]) / math.tau)
    return np.asarray(angles)


def _transformed(vectors: Vectors, angles: Reals, power: float | None) -> Vectors:
    """As a power of the size, plus i times the angle."""
    if power is None:
        return vectors
    size = np.abs(vectors) + 1e-12
    return np.asarray((size**power if power else np.log(size)) + 1j * angles)


def _untransformed(forms: Vectors, power: float | None) -> Vectors:
    if power is None:
        return forms
    size = np.maximum(forms.real, 0) ** (1 / power) if power else np.exp(np.minimum(forms.real, 50))
    return np.asarray(size * np.exp(1j * forms.imag))
